import numpy as np
import pandas as pd
from pytest import approx
from scipy.integrate import solve_ivp

from wabah import sird, spir

N = 1e5


def outbreak(rt, cfr, days=24):
    def derivatives(_, x):
        S, I, _, _ = x
        infected, removed = rt * S * I / N / 12, I / 12
        return [-infected, infected - removed, (1 - cfr) * removed, cfr * removed]

    start = [N - 5000, 5000, 0, 0]
    S, _, R, D = solve_ivp(derivatives, (0, days), start, t_eval=range(days), rtol=1e-10).y
    dates = pd.date_range("2020", periods=days)
    return pd.DataFrame({"confirmed": N - S, "recovered": R, "deaths": D}, dates)


def test_the_filter_finds_a_known_rt_with_deaths_and_without():
    truths, series = [1.5, 0.7], [outbreak(1.5, cfr=0.1), outbreak(0.7, cfr=0)]
    found = sird.estimate(series, spir.Parameters(N), spread=0)
    for rt, truth, cases in zip(found, truths, series, strict=True):
        effective = truth * (1 - cases.confirmed / N)
        lagged = effective.rolling(4).mean()  # the filter's mean of the last three days
        assert rt.rt[14:].to_numpy() == approx(lagged[14:], rel=0.01)


def test_a_batch_is_its_series_one_by_one():
    series, m = [outbreak(2, 0.2, days=5), outbreak(0.5, 0.01, days=5)], spir.Parameters(N)
    for found, cases in zip(sird.estimate(series, m), series, strict=True):
        pd.testing.assert_frame_equal(found, sird.estimate([cases], m)[0])
        assert np.isfinite(found).all(axis=None)
