"""A user's file, read once: its dated rows, and from them the cases of any of its regions."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wabah.cases.reader import doubts, forms, gaps, groups, headers, roles, series, shapes, values
from wabah.cases.reader.headers import COUNTS, Columns
from wabah.cases.reader.regions import Region
from wabah.cases.reader.rows import keep_those_that_count
from wabah.cases.reader.spare import Spare
from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import collected
from wabah.core.rules import to_day
from wabah.reporting import marks

Day = str | date | None
LOOKED_AT = 30, 200  # regions, and rows of each, that show whether a file holds daily counts


@dataclass(frozen=True)
class Reading:
    """A region's `cases`, and for each of their columns whether the file has it `daily`."""

    cases: pd.DataFrame
    daily: dict[str, bool]


class CaseFile:
    """The options are those of `read_cases`."""

    def __init__(
        self,
        path: Any,
        columns: Columns | None = None,
        sheet: str | int | None = None,
        dayfirst: bool | None = None,
        cumulative: bool | None = None,
    ) -> None:
        columns = {} if columns is None else columns
        _check_options(columns, dayfirst=dayfirst, cumulative=cumulative)
        self.path = Path(path).expanduser()
        with self._named():
            self.table = table = shapes.load(self.path, columns, sheet)
            roles.assign(table, cumulative)
            dated = keep_those_that_count(table, dayfirst)
        self._cells, self._dates, self._days = table.cells, dated.dates, dated.days
        self.regions, self.last_day = dated.regions, dated.days[-1]
        self.due = gaps.last_day(dated.days)  # by which every region should have reported
        [self.date_header] = table.names(table.found["date"])
        numbers = (role for role in (*COUNTS, marks.COLUMN) if role in table.found)
        self._places = {role: table.found[role][0] for role in numbers}
        self.headers = {role: table.header[i] for role, i in self._places.items()}
        self._cumulative = True if marks.COLUMN in table.found else cumulative

    @contextmanager
    def _named(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.path.name}: {error}") from None

    @cached_property
    def _elsewhere(self) -> dict[str, bool | None]:
        """For each plain header, whether its counts are daily in the file's regions as a whole."""
        plain_roles = [role for role, h in self.headers.items() if headers.is_daily(h) is None]
        if self._cumulative is not None or not plain_roles:
            return {}
        most_regions, most_rows = LOOKED_AT
        some = []
        for region in sorted(self.regions.all, key=lambda r: -len(r.rows))[:most_regions]:
            rows = region.rows[self._dates[region.rows].argsort(kind="stable")][-most_rows:]
            with suppress(InputError), collected():
                some.append(self._counts(rows, np.zeros(len(rows), bool), Spare()))
        return {
            role: forms.by_many([counts[role].to_numpy() for counts in some if role in counts])
            for role in plain_roles
        }

    def read(self, region: str | None, start: Day = None, end: Day = None) -> Reading:
        """The cases of the region with this name."""
        with self._named():
            return self.of(*self.regions.choose(region), start, end)

    def of(
        self, name: str | None, parts: list[Region], start: Day = None, end: Day = None
    ) -> Reading:
        """The cases of `parts`, added up. A fault outside `start` and `end` stops nothing."""
        first, last = window(start, end)
        frames, daily = zip(*(self._totals(part.rows, first, last) for part in parts), strict=True)
        cases = frames[0] if len(frames) == 1 else series.added_up(frames)
        people = [self._population(part.rows) for part in parts]
        population = sum(filter(None, people)) if all(people) else None
        cases.attrs = {"region": name, "population": population} | cases.attrs
        doubts.tell(cases)
        return Reading(marks.with_column(cases), daily[0])

    def _totals(
        self, rows: np.ndarray, first: pd.Timestamp | None, last: pd.Timestamp | None
    ) -> tuple[pd.DataFrame, dict[str, bool]]:
        days = self._dates[rows]
        inside = (days >= (first or days.min())) & (days <= (last or days.max()))
        if not inside.any():
            span = f"{days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}"
            raise InputError(f"The window is empty. Widen start and end; the data run from {span}.")
        kept = days <= (last or days.max())
        whole = self._days[self._days <= (last or self.last_day)]
        if self.table.shape == shapes.CASES:
            step = "7D" if gaps.are_weeks(whole) and whole.day_name().nunique() == 1 else "D"
            every = pd.date_range(days.min(), min(last or self.last_day, self.last_day), freq=step)
            counts = days[kept].value_counts().reindex(every, fill_value=0).astype(float)
            return series.mend(counts.to_frame("confirmed"), self.headers, False, start=first)
        spare = Spare()
        counts = self._counts(rows[kept], inside[kept], spare)
        file = series.File(self._elsewhere, whole)
        return series.mend(counts, self.headers, self._cumulative, first, file, spare)

    def _counts(self, rows: np.ndarray, checked: np.ndarray, spare: Spare) -> pd.DataFrame:
        """The numbers in these rows by date, with any groups added up."""
        cells, days = self._cells.iloc[rows], self._dates[rows]
        read = {}
        for role, place in self._places.items():
            with spare.trying(role):
                read[role] = values.to_checked_counts(cells[place], self.headers[role], checked)
        counts = pd.DataFrame(read, days)
        labels = self.table.places("group")
        return groups.added_up(counts, cells[labels]) if labels else counts

    def _population(self, rows: np.ndarray) -> int | None:
        """The population, if a column gives one and the same throughout."""
        cells = self._cells[self.table.places("population")].iloc[rows].to_numpy().ravel()
        given = set(values.numbers(pd.Series(pd.unique(cells), dtype=object)))
        return int(given.pop()) if len(given) == 1 else None


def window(start: Day, end: Day) -> tuple[pd.Timestamp | None, pd.Timestamp | None]:
    """`start` and `end`, checked."""

    def parsed(name: str, day: Day) -> pd.Timestamp | None:
        with suppress(ValueError):
            return None if day is None else pd.Timestamp(to_day(day))
        raise InputError(f"{name} is {day!r}. Give a date, as in {typed(name, '2020-05-10')}.")

    first, last = parsed("start", start), parsed("end", end)
    if first and last and first > last:
        raise InputError("start is after end, so the window is empty. Swap them.")
    return first, last


def _check_options(columns: Columns, **switches: bool | None) -> None:
    if not isinstance(columns, Mapping):
        raise InputError("columns must be a mapping, such as {'confirmed': 'Positif'}.")
    for role, name in columns.items():
        if role not in headers.WORDS or not isinstance(name, str | None):
            roles = ", ".join(headers.WORDS)
            raise InputError(f"columns has {role!r}: {name!r}. Map one of {roles} to a header.")
    for name, value in switches.items():
        if not isinstance(value, bool | None):
            raise InputError(f"{name} is {value!r}. Give True or False, or leave it out.")
