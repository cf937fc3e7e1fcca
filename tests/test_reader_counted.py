"""The right sheet, column and rows are counted, or the reader asks: and else it stays quiet."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wabah import InputError, cli, read_cases, read_regions
from wabah.core import advice
from wabah.core.notes import collected
from wabah.reporting import doubts

FOLDER = Path(__file__).with_name("cases")
DAYS = pd.date_range("2024-02-01", periods=28)
A, B, C = np.random.default_rng(0).poisson([[9], [20], [14]], (3, 28))
VISITS = {"no": range(84), "date": DAYS.repeat(3)}


def weeks(cases):
    """The last week's cases, and those of the week before."""
    return tuple(-np.diff(cases.confirmed.iloc[[-1, -8, -15]]))


def total(cases):
    return cases.confirmed.iloc[-1]


@pytest.fixture(autouse=True)
def notes():
    with collected() as notes:
        yield notes


@pytest.fixture
def read(tmp_path):
    def read(table, reader=read_cases, **options):
        pd.DataFrame(table).to_csv(tmp_path / "a.csv", index=False)
        return reader(tmp_path / "a.csv", **options)

    return read


@pytest.mark.parametrize(
    "name, options, expected",
    [
        ("future_dates_blank.csv", {}, (516, 327)),
        ("future_weeks_blank.csv", {}, (104, 85)),
        ("list_results_plus_minus.csv", {}, (50, 28)),
        ("old_plus_new.csv", {}, (105, 92)),
        ("subtotal_named_as_province.csv", {"region": "all of Alfa"}, (434, 342)),
        ("rolling_weekly_cases.csv", {}, (318, 271)),
        ("regions_across_header.csv", {"region": "Alfa"}, (176, 114)),
        ("regions_across_header.csv", {"region": "Beta"}, (116, 170)),
        ("tab_in_quoted_cell.csv", {"region": "Daerah A"}, (38, 39)),
        ("semicolon_note_ends_in_comma.csv", {}, (259, 219)),
        ("model_version_taken_as_date.csv", {}, (139, 108)),
        ("nihil_for_zero.csv", {}, (51, 38)),
        ("men_women_sum.csv", {"cumulative": False}, (105, 92)),
    ],
)
def test_the_last_two_weeks_are_right(name, options, expected):
    assert weeks(read_cases(FOLDER / name, **options)) == expected


@pytest.mark.parametrize(
    "name, asks, more, expected",
    [
        ("wrong_sheet_in_silence.xlsx", "'Data', 'Nasional'", [], (372, 257)),
        ("list_of_all_diagnoses.csv", "103 rows of 'DBD', 62 rows of 'Diare'", [], (50, 28)),
        ("last_year_column.csv", "'Kasus Tahun Lalu'", ["--cumulative", "False"], (105, 92)),
    ],
)
def test_the_first_flag_of_a_question_settles_it(
    report, tmp_path, capsys, name, asks, more, expected
):
    assert cli.main(["report", str(FOLDER / name), "--out", str(tmp_path)]) == 2
    question = capsys.readouterr().err
    flag = re.search(r"--\w+ ('[^']+'|[\w=]+)", question)[0]
    row = report(name, *shlex.split(flag), *more)
    assert asks in question and (row.cases_last_week, row.cases_week_before) == expected


def test_a_forms_blank_dates_are_no_end_of_the_outbreak(report, capsys):
    row = report("future_dates_blank.csv")
    assert (row.trend, row.last_sound_day) == ("growing", "2024-03-01")
    assert "from 2024-03-02 on have no count yet" in capsys.readouterr().err
    assert report("future_weeks_blank.csv")[1:].equals(report("weekly_steady_rise.csv")[1:])


@pytest.mark.parametrize("parts, region", [(("L", "P"), None), (("Alfa", "Beta", "Gama"), "Total")])
def test_a_formula_that_adds_up_blank_cells_is_no_count_of_zero(read, parts, region):
    table = pd.DataFrame(
        {"date": DAYS, **dict(zip(parts, np.array([A, B, C], float), strict=False))}
    )
    table.loc[20:, list(parts)] = np.nan
    cases = read(table.assign(Total=table[list(parts)].sum(axis=1)), region=region)
    assert (cases.index[-1], total(cases)) == (DAYS[19], sum([A, B, C][: len(parts)])[:20].sum())


def test_a_lone_column_of_counts_is_found_in_a_form_that_is_mostly_blank(read):
    assert total(read({"date": DAYS, "DBD": [*B[:10], *[""] * 18]})) == B[:10].sum()


def test_a_blank_among_a_forms_small_weekly_counts_is_a_zero(read):
    rows = {"A": [1, "", 2, "", "", 1, "", ""], "B": [5, 7, 6, 8, 7, 9, 8, ""]}
    table = pd.DataFrame(rows, [f"Minggu {n}" for n in range(1, 9)]).T.reset_index(names="kota")
    cases = read(table.assign(tahun=2024), region="A")
    assert (cases.index[-1], total(cases)) == (pd.Timestamp("2024-02-18"), 4)


def test_a_year_of_two_digits_is_not_far_in_the_future():
    assert read_cases(FOLDER / "two_digit_years.csv").index[-1] == pd.Timestamp("1999-01-17")


@pytest.mark.parametrize("first, header", [("Cuaca", "Hujan"), ("Tes", "Jumlah")])
def test_a_sheet_of_something_else_is_named_and_not_asked_about(tmp_path, notes, first, header):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for sheet, name, counts in [(first, header, A), ("DBD", "Kasus", B), ("Z", "Jumlah", C)]:
            pd.DataFrame({"Tanggal": DAYS, name: counts}).to_excel(book, sheet_name=sheet, index=0)
    assert total(read_cases(tmp_path / "a.xlsx")) == B.sum() and f"'{first}', 'Z'" in notes[0]


@pytest.mark.parametrize(
    "past, present",
    [("cases last year", "this year"), ("Kasus 2023", "2024"), ("Kasus Lama", "Baru")],
)
def test_the_cases_of_an_earlier_time_are_asked_about(read, past, present):
    with pytest.raises(InputError, match=f"earlier time than '{present}'"):
        read({"date": DAYS, past: A, present: B})


@pytest.mark.parametrize("ours, other", [("Kasus Tahun Ini", "Tahun Lalu"), ("Kasus 2024", "2023")])
def test_an_earlier_time_beside_the_cases_is_only_named(read, notes, ours, other):
    assert total(read({"date": DAYS, other: A, ours: B})) == B.sum()
    assert f"left out: '{other}'" in " ".join(notes)


@pytest.mark.parametrize("header", ["Total Kasus", "Jumlah"])
def test_old_cases_are_left_out_of_a_sum_however_it_is_split(read, header):
    table = {"date": DAYS, "Baru L": A, "Baru P": B, "Lama": C, header: A + B + C}
    assert total(read(table)) == (A + B).sum()


@pytest.mark.parametrize("men, women", [("L", "P"), ("Kasus Laki-laki", "Kasus Perempuan")])
def test_the_sum_of_men_and_women_is_taken_for_each_clinic(read, men, women):
    table = pd.DataFrame({"date": DAYS, "clinic": "X", men: A, women: B, "Jumlah": A + B})
    assert total(read(pd.concat([table, table.assign(clinic="Y")]), region="Y")) == (A + B).sum()


def test_a_row_that_says_positive_is_no_header_of_a_list_by_weeks(read):
    weeks = {"case_id": range(84), "year": 2024, "week": np.arange(1, 13).repeat(7)}
    assert total(read(weeks | {"hasil": ["Positif", "Negatif"] * 42})) == 42


def test_a_running_total_of_old_and_new_cases_is_kept(read):
    so_far = 500 + A.cumsum()
    table = {"date": DAYS, "Kasus Lama": so_far - A, "Kasus Baru": A, "Jumlah Kasus": so_far}
    assert total(read(table)) == so_far[-1]


def test_new_cases_that_were_passed_over_are_named(read, notes):
    read({"date": DAYS, "Kasus": B, "Kasus Baru": A})
    assert "columns={'confirmed': 'Kasus Baru'}" in " ".join(notes)


def test_columns_that_add_up_to_nothing_are_regions_only_if_the_user_says_so(read):
    table = {"date": DAYS, "Alfa": A, "Beta": B}
    with pytest.raises(InputError, match="columns={'region': 'header'}"):
        read(table)
    regions = read(table, read_regions, columns={"region": "header"})
    assert {name: total(its) for name, its in regions.items()} == {"Alfa": A.sum(), "Beta": B.sum()}


@pytest.mark.parametrize(
    "name, unplaced, left_out", [("Seprovinsi", 0, True), ("Alfa", 1, True), ("Delta", 1, False)]
)
def test_a_subtotal_is_known_by_its_numbers(read, name, unplaced, left_out):
    counts = {"Beta": A, "Gama": B, name: A + B + unplaced}
    table = pd.concat(
        pd.DataFrame({"date": DAYS, "province": "Alfa", "district": district, "new cases": new})
        for district, new in counts.items()
    )
    expected = A + B if left_out else sum(counts.values())
    assert total(read(table, region="all of Alfa")) == expected.sum()


@pytest.mark.parametrize("header", ["cases_7d", "Kasus 7 hari", "kasus mingguan"])
def test_rolling_sums_count_each_case_once(read, header):
    rolling = pd.Series(B).rolling(7).sum()
    cases = read({"date": DAYS, header: rolling, "new deaths": 1}, cumulative=False)
    assert cases.iloc[-1][["confirmed", "deaths"]].tolist() == [B.sum(), 28]


def test_a_weeks_count_among_daily_zeros_is_no_rolling_sum(read):
    weekly = np.where(np.arange(28) % 7 == 3, B, 0)
    assert total(read({"date": DAYS, "weekly cases": weekly})) == weekly.sum()


def test_a_quoted_note_may_be_long_but_may_not_swallow_rows(read, tmp_path):
    assert total(read({"date": DAYS, "new cases": A, "note": "a line\n" * 30})) == A.sum()
    rows = [f"{day:%Y-%m-%d},5," for day in DAYS]
    rows[-4] += '"libur'
    (tmp_path / "b.csv").write_text("\n".join(["date,new cases,note", *rows]))
    with pytest.raises(InputError, match="Line 26 opens a quotation mark"):
        read_cases(tmp_path / "b.csv")


@pytest.mark.parametrize(
    "results, cases",
    [(["(+)", "(-)", "(-)"], 28), (["Positif", "-", "Positif"], 56), (["-", "Sembuh", "-"], 84)],
)
def test_a_dash_is_a_negative_only_beside_a_positive(read, results, cases):
    assert total(read(VISITS | {"status": results * 28})) == cases


@pytest.mark.parametrize(
    "column",
    [
        {"diagnosa": ["DD", "DBD", "DSS"]},
        {"diagnosis": ["Malaria vivax", "malaria falciparum", ""]},
        {"diagnosis": ["confirmed", "probable", "suspected"]},
        {"penyakit penyerta": ["Asma", "Hipertensi", "Diabetes"]},
    ],
)
def test_a_list_of_one_disease_is_not_asked_about(read, notes, column):
    [(header, words)] = column.items()
    assert total(read(VISITS | {header: words * 28})) == 84
    assert f"only={{'{header}'" in " ".join(notes)


def test_only_some_rows_can_be_kept(read):
    table = VISITS | {"Penyakit": ["DBD", "Diare", "ISPA"] * 28, "JK": ["L", "P"] * 42}
    assert total(read(table, columns={"diagnosis": None})) == 84
    assert total(read(table, only={"penyakit": ["dbd", "ISPA"]})) == 56
    assert total(read(table, read_regions, only={"Penyakit": "DBD", "JK": "P"})["a"]) == 14
    assert total(read(table | {"n": 2}, only={"Penyakit": "DBD"}, cumulative=False)) == 56
    with pytest.raises(InputError, match="No row has 'DBB' under 'Penyakit'. Nearest: 'DBD'"):
        read(table, only={"Penyakit": "DBB"})
    with pytest.raises(InputError, match="No column is called 'Sakit'"):
        read(table, only={"Sakit": "DBD"})
    with advice.command("run"), pytest.raises(InputError, match="a file of their own"):
        read(table)


def test_chosen_rows_run_to_the_lists_last_day_and_may_be_any_result(read):
    table = VISITS | {"hasil": ["Pending"] * 30 + ["Positif", "Negatif"] * 27}
    cases = read(table, only={"hasil": "Pending"})
    assert (cases.index[-1], total(cases)) == (DAYS[-1], 30)


def test_the_page_says_which_rows_were_kept(report, tmp_path, capsys):
    report("list_of_all_diagnoses.csv", "--only", "Diagnosa=DBD", "--only", "Diagnosa=ISPA")
    assert "147 of 261 rows, with 'DBD' or 'ISPA' under 'Diagnosa'" in capsys.readouterr().out
    assert "-p data_file ROWS.csv" in (tmp_path / "index.html").read_text("utf-8")


def test_dates_that_are_written_once_for_their_day_are_refused(read):
    table = pd.read_csv(FOLDER / "list_date_written_once.csv")
    with pytest.raises(InputError, match="75 of 103 rows have no date.*fill it down"):
        read_cases(FOLDER / "list_date_written_once.csv")
    assert weeks(read(table.ffill())) == (50, 28)


@pytest.mark.parametrize("blank", [slice(1, None, 3), slice(40, None)])
def test_dates_that_are_only_unknown_are_left_out(read, blank):
    table = pd.DataFrame(VISITS)
    table.loc[blank, "date"] = None
    assert total(read(table)) == table.date.count()


def test_pending_results_are_no_fall(report):
    row = report("list_results_pending.csv", "--disease", "campak")
    assert "growing" in row.trend and "shrinking" not in row.notes
    assert "76 rows are pending" in row.notes and "rose from 38 a week to 68" in row.notes
    for days in (0, 9):
        assert f"--incomplete {days}" in row.notes
        assert not doubts.of(read_cases(FOLDER / "list_results_pending.csv"), days)[1]


def test_results_that_are_always_pending_for_some_raise_no_doubt(read):
    cases = read(VISITS | {"hasil": ["Positif", "Negatif", "Pending"] * 28})
    assert total(cases) == 28 and not doubts.of(cases)[1]


def visits(header, rising, others):
    """Thirteen visits a day, of which ever more are of the `rising` kinds."""
    rng = np.random.default_rng(1)
    ours = np.repeat([2, 3, 5, 9], 7)
    words = [word for n in ours for word in [*rng.choice(rising, n), *rng.choice(others, 13 - n)]]
    return {"no": range(len(words)), "date": DAYS.repeat(13), header: words}


def test_a_rise_that_other_rows_hide_is_told_whatever_the_header(read, notes):
    assert weeks(read(visits("Keterangan", ["DBD"], ["ISPA", "Diare"]))) == (91, 91)
    assert (
        "'DBD' under 'Keterangan' are rising, unlike the rest: 63 in the last week, and 35"
        in notes[0]
    )
    assert "only={'Keterangan': 'DBD'}" in notes[0]


def test_rows_that_rise_together_are_seldom_told_of(read):
    rng, told = np.random.default_rng(0), 0
    for _ in range(20):
        days = DAYS.repeat(rng.poisson(np.geomspace(2, 12, 28)))
        with collected() as notes:
            read({"date": days, "desa asal": rng.choice(list("abcde"), len(days))})
        told += "unlike the rest" in " ".join(notes)
    assert told <= 1


def test_the_question_on_diagnoses_offers_the_one_that_rises(read, notes):
    table = visits("Diagnosa", ["DBD"], ["ISPA"])
    with pytest.raises(InputError, match="only={'Diagnosa': 'DBD'}"):
        read(table)
    assert weeks(read(table, only={"Diagnosa": "DBD"})) == (63, 35)
    assert "231 rows of 'ISPA'" in " ".join(notes)


@pytest.mark.parametrize(
    "columns",
    [
        {"Diagnosa": ["Campak", "Suspek campak", "Morbili"] * 28},
        {"NS1": ["+", "-", "+"] * 28, "IgM": ["-", "+", "+"] * 28},
    ],
)
def test_a_list_whose_every_row_is_a_case_needs_no_flag(read, columns):
    assert total(read(VISITS | columns)) == 84


def test_a_dash_is_no_case_in_a_column_that_is_named_as_the_result(read):
    table = visits("Mikroskop", ["Pf", "Pv"], ["-"])
    assert weeks(read(table, columns={"result": "Mikroskop"})) == (63, 35)


def test_a_ditto_mark_is_a_date_written_once(read):
    dates = [word for day in DAYS for word in (f"{day:%Y-%m-%d}", '"', '"')]
    with pytest.raises(InputError, match="56 of 84 rows have no date"):
        read({"case_id": range(84), "date": dates})


def test_two_columns_and_their_sum_are_not_taken_for_regions(read, notes):
    with pytest.raises(InputError, match="If each column is a region"):
        read({"date": DAYS, "Diperiksa": A + B, "Pos": A, "Neg": B})
    read({"date": DAYS, "B": A, "L": B, "Total Kasus": A + B})
    assert "were left out: 'B', 'L'" in " ".join(notes)


def test_rising_sums_of_seven_days_are_no_running_totals(read):
    assert weeks(read({"date": DAYS, "cases_7day_sum": 100 + 5 * np.arange(28)})) == (235, 200)
