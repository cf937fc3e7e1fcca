"""Where the counts could mean two things. The report, the forecast and `estimate_rt` all ask here.

The last days are incomplete, or the wave has turned. A spike is a backlog, or a surge. The counts
alone don't say which, so an answer is worked out both ways: a doubt may weaken it, and never
reverse it.
"""

from dataclasses import dataclass

import pandas as pd

from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import counted, listed
from wabah.core.rules import Rule
from wabah.reporting import backlogs, faults, marks, reports

INCOMPLETE = Rule(int, 0, 90)  # last days
DAY = pd.Timedelta(days=1)
# Only the file shows that a sum lacks a part, that totals may be new counts, or that results are
# pending. So the reader hands those doubts on in a frame's attrs, under these names.
PARTS, FORM, PENDING = "doubt_of_parts", "doubt_of_form", "doubt_of_results"


@dataclass(frozen=True, eq=False)
class Doubt:
    """A second reading of the counts, the words for it, and the flag that settles it."""

    cases: pd.DataFrame  # the totals, if the doubt is right
    about: str  # follows "it depends on"
    sentence: str  # what was seen, and what it may mean
    supposing: str  # the second reading, as "If ..."
    flag: str  # follows "If you know which, add"
    as_read: str = "As reported"  # the first reading
    in_forecast: bool = True  # not if it counts something else, so that a mixture would be neither

    def __str__(self) -> str:
        return f"{self.sentence} If you know which, add {self.flag}."

    def hand_on(self, cases: pd.DataFrame, name: str) -> None:
        """Put it in the attrs of `cases`: its words, the cases that it adds, and its marks.

        Only the days that differ are kept, and only in plain values, since pandas copies attrs at
        every step, compares them, and writes them to Parquet.
        """
        more = (self.cases["confirmed"] - cases["confirmed"]).dropna()
        days = marks.with_column(self.cases).filter([marks.COLUMN])
        days["more"] = more.diff().fillna(more)
        changes = {key: its[its.abs() > 0].rename(str).to_dict() for key, its in days.items()}
        cases.attrs[name] = vars(self) | {"cases": changes}


def of(
    cases: pd.DataFrame, incomplete: int | None = None, due: pd.Timestamp | None = None
) -> tuple[pd.DataFrame, list[Doubt]]:
    """The counts as reported, without the last days that are `incomplete`; and each doubt of them.

    Those days count back from `due`, the file's last day. Any number says that a fall in the other
    days is real, and 0 that a spike is too.
    """
    cases = cases.asfreq("D")
    due = due or cases.index[-1]
    parts = _handed_on(cases, PARTS, incomplete, due) if incomplete != 0 else None
    form = _handed_on(cases, FORM, incomplete, due)
    pending = _handed_on(cases, PENDING, incomplete, due) if incomplete != 0 else None
    if pending:  # those days are known to be incomplete, so no reading takes them as they stand
        lacking = (pending.cases["confirmed"] > cases["confirmed"]).cummax()
        cases = without(cases, cases.index[lacking])
    cases = _complete(cases, incomplete, due)
    whole = parts.cases if parts else cases  # a fall that missing parts explain is no new doubt
    doubts = [
        form,
        parts,
        pending,
        _of_a_fall(whole, due) if incomplete is None else None,
        _of_a_backlog(whole, due) if incomplete != 0 else None,
    ]
    return cases, [doubt for doubt in doubts if doubt]


def _handed_on(
    cases: pd.DataFrame, name: str, incomplete: int | None, due: pd.Timestamp
) -> Doubt | None:
    """A doubt of the reader's, if it bears on the days that are left."""
    if name not in cases.attrs:
        return None
    words = dict(cases.attrs[name])
    days = pd.DataFrame(words.pop("cases"), dtype=float).rename(index=pd.Timestamp).sort_index()
    other = days.filter([marks.COLUMN]).reindex(cases.index)
    more = days["more"].fillna(0).cumsum().reindex(cases.index, method="ffill").fillna(0)
    if more[: due - (incomplete or 0) * DAY].nunique() < 2:
        return None
    other["confirmed"] = (cases["confirmed"] + more).cummax()
    other.attrs["population"] = cases.attrs.get("population")
    return Doubt(_complete(other, incomplete, due), **words)


def without(cases: pd.DataFrame, days: pd.Index) -> pd.DataFrame:
    """The confirmed cases, as if no count had been given for these `days`."""
    cases = marks.with_column(cases).filter(["confirmed", marks.COLUMN])
    left_out = cases.index.isin(days)
    totals = cases["confirmed"]
    their_cases = totals.ffill().diff().where(left_out, 0).fillna(0).cumsum()
    codes = cases[marks.COLUMN].fillna(0).astype(int) if marks.COLUMN in cases else 0
    unknown = marks.CODES[marks.FILLED] + marks.CODES[marks.LOST]
    return cases.assign(
        confirmed=totals - their_cases, **{marks.COLUMN: codes | left_out * unknown}
    )


def _complete(cases: pd.DataFrame, incomplete: int | None, due: pd.Timestamp) -> pd.DataFrame:
    """Without any report that covers one of the `incomplete` days."""
    if not incomplete:
        return cases
    day = due - incomplete * DAY
    if day <= cases.index[0]:
        raise InputError(
            f"Leaving out the incomplete days leaves no days, since the counts begin on "
            f"{cases.index[0]:%Y-%m-%d}. Give a smaller number."
        )
    return without(cases, cases.index[cases.index > reports.last_day(cases[:day])])


def _keep_or_drop(first: pd.Timestamp, due: pd.Timestamp) -> str:
    """The flag that trusts the days from `first` on, and the one that leaves them out."""
    return f"{typed('incomplete', 0)} or {typed('incomplete', (due - first).days + 1)}"


def _of_a_fall(cases: pd.DataFrame, due: pd.Timestamp) -> Doubt | None:
    if not (fall := faults.sudden_fall(cases)):
        return None
    first, share = fall
    days = cases.index[cases.index >= first]
    size = f"only {share:.0%} of what the weeks before led us to expect"
    if not share:
        week_before = reports.given(cases).by_day(cases.index)[: first - DAY].tail(reports.WEEK)
        size = f"zero, after {counted(week_before.sum(), 'case')} in the week before"
    return Doubt(
        without(cases, days),
        about="the last day" if len(days) == 1 else f"the last {len(days)} days",
        sentence=f"The counts of {listed(days)} are {size}. The fall may be real, or some cases "
        "may not have been reported yet.",
        supposing="If those counts are incomplete",
        flag=_keep_or_drop(first, due),
    )


def _of_a_backlog(cases: pd.DataFrame, due: pd.Timestamp) -> Doubt | None:
    heard, spikes = backlogs.settled(reports.heard(reports.sound(cases)))
    if not len(spikes):
        return None
    high = heard[pd.Index(heard.day).isin(spikes)]
    days = high.by_day(cases.index).dropna().index
    return Doubt(
        without(cases, days),
        about="one very high count" if len(high) == 1 else "some very high counts",
        sentence=f"The {high.count.sum():,.0f} cases of {listed(days)} are far more than usual. "
        "They may be a surge, or a backlog of older cases.",
        supposing="If they are a backlog",
        flag=_keep_or_drop(days[0], due)
        + (", which drops later days too" if days[-1] < due else ""),
    )
