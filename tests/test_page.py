"""`wabah report`, as a user calls it."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from pytest import approx

from wabah import cli
from wabah.core import paths

CASES = Path(__file__).with_name("cases")
DAYS = pd.date_range("2021-03-01", periods=60)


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
    assert page.h1.text == f"Alpha: the outbreak is {answer} as of 23 April 2021."
    assert summary[pace].item() == approx(np.log(2) / 0.05, rel=0.15)
    assert (
        "Ganyani" in page.text and "new counts" in page.text and "A delay of 8.8 days" in page.text
    )
    assert len(page.select("svg[role=img]")) == 2 and page.select("path.rt.late")[0]["d"]
    assert not page.select("script, link, img, [src]") and "http" not in str(page)
    rt = pd.read_csv(tmp_path / "out/rt.csv")
    assert list(rt)[:6] == ["region", "date", "rt", "lower", "upper", "p_above_1"] and len(rt) == 60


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


def test_a_jump_on_the_last_day_is_not_called_shrinking(report):
    data = outbreak(-0.05)
    data.loc[59, "new cases"] = 900
    page, summary = report(data)
    assert (
        summary.answer.item() == "unclear" and "may be growing" in page.select_one(".answer").text
    )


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


def test_the_papers_estimators_stand_beside_it_and_simulated_data_say_so(report):
    page, _ = report(paths.EXAMPLES / "kota.csv")
    assert "Simulated data" in page.text and page.pre.text.startswith("wabah run -p data_file")
    assert len(re.findall(r"20\d\d\)\d\.\d\d \(", page.text)) == 2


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
