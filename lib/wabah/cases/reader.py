"""`read_cases`: find the table in a user's file, and one region's rows in the table."""

import os
import re
import warnings
from collections.abc import Mapping
from itertools import islice
from operator import itemgetter
from pathlib import Path

import pandas as pd

from wabah.cases import files, headers, series, values
from wabah.cases.headers import COUNTS, Columns, plain
from wabah.core.errors import InputError, nearest

HEADER_WITHIN = 100  # rows of titles and notes


def read_cases(
    path: str | os.PathLike[str],
    region: str | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    dayfirst: bool | None = None,
    cumulative: bool | None = None,
) -> pd.DataFrame:
    """Read one region's counts from a CSV, TSV or xlsx file, as one row a day.

    The frame has cumulative `confirmed` and, where the file has them, cumulative `recovered` and
    `deaths` and current `probable`. Its `attrs` hold the file's `region` and `population`, if any.

    `columns` maps those names, `date` and `region` to the file's headers; None leaves one out.
    `sheet` is a name or a position from 0. `dayfirst` and `cumulative` settle what the file does
    not. Bad input raises `InputError`; whatever had to be mended gives a warning.
    """
    columns = {} if columns is None else columns
    _check_options(columns, dayfirst=dayfirst, cumulative=cumulative)
    path = Path(path).expanduser()
    try:
        views, workbook = files.open_table(path)
        if workbook:
            views = _one_sheet(views, sheet, columns)
        view = max(views.values(), key=lambda view: _find_header(view(), columns)[0])
        _, line, header = _find_header(view(), columns)
        found = headers.choose(header, columns, cumulative)
        table = _body(view(), line, header, found)
        order = values.day_first(table[found["date"][0]].unique(), dayfirst)
        table, name = _region_rows(table, found.get("region", []), region)
        cases = _cases(table, header, found, order, cumulative)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    cases.attrs = {"region": name, "population": _population(table, found)}
    return cases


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


def _find_header(rows: files.Rows, columns: Columns) -> tuple[tuple[int, ...], int, list[str]]:
    """The row near the top that looks most like a header: its score, its line and its cells."""
    best: tuple[tuple[int, ...], int, list[str]] = (), 0, []
    for line, row in islice((r for r in rows if any(map(plain, r[1]))), HEADER_WITHIN):
        cells = [plain(cell) for cell in row]
        wide = sum(map(bool, cells)) > 1
        score = (*headers.likeness(cells if wide else [], columns), wide)
        if score > best[0]:
            best = score, line, cells
    return best


def _one_sheet(views: files.Views, sheet: str | int | None, columns: Columns) -> files.Views:
    names = list(views)
    if sheet is None:
        fits = [name for name in names if _find_header(views[name](), columns)[0][:1] == (2,)]
        if len(fits) > 1:
            listed = ", ".join(map(repr, fits))
            raise InputError(f"Several sheets hold cases: {listed}. Choose one with sheet.")
        return {name: views[name] for name in fits or names}
    fits = [name for name in names if name.casefold() == str(sheet).casefold()]
    fits = fits or [name for i, name in enumerate(names) if str(i) == str(sheet)]
    if not fits:
        raise InputError(f"No sheet is called {sheet!r}. Nearest: {nearest(str(sheet), names)}.")
    return {fits[0]: views[fits[0]]}


def _body(
    rows: files.Rows, header_line: int, header: list[str], found: dict[str, list[int]]
) -> pd.DataFrame:
    """The cells below the header in the columns that matter, indexed by line number."""
    places = sorted({i for indexes in found.values() for i in indexes})
    pick, width, lines, cells = itemgetter(*places), len(header), [], []
    for line, row in rows:
        if line <= header_line:
            continue
        if len(row) != width:
            dates = (values.to_date(cell, order) for cell in row[:width] for order in (True, False))
            if any(map(plain, row[width:])) and any(dates):
                raise InputError(
                    f"Line {line} has more cells than the header. Put quotation marks around "
                    'numbers such as "1,810", or give every column a header.'
                )
            row = [*row, *[""] * width]
        lines.append(line)
        cells.append(pick(row))
    return pd.DataFrame(cells, lines, places, dtype=object)


def _region_rows(
    table: pd.DataFrame, places: list[int], region: str | None
) -> tuple[pd.DataFrame, str | None]:
    """The rows of `region`, and its name as the file spells it. With no such column, all rows."""
    dated = table.drop(columns=places).ne("").sum(axis=1) > 1
    spellings: dict[str, str] = {}
    columns = []
    for place in places:
        names = {cell: plain(cell) for cell in table.loc[dated, place].unique()}
        spellings |= {name.casefold(): name for name in reversed(names.values()) if name}
        columns.append(table[place].map({cell: name.casefold() for cell, name in names.items()}))
    several = [column for column in columns if column[column != ""].nunique() > 1]
    if region is None and several:
        held = [spellings[name] for name in several[0].dropna().unique() if name]
        listed = ", ".join(map(repr, held[:5])) + (", ..." if len(held) > 5 else "")
        raise InputError(f"It holds {len(held)} regions ({listed}). Choose one with region.")
    if region is None or not spellings:
        return table, next(reversed(spellings.values()), None)
    wanted = plain(region).casefold()
    if wanted not in spellings:
        offered = nearest(plain(region), spellings.values())
        raise InputError(f"No region is called {region!r}. Nearest: {offered}.")
    if not several:
        return table, spellings[wanted]
    # The name may stand in several columns, as a country's does: the fewest rows are its own.
    column = min((c for c in columns if (c == wanted).any()), key=lambda c: (c == wanted).sum())
    if (nameless := dated & (column == "")).any():
        line = table.index[nameless][0]
        warnings.warn(f"Rows with no region were left out, the first at line {line}.", stacklevel=2)
    sizes = column.value_counts()
    for name in (n for n in sizes.index if wanted in n and sizes[n] < sizes[wanted] / 10):
        problem = f"{spellings[name]!r} was taken as another region. If it is a typo, correct it."
        warnings.warn(problem, stacklevel=2)
    return table[column == wanted], spellings[wanted]


def _cases(
    table: pd.DataFrame,
    header: list[str],
    found: dict[str, list[int]],
    dayfirst: bool,
    cumulative: bool | None,
) -> pd.DataFrame:
    places = {role: found[role][0] for role in COUNTS if role in found}
    written = table[found["date"][0]]
    dates = written.map({cell: values.to_date(cell, dayfirst) for cell in written.unique()})
    for line in table.index[dates.isna()]:
        text, cells = plain(written[line]), [plain(table.at[line, i]) for i in places.values()]
        if any(re.fullmatch(r"(?i)(grand )?(total|jumlah)\W*", plain(c)) for c in table.loc[line]):
            warnings.warn(f"Line {line}, a row of sums, was left out.", stacklevel=2)
        elif any(re.fullmatch(r"[\d., ]+", cell) for cell in cells) or re.fullmatch(
            r"\d[\d\W]*", text
        ):
            raise InputError(
                f"Line {line} has {text[:40]!r} for a date. Write it like 2020-05-10 or "
                "10 Mei 2020, with the year."
            )
        elif any(cells) and not text:
            raise InputError(f"Line {line} has words and no date. Give the table one header row.")
    if dates.isna().all():
        raise InputError("It has no dated rows below the header. Add a row for each day.")
    rows = table[dates.notna()]
    counts = pd.DataFrame(
        {role: values.to_counts(rows[i], header[i]) for role, i in places.items()}
    )
    counts.index = pd.DatetimeIndex(dates.dropna()).as_unit("us")
    return series.tidy(counts, {role: header[i] for role, i in places.items()}, cumulative)


def _population(table: pd.DataFrame, found: dict[str, list[int]]) -> int | None:
    """The population, if a column gives one and the same throughout."""
    try:
        [place] = found["population"]
        [population] = values.to_counts(table[place].drop_duplicates(), "").dropna().unique()
    except (KeyError, ValueError):
        return None
    return int(population)
