"""The dated rows of a table, and the numbers in them: of one series, or of each part of a sum."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from wabah.cases.reader import shapes, values
from wabah.cases.reader.forms import Form, shown_by
from wabah.cases.reader.headers import COUNTS
from wabah.cases.reader.regions import Region, Regions
from wabah.core.errors import InputError
from wabah.reporting import marks

MOST_SERIES, MOST_ROWS = 30, 200  # that are looked at to learn the form of a file's counts


@dataclass(frozen=True)
class Dated:
    """The `dates` and `regions` of the `table`'s rows, and the `days` that have any row at all.

    A row that is not `counted` is a part of another row, which `is_sum`; or else it is
    `waiting` for its result, with that chance of being a case.
    """

    table: shapes.Table
    dates: pd.DatetimeIndex
    counted: np.ndarray
    is_sum: np.ndarray
    waiting: np.ndarray
    regions: Regions
    days: pd.DatetimeIndex

    @cached_property
    def headers(self) -> dict[str, str]:
        """The header of each count."""
        found = self.table.found
        roles = (role for role in (*COUNTS, marks.COLUMN) if role in found)
        return {role: self.table.header[found[role][0]] for role in roles}

    def counted_in(self, regions: list[Region]) -> np.ndarray:
        """The rows that are counted for these regions."""
        return np.concatenate([region.rows[self.counted[region.rows]] for region in regions])

    def cells(self, rows: np.ndarray, role: str) -> pd.DataFrame:
        """The columns that have this role, in these rows."""
        return self.table.cells.iloc[rows][self.table.places(role)]

    def numbers(self, rows: np.ndarray, role: str, checked: np.ndarray | bool = False) -> pd.Series:
        """One count, by date. Only a row that is `checked` can be a fault."""
        cells, checked = self.cells(rows, role).iloc[:, 0], np.broadcast_to(checked, len(rows))
        counts = values.to_checked_counts(cells, self.headers[role], checked)
        return pd.Series(counts, self.dates[rows])

    @cached_property
    def forms(self) -> dict[str, Form]:
        """The form that each count shows in the file as a whole: in its longest series."""
        keys = self.table.cells[self.table.places("region", "group")].assign(file=0)
        series = keys.groupby(list(keys), sort=False).indices.values()
        longest = sorted(series, key=len, reverse=True)[:MOST_SERIES]
        latest = [rows[np.unique(self.dates[rows], return_index=True)[1]] for rows in longest]
        found = {}
        for role, header in self.headers.items():
            columns = []
            for rows in latest:
                with suppress(InputError):
                    columns.append(self.numbers(rows[-MOST_ROWS:], role))
            nihil = self.table.words(self.table.found[role][0]).str.casefold().isin(values.NIHIL)
            to_zero = any(((its == 0) & (its.diff() < 0)).any() for its in columns)
            found[role] = Form(True) if to_zero and nihil.any() else shown_by(columns, header)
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
        cells = self.cells(self.counted_in([region]), "population").to_numpy().ravel()
        given = set(values.numbers(pd.Series(pd.unique(cells), dtype=object)))
        return int(given.pop()) if len(given) == 1 else None
