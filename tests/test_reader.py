import warnings
import zipfile
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest

from wabah import InputError, read_cases
from wabah.cases import public
from wabah.cases.reader import files
from wabah.cases.reader.case_file import CaseFile
from wabah.cases.sources import fetch

pytestmark = pytest.mark.filterwarnings("error")

DAYS = [date(2020, 5, 10) + timedelta(i) for i in range(5)]
TOTALS = [990, 1200, 1810, 1810, 1234567]
TABLE = [["date", "cumulative cases"], *zip(DAYS, TOTALS, strict=True)]


@pytest.fixture
def read(tmp_path):
    def read(rows, separator=";", encoding="utf-8", end="\n", **options):
        path = tmp_path / "kasus.csv"
        text = (
            rows if isinstance(rows, str) else end.join(separator.join(map(str, r)) for r in rows)
        )
        path.write_bytes(text.encode(encoding))
        return read_cases(path, **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "kasus.xlsx")
        return tmp_path / "kasus.xlsx"

    return save


def series(values, header="cumulative cases", days=None):
    days = days or range(len(values))
    return [
        ["date", header],
        *((DAYS[0] + timedelta(d), v) for d, v in zip(days, values, strict=True)),
    ]


def is_the_table(cases):
    return cases.index.equals(pd.DatetimeIndex(DAYS)) and cases.confirmed.tolist() == TOTALS


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_separators(read, separator, encoding, end):
    assert is_the_table(read(TABLE, separator, encoding, end))


def test_a_windows_code_page_is_read_with_a_warning(read):
    rows = [[*TABLE[0], "region"], *([*row, "Curaçao"] for row in TABLE[1:])]
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert is_the_table(read(rows, encoding="cp1252", region="curaçao"))


def test_titles_blanks_footers_and_any_order(read):
    body = [["", day, "", total] for day, total in TABLE[:0:-1]]
    rows = [
        ["Kasus COVID-19", " tanggal 14 Mei"],
        [],
        ["", " TANGGAL ", "", "Positif Kumulatif"],
        *body[:2],
        [""] * 4,
    ]
    with pytest.warns(UserWarning, match="row of sums"):
        assert is_the_table(
            read([*rows, *body[2:], ["", "Total", "", 9], ["", "Sumber: Dinkes"], ["```"]])
        )


@pytest.mark.parametrize(
    "written",
    [
        "{:%d/%m/%Y}".format,
        "{:%m/%d/%y}".format,
        "{:%d.%m.%Y}".format,
        "{:%Y%m%d}".format,
        "{:%Y-%m-%dT23:30:00+07:00}".format,
        "{:%m/%d/%Y 12:00 AM}".format,
        "{0.day} Mei 2020".format,
        "Senin, {0.day} mei 2020".format,
        "{0.day}-May-20".format,
        "May {0.day}, 2020".format,
        lambda day: (day - date(1899, 12, 30)).days,
    ],
)
def test_dates(read, written):
    assert is_the_table(read([TABLE[0], *((written(day), total) for day, total in TABLE[1:])]))


@pytest.mark.parametrize("mark", [".", ",", " ", "\u00a0", "'"])
@pytest.mark.parametrize("tail", ["", "decimals"])
def test_thousands(read, mark, tail):
    tail = tail and (",00" if mark == "." else ".0")
    assert is_the_table(read(series([f"{n:,}".replace(",", mark) + tail for n in TOTALS])))


def test_three_decimals_are_not_thousands(read):
    assert is_the_table(read(series([f"{n:.3f}" for n in TOTALS])))


def test_the_order_of_day_and_month_is_never_guessed(read):
    rows = [["date", "new cases"], ["01/03/2020", 1], ["02/03/2020", 2]]
    with pytest.raises(InputError, match="dayfirst"):
        read(rows)
    assert read(rows, dayfirst=True).index[0] == datetime(2020, 3, 1)
    with pytest.raises(InputError, match="mix day-first .13/03/2020. and month-first .03/14/2020."):
        read([*rows, ["13/03/2020", 3], ["03/14/2020", 4]])
    with pytest.raises(InputError, match="13/03/2020 can't"):
        read([*rows, ["13/03/2020", 3]], dayfirst=False)


def test_another_regions_dates_settle_the_order(read):
    rows = [["date", "kota", "cases"], ["01/03/2020", "A", 1], ["13/03/2020", "B", 2]]
    assert read(rows, region="A").index[0] == datetime(2020, 3, 1)


@pytest.mark.parametrize(
    "header",
    [
        ["Date", "Total Cases", "Recovered", "total_deaths", "Probable cases"],
        ["TGL", "Jumlah Kasus Positif", "Kasus Sembuh", "Meninggal Dunia", "PDP"],
    ],
)
def test_headers(read, header):
    cases = read([[*header, "Kasus Aktif", "Cases per million"], [DAYS[0], 9, 3, 2, 7, 4, 0.5]])
    assert cases.iloc[0].to_dict() == {"confirmed": 9, "recovered": 3, "deaths": 2, "probable": 7}


def test_columns_that_both_fit_are_listed(read):
    rows = [["date", "kasus", "positif"], [DAYS[0], 1, 2]]
    with pytest.raises(InputError, match="'kasus', 'positif'.*columns"):
        read(rows)
    assert read(rows, columns={"confirmed": "Positif"}).confirmed.item() == 2
    with pytest.raises(InputError, match="Nearest: 'positif'"):
        read(rows, columns={"confirmed": "postif"})


def test_daily_counts(read):
    daily, totals = [5, 3, 8, 2, 9, 1], [5, 8, 16, 18, 27, 28]
    assert read(series(daily, "Kasus Baru")).confirmed.tolist() == totals
    assert read(series(daily), cumulative=False).confirmed.tolist() == totals
    with pytest.warns(UserWarning, match="read as new"):
        assert read(series(daily, "kasus")).confirmed.tolist() == totals
    with pytest.warns(UserWarning, match="read as new"):
        assert read(series(daily, "total cases")).confirmed.tolist() == totals
    with pytest.raises(InputError, match="too often for a total"):
        read(series(daily * 2, "kasus kumulatif"))


def test_regions(read):
    rows = [
        ["date", "Wilayah", "cases", "penduduk"],
        [DAYS[0], "Kota Salatiga", 1, "195.000"],
        [DAYS[0], "Demak", 2, 9],
    ]
    assert read(rows, region=" kota  salatiga").attrs == {
        "region": "Kota Salatiga",
        "population": 195000,
    }
    with pytest.raises(InputError, match="Nearest: 'Kota Salatiga'"):
        read(rows, region="Salatiga")
    with pytest.raises(InputError, match="2 regions"):
        read(rows)
    with pytest.warns(UserWarning, match="only a label"):
        assert is_the_table(read(TABLE, region="Kota Salatiga"))


def test_a_stray_spelling_of_the_region_is_reported(read):
    rows = [[*row, "Demak"] for row in series([3] * 12)[1:]] + [["2020-05-22", 12, "Demak*"]]
    with pytest.warns(UserWarning, match="'Demak.' was taken as another region"):
        assert len(read([["date", "new cases", "region"], *rows], region="Demak")) == 12


@pytest.mark.parametrize(
    "rows, warning, expected",
    [
        (
            series([10, 40, 50], days=[0, 3, 4]),
            "Missing.*2020-05-11 to 2020-05-12",
            [10, 20, 30, 40, 50],
        ),
        (series([10, "n/a", 30]), "Missing.*2020-05-11", [10, 20, 30]),
        (series([0, 7, 14], days=[0, 7, 14]), "weekly.*2020-05-17", list(range(15))),
        (series([1, 2, 2], days=[0, 1, 1]), "Duplicate.*2020-05-11", [1, 2]),
        (series([10, 25, 22, 30]), "falls on 2020-05-12", [10, 22, 22, 30]),
        (series([10, 5, -3, 8], "new cases"), "falls on 2020-05-12", [10, 12, 12, 20]),
    ],
)
def test_what_can_be_mended_is_mended_aloud(read, rows, warning, expected):
    with pytest.warns(UserWarning, match=warning):
        assert read(rows).confirmed.tolist() == expected


def test_removals_above_confirmed_are_lowered(read):
    rows = [
        ["date", "cumulative cases", "recovered", "deaths"],
        [DAYS[0], 5, 6, 1],
        [DAYS[1], 9, 6, 1],
        [DAYS[2], 9, 7, 1],
    ]
    with pytest.warns(UserWarning, match="exceed confirmed on 2020-05-10"):
        assert read(rows).recovered.tolist() == [4, 6, 7]


@pytest.mark.parametrize(
    "rows, message",
    [
        (series([1, 2, 3], days=[0, 1, 1]), "different counts: 2020-05-11"),
        (series([1, 2], days=[0, 400]), "between 2020-05-10 and 2021-06-14"),
        (series([1700, 1810, 181, 1900]), "more than half on 2020-05-12"),
        (series([1, 2.5]), "Line 3 has '2.5'"),
        (series([1, "#DIV/0!"]), "Line 3"),
        (series([-1, 2]), "negative on 2020-05-10"),
        (series(["1.000", "2.000", "3.000", "4.000"]), "thousands or decimals"),
        ("date,cases\n2020-05-10,1,810", "Line 2 has more cells"),
        ("date,new cases\n5/13/2020,990\n5/14/2020,1,810", "Line 3 has more cells"),
        ("date,cases\n2020-02-30,1", "Line 2 has '2020-02-30'"),
        ("date,cases\n10 Mei,1", "with the year"),
        ("date,tests\n2020-05-10,1", "as confirmed among 'date', 'tests'"),
        ('date,cases\n2020-05-10,"1\n' + "2020-05-11,2\n" * 30, "quotation mark"),
        ("date,cases\n", "no dated rows"),
        ("", "empty"),
        ("\x89PNG\0\0\0\1" + "abcdefghij" * 9, "not CSV"),
        ("PK\3\4 cut off", "damaged"),
    ],
)
def test_the_rest_is_refused_in_one_line(read, rows, message):
    with pytest.raises(InputError, match=f"^kasus.csv: .*{message}") as refusal:
        read(rows)
    assert "\n" not in str(refusal.value)


def test_workbooks(workbook):
    assert is_the_table(read_cases(workbook(Notes=[["Read me"]], Data=[["Title"], [], *TABLE])))
    path = workbook(A=series([1, 2]), B=TABLE)
    with pytest.raises(InputError, match="'A', 'B'.*sheet"):
        read_cases(path)
    assert is_the_table(read_cases(path, sheet="B")) and is_the_table(read_cases(path, sheet=2))
    with pytest.raises(InputError, match="taken 1.810 for 1.81"):
        read_cases(workbook(Data=series([990, 1.234])))


def test_large_files_are_refused(tmp_path, workbook):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(InputError, match="100 MB"):
        read_cases(path)
    path.write_text("date,cases\n" + "1,1\n" * (files.MAX_ROWS + 1))
    with pytest.raises(InputError, match="2 million rows"):
        read_cases(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(files.MAX_BYTES + 1))
    with pytest.raises(InputError, match="Unpacked"):
        read_cases(path)
    book = openpyxl.load_workbook(workbook(Data=TABLE))
    book["Data"]["XFD1000000"] = "stray"
    book.save(tmp_path / "stray.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        read_cases(tmp_path / "stray.xlsx")


def test_every_province_reads_as_a_users_file():
    provinces = public.provinces()
    assert len(provinces) == 34
    source = CaseFile(fetch("provinces.csv"))
    for name, expected in provinces.items():
        with warnings.catch_warnings(action="ignore"):
            cases = source.read(name).cases
        assert cases.confirmed.tolist() == expected.confirmed.tolist()
    assert source.read("Indonesia").cases.confirmed["2020-12-31"] == 743_198
