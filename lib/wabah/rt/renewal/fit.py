"""The renewal model's posterior, by Laplace's approximation: a normal one around each mode."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, softmax

from wabah.core.arrays import Array
from wabah.reporting.reports import WEEK, Reports
from wabah.rt.renewal.banded import Factor, one_thread
from wabah.rt.renewal.model import RHO, Model, X

# The prior favours small steps, since the noise of reporting mimics waves. But with few cases the
# evidence can't rule out a fast wave, so the largest steps then get a weight of their own.
FAST_IF_FEW = 9.0  # what is added to the largest scale's log weight; the others get it pro rata
FEW = 15.0  # cases a day, at which half of that is added; fewer where the reports are noisy
FIRST_STEP = 2  # the place among the scales at which the search begins
SIZES = 0.25 * 2.0 ** np.arange(17)  # of the negative binomial: variance = mean + mean^2 / size
WEEKDAY = 0.25  # prior SD of a weekday's log factor
FALLEN, NEGLIGIBLE = 3, 5  # log evidence below the best: the search turns back; a fit is dropped

TOLERANCE = 0.02  # the gain in log density, for each `TOLERANCE_DAYS`, below which a climb ends
TOLERANCE_DAYS = 200
ROUNDS = 60  # the most that a climb takes
FIRST_ROUNDS = 4, 3  # of the short climbs, after each of which weekdays and size are fitted
LONGEST_MOVE, SHORTEST_MOVE = 1.5, 1e-9  # of any one unknown, in a round
HALVINGS = 20  # of the range in which a quantile lies


@dataclass(frozen=True)
class Posterior:
    """On each day of the series: rho, the infections, and the expected reports.

    Rho is a mixture of normals, with a row of `means` and `sds` for each scale of its steps. One
    normal would not do: a steady rise is likely above 0, and yet has long tails on both sides.
    """

    weights: Array
    means: Array
    sds: Array
    infections: Array
    fitted: Array
    converged: bool

    def chance_below(self, rho: Array | float) -> Array:
        """The chance, on each day, that rho is below this value."""
        return self.weights @ ndtr((rho - self.means) / self.sds)

    def quantile(self, chance: float) -> Array:
        """Rho's quantile on each day, by bisection. It lies among those of the normals."""
        each = self.means + ndtri(chance) * self.sds
        low, high = each.min(axis=0), each.max(axis=0)
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            too_low = self.chance_below(middle) < chance
            low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
        return (low + high) / 2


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
    z = model.start
    for rounds in FIRST_ROUNDS:
        z = _climb(model, z, model.steps[FIRST_STEP], rounds).z
        _fit_weekdays(model, z)
        _fit_size(model, z, model.steps[FIRST_STEP])

    modes = _likely_modes(model, z)
    weights = softmax([mode.evidence for mode in modes])
    z = np.array([mode.z for mode in modes])
    variances = np.array([mode.factor.variances() for mode in modes])
    infections = np.exp(weights @ z[:, X::2])
    fitted = model.delay.forward(infections) * model.weekdays[np.arange(model.days) % WEEK]
    shown = slice(model.lead, None)
    return Posterior(
        weights,
        means=z[:, RHO::2][:, shown],
        sds=np.sqrt(variances[:, RHO::2][:, shown]),
        infections=infections[shown],
        fitted=fitted[shown],
        converged=all(mode.reached for mode in modes),
    )


def _likely_modes(model: Model, z: Array) -> list[Mode]:
    """The mode at each step scale, down and up from the first, until the evidence falls away."""
    first = _climb(model, z, model.steps[FIRST_STEP], ROUNDS)
    modes = [first]
    best = first.evidence
    smaller, larger = model.steps[:FIRST_STEP][::-1], model.steps[FIRST_STEP + 1 :]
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
    """Take Gauss and Newton's steps from `z`, until the next one promises too little.

    A step that makes the misfit worse is halved until it does not.
    """
    enough = TOLERANCE * max(1, model.days / TOLERANCE_DAYS)
    misfit = model.misfit(z, step)
    for _ in range(rounds):
        factor, gradient = model.normal_equations(z, step)
        move = -factor.solve(gradient)
        promised_gain = -(gradient @ move) / 2
        if promised_gain < enough:
            break
        move /= max(1, np.abs(move).max() / LONGEST_MOVE)
        before, misfit = misfit, model.misfit(z + move, step)
        while not misfit <= before and np.abs(move).max() > SHORTEST_MOVE:  # NaN is worse too
            move /= 2
            misfit = model.misfit(z + move, step)
        z = z + move
    evidence = -misfit - factor.half_log_determinant + _log_prior(model, step)
    return Mode(z, factor, evidence, reached=bool(promised_gain < enough))


def _log_prior(model: Model, step: float) -> float:
    """The log of a step scale's prior weight."""
    cases_a_day = np.mean(model.count / model.span)
    few = min(FEW, model.size)  # at `size` cases a day, half of the variance is Poisson's
    fewness = 1 / (1 + (cases_a_day / few) ** 2)
    return float(fewness * FAST_IF_FEW * step / model.steps[-1] - np.log(step))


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
