"""Where a table's header and columns are."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .amounts import is_amount, is_missing
from .dates import is_date

HEAD_ROWS = 100  # the header must lie within this many rows that are not empty

#: A column's name, or its position from 0.
Column = str | int | None

_NOT_AMOUNTS = re.compile(
    r"|#|(.*[ _])?(date|datum|year|jahr|année|id|no\.?|nr\.?|number|index)|date[ _].*"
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
        found = [n for n in _columns_of(self.rows, is_amount) if n != dates]
        # Leave aside what is plainly a date or a label, unless nothing else is left.
        likely = [
            n
            for n in found
            if not (n < len(self.header) and _NOT_AMOUNTS.fullmatch(plain(self.header[n])))
            and not all(len(plain(c)) == 8 and is_date(plain(c)) for c in self.cells(n, HEAD_ROWS))
        ]
        found = likely if likely or len(found) > 1 or self.width > 1 else found
        if len(found) != 1:
            choices = [self.label(position) for position in found or range(self.width)]
            fault = "could each hold" if found else "do not plainly hold"
            raise ValueError(f"the columns {choices} {fault} the amounts; pass column= with one.")
        return found[0]


def find_table(rows: list[list[Any]], column: Column, *, row_names: bool = False) -> Table:
    """``row_names`` allows a header that is one name short, as R writes it."""
    numbers = [
        n for n, row in enumerate(rows, 1) if any(cell != "" and str(cell).strip() for cell in row)
    ]
    rows = [rows[n - 1] for n in numbers]
    if not rows:
        raise ValueError("the file is empty.")
    if not any(is_value(cell) for row in rows[: 3 * HEAD_ROWS] for cell in row):
        raise ValueError(f"no row holds an amount; the first is {rows[0]!r:.80}.")
    filled = _columns_of(rows, is_value)
    head = [[row[n] if n < len(row) else "" for n in filled] for row in rows[:HEAD_ROWS]]
    # The first row that is data beyond doubt. Titles can hold a date or a number too.
    sure = next(
        (n for n, cells in enumerate(head) if cells and all(map(is_value, cells))), len(head)
    )
    named = [n for n in range(min(sure + 1, len(head))) if names_column(rows[n], column)]
    worded = [n for n in range(sure) if _could_be_header(rows[n], head[n], row_names)]
    at = max(named or worded, default=None)
    if at is None:
        start = next(
            (
                n
                for n, cells in enumerate(head)
                if _is_data(rows[n], cells, rows[min(sure, len(rows) - 1)])
            ),
            0,
        )
        return Table([], rows[start:], numbers[start:])

    header = [f"{c:.15g}" if type(c) is float else " ".join(str(c).split()) for c in rows[at]]
    rows, numbers = rows[at + 1 :], numbers[at + 1 :]
    if not rows:
        raise ValueError(f"there are no rows below the header {header!r:.80}.")
    if row_names and all(len(row) == len(header) + 1 and row[-1] for row in rows[:HEAD_ROWS]):
        header = ["", *header]
    for number, row in zip(numbers, rows, strict=True):
        if len(row) > len(header) and any(map(is_amount, row[len(header) :])):
            raise ValueError(
                f"row {number:,} has {len(row)} fields and the header {len(header)}, so its cells "
                f"may have slipped ({row!r:.80}); quote any cell that holds the delimiter."
            )
    return Table(header, rows, numbers)


def _columns_of(rows: list[list[Any]], kind: Any) -> list[int]:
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


def _could_be_header(row: list[Any], cells: list[Any], row_names: bool) -> bool:
    words = [cell for cell in cells if not is_missing(cell)]
    # A mistyped amount, such as 12O0, is a fault and not a name.
    mistyped = any(2 * len(re.findall(r"\d", str(cell))) > len(str(cell).strip()) for cell in words)
    # A table saved with its index has no name over its first column, or R's over its last.
    enough = len(words) >= max(len(cells) - 1, 1) and (
        len(words) == len(cells) or cells[0] == "" or row_names
    )
    return enough and not mistyped and not any(map(is_value, words))


def _is_data(row: list[Any], cells: list[Any], model: list[Any]) -> bool:
    """In a table with no header: not a title, which fills one cell of several."""
    return (
        sum(cell != "" for cell in model) == 1
        or sum(cell != "" for cell in row) > 1
        or any(map(is_value, cells))
    )
