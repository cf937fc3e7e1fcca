"""Which column plays which role: by its header, and where that leaves it open, by its cells."""

import pandas as pd

from wabah.cases.reader import date_columns, headers, line_lists, shapes, values
from wabah.cases.reader.groups import EACH_ROW
from wabah.cases.reader.headers import COUNTS, plain
from wabah.cases.reader.shapes import Table
from wabah.core.advice import typed
from wabah.core.errors import InputError, nearest
from wabah.core.notes import quoted, tell

LAST_RESORT = "incidence lab"  # beside the cases, such a column is a rate, or some of them


def assign(table: Table, cumulative: bool | None) -> None:
    """Fill in the table's `found` and its `shape`."""
    columns = table.columns
    if columns.get("group") == EACH_ROW and EACH_ROW not in table.header:
        table.add(EACH_ROW, table.cells.index)
    known = {name.casefold() for name in table.header}
    for name in filter(None, columns.values()):
        if plain(name).casefold() not in known:
            raise InputError(
                f"No column is called {name!r}. Nearest: {nearest(name, table.header)}."
            )

    table.found = found = headers.candidates(table.header, columns)
    if not all(values.numbers(table.sample(i)) for i in table.places("mended")):
        del found["mended"]  # a user's own column of that name
    if places := date_columns.find(table):
        found["date"] = places
    if "date" in found and line_lists.is_one(table):
        line_lists.assign(table)
    else:
        for role in ("id", "result"):
            found.pop(role, None)
        if places := _case_places(table):
            found["confirmed"] = places
    table.found = headers.choose(table.header, columns, cumulative, found)
    if table.shape in (shapes.DAYS, shapes.WEEKS) and "confirmed" not in columns:
        _name_unused(table)


def has_both_forms(table: Table) -> bool:
    """Whether the cases are a total that grows by the new cases of another column."""
    [ours] = table.found["confirmed"]
    for other in set(headers.candidates(table.header, {}).get("confirmed", [])) - {ours}:
        total, new = (pd.to_numeric(table.cells[i], errors="coerce") for i in (ours, other))
        if (total - new)[new > 0].isin(total).mean() > 0.5:
            return True
    return False


def _case_places(table: Table) -> list[int]:
    """The columns that could count the cases. If no header says so, a lone column of counts."""
    named = table.places("confirmed")
    if "confirmed" in table.columns or len(named) == 1:
        return named
    if named:
        counted = [i for i in named if values.numbers(table.sample(i))] or named
        return [i for i in counted if not headers.has_word(table.header[i], LAST_RESORT)] or counted
    numeric = [
        i
        for i in table.unused()
        if headers.may_count(table.header[i])
        and values.numbers(table.sample(i))
        and (table.sample(i) != "").mean() > 0.5
    ]
    counting = [i for i in numeric if headers.may_count_cases(table.header[i], len(numeric) == 1)]
    if len(counting) != 1 or "date" not in table.found:
        return []
    # Where dates repeat, the rows may be people, and the number their weight or their temperature.
    says_count = headers.only_says_count(table.header[counting[0]])
    return counting if says_count or not line_lists.dates_repeat(table) else []


def _may_be_missed(table: Table, header: str) -> bool:
    """Whether a column with this header might be a count that the user would want to hear of."""
    role, clear = headers.role_of(header)
    if role in table.columns or not headers.may_count(header):
        return False
    return role is None or (role in COUNTS and not (clear and role in table.found))


def _name_unused(table: Table) -> None:
    """Add a note on columns of changing counts whose header we do not understand."""
    top = table.cells.head(shapes.SAMPLE)
    if len(top) and "region" in table.found:  # what changes only between regions is no count
        top = max((rows for _, rows in top.groupby(table.found["region"], sort=False)), key=len)
    open_to_doubt = [i for i in table.unused() if _may_be_missed(table, table.header[i])]
    unused = table.names([i for i in open_to_doubt if len(set(values.numbers(top[i]))) > 1])
    if unused:
        tell(
            f"These columns look like counts, and were left out: {quoted(unused)}. To use one, say "
            f"what it is, as with {typed('columns', {'recovered': unused[0]})}."
        )
