"""From a file's bytes to rows of cells: text, JSON or a workbook, packed or not."""

import codecs
import csv
import gzip
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from wabah.core.errors import InputError
from wabah.core.notes import quoted, tell

MAX_BYTES, MAX_ROWS, MAX_CELLS = 100_000_000, 2_000_000, 50_000_000
SMALLER = "Save only the rows and columns that you need."
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

_DAMAGED = "It is a workbook or an archive, but damaged or locked. Save the table again, as CSV."
_YEARS = range(1990, 2100)
_GZIP, _ZIP, _XLS = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r'(\s*(```|//).*\n)?\s*(\[\s*[][{]|\{\s*["}])')
_WEB_PAGE = re.compile(
    r"(?i)\s*(<(!doctype|!--|\?xml|html|head|meta|style|div|table)|mime-version)"
)

Rows = Iterator[tuple[int, Sequence[Any]]]  # each with its line number
Views = dict[str, Callable[[], Rows]]
Record = dict[str, Any]  # in JSON


def open_table(path: Path, hidden: bool = False) -> tuple[Views, bool]:
    """The ways to see `path` as rows: one for each sheet (then True), or for each separator.

    A workbook's hidden sheets are among them only if `hidden`.
    """
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Can't open it: {error.strerror}. Check the name and folder.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"It is larger than 100 MB. {SMALLER}")
    try:
        content = _unpacked(content)
        if content.startswith((_ZIP, _XLS)):
            return _sheets(content, hidden), True
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, CalamineError):
        raise InputError(_DAMAGED) from None
    text = _decode(content)
    if not text.strip():
        raise InputError("It is empty. Save the table again, with a header and a row for each day.")
    if _WEB_PAGE.match(text):
        raise InputError(
            "It is a web page or XML, whatever its name says. If it shows your table, open it in "
            "a spreadsheet and save it as xlsx or CSV."
        )
    if _JSON.match(text):
        rows = _json_rows(text)
        return {"JSON": lambda: enumerate(rows)}, False
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + 1:
        raise InputError(f"It has more than 2 million rows. {SMALLER}")
    lines = io.StringIO(text, newline=None).readlines()
    separators = [",", ";", *(other for other in "\t|" if other in text)]
    return {separator: partial(_text_rows, lines, separator) for separator in separators}, False


def _unpacked(content: bytes, inner: bool = False) -> bytes:
    """The one file in a gzip or zip archive. Anything else, and a workbook, stays as it is."""
    too_large = InputError(f"Unpacked, it is larger than 100 MB. {SMALLER}")
    if content.startswith(_GZIP) and not inner:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise too_large
    if not content.startswith(_ZIP):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_large
        if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            if _span(archive) > MAX_CELLS:
                raise InputError(
                    f"A sheet spans over 50 million cells. Delete stray cells. {SMALLER}"
                )
            return content
        if inner:
            raise InputError("It is an archive within an archive. Unpack it.")
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)\.", name)]
        tables = [name for name in names if re.search(r"(?i)\.(csv|tsv|json|xlsx?|ods)$", name)]
        if len(tables or names) != 1:
            raise InputError(
                f"It is a zip archive of {quoted(names) or 'nothing'}. Unpack it, and give the "
                "one table of cases."
            )
        return _unpacked(archive.read((tables or names)[0]), inner=True)


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:400].count(0) > len(content[:400]) / 4:
        odd = content[1:400:2].count(0) > content[:400:2].count(0)
        encoding = "utf-16-le" if odd else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Accents that are valid UTF-8 are no accident: then only a byte or two is wrong.
        mostly_utf8 = not content.decode("utf-8", errors="ignore").isascii()
        encoding = "utf-8" if mostly_utf8 else "Windows-1252"
        text = content.decode(encoding, errors="replace")
        if "\0" not in text:
            tell(
                f"The file is not clean UTF-8, and was read as {encoding}. If names look wrong, "
                "save it as 'CSV UTF-8'."
            )
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text or text.startswith("%PDF"):
        raise InputError(
            "It is not CSV, JSON or a workbook, or it is cut off. Save it as xlsx or CSV."
        )
    return text


def _swallows(lines: list[str], row: list[str], separator: str) -> bool:
    """Whether a `row` that spans several `lines` is no long note, but rows after a stray quote."""
    like_rows = sum(line.count(separator) >= len(row) - 1 for line in lines[1:]) >= len(lines) / 2
    return like_rows and (len(lines) > 20 or "".join(lines).count('"') % 2 == 1)


def _text_rows(lines: list[str], separator: str) -> Rows:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallows(
                lines[line - 1 : reader.line_num], row, separator
            ):
                raise csv.Error
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Line {line} opens a quotation mark and never closes it.") from None


def _json_rows(text: str) -> list[list[Any]]:
    """The longest table anywhere in the document, under a row of its keys."""
    try:
        records = [dict(_flat(record)) for record in _table(json.loads(text))]
    except (ValueError, RecursionError):
        records = []
    if not records:
        raise InputError(
            "It is JSON, but damaged or with no list of records, one for each day. Save it as CSV."
        )
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) * len(records) > MAX_CELLS:
        raise InputError(f"It is JSON whose records span over 50 million cells. {SMALLER}")
    return [keys, *([record.get(key, "") for key in keys] for record in records)]


def _is_list_of(kind: Any, node: Any) -> bool:
    return isinstance(node, list) and bool(node) and all(isinstance(item, kind) for item in node)


def _table(node: Any) -> list[Record]:
    """Tables that stand side by side with the same keys are one, and their names are regions."""
    if not isinstance(node, dict):
        return node if _is_list_of(dict, node) else []
    if records := _under_headers(node):
        return records
    tables = {name: table for name, child in node.items() if (table := _table(child))}
    longest = max(tables.values(), key=len, default=[])
    alike = [name for name, table in tables.items() if _share_keys(table[0], longest[0])]
    if len(alike) < 2:
        return longest
    return [{"region": name} | record for name in alike for record in tables[name]]


def _share_keys(one: Record, other: Record) -> bool:
    return len(one.keys() & other.keys()) > min(len(one), len(other)) / 2


def _under_headers(node: Record) -> list[Record]:
    """Rows that are lists, beside a list of their headers, as DHIS2 and pandas write them."""
    headers: Any = node.get("headers", node.get("columns"))
    rows: Any = node.get("rows", node.get("data"))
    if not (_is_list_of(dict | str, headers) and _is_list_of(list, rows)):
        return []
    names = [h if isinstance(h, str) else str(h.get("column", h.get("name"))) for h in headers]
    return [dict(zip(names, row, strict=True)) for row in rows]


def _flat(record: Record, parent: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, key)
        elif not isinstance(value, list):  # {"positif": {"value": 3}} is the column "positif"
            yield parent if parent and key == "value" else key, "" if value is None else value


def _sheets(content: bytes, hidden: bool) -> Views:
    """For each sheet that shows, or each of all if `hidden`, a function that numbers its rows."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    showing = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    names = book.sheet_names if hidden or not showing else showing
    rows = cache(partial(_sheet_rows, book))
    return {name: partial(lambda name: enumerate(rows(name), start=1), name) for name in names}


def _sheet_rows(book: CalamineWorkbook, name: str) -> list[list[Any]]:
    """A name, date or year that is merged down several rows is given to each. A count is not."""
    try:
        sheet = book.get_sheet_by_name(name)
        rows = sheet.to_python(skip_empty_area=False)
    except CalamineError:
        raise InputError(_DAMAGED) from None
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        cell = rows[top][left]
        if not isinstance(cell, int | float) or cell in _YEARS:
            for row in rows[top : bottom + 1]:
                row[left] = cell
    return rows


def _span(archive: zipfile.ZipFile) -> int:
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
