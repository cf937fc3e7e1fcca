"""A table with a row for each person or test: whether it is one, and which rows are cases."""

import re

import numpy as np
import pandas as pd

from wabah.cases.reader import groups, headers, shapes, values
from wabah.cases.reader.headers import COUNTS, plain
from wabah.cases.reader.shapes import Table
from wabah.core import advice
from wabah.core.errors import InputError
from wabah.core.notes import counted, quoted, tell
from wabah.reporting.reports import WEEK

NEGATIVE = re.compile(
    r"(?i)\W*(neg|negati(f|ve)|discarded|ruled out|not?n?[\W_]?(a[\W_])?case|bukan|not detected"
    r"|non[\W_]?rea[ck]ti(f|ve)|tidak terdeteksi)\b.*"
)
PENDING = re.compile(r"(?i)(pending|awaiting|menunggu|belum (ada|keluar))\b.*|(dalam )?proses")
# These say "no case" in a column of results, but could say anything in another.
NOT_POSITIVE = re.compile(rf"{PENDING.pattern}|0|no|n|false|tidak|inconclusive|invalid")
PLUS, MINUS = re.compile(r"(?i)\W*(\+|pos\b|positi).*"), re.compile(r"['(]?[-\u2013\u2212](ve)?\)?")
# Diagnoses that say how a disease was found, or how bad dengue is, and not which disease it is.
SAME_DISEASE = re.compile(
    r"(?i)\b(dengue|dbd|dd|dhf|df|dss|a9[017]|confirm|konfirm|probab|suspe|clinic|klinis|lab|pcr)"
)
ON_ITS_OWN = 3  # SDs of chance, by which a kind of row has risen more than the rest
FEWEST_ROWS = 10
REPEATED = 0.1  # of the rows, at least, share a date with an earlier one


def dates_repeat(table: Table) -> bool:
    """Whether dates often repeat within a region."""
    rows = len(table.cells)
    repeats = table.repeats(table.places("date")[:1] + table.places("region"))
    return rows >= FEWEST_ROWS and repeats / rows >= REPEATED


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
    results = [place for place in _result(table) if place not in table.only]
    for role in (*COUNTS, "mended", "result", "diagnosis", *{"group"} - table.columns.keys()):
        table.found.pop(role, None)
    if results:
        table.found["result"] = results
    table.found["confirmed"] = [table.add("cases", 1)]
    table.shape = shapes.CASES


def _doubt_the_kinds(
    table: Table, kinds: list[int], days: pd.DatetimeIndex, kept: np.ndarray
) -> None:
    """Ask about a list of several diseases, and tell of any kind of row that rises on its own."""
    weeks_ago = ((days[kept].max() - days[kept]).days // WEEK).to_numpy()
    diagnoses = headers.candidates(table.header, table.columns).get("diagnosis", [])
    for place in table.unused():
        if place in table.only or not (place in diagnoses or place in kinds):
            continue
        name, words = table.header[place], table.words(place)[kept]
        rising, excess = _most_risen(words, weeks_ago)
        alone = excess > ON_ITS_OWN
        if place in diagnoses and not {*diagnoses} & {*table.only} and _several(words, alone):
            raise InputError(
                f"{name!r} holds several diagnoses: {_tally(words)}. {_keep_some(name, rising)} "
                f"For all, add {table.flag('diagnosis', None)}."
            )
        last, before = ((words[weeks_ago == n] == rising).sum() for n in (0, 1))
        if alone and last > before:
            tell(
                f"Rows with {rising!r} under {name!r} are rising, unlike the rest: {last:,} in the "
                f"last week, and {before:,} the week before. {_keep_some(name, rising)}"
            )


def _keep_some(header: str, word: str) -> str:
    if advice.running() == "run":  # the notebooks have no such parameter
        return "To count only some rows, save them as a file of their own."
    return f"To count only some rows, choose them, as with {advice.typed('only', {header: word})}."


def _most_risen(words: pd.Series, weeks_ago: np.ndarray) -> tuple[str, float]:
    """The word most over its share of four weeks in the last one, and by how many SDs of chance."""
    last, month = (words[weeks_ago < n].value_counts() for n in (1, 4))
    share, part = month / month.sum(), last.sum() / month.sum()
    chance = np.sqrt(last.sum() * share * (1 - share) * (1 - part) + 1)
    excess = ((last - last.sum() * share) / chance).sort_index()
    return excess.idxmax(), excess.max()


def _several(words: pd.Series, one_rises_alone: bool) -> bool:
    """One disease may be spelt in several ways. Then most rows share a word, and move together."""
    rows = words.str.casefold().value_counts().drop(list(values.BLANK), errors="ignore")
    each = rows.index.to_series().map(lambda name: set(re.findall(r"[^\W_]\w\w+", name)) or {name})
    parts = each.explode()
    shared = rows[parts.index].groupby(parts.to_numpy()).sum().max() / rows.sum()
    spelt_alike = shared == 1 or (shared > 0.5 and not one_rises_alone)
    return not (spelt_alike or all(map(SAME_DISEASE.search, rows.index)))


def _result(table: Table) -> list[int]:
    """The column that says which rows are cases. A "negative" elsewhere may be another test's."""
    if "result" in table.columns:
        return table.places("result")
    named = table.places("result", "confirmed")
    no_cases = {
        i: _no_cases(table.words(i), i in named) for i in table.cells if i not in table.only
    }
    negative = [i for i in no_cases if not all(map(NOT_POSITIVE.fullmatch, no_cases[i]))]
    doubtful = [i for i in named if no_cases.get(i)]
    suspects = [i for i in named if i in negative] or doubtful + negative
    if not suspects:
        return table.places("result")[:1]
    plus = (table.words(i).str.fullmatch(PLUS) for i in suspects)
    if len(suspects) > 1 and np.any(list(plus), axis=0).all():
        return []  # every row is positive by one test or another
    first = suspects[0]
    of_a_test = any(headers.has_word(name, "test", "confirmed") for name in table.names(suspects))
    awaited = of_a_test and all(map(PENDING.fullmatch, no_cases[first]))
    if len(suspects) == 1 and first in named and (first in negative or awaited):
        return suspects
    problem = (
        f"Rows with {no_cases[first][0]!r} under {table.header[first]!r} may be no cases. To leave "
        f"them out, use {table.flag('result', table.header[first])}; to count them, "
        f"{table.flag('result', None)}."
    )
    if of_a_test:
        raise InputError(problem)
    tell(f"{problem} They were counted.")
    return []


def _no_cases(words: pd.Series, of_results: bool, named: bool = False) -> list[str]:
    """The words that say "no case". A dash does so beside a plus, or if the user `named` them."""
    patterns = [NEGATIVE, NOT_POSITIVE] if of_results else [NEGATIVE]
    distinct = list(words.unique())
    if named or any(PLUS.fullmatch(word) and (of_results or "+" in word[:2]) for word in distinct):
        patterns.append(MINUS)
    return [word for pattern in patterns for word in filter(pattern.fullmatch, distinct)]


def cases(
    table: Table, days: pd.DatetimeIndex, chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which `chosen` rows are cases: the dated ones that are not negative, and each person's first.

    Also, for each row that awaits its result, the chance that it is a case.
    """
    _refuse_dates_written_once(table, days)
    kept = chosen & days.notna()
    left_out, waiting = [counted((chosen & ~kept).sum(), "undated row")], np.zeros(len(days))
    left_out += [_tally(table.words(i)[~chosen]) for i in table.only[:1] if not chosen.all()]
    for place in table.places("result"):
        words = table.words(place)
        positive = ~words.isin(_no_cases(words, True, "result" in table.columns)).to_numpy()
        pending = words.isin([*filter(PENDING.fullmatch, words.unique())]).to_numpy()
        waiting = (kept & pending) * (kept & positive).sum() / max((kept & ~pending).sum(), 1)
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
            rows = counted(again.sum(), "row")
            left_out.append(f"{rows} with a repeated {table.header[place]!r}")
        kept = kept & ~again
    kinds = [i for i in table.unused() if i not in table.only and groups.holds_names(table, i)]
    if kept.any():
        _doubt_the_kinds(table, kinds, days, kept)
    [column] = table.names(table.places("date"))
    names = table.names(kinds)
    whatever = names and f" Nothing was left out by {quoted(names)}. {_keep_some(names[0], 'WORD')}"
    tell(
        f"Each row was counted as one case, by {column!r}: {counted(kept.sum(), 'case')}. "
        f"Left out: {', '.join(left_out)}.{whatever or ''}"
    )
    return kept, waiting


def _refuse_dates_written_once(table: Table, days: pd.DatetimeIndex) -> None:
    """The sign is dates in order, none of them twice running, with many blanks between them."""
    unknown = table.words(table.found["date"][0]).str.casefold().isin({*values.BLANK} - {""})
    blank = days.isna() & ~unknown.to_numpy()  # a ditto mark too
    steps = days.dropna().diff().days[1:]
    in_order = len(steps) and steps.all() and abs(np.sign(steps.to_numpy()).mean()) > 0.8
    if in_order and blank.mean() > 1 / 4 and (blank[1:] & days.notna()[:-1]).sum() > 2:
        raise InputError(
            f"{blank.sum():,} of {counted(len(blank), 'row')} have no date, the first at line "
            f"{table.cells.index[blank][0]}. If each date is written once for its day, fill it "
            "down to all that day's rows. If their dates are unknown, write 'NA' for them."
        )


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
    if headers.has_word(name, "person"):
        raise InputError(problem)
    tell(f"{problem} Every row was counted.")
    return np.zeros(len(days), bool)
