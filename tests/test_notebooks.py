"""What nbval can't see: that there is something stored for it to compare."""

import re
from base64 import b64decode

import pandas as pd
import pytest
import summaries
from gallery import STATUSES

from wabah.audit.claims import written
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.run import compare, stored
from wabah.show.folder import contents


@pytest.fixture(params=PAPERS)
def key(request):
    return request.param


@pytest.fixture
def cells(key):
    return [cell for cell in stored.read_notebook(PAPERS[key]).cells if cell.source]


def tagged(cells, tag):
    [cell] = [cell for cell in cells if tag in cell.metadata.get("tags", [])]
    return cell


def outputs(cells):
    return [output for cell in cells for output in cell.get("outputs", [])]


def numbers(text):  # those with a decimal point or a thousands mark
    return {float(n.replace(",", "")) for n in re.findall(r"\d+(?:,\d{3})+|\d+\.\d\d+", text)}


def test_the_notebook_is_the_one_that_make_restore_gives(key):
    edits = stored.edits(PAPERS[key])
    assert not edits, f"{edits} {stored.WAY_BACK} To make the change ours: make refresh"


def test_the_start_page_leads_to_the_notebook(key):
    assert f"({PAPERS[key].notebook})" in (paths.NOTEBOOKS / "00_start.ipynb").read_text("utf-8")


def test_every_cell_was_run_in_order_and_quietly(cells):
    counts = [cell.execution_count for cell in cells if cell.cell_type == "code"]
    assert counts == list(range(counts[0], counts[0] + len(counts)))
    assert {output.output_type for output in outputs(cells)} == {"display_data", "execute_result"}
    assert all(output.data["text/plain"] for output in outputs(cells))


def test_every_figure_is_stored_with_numbers_for_nbval_to_compare(key, cells):
    figures = [output for output in outputs(cells) if "image/png" in output.data]
    names = [
        title for name, title in contents(paths.FIGURES / key).items() if name.endswith(".png")
    ]
    assert all(
        title in output.data["text/plain"] for title, output in zip(names, figures, strict=True)
    )
    assert all("image/png" not in cell.outputs[-1].data for cell in cells if cell.get("outputs"))


def test_the_stored_pictures_are_those_in_figures(key, cells):
    shown = [b64decode(o.data["image/png"]) for o in outputs(cells) if "image/png" in o.data]
    names = [name for name in contents(paths.FIGURES / key) if name.endswith(".png")]
    for name, png in zip(names, shown, strict=True):
        committed = (paths.FIGURES / key / name).read_bytes()
        assert png == committed or compare.look_alike(png, committed), name


def test_the_method_is_worked_by_hand_and_the_library_agrees(cells):
    headings = re.findall(
        r"^## (.*)", "\n".join(c.source for c in cells if c.cell_type == "markdown"), re.M
    )
    assert headings[:4] == ["Parameters", "The model", "The method by hand", "The data"]
    assert headings[5:] == [
        "Does the paper hold?",
        "What happened next",
        "Things to try",
        "On your own data",
        "Appendix",
    ]
    checks = [cell for cell in cells if "np.allclose(" in cell.source]
    assert {check.outputs[-1].data["text/plain"] for check in checks} == {"True"}


def test_the_papers_figures_and_tables_are_all_there(key):
    figures, tables = PAPERS[key].figures, PAPERS[key].tables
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


def test_the_summary_is_the_findings(key, cells):
    assert tagged(cells, "summary").source.startswith(summaries.summary(paths.FIGURES, key))


def test_the_numbers_in_the_prose_are_in_the_outputs(cells):
    found = numbers(" ".join(output.data["text/plain"] for output in outputs(cells)))
    prose = [
        c.source for c in cells if c.cell_type == "markdown" and c.metadata.get("tags") == ["paper"]
    ]
    assert numbers(" ".join(prose)) <= found


def test_fixed_text_about_the_papers_places_is_tagged(cells):
    for cell in cells[1:]:  # the first cites the paper
        if cell.cell_type == "markdown" and "paper" not in cell.metadata.get("tags", []):
            assert not re.search("Jakarta|Java|Korea|Pasuruan", cell.source)


def test_the_front_pages_account_has_no_symbols_and_only_the_notebooks_numbers(key, cells):
    story = " ".join(written(key)["story"].values())
    assert not re.search(r"[\u0370-\u03ff=<>_†]|\bR[t0₀ₑ]\b", story)
    shown = [tagged(cells, "summary").source, *(o.data["text/plain"] for o in outputs(cells))]
    assert numbers(story) <= numbers(" ".join(shown))


def test_one_cell_has_sliders_and_is_stored_as_a_still_picture(cells):
    [cell] = [cell for cell in cells if "study.sliders(" in cell.source]
    assert "image/png" in cell.outputs[0].data and "paper" not in cell.metadata.get("tags", [])


SUMMARIES = (paths.ROOT / "docs/ringkasan.md").read_text("utf-8").split("\n## ")


def test_the_indonesian_summary_has_only_the_front_pages_numbers():
    told = {key: s for key, paper in PAPERS.items() for s in SUMMARIES if paper.notebook in s}
    assert len(told) >= 4
    for key, section in told.items():
        found = numbers(section[section.index("\n- ") :].translate(str.maketrans(".,", ",.")))
        assert found == numbers(" ".join(written(key)["story"].values())), key


def words(cells):
    prose = [re.sub("<[^>]+>", "", c.source) for c in cells if c.cell_type == "markdown"]
    shown = [output.data["text/plain"] for output in outputs(cells)]
    return sum(bool(re.search(r"\w", word)) for word in " ".join(prose + shown).split())


def test_a_notebook_is_short(cells):
    [appendix] = [n for n, cell in enumerate(cells) if cell.source.startswith("## Appendix")]
    assert words(cells[:appendix]) <= 3000
    assert words(cells) <= 3750


def test_each_figure_and_table_of_the_paper_has_a_sentence_and_an_honest_status(key):
    paper, items = PAPERS[key], written(key)["items"]
    names = [f"fig{n + 1}" for n in range(paper.figures)]
    assert set(items) == {*names, *(f"table{n + 1}" for n in range(paper.tables))}
    claims = pd.read_csv(paths.FIGURES / key / "claims.csv", index_col="id")
    for name, item in items.items():
        told = claims.loc[item.get("claims", [])]
        tests = told.verdict.str.contains("reproduced") & told.kind.isin(["result", "repeat"])
        assert item["shows"] and item["status"] in STATUSES, name
        assert item["status"] != "checked" or tests.any(), name
        assert item["status"] != "calibrated" or "calibrated" in set(told.verdict), name


def test_each_table_has_the_printed_values_beside_ours(key):
    for n in range(PAPERS[key].tables):
        assert "printed" in (paths.FIGURES / key / f"table{n + 1}.csv").read_text("utf-8")
