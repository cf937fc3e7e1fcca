"""Questions put to the PSBB model: its unprinted start, its fit to counts, its sensitivity."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares
from scipy.special import stdtrit

from wabah.core.arrays import Array
from wabah.core.errors import InputError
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


def anchored(m: Parameters, state: Array, active: ArrayLike, switch_day: int) -> Array:
    """The model's state on the day of the switch, with O, P and I scaled to that day's count.

    A fit that began from the model's own I would take any miss on that day for an effect of p.
    """
    at_switch = simulate(m, state, switch_day).iloc[-1].to_numpy(copy=True)
    at_switch[2:5] *= max(np.asarray(active)[switch_day - 1], 1) / max(at_switch[4], 1e-9)
    return at_switch


def fit_efficacy(
    m: Parameters,
    state: Array,
    active: ArrayLike,
    switch_day: int,
    rng: np.random.Generator | None = None,
) -> tuple[float, float, float]:
    """The p after the switch that best fits the active cases from then on, and a 95% interval.

    The run starts from the `anchored` state. Active cases are a stock, so the interval takes their
    errors as a random walk. It takes the model's rates as given. `rng` is not used.
    """
    start, seen = (
        anchored(m, state, active, switch_day),
        np.asarray(active, float)[switch_day - 1 :],
    )
    if len(seen) < 4:
        raise InputError("Fitting p needs three days of counts after switch_day. Set it earlier.")

    def residuals(p: float) -> Array:
        return _misfit(simulate(replace(m, p=p), start, len(seen)).I, seen)

    grid = np.linspace(0, 1, 21)
    near = grid[np.argmin([np.sum(residuals(p) ** 2) for p in grid])]
    best = least_squares(
        lambda p: residuals(p[0]), near.clip(0.01, 0.99), bounds=(0, 1), diff_step=1e-5
    )
    slope, steps = best.jac[:, 0], np.diff(best.fun)
    reach = np.cumsum(slope[::-1])[:-1] / max(slope @ slope, 1e-300)  # of each day's error on p
    error = np.sqrt(steps @ steps / (len(steps) - 1) * (reach @ reach)) if slope.any() else 1
    half = stdtrit(len(steps) - 1, 0.975) * error
    p, low, high = np.clip(best.x + [0, -half, half], 0, 1).round(4).tolist()
    return p, low, high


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
