"""The files in `cases/`, each of which shows one way to be misread; and more of the same kinds."""

import json
import tomllib
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import InputError, estimate_rt, read_cases, read_regions
from wabah.cases.reader.headers import is_daily

FOLDER = Path(__file__).with_name("cases")
CASES = tomllib.loads((FOLDER / "expected.toml").read_text("utf-8"))["case"]
SAYS = {
    "Alpha": "'county' and 'state'.*region='Alpha, Alpha' or region='all of Alpha'",
    "state_and_county_share_a_name.csv": "region='Beta, Alpha' or region='Beta, Gamma'",
    "region_not_checked.csv": "No column of regions was found, so 'Beta' is only a label",
    "rising_daily_plain_header.csv": "read as running totals.*would make 375.*cumulative=False",
    "reporting_stops.csv": "no new case after 2021-04-04, after some 50 a day",
    "backlog.csv": "2021-04-10 .*21 times the usual count",
    "imported_taken_as_confirmed.csv": "columns=",
    "one_day_dip.csv": "2021-03-10 was left out",
    "last_row_typo.csv": "2021-03-16 was left out.*lowered 5 days, by up to 420 cases",
    "onset_last_days_incomplete.csv": "dated by 'onset_date'.*incomplete, so add end='2021-04-08'",
    "weekly_rise_plain_header.csv": "740 cases in all.*would make 5,823.*cumulative=False",
    "weekly_rise_no_dip.csv": "740 cases in all.*would make 5,823.*cumulative=False",
    "total_kasus_never_falls.csv": "64 cases in all.*would make 438.*cumulative=False",
    "total_means_both_sexes.csv": "66 cases in all.*would make 395.*cumulative=False",
    "small_daily_read_as_total.csv": "could hold new counts.*would make 179.*cumulative=False",
    "weekly_totals_plain_header.csv": "849 cases in all.*would make 8,764.*cumulative=False",
    "linelist_with_contact_counts.csv": "If each row is one case, use columns={'confirmed': None}",
    "yearly.csv": "yearly, which is too coarse",
    "bad_recovered_blocks_report.csv": "recovered was left out. Recovered plus dead exceed",
    "suppressed_small_counts.csv": "Small counts are withheld: line 2 has '<5'.*larger area",
    "monthly.csv": "monthly, which is too coarse",
    "html_table.xls": "web page.*save it as xlsx",
    "one_week_missing.csv": "no count for the week to 2021-05-16. Its cases are unknown",
}
DAYS = pd.date_range("2021-03-01", periods=30, name="date")


def noting(read, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read(*arguments, **options), " ".join(str(w.message) for w in caught)


@pytest.fixture
def read(tmp_path):
    def read(columns, reader=read_cases, **options):
        pd.DataFrame(columns).to_csv(tmp_path / "a.csv", index=False)
        return noting(reader, tmp_path / "a.csv", **options)

    return read


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_file_gives_its_expected_result(case):
    path, options = FOLDER / case["file"], case["args"]
    if "refusal" in case:
        with pytest.raises(InputError, match=SAYS.get(options.get("region"), SAYS[case["file"]])):
            read_cases(path, **options)
        return
    cases, notes = noting(read_cases, path, **options)
    got = {"first": f"{cases.index[0]:%Y-%m-%d}", "last": f"{cases.index[-1]:%Y-%m-%d}"}
    got |= cases.iloc[-1].to_dict() | cases.attrs
    for name in case.keys() & {"first", "last", "confirmed", "recovered", "deaths", "population"}:
        assert got[name] == case[name], name
    if "warning" in case:
        assert pd.Series([notes]).str.contains(SAYS[case["file"]]).item(), notes
    for method in case.get("rt_methods", []):
        assert estimate_rt(cases, method).rt.dropna().between(*case["rt_nan_or_between"]).all()


@pytest.mark.parametrize(
    "name, total",
    [("Beta, Alpha", 480), ("beta,gamma", 240), ("Alpha, Alpha", 120), ("all of Alpha", 600)],
)
def test_each_choice_that_is_offered_works(name, total):
    cases, _ = noting(read_cases, FOLDER / "state_and_county_share_a_name.csv", name)
    assert cases.confirmed.iloc[-1] == total


def test_a_country_and_a_province_of_one_name_can_both_be_chosen(read):
    table = {"Province/State": ["", "Alpha", "Gamma"], "Country/Region": ["Alpha", "Beta", "Beta"]}
    table |= {f"3/{day}/21": np.multiply([1, 2, 3], day) for day in range(10, 20)}
    regions, _ = read(table, read_regions)
    assert list(regions) == ["Alpha (Country/Region)", "Alpha, Beta", "Gamma"]
    for name, total in zip(regions, (19, 38, 57), strict=True):
        assert read(table, region=name)[0].confirmed.iloc[-1] == total
    with pytest.raises(InputError, match="stands for 2 regions"):
        read(table, region="Alpha")


@pytest.mark.parametrize(
    "method", ["cori", "kalman", "smoother", "ekf", "finite_difference", "renewal"]
)
@pytest.mark.parametrize("new, gone", [(400, 400), (5, 5), (np.linspace(400, 200, 30), 450)])
def test_no_method_takes_the_start_of_a_file_for_growth(read, method, new, gone):
    cases, _ = read({"date": DAYS, "new cases": np.round(new), "new recovered": gone})
    rt = noting(estimate_rt, cases, method)[0].rt.dropna()
    assert len(rt) and rt.max() < 1.15


@pytest.mark.parametrize(
    "header, daily",
    [
        ("New Zealand", None),
        ("New York cases", None),
        ("Kasus Kota Baru", None),
        ("New York new cases", True),
        ("Kasus Baru Kota Baru", True),
        ("newCasesByPublishDate", True),
        ("Jumlah_Kasus_Baru_per_Hari", True),
        ("Kasus Kumulatif Harian", False),
        ("jumlah_positif_kum", False),
        ("total new cases", None),
    ],
)
def test_what_a_header_says(header, daily):
    assert is_daily(header) is daily


@pytest.mark.parametrize(
    "layout",
    [
        "Date_reported:d Country_code:x Country:r WHO_region:x New_cases:n Cumulative_cases:t",
        "dateRep:d day:# month:# year:# cases:n countriesAndTerritories:r geoId:x popData2020:p",
        "iso_code:x location:r date:d total_cases:t new_cases:n new_cases_smoothed:# population:p",
        "Entity:r Code:x Day:d Confirmed:t",
        "date:d confirm:n region:r",
        "key_as_string:d key:# jumlah_positif:n jumlah_positif_kum:t provinsi:r",
    ],
)
def test_the_publishers_headers(read, layout):
    new = np.random.default_rng(0).poisson(20, 30)
    kinds = {
        "d": DAYS,
        "x": "AL",
        "r": "Alpha",
        "n": new,
        "t": new.cumsum(),
        "#": DAYS.day,
        "p": 9000,
    }
    cases, notes = read({name[:-2]: kinds[name[-1]] for name in layout.split()}, region="Alpha")
    assert cases.confirmed.tolist() == new.cumsum().tolist() and cases.attrs["region"] == "Alpha"
    assert (
        cases.attrs["population"] == (9000 if ":p" in layout else None) and "left out" not in notes
    )


def test_a_count_that_is_left_out_is_named(read):
    assert (
        "left out: 'pulih'"
        in read({"date": DAYS, "total cases": DAYS.day * 9, "pulih": DAYS.day})[1]
    )


def test_a_small_region_is_daily_if_the_others_are(read):
    big = np.random.default_rng(0).poisson(50, (3, 30))
    table = {
        "date": np.tile(DAYS, 4),
        "region": np.repeat(list("ABCD"), 30),
        "cases": [*big.flat, *[0] * 27, 1, 1, 2],
    }
    assert read(table, region="D")[0].confirmed.iloc[-1] == 4


def test_rows_are_not_counted_as_cases_if_any_holds_more_than_one(read):
    table = {"date": np.repeat(DAYS, 20), "cases": [1] * 599 + [4]}
    with pytest.raises(InputError, match="Duplicate dates|too often"):
        read(table | {"cases": [1] * 500 + [4, 1] * 50})
    cases, notes = read({"date": [*table["date"], None, None], "age": 30})
    assert cases.confirmed.iloc[-1] == 600 and "2 undated rows" in notes


@pytest.mark.parametrize(
    "column, cell",
    [
        ("date", "2021-03-41"),
        ("date", "2012-03-11"),
        ("date", "2021-03-12"),
        ("total", "#REF!"),
        ("total", 11000),
        ("total", 0),
    ],
)
def test_one_bad_row_neither_blocks_nor_rewrites_a_series(read, column, cell):
    table = pd.DataFrame({"date": DAYS.astype(str), "total": 100 * DAYS.day}, dtype=object)
    table.loc[10, column] = cell
    cases, notes = read(table.rename(columns={"total": "total cases"}))
    assert cases.confirmed.tolist() == (100 * DAYS.day).tolist() and "left out" in notes


def test_only_the_window_is_checked_and_earlier_days_still_count(read):
    cases, notes = read(
        {"date": DAYS, "new cases": [10] * 24 + ["?"] * 6}, start="2021-03-11", end="2021-03-24"
    )
    assert cases.confirmed.tolist() == list(range(110, 250, 10)) and not notes


@pytest.mark.parametrize("header, last", [("week", "2021-01-24"), ("mmwr_week", "2021-01-23")])
def test_both_calendars_of_weeks(read, header, last):
    cases, notes = read({"year": [2020.0, 2021, 2021, 2021], header: [53, 1, 2, 3], "new cases": 7})
    assert cases.index[-1] == pd.Timestamp(last) and len(cases) == 22 and "weeks" in notes


def test_a_region_that_fails_is_named_and_the_others_are_read(read):
    table = {
        "date": np.tile(DAYS, 2),
        "kota": np.repeat(["A", "B"], 30),
        "total cases": [*DAYS.day, *["?"] * 30],
    }
    regions, notes = read(table, read_regions)
    assert list(regions) == ["A"] and "B: It was left out. Line 32" in notes


@pytest.mark.parametrize(
    "text", ['[{"a": 1', '// cases\n[{"a": 1}]', '{"date": ["2021-03-01"]}', "[" * 100_000]
)
def test_json_that_is_no_table_is_refused_by_name(tmp_path, text):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match="It is JSON"):
        read_cases(tmp_path / "a.json")


def test_an_ods_with_a_far_off_cell_is_refused(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="1000" office:value-type="float"/>'
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            f'<table:table ><table:table-row table:number-rows-repeated="999999">{cell}',
        )
    with pytest.raises(InputError, match="stray cells"):
        read_cases(tmp_path / "a.ods")


def written(shape, new, path, rng):
    """One outbreak in two regions, `new`, as a file of this shape."""
    long = new.stack().rename("new_cases").reset_index().sample(frac=1, random_state=rng)
    totals = new.cumsum().stack().rename("Kasus Kumulatif").reset_index()
    if shape == "xlsx":
        totals.to_excel(path.with_suffix(".xlsx"), index=False)
        return path.with_suffix(".xlsx")
    wide = new.cumsum().set_axis(new.index.strftime("%m/%d/%y")).T
    portal = [
        {
            "tanggal": day.value // 10**6 - 25_200_000,
            "provinsi": name,
            "AKUMULASI_KASUS": {"value": n},
        }
        for day, name, n in totals.itertuples(index=False)
    ]
    texts = {
        "daily": long.to_csv(index=False),
        "plain daily": long.rename(columns={"new_cases": "cases"}).to_csv(index=False),
        "totals": totals.to_csv(index=False, sep=";", date_format="%d/%m/%Y"),
        "across": wide.to_csv(),
        "daily across": new.T.to_csv(sep="\t"),
        "cases": long.loc[long.index.repeat(long.new_cases), ["date", "region"]].to_csv(
            index=False
        ),
        "json": json.dumps({"update": {"harian": portal}}),
    }
    path.write_text(texts[shape])
    return path


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "shape", ["daily", "plain daily", "totals", "across", "daily across", "cases", "json", "xlsx"]
)
def test_one_outbreak_reads_back_the_same_from_every_shape(tmp_path, shape, seed):
    rng = np.random.default_rng(seed)
    days = pd.date_range("2020-12-01", periods=rng.integers(25, 90), name="date") + pd.Timedelta(
        days=seed * 9
    )
    level = (
        rng.uniform(2, 30, 2) * np.exp(np.sin(np.arange(len(days)) / rng.uniform(5, 20)))[:, None]
    )
    new = pd.DataFrame(rng.poisson(level), days, pd.Index(["Alpha", "New Beta"], name="region"))
    new.iloc[[0, -1]] += 1
    path = written(shape, new, tmp_path / "a.txt", rng)
    regions, _ = noting(read_regions, path)
    for name in new:
        assert regions[name].index.equals(days)
        assert regions[name].confirmed.to_numpy() == approx(new[name].cumsum().to_numpy())
        pd.testing.assert_frame_equal(noting(read_cases, path, name)[0], regions[name])


@pytest.mark.parametrize(
    "days, new", [(DAYS, [900, *[400] * 29]), (pd.date_range("2021", periods=9, freq="7D"), 2800)]
)
def test_a_large_first_count_is_no_new_outbreak_either(read, days, new):
    rt = estimate_rt(read({"date": days, "new cases": new})[0]).rt.dropna()
    assert len(rt) and rt.between(0.9, 1.1).all()
