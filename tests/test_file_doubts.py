"""Doubts that only the file shows reach the report, the forecast and Rt alike."""

import json
import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pandas as pd
import pytest
from pytest import approx

from wabah import estimate_rt, forecast, read_cases
from wabah.core import notes
from wabah.reporting import doubts

FOLDER = Path(__file__).with_name("cases")
BY_CLINIC = ["--columns", "group=puskesmas"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def late_clinics():
    return read_cases(FOLDER / "clinics_not_yet_reported.csv", columns={"group": "puskesmas"})


@pytest.mark.parametrize(
    "name, flags, parts, weeks",
    [
        ("clinics_not_yet_reported.csv", BY_CLINIC, "Gamma Delta", "2024-03-17 to 2024-03-24"),
        ("clinics_blank_cells.csv", BY_CLINIC, "Gamma Delta", "2024-03-17 to 2024-03-24"),
        ("one_clinic_late.csv", BY_CLINIC, "Delta", "2024-03-17 to 2024-03-24"),
        ("districts_not_yet_reported.csv", ["--region", "all of Contoh"], "Gamma Delta", "03-17"),
        ("clinics_join_late.csv", BY_CLINIC, "Gamma Delta", "to 2024-03-03"),
    ],
)
def test_level_parts_give_no_direction_when_some_are_missing(report, name, flags, parts, weeks):
    row = report(name, "--disease", "DBD", *flags)
    assert (row.trend, row.answer) == ("no clear change", "unclear") and "parts" in row.depends_on
    sentence = row.notes.split("Either there")[0]
    assert weeks in sentence and "Alpha" not in sentence
    assert all(part in sentence for part in parts.split()) and row.notes.count("the sum lacks") == 1


@pytest.mark.parametrize("days, trend", [("0", "shrinking"), ("14", "no clear change")])
def test_each_flag_that_is_offered_settles_missing_parts(report, days, trend):
    flags = "clinics_not_yet_reported.csv", "--disease", "DBD", *BY_CLINIC
    assert f"--incomplete {days}" in report(*flags).notes
    row = report(*flags, "--incomplete", days)
    assert row.trend == trend and not row.depends_on


def test_a_rise_that_the_missing_part_cannot_undo_is_still_named(report, tmp_path):
    weeks = pd.date_range("2024-01-07", periods=12, freq="7D")
    new = [round(20 * 1.3**week) for week in range(12)]
    rows = [pd.DataFrame({"date": weeks, "puskesmas": n, "new cases": new}) for n in "ABCDEFGHIJ"]
    pd.concat(rows)[:-1].to_csv(tmp_path / "a.csv", index=False)
    row = report(tmp_path / "a.csv", *BY_CLINIC)
    assert row.trend == "growing" and "lacks 'J'" in row.notes


@pytest.mark.parametrize(
    "name, weeks",
    [
        ("total_kasus_never_falls.csv", (64, 59)),
        ("total_means_both_sexes.csv", (66, 58)),
        ("small_daily_read_as_total.csv", (77, 50)),
        ("weekly_totals_plain_header.csv", (849, 841)),
    ],
)
def test_totals_that_may_be_new_counts_show_both_readings_and_the_flag(report, name, weeks):
    notes = report(name).notes
    assert "{} cases in the last week against {}".format(*weeks) in notes
    assert "As running totals" in notes and "--cumulative False" in notes
    row = report(name, "--cumulative", "False")
    assert (row.cases_last_week, row.cases_week_before) == weeks and "As new" not in row.notes


@pytest.mark.parametrize(
    "name, columns, said",
    [
        ("clinics_not_yet_reported.csv", {"group": "puskesmas"}, "the sum lacks"),
        ("weekly_totals_plain_header.csv", {}, "could hold new counts"),
    ],
)
def test_the_forecast_and_rt_agree_with_the_report(report, name, columns, said):
    row, cases = report(name, *BY_CLINIC * bool(columns)), read_cases(FOLDER / name, None, columns)
    with pytest.warns(UserWarning, match=said):
        assert forecast(cases).iloc[6][0.5] == approx(row.forecast_week_1, abs=0.5)
    with pytest.warns(UserWarning, match=said):
        estimate_rt(cases, "renewal")


def test_the_forecast_of_a_sum_holds_both_readings():
    week = forecast(late_clinics()).iloc[6]
    assert week[0.025] < 61 < week[0.5] < 121 < week[0.975]


def test_the_forecast_of_doubted_totals_is_not_mixed_with_another_quantity():
    path = FOLDER / "weekly_totals_plain_header.csv"
    assert forecast(read_cases(path)).equals(forecast(read_cases(path, cumulative=True)))


def test_a_doubt_goes_with_a_slice_only_if_it_bears_on_it():
    cases = late_clinics()
    assert len(doubts.of(cases["2024-02-04":])[1]) == 1
    with warnings.catch_warnings(action="error"):
        estimate_rt(cases[:"2024-03-10"], "renewal")


def test_a_doubt_is_made_of_values_that_pandas_can_store_and_compare():
    cases = late_clinics()
    assert cases.attrs[doubts.PARTS]["about"] == "the parts of the sum that are missing"
    assert json.loads(json.dumps(cases.attrs)) == cases.attrs  # as `to_parquet` does
    assert len(doubts.of(pd.concat([cases[:20], cases[20:]]))[1]) == 1


def test_each_of_four_threads_gets_its_own_notes():
    names = "backlog.csv", "one_day_dip.csv", "reporting_stops.csv", "one_week_missing.csv"

    def told(name, together):
        with notes.collected() as its:
            together.wait()
            read_cases(FOLDER / name)
            together.wait()
        return its

    alone = [told(name, Barrier(1)) for name in names]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(told, names, [Barrier(4, timeout=60)] * 4)) == alone and all(alone)


def test_only_our_own_notes_are_collected():
    with pytest.warns(UserWarning) as caught, notes.collected() as ours:
        warnings.warn("from another library", stacklevel=1)
        read_cases(FOLDER / "one_day_dip.csv")
    assert [str(warning.message) for warning in caught] == ["from another library"]
    assert ours[0].until == pd.Timestamp("2021-03-10")


def test_a_note_is_a_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="2021-03-10 was left out") as caught:
        read_cases(FOLDER / "one_day_dip.csv")
    assert (caught[0].category, caught[0].filename) == (UserWarning, __file__)


def test_an_accented_name_under_an_ascii_locale(tmp_path):
    text = (FOLDER / "districts_not_yet_reported.csv").read_text().replace("Alpha", "Curaçao")
    (tmp_path / "a.csv").write_text(text, "utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    words = ["report", tmp_path / "a.csv", "--region", "Curaçao".encode(), "--out", tmp_path]
    subprocess.run([sys.executable, "-m", "wabah", *words], env=os.environ | ascii_only, check=True)
    assert pd.read_csv(tmp_path / "summary.csv").region.item() == "Curaçao"
