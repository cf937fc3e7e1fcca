"""From one region's dated counts to one row a day of totals, with what was mended marked."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial, reduce

import pandas as pd

from wabah.cases.reader import forms, gaps, totals
from wabah.cases.reader.forms import Form
from wabah.cases.reader.headers import if_a_list
from wabah.core.advice import typed
from wabah.core.counts import UNREAD
from wabah.core.errors import InputError
from wabah.core.notes import few, like_more, listed, tell
from wabah.reporting import faults, marks

MAX_GAP = gaps.MAX_GAP
Mended = tuple[pd.DataFrame, dict[str, Form]]


@dataclass
class Context:
    """What is known beside one region's counts, and why any of its columns was `left_out`.

    The `days` with a row and the `forms` of the counts are those of the file as a whole.
    """

    headers: Mapping[str, str]
    cumulative: bool | None
    days: pd.DatetimeIndex
    forms: Mapping[str, Form] = field(default_factory=dict)
    both_forms: bool = False  # the file has new cases beside the totals
    left_out: dict[str, str] = field(default_factory=dict)

    def leave_out(self, role: str, reason: str) -> None:
        """Keep the reason, and tell of it."""
        self.left_out[role] = reason
        tell(f"The column of {role} was left out. {reason}")

    @contextmanager
    def trying(self, role: str) -> Iterator[None]:
        """Within this, a refusal ends only the work on a column that we can do without."""
        try:
            yield
        except InputError as error:
            if role in ("confirmed", marks.COLUMN):
                raise
            self.leave_out(role, str(error))


def tidy(counts: pd.DataFrame, headers: Mapping[str, str], cumulative: bool | None) -> pd.DataFrame:
    """Check and mend `counts`, which has a column for each role and a date for each row."""
    return mend(counts, Context(headers, cumulative, gaps.distinct(counts.index)))[0]


def mend(counts: pd.DataFrame, file: Context, start: pd.Timestamp | None = None) -> Mended:
    """The totals from `start` on, and each column's form. Earlier rows only add to the totals."""
    counts = counts.sort_index(kind="stable")
    first = counts.index.searchsorted(start) if start else 0
    earlier, counts = counts[:first], _without_duplicates(counts[first:]).dropna(axis=1, how="all")
    if "confirmed" not in counts:
        raise InputError(
            f"The column {file.headers['confirmed']!r} is empty. Name another with "
            f"{typed('columns', {'confirmed': 'HEADER'})}."
        )
    saved = {}
    if marks.COLUMN in counts:  # the file is a frame that we returned earlier
        marks.check_codes(counts[marks.COLUMN])
        saved = {name: counts.index[marks.marked(counts, name)] for name in marks.CODES}
    counts = marks.without_column(counts)

    weekly = gaps.are_weeks(counts["confirmed"].dropna().index) or gaps.are_weeks(file.days)
    form = _forms(counts, file)
    daily = {role: form[role].daily for role in form}
    counts = counts.drop(columns=list(file.left_out), errors="ignore")
    if daily["confirmed"]:
        counts = gaps.with_quiet_days(counts, daily, weekly, file.days)
    counts = gaps.without_stray_dates(counts)
    lost = gaps.account_for(counts, daily["confirmed"], weekly, file.days)

    revised = {"confirmed": counts.index[:0]}
    for role in list(counts):
        with file.trying(role):
            column = counts.pop(role).dropna()
            if daily.get(role):
                column = column.cumsum() + earlier[role].sum()
            if role in daily and not column.is_monotonic_increasing:
                header = file.headers[role]
                given = column if daily[role] else totals.without_restarts(column, header)
                given = totals.without_strays(given, header)
                column = totals.without_falls(given, header, daily[role])
                revised[role] = given.index[(column < given) | (given.diff() < 0)]
            if len(negative := column.index[column < 0]):
                raise InputError(f"A count is negative on {listed(negative)}. Correct it.")
            counts[role] = column

    reported = counts["confirmed"].dropna().index
    counts = counts.asfreq("D")
    if weekly and len(lost):  # the count after a lost week belongs to its own seven days
        new = [role for role in counts if daily.get(role)]
        counts.loc[lost, new] = counts[new].ffill().loc[lost]
    counts = counts.interpolate().fillna(0).round().loc[reported[0] : reported[-1]]
    opened_late = daily["confirmed"] and any(daily.get(role) for role in ("recovered", "deaths"))
    counts = totals.without_excess(counts, opened_late or bool(saved), file.leave_out)
    cases = counts.rename_axis("date").astype("int64")

    midway = partial(faults.opens_midway, cases["confirmed"])
    only_we_know = midway(daily["confirmed"]) and not midway()
    days = {
        marks.FILLED: cases.index.difference(reported),
        marks.LOST: lost,
        marks.REVISED: revised["confirmed"],
        marks.OPENS: cases.index[:1] if only_we_know else cases.index[:0],
    }
    cases.attrs = marks.as_attrs(
        days | {name: its.union(days[name]) for name, its in saved.items()}
    )
    if "recovered" in file.left_out:
        cases.attrs[UNREAD] = file.left_out["recovered"]
    return cases, {role: form[role] for role in form if role in cases}


def added_up(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The sum of several regions' totals, in the columns that all of them have.

    A day counts as not reported if no part reported it, and as revised if any part was.
    """
    first, last = min(part.index[0] for part in parts), max(part.index[-1] for part in parts)
    days = pd.date_range(first, last, name="date")
    aligned = pd.concat([part.reindex(days).ffill() for part in parts], join="inner")
    cases = aligned.groupby("date").sum().astype("int64").asfreq("D")

    def in_any(name: str, marked: bool = True) -> pd.Index:
        return reduce(pd.Index.union, (p.index[marks.marked(p, name) == marked] for p in parts))

    cases.attrs = marks.as_attrs(
        {
            marks.FILLED: days.difference(in_any(marks.FILLED, False)),
            marks.LOST: in_any(marks.LOST).difference(in_any(marks.LOST, False)),
            marks.REVISED: in_any(marks.REVISED),
            marks.OPENS: in_any(marks.OPENS).intersection(days[:1]),
        }
    )
    return cases


def _forms(counts: pd.DataFrame, file: Context) -> dict[str, Form]:
    """The form of each column. Probable cases are a current number, and have neither."""
    roles = counts.columns.drop("probable", errors="ignore")
    if file.cumulative is not None:
        return dict.fromkeys(roles, Form(not file.cumulative))
    found: dict[str, Form] = {}
    for role in roles:
        header = file.headers[role]
        with file.trying(role):
            column, cases = counts[role].dropna(), found.get("confirmed")
            beside = cases is not None and cases.daily
            among_totals = cases is not None and not cases.daily
            said = forms.said_by(header, firmly=file.both_forms or among_totals)
            in_file = file.forms.get(role) or forms.shown_by([column], header)
            found[role] = forms.of(column, header, said, in_file, beside)
    return found


def _without_duplicates(counts: pd.DataFrame) -> pd.DataFrame:
    """One row for each date. A count on which its rows disagree is unknown."""
    if counts.index.is_unique:
        return counts
    by_date = counts.groupby(level=0)
    disagree = by_date.nunique() > 1
    clashing = disagree.index[disagree["confirmed"]]
    if len(clashing) and not few(len(clashing), len(disagree)):
        raise InputError(
            f"Duplicate dates have different counts: {listed(clashing[:3])}"
            f"{like_more(len(clashing) - 2)}. If a column tells them apart, name it with "
            f"{typed('columns', {'region': 'HEADER'})}. To add up each date's rows, use "
            f"{typed('columns', {'group': 'row'})}. {if_a_list({})}"
        )
    if len(clashing):
        tell(f"Duplicate dates with different counts were left out: {listed(clashing)}.", clashing)
    twice = counts.index[counts.index.duplicated()].difference(clashing)
    if len(twice):
        tell(f"Duplicate rows were counted once: {listed(twice)}.", twice)
    return by_date.first().mask(disagree).drop(clashing)
