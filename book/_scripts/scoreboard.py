"""A Sphinx extension that fills the scoreboard from the records that the chapters output."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import nbformat

PAGE = "book/what_reproduces"
VERDICTS = (
    "reproduced",
    "reproduced after correction",
    "reproduced, but another quantity",
    "not reproduced",
)
Record = dict[str, Any]


def records(book: Path) -> dict[str, Record]:
    """Each paper's record: its numbers with their verdicts, and the status of its statements."""
    found = {}
    for path in sorted(book.glob("*/*.ipynb")):
        for cell in nbformat.read(path, as_version=4).cells:
            for output in cell.get("outputs", []):
                if "paper" in (record := output.get("data", {}).get("application/json", {})):
                    found[record["paper"]] = record
    return found


def counts(*papers: Record) -> list[int]:
    tally = Counter(verdict for paper in papers for _, _, verdict in paper["numbers"])
    return [tally.total(), *(tally[verdict] for verdict in VERDICTS)]


def headline(papers: dict[str, Record]) -> str:
    total, plain, mended, other, failed = counts(*papers.values())
    return (
        f"Of the {total} numbers that the five papers publish, {plain} are reproduced, {mended} "
        f"are reproduced after a correction, {other} come out but are another quantity, and "
        f"{failed} are not reproduced."
    )


def table(heading: list[str], rows: list[list[Any]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def fill(text: str, papers: dict[str, Record]) -> str:
    """Replaces each line ``% headline``, ``% counts`` and ``% statements PAPER``."""
    order = re.findall(r"(?m)^% statements (\S+)$", text)
    rows = [[f"{{cite:t}}`{key}`", *counts(papers[key])] for key in order]
    parts = {
        "headline": f"**{headline(papers)}**",
        "counts": table(
            [
                "paper",
                "all",
                "reproduced",
                "after correction",
                "another quantity",
                "not reproduced",
            ],
            [*rows, ["**all**", *counts(*papers.values())]],
        ),
    }
    for key in order:
        parts[f"statements {key}"] = table(
            ["statement", "status", "evidence"], papers[key]["statements"]
        )
    return re.sub(r"(?m)^% (.+)$", lambda match: parts[match[1]], text)


def setup(app: Any) -> dict[str, bool]:
    def on_read(app: Any, name: str, source: list[str]) -> None:
        if name == PAGE:
            source[0] = fill(source[0], records(Path(app.srcdir, "book")))

    app.connect("source-read", on_read)
    return {"parallel_read_safe": True}
