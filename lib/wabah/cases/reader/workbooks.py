"""The sheets of an xlsx, xls or ods workbook, as rows of cells."""

import io
import re
import zipfile
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from wabah.core.errors import InputError

DAMAGED = "It is a workbook or an archive, but damaged or locked. Save the table again, as CSV."
_YEARS = range(1990, 2100)


def sheets(content: bytes, hidden: bool) -> dict[str, Callable[[], Any]]:
    """For each sheet that shows, or each of all if `hidden`, a function that numbers its rows."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError:
        raise InputError(DAMAGED) from None
    showing = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    names = book.sheet_names if hidden or not showing else showing
    rows = cache(partial(_rows, book))
    return {name: partial(lambda name: enumerate(rows(name), start=1), name) for name in names}


def _rows(book: CalamineWorkbook, name: str) -> list[list[Any]]:
    """A name, date or year that is merged down several rows is given to each. A count is not."""
    try:
        sheet = book.get_sheet_by_name(name)
        rows = sheet.to_python(skip_empty_area=False)
    except CalamineError:
        raise InputError(DAMAGED) from None
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        cell = rows[top][left]
        if not isinstance(cell, int | float) or cell in _YEARS:
            for row in rows[top : bottom + 1]:
                row[left] = cell
    return rows


def span(archive: zipfile.ZipFile) -> int:
    """The cells of the largest sheet.

    A sheet is loaded as a full rectangle, so one far-off value could take all the memory.
    """
    names = archive.namelist()
    ods = [_ods_cells(archive.read(name)) for name in names if name == "content.xml"]
    xlsx = [_xlsx_cells(archive.read(name)) for name in names if name.startswith("xl/worksheets/")]
    return max(ods + xlsx, default=0)


def _ods_cells(book: bytes) -> int:
    """The size of the largest sheet. A few bytes can repeat a row or a cell a million times."""

    def extent(xml: bytes, opening: bytes, repeats: bytes) -> int:
        last = xml.rfind(b"office:value-type")
        used = xml[: xml.find(b">", last)] if last >= 0 else b""
        repeated = re.findall(repeats + rb'-repeated="(\d+)"', used)
        return used.count(opening) + sum(map(int, repeated))

    def size(sheet: bytes) -> int:
        rows = sheet.split(b"<table:table-row")[1:]
        width = max((extent(row, b"<table:table-cell", b"columns") for row in rows), default=0)
        return width * extent(sheet, b"<table:table-row", b"rows")

    return max(map(size, book.split(b"<table:table ")))


def _xlsx_cells(sheet: bytes) -> int:
    """Roughly the size of a sheet. A cell with a format and no value adds nothing to it."""
    far = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>]*>\s*<(?:v|is|f)\b', sheet))
    width = max((26 ** (len(name) - 1) * (name[0] - ord("A") + 1) for name in far), default=26)
    last_value = max(sheet.rfind(b"</v>"), sheet.rfind(b"</is>"), 0)
    its_cell = max(sheet.rfind(b'<c r="', 0, last_value), 0)
    row = re.match(rb'<c r="[A-Z]+(\d+)', sheet[its_cell : its_cell + 30])
    return width * int(row[1]) if row else 0
