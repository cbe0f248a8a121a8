"""A table of cells, and which of its columns is meant."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from .amounts import is_amount, is_missing
from .dates import is_date

HEAD_ROWS = 100  # the header must lie within this many rows that are not empty

#: A column's name, or its position from 0.
Column = str | int | None

_NOT_AMOUNTS = re.compile(
    r"|#|(.*[ _])?(date|datum|year|jahr|année|id|no\.?|nr\.?|number|index)"
    r"|date[ _].*|(claim|policy)(id|no|nr|number)"
)


def is_value(cell: Any) -> bool:
    return is_amount(cell) or is_date(cell)


def usual_width(rows: Sequence[Sequence[Any]]) -> int:
    widths = Counter(map(len, rows))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def plain(name: Any) -> str:
    """A name without the differences that do not matter."""
    text = f"{name:.15g}" if type(name) is float else str(name)
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def names_column(row: Sequence[Any], column: Column) -> bool:
    return isinstance(column, str) and plain(column) in map(plain, row)


@dataclass(frozen=True)
class Table:
    """The rows below the header that are not empty, with their numbers in the file."""

    header: list[str]
    rows: list[list[Any]]
    numbers: list[int]

    def cells(self, position: int, most: int | None = None) -> list[Any]:
        return [row[position] if position < len(row) else "" for row in self.rows[:most]]

    def label(self, position: int) -> str | int:
        named = position < len(self.header) and self.header[position]
        return self.header[position] if named and self.header.count(named) == 1 else position

    @property
    def width(self) -> int:
        return max(map(len, [self.header, *self.rows[:HEAD_ROWS]]))

    def find(self, column: str | int, keyword: str) -> int:
        if isinstance(column, str):
            found = [n for n, name in enumerate(self.header) if plain(name) == plain(column)]
        else:
            found = [column] if column < self.width else []
        if len(found) > 1:
            raise ValueError(
                f"the columns at {found} are all named {column!r}; pass {keyword}= with one."
            )
        if not found:
            choices = [self.label(position) for position in range(self.width)]
            raise ValueError(
                f"there is no column {column!r:.80}; pass {keyword}= with one of {choices}."
            )
        return found[0]

    def find_amounts(self, dates: int | None) -> int:
        found = [n for n in columns_of(self.rows, is_amount) if n != dates]
        # Leave aside what is plainly a date or a label, unless nothing else is left.
        likely = [
            n
            for n in found
            if not (n < len(self.header) and _NOT_AMOUNTS.fullmatch(plain(self.header[n])))
            and not _are_labels([plain(cell) for cell in self.cells(n, HEAD_ROWS)])
        ]
        found = likely if likely or len(found) > 1 or self.width > 1 else found
        if len(found) != 1:
            choices = [self.label(position) for position in found or range(self.width)]
            fault = "could each hold" if found else "do not plainly hold"
            raise ValueError(f"the columns {choices} {fault} the amounts; pass column= with one.")
        return found[0]


def columns_of(rows: list[list[Any]], kind: Any) -> list[int]:
    """The positions at which most of the cells that are present are of a kind."""
    sample = [row for row in rows[: 3 * HEAD_ROWS] if any(map(is_value, row))]
    found = []
    for position in range(usual_width(sample)):
        cells = [
            row[position] for row in sample if position < len(row) and not is_missing(row[position])
        ]
        if 2 * sum(map(kind, cells)) > len(cells):
            found.append(position)
    return found


def _are_labels(cells: list[str]) -> bool:
    """Dates as YYYYMMDD, or serial numbers."""
    if all(len(cell) == 8 and is_date(cell) for cell in cells):
        return True
    whole = len(cells) > 2 and all(cell.isdecimal() for cell in cells)
    return whole and all(int(b) == int(a) + 1 for a, b in pairwise(cells))
