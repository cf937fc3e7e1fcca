"""A grid of Kalman filters for an Rt that drifts and now and then jumps, run side by side.

On each day there are two hypotheses: the day is ordinary, or Rt jumps. Every array in the loop over
days has the shape (hypotheses, filters), even where its two rows are equal. The loop's time goes to
NumPy's overhead for each call. That is less for arrays of one shape, for constants that are arrays
and not floats, and for arithmetic in place.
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
# That average is NEWEST_SHARE times `level`, a fading sum of the past means.
NEWEST_SHARE = 0.2
_LEVEL_KEPT = np.array(1 - NEWEST_SHARE)
_LOWEST_MEAN = np.array(0.5)  # that goes into the level

_MINUS_HALF = np.array(-0.5)
_LOWEST_EXPONENT = np.array(-600.0)  # so that no density rounds to zero
_CHANCES = CHANCE.ravel()
_average = np.array([_CHANCES, _CHANCES]).dot  # over the hypotheses, by their chances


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
    reporting = (NEWEST_SHARE * NOISE) ** 2 / weekday
    counting = NEWEST_SHARE * CLUMP / expected
    clearing = CLUMP * cleared[:, None] / expected**2
    readings = [np.stack([term, term], axis=1) for term in (seen, reporting, counting, clearing)]
    informative = at_one >= FEWEST_EXPECTED
    informative[0] = False  # its count is a total

    means, variances, precisions, likelihoods = np.ones((4, len(at_one), len(DRIFT)))
    means[0], variances[0] = START, START_VARIANCE
    mean = np.full(STEP_VARIANCE.shape, START)
    variance = np.full(STEP_VARIANCE.shape, START_VARIANCE)
    level = mean / NEWEST_SHARE
    step_variance = NEWEST_SHARE * STEP_VARIANCE
    later_days = zip(*(term[1:] for term in readings), strict=True)
    for day, (seen, reporting, counting, clearing) in enumerate(later_days, start=1):
        level *= _LEVEL_KEPT
        level += np.maximum(mean, _LOWEST_MEAN)
        prior = step_variance * level
        prior += variance
        if informative[day]:
            noise = reporting * level  # to be reporting level^2 + counting level + clearing
            noise += counting
            noise *= level
            noise += clearing
            mean, variance, weight, likelihood = _update(mean, prior, seen, noise)
            weight /= prior
            _CHANCES.dot(weight, out=precisions[day])
            likelihoods[day] = likelihood[0]
        else:
            variance[:] = np.minimum(prior[0], START_VARIANCE)  # as on an ordinary day
            precisions[day] = 1 / prior[0]
        means[day] = mean[0]
        variances[day] = variance[0]

    # So far these are densities of Rt. Filters are compared by the density of the count.
    log_likelihoods = np.log(likelihoods / np.where(informative[:, None], expected, 1))
    return means, variances, precisions, log_likelihoods


def _update(
    mean: Array, prior: Array, seen: Array, noise: Array
) -> tuple[Array, Array, Array, Array]:
    """Take in one reading under each hypothesis, and merge the two results by their moments.

    Returns the mean, the variance, the factor by which the reading has changed each hypothesis's
    chance, and the reading's likelihood.
    """
    error = seen - mean
    total = prior + noise
    exponent = np.maximum(_MINUS_HALF * np.square(error) / total, _LOWEST_EXPONENT)
    weight = np.exp(exponent) / np.sqrt(total)  # the normal density, without its constant factor
    likelihood = _average(weight)
    weight /= likelihood

    gain = prior / total
    move = gain * error
    mean_move = _average(weight * move)
    move -= mean_move
    spread = np.square(move)  # between the hypotheses
    spread += gain * noise  # and within each
    spread *= weight
    variance = _average(spread)
    mean = np.maximum(mean + mean_move, np.sqrt(variance))  # Rt can't be negative
    return mean, variance, weight, likelihood
