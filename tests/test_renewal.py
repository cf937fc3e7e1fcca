import warnings

import branching
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from threadpoolctl import threadpool_info, threadpool_limits

from wabah import InputError, estimate_rt, gamma_days, read_cases
from wabah.cases import public
from wabah.reporting import reports
from wabah.rt import scores
from wabah.rt.renewal import banded, fit, model

pytestmark = pytest.mark.filterwarnings("error")
DELAY = gamma_days(7, 3.5)


def totals(new):
    days = pd.date_range("2021-03-01", periods=len(new), name="date")
    return pd.DataFrame({"confirmed": np.cumsum(new)}, days, dtype=float)


def renewal(cases, **settings):
    return estimate_rt(cases, "renewal", **{"delay": DELAY} | settings)


def steady(days=80, level=100, seed=0):
    return np.random.default_rng(seed).negative_binomial(30, 30 / (30 + level), days)


def width(rt):
    return rt.upper - rt.lower


@pytest.mark.parametrize("same_day", [True, False])
@pytest.mark.parametrize("mean, sd", [(5.2, 1.7), (7, 3.5), (2, 1), (12, 12), (30, 2)])
def test_gamma_days_has_its_mean_and_sd(mean, sd, same_day):
    weights = gamma_days(mean, sd, same_day=same_day)
    lags = np.arange(len(weights))
    assert weights.min() >= 0 and weights.sum() == approx(1) and weights @ lags == approx(mean)
    assert np.sqrt(weights @ (lags - mean) ** 2) == approx(sd, rel=0.03)
    assert same_day or weights[0] == 0


@pytest.mark.parametrize("arguments", [(-1, 2), (5, 0), ("5", 2), (0.5, 1, False), (np.nan, 1)])
def test_gamma_days_refuses_what_is_no_distribution(arguments):
    with pytest.raises(InputError, match="Give a number from"):
        gamma_days(*arguments)


@pytest.mark.parametrize("rate", [-0.04, 0, 0.03, 0.1])
@pytest.mark.parametrize("delay", [None, DELAY], ids=["by report", "by infection"])
def test_exponential_growth_gives_the_closed_form_from_the_first_day(rate, delay):
    """For one day plus a gamma, Rt = e^r (1 + r scale)^shape. The series opens in mid-epidemic."""
    rt = renewal(totals(2000 * np.exp(rate * np.arange(60))), delay=delay)
    scale = 1.7**2 / 4.2
    assert rt.rt.to_numpy() == approx(np.exp(rate) * (1 + rate * scale) ** (4.2 / scale), rel=0.01)
    assert rt.growth_rate.to_numpy() == approx(rate, abs=0.002)
    assert rt.p_above_1.iloc[30] == approx(np.sign(rate) / 2 + 0.5, abs=0.1)


@pytest.mark.parametrize("reporting", ["messy", "weekly", "backlogs"])
def test_the_band_holds_a_simulated_truth(reporting):
    truth, rng = (
        scores.schedule({30: 1.3, 40: 0.8, 80: 0.8, 100: 1.2}, 120),
        np.random.default_rng(3),
    )
    found = [
        renewal(branching.outbreak(truth, 200, rng, (5.2, 1.7), (7, 3.5), reporting))
        for _ in range(6)
    ]
    assert np.mean([((rt.lower <= truth) & (truth <= rt.upper))[14:] for rt in found]) > 0.88
    assert np.mean([(rt.rt - truth).abs().mean() for rt in found]) < 0.06
    assert np.mean([width(rt).mean() for rt in found]) < 0.4


def test_a_delay_dates_a_change_by_infection():
    truth = np.r_[np.full(40, 1.3), np.full(40, 0.7)]
    cases = branching.outbreak(
        truth, 1000, np.random.default_rng(0), (5.2, 1.7), (7, 3.5), "delayed"
    )
    crossings = [(renewal(cases, delay=d).rt < 1).argmax() for d in (DELAY, None)]
    assert crossings[0] == approx(40, abs=1) and crossings[1] >= 44


def test_the_last_days_are_marked_and_wide():
    rt = renewal(totals(steady()))
    assert rt.provisional.tolist() == [False] * 74 + [True] * 6
    assert width(rt).iloc[-1] > 1.5 * width(rt).iloc[40]
    assert not renewal(totals(steady()), delay=None).provisional.any()


def test_weekdays_are_fitted_and_do_not_move_rt():
    new = np.resize([60, 120, 120, 120, 120, 100, 60], 84)
    rt = renewal(totals(new))
    assert rt.fitted.to_numpy() == approx(new, rel=0.03) and rt.rt.to_numpy() == approx(1, abs=0.01)


@pytest.mark.parametrize("pattern", [[300, 100, 100, 100, 100, 0, 0], [0] * 6 + [700]])
def test_days_without_a_report_are_not_days_without_cases(pattern):
    assert renewal(totals(np.resize(pattern, 84))).rt.dropna().to_numpy() == approx(1, abs=0.02)


def test_a_backlog_is_not_transmission():
    new = steady()
    new[40] += 2000
    assert renewal(totals(new)).rt.dropna().to_numpy() == approx(1, abs=0.1)


def test_a_spike_on_the_last_day_is_counted_with_a_warning():
    new = steady()
    new[-1] += 1000
    with pytest.warns(UserWarning, match="2021-05-19 .* a surge, or a backlog.*as reported"):
        assert renewal(totals(new)).rt.iloc[-7] > 1.2


def test_a_surge_that_ends_a_rise_is_counted():
    new = [*[3] * 20, 4, 6, 9, 14, 24, 45, 90]
    rt = renewal(totals(new), delay=None)
    assert rt.fitted.iloc[-1] > 45 and rt.lower.iloc[-1] > 2


def test_incomplete_last_days_get_a_warning():
    new = steady()
    new[-3:] = 50, 20, 4
    with pytest.warns(UserWarning, match="to 2021-05-19 are only .* as reported"):
        renewal(totals(new))


def test_a_long_interval_can_follow_a_wave_that_collapses():
    weeks = [20, 30, 60, 120, 260, 500, 800, 900, 850, 400, 150]
    cases = totals(np.repeat(weeks, 7) / 7).iloc[6::7]
    dengue = {"serial_interval": gamma_days(23, 8.5, False), "delay": gamma_days(7.7, 2.6)}
    rt = renewal(cases, **dengue)
    assert rt.fitted[-7:].sum() == approx(150, rel=0.2) and rt.upper.iloc[-8] < 1


def test_the_band_holds_a_fast_wave_with_few_cases():
    truth = np.exp(0.5 * np.sin(2 * np.pi * np.arange(90) / 30))
    rng, held = np.random.default_rng(0), []
    for _ in range(10):
        cases = branching.outbreak(truth, 6, rng, (5.2, 1.7), (0.01, 0.01), "delayed")
        rt = renewal(cases, delay=None).assign(truth=truth).dropna()
        held.append(rt.truth.between(rt.lower, rt.upper).mean())
    assert np.mean(held) > 0.85


def test_a_gap_widens_the_band_however_it_is_given(tmp_path):
    warnings.filterwarnings("ignore", ".*counts as reported")  # the wave ends in a steep fall
    cases = totals(steady() * np.exp(np.sin(np.arange(80) / 8))).round()
    gapped = cases.drop(cases.index[30:48])
    rt = renewal(gapped)
    filled = renewal(gapped.asfreq("D").interpolate())
    assert width(rt).iloc[25:40].mean() > 1.05 * width(filled).iloc[25:40].mean()
    pd.testing.assert_frame_equal(renewal(gapped.reindex(cases.index)), rt)
    gapped.to_csv(tmp_path / "a.csv")
    with pytest.warns(UserWarning, match="Missing days"):
        assert renewal(read_cases(tmp_path / "a.csv")).rt.to_numpy() == approx(rt.rt.to_numpy())


def test_a_blank_daily_count_is_unknown_and_not_zero(tmp_path):
    new = pd.Series(100.0, totals(np.ones(60)).index, name="new cases")
    new.iloc[30:40] = np.nan
    new.to_csv(tmp_path / "a.csv")
    with pytest.warns(UserWarning, match="Missing days"):
        assert renewal(read_cases(tmp_path / "a.csv")).rt.to_numpy() == approx(1, abs=0.01)


def test_reports_that_stop_give_no_rt_rather_than_zero():
    rt = renewal(totals([*steady(50), *[0] * 12])).rt
    assert rt[50:].isna().all() and rt[:50].to_numpy() == approx(1, abs=0.1)


@pytest.mark.parametrize("new", [[0] * 30, [1, 0, 0, 0] * 6, [50, 60, 70], [5], [1, *[0] * 9] * 15])
def test_when_no_day_has_a_value_a_warning_says_why(new):
    with pytest.warns(UserWarning, match="no Rt on any day: (it needs|too few)"):
        assert renewal(totals(new)).rt.isna().all()


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(fit, "TOLERANCE", 0)
    monkeypatch.setattr(fit, "ROUNDS", 2)
    with pytest.warns(UserWarning, match="did not converge"):
        renewal(totals(steady()))


def wild(seed):
    rng = np.random.default_rng(seed)
    days = rng.integers(8, 120)
    level = np.exp(rng.uniform(-1, 9) + np.cumsum(rng.normal(0, 0.25, days)))
    reported = rng.gamma(0.7, 1, days) * (rng.random(days) < rng.uniform(0.3, 1.3))
    return rng.poisson(level * reported)


@pytest.mark.parametrize("seed", range(25))
def test_wild_counts_give_sense_and_nan_only_where_cases_are_few(seed):
    warnings.filterwarnings("ignore", "The renewal model|.*counts as reported")
    new = wild(seed)
    rt = renewal(totals(new), delay=DELAY if seed % 2 else None)
    busy = pd.Series(new, rt.index).rolling(7, center=True).median() >= 5
    assert rt.rt[busy].count() >= busy.sum() / 2
    rt = rt.dropna()
    assert len(rt) or new.sum() < 50
    assert ((rt.lower > 0) & (rt.lower < rt.rt) & (rt.rt < rt.upper) & (rt.rt < 10)).all()


@pytest.mark.parametrize("delay", [7, [], [-1, 2], "soon", [np.inf, 1]])
def test_a_bad_delay_is_named(delay):
    with pytest.raises(InputError, match="delay must be weights.*gamma_days"):
        renewal(totals(steady()), delay=delay)


def test_the_gradient_is_that_of_the_density():
    cases = totals(steady(30)).drop(pd.date_range("2021-03-10", periods=3)).asfreq("D")
    fitted = model.Model(reports.sound(cases), 30, gamma_days(4, 1, False), DELAY)
    z = fitted.start + np.random.default_rng(0).normal(0, 0.05, len(fitted.start))
    steps = 1e-6 * np.eye(len(z))
    numerical = [(fitted.misfit(z + h, 0.04) - fitted.misfit(z - h, 0.04)) / 2e-6 for h in steps]
    assert fitted.normal_equations(z, 0.04)[1] == approx(numerical, abs=1e-3)


def test_a_mixtures_quantiles_are_those_of_draws_from_it():
    weights, means, sds = np.array([0.8, 0.2]), np.array([[0.15], [0.0]]), np.array([[0.05], [0.5]])
    mixture, rng = fit.Posterior(weights, means, sds, None, None, True), np.random.default_rng(0)
    which = rng.choice(2, 200_000, p=weights)
    draws = rng.normal(means[which], sds[which])
    for chance in (0.025, 0.5, 0.975):
        assert mixture.quantile(chance) == approx(np.quantile(draws, chance), abs=0.01)
    assert mixture.chance_below(0) == approx((draws < 0).mean(), abs=0.003)


def test_banded_algebra_matches_dense():
    rng = np.random.default_rng(0)
    kernel, weights = banded.Kernel(rng.random(5)), rng.random(23)
    W = np.column_stack([kernel.forward(unit) for unit in np.eye(23)])
    band = kernel.gram(weights) + [1, 0, 0, 0, 0]
    inverse = np.linalg.inv(W.T @ np.diag(weights) @ W + np.eye(23))
    assert banded.Factor(band).variances() == approx(inverse.diagonal())


def test_every_province_converges():
    warnings.filterwarnings("ignore", ".*counts as reported")
    for name, cases in public.provinces().items():
        rt = renewal(cases).rt
        assert rt.count() > 150 and 0.9 < rt.median() < 1.25, name


def test_a_fit_runs_on_one_blas_thread_and_gives_the_callers_back(monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    during, likely_modes = set(), fit._likely_modes
    monkeypatch.setattr(
        fit, "_likely_modes", lambda *a: during.update(threads()) or likely_modes(*a)
    )
    with threadpool_limits(2, "blas"):
        before = threads()
        renewal(totals(steady()))
        assert threads() == before and during <= {1}
        assert bool(during) == bool(before)  # Apple's BLAS has no threads to set
