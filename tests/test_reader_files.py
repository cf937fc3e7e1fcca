"""Archives, workbooks and JSON: getting at the table, whatever holds it."""

import gzip
import json
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Font

from wabah import InputError, read_cases, read_regions
from wabah.cases.reader import files

pytestmark = pytest.mark.filterwarnings("error")

FOLDER = Path(__file__).with_name("cases")
TABLE = pd.DataFrame({"date": ["2021-03-01", "2021-03-02", "2021-03-03"], "new cases": [4, 2, 5]})
TEXT = TABLE.to_csv(index=False)


def total(path, **options):
    return read_cases(path, **options).confirmed.iloc[-1]


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.fixture
def book(tmp_path):
    TABLE.to_excel(tmp_path / "a.xlsx", index=False)
    return openpyxl.load_workbook(tmp_path / "a.xlsx")


def saved(book, folder):
    book.save(folder / "b.xlsx")
    return folder / "b.xlsx"


def test_a_zip_with_one_table_is_read(tmp_path, book):
    beside = {"__MACOSX/._a.csv": "x", "README.txt": "x"}
    assert total(zipped(tmp_path / "a.zip", {"data/a.csv": TEXT} | beside)) == 11
    workbook = saved(book, tmp_path).read_bytes()
    assert total(zipped(tmp_path / "b.zip", {"a.xlsx": workbook})) == 11
    with pytest.raises(InputError, match="'a.csv', 'b.csv'. Unpack it"):
        total(zipped(tmp_path / "c.zip", {"a.csv": TEXT, "b.csv": TEXT}))


def test_a_gzip_is_held_to_the_size_limit_and_must_be_whole(tmp_path, monkeypatch):
    path = tmp_path / "a.csv.gz"
    path.write_bytes(gzip.compress(TEXT.encode())[:-9])
    with pytest.raises(InputError, match="damaged"):
        total(path)
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    path.write_bytes(gzip.compress(TEXT.encode() + b"\n" * 1000))
    with pytest.raises(InputError, match="Unpacked, it is larger"):
        total(path)


@pytest.mark.parametrize("share", [0.1, 0.3, 0.5, 0.7, 0.9])
def test_a_truncated_xls_is_refused(tmp_path, share):
    content = (FOLDER / "excel97.xls").read_bytes()
    (tmp_path / "a.xls").write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match="damaged"):
        total(tmp_path / "a.xls")


def test_a_hidden_sheet_is_read_only_by_name(tmp_path, book):
    old = book.copy_worksheet(book.active)
    old.title, old.sheet_state, old["B2"] = "Old", "hidden", 104
    assert total(saved(book, tmp_path)) == 11
    assert total(saved(book, tmp_path), sheet="Old") == 111


def test_a_far_off_cell_with_only_a_format_stops_nothing(tmp_path, book):
    book.active["XFD1000000"].font = Font(bold=True)
    assert total(saved(book, tmp_path)) == 11


def test_a_merged_count_is_not_repeated(tmp_path, book):
    book.active.merge_cells("B3:B4")
    with pytest.warns(UserWarning, match="rows from 2021-03-03 on have no count yet"):
        assert total(saved(book, tmp_path)) == 6


def test_json_by_region_may_nest_and_hold_other_lists(tmp_path):
    days = TABLE.to_dict("records")
    document = {"A": {"data": days}, "B": {"data": days[1:]}, "sources": [{"name": "x"}]}
    (tmp_path / "a.json").write_text(json.dumps({"results": document}))
    regions = read_regions(tmp_path / "a.json")
    assert {name: cases.confirmed.max() for name, cases in regions.items()} == {"A": 11, "B": 7}


def test_json_whose_rows_are_lists(tmp_path):
    TABLE.to_json(tmp_path / "a.json", orient="split")
    assert total(tmp_path / "a.json") == 11
