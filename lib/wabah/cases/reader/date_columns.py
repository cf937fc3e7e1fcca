"""Which column dates the rows, where the headers leave that open or spread it over several."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from wabah.cases.reader import dates, gaps, headers, shapes, values
from wabah.cases.reader.headers import has_word, plain
from wabah.cases.reader.shapes import Table
from wabah.core.errors import InputError
from wabah.core.notes import collected, quoted


def find(table: Table) -> list[int]:
    """The columns that could date the rows. Days say more than the numbers of weeks do."""
    named = table.places("date")
    year, month, day = (_first_with(table, kind) for kind in ("year", "month", "day"))
    if year and month and day and named in ([], day) and values.numbers(table.sample(day[0])):
        return [_joined(table, "{}-{}-{}", year + month + day)]
    weeks = [i for i in named or table.cells if has_word(table.header[i], "week")]
    if named and not weeks:
        return _week_ends(table, list(_distinct(table, named))) if len(named) > 1 else named

    dated = [i for i in named or table.unused() if _mostly(table, i, dates.is_plainly_one)]
    if any(dates.is_plainly_one(name) for name in table.names(dated)):
        raise InputError("It has no header. Add a first row that names the columns.")
    days = _distinct(table, dated)
    dated = list(days)
    most_weeks = max((table.cells[i].nunique() for i in weeks), default=0)
    if daily := [i for i in dated if len(days[i]) > most_weeks and not gaps.are_weeks(days[i])]:
        return daily
    weekly = _week_ends(table, [i for i in dated if gaps.are_weeks(days[i])])
    numbered = [i for i in weeks if i not in dated]
    if weekly := weekly or _by_number(table, numbered, year):
        table.shape = shapes.WEEKS if table.shape == shapes.DAYS else table.shape
        return weekly
    if dated or (named and table.shape != shapes.ACROSS):
        return dated or named

    if numbered:
        fix = "Write each like 2021W9" if len(numbered) > 2 else "Add a column called 'year'"
        raise InputError(f"The weeks ({quoted(table.names(numbered), 2)}) have no year. {fix}.")
    if month:
        raise InputError(dates.TOO_COARSE.format("monthly"))
    dates.refuse_coarse(table.header)
    for place in sorted(table.unused(), key=year.count):  # a year's months come before the year
        dates.refuse_coarse(set(table.sample(place)))
    return []


def _distinct(table: Table, places: list[int]) -> dict[int, pd.DatetimeIndex]:
    """Each column's dates. Beside counts, a column with few gives way to a regular series."""
    days = {i: gaps.distinct(_days(table, i)) for i in places}
    fuller = {i: its for i, its in days.items() if len(its) >= max(map(len, days.values())) / 2}
    regular = all(gaps.are_weeks(its) or gaps.mostly_apart(its, 1) for its in fuller.values())
    return fuller if regular and table.places("confirmed") and not table.places("id") else days


def _by_number(table: Table, weeks: list[int], year: list[int]) -> list[int]:
    """Among columns of `weeks`: one like 202109, or like 20210301, or like 9 beside a `year`."""
    for i in weeks:
        if _mostly(table, i, partial(dates.week_in, header=table.header[i])):
            return [i]
    if days := [i for i in weeks if _mostly(table, i, partial(values.to_date, dayfirst=True))]:
        return _week_ends(table, days)
    return [_joined(table, "{} W{}", year + weeks[:1])] if year and weeks else []


def _mostly(table: Table, place: int, test: Callable[[Any], Any]) -> bool:
    """Whether most of a column's filled cells pass the test."""
    cells = [
        cell for cell in set(table.sample(place)) if plain(cell).casefold() not in values.BLANK
    ]
    return sum(bool(test(cell)) for cell in cells) > len(cells) / 2


def _first_with(table: Table, kind: str) -> list[int]:
    """The first column with a word of this kind in its header, unless it holds weeks."""
    having = [
        i for i, name in enumerate(table.header) if has_word(name, kind) and headers.is_label(name)
    ]
    return [i for i in having if not has_word(table.header[i], "week")][:1]


def _days(table: Table, place: int) -> pd.DatetimeIndex:
    """A column's dates, for a first look: whichever order of day and month it allows."""
    for dayfirst in (True, False):
        with suppress(InputError), collected():
            return dates.of_column(table.cells[place], "", dayfirst)
    return pd.DatetimeIndex([None] * len(table.cells))


def _week_ends(table: Table, places: list[int]) -> list[int]:
    """Of a week's first day and its last, the last."""
    places = [i for i in places if not _mostly(table, i, dates.week_in)] or places
    if len(places) == 2:
        apart = (_days(table, places[1]) - _days(table, places[0])).days
        if np.mean(apart == 6) > 0.5:
            return places[1:]
    return places


def _joined(table: Table, form: str, places: list[int]) -> int:
    """Add a column that writes the numbers in these `places` as one date, and give its place."""

    def part(cell: Any) -> str:
        number = values.to_count(cell)  # "2021.0" and "2,021" are 2021
        if number and number > 0:
            return plain(number)
        return re.sub(r"^\D+(?=\d)", "", plain(cell))  # "Minggu 3" is 3

    parts = [values.each(table.cells[i], part) for i in places]
    written = [
        form.format(*row) if all(row) else " ".join(row).strip() for row in zip(*parts, strict=True)
    ]
    return table.add(" and ".join(table.names(places)), np.array(written, object))
