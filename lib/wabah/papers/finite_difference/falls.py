"""Our rule for "this rate falls", and how an outbreak that never slows can pass it."""

import numpy as np
import pandas as pd

from wabah import finite_difference as fd
from wabah.rt import intervals

SPANS = (10, fd.END_DAYS, 30)  # days at each end, over all of which a fall must show
LEAST_FALL = 0.01  # as a share of the early value

STEADY_RT = 1.15  # of the simulated outbreaks, on every day
STAY = 18, 6  # our assumption: mean and SD of the days from a case's report to its removal
LONG_STAY = 30, 10  # in April and May, Indonesia's removals ran up to five weeks behind
RUNS = 100
SEED = 2020


def falls(series: pd.Series) -> bool:
    """Whether a rate is positive and lower at the end, over 10, 20 and 30 days alike."""
    ends = (fd.first_and_last(series, days) for days in SPANS)
    return all(0 < late < (1 - LEAST_FALL) * early for early, late in ends)


def steady_outbreaks(
    days: pd.Index, total: float, stay: tuple[float, float] = STAY
) -> pd.DataFrame:
    """New cases over removals on each day, with a column for each simulated outbreak.

    That ratio is the paper's R_0 while nearly everyone is susceptible. Each outbreak begins on the
    first of `days`, grows at the pace of `STEADY_RT`, and reaches about `total` cases.
    """
    generation = intervals.gamma_days(*intervals.GENERATION, same_day=False)
    growth = intervals.growth_rate(np.array(STEADY_RT), generation)
    shape = np.exp(growth * np.arange(len(days)))
    expected = np.round(total * shape / shape.sum(), 2)  # the same draws on every processor
    shares = intervals.trimmed(intervals.gamma_days(*stay))

    rng = np.random.default_rng(SEED)
    new = rng.poisson(expected, (RUNS, len(days))).T
    by_stay = rng.multinomial(new, shares)  # day of report, outbreak, days until removal
    removed = np.zeros((len(days) + len(shares), RUNS))
    for lag in range(len(shares)):
        removed[lag : lag + len(days)] += by_stay[:, :, lag]
    removals = pd.DataFrame(removed[: len(days)], days)
    return pd.DataFrame(new, days) / removals.where(removals > 0)
