"""The chapter for a reader's own file ends in sensible words, whatever the file holds."""

from pathlib import Path

import IPython.display
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

CHAPTER = Path(__file__).resolve().parents[1] / "book/practice/your_own_data.ipynb"
LEVELS = (np.arange(2000) + 0.5) / 2000
NAME = "<b>*Paid*</b> $in$ kroner"
SAMPLES = {
    "heavy": (LEVELS**-0.7, "tail is heavy"),
    "no mean": (LEVELS**-2, "no mean"),
    "exponential": (-np.log(LEVELS), "cannot be told from an exponential"),
    "with recoveries": (-np.log(LEVELS) - 1, "some amounts are negative"),
    "bounded": (10 * (1 - LEVELS**0.3), "the tail ends too gently"),
    "uniform": (LEVELS, "seems to end"),
    "rounded": (np.round(-5 * np.log(LEVELS)), "claims above"),
    "heavily tied": (np.round(-np.log(LEVELS)), "heavily tied"),
    "capped": (np.minimum(LEVELS**-0.7, 20), "policy limit"),
    "capped, with costs": (np.append(np.minimum(LEVELS**-0.7, 20), 21), "policy limit"),
    "ledger signs": (-(LEVELS**-0.7), "change their sign"),
    "all zero": (np.zeros(60), "heavily tied"),
    "small": (LEVELS[::37] ** -0.5, "claims above"),
    "very small": (np.array([3, 1, 25, 2, 7]), "only 5 claims"),
    "one": (np.array([3]), "only 1 claim"),
}


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize(("amounts", "expected"), SAMPLES.values(), ids=SAMPLES)
def test_it_ends_in_words(tmp_path, monkeypatch, amounts, expected, dated):
    rng, path, said = np.random.default_rng(1), tmp_path / "claims.csv", []
    days = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(3000, size=amounts.size), "D")
    pd.DataFrame({"Date": days, NAME: rng.permutation(amounts)}).to_csv(path, index=False)
    monkeypatch.setattr(IPython.display, "Markdown", said.append)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))

    names = {}
    with plt.rc_context():
        for cell in nbformat.read(CHAPTER, as_version=4).cells:
            if "## Exercises" in cell.source:
                break
            if cell.source.startswith("FILE = "):
                names |= dict(
                    FILE=path, COLUMN=NAME, DATE_COLUMN="Date" if dated else None, OPTIONS={}
                )
            elif cell.cell_type == "code":
                exec(cell.source, names)

    text = "\n".join(said)
    assert expected in text and said[-1].startswith("**In short.**")
    assert ("no dates" in text) != dated
    assert "nan" not in text.split() and "Paid" not in text
