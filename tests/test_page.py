"""`wabah report`, as a user calls it."""

import re
import shlex
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from pytest import approx

import wabah
from wabah import cli
from wabah.core import paths
from wabah.reporting.doubts import Doubt
from wabah.rt import diseases
from wabah.trend import wording
from wabah.trend.answer import Answer

CASES = Path(__file__).with_name("cases")
DOUBTS = Path(__file__).with_name("doubts")
DAYS = pd.date_range("2021-03-01", periods=60)
answer_only = pytest.mark.usefixtures("no_nearby")


def outbreak(rate, name="Alpha", level=200):
    new = np.random.default_rng(0).poisson(level * np.exp(rate * (np.arange(60) - 30)))
    return pd.DataFrame({"date": DAYS, "region": name, "new cases": new})


@pytest.fixture
def report(tmp_path):
    def report(data, *flags):
        if isinstance(data, pd.DataFrame):
            data.to_csv(tmp_path / "kasus.csv", index=False)
            data = tmp_path / "kasus.csv"
        assert cli.main(["report", str(data), "--out", str(tmp_path / "out"), *flags]) == 0
        page = BeautifulSoup((tmp_path / "out/index.html").read_text("utf-8"), "html.parser")
        return page, pd.read_csv(tmp_path / "out/summary.csv", index_col="region")

    return report


@pytest.mark.parametrize(
    "rate, answer, pace", [(0.05, "growing", "doubling_days"), (-0.05, "shrinking", "halving_days")]
)
def test_the_answer_comes_first_with_the_true_pace(report, tmp_path, rate, answer, pace):
    page, summary = report(outbreak(rate))
    assert (
        page.h1.text == f"Alpha: the outbreak is {answer} as of 23 April 2021 (COVID-19 assumed)."
    )
    assert summary[pace].item() == approx(np.log(2) / 0.05, rel=0.15)
    assert (
        "Ganyani" in page.text and "new counts" in page.text and "A delay of 8.8 days" in page.text
    )
    assert len(page.select("svg[role=img]")) == 3 and page.select("path.rt.late")[0]["d"]
    assert not page.select("script, link, img, [src]") and "http" not in str(page)
    rt = pd.read_csv(tmp_path / "out/rt.csv")
    assert list(rt)[:6] == ["region", "date", "rt", "lower", "upper", "p_above_1"] and len(rt) == 60


@pytest.mark.parametrize(
    "flags, rows, last",
    [
        ([], "120 of 120 rows for 2 regions", "29 April"),
        (["--region", "beta", "--end", "2021-04-09"], "40 of 120 rows for Beta", "9 April"),
    ],
)
def test_the_page_and_the_terminal_open_with_what_was_counted(
    report, tmp_path, capsys, flags, rows, last
):
    both = pd.concat([outbreak(0.05), outbreak(0, "Beta")])
    both.to_excel(tmp_path / "a.xlsx", sheet_name="<DBD>", index=False)
    page, _ = report(tmp_path / "a.xlsx", *flags)
    sentence = (
        "From the sheet '<DBD>' of a.xlsx, we counted the column 'new cases' as new counts: "
        f"{rows}, dated 1 March 2021 to {last} 2021."
    )
    assert page.p.text.endswith(sentence) and capsys.readouterr().out.splitlines()[0] == sentence


def test_the_assumptions_can_be_set(report):
    page, summary = report(outbreak(0.05), "--generation", "12", "1", "--delay", "0", "0")
    assert (
        summary.rt.item() == approx(np.exp(0.05 * 12), rel=0.1)
        and summary.as_of.item() == "2021-04-29"
    )
    assert "Ganyani" not in page.text and "dated by report" in page.text


@pytest.mark.parametrize(
    "file, answer",
    [
        ("reporting_stops.csv", "reports stopped"),
        ("sparse_daily_plain_header.csv", "too few cases"),
        ("backlog.csv", "unclear"),
        ("daily_mid_epidemic.csv", "unclear"),
        ("daily_mid_epidemic_recovered.csv", "shrinking"),
        ("year_and_week.csv", "unclear"),
    ],
)
def test_awkward_files_get_an_honest_answer(report, file, answer):
    _, summary = report(CASES / file)
    assert summary.answer.item() == answer and summary.rt.isna().item() == (answer[0] in "rt")


@answer_only
def test_a_jump_on_the_last_day_is_not_called_shrinking(report):
    data = outbreak(-0.05)
    data.loc[59, "new cases"] = 900
    page, summary = report(data)
    assert summary.answer.item() == "unclear" and "depends on one very high count" in page.h1.text
    assert "If they are a backlog, the outbreak is shrinking" in page.select_one(".answer").text
    assert summary.cases_last_week.item() == data["new cases"][-7:].sum()


@pytest.mark.parametrize(
    "percent, trend",
    [
        (91, "growing"),
        (90, "likely growing"),
        (76, "likely growing"),
        (75, "no clear change"),
        (26, "no clear change"),
        (25, "likely shrinking"),
        (10, "likely shrinking"),
        (9, "shrinking"),
    ],
)
def test_the_trend_breaks_where_the_cdcs_does(percent, trend):
    answer = reading(percent)
    assert (answer.trend, answer.verdict) == (trend, "unclear")


def reading(percent, last_week=1.0, band=(0.9, 1.1), others=(), rate=0.02):
    rt = pd.DataFrame({"p_above_1": percent / 100, "lower": band[0], "upper": band[1]}, DAYS)
    rt["growth_rate"] = rate
    cases = pd.DataFrame({"confirmed": np.cumsum([100] * 53 + [100 * last_week] * 7)}, DAYS)
    doubts = {Doubt(cases, "it", "", "", ""): other for other in others}
    return Answer(cases, rt, DAYS[-1], doubts=doubts)


def test_a_doubt_may_weaken_the_trend_but_never_reverses_it():
    scale = {"growing": 2, "likely growing": 1, "no clear change": 0}
    scale |= {"likely shrinking": -1, "shrinking": -2}
    readings = {percent: reading(percent) for percent in (99, 80, 50, 20, 1)}
    for percents in product(readings, repeat=3):
        each = [scale[readings[percent].trend] for percent in percents]
        agreed = len(set(np.sign(each))) == 1
        answer = reading(percents[0], others=map(readings.get, percents[1:]))
        assert scale[answer.trend] == (min(each, key=abs) if agreed else 0)
        assert (answer.status == "it depends") == (not agreed)


def test_a_direction_that_is_both_unsure_and_very_slow_is_not_named():
    four_months = np.log(2) / 122
    assert reading(80, rate=four_months).trend == "no clear change"
    assert "hardly change" in wording.disagreement(reading(20, rate=-four_months))
    assert reading(80, rate=1.1 * four_months).trend == "likely growing"
    assert reading(95, rate=four_months).trend == "growing"


def test_the_strict_answer_asks_for_the_whole_band_of_every_reading():
    sure = {"percent": 99, "band": (1.1, 1.3)}
    assert reading(**sure, others=[reading(**sure)]).verdict == "growing"
    assert reading(**sure, others=[reading(95)]).verdict == "unclear"


@pytest.mark.parametrize(
    "percent, last_week, trend, said",
    [
        (99, 0.8, "no clear change", "would say growing, but the last week's cases are down 20%"),
        (99, 0.81, "growing", "down 19%, but the trend rests on several weeks"),
        (1, 1.25, "no clear change", "would say shrinking, but the last week's cases are up 25%"),
        (1, 1.24, "shrinking", "up 24%, but the trend rests on several weeks"),
        (50, 1.5, "no clear change", "up 50%, but"),
    ],
)
def test_no_direction_is_named_against_the_last_week(percent, last_week, trend, said):
    answer = reading(percent, last_week)
    assert answer.trend == trend and said in wording.disagreement(answer)
    assert not wording.disagreement(reading(percent))


def test_the_page_leads_with_the_weeks_and_the_forecast(report, capsys):
    data = outbreak(0.03)
    page, summary = report(data)
    row, new = summary.iloc[0], data["new cases"]
    assert (row.cases_week_before, row.cases_last_week) == (new[-14:-7].sum(), new[-7:].sum())
    next_week = (200 * np.exp(0.03 * np.arange(30, 37))).sum()
    assert row.forecast_week_1 == approx(next_week, rel=0.1)
    assert row.forecast_week_1_lower < next_week < row.forecast_week_1_upper
    assert row.forecast_week_2 > row.forecast_week_1 and row.trend == "growing"
    tiles = [float(tile.text.replace(",", "")) for tile in page.select(".weeks b")]
    columns = ["cases_week_before", "cases_last_week", "forecast_week_1", "forecast_week_2"]
    assert tiles == approx(row[columns].tolist(), rel=0.02)
    assert {tick.text for tick in page.select("figure")[1].select(".day")} == {"1 Mar", "1 Apr"}
    assert "We expect about" in capsys.readouterr().out


def test_a_fault_of_months_ago_is_noted_lower_down(report):
    page, _ = report(outbreak(0).drop(index=[5, 6]))
    headings = [heading.text for heading in page.select("h2")]
    assert "Notes on the data" not in headings
    assert headings.index("Notes on earlier days") > headings.index("What was read")


@pytest.mark.parametrize(
    "file, if_incomplete",
    [("onset_last_days_incomplete.csv", "growing"), ("holiday_dip.csv", "no clear change")],
)
@answer_only
def test_a_sudden_fall_gives_both_readings_and_the_flags_settle_it(report, file, if_incomplete):
    page, summary = report(CASES / file)
    days = re.fullmatch(r"the last (\d+) days", summary.depends_on.item())[1]
    assert summary.trend.item() == "no clear change" and "it depends on" in page.h1.text
    assert f"add --incomplete 0 or --incomplete {days}." in page.select_one(".answer").text
    assert "If those counts" in summary.notes.item() and page.select_one(".bars.left-out")["d"]
    trusted, cut = (report(CASES / file, "--incomplete", n)[1] for n in ("0", days))
    assert "shrinking" in trusted.trend.item() and cut.trend.item() == if_incomplete
    assert trusted.depends_on.isna().item() and cut.depends_on.isna().item()
    assert summary.cases_last_week.item() == trusted.cases_last_week.item()


@answer_only
def test_a_dip_in_a_decline_leaves_it_a_decline(report):
    data = outbreak(-0.04, level=600)
    data.loc[56:, "new cases"] //= 2
    _, summary = report(data)
    assert summary.trend.item() == "shrinking" and "Either way" in summary.notes.item()


@pytest.mark.parametrize("days_since", [7, 9, 12])
@answer_only
def test_just_after_a_sharp_peak_it_is_never_growing(report, days_since):
    since = np.arange(60) - 59 + days_since
    new = 10_000 * np.exp(np.where(since < 0, 0.08, -0.12) * since)
    _, summary = report(outbreak(0).assign(**{"new cases": new.round()}))
    row = summary.iloc[0]
    assert "growing" not in row.trend and row.cases_last_week == new.round()[-7:].sum()
    assert row.forecast_week_1_lower < row.cases_last_week * np.exp(-0.12 * 7)


@answer_only
def test_the_answer_is_the_same_however_much_history_the_file_has(report, tmp_path):
    rng, days = np.random.default_rng(0), pd.date_range("2021-01-01", periods=300)
    new = rng.poisson(np.r_[rng.gamma(2, 300, 180), np.linspace(100, 130, 120)])
    data = pd.DataFrame({"date": days, "new cases": new})
    short, long = report(data[-120:])[1], report(data)[1]
    assert short.drop(columns="notes").equals(long.drop(columns="notes"))
    rt = pd.read_csv(tmp_path / "out/rt.csv", index_col="date").rt
    assert rt.count() > 290 and rt[long.as_of.item()] == long.rt.item()


def test_the_report_and_python_give_one_forecast_which_holds_both_readings(report):
    row = report(DOUBTS / "last_week_short.csv")[1].iloc[0]
    with pytest.warns(UserWarning) as caught:
        week = wabah.forecast(wabah.read_cases(DOUBTS / "last_week_short.csv")).iloc[6].round()
    ours = [row.forecast_week_1_lower, row.forecast_week_1, row.forecast_week_1_upper]
    assert ours == week[[0.025, 0.5, 0.975]].tolist() and ours[0] < 350 and ours[2] > 700
    assert "only 60%" in row.notes and "only 60%" in str(caught[-1].message)


def test_a_new_cluster_is_counted(report):
    page, summary = report(DOUBTS / "new_cluster_dropped.csv", "--disease", "DBD")
    row = summary.iloc[0]
    assert (row.cases_last_week, row.cases_week_before, row.trend) == (91, 28, "growing")
    assert not page.select_one(".bars.left-out")["d"]


@answer_only
def test_a_rise_too_fast_for_the_disease_is_noted_and_dengue_is_dated_by_its_month(report):
    page, summary = report(DOUBTS / "step_dengue_rt21.csv", "--disease", "DBD")
    assert "is growing over the 4 weeks to 13 April 2024" in page.h1.text
    assert "faster than the disease" in summary.notes.item()
    assert report(outbreak(0.05), "--disease", "DBD")[1].notes.isna().item()


@answer_only
def test_two_weeks_of_zero_may_not_have_been_reported(report):
    page, _ = report(DOUBTS / "two_zero_weeks.csv", "--disease", "DBD")
    said = page.select_one(".answer").text
    assert re.search("2024-04-08 to 2024-04-21 are zero, after 15 cases.*not have been rep", said)
    assert "too few reports" not in said and "5 reports" not in said


def test_no_forecast_outnumbers_the_people_who_are_left(report):
    page, summary = report(DOUBTS / "forecast_over_population.csv")
    assert summary.forecast_week_1.isna().item() and "the 1,314 people" in page.text
    larger = pd.read_csv(DOUBTS / "forecast_over_population.csv").assign(population=8500)
    assert report(larger)[1].forecast_week_2_upper.item() == 8500 - 1686


def test_the_forecast_says_that_it_expects_growth_to_slow(report, capsys):
    page, _ = report(DOUBTS / "steady_doubling.csv")
    assert "growth to slow" in page.text and "growth to slow" in capsys.readouterr().out


def weeks(*counts):
    ends = pd.date_range("2024-01-07", periods=len(counts), freq="7D")
    return pd.DataFrame({"date": ends, "new cases": counts})


LEVEL_WEEKS = 200, 210, 190, 205, 200, 195, 210, 200, 205


def test_a_missing_week_is_unknown_and_moves_no_other(report):
    page, summary = report(CASES / "one_week_missing.csv")
    assert summary.trend.item() == "no clear change" and "week to 2021-05-16" in page.text
    _, summary = report(weeks(*LEVEL_WEEKS, 190, 193).drop(index=9))
    assert summary.cases_last_week.item() == 193 and summary.cases_week_before.isna().item()


@answer_only
def test_the_count_after_missing_days_stays_whole(report, tmp_path):
    data = outbreak(0).drop(index=range(46, 53))
    _, summary = report(data)
    assert summary.cases_last_week.item() == data["new cases"][-7:].sum()
    assert "NA" not in (tmp_path / "out/summary.csv").read_text()


def test_weekends_with_no_rows_are_not_missing_cases(report):
    data = outbreak(0, level=140)[:54]  # to a Friday
    _, summary = report(data[data.date.dt.day_of_week < 5])
    assert summary[["cases_last_week", "forecast_week_1"]].iloc[0].tolist() == approx(
        [700] * 2, 0.1
    )


@pytest.mark.parametrize("disease", ["dengue", "measles", "influenza", "covid"])
@answer_only
def test_one_low_last_week_is_no_decline_but_a_run_of_them_is(report, disease):
    _, summary = report(weeks(*LEVEL_WEEKS, 85), "--disease", disease)
    assert summary.trend.item() == "no clear change" and summary.depends_on.notna().item()
    _, summary = report(weeks(*LEVEL_WEEKS, 150, 95, 60, 35), "--disease", disease)
    assert summary.trend.item() == "shrinking" and summary.forecast_week_1.item() < 35


@answer_only
def test_a_week_with_no_cases_after_many_is_not_passed_over(report):
    page, summary = report(weeks(*LEVEL_WEEKS, 0))
    assert summary.answer.item() == "reports stopped" and "since 3 March" in page.h1.text


def test_an_outbreak_that_has_died_out_is_no_failure_of_reporting(report):
    new = [*[60] * 17, 45, 32, 21, 8, 8, 4, 1, 1, 3, *[0] * 34]
    _, summary = report(outbreak(0).assign(**{"new cases": new}))
    assert summary.answer.item() == "too few cases"


def test_four_busy_weeks_lack_reports_and_not_cases(report):
    page, _ = report(weeks(200, 210, 190, 205))
    assert "too few reports" in page.h1.text and "at least 5 reports" in page.text


@answer_only
def test_a_weekly_backlog_is_named_by_its_count(report):
    assert "has 1,300 new cases" in report(weeks(*LEVEL_WEEKS, 1300))[1].notes.item()


@answer_only
def test_one_mistyped_year_stops_no_region(report):
    typo = outbreak(0.05)[:1].assign(date=pd.Timestamp("2022-03-01"))
    _, summary = report(pd.concat([outbreak(0.05), outbreak(-0.05, "Beta"), typo]))
    assert summary.trend.to_dict() == {"Alpha": "growing", "Beta": "shrinking"}
    assert "A typo?" in summary.notes["Alpha"]


@answer_only
def test_a_surge_on_the_last_day_is_growth(report):
    assert report(CASES / "surge_on_last_day.csv")[1].answer.item() == "growing"


@answer_only
def test_the_user_can_say_how_many_days_are_incomplete(report):
    data = outbreak(0.03)
    page, summary = report(data, "--incomplete", "4")
    assert "last one used is of 25 April" in page.select_one(".answer").text
    _, ended = report(data, "--end", "2021-04-25")
    same = ["as_of", "rt", "lower", "cases_last_week", "last_sound_day"]
    assert summary[same].equals(ended[same]) and summary.forecast_from.item() == "2021-04-29"


@answer_only
def test_a_named_disease_sets_the_interval(report, capsys):
    page, summary = report(outbreak(0.02), "--disease", "Measles")
    mean, _ = diseases.named("measles").interval
    assert summary.rt.item() == approx(np.exp(0.02 * mean), rel=0.04)
    assert page.h1.text.endswith("(measles).") and "COVID" not in capsys.readouterr().out
    report(outbreak(0.02))
    assert "COVID-19's interval between infections was assumed" in capsys.readouterr().out


def test_many_regions_are_ranked_and_a_failure_stops_no_other(report, tmp_path, capsys):
    name = '=1+1 <script>"x"</script> {{ 7*7 }}'
    broken = outbreak(0, "Broken").assign(**{"new cases": "?"})
    regions = [outbreak(-0.05, "Down"), broken, outbreak(0.05, name), outbreak(0.05, "Gone")[:40]]
    page, summary = report(pd.concat(regions))
    assert summary.answer.to_dict() == {
        f"'{name}": "growing",
        "Down": "shrinking",
        "Gone": "reports stopped",
        "Broken": "not read",
    }
    assert [row.td.text for row in page.select(".ranking > tr")] == [name, "Down", "Gone", "Broken"]
    assert "not a whole number" in page.select(".ranking > tr")[-1].text and not page.select(
        "script"
    )
    assert len(page.select(".heat svg")) == len(page.select(".cards section")) == 3
    assert pd.read_csv(tmp_path / "out/rt.csv").region[0] == f"'{name}"
    assert "Region 4 of 4" in capsys.readouterr().err
    assert shlex.split(page.pre.text).count(name) == 1


def heights(chart, style):
    """Of the points of a chart's paths, where 0 is the foot of its axis and 1 the top."""
    points = " ".join(path["d"] for path in chart.select(f"path.{style}"))
    return [1 - int(y) / 1000 for y in re.findall(r",(-?\d+)", points)]


def test_small_charts_have_titles_and_room_for_a_high_rt_and_a_wide_forecast(report):
    page, summary = report(pd.concat([outbreak(0, "Level", 3), outbreak(0.2, "Fast", 2)]))
    assert summary.rt["Fast"] > 2.5
    for card in page.select(".cards section"):
        assert len(card.select("h4")) == len(card.select(".chart")) == 3
        assert 0.9 < max(heights(card, "ahead-band")) <= 1 and max(heights(card, "rt")) <= 1
    assert [cell.text for cell in page.select("th.wide")] == ["Rt"]  # all that a phone leaves out


def test_a_sum_of_the_regions_is_not_ranked_or_counted_among_them(report, capsys):
    up, down = outbreak(0.05, "Up", 20), outbreak(-0.02, "Down", 2000)
    total = up.assign(**{"region": "Total", "new cases": up["new cases"] + down["new cases"]})
    page, summary = report(pd.concat([up, down, total]))
    assert page.h1.text.startswith("Of 2 regions: 1 growing, 1 shrinking")
    assert list(summary.index) == ["Total", "Up", "Down"]
    assert [row.td.text for row in page.select(".sum")] == ["Totalthe sum of 2"]
    for said in (page.select_one(".answer").text, capsys.readouterr().out):
        assert re.search("Their sum, Total: the outbreak is (likely )?shrinking", said)


def test_with_two_readings_the_headline_has_the_rt_of_both_and_no_pace(report):
    page, summary = report(CASES / "one_reading_in_the_headline.csv")
    said = page.select_one(".answer").text
    as_reported, if_incomplete = map(float, re.findall(r"Rt is (\d\.\d\d)", said))
    assert summary.trend.item() == "shrinking" and "halve" not in page.text
    assert as_reported < 0.5 and if_incomplete == approx(0.9, abs=0.05)


def test_the_papers_estimators_stand_beside_it_and_simulated_data_say_so(report):
    page, _ = report(paths.EXAMPLES / "kota.csv")
    assert "Simulated data" in page.text and page.pre.text.startswith("wabah run -p data_file")
    assert len(re.findall(r"20\d\d\)\d\.\d\d \(", page.text)) == 2


@answer_only
def test_advice_is_written_as_a_flag_and_works(report, tmp_path, capsys):
    file = CASES / "state_and_county_share_a_name.csv"
    assert cli.main(["report", str(file), "--region", "Beta", "--out", str(tmp_path / "out")]) == 2
    advice = re.search("Choose (.*) or", capsys.readouterr().err)[1]
    assert advice == "--region 'Beta, Alpha'" and not (tmp_path / "out").exists()
    assert report(file, *shlex.split(advice))[1].index.item() == "Beta, Alpha"


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--generation 0 1", "mean interval is 0.0"),
        ("--delay 7 nan", "SD of the delay is nan"),
        ("--delay 7", "expected 2"),
        ("--disease denge", "dengue"),
        ("--incomplete -1", "from 0 to 90"),
        ("--incomplete 80", "leaves no days"),
        ("--start 1/3/2021", "such as 2020-05-10"),
        ("--start 2022-01-01", "the data run from 2021-02-19"),
        ("--cumulative perhaps", "True or False"),
        (f"--out {shlex.quote(str(paths.FIGURES))}", "Choose another"),
    ],
)
def test_bad_input_gives_one_line_and_no_files(tmp_path, capsys, flags, message):
    words = [
        "report",
        str(CASES / "backlog.csv"),
        "--out",
        str(tmp_path / "out"),
        *shlex.split(flags),
    ]
    assert cli.main(words) == 2 and not (tmp_path / "out").exists()
    assert re.fullmatch(f"wabah: .*{message}.*\n", capsys.readouterr().err)


def test_the_users_file_is_never_overwritten(tmp_path, capsys):
    outbreak(0).to_csv(tmp_path / "rt.csv")
    assert cli.main(["report", str(tmp_path / "rt.csv"), "--out", str(tmp_path)]) == 2
    assert "overwrite" in capsys.readouterr().err
