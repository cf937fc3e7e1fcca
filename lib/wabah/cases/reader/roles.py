"""Which column plays which role: by its header, and where that leaves it open, by its cells."""

import re

import pandas as pd

from wabah.cases.reader import date_columns, headers, line_lists, shapes, values
from wabah.cases.reader.headers import COUNTS, EACH_COLUMN, EACH_ROW, has_word, is_daily
from wabah.cases.reader.parts import adding_up_to
from wabah.cases.reader.shapes import Table
from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import collected, quoted, tell

PAST = re.compile(
    r"(?i)lalu|sebelum|kemarin|kasus.?lama|previous|last.?year|sblm|\bly\b|old.?cases"
)
OF_PEOPLE = re.compile(r"(?i)\b([lpmf]|lk|pr|laki|perempuan|pria|wanita|(fe)?males?|(wo)?men)\b|\d")


def assign(table: Table, cumulative: bool | None) -> Table:
    """The table with its `found` and its `shape` filled in."""
    columns = table.columns
    if columns.get("group") == EACH_ROW and EACH_ROW not in table.header:
        table.add(EACH_ROW, table.cells.index)
    across = columns.get("region") == EACH_COLUMN and EACH_COLUMN not in table.header
    for name in filter(None, columns.values()):
        if not (across and name == EACH_COLUMN):
            table.place(name)

    table.found = found = headers.candidates(table.header, columns)
    if not all(values.numbers(table.sample(i)) for i in table.places("mended")):
        del found["mended"]  # a user's own column of that name
    if places := date_columns.find(table):
        found["date"] = places
    if "date" in found and line_lists.is_one(table):
        line_lists.assign(table)
    else:
        for role in ("id", "result", "diagnosis"):
            found.pop(role, None)
        counts = _counts(table)
        if across and "date" in found and (regions := sorted(counts + table.places("confirmed"))):
            return _by_region(table, regions)
        if places := _case_places(table, counts):
            found["confirmed"] = places
        if "date" in found and len(places) != 1 and (regions := _take_the_sum(table, counts)):
            return _by_region(table, regions)
    table.found = headers.choose(table.header, columns, cumulative, found)
    if table.shape in (shapes.DAYS, shapes.WEEKS) and "confirmed" not in columns:
        _name_unused(table, _parts_of_the_cases(table, cumulative))
    return table


def has_both_forms(table: Table) -> bool:
    """Whether the cases are a total that grows by the new cases of another column."""
    [ours] = table.found["confirmed"]
    others = set(headers.candidates(table.header, {}).get("confirmed", [])) - {ours}
    return any(_grows_by(table, ours, [other]) for other in others)


def _grows_by(table: Table, place: int, others: list[int]) -> bool:
    total, new = values.lenient(table.cells[place]), _numbers(table, others).sum(axis=1)
    return bool((total - new)[new > 0].isin(total).mean() > 0.5)


def _numbers(table: Table, places: list[int]) -> pd.DataFrame:
    return pd.DataFrame({i: values.lenient(table.cells[i]) for i in places}, table.cells.index)


def _counts(table: Table) -> list[int]:
    """The columns with no role that hold counts."""
    may_count = (i for i in table.unused() if headers.may_count(table.header[i]))
    return [i for i in may_count if values.numbers(table.sample(i))]


def _case_places(table: Table, counts: list[int]) -> list[int]:
    """The columns that could count the cases. If no header says so, a lone one of the `counts`."""
    named = table.places("confirmed")
    if "confirmed" in table.columns:
        return named
    if len(named) == 1:
        [name] = table.names(named)
        if later := [other for other in table.names(counts) if _is_later(other, name)]:
            raise InputError(
                f"{name!r} seems to count an earlier time than {quoted(later)}. Choose with "
                f"{table.flag('confirmed', later[0])} or {table.flag('confirmed', name)}."
            )
        return named
    if named:
        counted = [i for i in named if values.numbers(table.sample(i))] or named
        return [i for i in counted if not has_word(table.header[i], "last_resort")] or counted
    rest = [i for i in table.unused() if not headers.is_label(table.header[i])]
    filled = table.cells[rest].iloc[:: max(len(table.cells) // shapes.SAMPLE, 1)] != ""
    numeric = [i for i in counts if filled[i][filled.any(axis=1)].mean() > 0.5]
    counting = [i for i in numeric if headers.may_count_cases(table.header[i], len(numeric) == 1)]
    if len(counting) != 1 or "date" not in table.found:
        return []
    # Where dates repeat, the rows may be people, and the number their weight or their temperature.
    says_count = headers.only_says_count(table.header[counting[0]])
    return counting if says_count or not line_lists.dates_repeat(table) else []


def _is_later(header: str, other: str) -> bool:
    """Whether `header` may count a later time than the `other` does."""
    years = [re.findall(r"20\d\d", name) for name in (header, other)]
    return bool(PAST.search(other) and not PAST.search(header) or years[0] > years[1] > [])


def _take_the_sum(table: Table, counts: list[int]) -> list[int]:
    """Take a column that adds up others as the cases. If those are regions, give them and it."""
    plain = [i for i in counts if headers.may_count_cases(table.header[i], alone=False)]
    if not plain or "confirmed" in table.columns:
        return []
    named = table.places("confirmed")
    numbers = _numbers(table, sorted(counts + named))
    parts = adding_up_to(numbers, total := numbers[plain].sum().idxmax())
    if not parts or any(i not in parts or is_daily(table.header[i]) is not None for i in named):
        return []
    names = table.names(parts)
    if all(map(OF_PEOPLE.search, names)) or any(map(is_daily, names)) or "region" in table.found:
        table.found["confirmed"] = [total]
        return []
    return [] if named or len(parts) < 3 or line_lists.dates_repeat(table) else [*parts, total]


def _by_region(table: Table, across: list[int]) -> Table:
    """A table with a column for each region, as one with a row for each."""
    names = table.names(across)
    tell(
        f"Each of the columns {quoted(names)} was read as a region's cases. If they are not "
        f"regions, name the cases, as with {typed('columns', {'confirmed': names[0]})}."
    )
    with collected():  # only to settle the column of dates
        found = table.found | {"confirmed": across[:1]}
        dates = headers.choose(table.header, table.columns, None, found)["date"]
    kept = dates + [i for i in table.places("group", "region") + table.unused() if i not in across]
    long = shapes.stacked(table, shapes.BESIDE, across, EACH_COLUMN, kept)
    group, region = ([*map(kept.index, table.places(role))] for role in ("group", "region"))
    region.append(len(kept))
    long.found = {"date": [0], "confirmed": [len(kept) + 1], "region": region, "group": group}
    return long


def _parts_of_the_cases(table: Table, cumulative: bool | None) -> list[int]:
    """The columns that add up to the cases, and their sum. If only some are new, count those."""
    [ours] = table.found["confirmed"]
    numbers = _numbers(table, sorted([*_counts(table), ours]))
    if numbers.shape[1] < 3 or not (parts := adding_up_to(numbers, ours)):
        return []
    # In a form's empty rows, a formula gives 0.
    empty = numbers[parts].isna().all(axis=1) & (numbers[ours] == 0)
    to_come = empty[::-1].cummin()[::-1]
    table.cells[ours] = table.cells[ours].mask(to_come, "")
    new, name = [i for i in parts if is_daily(table.header[i])], table.header[ours]
    if new and new != parts and not (cumulative or is_daily(name) or _grows_by(table, ours, new)):
        tell(
            f"{name!r} adds up {quoted(table.names(parts))}, so only the new cases were counted. "
            f"To count them all, add {table.flag('confirmed', name)}."
        )
        added = numbers[new].sum(axis=1, min_count=1).astype(object).fillna("")
        one = new if len(new) == 1 else [table.add(" + ".join(table.names(new)), added)]
        table.found["confirmed"] = one
    elif not all(map(OF_PEOPLE.search, table.names(parts))) and not new:
        return []  # one of them may be the cases, so they are named
    return [*parts, ours]


def _name_unused(table: Table, explained: list[int]) -> None:
    """Add a note on the columns of changing counts that were left out, and might be missed."""
    top = table.cells.head(shapes.SAMPLE)
    if len(top) and "region" in table.found:  # what changes only between regions is no count
        top = max((rows for _, rows in top.groupby(table.found["region"], sort=False)), key=len)
    unused, both_forms = {}, has_both_forms(table)
    for i in (i for i in _counts(table) if i not in explained):
        role, clear = headers.role_of(table.header[i])
        other_form = clear and role in table.found and (role != "confirmed" or both_forms)
        is_count = role is None or (role in COUNTS and role not in table.columns)
        if is_count and not other_form and len(set(values.numbers(top[i]))) > 1:
            unused[table.header[i]] = role or "confirmed"
    if unused:
        name, role = next(iter(unused.items()))
        tell(
            f"These columns look like counts, and were left out: {quoted(list(unused))}. To use "
            f"one, say what it is, as with {table.flag(role, name)}."
        )
