import csv
import io
import os
from collections import defaultdict
from functools import cache
from multiprocessing.pool import ThreadPool

import nbformat
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from nbconvert.filters import markdown2html
from PIL import Image

from wabah._released import html
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.run import stored
from wabah.show import Panel, figures, text
from wabah.show.folder import Folder

NAMES = [
    "=1+1",
    "$x^{$ and $",
    "<script>a</script>",
    "*a* _b_ `c` [d](e) | f\\",
    "# 1. x",
    "- a",
    "a &amp; b",
]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_markdown(name):
    page = BeautifulSoup(markdown2html(text.escape(name)), "html.parser")
    assert page.get_text().strip() == name
    assert {tag.name for tag in page.find_all()} <= {"p", "span"}


def test_a_name_stays_text_in_a_csv_cell():
    frame = pd.DataFrame(
        {"rt": [-1.5, 2.0, 3.0], "ours": ["-6", "@x", "a,b"]}, ["=1+1", "-A1", "+1"]
    )
    rows = list(csv.reader(io.StringIO(text.csv(frame))))[1:]
    assert rows == [["'=1+1", "-1.5", "-6"], ["'-A1", "2", "'@x"], ["'+1", "3", "a,b"]]


def test_a_formula_after_a_space_stays_text_and_an_unknown_value_stays_blank():
    frame = pd.DataFrame({"rt": [np.nan]}, [" =1+1"])
    assert list(csv.reader(io.StringIO(text.csv(frame))))[1] == ["' =1+1", ""]


def test_a_figure_takes_any_name_and_gives_the_same_bytes_twice():
    series = pd.Series([1, 2, 3], pd.date_range("2020", periods=3))
    panels = [Panel("cases", title=NAMES[1], lines={NAMES[1]: series, "_x": series})]
    first, second = (figures.render(NAMES[1], panels, 1, "", "Simulated data.") for _ in range(2))
    assert first == second and Image.open(io.BytesIO(first)).info["Title"] == NAMES[1]


def test_a_label_keeps_its_fixed_colour_and_no_other_label_takes_it():
    def painted(label):
        panel = Panel("cases", lines={label: pd.Series([1, 2, 3]).rename_axis("day")})
        png = figures.render("A line", [panel], 1, "", "", {"a": figures.GREEN, "b": figures.BLUE})
        pixels = Image.open(io.BytesIO(png)).convert("RGB").getcolors(10_000)
        found = {"#{:02X}{:02X}{:02X}".format(*pixel) for _, pixel in pixels}
        return found & set(figures.PALETTE)

    assert painted("a") == {figures.GREEN} and painted("c") == {figures.ORANGE}


@pytest.mark.parametrize(
    "value, shown",
    [
        (8495.6, "8,500"),
        (0.99996, "1.00"),
        (3.56e-10, "3.56e-10"),
        (float("inf"), "not determined"),
    ],
)
def test_numbers(value, shown):
    assert text.number(value) == shown


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    paths.write(tmp_path / "a", "old")

    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        paths.write(tmp_path / "a", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_a_run_removes_what_an_earlier_run_wrote_and_nothing_else(tmp_path):
    (tmp_path / "mine.txt").write_text("notes")
    for names in (["claims.csv", "fig1.png"], ["fig1.png"]):
        folder = Folder(tmp_path)
        for name in names:
            folder.save(name, "title", "content")
        folder.close()
    assert {path.name for path in tmp_path.iterdir()} == {"mine.txt", "fig1.png", "contents.csv"}


def test_someone_elses_list_of_contents_gets_no_file_removed(tmp_path):
    (tmp_path / "contents.csv").write_text("name,size\nmine.txt,5\n")
    (tmp_path / "mine.txt").write_text("notes")
    folder = Folder(tmp_path)
    folder.save("fig1.png", "title", "content")
    folder.close()
    assert (tmp_path / "mine.txt").exists()


def test_the_pages_have_alt_text_and_formulas_and_need_no_network(tmp_path, monkeypatch):
    monkeypatch.setattr(html, "HTMLExporter", cache(html.HTMLExporter))  # compiles its templates
    read = nbformat.read

    def made_small(path, **options):
        notebook = read(path, **options)
        if path.name != PAPERS["psbb"].notebook:  # colouring code is slow, so one notebook has it
            for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
                cell.source = ""
        for data in stored.with_pictures(notebook):
            data["image/png"] = data["image/png"][:100]
        return notebook

    monkeypatch.setattr(nbformat, "read", made_small)
    html.export(tmp_path)
    pages = {p.name: BeautifulSoup(p.read_text("utf-8"), "html.parser") for p in tmp_path.iterdir()}
    front = pages.pop("index.html")
    assert len(pages) == len(PAPERS) and {a["href"] for a in front.select("table a")} == set(pages)
    for page in pages.values():
        assert page.select("img") and all(len(image["alt"]) > 20 for image in page.select("img"))
        assert all(image["src"].startswith("data:") for image in page.select("img"))
        assert page.select("math") and not page.select("script, link")
        prose = "".join(cell.get_text() for cell in page.select(".text_cell_render"))
        assert not set(prose) & set("$\\&")


def test_two_writers_of_one_file_leave_it_whole(tmp_path):
    contents = [bytes([n]) * 2_000_000 for n in range(4)]
    with ThreadPool(4) as pool:
        pool.map(lambda content: paths.write(tmp_path / "a", content), contents * 5, chunksize=1)
    assert (tmp_path / "a").read_bytes() in contents and len(list(tmp_path.iterdir())) == 1


def test_digits_that_vary_by_processor_do_not_reach_a_figure():
    curve = pd.Series(np.exp(np.linspace(0.1, 3, 70)), pd.date_range("2020", periods=70))
    panels = [Panel("cases", lines={"fit": curve * factor}) for factor in (1, 1 + 3e-8)]
    assert len({figures.render("A fit", [panel], 1, "", "") for panel in panels}) == 1


def test_a_period_names_both_years_only_if_they_differ():
    days = pd.Series(0, pd.date_range("2020-12-30", "2021-01-02"))
    assert text.period(days) == "30 December 2020 to 2 January 2021"
    assert text.period(days[:2]) == "30 December to 31 December 2020"


def test_the_latest_estimate_is_the_last_that_is_known():
    rt = pd.DataFrame({"rt": [2, 1.2, np.nan]}, pd.date_range("2020-05-01", periods=3))
    assert text.latest(rt.assign(lower=0.9, upper=3)) == "1.20 (0.90 to 3.00) on 2 May 2020"


def drawn(panel):
    figure = Figure()
    ax = figure.add_subplot()
    panel.draw(ax, defaultdict(lambda: figures.BLUE))
    figure.draw_without_rendering()
    return ax


def test_a_panel_draws_the_values_that_it_is_given():
    series = pd.Series([1.0, -2, 4]).rename_axis("day")
    ax = drawn(Panel("y", lines={"a": series}, log="y", limits=(1, 8), right=("more", 10)))
    np.testing.assert_allclose(ax.lines[0].get_ydata(), [1, np.nan, 4])
    assert ax.child_axes[0].get_ylim() == pytest.approx((10, 80))
    ax = drawn(Panel("y", stacked={"a": series.abs(), "b": series.abs()}))
    assert [bar.get_y() + bar.get_height() for bar in ax.patches[3:]] == [2, 4, 8]


def test_a_long_logarithmic_axis_counts_in_millions():
    ax = drawn(Panel("y", lines={"a": pd.Series([10, 1e8]).rename_axis("day")}, log="y"))
    label = ax.yaxis.get_major_formatter()
    assert [label(value, 0) for value in (1e5, 1e6, 2e7)] == ["100,000", "1M", "20M"]


@pytest.mark.usefixtures("blank_figures")
def test_panels_that_share_an_axis_have_one_scale():
    axes = []

    class Line:
        title, height = "", 2

        def draw(self, ax, colours):
            axes.append(ax)
            ax.plot([0, 10 ** len(axes)])
            return {}

    figures.render("Three", [Line()] * 3, 3, "y", "")
    [(low, high)] = {ax.get_ylim() for ax in axes}
    assert low <= 0 and high >= 1000
