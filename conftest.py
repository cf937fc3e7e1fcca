"""For tests/ and notebooks/ alike: no network, no writing to figures/, and honest skips.

Once nbval has run a notebook, one more test compares the files that it wrote with figures/.

A test is skipped only if a public file that it needs is missing; under STRICT=1 it fails instead.
One that reaches its files through a command names them: `@pytest.mark.public("provinces.csv")`.

A test is about a paper if its parameter `key` names it, or its file does: test_psbb.py,
test_psbb_more.py, test_findings_psbb.py, or the notebook. `--paper=psbb` runs only those.
"""

import gc
import os
import re
import shutil

import pytest

from wabah.cases import sources
from wabah.core import paths
from wabah.core.errors import DataUnavailableError, InputError
from wabah.papers import PAPERS
from wabah.run import compare, runner, stored

WRITTEN = paths.BUILD / "nbval"
KEYS = {paper.notebook: key for key, paper in PAPERS.items()}
LONG_FILES = ["test_packaging.py", "test_page.py", "test_run.py", "test_sources.py"]


class Results(pytest.Item):
    def runtest(self):
        keys = [KEYS[self.path.name]]
        ours = compare.files_in(paths.FIGURES, keys)
        found = compare.differences(ours, compare.files_in(WRITTEN, keys))
        wrong = [f"{name}: {how}" for name, how in found.items() if how != compare.BY_PIXELS]
        if wrong or not ours:
            heading = f"{WRITTEN} and figures/ differ."
            advice = stored.all_edits() or ["If you changed the library to do so: make refresh"]
            pytest.fail("\n".join([heading, *wrong, *advice]), pytrace=False)


def pytest_addoption(parser):
    parser.addoption("--paper", help=f"test only one of {', '.join(PAPERS)}")


def paper_of(item):
    if hasattr(item, "callspec") and item.callspec.params.get("key") in list(PAPERS):
        return item.callspec.params["key"]
    named = [key for key in PAPERS if re.fullmatch(f"test_(findings_)?{key}(_.+)?", item.path.stem)]
    return KEYS.get(item.path.name) or max(named, key=len, default=None)


def group(item):
    """One worker runs all of a group, so that a paper's audit and fits are computed once."""
    if item.path.suffix == ".ipynb" or item.config.getoption("paper"):  # or a worker would idle
        return item.path.name
    return paper_of(item) or item.path.name


def place_in_queue(item):
    """Long groups start first, or one worker would end long after the others."""
    name = group(item)
    return name not in PAPERS, name not in [*KEYS, *LONG_FILES], name


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    last_cells = {item.path.name: item for item in items if item.path.name in KEYS}
    for cell in last_cells.values():
        results = Results.from_parent(cell.parent, name="figures and tables")
        items.insert(items.index(cell) + 1, results)
    if only := config.getoption("paper"):
        items[:] = [item for item in items if paper_of(item) == only]
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))
    items.sort(key=place_in_queue)
    gc.freeze()  # all that is imported stays, so no search for garbage need look at it


def pytest_ignore_collect(collection_path):
    """nbval leaves alone the start page, and a user's own notebooks."""
    return (collection_path.parent == paths.NOTEBOOKS and collection_path.name not in KEYS) or None


def pytest_configure(config):
    if (only := config.getoption("paper")) and only not in PAPERS:
        raise pytest.UsageError(f"There is no paper {only!r}. Choose from {', '.join(PAPERS)}.")
    if config.getoption("nbval") and not hasattr(config, "workerinput"):
        try:  # in one line, where nbval would fail in nearly every cell
            stored.refuse_changed_parameters(PAPERS.values(), "and the tests need the paper's own")
        except InputError as error:
            raise pytest.UsageError(error) from None
    gc.freeze()  # for the process that collects no tests
    os.environ["WABAH_OFFLINE"] = "1"
    os.environ["WABAH_FIGURES"] = str(WRITTEN)


def files_named_by(item):
    if item.path.name in KEYS:
        return PAPERS[KEYS[item.path.name]].sources
    if item.path.name == "saved_by_jupyterlab.ipynb":
        return PAPERS["psbb"].sources
    return [name for mark in item.iter_markers("public") for name in mark.args]


def pytest_runtest_setup(item):
    if item.path.name in KEYS and item.name == "Cell 0":  # an earlier run's files prove nothing
        shutil.rmtree(WRITTEN / KEYS[item.path.name], ignore_errors=True)
    for name in files_named_by(item):
        sources.fetch(name)


def pytest_runtest_call(item):
    if item.name == "Cell 0":  # nbval's kernel looks for garbage as seldom as those of `wabah run`
        item.parent.kernel.kc.execute("__import__('gc').set_threshold(200_000)", silent=True)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if call.excinfo and call.excinfo.errisinstance(DataUnavailableError) and not runner.strict():
        report.outcome = "skipped"
        report.longrepr = str(item.path), 0, f"{call.excinfo.value} See `make data`."
    return report
