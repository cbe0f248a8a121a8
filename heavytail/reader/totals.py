"""Rows that sum up the claims, and are not claims."""

import re
from collections import Counter

import numpy as np

from ..checks import Floats, Mask
from .layout import Table, plain

_WORDS = (
    r"(?:(?:grand|sub)[- ]?)?(?:totals?|totale|totaal|totaux|totalt|sum|suma|summa|summe|somme|som"
    r"|gesamt\w*|zwischensumme|insgesamt|i alt|razem|celkem|итого|всего|合計|合计)"
)
_SUMMARIES = r"average|mean|median|count|max(?:imum)?|min(?:imum)?"
_LABEL = re.compile(rf"(?i)(?<!\w)(?:{_WORDS}|{_SUMMARIES})(?!\w)")
_BARE = re.compile(rf"(?i)\W*(?:{_WORDS}|{_SUMMARIES})(?::.*|\W*)")
_CLOSING_ROWS = 6


def labels_of(table: Table) -> dict[int, str]:
    """The rows with a cell that speaks of a total, and that cell."""
    found: dict[int, str] = {}
    for position in range(table.width):
        cells = table.cells(position)
        labels = {cell for cell in set(filter(_has_words, cells)) if _LABEL.search(cell)}
        if labels:
            found |= {n: plain(cell) for n, cell in enumerate(cells) if cell in labels}
    return found


def _has_words(cell: object) -> bool:
    """A quick test, which spares the search a million plain numbers and dates."""
    return isinstance(cell, str) and not (cell[:1].isdigit() and cell[-1:].isdigit())


def closing_summaries(labels: dict[int, str], rows: int) -> list[int]:
    """Last rows that are headed "Total" and no more, unless that is a category of claim."""
    uses, found = Counter(labels.values()), []
    for row in range(rows - 1, max(rows - 1 - _CLOSING_ROWS, 0), -1):
        if row in labels and uses[labels[row]] == 1 and _BARE.fullmatch(labels[row]):
            found.append(row)
    return found


def find_totals(amounts: Floats, labels: dict[int, str]) -> tuple[Mask, int | None]:
    """The labelled rows that add up those above them, and a last row that may do so."""
    totals, values = np.zeros(amounts.size, dtype=bool), np.nan_to_num(amounts)
    running, since, taken = np.append(0, np.cumsum(values)), 0, 0.0
    for row in sorted(labels):
        sums = [running[row] - taken] * (row > 1) + [running[row] - running[since]] * (
            row > since + 1
        )
        # One claim in a group of its own has a subtotal too, but so might a repeated amount.
        if row == since + 1 and "sub" in labels[row]:
            sums.append(values[since])
        if values[row] and np.isclose(sums, values[row], rtol=1e-4, atol=0).any():
            totals[row], since, taken = True, row + 1, taken + values[row]
    claims = np.flatnonzero(~np.isnan(amounts) & ~totals)
    if claims.size < 4:
        return totals, None
    last, others = claims[-1], values[claims[:-1]]
    if last in labels:  # a total that is out of date, or that leaves some rows out
        doubtful = values[last] > max(others.max(), others.sum() / 2)
    else:
        doubtful = others.any() and np.isclose(values[last], others.sum(), rtol=1e-4, atol=0)
    return totals, int(last) if doubtful else None
