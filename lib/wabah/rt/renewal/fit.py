"""The renewal model's posterior, by Laplace's approximation: a normal one around the mode."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, softmax

from wabah.core.arrays import Array
from wabah.reporting.reports import WEEK, Reports
from wabah.rt.renewal.banded import Factor, one_thread
from wabah.rt.renewal.model import Model, split

STEPS = 0.01 * 2.0 ** np.arange(6)  # the scales of rho's daily step that are weighed
STEPS_INTERVAL = 5.2  # days; with a longer one, the same change of growth is a larger step of rho
# The prior weight of a scale is that scale to a power. With few cases the evidence can't tell a
# fast wave from none, and a small outbreak's Rt does move fast, so the power favours large steps.
# With many the noise is mostly that of reporting, which mimics waves, so it favours small ones.
LEAN_IF_FEW, LEAN_IF_MANY = 5.0, -1.0
FEW = 15.0  # cases a day, at which the power is halfway; fewer where the reports are noisy
FIRST_STEP = 2  # the place in `STEPS` at which the search begins
SIZES = 0.25 * 2.0 ** np.arange(17)  # of the negative binomial: variance = mean + mean^2 / size
WEEKDAY = 0.25  # prior SD of a weekday's log factor
FALLEN, NEGLIGIBLE = 3, 5  # log evidence below the best: the search turns back; a fit is dropped

TOLERANCE = 0.02  # the gain in log density, for each `TOLERANCE_DAYS`, below which a climb ends
TOLERANCE_DAYS = 200
ROUNDS = 60  # the most that a climb takes
FIRST_ROUNDS = 4, 3  # of the short climbs, after each of which weekdays and size are fitted
LONGEST_MOVE, SHORTEST_MOVE = 1.5, 1e-9  # of any one unknown, in a round


@dataclass(frozen=True)
class Posterior:
    """On each day of the series: rho's mean and SD, the infections, and the expected reports."""

    mean: Array
    sd: Array
    infections: Array
    fitted: Array
    converged: bool


@dataclass(frozen=True)
class Mode:
    """Where a climb ended, the curvature and the log evidence there, and whether it is the top."""

    z: Array
    factor: Factor
    evidence: float
    reached: bool


@one_thread()
def posterior(reports: Reports, days: int, interval: Array, delay: Array) -> Posterior:
    """Fit the weekdays and the size, then average over the step scales by their evidence."""
    model = Model(reports, days, interval, delay)
    steps = STEPS * _stride(interval)
    z = model.start
    for rounds in FIRST_ROUNDS:
        z = _climb(model, z, steps[FIRST_STEP], rounds).z
        _fit_weekdays(model, z)
        _fit_size(model, z, steps[FIRST_STEP])

    modes = _likely_modes(model, z, steps)
    weights = softmax([mode.evidence for mode in modes])
    z = weights @ np.array([mode.z for mode in modes])
    variance = weights @ [mode.factor.variances() + (mode.z - z) ** 2 for mode in modes]

    x, rho = split(z)
    _, rho_variance = split(variance)
    infections = np.exp(x)
    fitted = model.delay.forward(infections) * model.weekdays[np.arange(model.days) % WEEK]
    shown = slice(model.lead, None)
    return Posterior(
        mean=rho[shown],
        sd=np.sqrt(rho_variance[shown]),
        infections=infections[shown],
        fitted=fitted[shown],
        converged=all(mode.reached for mode in modes),
    )


def _stride(interval: Array) -> float:
    """How many times larger the steps are, for this interval."""
    mean = interval @ np.arange(len(interval))
    return max(1.0, round(float(mean) / STEPS_INTERVAL, 1))


def _likely_modes(model: Model, z: Array, steps: Array) -> list[Mode]:
    """The mode at each step scale, down and up from the first, until the evidence falls away."""
    first = _climb(model, z, steps[FIRST_STEP], ROUNDS)
    modes = [first]
    best = first.evidence
    smaller, larger = steps[:FIRST_STEP][::-1], steps[FIRST_STEP + 1 :]
    for onward in (smaller, larger):
        mode = first
        for step in onward:
            if mode.evidence <= best - FALLEN:
                break
            mode = _climb(model, mode.z, step, ROUNDS)
            modes.append(mode)
            best = max(best, mode.evidence)
    return [mode for mode in modes if mode.evidence > best - NEGLIGIBLE]


def _climb(model: Model, z: Array, step: float, rounds: int) -> Mode:
    """Take Gauss and Newton's steps from `z`, until the next one promises too little."""
    enough = TOLERANCE * max(1, model.days / TOLERANCE_DAYS)
    misfit = model.misfit(z, step)
    for _ in range(rounds):
        factor, gradient = model.normal_equations(z, step)
        move = -factor.solve(gradient)
        promised_gain = -(gradient @ move) / 2
        if promised_gain < enough:
            break
        z, misfit = _advance(model, z, move, step, misfit)
    evidence = -misfit - factor.half_log_determinant + _lean(model) * np.log(step)
    return Mode(z, factor, evidence, reached=bool(promised_gain < enough))


def _lean(model: Model) -> float:
    """How far the prior leans towards large steps."""
    cases_a_day = np.mean(model.count / model.span)
    few = min(FEW, model.size)  # at `size` cases a day, half of the variance is Poisson's
    fewness = 1 / (1 + (cases_a_day / few) ** 2)
    return float(fewness * LEAN_IF_FEW + (1 - fewness) * LEAN_IF_MANY)


def _advance(model: Model, z: Array, move: Array, step: float, now: float) -> tuple[Array, float]:
    """The new z and its misfit. The move is halved until the misfit is no worse than `now`."""
    move = move / max(1, np.abs(move).max() / LONGEST_MOVE)
    misfit = model.misfit(z + move, step)
    while not misfit <= now and np.abs(move).max() > SHORTEST_MOVE:  # NaN is worse too
        move /= 2
        misfit = model.misfit(z + move, step)
    return z + move, misfit


def _fit_weekdays(model: Model, z: Array) -> None:
    """Each weekday's reports over their expectation, drawn towards 1 where they are few."""
    mean = model.means(z) / model.weekdays[model.weekday]
    weight = 1 / (1 + mean / (model.size * model.span))
    seen = np.bincount(model.weekday, weight * model.count, WEEK) + WEEKDAY**-2
    due = np.bincount(model.weekday, weight * mean, WEEK) + WEEKDAY**-2
    factors = seen / due
    model.weekdays = factors / np.average(factors[model.weekday], weights=model.span)


def _fit_size(model: Model, z: Array, step: float) -> None:
    """The size with the most evidence: its likelihood, less what a closer fit costs."""
    mean = model.means(z)
    sizes = np.outer(SIZES, model.span)
    by_report = gammaln(model.count + sizes) - gammaln(sizes)
    by_report -= model.count * np.log1p(sizes / mean) + sizes * np.log1p(mean / sizes)
    likelihood = by_report.sum(axis=1)

    # The cost is slow to find, so it is found at three sizes around the likeliest, and joined up.
    tried = np.unique(np.clip(likelihood.argmax() + np.array([-4, -1, 1]), 0, len(SIZES) - 1))
    costs = []
    for size in SIZES[tried]:
        model.size = size
        factor, _ = model.normal_equations(z, step)
        costs.append(factor.half_log_determinant)
    near = np.arange(tried[0], tried[-1] + 1)
    evidence = likelihood[near] - np.interp(near, tried, costs)
    model.size = float(np.exp(softmax(evidence) @ np.log(SIZES[near])))
