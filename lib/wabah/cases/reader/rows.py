"""Which rows of a table count, on which date, and for which region."""

import re

import pandas as pd

from wabah.cases.reader import dates, groups, line_lists, shapes
from wabah.cases.reader.dated import Dated
from wabah.cases.reader.headers import COUNTS, plain
from wabah.cases.reader.regions import Regions
from wabah.cases.reader.shapes import Table
from wabah.core.errors import InputError
from wabah.core.notes import few, like_more, tell

SUMS = re.compile(r"(?i)(grand )?(total|jumlah)\W*")


def keep_those_that_count(table: Table, dayfirst: bool | None) -> Dated:
    """Cut the table down to the rows that count, and to the columns that have a role."""
    [place] = table.found["date"]
    days = dates.of_column(table.cells[place], table.header[place], dayfirst)
    if table.shape == shapes.CASES:
        kept, kinds = line_lists.cases(table, days), []
        counted, is_sum = kept, ~kept
    else:
        _account_for(table, table.cells[days.isna()], int(days.notna().sum()))
        dates.refuse_far_apart(days)
        kept, kinds = days.notna(), groups.other_series(table, days)
        counted, is_sum = groups.to_add_up(table, days, kinds)
    if not kept.any():
        raise InputError("It has no dated rows below the header. Add a row for each day.")
    days = dates.ending_weeks(days, table.header[place], bool(table.columns.get("week_start")))
    if places := table.places("region") + kinds:
        table.found["region"] = places
    table.cells = table.cells.loc[kept, sorted(set(table.places(*table.found)))]
    every_day = days.dropna().unique().sort_values()
    regions = Regions(table.cells[places], table.names(places), len(kinds))
    return Dated(table, days[kept], counted[kept], is_sum[kept], regions, every_day)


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
