"""Notes on counts that were read as they stand, but may not mean what they seem to."""

import numpy as np
import pandas as pd

from wabah.cases.reader.headers import has_word
from wabah.core.advice import typed
from wabah.core.notes import listed, note
from wabah.reporting import falls, faults

# A case that is dated by one of these is added to its day some time later.
_BEFORE_REPORT = "onset dateonset symptom symptoms gejala sakit specimen spesimen sample sampel"


def tell_of_incomplete_days(cases: pd.DataFrame, date_header: str) -> None:
    """Add a note if cases are dated by onset or specimen, and fall away suddenly at the end."""
    fall = falls.sudden(cases) if has_word(date_header, _BEFORE_REPORT) else None
    if fall and fall.last == cases.index[-1]:
        sound = f"{fall.first - pd.Timedelta(days=1):%Y-%m-%d}"
        note(
            f"The cases are dated by {date_header!r}, and fall away suddenly. The last days may "
            f"be incomplete, so add {typed('end', sound)}."
        )


def tell(cases: pd.DataFrame) -> None:
    """Add a note for any backlog, and for reports that stop."""
    rates = faults.rates(cases)
    _tell_of_backlogs(rates, cases["confirmed"])
    _tell_of_silence(rates)


def _tell_of_backlogs(rates: pd.Series, totals: pd.Series) -> None:
    new = rates.to_numpy()
    backlogs = faults.backlogs(new)
    if not backlogs.any():
        return
    usual = faults.usual(new)
    worst = int(np.argmax(np.where(backlogs, new - usual, 0)))
    size = "far more than usual"
    if usual[worst] >= 1:
        size = f"{new[worst] / usual[worst]:.0f} times the usual count"
    day = rates.index[worst]
    count = totals[day] - (totals[rates.index[worst - 1]] if worst else totals.iloc[0])
    message = f"{day:%Y-%m-%d} has {count:,.0f} new cases, {size}: a backlog?"
    others = rates.index[backlogs].drop(day)
    if len(others):
        message += f" The same goes for {listed(others)}."
    note(message)


def _tell_of_silence(rates: pd.Series) -> None:
    if last := faults.stopped_after(rates):
        last_week = rates[last - pd.Timedelta(days=faults.WEEK - 1) : last]
        note(
            f"There is no new case after {last:%Y-%m-%d}, after some "
            f"{last_week.mean():,.0f} a day: reporting may have stopped."
        )
