"""From a file's bytes to rows of cells: its size, its packing, its encoding and its separator."""

import codecs
import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from wabah.cases.reader import limits, records, workbooks
from wabah.cases.reader.limits import MAX_BYTES, MAX_ROWS, SMALLER
from wabah.core.errors import InputError
from wabah.core.notes import quoted, tell

MAX_CELLS = limits.MAX_CELLS
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

_GZIP, _ZIP, _XLS = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r'(\s*(```|//).*\n)?\s*(\[\s*[][{]|\{\s*["}])')
_WEB_PAGE = re.compile(
    r"(?i)\s*(<(!doctype|!--|\?xml|html|head|meta|style|div|table)|mime-version)"
)

Rows = Iterator[tuple[int, Sequence[Any]]]  # each with its line number
Views = dict[str, Callable[[], Rows]]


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
            return workbooks.sheets(content, hidden), True
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):
        raise InputError(workbooks.DAMAGED) from None
    text = _decode(content)
    if not text.strip():
        raise InputError("It is empty. Save the table again, with a header and a row for each day.")
    if _WEB_PAGE.match(text):
        raise InputError(
            "It is a web page or XML, whatever its name says. If it shows your table, open it in "
            "a spreadsheet and save it as xlsx or CSV."
        )
    if _JSON.match(text):
        rows = records.as_rows(text)
        return {"JSON": lambda: enumerate(rows)}, False
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + 1:
        raise InputError(f"It has more than 2 million rows. {SMALLER}")
    lines = io.StringIO(text, newline=None).readlines()
    return {separator: partial(_text_rows, lines, separator) for separator in ",;\t|"}, False


def _unpacked(content: bytes) -> bytes:
    """The one file in a gzip or zip archive. Anything else, and a workbook, stays as it is."""
    too_large = InputError(f"Unpacked, it is larger than 100 MB. {SMALLER}")
    if content.startswith(_GZIP):
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise too_large
    if not content.startswith(_ZIP):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_large
        if workbooks.is_one(archive):
            return content
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)\.", name)]
        tables = [name for name in names if re.search(r"(?i)\.(csv|tsv|json|xlsx?|ods)$", name)]
        if len(tables or names) != 1:
            raise InputError(
                f"It is a zip archive of {quoted(names) or 'nothing'}. Unpack it, and give the "
                "one table of cases."
            )
        return archive.read((tables or names)[0])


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
