"""Which column, group or region is the sum of others. The numbers say so, whatever its name."""

from typing import Any

import numpy as np
import pandas as pd

from wabah.core.notes import ENOUGH

ADDS_UP = 0.9  # of the dates with cases


def equal(own: np.ndarray, others: np.ndarray, within: float = 0) -> bool:
    """Whether two series of counts agree, give or take a share, on nearly all dates with cases."""
    agree = np.isclose(own, others, rtol=within)[own > 0]
    return len(agree) >= ENOUGH and bool(agree.mean() >= ADDS_UP)


def among(counts: pd.DataFrame, times: tuple[int, ...] = (1,), within: float = 0) -> list[Any]:
    """The one of three or more columns that is the sum of the others, or so many `times` that."""
    if counts.shape[1] < 3:
        return []
    largest = counts.sum().idxmax()
    own, others = counts[largest].to_numpy(), counts.drop(columns=largest).sum(axis=1).to_numpy()
    return [largest] if any(equal(own, n * others, within) for n in times) else []


def parts(counts: pd.DataFrame, total: int) -> list[int]:
    """The columns just before `total`, or just after it, that add up to it."""
    at = counts.columns.get_loc(total)
    for side in (counts.iloc[:, :at].iloc[:, ::-1], counts.iloc[:, at + 1 :]):
        so_far = side.fillna(0).cumsum(axis=1).to_numpy()
        for n in range(side.shape[1], 1, -1):
            if equal(counts[total].to_numpy(), so_far[:, n - 1]):
                found = sorted(side.columns[:n])
                return found if counts[found].any().sum() > 1 else []
    return []
