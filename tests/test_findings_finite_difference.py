"""The numbers behind the findings, and the other choices that we tried."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import audit, estimate_rt, gamma_days
from wabah import finite_difference as fd
from wabah.cases import public
from wabah.papers.finite_difference import INDONESIA, JAKARTA, columns, hindsight
from wabah.papers.finite_difference.falls import LONG_STAY, STAY, falls, steady_outbreak


@pytest.fixture
def evidence():
    return audit.evaluate("finite_difference").evidence


@pytest.fixture
def claims():
    return audit.evaluate("finite_difference").table()


def test_jakartas_means_are_calibrated_and_two_readings_meet_them(evidence, claims):
    means = claims.loc[["mean-beta", "mean-gamma"]]
    assert means.ours.astype(float).tolist() == approx([0.028997, 0.014347], abs=5e-7)
    assert set(claims.verdict.filter(regex="mean-|above-one|two-to-three")) == {"calibrated"}
    miss = evidence["jakarta_means"]["largest miss (%)"].iloc[1:]
    assert miss[miss < 0.2].to_dict() == approx(
        {"all confirmed and living": 0.106, "all confirmed, ending a day sooner": 0.198}, abs=1e-3
    )
    assert evidence["proper_ratio"] == approx(0.958, abs=5e-4)


@pytest.mark.parametrize("first", ["2020-09-05", "2020-09-07"])
@pytest.mark.parametrize("last", ["2020-11-05", "2020-11-07"])
def test_jakarta_is_about_level_if_the_period_moves_by_a_day(first, last):
    sir = fd.compartments(public.bulletin("Jakarta")[first:last], JAKARTA.population, "active")
    assert fd.ratio_of_means(fd.by_formulas(sir, JAKARTA.population)) == approx(0.96, abs=0.015)


def test_only_two_results_come_back_unaided(claims):
    results = claims[claims.kind == "result"]
    unaided = results.index[results.verdict == "reproduced"]
    assert unaided.tolist() == ["jakarta-beta", "jakarta-R0"]
    assert set(claims.verdict[["formula-6", "system-7"]]) == {"reproduced with correction"}
    weak = claims.index[claims.kind == "weak"]
    assert set(weak) == {"jakarta-gamma", "constant", "oscillating", "indonesia-R0"}


def test_a_level_outbreak_has_a_falling_gamma_if_the_recovered_count_as_infected():
    total = pd.Series(1000 * np.arange(47, 109), pd.date_range("2020-09-06", periods=62))
    cases = pd.DataFrame({"confirmed": total, "recovered": total - 10_000})
    living, active = (
        fd.by_formulas(fd.compartments(cases, 1e9, infected), 1e9)
        for infected in ("living", "active")
    )
    assert falls(living.gamma)
    assert not any(falls(active[name]) for name in active)


def test_a_fall_must_show_over_every_span_and_end_above_zero():
    assert falls(pd.Series(np.linspace(2, 1, 60)))
    assert not falls(pd.Series(np.linspace(1, -2, 60)))
    assert not falls(pd.Series([2] * 30 + [1] * 22 + [3] * 8))


def test_many_choices_of_counts_fit_indonesias_figures(evidence, claims):
    fitting = evidence["readings"].eq("yes").all(axis="columns")
    assert fitting.index[fitting].tolist() == ["deaths, recovered, confirmed"]
    assert (evidence["fitting"], evidence["orders"]) == (11, 120)
    assert set(evidence["fitting_orders"].index) == {"deaths", "recovered", "removed"}
    assert set(claims.verdict.filter(regex="system-.-|too-large|reasonable")) == {"calibrated"}
    for id in ("constant", "oscillating"):
        assert "120 of the 120" in claims.note[id]


@pytest.mark.parametrize("infected", ["active", "living", "cumulative"])
def test_200_million_is_not_too_large_if_s_is_what_is_left(infected):
    cases = public.bulletin("Indonesia")[INDONESIA.days]
    sir = fd.compartments(cases, INDONESIA.population, infected)
    remarks = columns.remarks(sir)
    assert not remarks["too-large"] and not remarks["reasonable"]


def test_all_three_rates_fall_with_the_models_s_if_i_is_everyone_confirmed(evidence):
    rival = evidence["readings"].loc["the same, I = confirmed"]
    assert rival.tolist() == ["yes"] * 4 + ["no"] * 3
    cases = public.bulletin("Indonesia")[INDONESIA.days]
    gamma = (cases.recovered + cases.deaths).diff() / cases.confirmed.shift()
    assert gamma.iloc[1:21].median() > 1.3 * gamma.iloc[-20:].median()


def rates_of_a_steady_outbreak(stay, days=208):
    cases = steady_outbreak(pd.date_range("2020-03-02", periods=days), 266_845, stay)
    return fd.by_formulas(fd.compartments(cases, 1e12, "active"), 1e12)


@pytest.mark.parametrize("stay", [STAY, LONG_STAY])
def test_a_steady_outbreak_passes_our_rule_only_while_its_counts_are_new(stay):
    R0 = rates_of_a_steady_outbreak(stay).R0
    assert falls(R0["2020-03-12":]) and not falls(R0["2020-05-12":])


def test_indonesias_early_fall_is_in_beta_and_a_steady_outbreaks_is_in_gamma(evidence):
    table = evidence["early_fall"]
    change = table.xs("May", level="month") / table.xs("March", level="month")
    real, steady = change.iloc[0], change.iloc[1:]
    assert real["β"] == approx(0.25, abs=0.03) and real["γ"] < 1
    assert (steady["β"] > 0.7).all() and (steady["γ"] > 1 / steady["β"]).all()


def growth_per_generation(place):
    """Apart from either method: a week's cases over the last week's, per generation of 5.2 days."""
    weekly = public.bulletin(place).confirmed.diff(7)
    return (weekly / weekly.shift(7)) ** (5.2 / 7)


def test_on_the_same_days_the_spread_slowed_by_less_than_the_method_says(evidence):
    by_growth = growth_per_generation("Indonesia").shift(-3)  # to the middle of the later week
    ends = ["2020-04-01", "2020-04-25", "2020-05-31", "2020-09-25"]
    medians = [by_growth[:end].tail(20).median() for end in ends]
    assert evidence["renewal"][0] == approx(medians[0], rel=0.15)  # March's counts are small
    assert evidence["renewal"][1:] == approx(medians[1:], rel=0.05)
    assert evidence["indonesia"] == approx([7.22, 5.05, 2.45, 1.26], abs=0.005)
    assert evidence["same_days"].index[1] == "6 April to 25 April 2020"


def test_jakartas_growth_had_slowed_before_its_second_strict_psbb():
    by_growth = growth_per_generation("Jakarta")
    assert by_growth["2020-08-30"] > 1.2 and by_growth["2020-09-13"] < 1.1


def test_indonesias_removals_lagged_its_cases_by_up_to_five_weeks():
    nation = public.bulletin("Indonesia")
    removed = (nation.recovered + nation.deaths)["2020-04":"2020-05"]
    as_many_confirmed = nation.index[nation.confirmed.searchsorted(removed)]
    lag = (removed.index - as_many_confirmed).days
    assert (lag.min(), np.median(lag), lag.max()) == (13, 25, 35)


def test_indonesias_fall_is_in_beta_until_may_and_then_in_gamma(evidence):
    _, april, may, september = (row for _, row in evidence["same_days"].iterrows())
    assert april["β"] / may["β"] > 1.5 > may["γ"] / april["γ"]
    assert september["β"] > may["β"] and september["γ"] > 2 * may["γ"]


def test_the_models_s_gives_large_numbers_only_early_and_outgrows_a_thousand_people():
    cases = public.bulletin("Indonesia")[INDONESIA.days]
    N = INDONESIA.population
    R0 = fd.by_formulas(fd.compartments(cases, N, "active"), N).R0
    assert R0[R0 > 10].index[-1] < pd.Timestamp("2020-04-20")
    assert cases.confirmed["2020-03-31"] > fd.NOMINAL_POPULATION


def test_a_steady_outbreak_settles_at_the_closed_form():
    """Cases grow as e^(rt), and removals lag them by a gamma stay of shape 9 and scale 2."""
    r = np.log(1.15) / 5.2
    assert rates_of_a_steady_outbreak(STAY).R0.iloc[-1] == approx((1 + 2 * r) ** 9, rel=0.01)


def test_salatiga_turns_on_the_rule_and_is_not_judged(evidence, claims):
    rules = evidence["salatiga_rules"]
    assert rules.falls.tolist() == ["no", "yes", "yes"]
    assert rules.iloc[:, :2].to_numpy().ravel() == approx(
        [0.87, 1.23, 3.75, 1.16, 1.57, 1.16], abs=0.005
    )
    assert set(claims.verdict[["salatiga", "three-areas"]]) == {"not checkable"}


def test_both_numbers_were_above_one_in_january():
    places = hindsight.sequels()
    assert hindsight.table(places).to_numpy().tolist() == [
        [0.81, 748],
        [1.17, 3020],
        [1.26, 4332],
        [1.24, 11471],
    ]
    below = {name: place.pooled[place.pooled < 1]["2020-10":] for name, place in places.items()}
    assert below["Jakarta"].index[-1] == pd.Timestamp("2020-11-19")
    assert below["Indonesia"].index[-1] == pd.Timestamp("2020-11-13")
    assert pd.Timestamp("2020-10-15") < below["Indonesia"].index[0] < pd.Timestamp("2020-10-25")


def test_the_interval_decides_the_level_of_rt():
    nation, days = (
        public.bulletin("Indonesia"),
        pd.to_datetime(["2020-04-01", "2020-05-01", "2020-09-25"]),
    )
    long = estimate_rt(nation, window=14, infectious_days=23).rt[days]
    short = estimate_rt(nation, window=14, serial_interval=gamma_days(5.2, 2.8, same_day=False)).rt[
        days
    ]
    assert long.tolist() == approx([3.69, 1.61, 1.40], abs=0.01)
    assert short.tolist() == approx([1.52, 1.01, 1.10], abs=0.02)
