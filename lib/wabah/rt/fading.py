"""Running sums in which the past fades."""

import numpy as np

from wabah.core.arrays import Array


def fading_sum(daily: Array, kept: float | Array) -> Array:
    """Down the rows, total[t] = daily[t] + kept[t] * total[t - 1]. `kept` may be one number."""
    total = np.array(daily, float)
    shares = np.broadcast_to(kept, total.shape)
    for day in range(1, len(total)):
        total[day] += shares[day] * total[day - 1]
    return total


def fading_sum_backwards(daily: Array, kept: float | Array) -> Array:
    """Up the rows, total[t] = daily[t] + kept[t] * total[t + 1]."""
    return fading_sum(daily[::-1], np.broadcast_to(kept, daily.shape)[::-1])[::-1]
