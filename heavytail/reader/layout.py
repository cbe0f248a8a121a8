"""Finding the header, and the rows of a table below it."""

import re
from itertools import pairwise
from typing import Any

from .amounts import is_missing
from .table import HEAD_ROWS, Column, Table, columns_of, is_value, names_column, plain, usual_width

_RULE = re.compile(r"[-=_+|\s]*[-=_]{3}[-=_+|\s]*")
_UNITS = re.compile(r"\D*000s?\W*|\D*|(?:\W*\(\d\d?\)){2,}")


def find_table(rows: list[list[Any]], column: Column, delimiter: str = ",") -> Table:
    numbers = [n for n, row in enumerate(rows, 1) if row and not _is_empty(row)]
    rows = [rows[n - 1] for n in numbers]
    if not rows:
        raise ValueError("the file is empty.")
    if not any(is_value(cell) for row in rows[: 3 * HEAD_ROWS] for cell in row):
        raise ValueError(f"no row holds an amount; the first is {rows[0]!r:.80}.")
    filled = columns_of(rows, is_value)
    head = [[row[n] if n < len(row) else "" for n in filled] for row in rows[:HEAD_ROWS]]
    # The first row that is data beyond doubt. Titles can hold a date or a number too.
    sure = next(
        (n for n, cells in enumerate(head) if cells and all(map(is_value, cells))), len(head)
    )
    at = _named_header(rows, column)
    if at is None:
        at = _worded_header(rows, numbers, head[: sure + 1], row_names=delimiter.isspace())
    if at is None:
        model = rows[min(sure, len(rows) - 1)]
        start = next((n for n, cells in enumerate(head) if _is_data(rows[n], cells, model)), 0)
        return Table([], rows[start:], numbers[start:])
    return _below(rows[at], rows[at + 1 :], numbers[at + 1 :], column, delimiter)


def _is_empty(row: list[Any]) -> bool:
    """Or a line that is ruled under a header."""
    if str(row[0])[:1].isalnum():
        return False
    text = "".join(map(str, row)).strip()
    return not text or (len(text) > len(row) and _RULE.fullmatch(text) is not None)


def _named_header(rows: list[list[Any]], column: Column) -> int | None:
    """The last row with the name before any amount follows it, since a title may have it too."""
    at = None
    for n, row in enumerate(rows[:HEAD_ROWS]):
        if at is not None and any(map(is_value, row)):
            break
        at = n if names_column(row, column) else at
    return at


def _worded_header(
    rows: list[list[Any]], numbers: list[int], head: list[list[Any]], *, row_names: bool
) -> int | None:
    years = [plain(cell) for cell in head[-1]]
    if (
        len(years) > 1
        and all(re.fullmatch(r"(19|20)\d\d", y) for y in years)
        and all(int(b) == int(a) + 1 for a, b in pairwise(years))
    ):
        return len(head) - 1
    worded = [n for n, cells in enumerate(head) if _could_be_header(cells, row_names)]
    if not worded:
        return None
    at, sizes = worded[-1], [sum(cell != "" for cell in row) for row in rows[: len(head)]]
    # Of two full rows of words together, the second is a claim with a faulty amount.
    while (
        at - 1 in worded and numbers[at - 1] == numbers[at] - 1 and sizes[at - 1] == sizes[at] > 1
    ):
        at -= 1
    return at


def _below(
    top: list[Any], rows: list[list[Any]], numbers: list[int], column: Column, delimiter: str
) -> Table:
    header = [f"{c:.15g}" if type(c) is float else " ".join(str(c).split()) for c in top]
    skipped = {n for n, row in enumerate(rows) if row == top}  # the header again, on a new page
    if (
        rows
        and (rows[0][0] == "" or "(1)" in rows[0])
        and _UNITS.fullmatch("".join(map(str, rows[0])))
    ):
        skipped.add(0)
    if skipped:
        kept = [n for n in range(len(rows)) if n not in skipped]
        rows, numbers = [rows[n] for n in kept], [numbers[n] for n in kept]
    if not rows:
        raise ValueError(f"there are no rows below the header {header!r:.80}.")
    if delimiter.isspace() and all(
        len(row) == len(header) + 1 and row[-1] for row in rows[:HEAD_ROWS]
    ):
        header = ["", *header]  # R gives its row names no heading
    if " " in delimiter and len(header) > usual_width(rows[:HEAD_ROWS]):
        if isinstance(column, str):
            raise ValueError(
                f"the header {header!r:.80} has more words than the rows have columns; "
                "pass column= with a position from 0."
            )
        return Table([], rows, numbers)
    for number, row in zip(numbers, rows, strict=True):
        if len(row) > len(header) and any(str(cell).strip() for cell in row[len(header) :]):
            raise ValueError(
                f"row {number:,} has {len(row)} fields and the header {len(header)}, so its cells "
                f"may have slipped ({row!r:.80}); quote any cell that holds the delimiter."
            )
    return Table(header, rows, numbers)


def _could_be_header(cells: list[Any], row_names: bool) -> bool:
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
