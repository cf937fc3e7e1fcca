"""Which rows of a table count, on which date, and for which region."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from wabah.cases.reader import dates, gaps, groups, line_lists, shapes, values
from wabah.cases.reader.dated import Dated
from wabah.cases.reader.forms import RUNNING
from wabah.cases.reader.headers import COUNTS, OTHER, WEEK_WORDS, has_word, plain
from wabah.cases.reader.regions import Regions
from wabah.cases.reader.shapes import Table
from wabah.core.errors import InputError, nearest
from wabah.core.notes import few, like_more, quoted, tell
from wabah.reporting.reports import WEEK

SUMS = re.compile(r"(?i)(grand )?(total|jumlah)\W*")
OF_A_WEEK = re.compile(r"(?i)weekly|mingguan|se(minggu|pekan)|(?<!\d)(7|seven)[\W_]?(d\b|day|hari)")

Only = Mapping[str, str | Sequence[str]]


def keep_those_that_count(table: Table, dayfirst: bool | None, only: Only) -> Dated:
    """Cut the table down to the rows that count, and to the columns that have a role."""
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
        _account_for(table, table.cells[days.isna()], int(days.notna().sum()))
        dates.refuse_far_apart(days)
        _keep_each_seventh(table, days)
        days = _so_far(table, days)
        kept, kinds, waiting = days.notna(), groups.other_series(table, days), np.zeros(len(days))
        counted, is_sum = groups.to_add_up(table, days, kinds)
    if not kept.any():
        raise InputError("It has no dated rows below the header. Add a row for each day.")
    days = dates.ending_weeks(days, table.header[place], bool(table.columns.get("week_start")))
    if places := table.places("region") + kinds:
        table.found["region"] = places
    table.cells = table.cells.loc[kept, sorted(set(table.places(*table.found)))]
    counts = values.lenient(table.cells[table.found["confirmed"][0]]).set_axis(days[kept])
    regions = Regions(table.cells[places], table.names(places), len(kinds), counts * counted[kept])
    every_day = gaps.distinct(days)
    return Dated(table, days[kept], counted[kept], is_sum[kept], waiting[kept], regions, every_day)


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
        if not OF_A_WEEK.search(name) or has_word(name, f"{RUNNING} {OTHER}"):
            continue
        given = gaps.distinct(days[values.lenient(table.cells[place]).to_numpy() > 0])
        if gaps.mostly_apart(given, 1):
            last = days[table.words(place).to_numpy() != ""].max()
            table.cells[place] = table.cells[place].where((last - days).days % WEEK == 0, "")
            tell(
                f"{name!r} speaks of a week, but the rows are a day apart, so only every seventh "
                "was counted. If each row is one day's cases, call the column 'new cases'."
            )


def _so_far(table: Table, days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Without the dates after the last count, which a form has ready for the weeks to come."""
    words = table.words(table.found["confirmed"][0]).str.casefold()
    blank = words.isin(values.BLANK)
    if table.shape in (shapes.ACROSS, shapes.BESIDE):  # the sum of blank cells is 0
        blank |= (values.lenient(words) == 0) & days.isin(days[blank])
    to_come = days > days[~blank].max()
    if to_come.any():
        first = days[to_come].min()
        tell(f"The rows from {first:%Y-%m-%d} on have no count yet, and were left out.")
    [dated_by] = table.names(table.found["date"])
    no_row = (words == "") & (table.shape == shapes.ACROSS and has_word(dated_by, WEEK_WORDS))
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
