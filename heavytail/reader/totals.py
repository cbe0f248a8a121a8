"""Rows that sum up the claims, and are not claims.

A row is left out in silence only if its label and its arithmetic both say that it is a total.
"""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ..checks import Floats
from .table import Table, plain

_SUMS = (
    r"(?:(?:grand|sub)[- ]?)?(?:totals?(?! loss\b)|totale|totaal|totaux|totalt|sum|suma|summa|summe"
    r"|somme|gesamt\w*|zwischensumme|\w*ergebnis|insgesamt|i alt|razem|celkem"
    r"|итого|всего|合計|合计)"
)
_STATISTICS = (
    r"average|mean|median|count|number of|max(?:imum)?|min(?:imum)?|std|stdev|standard deviation"
    r"|moyenne|mittelwert|anzahl"
)
_SUM = re.compile(rf"(?i)(?<!\w)(?:{_SUMS})(?!\w)")
_LABEL = re.compile(rf"(?i)(?<!\w)(?:{_SUMS}|{_STATISTICS})(?!\w)")
_NESTING = 20  # how many subtotals back a total may start


class Totals(NamedTuple):
    """Positions among a table's rows."""

    certain: list[int]
    probable: list[int]
    suspect: list[int]  # kept, though their label speaks of a total


def labels_of(table: Table, amounts: int) -> dict[int, str]:
    """The rows with a cell that speaks of a total, and "" for those with nothing but an amount."""
    found: dict[int, str] = {}
    # A summary beside the table, past an unnamed column, says nothing of the rows that it shares.
    gaps = [n for n, name in enumerate(table.header) if n > amounts and not name]
    for position in range(min(gaps, default=table.width)):
        cells = table.cells(position)
        texts = [cell for cell in set(cells) if isinstance(cell, str)]
        # One pass over the joined text spares a column of numbers the search of each cell.
        worded = re.search(r"[^\W\d]", "\n".join(texts))
        if labels := set(filter(_LABEL.search, texts)) if worded else set():
            found |= {n: plain(cell) for n, cell in enumerate(cells) if cell in labels}
        if position == (amounts == 0) and "" in texts:
            blank = (n for n, cell in enumerate(cells) if cell == "")
            found = {n: "" for n in blank if sum(c != "" for c in table.rows[n]) == 1} | found
    return found


def find_totals(amounts: Floats, labels: dict[int, str]) -> Totals:
    values, present = np.nan_to_num(amounts), ~np.isnan(amounts)
    running, counted = np.append(0, np.cumsum(values)), np.append(0, np.cumsum(present))
    matched: list[int] = []
    starts, taken = [(0.0, 0)], 0.0  # the sum and the number of the claims before each group
    for row in sorted(labels):
        label, so_far, claims = labels[row], running[row] - taken, counted[row] - len(matched)
        if not present[row] or (label and not _SUM.search(label)):
            continue
        # A lone claim has a subtotal too, but under a bare "Total" it may be a repeated amount.
        fewest = 1 if " " in label or "sub" in label else 2
        groups = [
            (so_far - before, claims - number)
            for before, number in {starts[0], *starts[-_NESTING:]}
        ]
        if any(size >= fewest and _adds_up(values[row], total, size) for total, size in groups):
            matched.append(row)
            starts.append((so_far, claims))
            taken += values[row]
    certain, probable = [r for r in matched if labels[r]], [r for r in matched if not labels[r]]
    present[matched] = False

    # Under a closing total come other summaries. A label that recurs is a kind of claim.
    uses, closing = Counter(label for row, label in labels.items() if present[row]), []
    for row in range(amounts.size - 1, 0, -1):
        if present[row] and not (labels.get(row) and uses[labels[row]] == 1):
            break
        closing.append(row)
    heads = [row for row in closing if _SUM.search(labels.get(row, ""))]
    if heads:
        below = [row for row in closing if row >= heads[-1] and row not in matched]
        certain += [
            row for row in below if heads[-1] in matched or (not present[row] and row in labels)
        ]
        probable += [row for row in below if heads[-1] not in matched and present[row]]
        present[below] = False

    claims = np.flatnonzero(present)
    if claims.size > 3:
        for row in claims[[0, -1]].tolist():
            others, named = values[claims].sum() - values[row], _SUM.search(labels.get(row, ""))
            if (named or row == claims[-1]) and _adds_up(
                values[row], others, claims.size if named else 0
            ):
                (certain if named else probable).append(row)
                present[row] = False
    suspect = [row for row in sorted(labels) if present[row] and _SUM.search(labels[row])]
    return Totals(certain, probable, suspect)


def _adds_up(value: float, total: float, terms: int) -> bool:
    """To within the rounding of that many terms to whole units."""
    slack = max(min(np.sqrt(terms), abs(total) / 200), 1e-6 * abs(total))
    return value != 0 and abs(value - total) <= slack
