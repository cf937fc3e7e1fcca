"""Notes on counts that were read as they stand, but may not mean what they seem to."""

import numpy as np
import pandas as pd

from wabah.cases.reader import forms, parts
from wabah.cases.reader.headers import has_word
from wabah.core.advice import typed
from wabah.core.notes import counted, listed, tell
from wabah.reporting import backlogs, faults, reports
from wabah.reporting.doubts import FORM, PARTS, PENDING, Doubt

SLOWEST_RESULT = 21  # days; a row that has waited longer may never get one
MANY_PENDING = 0.1  # of a day's cases, beyond the share that is usual in the earlier days


def of_the_form(cases: pd.DataFrame, other: pd.DataFrame, header: str, read: forms.Form) -> None:
    """Tell of the cases in the `other` form, and hand that on as a doubt if it is likely enough."""
    total, other_total = cases["confirmed"].max(), other["confirmed"].max()
    if total == other_total:
        return
    ours, theirs = forms.NAMES[read.daily], forms.NAMES[not read.daily]
    doubt = Doubt(
        other,
        about=f"whether {header!r} holds new counts or running totals",
        sentence=f"{header!r} was read as {ours}, which makes {counted(total, 'case')} in all. It "
        f"could hold {theirs}, which would make {other_total:,}.",
        supposing=f"As {theirs}",
        flag=f"{typed('cumulative', False)} for new counts or "
        f"{typed('cumulative', True)} for totals",
        as_read=f"As {ours}",
        in_forecast=False,
    )
    tell(str(doubt))
    if read.odds < forms.LIKELY:
        doubt.hand_on(cases, FORM)


def of_the_parts(cases: pd.DataFrame, more: pd.DataFrame, due: pd.Timestamp) -> None:
    """Tell of the parts that may have had `more` cases, and hand that on as a doubt."""
    lacks = more.any(axis=1)
    if not lacks.any():
        return
    added = more.sum(axis=1).cumsum().reindex(cases.index).interpolate().fillna(0).round()
    flag = f"the missing counts, or {typed('incomplete', 0)} if there were no cases"
    if lacks.iloc[-1] and not lacks.all():
        whole = lacks.index[~lacks][-1]
        flag += f". To leave out the last gap, add {typed('incomplete', (due - whole).days)}"
    doubt = Doubt(
        cases.assign(confirmed=cases["confirmed"] + added),
        about="the parts of the sum that are missing",
        sentence=f"In its last {parts.RECENT_WEEKS} weeks, the sum lacks {parts.named(more)}. "
        "Either there were no cases, or they have not been reported.",
        supposing="With the usual counts in those gaps",
        flag=flag,
    )
    tell(doubt.sentence)
    doubt.hand_on(cases, PARTS)


def of_the_pending(cases: pd.DataFrame, chances: pd.Series, due: pd.Timestamp) -> None:
    """Hand on a doubt if many of the last rows await a result, with these `chances` of a case."""
    if not chances.any():
        return
    by_day = pd.DataFrame({"cases": chances, "rows": chances > 0}).groupby(level=0).sum()
    waiting = by_day.reindex(cases.index, fill_value=0)
    expected = waiting["cases"] + cases["confirmed"].diff().fillna(0)
    late = max(len(cases) // 2, len(cases) - SLOWEST_RESULT)
    usual = waiting["cases"][:late].sum() / max(expected[:late].sum(), 1)
    excess = (waiting["cases"] - (usual + MANY_PENDING) * expected)[late:][::-1].cumsum()
    if not excess.max() > 1:
        return
    first = excess.idxmax()
    more = waiting[first:].cumsum().reindex(cases.index, fill_value=0)
    new = (cases["confirmed"] + waiting["rows"].cumsum()).diff()
    last, before = new.tail(reports.WEEK).sum(), new[: -reports.WEEK].tail(reports.WEEK).sum()
    doubt = Doubt(
        cases.assign(confirmed=cases["confirmed"] + np.ceil(more["cases"])),
        about="the results that are pending",
        sentence=f"From {first:%Y-%m-%d} on, {counted(more['rows'].iloc[-1], 'row')} are pending, "
        f"and with them the cases {'rose' if last > before else 'went'} from {before:,.0f} a week "
        f"to {last:,.0f}. Those days can be left out, or their cases estimated.",
        supposing="If the usual share of pending rows is positive",
        flag=f"{typed('incomplete', 0)} to count none of them, or "
        f"{typed('incomplete', (due - first).days + 1)} to leave those days out",
        as_read="Without those days",
    )
    tell(doubt.sentence)
    doubt.hand_on(cases, PENDING)


def tell_of_incomplete_days(cases: pd.DataFrame, date_header: str) -> None:
    """Add a note if cases are dated by onset or specimen, and fall away suddenly at the end."""
    if has_word(date_header, "before_report") and (fall := faults.sudden_fall(cases)):
        first, _ = fall
        sound = f"{first - pd.Timedelta(days=1):%Y-%m-%d}"
        tell(
            f"The cases are dated by {date_header!r}, and fall away suddenly. The last days may "
            f"be incomplete, so add {typed('end', sound)}, or an earlier day."
        )


def tell_of_faults(cases: pd.DataFrame) -> None:
    """Add a note for any backlog, and for reports that stop."""
    given = reports.given(cases)
    if (found := backlogs.found(given)).any():
        days, usual = cases.index[given.day], backlogs.usual(given)
        worst = int(np.argmax(np.where(found, given.rates - usual, 0)))
        size = "far more than usual"
        if usual[worst] >= 1:
            size = f"{given.rates[worst] / usual[worst]:.0f} times the usual count"
        message = f"{days[worst]:%Y-%m-%d} has {given.count[worst]:,.0f} new cases, {size}"
        others = days[found].drop(days[worst])
        also = f" The same goes for {listed(others)}." if len(others) else ""
        tell(f"{message}: a backlog?{also}", days[found])
    if last := faults.stopped_after(cases):
        pace = given.by_day(cases.index)[:last].tail(reports.WEEK).mean()
        tell(
            f"There is no new case after {last:%Y-%m-%d}, after some {pace:,.0f} a day: "
            "reporting may have stopped."
        )
