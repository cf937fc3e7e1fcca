"""Routine surveillance: weeks, groups, lists of cases, quiet regions, and spare counts."""

import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wabah import InputError, cli, estimate_rt, read_cases, read_regions
from wabah.core.counts import require_recoveries
from wabah.reporting import marks

FOLDER = Path(__file__).with_name("cases")
DAYS = pd.date_range("2021-03-01", periods=20)
MONDAYS = pd.date_range("2021-03-01", periods=10, freq="7D")
SUNDAYS = MONDAYS + pd.Timedelta(days=6)
NEW = np.array([30, 42, 38, 55, 49, 61, 58, 70, 64, 77])


@pytest.fixture
def read(tmp_path):
    def read(table, reader=read_cases, **options):
        pd.DataFrame(table).to_csv(tmp_path / "a.csv", index=False)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            return reader(tmp_path / "a.csv", **options), " ".join(str(w.message) for w in caught)

    return read


def totals(regions):
    return {name: cases.confirmed.iloc[-1] for name, cases in regions.items()}


@pytest.mark.parametrize(
    "dates, columns",
    [
        ({"week": MONDAYS}, None),
        ({"week_start": MONDAYS.strftime("%Y%m%d")}, None),
        ({"week_start": MONDAYS.strftime("%d/%m/%Y")}, None),
        ({"week ending": SUNDAYS}, None),
        ({"tanggal mulai": MONDAYS}, None),
        ({"date": MONDAYS}, {"week_start": "date"}),
        ({"Wk": range(9, 19), "Start": MONDAYS, "End": SUNDAYS}, None),
        ({"start_date": MONDAYS, "end_date": SUNDAYS}, None),
        ({"year": 2021, "mmwr_week": range(9, 19), "week_end": SUNDAYS}, None),
        ({"Meldewoche": [f"2021-W{n:02}" for n in range(9, 19)]}, None),
        ({"year_week": [f"2021-{n:02}" for n in range(9, 19)]}, None),
        ({"yearweek": range(202109, 202119)}, None),
        ({"Tahun": 2021, "Minggu": [f"Minggu {n}" for n in range(9, 19)]}, None),
        ({"year": SUNDAYS.year, "month": SUNDAYS.month, "day": SUNDAYS.day}, None),
    ],
)
def test_a_week_is_dated_by_its_last_day_however_it_is_written(read, dates, columns):
    cases, _ = read(dates | {"new cases": NEW}, columns=columns)
    assert cases.confirmed[SUNDAYS].tolist() == NEW.cumsum().tolist()


def test_mondays_under_a_plain_header_stay_and_are_doubted(read):
    cases, notes = read({"date": MONDAYS, "new cases": NEW})
    assert cases.index[-1] == MONDAYS[-1] and "{'week_start': 'date'}" in notes


def test_weeks_across_the_header(read):
    table = {"district": ["A", "B"]} | {f"2021W{9 + i}": [n, 2 * n] for i, n in enumerate(NEW)}
    regions, _ = read(table, read_regions)
    assert totals(regions) == {"A": 544, "B": 1088} and regions["A"].index[-1] == SUNDAYS[-1]


@pytest.mark.parametrize(
    "dates",
    [
        {"date": [f"2021-{n:02}" for n in range(1, 11)]},
        {"Period": range(202101, 202111)},
        {"Tahun": 2021, "Bulan": range(1, 11)},
        {"Tahun": 2021, "Periode": pd.date_range("2021", periods=10, freq="ME").month_name()},
        {"date": pd.date_range("2021", periods=10, freq="ME")},
    ],
)
def test_months_are_refused_as_months(read, dates):
    with pytest.raises(InputError, match="monthly"):
        read(dates | {"cases": NEW})


@pytest.mark.parametrize(
    "years",
    [
        {"Tahun": range(2011, 2021), "cases": NEW},
        {"Period": range(2011, 2021), "cases": NEW},
        {"date": range(2011, 2021), "cases": NEW},
        {"date": pd.date_range("2011", periods=10, freq="YE"), "cases": NEW},
        {"kabupaten": ["A", "B"]} | dict.fromkeys(range(2011, 2021), 70),
    ],
)
def test_years_are_refused_as_years(read, years):
    with pytest.raises(InputError, match="yearly, which is too coarse"):
        read(years)


@pytest.mark.parametrize(
    "week, last_day",  # the first five are in DHIS2's own tests
    [
        ("2024W1", "2024-01-07"),
        ("2024SunW1", "2024-01-06"),
        ("2024ThuW1", "2024-01-10"),
        ("2024SatW1", "2024-01-05"),
        ("2024WedW2", "2024-01-16"),
        ("2025SunW53", "2026-01-03"),
    ],
)
def test_dhis2s_weeks_begin_on_the_day_that_they_name(read, week, last_day):
    assert read({"period": [week], "new cases": 5})[0].index[-1] == pd.Timestamp(last_day)


def test_iso_weeks_end_where_pythons_calendar_says(read):
    sundays = pd.date_range("2014-01-05", "2027-01-10", freq="7D")
    cases, _ = read({"period": sundays.strftime("%G-W%V"), "new cases": 7})
    assert cases.index[~marks.marked(cases, marks.FILLED)].equals(sundays)


@pytest.mark.parametrize("written", ["Minggu {}", "Minggu ke-{}", "W{:02}", "week_{}"])
def test_weeks_across_the_header_take_their_year_from_a_column(read, written):
    table = pd.DataFrame({"No": [1, 2], "Tahun": [2020, 2021], "Puskesmas": "A"})
    weeks = {written.format(n): [10, 20 if n <= 9 else ""] for n in range(1, 54)}
    table = pd.concat([table, pd.DataFrame(weeks)], axis=1)
    cases, _ = read(table, cumulative=False)
    assert cases.index[-1] == SUNDAYS[0] and cases.confirmed.iloc[-1] == 53 * 10 + 9 * 20
    assert cases.attrs["region"] == "A"
    with pytest.raises(InputError, match="no year. Add a column"):
        read(table.drop(columns="Tahun"))


@pytest.mark.parametrize("counts", [["kasus_serumah"], ["kasus_serumah", "kasus_tetangga"]])
@pytest.mark.parametrize("more", [[], ["umur"]])
def test_a_list_with_columns_of_counts_is_offered_a_row_for_each_case(read, counts, more):
    table = pd.read_csv(FOLDER / "linelist_with_contact_counts.csv")
    table = table[["tanggal_sakit", *more, *counts]]
    try:
        _, message = read(table)
    except InputError as error:
        message = str(error)
    assert "If each row is one case, use columns={'confirmed': None}" in message
    assert read(table, columns={"confirmed": None})[0].confirmed.iloc[-1] == 160


@pytest.mark.parametrize("blank", [True, False])
def test_a_missing_week_is_unknown_and_no_decline(read, blank):
    table = pd.read_csv(FOLDER / "one_week_missing.csv")
    cases, notes = read(table if blank else table.dropna())
    lost = cases.index[marks.marked(cases, marks.LOST)]
    assert list(lost) == list(pd.date_range("2021-05-10", "2021-05-16")) and "unknown" in notes
    assert cases.confirmed.diff().tail(7).tolist() == [100] * 7
    assert estimate_rt(cases, "renewal").rt.dropna().between(0.95, 1.05).all()


def test_a_missing_week_of_totals_loses_no_cases(read):
    cases, _ = read({"date": SUNDAYS.delete(5), "total cases": np.delete(NEW.cumsum(), 5)})
    assert not marks.marked(cases, marks.LOST).any() and cases.confirmed.iloc[-1] == 544


def test_a_long_run_of_weekly_totals_is_not_asked_about(read):
    table = {
        "date": pd.date_range("2020-01-05", periods=70, freq="7D"),
        "cases": range(10, 710, 10),
    }
    assert read(table, start="2021-03-01")[0].confirmed.iloc[-1] == 700


@pytest.mark.parametrize(
    "january, last", [([5, 10, 15], 115), ([0, 110, 115], 115), ([99, 110, 115], 115)]
)
def test_a_total_starts_again_only_if_it_stays_down(read, january, last):
    days = pd.date_range("2021-12-22", periods=13)
    cases, notes = read({"date": days, "total cases": [*range(10, 110, 10), *january]})
    assert cases.confirmed.iloc[-1] == last and ("starts again" in notes) == (january[0] == 5)


def by_age_and_sex():
    index = pd.MultiIndex.from_product([DAYS, ["0-14", "15+"], ["F", "M"]])
    cases = pd.Series(np.random.default_rng(0).poisson(9, len(index)), index, name="new cases")
    return cases.rename_axis(["date", "age group", "sex"]).reset_index()


@pytest.mark.parametrize("word", ["All", "Total", "Gesamt", ""])
@pytest.mark.parametrize("summed", [["age group"], ["age group", "sex"]])
def test_a_row_for_all_ages_is_never_counted_twice(read, word, summed):
    table = parts = by_age_and_sex()
    for column in summed:
        others = [name for name in table if name not in (column, "new cases")]
        sums = table.groupby(others, as_index=False)["new cases"].sum()
        table = pd.concat([table, sums.assign(**{column: word})])
    cases, notes = read(table)
    assert cases.confirmed.tolist() == parts.groupby("date")["new cases"].sum().cumsum().tolist()
    assert "in place of its parts" in notes


def test_groups_that_overlap_or_clash_are_refused(read):
    table = by_age_and_sex()
    with pytest.raises(InputError, match="'0-14' and '10.' overlap"):
        read(table.replace("15+", "10+"))
    clashing = pd.concat([table, table.assign(**{"new cases": 1})])
    with pytest.raises(InputError, match="'group': 'row'"):
        read(clashing)
    added, _ = read(clashing, columns={"group": "row"})
    assert added.confirmed.iloc[-1] == clashing["new cases"].sum()
    assert read(pd.concat([table, table.tail(4)]))[0].equals(read(table)[0])


def test_diseases_are_kept_apart_unless_named_as_groups(read):
    table = by_age_and_sex().set_axis(["date", "kota", "disease", "new cases"], axis=1)
    table = table.replace({"0-14": "A", "15+": "B", "F": "Dengue", "M": "Malaria"})
    each = table.groupby(["kota", "disease"])["new cases"].sum()
    assert totals(read(table, read_regions)[0]) == {", ".join(k): n for k, n in each.items()}
    assert read(table, region="all of Dengue")[0].confirmed.iloc[-1] == each[:, "Dengue"].sum()
    added, _ = read(table, region="A", columns={"group": "disease"})
    assert added.confirmed.iloc[-1] == each["A"].sum()


def people(**more):
    onset = DAYS.repeat(3)
    table = {"case_id": [f"K{n}" for n in range(60)], "date_onset": onset, "age": range(20, 80)}
    return pd.DataFrame(table | more)


def test_a_list_with_several_dates_asks_for_one_and_then_reads(read):
    table = people(date_outcome=DAYS[-1], outcome="Recovered", weight=np.arange(60) % 7 + 60)
    with pytest.raises(InputError, match="as with columns={'date': 'date_onset'}"):
        read(table)
    cases, _ = read(table, columns={"date": "date_onset"})
    assert cases.confirmed.tolist() == list(range(3, 61, 3)) and list(cases) == ["confirmed"]


def test_a_person_counts_on_the_first_positive_test(read):
    first = people(result=["Positive", "\uff2eegative", "Pending"] * 20)
    retested = people(result="Positive").tail(6).assign(date_onset=pd.Timestamp("2021-03-21"))
    cases, notes = read(pd.concat([retested, first]))
    assert cases.confirmed.tail(2).tolist() == [20, 24] and "2 rows with a repeated" in notes


def test_a_negative_that_may_be_another_tests_is_told_of_or_asked_about(read):
    results = ["negative", "positive", "negative"] * 20
    cases, notes = read(people(hiv=results))
    assert cases.confirmed.iloc[-1] == 60 and "'result': 'hiv'" in notes
    assert read(people(hiv=results), columns={"result": "hiv"})[0].confirmed.iloc[-1] == 20
    with pytest.raises(InputError, match="'result': 'pcr'.*'result': None"):
        read(people(pcr=results))
    assert read(people(pcr=results), columns={"result": None})[0].confirmed.iloc[-1] == 60


def test_an_id_that_mostly_repeats_is_told_of_or_asked_about(read):
    cases, notes = read({"id": [1, 2, 3] * 20, "date": DAYS.repeat(3)})
    assert cases.confirmed.iloc[-1] == 60 and "may not name a person" in notes
    table = people(case_id=[1, 2, 3] * 20)
    with pytest.raises(InputError, match="may not name a person"):
        read(table)
    assert read(table, columns={"id": None})[0].confirmed.iloc[-1] == 60


def test_people_marked_0_or_1_are_asked_about(read):
    with pytest.raises(InputError, match="'result': 'positive'"):
        read(people(positive=[0, 1, 1] * 20))


def test_people_dated_by_week_make_weekly_counts(read):
    cases, _ = read({"case_id": range(544), "year": 2021, "week": np.arange(9, 19).repeat(NEW)})
    assert cases.confirmed[~marks.marked(cases, marks.FILLED)].tolist() == NEW.cumsum().tolist()


def test_a_row_of_several_dates_is_no_header(read):
    table = dict.fromkeys(["mulas", "masuk", "keluar"], DAYS.repeat(3))
    with pytest.raises(InputError, match="could be date: 'mulas', 'masuk', 'keluar'"):
        read(table)


@pytest.mark.parametrize(
    "dates", [{"": DAYS}, {"fecha": DAYS, "year": 2021, "week": DAYS.day // 7}]
)
def test_dates_are_found_under_any_header(read, dates):
    cases, notes = read(dates | {"new cases": 5})
    assert cases.index.equals(DAYS) and "as date" in notes


def test_a_table_that_lost_its_counts_is_no_list_of_cases(read):
    with pytest.raises(InputError, match="'new cases' is empty"):
        read(by_age_and_sex().assign(**{"new cases": None}))


def test_a_lone_number_beside_repeated_dates_is_not_taken_for_a_count(read):
    with pytest.raises(InputError, match="If each row is one case"):
        read({"date": DAYS.repeat(3), "sex": ["F", "M", "F"] * 20, "weight": [61, 70, 58] * 20})


@pytest.mark.parametrize(
    "recovered",
    [
        {"total recovered": "?"},
        {"total recovered": [1, 9] * 10},
        {"total recovered": [*range(50, 60), *[0] * 10]},
        {"total recovered": -5},
        {"total recovered": 9000},
    ],
)
def test_a_fault_in_the_recovered_costs_only_that_column(read, recovered):
    table = {"date": DAYS, "total cases": 100 * DAYS.day, "total deaths": DAYS.day} | recovered
    cases, notes = read(table)
    assert cases.iloc[-1].to_dict() == {"confirmed": 2000, "deaths": 20} and "left out" in notes
    with pytest.raises(InputError, match="needs recoveries, which were left out. .+"):
        require_recoveries(cases, "It")


def test_deaths_that_are_ambiguous_or_disagree_stop_nothing(read):
    table = pd.DataFrame({"date": DAYS, "total cases": 100 * DAYS.day, "deaths": 1})
    assert list(read(table.assign(meninggal=2))[0]) == ["confirmed"]
    assert read(pd.concat([table, table.assign(deaths=2)]))[0].confirmed.iloc[-1] == 2000


def test_a_quiet_region_has_zeros_up_to_the_files_last_day(read):
    days = pd.date_range("2021-01-01", periods=300)
    busy = pd.DataFrame({"date": days, "county": "A", "cases": np.resize([4, 6, 5], 300)})
    quiet = pd.DataFrame({"date": days[[3, 250]], "county": "B", "cases": [2, 1]})
    cases, _ = read(pd.concat([busy, quiet]), region="B")
    assert cases.confirmed.tolist() == [2] * 247 + [3] * 50 and list(cases) == ["confirmed"]


@pytest.mark.parametrize(
    "name, answers",
    [
        ("bad_recovered_blocks_report.csv", 1),
        ("sparse_events_by_region.csv", 2),
        ("merged_region_cells.xlsx", 2),
        ("linelist_with_negatives.csv", 1),
        ("strata_age_sex.csv", 1),
    ],
)
def test_the_report_answers_for_every_region(tmp_path, name, answers):
    assert cli.main(["report", str(FOLDER / name), "--out", str(tmp_path)]) == 0
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert len(summary) == answers and not summary.answer.eq("not read").any()
    assert "Beta" not in summary.region[summary.answer == "reports stopped"].tolist()


def test_the_flag_that_a_question_gives_can_be_pasted(tmp_path, capsys):
    people(date_outcome=DAYS[-1], pcr=["neg", "pos", "pos"] * 20).to_csv(tmp_path / "a.csv")
    words, flag = ["report", str(tmp_path / "a.csv"), "--out", str(tmp_path / "out")], []
    for _ in range(2):
        assert cli.main(words + flag) == 2
        advice = capsys.readouterr().err.split("--columns ")[1].split(";")[0].rstrip(".\n")
        flag = ["--columns", *shlex.split(advice)]
    assert cli.main(words + flag) == 0
    assert "by 'date_onset': 40 cases" in capsys.readouterr().err


def test_only_cases_dated_before_their_report_are_called_incomplete(read):
    table = pd.read_csv(FOLDER / "onset_last_days_incomplete.csv")
    assert "incomplete" not in read(table.rename(columns={"onset_date": "report_date"}))[1]
    assert "incomplete" not in read(table, end="2021-04-06")[1]


def test_a_long_gap_is_unknown_where_other_regions_report_and_else_refused(read):
    weeks = pd.date_range("2021-03-07", periods=20, freq="7D")
    busy = pd.DataFrame({"date": weeks, "county": "A", "new cases": 70})
    gappy = busy.drop(range(6, 11)).assign(county="B")
    cases, _ = read(pd.concat([busy, gappy]), region="B")
    assert marks.marked(cases, marks.LOST).sum() == 35 and cases.confirmed.iloc[-1] == 15 * 70
    with pytest.raises(InputError, match="start='2021-05-23'"):
        read(gappy)


def test_the_start_that_is_offered_lies_after_every_deep_fall(read):
    table = {"date": DAYS, "total cases": [40, 50, 5, 6, 7, 60, 70, 8, 9, *range(10, 120, 10)]}
    with pytest.raises(InputError, match="start='2021-03-08' or end='2021-03-02'"):
        read(table, cumulative=True)
    assert read(table, cumulative=True, start="2021-03-08")[0].confirmed.iloc[-1] == 110
