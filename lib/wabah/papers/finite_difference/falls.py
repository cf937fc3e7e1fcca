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


def falls(series: pd.Series) -> bool:
    """Whether a rate is positive and lower at the end, over 10, 20 and 30 days alike."""
    ends = (fd.first_and_last(series, days) for days in SPANS)
    return all(0 < late < (1 - LEAST_FALL) * early for early, late in ends)


def steady_outbreak(days: pd.Index, total: float, stay: tuple[float, float]) -> pd.DataFrame:
    """The totals, with no noise, of an outbreak that grows at the pace of `STEADY_RT`.

    It is counted from the first of `days`, with no case before, and reaches `total` cases.
    """
    generation = intervals.gamma_days(*intervals.GENERATION, same_day=False)
    growth = intervals.growth_rate(np.array(STEADY_RT), generation)
    shape = np.exp(growth * np.arange(len(days)))
    new = total * shape / shape.sum()
    removed = np.convolve(new, intervals.gamma_days(*stay))[: len(days)]
    return pd.DataFrame({"confirmed": new, "recovered": removed}, days).cumsum()
