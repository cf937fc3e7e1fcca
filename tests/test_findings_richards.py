"""The numbers behind the findings, and the other choices that we tried."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

from wabah import audit, richards, richards_forecast
from wabah.audit.claims import agrees
from wabah.cases import public
from wabah.core import paths
from wabah.papers.richards import data, hindsight, lesson
from wabah.richards import Curve
from wabah.show.text import day

KOREA = "South Korea"
THEIRS = "Table 1, r unrounded"


def test_the_authors_counts_are_six_of_whos_and_two_of_the_bulletins():
    counts = data.charted("counts")
    who, bulletin = public.who()["Indonesia"], public.bulletin("Indonesia").confirmed
    assert counts.tolist() == [
        *who["2020-03-07":"2020-03-12"],
        *bulletin["2020-03-13":"2020-03-14"],
    ]
    assert data.indonesia().tolist() == [2] * 5 + counts.tolist()


def test_the_two_charts_agree_with_each_other_and_with_the_paper():
    totals, daily = data.charted("totals"), data.charted("daily")
    assert daily.cumsum()[totals.index].tolist() == approx(totals.tolist(), abs=2)
    assert daily.sum() == approx(8495, rel=0.01)  # Table 1's K


def gaps_to_the_charts(donor):
    """The largest gaps, as shares of each chart's top, with equation 1 solved numerically."""
    path = solve_ivp(lambda _, y: donor.slope(y), (0, 40), [2], t_eval=range(41), rtol=1e-9).y[0]
    ours = {"totals": path[:8], "daily": np.diff(path, prepend=0)}
    return [(ours[k] - data.charted(k)).abs().max() / data.charted(k).max() for k in ours]


def test_our_curves_run_through_the_charts_and_wrong_ones_do_not():
    claims = audit.evaluate("richards")
    evidence, verdicts = claims.evidence, claims.table().verdict
    assert set(verdicts[["chart-daily", "chart-totals"]]) == {"reproduced with correction"}
    for curves in ("unrounded", "fits"):  # the second owes nothing to the paper's table
        assert max(gaps_to_the_charts(evidence[curves][KOREA])) < 0.003
    assert min(gaps_to_the_charts(replace(evidence["unrounded"][KOREA], r=0.2))) > 0.3
    for last in (11, 13):
        y = public.who()[KOREA][: f"2020-03-{last}"]
        assert min(gaps_to_the_charts(richards.fit(range(len(y)), y))) > 0.01


def test_south_korea_wins_on_the_authors_counts():
    claims = audit.evaluate("richards")
    donors = claims.evidence["donors"]
    ours = [f"our fits, to {last} March" for last in range(11, 15)]
    assert set(donors.best[[THEIRS, *ours]]) == {KOREA}
    by_the_chart = np.sqrt(np.mean((data.charted("totals") - data.charted("counts")) ** 2))
    assert donors.loc[THEIRS, KOREA] == approx(by_the_chart, abs=0.1)
    assert donors.loc[THEIRS, "USA"] > 2.5 * by_the_chart
    assert round(claims.printed("USA-K") / claims.printed("South_Korea-K")) == 7
    assert claims.table().verdict["Iran-r"] == "reproduced with correction"  # not by a wrong window


@pytest.mark.parametrize(
    "curves, counts, start, row, winner",
    [
        ("unrounded", "WHO", 2, "WHO's counts", KOREA),
        ("fits", "WHO", 2, "WHO's counts", "Italy"),
        ("unrounded", "bulletin", 4, "the bulletin's counts", "USA"),
        ("fits", "bulletin", 4, "the bulletin's counts", "Italy"),
        ("unrounded", "bulletin", 2, "the bulletin's counts, from the paper's start", KOREA),
        ("fits", "bulletin", 2, "the bulletin's counts, from the paper's start", KOREA),
    ],
)
def test_on_other_counts_the_winner_turns_on_our_choices(curves, counts, start, row, winner):
    totals = public.who().Indonesia if counts == "WHO" else public.bulletin("Indonesia").confirmed
    y, evidence = totals["2020-03-07":"2020-03-14"], audit.evaluate("richards").evidence
    misses = {
        k: richards.project(c, 0, start).rmse(range(8), y) for k, c in evidence[curves].items()
    }
    source = THEIRS if curves == "unrounded" else "our fits, to 12 March"
    stored = evidence["donors"].loc[f"{source}, on {row}"]
    assert min(misses, key=misses.get) == stored.best == winner
    assert stored[winner] == approx(misses[winner], abs=0.06)


def test_the_usas_best_fit_is_a_plain_exponential():
    y, t = public.who()["USA"][:"2020-03-12"].to_numpy(), np.arange(-51, 1)
    (last, rate), _ = curve_fit(lambda t, last, rate: last * np.exp(rate * t), t, y, [900, 0.3])
    miss = np.sqrt(np.mean((last * np.exp(rate * t) - y) ** 2))
    assert audit.evaluate("richards").evidence["fits"]["USA"].rmse(t + 51, y) == approx(miss, 1e-4)


@pytest.mark.parametrize("name", ["Italy", "USA"])
def test_parameters_that_the_counts_leave_open_are_not_checkable(name):
    claims = audit.evaluate("richards")
    rows = claims.table().loc[[f"{name}-{cell}" for cell in ("K", "r", "alpha", "t_m")]]
    assert set(rows.verdict) == {"not checkable"}
    assert rows.note.str.contains("The verdict changed").all()
    profile = richards_forecast.final_count_profile(public.who()[name][:"2020-03-12"])
    low, high = richards_forecast.interval(profile)
    assert low < claims.printed(f"{name}-K") and high == np.inf


def doubt(totals):
    return lesson.undetermined("Town", richards.fit(range(len(totals)), totals).rounded(), totals)


def simulated(curve, days):
    new = np.random.default_rng(0).poisson(curve.daily(np.arange(days)))
    return pd.Series(new.cumsum(), pd.date_range("2022-01-01", periods=days))


def test_a_fit_is_doubted_before_its_peak_and_not_after_it():
    wave = Curve(5000, 0.2, 0.5, 30)
    assert "have not reached a peak" in doubt(simulated(wave, 22))
    assert doubt(simulated(wave, 45)) == doubt(simulated(wave, 80)) == ""


def test_a_shape_at_an_edge_is_doubted(no_repeats):
    assert "stopped at 20" in doubt(simulated(Curve(5000, 8, 80, 40), 60))
    for name in ("Bali", "Riau"):
        assert "stopped at 0" in doubt(public.provinces()[name].confirmed)


def test_a_false_peak_is_doubted_beside_its_final_size():
    italy = public.who()["Italy"][:"2020-03-11"]  # it passed this curve's end on the next day
    curve = richards.fit(range(len(italy)), italy)
    assert richards.has_turned(curve, italy.iloc[-1])
    assert public.who()["Italy"]["2020-03-12"] > curve.K
    words = lesson.outlook(curve, italy.index[0], italy.iloc[-1], doubt(italy))
    assert "do not determine the final size" in words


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
    target = data.charted("counts").to_numpy()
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


def test_three_donors_nearly_tie_once_the_curves_may_slide():
    lent, target = lent_by_the_paper()
    t = np.arange(8) + np.arange(-5, 30, 0.01)[:, None]
    best = {name: np.sqrt(((lent[name](t) - target) ** 2).mean(axis=1)).min() for name in lent}
    assert audit.evaluate("richards").evidence["slid"] == approx(best, abs=0.01)
    assert [best[k] for k in ("Italy", "USA", "South Korea")] == approx(
        [5.35, 4.15, 4.49], abs=0.01
    )


def test_the_peak_is_dated_by_the_day_that_has_its_count():
    claims = audit.evaluate("richards")
    new, ours = claims.evidence["forecasts"]["South Korea"].diff(), claims.table().ours
    assert day(pd.Timestamp(ours["peak-day"])) == day(new.idxmax()) == "25 March"
    assert float(ours["largest-daily"]) == approx(new.max(), abs=0.1)
    korea = lent_by_the_paper()[0]["South Korea"]
    assert "25 March 2020 at 619" in lesson.outlook(korea, pd.Timestamp("2020-03-07"), 7869)


def test_figure_4_ranks_the_donors_as_the_paper_does():
    target = data.charted("counts")
    evidence = audit.evaluate("richards").evidence
    ours, papers = (
        {name: richards.project(curve, 0, 2) for name, curve in evidence[key].items()}
        for key in ("fits", "unrounded")
    )
    errors = lesson.loan_errors(target, ours, papers)
    assert errors.idxmin().to_dict() == {lesson.PAPERS: "South Korea", lesson.OURS: "South Korea"}
    panel = lesson.loan_panel("Italy", target, ours["Italy"], papers["Italy"])
    miss = np.sqrt(np.mean((panel.dashed[lesson.PAPERS] - target) ** 2))
    assert miss == approx(errors.loc["Italy", lesson.PAPERS]) == approx(27.9, abs=0.05)


def test_table_1_gives_no_final_size_that_we_call_undetermined():
    table = pd.read_csv(paths.FIGURES / "richards/table1.csv", index_col="region")
    for blank_or_explained in (table.K.isna(), table.note.notna()):
        assert list(table.index[blank_or_explained]) == ["Italy", "USA"]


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
    words = hindsight.indonesia_in_words()
    assert "25 March, its peak, the forecast has 3,711 cases" in words and "reported 790" in words
    assert data.charted("daily")[:"2020-03-25"].sum() == approx(3711, rel=0.002)
    assert "By 14 April" in words and "on 25 April" in words and "743,198" in words


def test_irans_peak_was_false():
    words = hindsight.iran_in_words()
    assert "peaks on 8 March" in words and "595, but on 15 March they were 1,365" in words
    assert list(hindsight.iran_intervals().index) == ["12 March", "15 March"]


@pytest.mark.parametrize("donor", [KOREA, "Iran"])
def test_a_donor_outran_its_curve_and_its_interval(donor):
    later = data.recorded("later")["totals"][donor]
    profile = richards_forecast.final_count_profile(public.who()[donor][:"2020-03-12"])
    final = audit.evaluate("richards").evidence["unrounded"][donor].K
    assert later > richards_forecast.interval(profile)[1] > final
    assert f"{donor} had {later:,} cases" in hindsight.donors_in_words()
