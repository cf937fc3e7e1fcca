"""Rarer mistakes in a file, an option or a parameter each get a line that names the fix."""

import pytest

from wabah import InputError, cli, read_cases, read_regions
from wabah.core import notes, paths
from wabah.papers import PAPERS
from wabah.run import inputs, parameters

TOWN = str(paths.EXAMPLES / "kota.csv")


def table(header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *(f"2021-03-{day:02},{row}" for day, row in enumerate(rows, 1))])


NEW = [9, 4, 7, 3, 8, 2, 9, 4, 6, 3]
PLAIN = table("date,new cases", NEW)


@pytest.fixture
def read(tmp_path):
    def read(text, reader=read_cases, **options):
        (tmp_path / "a.csv").write_text(text)
        with notes.collected() as told:
            return reader(tmp_path / "a.csv", **options), " ".join(told)

    return read


@pytest.mark.parametrize(
    "text, options, message",
    [
        (PLAIN, {"start": "3/4/2021"}, "start is '3/4/2021'. Give a date"),
        (PLAIN, {"start": "2021-03-05", "end": "2021-03-02"}, "Swap them"),
        (PLAIN, {"only": "DBD"}, "only must be a mapping"),
        (PLAIN, {"columns": ["date"]}, "columns must be a mapping"),
        (PLAIN, {"columns": {"cases": "new cases"}}, "columns has 'cases'.*Map one of"),
        (PLAIN, {"dayfirst": "yes"}, "dayfirst is 'yes'. Give True or False"),
        (PLAIN.partition("\n")[2], {}, "It has no header"),
        (table("date,region,new cases", ["A", "B"] + [""] * 8, NEW), {}, "Most rows have no reg"),
        (
            table("date,name,result", "abcd", ["negative"] * 4),
            {"columns": {"id": "name"}},
            "no row",
        ),
        (
            table("date,sex,ward,new cases", "fm" * 5, "xy" * 5, NEW),
            {"only": {"sex": "f", "ward": "y"}},
            "No row fits.*Ask for less",
        ),
    ],
)
def test_a_file_or_an_option_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_a_file_in_which_no_region_can_be_read_is_refused_with_the_first_reason(read):
    with pytest.raises(InputError, match="a.csv: A: .*not a whole number"):
        read(table("date,region,new cases", "AB" * 5, [1.5] * 10), read_regions)


def test_a_list_of_dates_is_read_under_a_title_with_a_stray_quotation_mark(read):
    days = (f"2021-03-{day:02}" for day in range(1, 11) for _ in range(2))
    assert read("\n".join(['Ward 3, "old building', "date", *days]))[0].confirmed.iloc[-1] == 20


def test_deaths_that_could_be_either_take_the_form_of_the_cases(read):
    cases, told = read(table("date,new cases,deaths", NEW, [0] * 8 + [1, 1]))
    assert cases.deaths.iloc[-1] == 2 and "like the cases beside it" in told


def test_a_missing_total_of_deaths_is_filled_in_aloud(read):
    cases, told = read(table("date,new cases,total deaths", NEW, [1, 1, 2, "", 4, 4, 5, 6, 7, 8]))
    assert cases.deaths.iloc[3] == 3 and "deaths is missing on 2021-03-04" in told


@pytest.mark.parametrize(
    "key, given, message",
    [
        ("psbb", {"sheet": "Data"}, "no file to read. Give data_file too"),
        ("psbb", {"data_file": ["a.csv"]}, "Give text"),
        ("psbb", {"data_file": TOWN, "columns": "Positif"}, "Write it like"),
        ("finite_difference", {"infected": "all"}, "Choose active or cumulative or living"),
        ("richards", {"donors": "Bali"}, "Give data_file or region too"),
        ("richards", {"data_file": TOWN, "columns": "{'region': None}", "donors": "A"}, "Drop don"),
    ],
)
def test_a_parameter_is_refused(key, given, message):
    with pytest.raises(InputError, match=message):
        inputs.load(PAPERS[key], parameters.check(PAPERS[key], given))


@pytest.mark.parametrize(
    "words, message",
    [
        (["report", TOWN, "--only", "DBD"], "as in Diagnosa=DBD"),
        (["run", "-p", "output_dir", "x"], "Use --out instead"),
    ],
)
def test_a_flag_is_refused(words, message, tmp_path, capsys):
    assert cli.main([*words, "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()
