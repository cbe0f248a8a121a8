"""The cells of a text file: finding its encoding and its delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from itertools import islice

import pandas as pd

from .limits import MAX_CELLS, check_size, optional
from .table import HEAD_ROWS, Column, is_value, names_column, usual_width

SPACES, WIDE_SPACES, NOTHING = " ", "  ", ""
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "cp932",
    "cp936",
    "cp949",
]


def decode(data: bytes, encoding: str | None, column: Column) -> str:
    """The text, with plain line endings."""
    try:
        text = data.decode(encoding or _encoding_of(data, column))
    except (UnicodeError, LookupError) as error:
        raise ValueError(
            f"the file cannot be decoded ({error}); pass the right encoding=."
        ) from error
    if text.count("\0", 0, 10_000) > 3 or text.lstrip().startswith(
        ("%PDF", "<?xml", "<html", "<!DOCTYPE", "<table")
    ):
        raise ValueError(
            "the file is neither delimited text nor a workbook; save it as CSV or xlsx."
        )
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def text_rows(
    text: str, delimiter: str | None, decimal: str | None, column: Column
) -> tuple[list[list[str]], str]:
    """The rows, and the delimiter that split them."""
    if declared := re.match(r'"?sep=(.)"?\n', text):  # a line that Excel understands
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    if "#" in text:
        text = _without_comments(text)
    if delimiter is None:
        delimiter = _delimiter_of(text, decimal, column)
    if delimiter.strip(" "):
        check_size("the table", text.count(delimiter) + text.count("\n"), MAX_CELLS, "cells")
    check_size("the table", text.count("\n"), MAX_CELLS // 5, "rows")
    rows: list[list[str]] = []
    try:
        rows.extend(_split(io.StringIO(text), delimiter, strict=True))
    except csv.Error as error:
        raise ValueError(
            f"row {len(rows) + 1:,} has a stray quotation mark ({error}); correct it."
        ) from None
    if delimiter in (SPACES, WIDE_SPACES):
        rows = _aligned(rows, text)
    elif delimiter and len(rows) < text.count("\n") + (not text.endswith("\n")):
        _check_quotes(rows, delimiter)
    return rows, delimiter


def _without_comments(text: str) -> str:
    """Blanks the lines that start with "# ", unless one may be the header or a claim."""
    top = re.match(r"(?:# .*\n|#?\n)*", text)
    end = top.end() if top else 0
    lines = text[:end].split("\n")
    heads_data = len(lines) > 1 and re.match(r".*\d", text[end : end + 1000])
    header = lines[-2][2:] if heads_data and not re.search(r"\d", lines[-2]) else ""
    kept = "\n" * (len(lines) - 2) + header + "\n" if end else ""
    return kept + re.sub(r"(?m)^# +[^\W\d](?!.*[,;|\t]\W?\d).*", "", text[end:])


def _check_quotes(rows: list[list[str]], delimiter: str) -> None:
    """A ditto mark or a stray quotation mark joins rows, and their claims would be lost."""
    width = usual_width(rows[:HEAD_ROWS])
    for number, row in enumerate(rows, 1):
        for cell in (cell for cell in row if "\n" in cell):
            inner = [line.split(delimiter) for line in cell.split("\n")[1:-1]]
            if cell.startswith(delimiter) or any(
                len(cells) == width and any(map(is_value, cells)) for cells in inner
            ):
                raise ValueError(
                    f"row {number:,} has a stray quotation mark that joins rows; correct it."
                )


def _encoding_of(data: bytes, column: Column) -> str:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeError:
        pass
    else:
        return "utf-8"
    # Digits are the same in every code page, so a wrong guess can spoil only a name or a sign.
    sample = b"\n".join(line for line in data[:200_000].splitlines() if not line.isascii())
    if isinstance(column, str) and not column.isascii():
        for page in _CODE_PAGES:
            if column.strip().casefold() in sample.decode(page, "replace").casefold():
                return page
    if re.search(rb"\d\s?(z\xb3|K\xe8)\W", data[:200_000]):  # złoty and koruna
        return "cp1250"
    guesses = optional("charset_normalizer").from_bytes(sample, cp_isolation=_CODE_PAGES)
    western = len(re.findall(rb"[\xc0-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data)) == 0
    return "cp1252" if western else guesses.best().encoding if guesses else "latin-1"


def _split(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterable[list[str]]:
    if delimiter == WIDE_SPACES:
        return (re.split(" {2,}", line.strip()) for line in lines)
    if delimiter == SPACES:
        lines = (line.strip().replace("\t", " ") for line in lines)
    elif strict:  # padding after a closing quotation mark is no fault
        lines = (
            re.sub(r'(?<=\S") +(?=[,;|\t\n])', "", line) if '" ' in line else line for line in lines
        )
    return csv.reader(lines, delimiter=delimiter or "\x1f", skipinitialspace=True, strict=strict)


def _delimiter_of(text: str, decimal: str | None, column: Column) -> str:
    """The split that leaves the most digits in clean amounts and dates."""
    lines = list(islice(filter(str.strip, io.StringIO(text[:2_000_000])), 3 * HEAD_ROWS))
    ranks = {}
    for delimiter in ("\t", ";", "|", ",", WIDE_SPACES, SPACES, NOTHING):
        try:
            rows = list(_split(lines, delimiter))
        except csv.Error:
            continue
        data = [row for row in rows if any(map(is_value, row))]
        width = usual_width(data)
        if width < 2 and delimiter != NOTHING:
            continue
        numbered = [row for row in rows if re.search(r"\d", "".join(row))]
        if delimiter in ("\t", ";", "|") and 2 * sum(len(row) > 1 for row in numbered) > len(
            numbered
        ):
            return delimiter
        digits = sum(len(re.findall(r"\d", cell)) for row in data for cell in row if is_value(cell))
        titles = [len(row) for row in rows[: rows.index(data[0])]] if data else []
        ranks[delimiter] = (
            bool(data) and any(names_column(row, column) for row in rows),
            digits,
            all(len(row) == width for row in data),
            not isinstance(column, int) or column < width,
            not (delimiter == "," == decimal),
            bool(titles) and titles[-1] == width,
            bool(titles) and delimiter != NOTHING,
        )
    best = [delimiter for delimiter, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1 and best[-1] == NOTHING:
        raise ValueError(
            f"a row such as {lines[-1].strip()!r:.40} could be one amount or several columns; "
            f'pass delimiter="" for one, or delimiter={best[0]!r} for several.'
        )
    return best[0] if best else NOTHING


def _aligned(rows: list[list[str]], text: str) -> list[list[str]]:
    """Spaces cannot mark an empty cell, so a short row must be placed by its columns' positions."""
    width = usual_width([row for row in rows[: 10 * HEAD_ROWS] if any(map(is_value, row))])
    full = [n for n, row in enumerate(rows) if len(row) == width]
    odd = [
        n for n, row in enumerate(rows) if len(row) != width and any(row) and full and n > full[0]
    ]
    if not odd:
        return rows
    lines = text.split("\n")
    body = [line for line in lines[full[0] :] if line.strip()]
    table = pd.read_fwf(
        io.StringIO("\n".join(body)),
        header=None,
        dtype=str,
        na_filter=False,
        infer_nrows=10 * HEAD_ROWS,
    )
    placed = iter(table.to_numpy().tolist())
    fixed: list[list[str]] = rows[: full[0]] + [
        next(placed) if line.strip() else [] for line in lines[full[0] :]
    ]
    if table.shape[1] == width and all(
        "".join(fixed[n]).replace(" ", "") == lines[n].replace(" ", "") for n in odd
    ):
        return [row if len(row) == width else fixed[n] for n, row in enumerate(rows)]
    if all(n >= full[-1] and not is_value(rows[n][0]) for n in odd):  # closing notes and totals
        return rows
    raise ValueError(
        f"row {odd[0] + 1:,} has {len(rows[odd[0]])} field(s) where the others have {width}, and "
        'the columns do not line up; write "NA" in empty cells, or save the file as CSV.'
    )
