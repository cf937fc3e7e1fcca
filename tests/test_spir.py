import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from wabah import spir
from wabah.cases import public
from wabah.rt.scores import longest_run

M = spir.Parameters(1e6)


def outbreak(beta, days):
    start, t = [M.N - 700, 200, 500, 0, beta], np.arange(days)
    path = solve_ivp(lambda _, x: spir.derivatives(x, M), (0, days), start, t_eval=t, rtol=1e-10).y
    return pd.DataFrame(path[:4].T, pd.date_range("2020", periods=days), spir.COMPARTMENTS)


@pytest.mark.parametrize("seed", range(5))
def test_people_are_conserved_and_the_jacobian_matches_differences(seed):
    x = np.random.default_rng(seed).uniform(0.1, 1, 5) * [1e6, 1e5, 1e5, 1e5, 1]
    assert spir.derivatives(x, M).sum() == approx(0, abs=1e-8)
    columns = [(spir.step(x + h, M) - spir.step(x - h, M)) / (2 * h.sum()) for h in np.diag(x / 2)]
    assert spir.jacobian(x, M) == approx(np.column_stack(columns), rel=1e-6, abs=1e-13)


def test_the_pool_is_level_when_r0_is_one():
    assert spir.basic_reproduction_number(1 / 12, M) == approx(1)
    assert spir.derivatives(np.array([M.N, 30, 70, 0, 1 / 12]), M)[1:3].sum() == approx(
        0, abs=1e-12
    )


def test_rt_falls_with_the_share_who_are_susceptible():
    S = np.array([1e6, 5e5, 2.5e5])
    assert spir.reproduction_number(np.full(3, 2 / 12), S, M) == approx([2, 1, 0.5])


def test_each_series_of_a_batch_has_its_own_population():
    large = outbreak(0.125, 4)
    small = large.assign(S=large.S - M.N + 2000)
    together = spir.estimate([large, small], spir.Parameters(np.array([M.N, 2000])))
    for found, data, N in zip(together, [large, small], [M.N, 2000], strict=True):
        pd.testing.assert_frame_equal(found, spir.estimate([data], spir.Parameters(N))[0])


def test_the_band_spans_the_95_percent_range_of_the_infectious_time():
    data = outbreak(0.125, 4)
    [band] = spir.estimate([data], M, smooth=False)
    ends = [spir.Parameters(M.N, infectious_days=days) for days in (6.12, 17.88)]  # 12 ± 1.96 × 3
    expected = [spir.estimate([data], m, spread=0, smooth=False)[0].rt.iloc[-1] for m in ends]
    assert band.iloc[-1][["lower", "upper"]].tolist() == approx(expected)


def test_the_filter_finds_a_known_rt():
    data = outbreak(0.125, 30)
    [rt] = spir.estimate([data], M, spread=0)
    assert rt.rt.iloc[10:25].to_numpy() == approx(
        1.5 * data.S.iloc[10:25] / data.S.iloc[0], rel=0.01
    )


def test_a_batch_equals_the_textbook_filter_run_by_run():
    series, T_i, H = [outbreak(0.2, 4), outbreak(0.01, 4)], np.array([8.0, 15.0]), np.eye(4, 5)
    [batch] = spir.extended_kalman_filter(
        np.stack(series, -1), spir.Parameters(M.N, 0.0425, T_i), [250]
    )
    for data, days, found in zip(series, T_i, batch.T, strict=True):
        m, x, C = (
            spir.Parameters(M.N, 0.0425, days),
            np.array([M.N - 2, 1, 1, 0, 1]),
            1e6 * np.eye(5),
        )
        for k in range(1, 251):
            J, x = spir.jacobian(x, m), spir.step(x, m)
            C = J @ C @ J.T + spir.Q_F
            gain = C @ H.T @ np.linalg.inv(H @ C @ H.T + np.diag(spir.R_F))
            z = [np.interp(k / 100, range(4), data[name]) for name in data]
            x, C = x + gain @ (z - x[:4]), (np.eye(5) - gain @ H) @ C
            x[4] = max(x[4], 0)
        assert found == approx(x, rel=1e-6)


def test_the_stiff_tuning_divides_the_variance_of_beta_by_the_infectious_time_squared(monkeypatch):
    observed = outbreak(0.2, 4).to_numpy()[..., None]
    stiff = spir.extended_kalman_filter(observed, spir.Parameters(M.N, stiff=True), [250])
    monkeypatch.setattr(spir, "Q_F", np.diag([10, 10, 10, 5, 0.2 / 144]))
    assert stiff == approx(spir.extended_kalman_filter(observed, M, [250]))


def test_rrmse_takes_no_root_and_divides_by_at_least_one():
    data, estimate = pd.DataFrame({"I": [0, 10]}), pd.DataFrame({"I": [0.5, 12]})
    assert approx((0.25 + 0.04) / 2) == spir.rrmse(data, estimate).I


def test_table_2():
    data = spir.compartments(public.west_java(), 48_683_861)
    m, readings = spir.Parameters(48_683_861, 0.4249, 17.88), np.r_[97, spir.daily_readings(98)[1:]]
    states = spir.extended_kalman_filter(data.to_numpy()[..., None], m, readings)[:, :4, 0]
    errors = spir.rrmse(data, pd.DataFrame(states, data.index, data.columns))
    assert errors.to_numpy() == approx(
        [4.1789e-16, 6.6468e-4, 1.3062e-6, 2.2014e-6], rel=2e-4, abs=0
    )


def test_figure_4(no_repeats):
    cases, during = public.west_java(), slice("2020-05-06", "2020-05-20")
    both = [spir.compartments(c, 48_683_861) for c in (cases, cases.drop(columns="probable"))]
    with_them, without = (rt.rt[during] for rt in spir.estimate(both, spir.Parameters(48_683_861)))
    assert with_them.min() > 1
    assert [with_them.mean(), without.mean()] == approx([1.19, 1.06], abs=0.005)
    assert longest_run(public.west_java_stored_rt().rt[during] < 1) == 11
