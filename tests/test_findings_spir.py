"""The numbers behind the findings, and the other choices that we tried."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import audit, spir
from wabah.cases import public
from wabah.papers.spir import audit_rt, hindsight, lesson, theorems
from wabah.papers.spir.audit_rt import MODEL, RESTRICTION
from wabah.rt import calibrated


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
    assert claims.verdict["above-one"] == "reproduced with correction" and evidence["dips"] == 3
    assert evidence["mean_rt"][[0, 2]] == approx([1.19, 1.14], abs=0.005)


def test_only_without_probable_cases_is_rt_below_one_before_the_reopening(evidence):
    printed, code = evidence["curves"].values()
    assert days_below_one(printed[lesson.WITH]) == days_below_one(code[lesson.WITH]) == []
    assert days_below_one(printed[lesson.WITHOUT]) == list(range(13, 21))
    assert days_below_one(code[lesson.WITHOUT]) == [17, 18, 19]
    assert days_below_one(printed[lesson.STORED]) == list(range(9, 20))
    assert evidence["below_count"] == [0, 8, 0, 3, 11]
    assert evidence["below_days"] == ["none", "13 to 20 May", "none", "17 to 19 May", "9 to 19 May"]


def test_the_first_four_days_lift_the_mean_without_probable_cases(evidence):
    without = evidence["curves"]["0.0425"][lesson.WITHOUT]
    assert without["2020-05-10":"2020-05-20"].mean() < 1 < without[RESTRICTION].mean()
    assert public.west_java().confirmed.diff().idxmax() == pd.Timestamp("2020-05-04")


def test_the_share_of_west_javas_gap_turns_on_the_window(evidence, claims):
    assert evidence["explained"] == approx([0.43, 0.77, -0.06, 0.45], abs=0.005)
    open_questions = claims.verdict[["significantly-higher", "fourteen-days", "below-one"]]
    assert set(open_questions) == {"not checkable"}


def test_the_rule_for_reopening_is_first_met_in_june(evidence):
    assert evidence["paper_met"] == ["8 June", "8 June", "8 June", "9 June", "6 June"]
    assert evidence["our_met"] == ["7 June", "3 June"]
    probable = public.west_java().probable
    assert probable["2020-05-25"] - probable["2020-05-28"] == 689


def test_the_june_date_in_hindsight_turns_on_one_day(evidence):
    assert evidence["on_reopening"] == approx(1.01, abs=0.005)
    assert evidence["nearly_met"] == "22 May"  # the 14th day from 9 May


def test_the_late_first_day_is_measured_with_the_other_inputs_unchanged(evidence):
    late, prompt = evidence["errors"].P.filter(like="the code's inputs").astype(float)[::-1]
    assert evidence["P_factor"] == 550 == approx(late / prompt, abs=5)


@pytest.mark.parametrize("infectious_days", [5, 8, 18])
def test_the_warning_does_not_turn_on_the_infectious_time(infectious_days):
    filters = calibrated.run(public.west_java(), infectious_days)
    for view in filters.filtered(), filters.smoothed():
        assert lesson.first_met(view.rt) > pd.Timestamp("2020-05-20")


def test_the_rule_needs_fourteen_days_with_no_break():
    days = pd.date_range("2020-01-01", periods=28)
    rt = pd.Series([0.9] * 13 + [1.0] + [0.9] * 14, days)
    assert lesson.first_met(rt) == days[-1] and lesson.first_met(rt[:-1]) is None


def test_west_java_was_too_close_to_call(evidence):
    ours = evidence["smoothed"]
    assert [ours["rt"], ours["lower"], ours["upper"]] == approx([0.98, 0.71, 1.29], abs=0.005)
    assert evidence["smoothed_without"] == approx(1.08, abs=0.005)
    assert evidence["chance"] == approx([0.62, 0.28], abs=0.005)
    assert (evidence["batch"], evidence["days_below"], evidence["unsure"]) == (177, 11, 15)
    assert evidence["ill"] == [3656, 3815]


def test_the_renewal_model_leans_below_one_and_is_unsure(evidence):
    """The notebook's prose says so in words, and leaves the digits to the outputs."""
    assert 0.8 < evidence["delays"][0] < evidence["dated"]["rt"] < evidence["delays"][1] < 1
    assert evidence["dated"]["upper"] > 1 and evidence["dated_unsure"] >= 13


def test_the_papers_filter_reads_a_level_outbreak_on_either_side_of_one(evidence):
    assert evidence["level"] == approx([1.12, 0.81], abs=0.005)


def test_it_reads_one_if_the_level_outbreak_keeps_to_the_models_rates():
    """So the miss above comes from the slow tests and recoveries, and not from our test."""
    days = pd.date_range("2020-01-01", periods=12)
    m = replace(MODEL, cfr=0)
    R = 1000 * m.gamma * np.arange(len(days))
    data = pd.DataFrame({"S": m.N - 1000 - R, "P": 0.0, "I": 1000.0, "R": R}, days)
    assert spir.estimate([data], m, spread=0)[0].rt.iloc[-1] == approx(1, abs=0.005)


def test_the_level_outbreak_keeps_the_population_and_the_ill():
    data = audit_rt.level(spir.compartments(public.west_java(), MODEL.N))
    assert data.sum(axis=1).to_numpy() == approx(MODEL.N, abs=1e-3)
    assert data.P.nunique() == data.I.nunique() == 1 and data.R.diff().iloc[1:].min() > 0


def test_an_absurd_infectious_time_passes_the_weak_checks(evidence, claims):
    assert evidence["absurd_total"] < 0.001
    assert evidence["absurd_P"] == approx(float(claims.published["rrmse-P"]), rel=1e-3)
    assert "87 days in place of the peak, and 81 pass" in claims.note["gap-shrinks"]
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
