"""`forecast`: last week's cases, carried forward by a growth that fades.

The sums are done on log(1 + cases in seven days). The renewal model gives the level and the growth.
The steadier the recent weeks were, the more we trust that growth, and the narrower the band is.
docs/forecast.md says how the constants were chosen, and how well the forecast scores.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from wabah.core import notes
from wabah.core.arrays import Array
from wabah.core.errors import InputError
from wabah.core.rules import Rule
from wabah.reporting import doubts, faults, marks, reports
from wabah.rt import intervals
from wabah.rt.cori import MIN_TOTAL, WEEK
from wabah.rt.estimate import check_cases
from wabah.rt.renewal.daily import MIN_REPORTS, lately

QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)
QUANTILE = Rule(float, 0.001, 0.999)
DAYS_AHEAD = Rule(int, 1, 4 * WEEK)
SHORTEST = 2 * WEEK  # the fewest days that will do
RECENT = 3 * WEEK  # days in which `MIN_TOTAL` cases must have come
STALE = 2 * WEEK  # days since the last usable report, beyond which reports have stopped

# The centre. Growth is the change in the log over one week.
FASTEST = 0.7  # growth: about a doubling
DAMPING = 0.6  # the share of one week's growth that is left in the next
HALF_TRUSTED = 0.5  # the unsteadiness at which half of the growth is believed
HALF_TRUSTED_IF_WEEKLY = 0.2  # for weekly counts, whose growth rests on few reports

# Unsteadiness: the mean size of the change in growth from one week to the next.
LARGEST_CHANGE = 1.0  # so that one backlog does not decide it
MEMORY = 0.75  # the weight of a week, against the week after it
USUAL_CHANGE, USUAL_WEIGHT = 0.3, 0.5  # what is assumed where there are few weeks to go by

# The band: Student's t. Its scale is a drift that widens with the weeks, plus counting noise.
FREEDOM = 3
LEAST_DRIFT, DRIFT_PER_UNSTEADINESS, WIDENING = 0.07, 0.35, 0.9
COUNTING_NOISE = 1.6  # times that of a Poisson count
WIDTH_IF_WEEKLY = 0.65  # times as wide
ERRORS = stdtrit(FREEDOM, (np.arange(4000) + 0.5) / 4000)  # each is as likely as any other


def forecast(
    cases: pd.DataFrame,
    days: int = 14,
    quantiles: Sequence[float] = QUANTILES,
    serial_interval: Any = None,
    delay: Any = None,
    incomplete: int | None = None,
) -> pd.DataFrame:
    """A row for each of the next `days` dates (at most 28), and a column for each quantile.

    A value is the new cases reported in the seven days that end on that date. So the rows 7 and 14
    are the next two weeks, and the first six rows include cases that are already reported.

    `cases` is what `read_cases` returns, daily or weekly. `serial_interval` and `delay` are weights
    from lag 0, as for `estimate_rt`; by default they are those that `wabah report` assumes for
    COVID-19. Last days that fall suddenly, or may be a backlog, give a warning, and an even mixture
    of the forecasts with and without them. `incomplete` settles that: so many last days are left
    out, and 0 trusts them all. Too few days or cases, or reports that stopped, raise `InputError`.
    """
    cases = check_cases(cases, gaps_allowed=True)
    weights = intervals.or_usual(serial_interval, delay)
    if incomplete is not None:
        doubts.INCOMPLETE.check("incomplete", incomplete)
    cases, its_doubts = doubts.of(marks.checked(cases), incomplete)
    with notes.collected() as remarks:
        readings = [(cases, lately(cases, *weights))]
    with notes.collected():
        readings += [(d.cases, lately(d.cases, *weights)) for d in its_doubts if d.in_forecast]
    ahead = from_estimates(readings, days, quantiles)
    for remark in [*remarks, *its_doubts]:  # only now, since a refusal gives its own reason
        notes.tell(str(remark))
    return ahead


def from_estimates(
    readings: Sequence[tuple[pd.DataFrame, pd.DataFrame]],
    days: int = 14,
    quantiles: Sequence[float] = QUANTILES,
) -> pd.DataFrame:
    """The even mixture of the forecasts from each pair of cases and their renewal estimate.

    The first pair has the counts as reported. Another that allows no forecast is passed over.
    """
    days = DAYS_AHEAD.check("days", days)
    levels = np.atleast_1d(QUANTILE.each("quantiles", quantiles))
    if levels.ndim > 1 or len(set(levels)) < len(levels):
        raise InputError("quantiles must be a list of different numbers, such as (0.1, 0.5, 0.9).")
    (cases, rt), *others = readings
    dates = pd.date_range(cases.index[-1], periods=days + 1, name="date")[1:]
    outcomes = [_outcomes(cases, rt, dates)]
    for other in others:
        with suppress(InputError):
            outcomes.append(_outcomes(*other, dates))
    mixture = np.quantile(np.hstack(outcomes), levels, axis=1, method="hazen")
    reported = outcomes[0].min(axis=1)  # a backlog was reported too
    return pd.DataFrame(np.maximum(mixture, reported).T, dates, levels)


def _outcomes(cases: pd.DataFrame, rt: pd.DataFrame, dates: pd.DatetimeIndex) -> Array:
    """A row for each of the `dates`: the cases of its week, with each of the `ERRORS`."""
    cases = cases.reindex(rt.index)
    sound = reports.sound(cases)
    # The fit stands in for the days whose count was lost or rewritten.
    new = sound.by_day(cases.index).fillna(rt.fitted.iloc[1:])
    if reason := _lack(cases, new, rt.fitted):
        raise InputError(f"There is no forecast, since {reason}")

    start = rt.fitted.last_valid_index()  # the last report that the model could use
    weeks = (dates - start).days.to_numpy() / WEEK
    unsteadiness = _unsteadiness(new.dropna())
    half_trusted = HALF_TRUSTED_IF_WEEKLY if sound.weekly else HALF_TRUSTED
    trust = 1 / (1 + (unsteadiness / half_trusted) ** 2)
    level, growth = _level_and_growth(new[:start], rt[:start], trust)
    last_week = np.expm1(level)
    whole_week = np.expm1(level + growth * (1 - DAMPING**weeks) / (1 - DAMPING)).clip(0)
    reported, share_to_come = _split_weeks(new.fillna(last_week / WEEK), len(dates))
    to_come = share_to_come * whole_week
    people_left = _people_left(cases, to_come)

    drift = (LEAST_DRIFT + DRIFT_PER_UNSTEADINESS * unsteadiness) * weeks**WIDENING
    noise = COUNTING_NOISE * np.sqrt(np.minimum(weeks, 1) / (1 + last_week))
    scale = (drift + noise) * (WIDTH_IF_WEEKLY if sound.weekly else 1)
    values = np.expm1(np.log1p(reported + to_come)[:, None] + np.outer(scale, ERRORS))
    return values.clip(reported[:, None], reported[:, None] + people_left)


def _people_left(cases: pd.DataFrame, to_come: Array) -> float:
    """Those who have not been a case, if the population is known. The forecast must fit in them."""
    left = (cases.attrs.get("population") or np.inf) - cases["confirmed"].max()
    if to_come[::-WEEK].sum() > left:
        raise InputError(
            f"There is no forecast, since at this pace the cases would outnumber the "
            f"{max(left, 0):,.0f} people who have not been one yet. The outbreak must slow, or the "
            "population is wrong."
        )
    return left


def _lack(cases: pd.DataFrame, new: pd.Series, fitted: pd.Series) -> str:
    """The reason to decline, unless there are enough days, cases and fresh reports."""
    fix = "Add the later reports, or end the data there."
    if last := faults.stopped_after(cases):
        return f"reports seem to have stopped: the last cases came on {last:%Y-%m-%d}. {fix}"
    start = fitted.last_valid_index()
    if start is not None and (cases.index[-1] - start).days > STALE:
        return f"the last usable report is from {start:%Y-%m-%d}. {fix}"
    if new.tail(RECENT).sum() < MIN_TOTAL:
        need = f"{MIN_TOTAL} in the last {RECENT} days, not counting the first report"
        return f"there are too few cases: it needs {need}."
    if fitted.count() < SHORTEST:
        need = f"{SHORTEST} days and {MIN_REPORTS + 1} reports"
        return f"there are too few usable reports: from the first case on, it needs {need}."
    return ""


def _whole_weeks(new: pd.Series) -> Array:
    """A row for each whole week, counted back from the last day. The latest is the last row."""
    return new.to_numpy()[len(new) % WEEK :].reshape(-1, WEEK)


def _unsteadiness(new: pd.Series) -> float:
    """By how much the weekly growth has changed from week to week, with recent weeks foremost."""
    growth = np.diff(np.log1p(_whole_weeks(new).sum(axis=1)))
    changes = np.minimum(np.abs(np.diff(growth)), LARGEST_CHANGE)[::-1]
    weights = MEMORY ** np.arange(len(changes))
    return float(np.average([*changes, USUAL_CHANGE], weights=[*weights, USUAL_WEIGHT]))


def _level_and_growth(new: pd.Series, rt: pd.DataFrame, trust: float) -> tuple[float, float]:
    """The log of the last week's cases, and the growth that is expected over the next week.

    Where reports are steady, we believe the week's own count and all of the model's growth. Where
    they are not, we fall back on the model's smooth count and on no growth.
    """
    smooth, reported = np.log1p([rt.fitted.tail(WEEK).sum(), new.tail(WEEK).sum()])
    level = smooth + trust * (reported - smooth)
    daily_growth = rt.growth_rate.tail(WEEK).dropna()
    if daily_growth.empty:  # too few cases to tell
        return level, 0.0
    return level, trust * np.clip(WEEK * daily_growth.iloc[-1], -FASTEST, FASTEST)


def _split_weeks(new: pd.Series, days: int) -> tuple[Array, Array]:
    """For the week to each coming date: the cases already reported, and the share still to come.

    That share is what the same weekdays brought in the last four weeks.
    """
    weeks = _whole_weeks(new)
    by_weekday = weeks[-4:].sum(axis=0) + 1
    reported = [weeks[-1, ahead:].sum() for ahead in range(1, days + 1)]
    to_come = [by_weekday[:ahead].sum() for ahead in range(1, days + 1)]
    return np.array(reported), np.array(to_come) / by_weekday.sum()
