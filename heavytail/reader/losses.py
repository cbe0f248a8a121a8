"""From a file to a Series of losses."""

import gc
import os
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..alerts import Problem, SkippedRowsWarning, report
from ..checks import one_of
from .amounts import parse_amounts
from .dates import parse_dates
from .layout import find_table
from .limits import MAX_BYTES, check_size
from .table import Column, Table, plain
from .text import decode, text_rows
from .totals import find_totals, labels_of
from .workbooks import SIGNATURES, workbook_rows


def read_losses(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    date_column: str | int | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read one column of amounts from a CSV, TSV, text, xlsx or xls file, in the file's order.

    It finds the encoding, the delimiter, the header and the spelling of amounts and dates. Where
    the file leaves one in doubt, the error names the keyword that settles it. Blank, "-" and "NA"
    amounts are left out with a :class:`SkippedRowsWarning`. Totals are left out too. Any other
    text among the amounts is an error that gives its row.

    Parameters
    ----------
    path : str or Path
    column : str or int, optional
        The amounts' name, in any letter case, or their position from 0. It is needed if more than
        one column could hold them.
    date_column : str or int, optional
        With it, the Series is indexed by date. Claims on the same day are all kept.
    sheet : str or int, optional
        For a workbook in which several sheets could hold the losses.
    decimal : str, optional
        ``"."`` or ``","``, for amounts such as 1,234.
    day_first : bool, optional
        For dates such as 01/02/2023.
    delimiter : str, optional
        One character; ``" "`` for runs of spaces, or ``""`` for a single column.
    encoding : str, optional
        A Python codec's name, such as ``"cp1250"``.

    Examples
    --------
    >>> import heavytail as ht
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "claims.csv")
    ...     _ = path.write_text("Date;Paid\\n31.1.2024;1.250,50\\n2.2.2024;(80)\\nTotal;1.170,50")
    ...     ht.read_losses(path, "paid", date_column="date").tolist()
    [1250.5, -80.0]
    """
    for name, value in {"column": column, "date_column": date_column, "sheet": sheet}.items():
        position = isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0
        if not (value is None or isinstance(value, str) or position):
            raise ValueError(f"{name} must be a name or a position from 0, but got {value!r:.40}.")
    if decimal is not None:
        one_of(decimal, "decimal", (".", ","))
    if day_first not in (None, True, False):
        raise ValueError(f"day_first must be True or False, but got {day_first!r:.40}.")
    if delimiter is not None and not (
        isinstance(delimiter, str) and len(delimiter) < 3 and len(delimiter.strip(" ")) < 2
    ):
        raise ValueError(f"delimiter must be one character, but got {delimiter!r:.40}.")
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be a file's name, but got a {type(path).__name__}.")

    file = Path(path).expanduser()
    check_size(f"the file {file.name!r}", file.stat().st_size, MAX_BYTES, "bytes")
    data, collecting = file.read_bytes(), gc.isenabled()
    gc.disable()  # a million new rows would set off a search for cycles again and again
    try:
        if data.startswith(SIGNATURES):
            table = find_table(workbook_rows(data, sheet, column), column)
        elif sheet is not None:
            raise ValueError("a text file has no sheets; leave out sheet.")
        else:
            rows, delimiter = text_rows(decode(data, encoding, column), delimiter, decimal, column)
            table = find_table(rows, column, delimiter)
        # A file that is split at commas takes the point as its decimal mark.
        likely = "." if delimiter == "," else None
        return _series(table, column, date_column, decimal, likely, day_first)
    except ValueError as error:
        raise ValueError(f"In {file.name!r}, {error}") from None
    finally:
        if collecting:
            gc.enable()


def _series(
    table: Table,
    column: Column,
    date_column: Column,
    decimal: str | None,
    likely: str | None,
    day_first: bool | None,
) -> pd.Series:
    dated = None if date_column is None else table.find(date_column, "date_column")
    position = table.find_amounts(dated) if column is None else table.find(column, "column")
    if position == dated:
        raise ValueError("column and date_column are the same column; change one.")
    cells, labels = table.cells(position), labels_of(table, position)
    for row in range(max(len(cells) - 3, 1), len(cells)):
        if labels.get(row) == plain(cells[row]):  # a closing "Total: 460", all in one cell
            cells[row] = ""
    amounts = parse_amounts(cells, table.numbers, decimal, likely=likely)
    totals = find_totals(amounts, labels)
    claims = np.ones(amounts.size, dtype=bool)
    claims[totals.certain + totals.probable] = False
    blank, kept = (
        np.flatnonzero(claims & np.isnan(amounts)),
        np.flatnonzero(claims & ~np.isnan(amounts)),
    )
    if not kept.size:
        raise ValueError(f"the column {table.label(position)!r} holds no amounts; pass column=.")

    name: Any = table.header[position] if position < len(table.header) else None
    losses = pd.Series(amounts[kept], name=name or None)
    if dated is not None:
        cells, rows = table.cells(dated), np.asarray(table.numbers)[kept].tolist()
        losses.index = parse_dates([cells[i] for i in kept.tolist()], rows, day_first)
        losses.index.name = table.header[dated] if dated < len(table.header) else None
    report(
        _about(table, blank.tolist(), "with no amount were left out"),
        _about(table, sorted(totals.probable), "that look like totals were left out"),
        _about(
            table, totals.suspect, "speak of a total but add up nothing, and were kept as claims"
        ),
    )
    return losses


def _about(table: Table, rows: list[int], fate: str) -> Problem:
    shown = ", ".join(str(table.numbers[row]) for row in rows[:5]) + ", ..." * (len(rows) > 5)
    return Problem(bool(rows), f"{len(rows):,} row(s) {fate} (row {shown})", SkippedRowsWarning)
