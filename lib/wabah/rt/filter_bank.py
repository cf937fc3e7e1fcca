"""A grid of Kalman filters for an Rt that drifts and now and then jumps, run side by side.

On each day there are two hypotheses: the day is ordinary, or Rt jumps. An array has a column for
each filter, and a row for each hypothesis where the two differ.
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
NEWEST_SHARE, LOWEST_LEVEL = 0.2, 0.5
LOWEST_EXPONENT = -600  # so that no density rounds to zero


def run(
    infections: Array, at_one: Array, cleared: Array, weekday_factors: Array
) -> tuple[Array, Array, Array, Array]:
    """Rt's mean, variance and prior precision, and the log-likelihood: each is (days, filters).

    `at_one` is the infections that each day would have at Rt = 1, and `cleared` is the part of its
    infections that was inferred from probable cases.
    """
    weekday = np.where(WEEKDAYS, weekday_factors[:, None], 1)
    expected = at_one[:, None] * weekday
    mean, variance, precision, likelihood = np.ones((4, *expected.shape))
    mean[0], variance[0] = START, START_VARIANCE  # the first count is a total, and says nothing
    level = mean[0]
    for day in range(1, len(expected)):
        level = level + NEWEST_SHARE * (np.maximum(mean[day - 1], LOWEST_LEVEL) - level)
        prior = variance[day - 1] + STEP_VARIANCE * level
        if at_one[day] < FEWEST_EXPECTED:
            mean[day], variance[day] = mean[day - 1], np.minimum(prior[0], START_VARIANCE)
            precision[day] = 1 / prior[0]
            continue
        seen = infections[day] / expected[day]  # the Rt that this day shows by itself
        reporting = (NOISE * level) ** 2 / weekday[day]
        counting = CLUMP * (level + cleared[day] / expected[day]) / expected[day]
        updated = _update(mean[day - 1], prior, seen, reporting + counting)
        mean[day], variance[day], precision[day], density_of_rt = updated
        likelihood[day] = density_of_rt / expected[day]  # filters are compared on the count
    return mean, variance, precision, np.log(likelihood)


def _update(
    mean: Array, prior: Array, seen: Array, noise: Array
) -> tuple[Array, Array, Array, Array]:
    """Take in one reading under each hypothesis, and merge the two results by their moments.

    Returns the mean, the variance, the prior precision, and the reading's density.
    """
    error, total = seen - mean, prior + noise
    weight = CHANCE * np.exp(np.maximum(-(error**2) / (2 * total), LOWEST_EXPONENT)) / total**0.5
    density = weight[0] + weight[1]

    def merged(values: Array) -> Array:
        return (weight[0] * values[0] + weight[1] * values[1]) / density

    gain = prior / total
    move = merged(gain) * error
    variance = merged(gain * noise + (gain * error - move) ** 2)  # within each, and between them
    mean = np.maximum(mean + move, np.sqrt(variance))  # Rt can't be negative
    return mean, variance, merged(1 / prior), density
