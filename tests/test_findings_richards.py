"""The numbers behind the findings, and the other choices that we tried."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import audit, richards, richards_forecast
from wabah.audit.claims import agrees
from wabah.cases import public
from wabah.core import paths
from wabah.papers.richards import hindsight, lesson
from wabah.show.text import day


def found(key):
    claims = audit.evaluate(key)
    return claims.evidence, claims.table().verdict


def test_the_best_donor_turns_on_the_curves():
    evidence, verdicts = found("richards")
    assert [evidence["ours"][name] for name in ("Italy", "South Korea")] == approx(
        [6.8, 9.7], abs=0.05
    )
    assert approx(444_000, rel=0.002) == evidence["fits"]["Italy"].K
    korea = "South Korea"
    assert evidence["donors"].best.tolist() == [korea, "Italy", korea, korea, korea, "USA", "Italy"]
    assert verdicts["Iran-r"] == "reproduced with correction"  # not from the wrong window


def test_chinas_interval_ends_inside_the_grid():
    china = public.who()["China"][:"2020-03-12"]
    profile = richards_forecast.final_count_profile(china)
    assert profile.iloc[0] > richards_forecast.CUTOFF
    assert np.subtract(richards_forecast.interval(profile), china.iloc[-1]) == approx(
        [67, 240], rel=0.05
    )


@pytest.mark.parametrize(
    "first, last", [("03-02", "03-14"), ("03-07", "03-14"), ("03-02", "03-16")]
)
def test_indonesias_counts_set_no_upper_limit_in_any_window(first, last):
    known = public.who()["Indonesia"][f"2020-{first}" : f"2020-{last}"]
    assert richards_forecast.interval(richards_forecast.final_count_profile(known))[1] == np.inf


def lent_by_the_paper():
    curves = audit.evaluate("richards").evidence["unrounded"]
    target = public.who()["Indonesia"]["2020-03-07":"2020-03-14"].to_numpy()
    return {name: richards.project(curve, 0, 2) for name, curve in curves.items()}, target


@pytest.mark.parametrize(
    "miss",
    [
        lambda curve, y: np.abs(curve - y).mean(),
        lambda curve, y: np.mean(np.log(curve / y) ** 2),
        lambda curve, y: np.mean(np.diff(curve - y) ** 2),
    ],
    ids=["mean size", "ratio", "new cases"],
)
def test_south_korea_wins_by_the_papers_method_with_other_measures(miss):
    lent, target = lent_by_the_paper()
    assert min(lent, key=lambda name: miss(lent[name](np.arange(8)), target)) == "South Korea"


def test_the_usa_as_printed_beats_only_south_koreas_rounded_curve():
    donors = audit.evaluate("richards").evidence["donors"]
    usa = donors.loc["Table 1 as printed", "USA"]
    korea = donors["South Korea"]
    assert korea["Table 1, r unrounded"] < usa < korea["Table 1 as printed"]


def test_italy_and_the_usa_beat_south_korea_once_the_curves_may_slide():
    lent, target = lent_by_the_paper()
    t = np.arange(8) + np.arange(-5, 30, 0.01)[:, None]
    best = {name: np.sqrt(((lent[name](t) - target) ** 2).mean(axis=1)).min() for name in lent}
    assert audit.evaluate("richards").evidence["slid"] == approx(best, abs=0.01)
    assert [best[k] for k in ("Italy", "USA", "South Korea")] == approx([5.3, 5.6, 7.3], abs=0.05)


def test_the_peak_is_dated_by_the_day_that_has_its_count():
    evidence = audit.evaluate("richards").evidence
    new = evidence["forecasts"]["South Korea"].diff()
    assert evidence["peak"] == day(new.idxmax()) == "25 March"
    assert evidence["height"] == approx(new.max())
    korea = lent_by_the_paper()[0]["South Korea"]
    assert "25 March 2020 at 619" in lesson.outlook(korea, pd.Timestamp("2020-03-07"), 7869)


def test_figure_4_ranks_the_donors_as_the_paper_does():
    target = public.who()["Indonesia"]["2020-03-07":"2020-03-14"]
    evidence = audit.evaluate("richards").evidence
    ours, papers = (
        {name: richards.project(curve, 0, 2) for name, curve in evidence[key].items()}
        for key in ("fits", "unrounded")
    )
    errors = lesson.loan_errors(target, ours, papers)
    assert errors.idxmin().to_dict() == {lesson.PAPERS: "South Korea", lesson.OURS: "Italy"}
    panel = lesson.loan_panel("Italy", target, ours["Italy"], papers["Italy"])
    miss = np.sqrt(np.mean((panel.lines[lesson.PAPERS] - target) ** 2))
    assert miss == approx(errors.loc["Italy", lesson.PAPERS]) == approx(15.3, abs=0.05)


def test_table_1_gives_no_final_size_that_we_call_undetermined():
    table = pd.read_csv(paths.FIGURES / "richards/table1.csv", index_col="region")
    assert list(table.index[table.K.isna()]) == ["Italy", "USA"]


def test_values_that_chose_a_reading_are_calibrated():
    verdicts = audit.evaluate("richards").table().verdict
    chose = {"South_Korea-RMSE", "china-peak-lag", "end-day"}
    assert set(verdicts.index[verdicts == "calibrated"]) == chose


def test_the_weak_cells_of_table_1_pass_on_wrong_counts():
    claims = audit.evaluate("richards")
    fits, turned = claims.evidence["fits"], ["China", "Iran", "South Korea"]
    for id in ("China-r", "Iran-r", "South_Korea-r"):
        assert claims.claims[id]["kind"] == "weak"
        assert all(agrees(claims.claims[id], fits[name].r) for name in turned)
    for last in (11, 13, 14):
        y = public.who()["South Korea"][: f"2020-03-{last}"]
        assert agrees(claims.claims["South_Korea-t_m"], richards.fit(range(len(y)), y).t_m)
    y = public.who()["China"][:"2020-03-13"]
    assert claims.claims["China-K"]["kind"] == "weak"
    assert agrees(claims.claims["China-K"], richards.fit(range(len(y)), y).K)


def test_the_forecast_was_too_high_and_then_too_low():
    it = hindsight.indonesia()
    assert [day(d) for d in (it.peak, it.end, it.passed)] == ["25 March", "14 April", "25 April"]
    assert [it.expected[it.peak], it.reported[it.peak]] == approx([3711, 790], abs=0.5)
    assert "743,198" in hindsight.indonesia_in_words()


def test_irans_peak_was_false():
    it = hindsight.iran()
    assert [day(it.peak), day(it.passed)] == ["8 March", "16 March"]
    assert "14 March, have 1,289, 1,365 and 2,262" in hindsight.iran_in_words()
    then, later = hindsight.iran_intervals().itertuples(index=False)
    assert then == (9000, "11,000", "21,000")
    assert later == (14991, "24,000", "72,000")  # so the file ends inside the first interval
