"""What nbval can't see: that there is something stored for it to compare."""

import re

import pytest

from wabah.core import paths
from wabah.report.folder import contents
from wabah.run import runner
from wabah.run.papers import PAPERS

INVENTORY = {"richards": (5, 1), "psbb": (7, 1), "finite_difference": (12, 0), "spir": (4, 2)}


@pytest.fixture(params=PAPERS)
def key(request):
    return request.param


@pytest.fixture
def cells(key):
    return runner.read_notebook(PAPERS[key]).cells


def tagged(cells, tag):
    [cell] = [cell for cell in cells if tag in cell.metadata.get("tags", [])]
    return cell


def outputs(cells):
    return [output for cell in cells for output in cell.get("outputs", [])]


def test_every_cell_was_run_in_order_and_quietly(cells):
    counts = [cell.execution_count for cell in cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1)), "run make refresh"
    assert {output.output_type for output in outputs(cells)} == {"display_data"}


def test_every_figure_is_stored_and_followed_by_a_sentence(key, cells):
    shown = outputs(cells)
    figures = [i for i, output in enumerate(shown) if "image/png" in output.data]
    assert len(figures) == sum(name.endswith(".png") for name in contents(paths.FIGURES / key))
    assert all("text/markdown" in shown[i + 1].data for i in figures)


def test_the_papers_figures_and_tables_are_all_there(key):
    figures, tables = INVENTORY[key]
    expected = {f"fig{n + 1}.png" for n in range(figures)} | {
        f"table{n + 1}.csv" for n in range(tables)
    }
    present = {path.name for path in (paths.FIGURES / key).glob("[!.]*")}
    assert {name for name in present if re.match(r"(fig|table)\d", name)} == expected
    assert present == {*contents(paths.FIGURES / key), "contents.csv"}


def test_the_parameters_cell_holds_the_papers_settings(key, cells):
    values = {}
    exec(tagged(cells, "parameters").source, {}, values)
    assert values == {name: default for name, (default, _) in PAPERS[key].parameters.items()}


def test_the_summarys_numbers_are_in_the_outputs(cells):
    def numbers(text):
        return {float(n.replace(",", "")) for n in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", text)}

    shown = " ".join(o.data.get("text/markdown", o.data.get("text/plain")) for o in outputs(cells))
    found = numbers(shown)
    assert numbers(tagged(cells, "summary").source) <= found | {round(n, 2) for n in found}


def test_fixed_text_about_the_papers_places_is_tagged(cells):
    for cell in cells[1:]:  # the first cites the paper
        if cell.cell_type == "markdown" and "paper" not in cell.metadata.get("tags", []):
            assert not re.search("Jakarta|Java|Korea|Pasuruan", cell.source)
