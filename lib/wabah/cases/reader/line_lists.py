"""A table with a row for each person or test: whether it is one, and which rows are cases."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from wabah.cases.reader import headers, shapes, values
from wabah.cases.reader.headers import COUNTS, plain
from wabah.cases.reader.shapes import Table
from wabah.core.errors import InputError
from wabah.core.notes import counted, tell

NEGATIVE = re.compile(
    r"(?i)\W*(neg|negati(f|ve)|discarded|ruled out|not?n?[\W_]?(a[\W_])?case|bukan|not detected"
    r"|non[\W_]?rea[ck]ti(f|ve)|tidak terdeteksi)\b.*"
)
# These say "no case" in a column of results, but could say anything in another.
NOT_POSITIVE = re.compile(r"(?i)0|no|n|false|tidak|pending|menunggu|inconclusive|invalid")
OF_A_TEST = f"result hasil test tes pcr rdt antigen ns1 igm lab swab {headers.WORDS['confirmed']}"
OF_A_PERSON = "case kasus patient pasien person"
FEWEST_ROWS = 10
REPEATED = 0.1  # of the rows, at least, share a date with an earlier one


def dates_repeat(table: Table) -> bool:
    """Whether dates often repeat within a region."""
    keys = table.cells[table.places("date")[:1] + table.places("region")]
    return len(keys) >= FEWEST_ROWS and keys.duplicated().mean() >= REPEATED


def is_one(table: Table) -> bool:
    """Whether each row is a person: a column names them, or dates repeat and nothing is counted."""
    if "confirmed" in table.columns:
        return table.columns["confirmed"] is None
    says_count = [i for i in table.unused() if headers.only_says_count(table.header[i])]
    if any(not any(map(plain, table.sample(i))) for i in table.places("confirmed")):
        return False  # a table of counts, with its counts lost
    # "id" alone may number the rows of any table.
    ids = table.names(table.places("id"))
    of_people = any("id" in table.columns or name.casefold() not in ("id", "uid") for name in ids)
    marks = {0, 1} if of_people else {1}
    if any(_counts(table, i, marks) for i in table.places("confirmed") + says_count):
        return False
    if of_people:
        return True
    others = table.unused() + table.places(*COUNTS[1:])
    return dates_repeat(table) and not any(
        _counts(table, i, {0, 1}) for i in others if not headers.is_label(table.header[i])
    )


def _counts(table: Table, place: int, marks: set[int]) -> bool:
    """Whether a column holds counts, and not only these `marks` or the numbers of the rows."""
    if set(values.numbers(table.sample(place))) - marks and not dates_repeat(table):
        return True
    numbers = values.numbers(table.cells[place])
    if set(numbers) <= marks:
        return False
    serial = len(set(numbers)) == len(numbers) and np.ptp(numbers) < 1.5 * len(numbers)
    return not serial


def assign(table: Table) -> None:
    """Give a list of cases its roles: each row counts once, and other counts mean nothing."""
    results = _result(table)
    for role in (*COUNTS, "mended", "result", *{"group"} - table.columns.keys()):
        table.found.pop(role, None)
    if results:
        table.found["result"] = results
    table.found["confirmed"] = [table.add("cases", 1)]
    table.shape = shapes.CASES


def _result(table: Table) -> list[int]:
    """The column that says which rows are cases. A "negative" elsewhere may be another test's."""
    if "result" in table.columns:
        return table.places("result")
    named = table.places("result", "confirmed")
    negative = [i for i in table.cells if _first_match(table, i, NEGATIVE)]
    doubtful = [i for i in named if _first_match(table, i, NOT_POSITIVE)]
    suspects = [i for i in named if i in negative] or doubtful + negative
    if not suspects:
        return table.places("result")[:1]
    first = suspects[0]
    if len(suspects) == 1 and first in named and first in negative:
        return suspects
    word = _first_match(table, first, NEGATIVE) or _first_match(table, first, NOT_POSITIVE)
    problem = (
        f"Rows with {word!r} under {table.header[first]!r} may be no cases. To leave them out, use "
        f"{table.flag('result', table.header[first])}; to count them, {table.flag('result', None)}."
    )
    if any(headers.has_word(name, OF_A_TEST) for name in table.names(suspects)):
        raise InputError(problem)
    tell(f"{problem} They were counted.")
    return []


def _word(cell: Any) -> str:
    return unicodedata.normalize("NFKC", plain(cell))


def _first_match(table: Table, place: int, pattern: re.Pattern[str]) -> str | None:
    words = map(_word, table.cells[place].unique())
    return next(filter(pattern.fullmatch, words), None)


def cases(table: Table, days: pd.DatetimeIndex) -> np.ndarray:
    """Which rows are cases: the dated ones that are not negative, and each person's first."""
    kept = days.notna()
    left_out = [counted((~kept).sum(), "undated row")]
    for place in table.places("result"):
        words = table.cells[place].map(_word)
        no_case = [w for w in words.unique() if NEGATIVE.fullmatch(w) or NOT_POSITIVE.fullmatch(w)]
        positive = ~words.isin(no_case).to_numpy()
        if kept.any() and not (kept & positive).any():
            raise InputError(f"By {table.header[place]!r}, no row is a case. Check that column.")
        if (kept & ~positive).any():
            left_out.append(_tally(words[kept & ~positive]))
        kept = kept & positive
        if words[kept].nunique() > 1:
            tell(
                f"Under {table.header[place]!r}, these all counted as cases: {_tally(words[kept])}."
            )
    for place in table.places("id")[:1]:
        again = _seen_before(table, place, days, kept)
        if again.any():
            left_out.append(
                f"{counted(again.sum(), 'row')} with a repeated {table.header[place]!r}"
            )
        kept = kept & ~again
    [column] = table.names(table.places("date"))
    tell(
        f"Each row was counted as one case, by {column!r}: {counted(kept.sum(), 'case')}. "
        f"Left out: {', '.join(left_out)}."
    )
    return kept


def _tally(words: pd.Series) -> str:
    most = words.value_counts().head(6)
    return ", ".join(f"{counted(rows, 'row')} of {word!r}" for word, rows in most.items())


def _seen_before(table: Table, place: int, days: pd.DatetimeIndex, kept: np.ndarray) -> np.ndarray:
    """The rows whose id has an earlier row in its region, since each region may count from 1."""
    people = table.cells[[place, *table.places("region")]].map(plain).reset_index(drop=True)
    named = ~people[place].str.casefold().isin(values.BLANK).to_numpy()
    rows = np.flatnonzero(kept & named)
    by_date = rows[days[rows].argsort(kind="stable")]
    again = np.zeros(len(days), bool)
    again[by_date] = people.iloc[by_date].duplicated()
    if again.sum() <= len(rows) / 2 or "id" in table.columns:
        return again
    name = table.header[place]
    problem = (
        f"Most values of {name!r} repeat, so it may not name a person. To count each once, use "
        f"{table.flag('id', name)}; to count every row, {table.flag('id', None)}."
    )
    if headers.has_word(name, OF_A_PERSON):
        raise InputError(problem)
    tell(f"{problem} Every row was counted.")
    return np.zeros(len(days), bool)
