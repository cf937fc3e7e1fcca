"""A column of days or weeks, as dates. A week is dated by its last day."""

import re
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from wabah.cases.reader import gaps, values
from wabah.cases.reader.headers import has_word, plain
from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import tell

TOO_COARSE = (
    "The counts seem to be {}, which is too coarse to show whether an outbreak is growing. Use "
    "daily or weekly counts, with a column called 'date' or 'week', or headers such as 'Week 1'."
)
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
CALENDARS = {"mon": "ISO weeks, Monday to Sunday", "sun": "MMWR weeks, Sunday to Saturday"}

_YEAR = r"(?P<year>(?:19|20)\d\d)"
_BEGINS = f"(?P<begins>{'|'.join(WEEKDAYS)})?"  # DHIS2 writes 2021SunW9
_MARKED_WEEK = re.compile(rf"(?i){_YEAR}[\W_]*{_BEGINS}(?:w|wk|ew|week|minggu)[\W_]*(?P<n>\d\d?)")
_BARE_WEEK = re.compile(rf"(?i){_YEAR}\W*{_BEGINS}m?(?P<n>\d\d?)")  # if its header says week
_MONTH = "|".join(values.MONTHS)
_COARSE = {
    "monthly": rf"(?i)(19|20)\d\d\W?m?(0[1-9]|1[0-2])|({_MONTH}|\d\d?)\W(19|20)\d\d|{_MONTH}",
    "yearly": _YEAR,
}
_DAYS_APART = {"monthly": range(28, 32), "yearly": range(365, 367)}
_SPELT_OUT = re.compile(r"\d[-/. ]\w+[-/. ,]+\d|^[A-Za-z]+ \d")


def week_in(cell: Any, header: str = "") -> re.Match[str] | None:
    """The week in a cell such as 2021W9, or 2021-09 under a header of weeks."""
    text = plain(cell)
    return _MARKED_WEEK.fullmatch(text) or (
        _BARE_WEEK.fullmatch(text) if has_word(header, "week") else None
    )


def is_plainly_one(cell: Any) -> bool:
    """Whether a cell is a date or a week, and could not be a count."""
    if isinstance(cell, date) or _MARKED_WEEK.fullmatch(str(cell)):
        return True
    spelt_out = _SPELT_OUT.search(str(cell))
    return bool(spelt_out and (values.to_date(cell, True) or values.to_date(cell, False)))


def refuse_coarse(cells: Collection[Any]) -> None:
    """Refuse cells that are mostly months, such as 2021-03 or Mar 2021, or mostly years."""
    for name, pattern in _COARSE.items():
        if sum(bool(re.fullmatch(pattern, plain(cell))) for cell in cells) > len(cells) / 2:
            raise InputError(TOO_COARSE.format(name))


def refuse_far_apart(days: pd.DatetimeIndex) -> None:
    """Refuse dates that are a month apart, or a year."""
    apart = gaps.between(gaps.distinct(days))
    for name, lengths in _DAYS_APART.items():
        if len(apart) > 1 and np.isin(apart, lengths).mean() > 0.75:
            raise InputError(TOO_COARSE.format(name))


def of_column(cells: pd.Series, header: str, dayfirst: bool | None) -> pd.DatetimeIndex:
    """The date of each cell, or NaT."""
    codes, written = pd.factorize(cells, use_na_sentinel=False)
    weeks = [week_in(cell, header) for cell in written]
    if any(weeks):
        unsaid = [week for week in weeks if week and not week["begins"]]
        begins = _calendar(unsaid, header) if unsaid else ""
        days = [week and _last_day(week, week["begins"] or begins) for week in weeks]
    else:
        refuse_coarse(written)
        order = values.day_first(written, dayfirst)
        days = [values.to_date(cell, order) for cell in written]
    return pd.DatetimeIndex(days).as_unit("us")[codes]


def _last_day(week: re.Match[str], begins: str) -> date | None:
    """In ISO, MMWR and DHIS2 alike, a week belongs to the year that has its middle day."""
    year = int(week["year"])
    new_year = date(year, 1, 1)
    to_first_middle = (WEEKDAYS.index(begins.casefold()) + 3 - new_year.weekday()) % 7
    middle = new_year + timedelta(days=to_first_middle, weeks=int(week["n"]) - 1)
    return middle + timedelta(days=3) if middle.year == year else None


def _calendar(weeks: Iterable[re.Match[str]], header: str) -> str:
    """The calendar that has all the file's weeks 53; if both or neither do, the header's."""
    mmwr = re.search(r"(?i)mmwr|cdc|epi", header) and "iso" not in header.casefold()
    said, other = ("sun", "mon") if mmwr else ("mon", "sun")
    long_years = [week for week in weeks if week["n"] == "53"]
    has = {name: all(_last_day(week, name) for week in long_years) for name in CALENDARS}
    why = f"For {CALENDARS[other]}, call the weeks' column {'iso_week' if mmwr else 'mmwr_week'!r}."
    if has[other] and not has[said]:
        said, why = other, "The other calendar lacks one of its weeks 53."
    tell(f"{header!r} was read as {CALENDARS[said]}, each dated by its last day. {why}")
    return said


def ending_weeks(days: pd.DatetimeIndex, header: str, said_to_start: bool) -> pd.DatetimeIndex:
    """Move dates that begin a week to its end. Mondays do, under a header of weeks."""
    distinct = gaps.distinct(days)
    if not said_to_start and not gaps.are_weeks(distinct):
        return days
    mondays = (distinct.day_name() == "Monday").all() and not has_word(header, "last_day")
    if said_to_start or has_word(header, "first_day") or (mondays and has_word(header, "week")):
        tell(f"{header!r} was read as each week's first day. Its cases are dated six days later.")
        return days + pd.Timedelta(days=6)
    if mondays:
        flag = typed("columns", {"week_start": header})
        tell(f"The dates are all Mondays. If each is the first day of its week, add {flag}.")
    return days
