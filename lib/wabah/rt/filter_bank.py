"""A grid of Kalman filters for an Rt that drifts and now and then jumps, run side by side.

On each day there are two hypotheses: the day is ordinary, or Rt jumps. An array that differs
between them has the shape (hypotheses, filters).
"""

from itertools import product

import numpy as np

from wabah.core.arrays import Array

# The grid. A count's variance is CLUMP mean + (NOISE mean)^2; DRIFT is Rt's daily step at Rt = 1.
# WEEKDAYS is 1 for the filters that allow for the day of the week, and 0 for the others.
_GRID = product([0.01, 0.02, 0.04, 0.08, 0.16], [1, 5, 25], [0, 0.07, 0.2, 0.6, 2], [0, 1])
DRIFT, CLUMP, NOISE, WEEKDAYS = np.transpose(list(_GRID))
# The two hypotheses. No count is set aside as an outlier: a backlog is real cases.
CHANCE = np.array([[0.995], [0.005]])
JUMP = 0.4  # its standard deviation at Rt = 1
STEP_VARIANCE = np.array([DRIFT**2, DRIFT**2 + JUMP**2])
START, START_VARIANCE = 1.5, 1.0
FEWEST_EXPECTED = 0.1  # infections at Rt = 1, below which a day says nothing about Rt
# The variances scale with a slow average of Rt, or zeros after a batch would count for too little.
NEWEST_SHARE = 0.2  # the weight of the last day in that average
LOWEST_MEAN = 0.5  # that goes into it
LOWEST_EXPONENT = -600  # so that no density rounds to zero

_average = CHANCE.ravel().dot  # over the hypotheses, by their chances


def run(
    infections: Array, at_one: Array, cleared: Array, weekday_factors: Array
) -> tuple[Array, Array, Array, Array]:
    """Rt's mean, variance and prior precision, and the log-likelihood: each is (days, filters).

    `at_one` is the infections that each day would have at Rt = 1, and `cleared` is the part of its
    infections that was inferred from probable cases.
    """
    weekday = np.where(WEEKDAYS, weekday_factors[:, None], 1)
    expected = np.maximum(at_one, 1e-9)[:, None] * weekday
    # The Rt that each day shows by itself, and the three terms of that reading's variance.
    seen = infections[:, None] / expected
    reporting, counting = NOISE**2 / weekday, CLUMP / expected
    clearing = CLUMP * cleared[:, None] / expected**2

    means, variances, precisions, likelihoods = np.ones((4, len(at_one), len(DRIFT)))
    means[0], variances[0] = START, START_VARIANCE  # the first count is a total
    level = means[0]
    for day in range(1, len(at_one)):
        mean = means[day - 1]
        level = level + NEWEST_SHARE * (np.maximum(mean, LOWEST_MEAN) - level)
        prior = variances[day - 1] + STEP_VARIANCE * level
        if at_one[day] < FEWEST_EXPECTED:  # it passes as an ordinary day
            means[day], variances[day] = mean, np.minimum(prior[0], START_VARIANCE)
            precisions[day] = 1 / prior[0]
            continue
        noise = (reporting[day] * level + counting[day]) * level + clearing[day]
        means[day], variances[day], weight, likelihood = _update(mean, prior, seen[day], noise)
        precisions[day] = _average(weight / prior)
        likelihoods[day] = likelihood / expected[day]  # filters are compared on the count itself
    return means, variances, precisions, np.log(likelihoods)


def _update(
    mean: Array, prior: Array, seen: Array, noise: Array
) -> tuple[Array, Array, Array, Array]:
    """Take in one reading under each hypothesis, and merge the two results by their moments.

    Returns the mean, the variance, the factor by which the reading has changed each hypothesis's
    chance, and the reading's likelihood.
    """
    error, total = seen - mean, prior + noise
    exponent = np.maximum(-0.5 * error**2 / total, LOWEST_EXPONENT)
    density = np.exp(exponent) / np.sqrt(total)  # the normal one, without its constant factor
    likelihood = _average(density)
    weight, gain = density / likelihood, prior / total
    move = gain * error
    mean_move = _average(weight * move)
    variance = _average(weight * ((move - mean_move) ** 2 + gain * noise))  # between, and within
    mean = np.maximum(mean + mean_move, np.sqrt(variance))  # Rt can't be negative
    return mean, variance, weight, likelihood
