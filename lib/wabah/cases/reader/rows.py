"""The rows of a table that count: their dates, their regions and the numbers in them."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from wabah.cases.reader import dates, gaps, groups, line_lists, shapes, values
from wabah.cases.reader.forms import SEVEN_DAYS, Form, shown_by
from wabah.cases.reader.headers import COUNTS, has_word, plain
from wabah.cases.reader.regions import Region, Regions
from wabah.cases.reader.shapes import Table
from wabah.core.errors import InputError, nearest
from wabah.core.notes import few, like_more, quoted, tell
from wabah.reporting import marks
from wabah.reporting.reports import WEEK

SUMS = re.compile(r"(?i)(grand )?(total|jumlah)\W*")
OF_A_WEEK = re.compile(rf"{SEVEN_DAYS.pattern}|weekly|mingguan|se(minggu|pekan)")
MOST_SERIES, MOST_ROWS = 30, 200  # that are looked at to learn the form of a file's counts

Only = Mapping[str, str | Sequence[str]]


class Dated:
    """The `dates` and `regions` of the `table`'s rows, and the `days` that have any row at all.

    The table is cut down to the rows that count, and to the columns that have a role. A row that is
    not `counted` is a part of another row, which `is_sum`; or else it is `waiting` for its result,
    with that chance of being a case. `headers` has the header of each count.
    """

    def __init__(self, table: Table, dayfirst: bool | None, only: Only) -> None:
        chosen = _chosen(table, only)
        if table.shape != shapes.CASES:
            table.cells = table.cells[chosen]
        [place] = table.found["date"]
        days = dates.of_column(table.cells[place], table.header[place], dayfirst)
        if table.shape == shapes.CASES:
            counted, waiting = line_lists.cases(table, days, chosen)
            keys = [table.words(i).str.casefold().to_numpy() for i in table.places("region")]
            has_cases = pd.Series(counted).groupby(keys or 0 * counted).transform("any").to_numpy()
            kept, is_sum = counted | (has_cases & (waiting > 0)), ~counted
            kinds = []
        else:
            if days.hasnans:
                _account_for(table, table.cells[days.isna()], int(days.notna().sum()))
            dates.refuse_far_apart(days)
            _keep_each_seventh(table, days)
            days = _so_far(table, days)
            kept, waiting = days.notna(), np.zeros(len(days))
            kinds = groups.other_series(table, days)
            counted, is_sum = groups.to_add_up(table, days, kinds)
        if not kept.any():
            raise InputError("It has no dated rows below the header. Add a row for each day.")
        days = dates.ending_weeks(days, table.header[place], bool(table.columns.get("week_start")))
        if places := table.places("region") + kinds:
            table.found["region"] = places
        table.cells = table.cells.loc[kept, sorted(set(table.places(*table.found)))]
        self.table, self.dates, self.days = table, days[kept], gaps.distinct(days)
        self.counted, self.is_sum, self.waiting = counted[kept], is_sum[kept], waiting[kept]
        roles = (role for role in (*COUNTS, marks.COLUMN) if role in table.found)
        self.headers = {role: table.header[table.found[role][0]] for role in roles}
        counts = values.lenient(table.cells[table.found["confirmed"][0]]) * self.counted
        by_date = pd.Series(counts, self.dates)
        self.regions = Regions(table.cells[places], table.names(places), len(kinds), by_date)

    def counted_in(self, regions: list[Region]) -> np.ndarray:
        """The rows that are counted for these regions."""
        return np.concatenate([region.rows[self.counted[region.rows]] for region in regions])

    def cells(self, rows: np.ndarray, role: str) -> pd.DataFrame:
        """The columns that have this role, in these rows."""
        return self.table.cells.iloc[rows][self.table.places(role)]

    def numbers(self, rows: np.ndarray, role: str, checked: np.ndarray | bool = False) -> pd.Series:
        """One count, by date. Only a row that is `checked` can be a fault."""
        cells = self.table.cells[self.table.found[role][0]].iloc[rows]
        return values.to_counts(cells, self.headers[role], checked).set_axis(self.dates[rows])

    @cached_property
    def forms(self) -> dict[str, Form]:
        """The form that each count shows in the file as a whole: in its longest series."""
        series: Any = [np.arange(len(self.dates))]
        if places := self.table.places("region", "group"):
            series = self.table.cells.groupby(places, sort=False).indices.values()
        longest = sorted(series, key=len, reverse=True)[:MOST_SERIES]
        latest = [rows[np.unique(self.dates[rows], return_index=True)[1]] for rows in longest]
        found = {}
        for role, header in self.headers.items():
            columns = []
            for rows in latest:
                with suppress(InputError):
                    columns.append(self.numbers(rows[-MOST_ROWS:], role))
            to_zero = any(0 in its.to_numpy()[1:][np.diff(its) < 0] for its in columns)
            cells = self.table.cells[self.table.found[role][0]].unique() if to_zero else []
            nihil = any(plain(cell).casefold() in values.NIHIL for cell in cells)
            found[role] = Form(True) if nihil else shown_by(columns, header)
        return found

    def by_part(self, regions: list[Region], role: str = "confirmed") -> pd.DataFrame:
        """A count by date, with a column for each group of each region that is in the sum."""
        parts = (len(regions) == 1 and self.regions.summed_by(regions[0])) or regions
        rows = np.concatenate([region.rows for region in parts])
        labels = self.cells(rows, "group").astype(str)
        if len(parts) > 1:
            places = [self.regions.label(region) for region in parts]
            labels.insert(0, "region", np.repeat(places, [len(region.rows) for region in parts]))
        is_part = ~self.is_sum[rows]
        names = np.array(list(map(", ".join, labels.to_numpy())))[is_part]
        counts = self.numbers(rows[is_part], role)
        each = counts.groupby([counts.index, names])
        table = (each.sum() if self.table.shape == shapes.CASES else each.first()).unstack()
        # Where the file's own sum is more than its parts, it holds those that they lack.
        added = self.numbers(self.counted_in(regions), role)
        beyond = added.groupby(level=0).sum() - counts.groupby(level=0).sum()
        return table[beyond[table.index] == 0].dropna(how="all")

    def lines(self, regions: list[Region], days: pd.Index) -> set[int]:
        """The lines of the file that give these regions a count on one of these `days`."""
        rows = self.counted_in(regions)
        counts = self.numbers(rows, "confirmed")
        return set(self.table.cells.index[rows[counts.notna() & counts.index.isin(days)]])

    def population(self, region: Region) -> int | None:
        """The population, if a column gives one and the same throughout."""
        rows, places = self.counted_in([region]), self.table.places("population")
        given = {n for i in places for n in values.numbers(self.table.cells[i].iloc[rows].unique())}
        return int(given.pop()) if len(given) == 1 else None


def _chosen(table: Table, only: Only) -> np.ndarray:
    """The rows that have, under each header in `only`, one of its words."""
    chosen = np.ones(len(table.cells), bool)
    for name, wanted in only.items():
        words = table.words(table.place(name))
        folded, matches = words.str.casefold(), np.zeros(len(words), bool)
        for word in map(plain, wanted if is_list_like(wanted) else [wanted]):
            if not (has_it := folded == word.casefold()).any():
                offered = nearest(word, words.unique())
                raise InputError(f"No row has {word!r} under {name!r}. Nearest: {offered}.")
            matches |= has_it.to_numpy()
        chosen &= matches
    if only and not chosen.any():
        raise InputError(f"No row fits what was asked of {quoted(list(only))}. Ask for less.")
    return chosen


def _keep_each_seventh(table: Table, days: pd.DatetimeIndex) -> None:
    """Sums of seven days, given every day, count each case seven times."""
    for place in table.places(*COUNTS[:3]):
        name = table.header[place]
        if not OF_A_WEEK.search(name) or has_word(name, "running", "other"):
            continue
        given = gaps.distinct(days[values.lenient(table.cells[place]) > 0])
        if gaps.mostly_apart(given, 1):
            last = days[table.words(place).to_numpy() != ""].max()
            table.cells[place] = table.cells[place].where((last - days).days % WEEK == 0, "")
            tell(
                f"{name!r} speaks of a week, but the rows are a day apart, so only every seventh "
                "was counted. If each row is one day's cases, call the column 'new cases'."
            )


def _so_far(table: Table, days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Without the dates after the last count, which a form has ready for the weeks to come."""
    [place] = table.found["confirmed"]
    counts = values.lenient(table.cells[place])
    if not np.isnan(counts).any():
        return days
    words = table.words(place).str.casefold()
    blank = words.isin(values.BLANK)
    if table.shape in (shapes.ACROSS, shapes.BESIDE):  # the sum of blank cells is 0
        blank |= (counts == 0) & days.isin(days[blank])
    to_come = days > days[~blank].max()
    if to_come.any():
        first = days[to_come].min()
        tell(f"The rows from {first:%Y-%m-%d} on have no count yet, and were left out.")
    [dated_by] = table.names(table.found["date"])
    no_row = (words == "") & (table.shape == shapes.ACROSS and has_word(dated_by, "week"))
    return days.where(~to_come & ~no_row)  # a blank under a week's number may be a 0 left out


def _account_for(table: Table, undated: pd.DataFrame, dated: int) -> None:
    """Refuse, or tell of, any row that has counts and no date."""
    [place] = table.found["date"]
    undated = undated[sorted(set(table.places(*table.found)))]
    counting = table.places(*COUNTS)
    bad = []
    for line, row in zip(undated.index, undated.map(plain).to_dict("records"), strict=True):
        text, counts = row[place], [row[i] for i in counting]
        if any(map(SUMS.fullmatch, row.values())):
            tell(f"Line {line}, a row of sums, was left out.")
        elif re.fullmatch(r"\d[\d\W]*", text) or any(re.fullmatch(r"[\d., ]+", c) for c in counts):
            bad.append(f"Line {line} has {text[:40]!r} for a date")
        elif any(counts) and text in ("", table.header[place]) and counts != table.names(counting):
            raise InputError(f"Line {line} has words and no date. Give the table one header row.")
    fix = "Write it like 2020-05-10 or 10 Mei 2020, with the year."
    if bad and not few(len(bad), len(bad) + dated):
        raise InputError(f"{bad[0]}. {fix}")
    if bad:
        tell(f"{bad[0]}, and was left out{like_more(len(bad))}. {fix}")
