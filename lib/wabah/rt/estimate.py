"""`estimate_rt`: six estimators behind one call."""

from typing import Any

import numpy as np
import pandas as pd

from wabah import finite_difference, spir
from wabah.core import counts
from wabah.core.arrays import Array
from wabah.core.errors import InputError, nearest
from wabah.core.notes import tell
from wabah.core.rules import CFR, DAYS, POPULATION, SPREAD, WINDOW, checked
from wabah.reporting import doubts, faults, marks
from wabah.rt import calibrated, cori, intervals
from wabah.rt.renewal import daily

SETTINGS = {  # of the methods that date Rt by report, which `scores` compares
    "finite_difference": {"window"},
    "ekf": {"infectious_days", "cfr", "spread", "active"},
    "kalman": {"infectious_days", "cfr"},
    "smoother": {"infectious_days", "cfr"},
    "cori": {"infectious_days", "serial_interval", "window"},
}
_METHODS = SETTINGS | {"renewal": {"serial_interval", "delay"}}
RULES = {"infectious_days": DAYS, "cfr": CFR, "spread": SPREAD, "window": WINDOW}
MAX_RT = daily.MAX_RT


@checked(population=POPULATION)
def estimate_rt(
    cases: pd.DataFrame, method: str = "cori", population: float | None = None, **settings: Any
) -> pd.DataFrame:
    """Rt with its 95% band: columns rt, lower and upper, NaN where the data can't support a value.

    `cases` is what `read_cases` returns. The methods, and their settings:

    - "renewal", the one for a real epidemic: `serial_interval` (weights from lag 0; by default a
      gamma with mean 5.2 days and SD 1.7, from Ganyani et al. 2020, Singapore) and `delay` (from
      infection to report). With a delay Rt is dated by infection, and without one by report. It
      takes totals with days missing, and adds the columns p_above_1, growth_rate (a day),
      infections, fitted (reports) and provisional (most of the day's infections are unreported).
    - "cori": `serial_interval` (weights from lag 0; by default exponential with the mean
      `infectious_days`) and `window` (7).
    - "kalman" (past data only) and "smoother" (all data): `infectious_days` (12). They take
      `cfr`, which cancels. They count `probable` cases if the column is there.
    - "ekf", the SPIR paper's filter: `infectious_days`, `cfr` (0.0425), `spread` (0.25), and
      `active`: "reported" as in the paper, or "modelled" to rebuild I from confirmed cases.
    - "finite_difference", that paper's formulas on active cases: `window` (7).
    """
    _check_settings(method, settings)
    cases = check_cases(cases, gaps_allowed=method == "renewal")
    if population is not None:
        counts.check_population(population, cases[["confirmed"]] if method == "renewal" else cases)
    cases = marks.checked(cases)
    if method == "renewal":
        return _renewal(cases, **settings)
    days = settings.get("infectious_days", spir.INFECTIOUS_DAYS)
    window = int(settings.get("window", cori.WEEK))
    weights = cori.exponential_interval(days)
    if settings.get("serial_interval") is not None:
        weights = intervals.checked("serial_interval", settings["serial_interval"], same_day=False)
    if len(cases) <= window:
        return pd.DataFrame(np.nan, cases.index, ["rt", "lower", "upper"])
    if method == "cori":
        rt = cori.cori(cases["confirmed"], weights, window)
    elif method == "finite_difference":
        counts.require_recoveries(cases, "The finite-difference method")
        rt = finite_difference.windowed(cases, window)
    elif method == "ekf":
        rt = _paper_filter(cases, population, days, settings)
    else:
        bank = calibrated.run(cases, days)
        rt = bank.filtered() if method == "kalman" else bank.smoothed()
    return _masked(rt, cases, weights, window)[["rt", "lower", "upper"]]


def reliable(
    rt: pd.DataFrame, cases: pd.DataFrame, infectious_days: float = spir.INFECTIOUS_DAYS
) -> pd.DataFrame:
    """Blank the days that `estimate_rt` would blank, in an estimate made some other way."""
    return _masked(rt, cases, cori.exponential_interval(infectious_days), cori.WEEK)


def _renewal(cases: pd.DataFrame, serial_interval: Any = None, delay: Any = None) -> pd.DataFrame:
    weights = intervals.or_usual(serial_interval, [1] if delay is None else delay)
    cases, its_doubts = doubts.of(cases)
    rt = daily.estimate(cases, *weights)
    if rt.rt.notna().any():
        for doubt in its_doubts:
            basis = f"Rt is for the counts {doubt.as_read.lower()}."
            tell(f"{doubt.sentence} {basis}")
    return rt


def _masked(rt: pd.DataFrame, cases: pd.DataFrame, weights: Array, window: int) -> pd.DataFrame:
    supported = cori.supported(cases["confirmed"], weights, window)
    return rt.where(supported.reindex(rt.index, fill_value=False) & (rt.rt <= MAX_RT), axis=0)


def _paper_filter(
    cases: pd.DataFrame, population: float | None, days: float, settings: dict[str, Any]
) -> pd.DataFrame:
    N = population or 1e4 * (cases["confirmed"].max() + 1)  # unknown: S / N stays near 1
    m = spir.Parameters(N, settings.get("cfr", spir.Parameters.cfr), days)
    active = settings.get("active", "reported")
    active_known = counts.gives_active(cases) and not faults.opens_midway(cases["confirmed"])
    if active == "reported" and counts.has_recoveries(cases) and not active_known:
        tell(
            "These counts open in mid-epidemic, without the cases that were active then, so the "
            "paper's filter runs on modelled active cases."
        )
        active = "modelled"
    if active == "modelled":
        removed = cases["confirmed"] - calibrated.pool(cases["confirmed"], days).active
        cases = cases.assign(recovered=(1 - m.cfr) * removed, deaths=m.cfr * removed)
    elif active == "reported":
        counts.require_recoveries(cases, "The paper's filter")
        if not counts.stay_fits(cases, days):
            stay = counts.reported_stay(cases)
            tell(
                f"Cases are reported as active for {stay:.0f} days on average, "
                f"but infectious_days is {days:g}, which biases the paper's filter. Pass "
                "active='modelled', or use the method 'kalman'."
            )
    else:
        raise InputError(f"active is {active!r}. Choose 'reported' or 'modelled'.")
    spread = settings.get("spread", spir.SPREAD)
    return spir.estimate([spir.compartments(cases, N)], m, spread)[0]


def _check_settings(method: str, settings: dict[str, Any]) -> None:
    if method not in list(_METHODS):
        raise InputError(f"There is no method {method!r}. Choose from {', '.join(_METHODS)}.")
    for name, value in settings.items():
        if name not in _METHODS[method]:
            offered = nearest(name, _METHODS[method])
            raise InputError(f"The method {method!r} has no setting {name!r}. Try {offered}.")
        if name in RULES:
            RULES[name].check(name, value)


def check_cases(cases: Any, gaps_allowed: bool) -> pd.DataFrame:
    """Refuse anything but a frame of totals by day."""
    fix = "Pass what wabah.read_cases returns."
    roles = ["confirmed"] if gaps_allowed else counts.ROLES  # the renewal model reads only that one
    cases = counts.frame("cases", cases, ["confirmed"], roles)
    read = cases[["confirmed"]].dropna() if gaps_allowed else cases.filter(roles)
    dated = len(cases) and isinstance(cases.index, pd.DatetimeIndex)
    steps = np.diff(read.index.values) / np.timedelta64(1, "D") if dated else np.nan
    if not np.all(steps % 1 == 0 if gaps_allowed else steps == 1):
        raise InputError(f"cases must have one row a day, on a DatetimeIndex. {fix}")
    for name, column in read.items():
        falls = (column < column.shift()) & (name != "probable")  # which is no total
        if (bad := ~np.isfinite(column) | (column < 0) | falls).any():
            day = f"{bad.idxmax():%Y-%m-%d}"
            raise InputError(f"{name} is missing, negative or a falling total on {day}. {fix}")
    return cases
