"""The scoreboard, the exercises and the reference pages are complete."""

import doctest
import inspect
import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import build
import for_print
import heavytail as ht
import scoreboard
from student import chapters

ROOT = Path(__file__).resolve().parents[1]
# Counted from the papers' tables and captions.
PUBLISHED = {
    "rassoul2012": (4 + 6 * 8) + (4 + 6 * 4),
    "necir2010": 2 * (1 + 3 * 6),
    "rassoul_renewal": 2 * (1 + 3 * 3),
    "hashorva_huesler": 0,
    "brito_freitas": 4 * 2,
}


@pytest.fixture(scope="module")
def papers():
    return scoreboard.records(ROOT / "book")


@pytest.mark.parametrize(("paper", "count"), PUBLISHED.items())
def test_every_published_number_has_a_verdict(papers, paper, count):
    judged = {
        place for place, _, verdict in papers[paper]["numbers"] if verdict in scoreboard.VERDICTS
    }
    assert len(judged) == len(papers[paper]["numbers"]) == count
    assert papers[paper]["statements"]


def test_the_scoreboard_adds_up():
    paper = {"numbers": [["", "", verdict] for verdict in (*scoreboard.VERDICTS, "reproduced")]}
    paper["statements"] = [["Lemma", "holds", "here"]]
    page = scoreboard.fill("% counts\n% statements a\n% statements b", {"a": paper, "b": paper})
    assert "| **all** | 10 | 4 | 2 | 2 | 2 |" in page and "| Lemma | holds | here |" in page


def test_the_readme_repeats_the_headline(papers):
    assert scoreboard.headline(papers) in " ".join((ROOT / "README.md").read_text().split())


@pytest.mark.parametrize("path", chapters(), ids=lambda path: path.stem)
def test_every_exercise_is_marked_and_solved(path):
    text = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)
    kinds = "Proof|Computation|Judgement|Break the method"
    marked = re.findall(
        rf"\{{exercise\}} (?:{kinds}), (?:easy|medium|hard): .*\n:label: (\S+)", text
    )
    assert len(marked) == text.count("{exercise}") >= 4 and "{exercise} Break" in text
    assert marked == re.findall(r"\{solution-start\} (\S+)", text)


def test_every_public_name_is_listed():
    page = (ROOT / "book/reference/api.md").read_text()
    assert [
        name for name in ht.__all__ if not re.search(rf"auto\w+:: (heavytail\.)?{name}\b", page)
    ] == []


@pytest.mark.parametrize("module", [ht, ht.plots, ht.datasets], ids=lambda module: module.__name__)
def test_every_public_function_has_an_example_that_runs_when_pasted(module):
    for function in filter(inspect.isfunction, (getattr(module, name) for name in module.__all__)):
        pasted = doctest.DocTestParser().get_doctest(function.__doc__, {}, "example", None, 0)
        with plt.rc_context():
            failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(pasted)
        plt.close("all")
        assert tried and not failed, function.__name__


def test_without_tex_the_pdf_names_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SystemExit, match="apt-get install latexmk texlive-xetex"):
        build.main("pdf")


def test_a_table_is_typeset_with_its_spans_and_its_text_escaped():
    index = pd.MultiIndex.from_tuples([("a", 1), ("a", 2)])
    columns = pd.MultiIndex.from_tuples([("cover", "x"), ("cover", "y")])
    html = pd.DataFrame([["95%", "$1"], ["k_2", "&"]], index, columns).to_html()
    lines = for_print.as_latex(BeautifulSoup(html, "html.parser").table).split("\n")
    assert r"\multicolumn{2}{c}{cover}" in lines[3]
    assert lines[-3:-1] == [r"{}a & 1 & 95\% & \$1 \\", r"{}&2 & k\_2 & \& \\"]
