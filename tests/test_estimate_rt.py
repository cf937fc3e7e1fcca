import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import InputError, estimate_rt, spir
from wabah.cases.sources import fetch
from wabah.rt import calibrated, cori, scores, simulate
from wabah.rt.estimate import SETTINGS

pytestmark = pytest.mark.filterwarnings("ignore:Cases are reported as active")


def cases_from(new, late=12, before=0):
    confirmed = pd.Series(np.cumsum(new), pd.date_range("2020-03-02", periods=len(new)), float)
    recovered = confirmed.shift(late).fillna(0)
    return pd.DataFrame({"confirmed": confirmed, "recovered": recovered}).iloc[before:]


def outbreaks(truth, runs=1, infected=300, seed=0):
    return simulate.outbreaks(
        truth, spir.Parameters(1e8), np.random.default_rng(seed), infected, runs=runs
    )


@pytest.mark.filterwarnings("ignore:Missing constructor")
def test_cori_matches_epiestim():
    import rdata  # slow to load, and needed here alone

    flu = rdata.read_rda(fetch("flu2009.rda"))["Flu2009"]
    rt = estimate_rt(
        cases_from(flu["incidence"]["I"].to_numpy()), serial_interval=flu["si_distr"], window=7
    )
    expected = [1.7356089, 1.7490494, 1.5370427, 1.0040161]
    assert rt.rt.iloc[[7, 8, 9, 31]].to_numpy() == approx(expected, abs=1e-6)
    assert rt.iloc[7, 1:].to_numpy() == approx([1.0286318, 2.6244959], abs=1e-6)
    assert rt.rt.iloc[:7].isna().all()


@pytest.mark.parametrize("late", [3, 12, 15, 40])
@pytest.mark.parametrize("before", [0, 60], ids=["from the start", "from mid-epidemic"])
@pytest.mark.parametrize("method", ["cori", "kalman", "smoother", "finite_difference"])
def test_a_steady_epidemic_gives_one_however_late_its_recoveries(method, late, before):
    rt = estimate_rt(cases_from([50] * 120, late, before), method).rt
    assert rt.iloc[-40:].to_numpy() == approx(np.ones(40), abs=0.02)


def test_steady_probable_cases_give_one_too():
    assert estimate_rt(cases_from([50] * 120).assign(probable=900), "kalman").rt.iloc[-1] == approx(
        1, abs=0.01
    )


def test_the_papers_filter_warns_of_late_recoveries_and_can_do_without():
    cases = cases_from([50] * 100, late=40, before=60)
    with pytest.warns(UserWarning, match="active for 41 days"):
        assert estimate_rt(cases, "ekf").rt.iloc[-5] < 0.9
    assert estimate_rt(cases[["confirmed"]], "ekf", active="modelled").rt.iloc[-5] == approx(
        1, abs=0.02
    )


@pytest.mark.parametrize("method", ["kalman", "smoother"])
@pytest.mark.parametrize("days, rate", [(12, 0.05), (5, 0.05), (12, -0.02)])
def test_exponential_growth_gives_one_plus_rate_times_days(method, days, rate):
    cases = cases_from(1000 * np.exp(rate * np.arange(120)))[["confirmed"]]
    assert estimate_rt(cases, method, infectious_days=days).rt.iloc[-1] == approx(
        1 + rate * days, abs=0.01
    )


def test_cases_that_come_in_batches_all_count():
    assert estimate_rt(cases_from([0, 0, 60] * 50), "smoother").rt.iloc[80:].mean() == approx(
        1, abs=0.06
    )


@pytest.mark.parametrize("method", ["kalman", "cori", "finite_difference"])
def test_later_days_do_not_change_a_real_time_estimate(method):
    [cases] = outbreaks(scores.schedule({20: 2, 40: 0.7}, 90))
    cases = simulate.messy(cases, np.random.default_rng(0))
    for days in (16, 30, 61):
        pd.testing.assert_frame_equal(
            estimate_rt(cases[:days], method), estimate_rt(cases, method)[:days]
        )


def test_on_the_last_day_there_is_no_hindsight():
    bank = calibrated.run(outbreaks(np.full(50, 1.3))[0])
    assert bank.smoothed().iloc[-1].to_numpy() == approx(bank.filtered().iloc[-1].to_numpy())


def test_the_bands_hold_a_simulated_truth_and_hindsight_comes_nearer_to_it():
    truth = scores.schedule({30: 2, 45: 0.7, 80: 0.7, 100: 1.3}, 120)
    runs, truth, error = outbreaks(truth, runs=12), truth[14:], {}
    for method in ("kalman", "smoother"):
        estimates = [estimate_rt(cases, method)[14:] for cases in runs]
        assert 0.9 < np.mean([(e.lower <= truth) & (truth <= e.upper) for e in estimates]) < 0.99
        error[method] = np.mean([(e.rt - truth).abs() for e in estimates])
    assert error["smoother"] < error["kalman"] < 0.04


def test_probable_cases_that_grow_give_one_plus_rate_times_days():
    growth = np.exp(0.03 * np.arange(120))
    cases = cases_from(100 * growth)[["confirmed"]].assign(probable=5000 * growth)
    assert estimate_rt(cases, "kalman").rt.iloc[-1] == approx(1 + 0.03 * 12, abs=0.01)


def test_a_weekly_rhythm_of_reports_is_learnt_and_not_taken_for_noise():
    cases = cases_from([400, 1300, 1200, 1100, 1400, 1000, 600] * 20)[["confirmed"]]
    last_week = estimate_rt(cases, "kalman").iloc[-7:]
    assert last_week.rt.to_numpy() == approx(np.ones(7), abs=0.02)
    assert (last_week.upper - last_week.lower < 0.15).all()


def recovering_as_modelled(new):
    """A new outbreak in which, each day, the share 1 - e^(-1/12) of the active recover."""
    cases = cases_from(new)
    staying = np.exp(-1 / 12)
    active = np.convolve(np.multiply(new, 12 * (1 - staying)), staying ** np.arange(len(new)))
    return cases.assign(recovered=cases.confirmed - active[: len(new)])


def test_prompt_recoveries_say_how_many_are_still_infectious():
    cases = recovering_as_modelled([0] + [3] * 50)
    five_more = cases.assign(recovered=(cases.recovered - 5).clip(lower=0))
    rt, lower_rt = (estimate_rt(c, "smoother").rt.iloc[-1] for c in (cases, five_more))
    assert lower_rt / rt == approx(36 / (36 + 5), abs=0.04)


def test_recoveries_that_have_once_strayed_are_never_trusted_again():
    cases = recovering_as_modelled([0] + [1000] * 60)
    day, stuck = cases.index[30], cases.recovered.iloc[29]
    a_day_late = cases.assign(recovered=cases.recovered.mask(cases.index == day, stuck))
    stopped = cases.assign(recovered=cases.recovered.clip(upper=stuck))
    assert estimate_rt(a_day_late, "kalman").equals(estimate_rt(stopped, "kalman"))


def test_no_rt_while_most_of_the_infectious_are_assumed():
    rt = estimate_rt(cases_from([50] * 100, before=60), infectious_days=30).rt
    half_life = np.log(0.5) / np.log(1 - 1 / 30)
    assert rt.notna().tolist() == [day > half_life for day in range(40)]


def test_no_rt_once_hardly_anyone_is_infectious():
    rt = estimate_rt(cases_from([0, 120] + [0] * 60)).rt
    expected_in_week = 120 * (11 / 12) ** (np.arange(62) - 8) * (1 - (11 / 12) ** 7)
    assert rt.notna()[8:].tolist() == (expected_in_week >= 3)[8:].tolist()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", SETTINGS)
def test_thin_or_wild_counts_give_nan_or_sense(method):
    assert estimate_rt(cases_from([1, 0, 0, 0] * 6), method).rt.isna().all()
    assert estimate_rt(cases_from([5, 9, 20], late=1), method).rt.isna().all()
    wild = [0] * 5 + [1, 0, 0, 2] * 3 + [900] + [0] * 9 + [40, 0, 0, 3] * 4
    rt = estimate_rt(cases_from(wild), method)
    assert list(rt) == ["rt", "lower", "upper"] and len(rt) == len(wild)
    rt = rt.dropna()
    assert len(rt) >= 10 and rt.rt.max() <= 10
    assert ((rt.lower >= 0) & (rt.lower <= rt.rt) & (rt.rt <= rt.upper)).all()


@pytest.mark.parametrize(
    "change, arguments, message",
    [
        (None, {"method": "kalmann"}, "Choose from"),
        (None, {"windw": 7}, "'window'"),
        (None, {"window": 2.5}, "whole number"),
        (None, {"method": "ekf", "cfr": 4.25}, "cfr is 4.25"),
        (None, {"serial_interval": [0.5, 0.5]}, "the first 0"),
        (None, {"population": 100}, "inhabitants"),
        (lambda c: c[["confirmed"]], {"method": "ekf"}, "needs recoveries.*cori"),
        (lambda c: c.assign(recovered=0), {"method": "finite_difference"}, "needs recoveries"),
        (lambda c: c[::2], {}, "one row a day"),
        (
            lambda c: c.assign(confirmed=c.confirmed.to_numpy()[::-1]),
            {},
            "falling total on 2020-03-03",
        ),
    ],
)
def test_bad_input_is_named(change, arguments, message):
    cases = cases_from([50] * 30)
    with pytest.raises(InputError, match=message):
        estimate_rt(change(cases) if change else cases, **arguments)


def test_a_fast_new_outbreak_is_not_taken_to_open_in_mid_epidemic():
    [cases] = simulate.outbreaks(
        np.full(20, 2.2), spir.Parameters(1e8), np.random.default_rng(0), 1000, 500
    )
    assert cori.new_cases(cases.confirmed, 12)[1] == 0


def test_the_renewal_band_is_the_95_percent_one_of_its_chance_of_growth():
    rt = estimate_rt(cases_from(60 * np.exp(np.sin(np.arange(90) / 12))), "renewal").dropna()
    for column, chance in {"lower": 0.975, "rt": 0.5, "upper": 0.025}.items():
        above = rt[column] > 1
        assert above.any() and not above.all() and above.equals(rt.p_above_1 > chance)
