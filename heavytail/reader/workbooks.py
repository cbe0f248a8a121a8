"""The cells of an Excel workbook."""

import io
import re
import zipfile
from typing import Any

from .amounts import is_amount
from .limits import MAX_BYTES, MAX_CELLS, check_size, optional
from .table import HEAD_ROWS, Column, names_column

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def workbook_rows(data: bytes, sheet: str | int | None, column: Column) -> list[list[Any]]:
    """The rows of the named sheet, or of the only one that can be meant."""
    calamine = optional("python_calamine")
    try:
        if data.startswith(SIGNATURES[0]):
            _check_unpacked(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        sheets = {
            name: book.get_sheet_by_name(name)
            for position, name in enumerate(names)
            if sheet is None
            or sheet == position
            or str(sheet).strip().casefold() == name.strip().casefold()
        }
    except (calamine.CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(
            f"the workbook cannot be opened ({error}); remove any password, or save it as CSV."
        ) from error
    if not sheets:
        raise ValueError(f"there is no sheet {sheet!r:.40}; the sheets are {names}.")
    heads = {name: each.to_python(nrows=HEAD_ROWS) for name, each in sheets.items()}
    found = [name for name, rows in heads.items() if any(is_amount(c) for row in rows for c in row)]
    found = [
        name for name in found if any(names_column(row, column) for row in heads[name])
    ] or found
    if len(found) > 1:
        raise ValueError(f"the sheets {found} could each hold the losses; pass sheet= with one.")
    return sheets[found[0] if found else next(iter(sheets))].to_python(skip_empty_area=False)


def _check_unpacked(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(
            "unpacked, the workbook",
            sum(i.file_size for i in archive.infolist()),
            MAX_BYTES,
            "bytes",
        )
        if "xl/workbook.xml" not in archive.namelist():
            raise ValueError(
                "the file is an archive and not an xlsx workbook; unpack it or save it as CSV."
            )
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                # One stray cell far from the rest would make a small file fill the memory.
                text = archive.read(name)
                letters = max(
                    re.findall(rb' r="([A-Z]{2,3})\d', text),
                    key=lambda s: (len(s), s),
                    default=b"Z",
                )
                width = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
                last = re.match(rb' r="[A-Z]*(\d+)', text[text.rfind(b' r="') :][:20])
                check_size(
                    "a sheet's area", width * int(last[1] if last else 1), MAX_CELLS, "cells"
                )
