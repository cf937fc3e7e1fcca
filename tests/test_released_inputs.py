"""A file that a release read rightly is still read so, with no new flag."""

import tomllib
from pathlib import Path

import openpyxl
import pytest

from wabah import read_cases

INPUTS = tomllib.loads((Path(__file__).parent / "released/inputs.toml").read_text("utf-8"))["input"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("given", INPUTS, ids=lambda given: given["name"])
def test_a_released_input_gives_what_it_gave(given, tmp_path):
    (tmp_path / "a.csv").write_text(given["text"], "utf-8")
    columns = {role: name or None for role, name in given["options"].get("columns", {}).items()}
    cases = read_cases(tmp_path / "a.csv", **given["options"] | {"columns": columns})
    assert cases.index[[0, -1]].strftime("%Y-%m-%d").tolist() == given["dates"]
    assert cases.iloc[-1][list(given["totals"])].to_dict() == given["totals"]


def test_a_hidden_sheet_is_read_if_no_other_has_cases(tmp_path):
    """As 8e36a1a and c366237 did."""
    book = openpyxl.Workbook()
    book.active.append(["Dashboard"])
    sheet = book.create_sheet("data")
    sheet.sheet_state = "hidden"
    for row in [["date", "new cases"], ["2021-03-01", 4], ["2021-03-02", 7]]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read_cases(tmp_path / "a.xlsx").confirmed.tolist() == [4, 11]
