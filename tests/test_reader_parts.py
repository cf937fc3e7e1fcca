"""Sums whose parts lack some dates: each sum that we make, of new counts and of running totals."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wabah import InputError, read_cases
from wabah.cases.sources import fetch

FOLDER = Path(__file__).with_name("cases")
WEEKS = pd.date_range("2024-01-07", periods=12, freq="7D", name="date")
CLINICS = pd.Index(["Alpha", "Beta", "Gamma", "Delta"], name="part")
SUMS = {
    "groups": ("clinic", {"columns": {"group": "clinic"}}),
    "ages": ("age", {}),
    "all of": ("district", {"region": "all of Contoh"}),
}


def level(mean=30, parts=CLINICS):
    counts = np.random.default_rng(0).poisson(mean, (len(WEEKS), len(parts)))
    return pd.DataFrame(counts, WEEKS, parts, float)


def rows(table, header="new cases", part="clinic"):
    long = table.rename_axis(columns=part).stack().dropna().rename(header).reset_index()
    return long.assign(province="Contoh")


@pytest.fixture
def read(tmp_path):
    def read(table, **options):
        path = table if isinstance(table, Path) else tmp_path / "a.csv"
        if path is not table:
            table.to_csv(path, index=False)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            cases = read_cases(path, **options)
        return cases.confirmed, " ".join(str(w.message) for w in caught if "lacks" in str(w))

    return read


@pytest.mark.parametrize("totals", [False, True])
@pytest.mark.parametrize("kind", SUMS)
@pytest.mark.parametrize(
    "weeks, dates",
    [(slice(10, 12), "2024-03-17 to 2024-03-24"), (slice(0, 9), "to 2024-03-")],
    ids=["late", "joins"],
)
def test_each_sum_names_the_part_and_the_weeks_that_it_lacks(read, kind, totals, weeks, dates):
    part, options = SUMS[kind]
    table = level().cumsum() if totals else level()
    header = "cumulative cases" if totals else "new cases"
    assert not read(rows(table, header, part), **options)[1]
    table.iloc[weeks, 3] = np.nan
    confirmed, note = read(rows(table, header, part), **options)
    assert "'Delta' for the weeks" in note and dates in note and "Alpha" not in note
    assert confirmed.iloc[-1] == (table.max() if totals else table.sum()).sum()


def test_rows_with_no_name_are_missed_too(read):
    table = rows(level()).drop(columns="clinic")
    assert (
        "'row 4' for the week that ends 2024-03-24" in read(table[:-1], columns={"group": "row"})[1]
    )


def test_a_files_own_total_does_not_hide_a_missing_part(read):
    table = level()
    table.iloc[-1, 3] = np.nan
    confirmed, note = read(rows(table.assign(Total=table.sum(axis=1)), part="age"))
    assert "'Delta'" in note and confirmed.iloc[-1] == table.sum(axis=None, skipna=True).sum()


def test_a_total_that_holds_the_missing_part_is_whole(read):
    table = level().assign(Total=level().sum(axis=1))
    table.iloc[-1, 3] = np.nan
    confirmed, note = read(rows(table, part="age"))
    assert not note and confirmed.iloc[-1] == table.Total.sum()


def test_a_list_of_cases_can_lack_a_clinic(read):
    table = rows(level())[:-1]
    people = table.loc[table.index.repeat(table.pop("new cases"))]
    assert "'Delta'" in read(people, columns={"group": "clinic"})[1]
    assert "'Delta'" in read(people.rename(columns={"clinic": "city"}), region="all of Contoh")[1]


def test_a_gap_in_one_parts_running_total_loses_nothing(read):
    table = level().cumsum()
    whole = read(rows(table, "cases", "age"))[0]
    table.iloc[[4, 7, 9], 1] = np.nan
    confirmed, note = read(rows(table, "cases", "age"))
    assert not note and (confirmed - whole).abs().max() < 10


def test_a_total_under_a_new_name_is_not_counted_twice(read):
    table = rows(level().cumsum(), "cumulative cases", "age")
    table.loc[(table.age == "Delta") & (table.date > WEEKS[6]), "age"] = "Epsilon"
    assert read(table)[0][WEEKS].tolist() == level().cumsum().sum(axis=1).tolist()


def test_small_parts_of_a_sparse_list_had_no_cases(read):
    table = level(1, pd.Index([f"Village {n}" for n in range(20)]))
    confirmed, note = read(rows(table.where(table > 0)), columns={"group": "clinic"})
    assert not note and confirmed.iloc[-1] == table.sum().sum()


def test_small_parts_are_missed_in_a_file_that_writes_its_zeros(read):
    table = level(2, pd.Index([f"Village {n}" for n in range(20)]))
    table.iloc[-1, 10:] = np.nan
    assert "2024-03-24" in read(rows(table), columns={"group": "clinic"})[1]


def test_indonesias_provinces_lack_nothing(read):
    assert not read(fetch("provinces.csv"), region="all of Indonesia")[1]


@pytest.mark.parametrize("region", ["all of Contoh", "all of Utara"])
def test_clinics_within_districts_are_told_apart(read, region):
    table = level()
    table.iloc[-2:, 0] = np.nan
    long = rows(table)
    long["district"] = np.where(long.clinic.isin(["Alpha", "Beta"]), "Utara", "Selatan")
    confirmed, note = read(long, region=region)
    assert "Alpha" in note and "Beta" not in note
    assert confirmed.iloc[-1] == table.iloc[:, : 2 if "Utara" in region else 4].sum().sum()


def test_a_row_of_sums_that_is_read_as_a_region_misses_its_parts(read):
    table = level()
    whole = table.sum(axis=1)
    table.iloc[-2:, 0] = np.nan
    assert "Alpha'" in read(rows(table.assign(Total=table.sum(axis=1))), region="Total")[1]
    assert not read(rows(table.assign(Total=whole)), region="Total")[1]
    assert not read(rows(table.assign(Total=whole + 5)), region="Total")[1]
    confirmed, _ = read(rows(table.assign(Total=whole)), region="all of Contoh")
    assert confirmed.iloc[-1] == table.sum().sum()


def test_small_clinics_that_stop_for_weeks_are_missed_in_a_sparse_list(read):
    table = level(2, pd.Index([f"Village {n}" for n in range(26)]))
    table.iloc[-3:, :16] = 0
    assert "2024-03-24" in read(rows(table.where(table > 0)), columns={"group": "clinic"})[1]


def test_a_parts_own_rhythm_is_no_gap_but_a_longer_silence_is(read):
    days = pd.date_range("2024-01-07", periods=70, name="date")
    table = pd.DataFrame(np.random.default_rng(0).poisson(8, (70, 4)), days, CLINICS, float)
    table.loc[days.day_name() == "Sunday", "Alpha"] = np.nan
    table["Beta"] = 7 * table.Beta.where(days.day_name() == "Monday")
    assert not read(rows(table), columns={"group": "clinic"})[1]
    table.iloc[-12:, 0] = np.nan
    note = read(rows(table), columns={"group": "clinic"})[1]
    assert "'Alpha' for 2024-03-05 to 2024-03-16" in note and "Beta" not in note


def test_a_sheet_for_the_whole_year_ends_with_its_last_filled_week(read, tmp_path):
    sheet = level().T.set_axis(range(1, 13), axis=1).reindex(columns=range(1, 53))
    sheet.loc["Jumlah"] = sheet.sum()
    sheet = sheet.astype("Int64").add_prefix("Minggu ").reset_index().assign(Tahun=2024)
    confirmed, _ = read(sheet, region="Jumlah")
    assert confirmed.index[-1] == WEEKS[-1] and confirmed.iloc[-1] == level().sum().sum()
    with pytest.raises(InputError, match="start again"):
        read(sheet.iloc[:, [0, 53, 11, 12, 1, 2, 3]], region="Jumlah")
