"""Questions put to the PSBB model: its unprinted start, its fit to counts, its sensitivity."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from wabah.core.arrays import Array
from wabah.psbb import Parameters, initial_state, peak, reproduction_number, simulate


def recover_initial_state(m: Parameters, height: float, day: float, I: float = 3) -> Array:
    """The S and S_r on day 1 that come closest to a first peak of `height` on `day`."""

    def misfit(log_sizes: Array) -> Array:
        S, S_r = np.exp(log_sizes)
        return np.log(np.divide(peak(simulate(m, initial_state(S, S_r, I), 300).I), (day, height)))

    # The outbreak takes off once S_r is above this size, which makes a good first guess.
    threshold = m.Lambda / m.mu / reproduction_number(m)
    guess = np.log([threshold / 100, 1.4 * threshold])
    S, S_r = np.exp(least_squares(misfit, guess, diff_step=1e-7, max_nfev=60).x)
    return initial_state(S, S_r, I)


def _misfit(model: pd.Series, active: Array) -> Array:
    """Residuals on the square-root scale, where a count's noise does not grow with its size."""
    return np.sqrt(model.to_numpy().clip(0)) - np.sqrt(active)


@dataclass(frozen=True)
class Calibration:
    """A model fitted to a series: its parameters, its first day, and p after the switch."""

    parameters: Parameters
    state: Array
    p_after: float


def calibrate(m: Parameters, active: ArrayLike, population: float, switch_day: int) -> Calibration:
    """Fit beta, the unrestricted S on day 1 and p after the switch to daily active cases.

    Lambda becomes mu N, everyone else starts in S_r, and the other rates stay as they are in `m`.
    """
    active = np.asarray(active, float)
    m = replace(m, Lambda=m.mu * population)

    def candidate(x: ArrayLike) -> Calibration:
        R_e, log_share, p_after = np.asarray(x).tolist()
        S = np.exp(log_share) * (population - active[0])
        state = initial_state(S, population - active[0] - S, active[0])
        return Calibration(replace(m, beta=m.beta * R_e / reproduction_number(m)), state, p_after)

    def residuals(x: Array) -> Array:
        c = candidate(x)
        return _misfit(
            simulate(c.parameters, c.state, len(active), c.p_after, switch_day).I, active
        )

    starts = [(R_e, share, m.p) for R_e in (1.05, 1.3, 1.8) for share in (-8, -4)]
    bounds = [0.05, -16, 0], [12, 0, 1]
    fits = [least_squares(residuals, x, bounds=bounds, diff_step=1e-6, max_nfev=60) for x in starts]
    return candidate(min(fits, key=lambda fit: fit.cost).x)


def fit_efficacy(
    m: Parameters, state: Array, active: ArrayLike, switch_day: int, rng: np.random.Generator
) -> tuple[float, float, float]:
    """The p after the switch that best fits the active cases from then on, and a 95% interval.

    The interval is a bootstrap of the residuals in blocks of three days, each block with a random
    sign. It takes the model and its first day as given, so it is a floor on the uncertainty.
    """
    active = np.asarray(active, float)
    grid = np.linspace(0, 1, 501)
    at_switch, days = simulate(m, state, switch_day).iloc[-1], len(active) - switch_day + 1
    runs = [simulate(replace(m, p=p), at_switch, days).I for p in grid]
    errors = np.array([_misfit(run, active[switch_day - 1 :])[1:] for run in runs])
    best = (errors**2).sum(axis=1).argmin()
    signs = np.repeat(rng.choice([-1, 1], (1000, days)), 3, axis=1)[:, : days - 1]
    redrawn = [((errors + (sign - 1) * errors[best]) ** 2).sum(axis=1).argmin() for sign in signs]
    low, high = np.quantile(grid[redrawn], [0.025, 0.975])
    return float(grid[best]), float(low), float(high)


def peak_map(
    m: Parameters, state: Array, efficacies: ArrayLike, days: ArrayLike, horizon: int = 500
) -> pd.DataFrame:
    """The highest I within `horizon` days, for each p (rows) and each first day (columns)."""
    ps, starts = np.asarray(efficacies), np.asarray(days)
    peaks = [[simulate(m, state, horizon, p, day).I.max() for day in starts] for p in ps]
    return pd.DataFrame(peaks, pd.Index(ps, name="p"), pd.Index(starts, name="day"))


def sensitivity(m: Parameters) -> pd.Series:
    """Normalised indices: the percentage by which R_e moves when a parameter rises by 1%."""

    def log_R_e(name: str, factor: float) -> float:
        return np.log(reproduction_number(replace(m, **{name: getattr(m, name) * factor})))

    names = [field.name for field in fields(m)]
    return pd.Series({n: (log_R_e(n, 1 + 1e-6) - log_R_e(n, 1 - 1e-6)) / 2e-6 for n in names})
