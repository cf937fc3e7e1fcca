"""Dates and counts as people write them. A form that could mean two things is refused."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from wabah.cases.reader.headers import VOCABULARY, plain
from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import few, like_more, tell

_CELLS = VOCABULARY["cells"]
MONTH_NAMES = ", ".join(_CELLS["months"])
MONTHS = {name: n for n, names in enumerate(MONTH_NAMES.split(","), 1) for name in names.split()}
WEEKDAY = re.compile(rf"^({'|'.join(_CELLS['weekdays'].split())})[a-z'.]*,? ")
TIME = re.compile(r"(t|,? )\d{1,2}(:\d\d|\.\d\d(?![\d./-]))[\d:.]* ?([a-z]{0,4}|[+-][\d:]+)$")
SHORT = re.compile(r"(\d{1,2}) ?[-/. ] ?(\d{1,2}) ?[-/. ] ?(\d{4}|\d\d)")
BLANK, NIHIL = {"", *_CELLS["blank"].split()}, set(_CELLS["nihil"].split())
GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,]0+)?")
WITHHELD = re.compile(r"(<=?|\u2264) ?\d+|\d ?(-|to) ?\d|\*+|suppressed|withheld")
EXCEL_EPOCH = date(1899, 12, 30)


def _bare(cell: Any) -> str:
    """A cell's text without the marks that keep a spreadsheet from converting it."""
    text = unicodedata.normalize("NFKC", plain(cell))
    return text.casefold().lstrip("'=").strip('"').replace("\u2212", "-")


def _is_digits(text: str) -> bool:
    return len(text) < 12 and text.isascii() and text.isdigit()


def _all_digits(cells: pd.Series) -> bool:
    return all(type(cell) is str and _is_digits(cell) for cell in cells.tolist())


def _date_text(cell: Any) -> str:
    return TIME.sub("", WEEKDAY.sub("", _bare(cell)))


def day_first(cells: Iterable[Any], given: bool | None) -> bool:
    """Whether 03/04/2020 is 3 April, settled from all the `cells` of a column."""
    matches = [m for m in (SHORT.fullmatch(_date_text(cell)) for cell in cells) if m]
    day = next((m[0] for m in matches if int(m[1]) > 12 >= int(m[2])), None)
    month = next((m[0] for m in matches if int(m[2]) > 12 >= int(m[1])), None)
    either = next((m[0] for m in matches if int(m[1]) != int(m[2])), None)
    if day and month:
        raise InputError(
            f"The dates mix day-first ({day}) and month-first ({month}). "
            "Write them all one way, best as 2020-05-10."
        )
    against = month if given else day
    if given is not None and against:
        raise InputError(
            f"The date {against} can't be read with {typed('dayfirst', given)}. Leave that out."
        )
    if given is None and either and not (day or month):
        raise InputError(
            f"Dates such as {either} could be day-first or month-first, and none settles it. "
            f"Add {typed('dayfirst', True)} or {typed('dayfirst', False)}."
        )
    return bool(day) if given is None else given


@lru_cache(4096, typed=True)  # a cell is looked at several times before its column is read
def to_date(cell: Any, dayfirst: bool) -> date | None:
    """The date in a cell, or None."""
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day) if 1900 < cell.year < 2200 else None
    text = _date_text(cell)
    if serial := re.fullmatch(r"([2-7]\d{4})([.,]\d+)?", text):
        return EXCEL_EPOCH + timedelta(int(serial[1]))
    if re.fullmatch(r"1\d{12}", text):  # milliseconds since 1970, of a midnight in some time zone
        return date(1970, 1, 1) + timedelta(round(int(text) / 86_400_000))
    if short := SHORT.fullmatch(text):
        day, month, year = short.group(1, 2, 3) if dayfirst else short.group(2, 1, 3)
    elif iso := re.fullmatch(r"(\d{4})(?:[-/.](\w+)[-/.](\d\d?)|(\d\d)(\d\d))", text):
        year, month, day = (part for part in iso.groups() if part)
    elif named := re.fullmatch(r"(\d\d?)(?:st|nd|rd|th)?\W*([a-z]+)\W*(\d{4}|\d\d)", text):
        day, month, year = named.groups()
    elif named := re.fullmatch(r"([a-z]+)\W*(\d\d?)(?:st|nd|rd|th)?\W+(\d{4}|\d\d)", text):
        month, day, year = named.groups()
    else:
        return None
    try:
        full_year = datetime.strptime(year, "%y").year if len(year) == 2 else int(year)
        return to_date(date(full_year, MONTHS.get(month) or int(month), int(day)), dayfirst)
    except ValueError:
        return None


def to_counts(cells: pd.Series, header: str, checked: np.ndarray | bool = True) -> pd.Series:
    """Whole numbers, NaN where blank. Only a cell that is `checked` can be a fault.

    People are counted whole, so 1.810 and 1,810 are 1810.
    """
    if _all_digits(cells):
        return pd.Series(cells.to_numpy(float), cells.index)
    texts = [cell if _is_digits(cell) else _bare(cell) for cell in cells if isinstance(cell, str)]
    texts = [text for text in texts if text not in BLANK]
    thousandths = [text for text in texts if re.search(r"[.,]000$", text)]
    decimals = any(re.fullmatch(r"(0|\d{4,})[.,]000", text) for text in thousandths)
    if len(thousandths) == len(texts) > 3 and not decimals:
        raise InputError(
            f"Every value of {header!r} ends like {texts[0]}, which could be thousands or "
            "decimals. Save the column with neither."
        )
    counts = [to_count(cell, decimals) for cell in cells]
    checked = np.broadcast_to(checked, len(cells))
    if bad := [i for i, count in enumerate(counts) if count is None and checked[i]]:
        line, cell, stray = cells.index[bad[0]], cells.iloc[bad[0]], few(len(bad), checked.sum())
        where = f"{line} has {plain(cell)[:40]!r} under {header!r}"
        if WITHHELD.fullmatch(_bare(cell)) and not stray:
            raise InputError(
                f"Small counts are withheld: line {where}{like_more(len(bad))}. Leaving them out "
                "would make too much of the rest. Use the counts of a larger area or of whole "
                "weeks, or write in your own estimates."
            )
        problem = f"Line {where}, which is not a whole number."
        hint = "; a spreadsheet may have taken 1.810 for 1.81" if isinstance(cell, float) else ""
        if not stray:
            raise InputError(f"{problem} Correct it{hint}.")
        tell(f"{problem} It was left out{like_more(len(bad))}{hint}.")
    return pd.Series(np.array(counts, float), cells.index)


def each(cells: pd.Series, read: Callable[[Any], Any]) -> np.ndarray:
    """What `read` makes of each cell. Cells that are alike are read once."""
    return np.array(list(map(cache(read), cells.tolist())), object)


def lenient(cells: pd.Series) -> np.ndarray:
    """The count in each cell, or NaN where it has none."""
    return cells.to_numpy(float) if _all_digits(cells) else each(cells, to_count).astype(float)


def numbers(cells: pd.Series) -> list[float]:
    """A column's counts, if all but a few of its filled cells are counts; else none."""
    found = each(cells, lambda cell: np.nan if WITHHELD.fullmatch(str(cell)) else to_count(cell))
    counts = found[~pd.isna(found)].tolist()
    return counts if found.tolist().count(None) <= len(counts) // 10 else []


def to_count(cell: Any, decimals: bool = False) -> float | None:
    """The whole number in a cell; NaN if it is blank, and None if it holds anything else."""
    if type(cell) is str and _is_digits(cell):
        return float(cell)
    if type(cell) in (int, float):
        return float(cell) if float(cell).is_integer() and abs(cell) < 1e12 else None
    text = _bare(cell).replace("\u2019", "'")
    if text in BLANK:
        return np.nan
    if text in NIHIL:
        return 0.0
    grouped = GROUPED.fullmatch(text)
    if grouped and not (decimals and re.fullmatch(r"\d+[.,]000", text)):
        return to_count(int(re.sub(r"[., ']", "", grouped[1])), decimals)
    if re.fullmatch(r"[+-]?\d+([.,]0*|([.,]\d+)?e\+?\d\d?)?", text):
        return to_count(float(text.replace(",", ".")), decimals)
    return None
