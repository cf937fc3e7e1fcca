"""A user's file, read once: its dated rows, and from them the cases of any of its regions."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wabah.cases.reader import doubts, forms, gaps, groups, headers, parts, roles, series, shapes
from wabah.cases.reader.headers import Columns
from wabah.cases.reader.regions import Region
from wabah.cases.reader.rows import Dated, Only
from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import collected
from wabah.core.rules import to_day
from wabah.reporting import marks

Day = str | date | None
Window = tuple[pd.Timestamp | None, pd.Timestamp | None]  # the first day and the last


@dataclass(frozen=True)
class Reading:
    """A region's `cases`, whether the file has each column `daily`, and the `lines` counted."""

    cases: pd.DataFrame
    daily: dict[str, bool]
    lines: set[int]


class CaseFile:
    """The options are those of `read_cases`."""

    def __init__(
        self,
        path: Any,
        columns: Columns | None = None,
        sheet: str | int | None = None,
        dayfirst: bool | None = None,
        cumulative: bool | None = None,
        only: Only | None = None,
    ) -> None:
        columns = {} if columns is None else columns
        only = {} if only is None else only
        _check_options(columns, only, dayfirst=dayfirst, cumulative=cumulative)
        self.path = Path(path).expanduser()
        with self._named():
            table = shapes.load(self.path, columns, sheet)
            table.only = list(map(table.place, only))
            self.table = table = roles.assign(table, cumulative)
            self._both_forms = roles.has_both_forms(table)
            self._rows = rows = Dated(table, dayfirst, only)
        self.regions, self.headers = rows.regions, rows.headers
        self.due = gaps.last_day(rows.days)  # by which every region should have reported
        [self.date_header] = table.names(table.found["date"])
        self._cumulative = True if marks.COLUMN in table.found else cumulative

    @contextmanager
    def _named(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.path.name}: {error}") from None

    def read(self, region: str | None, start: Day = None, end: Day = None) -> Reading:
        """The cases of the region with this name."""
        with self._named():
            return self.of(*self.regions.choose(region), window(start, end))

    def of(self, name: str | None, regions: list[Region], days: Window) -> Reading:
        """The cases of `regions`, added up. A fault outside these `days` stops nothing."""
        cases, form = self._sum(regions, days, self._cumulative)
        people = [self._rows.population(region) for region in regions]
        population = sum(filter(None, people)) if all(people) else None
        cases.attrs = {"region": name, "population": population} | cases.attrs
        doubts.tell_of_faults(cases)
        read = form["confirmed"]
        if read.odds < (forms.LIKELY if read.daily else forms.CERTAIN):
            other = cases
            with suppress(InputError), collected():
                other, _ = self._sum(regions, days, cumulative=read.daily)
            doubts.of_the_form(cases, other, self.headers["confirmed"], read)
        if len(regions) > 1 or "group" in self.table.found or self.regions.summed_by(regions[0]):
            by_part = self._rows.by_part(regions)[cases.index[0] : cases.index[-1]]
            if not by_part.empty:
                doubts.of_the_parts(cases, parts.lacking(by_part, read.daily), self.due)
        rows = np.concatenate([region.rows for region in regions])
        waiting = pd.Series(self._rows.waiting[rows], self._rows.dates[rows])
        doubts.of_the_pending(cases, waiting, self.due)
        lines = self._rows.lines(regions, cases.index[~marks.marked(cases, marks.FILLED)])
        return Reading(marks.with_column(cases), {role: form[role].daily for role in form}, lines)

    def _sum(self, regions: list[Region], days: Window, cumulative: bool | None) -> series.Mended:
        each = (self._totals(region, days, cumulative) for region in regions)
        frames, form = zip(*each, strict=True)
        return frames[0] if len(frames) == 1 else series.added_up(frames), form[0]

    def _totals(self, region: Region, limits: Window, cumulative: bool | None) -> series.Mended:
        rows, every_day = self._rows.counted_in([region]), self._rows.days
        days, first, last = self._rows.dates[rows], limits[0], limits[1] or every_day[-1]
        kept = days <= last
        inside = kept & (days >= (first or days.min()))
        if not inside.any():
            span = f"{days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}"
            raise InputError(f"The window is empty. Widen start and end; the data run from {span}.")
        whole = every_day[every_day <= last]
        if self.table.shape == shapes.CASES:
            step = "7D" if gaps.are_weeks(whole) and whole.day_name().nunique() == 1 else "D"
            every = pd.date_range(days.min(), min(last, every_day[-1]), freq=step)
            new = days[kept].value_counts().reindex(every, fill_value=0).to_frame("confirmed")
            return series.mend(new.astype(float), series.Context(self.headers, False, every), first)
        file = series.Context(self.headers, cumulative, whole, self._rows.forms, self._both_forms)
        counts = pd.DataFrame(index=days[kept])
        for role in self.headers:
            with file.trying(role):
                counts[role] = self._rows.numbers(rows[kept], role, inside[kept])
        if "group" in self.table.found:
            counts = groups.added_up(counts, self._rows.cells(rows[kept], "group"))
            for role in counts:
                said = forms.said_by(self.headers[role], file.both_forms)
                daily = file.forms[role].daily if said is None else said
                if not daily if cumulative is None else cumulative:
                    totals = parts.carried(self._rows.by_part([region], role)[:last]).sum(axis=1)
                    counts.update(totals.rename(role)[counts[role].notna()])
        return series.mend(counts, file, first)


def window(start: Day, end: Day) -> Window:
    """`start` and `end`, checked."""

    def parsed(name: str, day: Day) -> pd.Timestamp | None:
        with suppress(ValueError):
            return None if day is None else pd.Timestamp(to_day(day))
        raise InputError(f"{name} is {day!r}. Give a date, as in {typed(name, '2020-05-10')}.")

    first, last = parsed("start", start), parsed("end", end)
    if first and last and first > last:
        raise InputError("start is after end, so the window is empty. Swap them.")
    return first, last


def _check_options(columns: Columns, only: Only, **switches: bool | None) -> None:
    if not isinstance(only, Mapping):
        raise InputError("only must be a mapping, such as {'Diagnosa': 'DBD'}.")
    if not isinstance(columns, Mapping):
        raise InputError("columns must be a mapping, such as {'confirmed': 'Positif'}.")
    for role, name in columns.items():
        if role not in headers.WORDS or not isinstance(name, str | None):
            roles = ", ".join(headers.WORDS)
            raise InputError(f"columns has {role!r}: {name!r}. Map one of {roles} to a header.")
    for name, value in switches.items():
        if not isinstance(value, bool | None):
            raise InputError(f"{name} is {value!r}. Give True or False, or leave it out.")
