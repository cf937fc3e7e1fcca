"""The numbers behind the findings, and the other choices that we tried."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import audit, estimate_rt, gamma_days, sird, spir
from wabah.audit.claims import Claims
from wabah.cases import public
from wabah.papers.spir import audit_rt, hindsight, lesson, theorems
from wabah.papers.spir.audit_rt import MODEL, RESTRICTION
from wabah.papers.spir.data import west_java_stored_rt, west_java_with_deaths
from wabah.rt import calibrated, intervals


@pytest.fixture
def evidence():
    return audit.evaluate("spir").evidence


@pytest.fixture
def claims():
    return audit.evaluate("spir").table()


def days_below_one(rt):
    during = rt[RESTRICTION]
    return during.index[during < 1].day.tolist()


def test_the_main_result_needs_the_smoothing_but_not_the_printed_fatality_rate(evidence, claims):
    assert claims.verdict["above-one"] == "reproduced with correction"
    assert "below 1 on 3 of the 15 days" in claims.note["above-one"]
    assert evidence["mean_rt"][0:8:2] == [1.19, 1.14, 1.14, 1.12]


def test_only_without_probable_cases_is_rt_below_one_before_the_reopening(evidence):
    printed, code = evidence["curves"].values()
    assert days_below_one(printed[lesson.WITH]) == days_below_one(code[lesson.WITH]) == []
    assert days_below_one(printed[lesson.WITHOUT]) == list(range(13, 21))
    assert days_below_one(code[lesson.WITHOUT]) == [17, 18, 19]
    assert days_below_one(printed[lesson.STORED]) == list(range(9, 20))
    assert evidence["rule"]["days below 1, of 15"].tolist() == [0, 8, 0, 11, 0, 3, 0, 6, 11]
    assert evidence["rule"].which.iloc[[0, 1, 8]].tolist() == [
        "none",
        "13 May to 20 May 2020",
        "9 May to 19 May 2020",
    ]


def test_the_earlier_filter_gives_the_stored_curve_and_its_band(evidence, claims):
    miss = (evidence["earlier"] - west_java_stored_rt()).abs()
    assert miss["2020-03-26":].max(axis=None) < 0.002 and miss[RESTRICTION].max(axis=None) < 0.0001
    assert 0.1 < miss.max(axis=None) < 0.16 and claims.verdict["stored-curve"] == "calibrated"


def test_neither_the_papers_filter_nor_the_earlier_ones_own_times_give_it(evidence):
    nine_days = replace(MODEL, infectious_days=9)  # ± 1, as in the first author's repository
    [own_times] = sird.estimate([west_java_with_deaths()], nine_days, spread=1 / 9)
    papers = evidence["earlier"].assign(rt=evidence["tunings"][lesson.STIFF][lesson.WITHOUT])
    for rt in own_times, papers:
        claims = Claims("spir")
        claims.claims = {"stored-curve": claims.claims["stored-curve"]}
        audit_rt._stored_curve(claims, rt)
        assert claims.table().verdict.item() == "not reproduced"


def test_with_the_stiff_tuning_the_papers_filter_is_nearly_the_stored_curve_a_day_later(evidence):
    stored = west_java_stored_rt().rt
    loose, stiff = (
        (evidence["tunings"][tuning][lesson.WITHOUT].shift(-1) - stored)["2020-03-26":].abs().mean()
        for tuning in (lesson.LOOSE, lesson.STIFF)
    )
    assert stiff < 0.03 and loose > 0.1


def test_the_first_upload_is_the_papers_counts_with_the_dead_beside_them():
    first, later = west_java_with_deaths(), public.west_java()
    assert spir.compartments(first, MODEL.N).equals(spir.compartments(later, MODEL.N))
    assert (first.deaths / first.confirmed).iloc[-1] == approx(0.063, abs=5e-4)  # erratum S1


def test_the_first_four_days_lift_the_mean_without_probable_cases(evidence):
    without = evidence["curves"]["0.0425"][lesson.WITHOUT]
    assert without["2020-05-10":"2020-05-20"].mean() < 1 < without[RESTRICTION].mean()
    assert public.west_java().confirmed.diff().idxmax() == pd.Timestamp("2020-05-04")


def test_the_share_of_the_gap_turns_on_the_tuning_and_the_fatality_rate(evidence, claims):
    means = np.array(evidence["mean_rt"])
    shares = (means[0:8:2] - means[1:8:2]) / (means[0] - means[8])
    assert shares == approx([0.43, 0.70, -0.07, 0.10], abs=0.01)
    assert means[1:8:2].min() > means[8]  # so one filter for both always narrows the gap
    assert evidence["gaps"].iloc[:, -1].tolist() == [43, 77, -6, 45]  # for released notebooks
    open_questions = claims.verdict[["significantly-higher", "fourteen-days", "below-one"]]
    assert set(open_questions) == {"not checkable"}


def test_the_rule_for_reopening_is_first_met_in_june(evidence):
    assert evidence["paper_met"] == [f"{day} June" for day in (8, 8, 7, 8, 8, 9, 8, 8, 6)]
    assert evidence["our_met"] == "7 June"
    probable = public.west_java().probable
    assert probable["2020-05-25"] - probable["2020-05-28"] == 689


def test_only_the_curve_without_probable_cases_crosses_on_the_printed_day(evidence, claims):
    printed = Claims("spir").value("below-one")
    with_them, without = evidence["crossings"]
    assert (with_them - printed).days == 2 and claims.ours["below-one"] == "2020-05-26"
    assert without == printed == (west_java_stored_rt().rt["2020-05-21":] < 1).idxmax()


def test_the_factor_of_erratum_s2_is_for_the_codes_inputs(evidence):
    prompt, late, code_prompt, code_late, printed = evidence["errors"].P.astype(float)
    assert code_late / code_prompt == approx(552, abs=1)
    assert [late / prompt, printed / prompt] == approx([456, 457], abs=0.5)


@pytest.mark.parametrize("infectious_days", [5, 8, 18])
def test_the_warning_does_not_turn_on_the_infectious_time(infectious_days):
    filters = calibrated.run(public.west_java(), infectious_days)
    for view in filters.filtered(), filters.smoothed():
        assert lesson.first_met(view.rt) > pd.Timestamp("2020-05-20")


def test_the_rule_needs_fourteen_days_with_no_break():
    days = pd.date_range("2020-01-01", periods=28)
    rt = pd.Series([0.9] * 13 + [1.0] + [0.9] * 14, days)
    assert lesson.first_met(rt) == days[-1] and lesson.first_met(rt[:-1]) is None


def test_a_close_up_counts_the_days_below_one_from_before_it():
    rt = pd.DataFrame({"rt": 0.9, "p_below_1": 0.8}, pd.date_range("2020-01-01", periods=20))
    *_, streak = lesson.rule_panels({"view": rt}, {}, since=rt.index[10])
    assert streak.lines["view"].tolist() == list(range(11, 21))


def test_west_java_was_too_close_to_call(evidence):
    assert evidence["known"] == approx(1.03, abs=0.005) and evidence["unsure"] == 15
    assert (evidence["ill"]["I"], evidence["ill"]["both"]) == ([1047, 1335], [3656, 3815])
    last_day = spir.compartments(public.west_java(), MODEL.N).I.diff()["2020-05-20"]
    assert last_day > (1335 - 1047) / 2


def test_hindsight_is_below_one_only_once_the_list_of_probable_cases_shrinks():
    means = [
        calibrated.run(public.west_java()[:end]).smoothed().rt[RESTRICTION].mean()
        for end in ("2020-05-20", "2020-05-25", "2020-05-28")
    ]
    assert means == approx([1.02, 1.01, 0.98], abs=0.005)


def test_the_model_assumes_far_more_test_results_than_were_reported():
    cases = public.west_java()
    probable, seen = cases.probable[RESTRICTION].mean(), cases.confirmed.diff()[RESTRICTION].mean()
    assert MODEL.kappa * probable > 5 * seen


def test_the_renewal_model_leans_below_one_and_is_unsure():
    """The notebook's prose says so in words, and leaves the digits to the outputs."""
    rt = estimate_rt(public.west_java(), "renewal", delay=gamma_days(*intervals.DELAY))[RESTRICTION]
    assert 0.8 < rt.rt.mean() < 1 < rt.upper.min()


def test_the_papers_filter_reads_a_level_outbreak_as_growing_but_below_west_java(evidence):
    assert evidence["level"] == approx(1.12, abs=0.005)
    assert evidence["level"] < evidence["mean_rt"][0]


def test_it_reads_one_if_the_level_outbreak_keeps_to_the_models_rates():
    """So the miss above comes from the slow tests and recoveries, and not from our test."""
    days = pd.date_range("2020-01-01", periods=12)
    m = replace(MODEL, cfr=0)
    R = 1000 * m.gamma * np.arange(len(days))
    data = pd.DataFrame({"S": m.N - 1000 - R, "P": 0.0, "I": 1000.0, "R": R}, days)
    assert spir.estimate([data], m, spread=0)[0].rt.iloc[-1] == approx(1, abs=0.005)


def test_the_level_outbreak_keeps_the_population_and_the_ill():
    data = spir.compartments(audit_rt.level(west_java_with_deaths()), MODEL.N)
    assert data.sum(axis=1).to_numpy() == approx(MODEL.N, abs=1e-3)
    assert np.ptp(data.P) == 0 and np.ptp(data.I) < 1e-9 and data.R.diff().iloc[1:].min() > 0


def test_the_healthy_live_for_ages_to_no_effect():
    assert round(1 / MODEL.mu_1 / 365, -2) == 1700  # years, as erratum S9 says
    data = spir.compartments(public.west_java(), MODEL.N)["2020-04-25":"2020-05-20"]
    lives = MODEL.life_days * np.array([1, MODEL.cfr])  # the second makes mu_1 one over a life
    printed, mended = spir.estimate([data, data], replace(MODEL, life_days=lives))
    assert (printed - mended)[RESTRICTION].abs().max(axis=None) < 0.001


def test_a_wrong_model_or_a_wrong_day_passes_the_weak_checks(evidence, claims):
    data = spir.compartments(public.west_java(), MODEL.N)
    absurd = spir.Runs([data], replace(MODEL, infectious_days=100)).states(day_0=97)
    assert spir.rrmse(data[1:], absurd[1:]).sum() < 0.001
    assert approx(float(claims.published["rrmse-P"]), rel=1e-3) == spir.rrmse(data, absurd).P
    curves = evidence["tunings"][lesson.LOOSE][audit_rt.SETTLED :]
    gap = curves[lesson.WITH] - curves[lesson.WITHOUT]
    assert np.mean([gap[day:].mean() < gap[:day].mean() for day in gap.index[1:-1]]) > 0.9
    assert set(claims.kind[["accurate", "rrmse-P", "gap-shrinks"]]) == {"weak"}


def test_nothing_is_counted_twice_and_a_chosen_reading_is_calibrated(claims):
    assert set(claims.index[claims.kind == "repeat"]) == {
        "rrmse-Total",
        "root",
        "extend",
        "officials",
    }
    assert claims.verdict["population"] == "calibrated"
    assert claims.verdict[claims.kind == "result"].value_counts().to_dict() == {
        "reproduced": 7,
        "reproduced with correction": 6,
        "calibrated": 1,
        "not reproduced": 1,
        "not checkable": 2,
    }


def test_equation_11_would_fail_without_its_first_term(monkeypatch):
    monkeypatch.setattr(spir, "basic_reproduction_number", lambda b, m: b / (m.gamma + m.mu_2))
    state = np.array([MODEL.N - 1500, 1000, 400, 100, 0.2])
    assert not theorems.spir_equations(MODEL, state)["equation 11"]


def test_west_java_stayed_level_for_six_weeks_and_then_rose():
    new = hindsight.daily()
    months = hindsight.monthly(new)
    named = ["May 2020", "June 2020", "July 2020", "December 2020"]
    assert months[hindsight.CASES][named].tolist() == [39, 32, 103, 1002]
    assert months[hindsight.DEATHS].idxmin() == "July 2020"
    before, after = new.cases["2020-04-09":"2020-05-20"], new.cases["2020-05-21":"2020-07-01"]
    assert len(before) == len(after) == 42 and after.mean() == approx(before.mean(), rel=0.15)
    assert new.cases[hindsight.CLOSE_UP].max() == 964


def test_the_later_file_is_the_same_province_as_the_papers():
    ours, theirs = public.west_java_later(), public.west_java()
    living = (ours.confirmed - ours.deaths)["2020-06-11"]  # the paper's file has no deaths
    assert living == approx(theirs.confirmed.iloc[-1], rel=0.05)


def test_jakartas_intake_has_no_negative_days_and_no_bookkeeping_jumps():
    new = public.jakarta_intake().confirmed.diff()
    assert new.min() >= 0 and new["2020-04-01":"2020-04-30"].max() < 600
