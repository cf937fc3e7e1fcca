"""`estimate_rt`: five estimators behind one call, with one rule for when to say nothing."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from wabah import finite_difference, spir
from wabah.core.arrays import Array
from wabah.core.counts import check_population, reported_stay, require_recoveries, stay_fits
from wabah.core.errors import InputError, nearest
from wabah.core.rules import CFR, DAYS, POPULATION, SPREAD, Rule
from wabah.rt import calibrated, renewal

SETTINGS = {
    "finite_difference": {"window"},
    "ekf": {"infectious_days", "cfr", "spread", "active"},
    "kalman": {"infectious_days", "cfr"},
    "smoother": {"infectious_days", "cfr"},
    "cori": {"infectious_days", "serial_interval", "window"},
}
RULES = {"infectious_days": DAYS, "cfr": CFR, "spread": SPREAD, "window": Rule(int, 1, 365)}
MAX_RT = 10  # anything higher is a backlog of reports landing on a handful of known cases


def estimate_rt(
    cases: pd.DataFrame, method: str = "cori", population: float | None = None, **settings: Any
) -> pd.DataFrame:
    """Rt with its 95% band: columns rt, lower and upper, NaN where the data can't support a value.

    `cases` is what `read_cases` returns. The methods, and their settings:

    - "cori": `serial_interval` (weights from lag 0; by default exponential with the mean
      `infectious_days`) and `window` (7).
    - "kalman" (past data only) and "smoother" (all data): `infectious_days` (12). They take
      `cfr`, which cancels. They count `probable` cases if the column is there.
    - "ekf", the SPIR paper's filter: `infectious_days`, `cfr` (0.0425), `spread` (0.25), and
      `active`: "reported" as in the paper, or "modelled" to rebuild I from confirmed cases.
    - "finite_difference", that paper's formulas on active cases: `window` (7).
    """
    _check(cases, method, population, settings)
    days, window = settings.get("infectious_days", 12), int(settings.get("window", renewal.WEEK))
    weights = _weights(settings.get("serial_interval"), days)
    if len(cases) <= window:
        return pd.DataFrame(np.nan, cases.index, ["rt", "lower", "upper"])
    if method == "cori":
        rt = renewal.cori(cases["confirmed"], weights, window)
    elif method == "finite_difference":
        require_recoveries(cases, "The finite-difference method")
        rt = finite_difference.windowed(cases, window)
    elif method == "ekf":
        rt = _paper_filter(cases, population, days, settings)
    else:
        bank = calibrated.run(cases, days)
        rt = bank.filtered() if method == "kalman" else bank.smoothed()
    return _masked(rt, cases, weights, window)[["rt", "lower", "upper"]]


def reliable(rt: pd.DataFrame, cases: pd.DataFrame, infectious_days: float = 12) -> pd.DataFrame:
    """Blank the days that `estimate_rt` would blank, in an estimate made some other way."""
    return _masked(rt, cases, renewal.exponential_interval(infectious_days), renewal.WEEK)


def _masked(rt: pd.DataFrame, cases: pd.DataFrame, weights: Array, window: int) -> pd.DataFrame:
    return rt.where(renewal.supported(cases["confirmed"], weights, window) & (rt.rt <= MAX_RT))


def _paper_filter(
    cases: pd.DataFrame, population: float | None, days: float, settings: dict[str, Any]
) -> pd.DataFrame:
    N = population or 1e4 * (cases["confirmed"].max() + 1)  # unknown: S / N stays near 1
    m = spir.Parameters(N, settings.get("cfr", spir.Parameters.cfr), days)
    active = settings.get("active", "reported")
    if active == "modelled":
        removed = cases["confirmed"] - calibrated.pool(cases["confirmed"], days).active
        cases = cases.assign(recovered=(1 - m.cfr) * removed, deaths=m.cfr * removed)
    elif active == "reported":
        require_recoveries(cases, "The paper's filter")
        if not stay_fits(cases, days):
            warnings.warn(
                f"Cases are reported as active for {reported_stay(cases):.0f} days on average, "
                f"but infectious_days is {days:g}, which biases the paper's filter. Pass "
                "active='modelled', or use the method 'kalman'.",
                stacklevel=3,
            )
    else:
        raise InputError(f"active is {active!r}. Choose 'reported' or 'modelled'.")
    return spir.estimate([spir.compartments(cases, N)], m, settings.get("spread", 0.25))[0]


def _weights(serial_interval: Any, infectious_days: float) -> Array:
    if serial_interval is None:
        return renewal.exponential_interval(infectious_days)
    weights = np.asarray(pd.to_numeric(np.ravel(serial_interval), errors="coerce"), float)
    if len(weights) < 2 or weights[0] != 0 or not (weights >= 0).all() or not weights.any():
        raise InputError(
            "serial_interval must be weights for the lags 0, 1, 2, ... days: the first 0, none "
            "negative, and not all 0. For example [0, 0.2, 0.5, 0.3]."
        )
    return weights / weights.sum()


def _check(cases: Any, method: str, population: float | None, settings: dict[str, Any]) -> None:
    if method not in SETTINGS:
        raise InputError(f"There is no method {method!r}. Choose from {', '.join(SETTINGS)}.")
    for name, value in settings.items():
        if name not in SETTINGS[method]:
            offered = nearest(name, SETTINGS[method])
            raise InputError(f"The method {method!r} has no setting {name!r}. Try {offered}.")
        if name in RULES:
            RULES[name].check(name, value)
    fix = "Pass what wabah.read_cases returns."
    if not isinstance(cases, pd.DataFrame) or "confirmed" not in cases or cases.empty:
        raise InputError(f"cases must be a frame with rows and a column 'confirmed'. {fix}")
    days = cases.index
    if not isinstance(days, pd.DatetimeIndex) or any(days[1:] - days[:-1] != pd.Timedelta(days=1)):
        raise InputError(f"cases must have one row a day, in order, on a DatetimeIndex. {fix}")
    for name in cases.columns.intersection(["confirmed", "recovered", "deaths", "probable"]):
        counts = pd.to_numeric(cases[name], errors="coerce").astype(float)
        bad = ~np.isfinite(counts) | (counts < 0) | ((counts.diff() < 0) & (name != "probable"))
        if bad.any():
            day = f"{days[bad][0]:%Y-%m-%d}"
            raise InputError(f"{name} is missing, negative or a falling total on {day}. {fix}")
    if population is not None:
        POPULATION.check("population", population)
        check_population(population, cases)
