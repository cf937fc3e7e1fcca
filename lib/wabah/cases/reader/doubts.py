"""Notes on counts that were read as they stand, but may not mean what they seem to."""

import numpy as np
import pandas as pd

from wabah.cases.reader.headers import has_word
from wabah.core.advice import typed
from wabah.core.notes import listed, note
from wabah.reporting import backlogs, faults, reports

# A case that is dated by one of these is added to its day some time later.
_BEFORE_REPORT = "onset dateonset symptom symptoms gejala sakit specimen spesimen sample sampel"


def tell_of_incomplete_days(cases: pd.DataFrame, date_header: str) -> None:
    """Add a note if cases are dated by onset or specimen, and fall away suddenly at the end."""
    if has_word(date_header, _BEFORE_REPORT) and (fall := faults.sudden_fall(cases)):
        first, _ = fall
        sound = f"{first - pd.Timedelta(days=1):%Y-%m-%d}"
        note(
            f"The cases are dated by {date_header!r}, and fall away suddenly. The last days may "
            f"be incomplete, so add {typed('end', sound)}, or an earlier day."
        )


def tell(cases: pd.DataFrame) -> None:
    """Add a note for any backlog, and for reports that stop."""
    given = reports.given(cases)
    _tell_of_backlogs(given, cases.index[given.day])
    if last := faults.stopped_after(cases):
        pace = given.by_day(cases.index)[:last].tail(reports.WEEK).mean()
        note(
            f"There is no new case after {last:%Y-%m-%d}, after some {pace:,.0f} a day: "
            "reporting may have stopped."
        )


def _tell_of_backlogs(given: reports.Reports, days: pd.Index) -> None:
    found = backlogs.found(given)
    if not found.any():
        return
    usual = backlogs.usual(given)
    worst = int(np.argmax(np.where(found, given.rates - usual, 0)))
    size = "far more than usual"
    if usual[worst] >= 1:
        size = f"{given.rates[worst] / usual[worst]:.0f} times the usual count"
    message = f"{days[worst]:%Y-%m-%d} has {given.count[worst]:,.0f} new cases, {size}: a backlog?"
    others = days[found].drop(days[worst])
    if len(others):
        message += f" The same goes for {listed(others)}."
    note(message)
