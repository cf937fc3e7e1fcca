"""epyestim with its defaults. It needs pandas below 2, so it runs in an environment of its own.

Reads a JSON list of jobs, and writes the seconds, Rt and band of each.
"""

import json
import sys
import time
import warnings

import numpy as np
import pandas as pd
from epyestim.covid19 import r_covid


def answer(new: list[int], interval: list[float], delay: list[float]) -> dict[str, object]:
    """One series."""
    counts = pd.Series(new, pd.date_range("2020-03-02", periods=len(new)))
    began = time.perf_counter()
    found = r_covid(counts, np.array(interval), np.array(delay))
    seconds, found = time.perf_counter() - began, found.reindex(counts.index)
    names = {"rt": "Q0.5", "lower": "Q0.025", "upper": "Q0.975"}
    return {"seconds": seconds} | {ours: found[its].tolist() for ours, its in names.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    np.random.seed(0)  # noqa: NPY002 (epyestim draws from the global generator)
    json.dump([answer(**job) for job in json.load(sys.stdin)], sys.stdout)
