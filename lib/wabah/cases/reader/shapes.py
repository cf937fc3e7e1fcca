"""From a file to one long table: a row for each place and date, whatever shape the file has."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from wabah.cases.reader import dates, files, headers, values
from wabah.cases.reader.headers import COUNTS, Columns, plain
from wabah.core.advice import typed
from wabah.core.errors import InputError, nearest
from wabah.core.notes import quoted, tell

HEADER_WITHIN = 100  # rows of titles and notes
FEWEST_ACROSS = 3  # dates in a header
SAMPLE = 400  # rows that are looked at to learn what the columns hold
DAYS, WEEKS, CASES = "one row a date", "one row a week", "one row a case"
ACROSS, BESIDE = "dates across the header", "a column for each region"
# A week with no year, across the header. M1 or a bare 1 could be a month.
NUMBERED_WEEK = re.compile(r"(?i)(mmwr|epi)?[\W_]*(w|wk|week|mg|minggu|pekan)( ke)?[\W_]*\d\d?")

Header = tuple[tuple[int, ...], int, list[str]]  # its score, its line and its cells


@dataclass
class Table:
    """The `cells`, by line number and place in the `header`; and the places `found` for each role.

    `columns` is what the user, or the table's shape, says of the roles.
    """

    header: list[str]
    cells: pd.DataFrame
    columns: Columns
    shape: str = DAYS
    found: dict[str, list[int]] = field(default_factory=dict)
    sheet: str | None = None
    size: int = 0  # the rows below the header, as the file has them
    only: list[int] = field(default_factory=list)  # the columns by which the user chose rows

    def add(self, name: str, cells: Any) -> int:
        """Add a column, and give its place."""
        self.cells[len(self.header)] = cells
        self.header.append(name)
        return len(self.header) - 1

    def places(self, *roles: str) -> list[int]:
        """The columns that have any of these roles."""
        return [place for role in roles for place in self.found.get(role, [])]

    def names(self, places: list[int]) -> list[str]:
        """The headers of these columns."""
        return [self.header[place] for place in places]

    def unused(self) -> list[int]:
        """The columns that have no role."""
        used = self.places(*self.found)
        return [place for place in self.cells if place not in used]

    def sample(self, place: int) -> pd.Series:
        """Some cells from the whole length of a column."""
        return self.cells[place].iloc[:: max(len(self.cells) // SAMPLE, 1)]

    def repeats(self, places: list[int], days: pd.DatetimeIndex | None = None) -> int:
        """How many rows are like an earlier one in these columns. With `days`, on the same day."""
        keys = [self.cells[place].to_numpy() for place in places]
        if days is not None:
            keys = [key[days.notna()] for key in (days.asi8, *keys)]
        return len(keys[0]) - len(set(zip(*keys, strict=True)))

    def place(self, name: str) -> int:
        """The column that a user has named."""
        for place, header in enumerate(self.header):
            if header.casefold() == plain(name).casefold():
                return place
        raise InputError(f"No column is called {name!r}. Nearest: {nearest(name, self.header)}.")

    def words(self, place: int) -> pd.Series:
        """A column as text."""
        texts = values.each(self.cells[place], lambda cell: normalize("NFKC", plain(cell)))
        return pd.Series(texts, self.cells.index, object)

    def flag(self, role: str, name: str | None) -> str:
        """How a user gives a column this role, and keeps those that they have named."""
        named = {} if self.shape in (ACROSS, BESIDE) else self.columns
        return typed("columns", {**named, role: name})


def load(path: Path, columns: Columns, sheet: str | int | None) -> Table:
    """Find the table in the file."""
    views, workbook = files.open_table(path, hidden=sheet is not None)
    top = cache(lambda name: _find_header(views[name](), columns))
    if workbook and not any(top(name)[0][:1] > (0,) for name in views):
        views, _ = files.open_table(path, hidden=True)
    names = _sheets(list(views), top, sheet) if workbook else list(views)
    clear = (name for name in names if top(name)[0][:2] == (2, 2))
    best = next(clear, None) or max(names, key=lambda name: top(name)[0])
    _, line, written = top(best)
    header = [name or f"column {i + 1}" for i, name in enumerate(written)]
    cells = _below(views[best](), line, len(header))
    table, across = Table(header, cells, columns), _date_places(header)
    if len(across) >= FEWEST_ACROSS and "date" not in headers.candidates(header, columns):
        table = _melted(header, cells, across, columns)
    return replace(table, sheet=best if workbook else None, size=len(cells))


def _date_places(cells: Sequence[Any]) -> list[int]:
    return [
        i
        for i, cell in enumerate(cells)
        if dates.is_plainly_one(cell) or NUMBERED_WEEK.fullmatch(str(cell))
    ]


def _filled(rows: files.Rows) -> files.Rows:
    with suppress(InputError):  # a quotation mark may be open only under the wrong separator
        yield from (row for row in rows if any(map(plain, row[1])))


def _find_header(rows: files.Rows, columns: Columns) -> Header:
    """The row near the top that looks most like a header."""
    best: Header = (), 0, []
    for (line, row), (_, below) in islice(pairwise(chain(_filled(rows), [(0, ())])), HEADER_WITHIN):
        cells = [plain(cell) for cell in row]
        wide = any(cells[1:]) and (len(cells) == 2 or sum(map(bool, cells)) > 1)
        score = (*headers.likeness(cells if wide else [], columns), wide)
        if not wide and headers.role_of(cells[0]) == ("date", True):
            score = 1, 1, 0, False  # a list of cases may be one column of dates
        elif score[0] == 1 and best[0][:1] == (1,) and cells[0].isdigit():
            continue  # a numbered row of data, even if a cell says "positive"
        elif score[0] < 2 and (dated := len(_date_places(cells))):
            several_below = len(_date_places(below)) >= FEWEST_ACROSS
            if best[0][:2] == (2, 2) or (best[0] and several_below and dated >= FEWEST_ACROSS):
                break  # the data have begun
            # Dates across the header; or else a row of data, even if a cell says "positive".
            across = best[0][:1] < (1,) and dated >= FEWEST_ACROSS and not several_below
            score = (2, 0, 0, True) if across else (0, 0, 0, wide)
        if score > best[0]:
            best = score, line, cells
        if best[0][:1] == (2,) and len(cells) > 100:
            break  # under a header of dates, the rest are long rows of counts
    return best


def _sheets(names: list[str], top: Callable[[str], Header], sheet: str | int | None) -> list[str]:
    """The `sheet` that was asked for, or else those that may hold the cases."""
    if sheet is None:
        tops = {name: top(name) for name in names}
        best = max((score for score, _, _ in tops.values()), default=())
        fits = [n for n in names if tops[n][0][:1] == (2,) or (any(best) and tops[n][0] == best)]
        dated = [n for n in names if n not in fits and tops[n][0][:1] == (1,)]
        for name in filter(headers.may_count, dated):  # a plain count, on a sheet that comes first
            plain_count = any(map(headers.only_says_count, filter(None, tops[name][2])))
            if plain_count and names.index(name) < names.index(fits[-1]):
                fits.insert(0, name)
        if len(fits) > 1:
            raise InputError(
                f"Several sheets could hold the cases: {quoted(fits, 12)}. Choose one, as with "
                f"{typed('sheet', fits[0])}."
            )
        if dated:
            flag = typed("sheet", dated[0])
            tell(f"The sheets {quoted(dated)} were left out. For one, add {flag}.")
        return fits or names
    fits = [name for name in names if name.casefold() == str(sheet).casefold()]
    fits = fits or [name for i, name in enumerate(names) if str(i) == str(sheet)]
    if not fits:
        raise InputError(f"No sheet is called {sheet!r}. Nearest: {nearest(str(sheet), names)}.")
    return fits[:1]


def _below(rows: files.Rows, header_line: int, width: int) -> pd.DataFrame:
    """The rows below the header, each as wide as it."""
    lines: list[int] = []
    cells: list[Any] = []
    for line, row in rows:
        if line <= header_line or not (any(row) or 0 in row):
            continue
        if len(row) != width:
            days = (values.to_date(cell, order) for cell in row[:width] for order in (True, False))
            if any(map(plain, row[width:])) and any(days):
                raise InputError(
                    f"Line {line} has more cells than the header. Put quotation marks around "
                    'numbers such as "1,810", or give every column a header.'
                )
            row = [*row, *[""] * width][:width]
        lines.append(line)
        cells += row
        if len(cells) > files.MAX_CELLS:
            raise InputError(f"It has over 50 million cells. {files.SMALLER}")
    grid = np.fromiter(cells, object, len(cells)).reshape(len(lines), width)
    return pd.DataFrame(grid, np.array(lines, int), dtype=object, copy=False)


def _melted(header: list[str], cells: pd.DataFrame, across: list[int], columns: Columns) -> Table:
    """A row for each cell under a date."""
    tell("The dates run across the header. The numbers under them were taken as confirmed cases.")
    rest = [i for i in cells if i not in across]
    names = [header[i] for i in rest]
    named = {name.casefold() for name in columns.values() if name}
    free = [name for name in names if name.casefold() not in named]
    dated_by = "header"
    if week := NUMBERED_WEEK.fullmatch(header[across[0]]):  # then a column must give the year
        dated_by = "epiweek" if week[1] else "week"
        numbers = [int(re.sub(r"\D", "", header[i])) for i in across]
        if sorted(numbers) not in (numbers, numbers[::-1]):
            raise InputError("The weeks across the header start again. Write each like 2025W1.")
        free = [name for name in header[: across[0]] if name in free and not headers.is_label(name)]
    columns = {**columns, **dict.fromkeys(COUNTS), "date": dated_by, "confirmed": "counts"}
    if free and "region" not in columns and "region" not in headers.candidates(names, {}):
        columns["region"] = free[0]
    cells = cells[(cells[across] != "").any(axis=1)]
    return stacked(Table(header, cells, columns), ACROSS, across, dated_by, rest)


def stacked(table: Table, shape: str, across: list[int], name: str, kept: list[int]) -> Table:
    """A row for each cell of the columns `across`, with those `kept`, and its header as `name`."""
    cells = table.cells
    labels = cells.loc[cells.index.repeat(len(across)), kept].set_axis(range(len(kept)), axis=1)
    long = replace(table, header=table.names(kept), cells=labels, shape=shape)
    long.add(name, np.tile(np.array(table.names(across), object), len(cells)))
    long.add("counts", cells[across].to_numpy().ravel())
    return long
