"""Questions put to the PSBB model: its unprinted start, its fit to counts, its sensitivity."""

from dataclasses import dataclass, fields, replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.integrate import odeint
from scipy.optimize import least_squares
from scipy.special import stdtrit

from wabah import psbb
from wabah.core.arrays import Array, numbers
from wabah.core.counts import check_population, daily
from wabah.core.errors import InputError
from wabah.core.rules import AMOUNT, POSITIVE, SHARE, WHOLE_DAYS, checked, must
from wabah.psbb import MODEL, STATE, Parameters, initial_state, peak, reproduction_number, simulate

WAVE = 300  # days within which the paper's waves have peaked
ROUGH = 1e-5  # the tolerance of the solver while a fit only looks for a place to start
SPREADING = [MODEL, must(lambda m: reproduction_number(m) > 0, "a model whose R_e is above 0")]
COLUMN = must(lambda I: np.ndim(I) == 1 and len(I) > 2, "one column of three or more counts")
ACTIVE = [daily, AMOUNT.each, COLUMN]


@checked(m=SPREADING, height=POSITIVE, day=POSITIVE, I=POSITIVE)
def recover_initial_state(m: Parameters, height: float, day: float, I: float = 3) -> Array:
    """The S and S_r on day 1 that come closest to a first peak of `height` on `day`."""
    S, S_r = _susceptibles_for_peak(m, height, day, I)
    return initial_state(S, S_r, I)


@lru_cache
def _susceptibles_for_peak(m: Parameters, height: float, day: float, I: float) -> Array:
    def misfit(log_sizes: Array) -> Array:
        S, S_r = np.exp(log_sizes)
        run = simulate(m, initial_state(S, S_r, I), WAVE)
        return np.log(np.divide(peak(run.I), (day, height)))

    # The outbreak takes off once S_r is above this size, which makes a good first guess.
    threshold = m.Lambda / m.mu / reproduction_number(m)
    guess = np.log([threshold / 100, 1.4 * threshold])
    return np.exp(least_squares(misfit, guess, diff_step=1e-7, max_nfev=60).x)


def _misfit(model: pd.Series, active: Array) -> Array:
    """Residuals on the square-root scale, where a count's noise does not grow with its size."""
    return np.sqrt(model.to_numpy().clip(0)) - np.sqrt(active)


@dataclass(frozen=True)
class Calibration:
    """A model fitted to a series: its parameters, its first day, and p after the switch."""

    parameters: Parameters
    state: Array
    p_after: float


@checked(m=SPREADING, active=ACTIVE, population=POSITIVE, switch_day=WHOLE_DAYS)
def calibrate(m: Parameters, active: ArrayLike, population: float, switch_day: int) -> Calibration:
    """Fit beta, the unrestricted S on day 1 and p after the switch to daily active cases.

    Lambda becomes mu N, everyone else starts in S_r, and the other rates stay as they are in `m`.
    So does p, if the counts end by `switch_day`.
    """
    active = np.asarray(active, float)
    check_population(population, pd.DataFrame({"confirmed": active}))
    m = replace(m, Lambda=m.mu * population)
    susceptible = population - active[0]

    def candidate(x: ArrayLike) -> Calibration:
        R_e, log_share, p_after = np.asarray(x).tolist()
        S = np.exp(log_share) * susceptible
        beta = m.beta * R_e / reproduction_number(m)
        state = initial_state(S, susceptible - S, active[0])
        return Calibration(replace(m, beta=beta), state, p_after)

    def residuals(x: Array, tolerance: float) -> Array:
        tried = candidate(x)
        run = simulate(
            tried.parameters, tried.state, len(active), tried.p_after, switch_day, tolerance
        )
        return _misfit(run.I, active)

    bounds = [0.05, -16, 0], [12, 0, 1]  # of R_e, the log of S's share, and p
    fit = partial(least_squares, residuals, bounds=bounds, max_nfev=60)
    starts = [(R_e, log_share, m.p) for R_e in (1.05, 1.3, 1.8) for log_share in (-8, -4)]
    rough = [fit(start, args=[ROUGH], diff_step=1e-3, ftol=1e-3) for start in starts]
    best = min(rough, key=lambda found: found.cost)
    return candidate(fit(best.x, args=[psbb.TOLERANCE], diff_step=1e-6).x)


def anchored(m: Parameters, state: Array, active: ArrayLike, switch_day: int) -> Array:
    """The model's state on the day of the switch, with O, P and I scaled to that day's count.

    A fit that began from the model's own I would take any miss on that day for an effect of p.
    """
    at_switch = simulate(m, state, switch_day).iloc[-1].to_numpy().clip(0)
    reported = max(np.asarray(active)[switch_day - 1], 1)
    modelled = max(at_switch[4], 1e-9)
    at_switch[2:5] *= reported / modelled
    return at_switch


@checked(m=MODEL, state=STATE, active=[daily, numbers, COLUMN], switch_day=WHOLE_DAYS)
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
    seen = np.asarray(active, float)[switch_day - 1 :]
    if len(seen) < 4:
        raise InputError("Fitting p needs three days of counts after switch_day. Set it earlier.")
    AMOUNT.each("active", seen)  # the days before may be missing
    start = anchored(m, state, active, switch_day)

    def residuals(p: float, tolerance: float = psbb.TOLERANCE) -> Array:
        return _misfit(simulate(replace(m, p=p), start, len(seen), tolerance=tolerance).I, seen)

    grid = np.linspace(0, 1, 21)
    near = grid[np.argmin([np.sum(residuals(p, ROUGH) ** 2) for p in grid])]
    best = least_squares(
        lambda p: residuals(p[0]), near.clip(0.01, 0.99), bounds=(0, 1), diff_step=1e-5
    )
    half = _half_interval(best.fun, best.jac[:, 0])
    p, low, high = np.clip(best.x + [0, -half, half], 0, 1).round(4).tolist()
    return p, low, high


def _half_interval(residuals: Array, slope: Array) -> float:
    """Half of a 95% interval for one fitted value, if the residuals are a random walk."""
    if not slope.any():  # the value changes nothing, so the counts cannot tell it
        return np.inf
    steps = np.diff(residuals)
    freedom = len(steps) - 1
    # A day's step stays in every later residual, so it pulls on the fit through all their slopes.
    pull = np.cumsum(slope[::-1])[:-1] / (slope @ slope)
    variance = steps @ steps / freedom * (pull @ pull)
    return stdtrit(freedom, 0.975) * np.sqrt(variance)


@checked(m=MODEL, state=STATE, efficacies=SHARE.each, days=AMOUNT.each, horizon=WHOLE_DAYS)
def peak_map(
    m: Parameters, state: Array, efficacies: ArrayLike, days: ArrayLike, horizon: int = 500
) -> pd.DataFrame:
    """The highest I within `horizon` days, for each p (rows) and each first day (columns)."""
    rows = pd.Index(np.ravel(efficacies), name="p")
    columns = pd.Index(np.ravel(days), name="day")
    p, day = (grid.ravel() for grid in np.meshgrid(rows, columns, indexing="ij"))
    day = day.clip(1, horizon).astype(int)

    # Until its switch, every run is the run with no change.
    unchanged = simulate(m, state, horizon)
    highest_before = unchanged.I.cummax().loc[day].to_numpy()

    days_since = np.arange(horizon - day.min() + 1.0)
    after = _infected_in_many_runs(replace(m, p=p), unchanged.loc[day].to_numpy(), days_since)
    in_time = days_since[:, None] + day <= horizon
    highest_after = after.max(axis=0, where=in_time, initial=0)

    peaks = np.maximum(highest_before, highest_after)
    return pd.DataFrame(peaks.reshape(len(rows), len(columns)), rows, columns)


def _infected_in_many_runs(m: Parameters, states: Array, times: Array) -> Array:
    """I at `times` (rows) from each of `states` (columns), all solved as one large system."""

    def change(flat: Array, _: float) -> Array:
        boxes = flat.reshape(states.shape).T
        return np.column_stack(psbb.equations(boxes, m)).ravel()

    # A box depends only on the five others of its own run, which lie next to it.
    precision = {"rtol": psbb.TOLERANCE, "atol": psbb.TOLERANCE, "mxstep": 20_000}
    paths = odeint(change, states.ravel(), times, ml=5, mu=5, **precision)
    return paths.reshape(len(times), *states.shape)[:, :, psbb.COMPARTMENTS.index("I")]


@checked(m=SPREADING)
def sensitivity(m: Parameters) -> pd.Series:
    """Normalised indices: the percentage by which R_e moves when a parameter rises by 1%."""
    step = 1e-6

    def index(name: str) -> float:
        value = getattr(m, name)
        above = reproduction_number(replace(m, **{name: value * (1 + step)}))
        below = reproduction_number(replace(m, **{name: value * (1 - step)}))
        return (np.log(above) - np.log(below)) / (2 * step)

    return pd.Series({field.name: index(field.name) for field in fields(m)})
