"""The SPIR model of Hasan and Nasution (2020), and its extended Kalman filter.

A state is (S, P, I, R, beta). Any further axis holds a batch of runs, which advance together.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wabah import kalman
from wabah.core import counts
from wabah.core.arrays import Array
from wabah.core.errors import InputError
from wabah.core.rules import CFR, DAYS, NUMBER, POSITIVE, Rule, checked, must, noted
from wabah.kalman import STEPS_PER_DAY

COMPARTMENTS = ["S", "P", "I", "R"]
INFECTIOUS_DAYS = 12  # T_i, from Table 1
SPREAD = 0.25  # its standard deviation, as a share: the paper's 12 ± 3
Q_F = np.diag([10, 10, 10, 5, 0.2])
R_F = np.array([100.0, 10, 5, 1])
START_VARIANCE = 1e6
BETA_DAYS, RT_DAYS = 3, 5  # over which the authors average beta, and then Rt
MODEL = must(lambda m: hasattr(m, "cfr"), "the model's rates, such as spir.Parameters(195000)")
OBSERVED = must(lambda x: np.ndim(x) == 3 and x.shape[1] == 4, "of the shape (days, 4, runs)")
ANY_SPREAD = Rule(float, 0, 0.51)  # beyond this, the shortest infectious time is negative


@checked(
    N=POSITIVE.each,
    cfr=CFR.each,
    infectious_days=[POSITIVE.each, noted(DAYS.each)],
    life_days=Rule(float, 365, np.inf, "a lifetime in days, such as 72 * 360").each,
)
@dataclass(frozen=True)
class Parameters:
    """Table 1 and the population, with the rates of equation 36. An array gives one value a run."""

    N: float | Array
    cfr: float | Array = 0.0425
    infectious_days: float | Array = INFECTIOUS_DAYS
    life_days: float | Array = 72 * 360
    stiff: bool | Array = False  # whether the last variance of Q_F is that of Rt, as in `sird`

    @cached_property
    def gamma(self) -> float | Array:
        """The recovery rate."""
        return (1 - self.cfr) / self.infectious_days

    @property
    def kappa(self) -> float | Array:
        """The rate of positive tests, taken to equal gamma."""
        return self.gamma

    @property
    def epsilon(self) -> float | Array:
        """The rate of negative tests, taken to equal gamma."""
        return self.gamma

    @cached_property
    def mu_1(self) -> float | Array:
        """The death rate of the healthy."""
        return self.cfr / self.life_days

    @cached_property
    def mu_2(self) -> float | Array:
        """The death rate of the ill."""
        return self.cfr / self.infectious_days


@checked(cases=counts.with_recoveries, population=POSITIVE)
def compartments(cases: pd.DataFrame, population: float) -> pd.DataFrame:
    """S, P, I and R from reported counts. As in equation 6, births make up for the dead."""
    counts.check_population(population, cases)
    P = cases.get("probable", 0)
    I = counts.active(cases)
    R = cases["recovered"]
    return pd.DataFrame({"S": population - P - I - R, "P": P, "I": I, "R": R}, dtype=float)


def derivatives(state: Array, m: Parameters) -> Array:
    """Equations 13 to 16, which are 1 to 4 with the births of equation 6; beta stays put."""
    S, P, I, R, beta = state
    force = beta * S / m.N
    return np.array(
        [
            -force * (I + P) + (m.epsilon + m.mu_2) * P + m.mu_2 * I + m.mu_1 * R,
            force * P - (m.kappa + m.epsilon + m.mu_2) * P,
            force * I + m.kappa * P - (m.gamma + m.mu_2) * I,
            m.gamma * I - m.mu_1 * R,
            0 * beta,
        ]
    )


def basic_reproduction_number(beta: ArrayLike, m: Parameters) -> Array:
    """Equation 11."""
    beta = np.asarray(beta)
    return np.maximum(beta / (m.kappa + m.epsilon + m.mu_2), beta / (m.gamma + m.mu_2))


def reproduction_number(beta: ArrayLike, S: Array, m: Parameters) -> Array:
    """Equation 12, for series of beta and S."""
    return S / S[0] * basic_reproduction_number(beta, m)


def step(state: Array, m: Parameters, dt: float = 1 / STEPS_PER_DAY) -> Array:
    """Equations 17 to 21 without their noise, and with Delta t where the Jacobian has it."""
    return state + dt * derivatives(state, m)


def jacobian(state: Array, m: Parameters, dt: float = 1 / STEPS_PER_DAY) -> Array:
    """Equations 24 to 34: the Jacobian of `step`."""
    S, P, I, _, beta = state
    force, susceptible = beta * S / m.N, S / m.N
    J = np.zeros((5, *state.shape))
    J[0, 0] = -beta * (I + P) / m.N
    J[0, 1] = -force + m.epsilon + m.mu_2
    J[0, 2] = -force + m.mu_2
    J[0, 3] = m.mu_1
    J[0, 4] = -susceptible * (I + P)
    J[1, 0] = beta * P / m.N
    J[1, 1] = force - (m.kappa + m.epsilon + m.mu_2)
    J[1, 4] = susceptible * P
    J[2, 0] = beta * I / m.N
    J[2, 1] = m.kappa
    J[2, 2] = force - (m.gamma + m.mu_2)
    J[2, 4] = susceptible * I
    J[3, 2] = m.gamma
    J[3, 3] = -m.mu_1
    J *= dt
    J[np.diag_indices(5)] += 1
    return J


def _stepper(m: Parameters, runs: int) -> kalman.Stepper:
    """`step` and `jacobian` in one function, with what never changes worked out beforehand."""
    one_at_a_time = np.tile(np.eye(5)[..., None], runs)  # so that nobody is infected
    infection = np.zeros((5, 5))
    infection[:3, 1] = -1, 1, 0  # the probable turn S into P
    infection[:3, 2] = -1, 0, 1  # and the active turn S into I
    return kalman.stepper(derivatives(one_at_a_time, m), infection, m.N)


@checked(observed=[NUMBER.each, OBSERVED], m=MODEL)
def extended_kalman_filter(observed: Array, m: Parameters, read_after: ArrayLike) -> Array:
    """Filter daily counts, (days, 4, runs). Returns the state after each number of updates.

    The paper does not print these settings: a step of 0.01 day, counts interpolated linearly,
    Q_F and R_F at every step, the start (N - 2, 1, 1, 0, 1) with covariance 1e6, and beta >= 0.
    """
    days, _, runs = observed.shape
    updates_possible = Rule(int, 0, days * STEPS_PER_DAY - 1)
    readings = np.ravel(updates_possible.each("read_after", read_after)).tolist()
    for recovered in observed[:, 3].T:
        counts.totals("The compartment R", recovered)
    if not np.allclose(observed[0].sum(axis=0), m.N, rtol=0.1):
        raise InputError("m.N is not S + P + I + R. Give Parameters the population of the counts.")
    start = np.tile([[-2.0], [1], [1], [0], [1]], runs)
    start[0] += m.N
    Q = np.tile(Q_F[..., None], runs)
    Q[4, 4] /= np.where(m.stiff, m.infectious_days**2, 1)
    states = kalman.states(_stepper(m, runs), start, START_VARIANCE, observed, Q, R_F)
    wanted, needed = set(readings), islice(states, max(readings) + 1)
    kept = {updates: state for updates, state in enumerate(needed) if updates in wanted}
    return np.array([kept[updates] for updates in readings])


def daily_readings(days: int) -> np.ndarray:
    """Day d is read after 100 d - 1 updates, as the authors read it; day 0 is the start."""
    return np.maximum(STEPS_PER_DAY * np.arange(days) - 1, 0)


def rrmse(data: pd.DataFrame, estimate: pd.DataFrame, floor: float = 1) -> pd.Series:
    """Equation 35, which takes no root despite its name. No denominator is below `floor`."""
    relative_error = (data - estimate[data.columns]) / data.clip(lower=floor)
    return (relative_error**2).mean(skipna=False)


def _on_the_same_days(name: str, series: Any) -> list[pd.DataFrame]:
    if not isinstance(series, Sequence) or len(series) == 0:
        raise InputError(f"{name} must be a list of frames, such as [compartments(cases, N)].")
    frames = [counts.daily(name, counts.frame(name, one, COMPARTMENTS)) for one in series]
    if not all(frame.index.equals(frames[0].index) for frame in frames):
        raise InputError(f"{name} has frames on different days. Estimate them one by one.")
    NUMBER.each(name, [frame[COMPARTMENTS] for frame in frames])
    return frames


@checked(series=_on_the_same_days, m=MODEL, spread=ANY_SPREAD)
class Runs:
    """The filter, run for three infectious times on each frame of S, P, I and R, in one batch."""

    def __init__(self, series: Sequence[pd.DataFrame], m: Parameters, spread: float = SPREAD):
        self._days, self._m = series[0].index, three_runs_each(m, len(series), spread)
        self._readings = daily_readings(len(self._days))
        observed = np.dstack([frame[COMPARTMENTS] for frame in series]).repeat(3, axis=-1)
        self._states = extended_kalman_filter(observed, self._m, range(self._readings[-1] + 1))

    def states(self, series: int = 0, run: int = 1, day_0: int = 0) -> pd.DataFrame:
        """The daily states of run 0, 1 or 2 of a series. Day 0 is read after `day_0` updates."""
        states = self._states[[day_0, *self._readings[1:]], :, 3 * series + run]
        return pd.DataFrame(states, self._days, [*COMPARTMENTS, "beta"])

    def rt(self, smooth: bool = True) -> list[pd.DataFrame]:
        """The Rt of each series: see `estimate`."""
        S, beta = self._states[self._readings, 0], pd.DataFrame(self._states[:, 4])
        if smooth:
            beta = beta.rolling(BETA_DAYS * STEPS_PER_DAY, min_periods=1).mean()
        rt = pd.DataFrame(reproduction_number(beta.iloc[self._readings], S, self._m), self._days)
        if smooth:
            rt = rt.shift(1).rolling(RT_DAYS, center=True, min_periods=1).mean()
        return means_and_ranges(rt)


def estimate(
    series: Sequence[pd.DataFrame], m: Parameters, spread: float = SPREAD, smooth: bool = True
) -> list[pd.DataFrame]:
    """The Rt of Figure 4, for each frame of S, P, I and R on the same days, in one batch.

    The filter runs for T_i and T_i (1 -/+ 1.96 `spread`). `rt` is the mean of the three runs;
    `lower` and `upper` are their range, which is no confidence interval. `smooth` is what the
    authors did and do not print: beta is averaged over the last three days, and Rt is moved one
    day later and averaged over five centred days.
    """
    return Runs(series, m, spread).rt(smooth)


def three_runs_each(m: Parameters, series: int, spread: float) -> Parameters:
    """For each of so many series, a run with a short infectious time, the usual one and a long."""
    by_run = {f.name: np.broadcast_to(getattr(m, f.name), series).repeat(3) for f in fields(m)}
    factors = np.tile(1 + 1.96 * spread * np.array([-1, 0, 1]), series)
    return Parameters(**by_run | {"infectious_days": by_run["infectious_days"] * factors})


def means_and_ranges(rt: pd.DataFrame) -> list[pd.DataFrame]:
    """The line and the band of each three runs."""
    rt = rt.clip(lower=0)  # a running sum can round to just below zero
    threes = (rt.iloc[:, i : i + 3].T for i in range(0, rt.shape[1], 3))
    return [pd.DataFrame({"rt": t.mean(), "lower": t.min(), "upper": t.max()}) for t in threes]
