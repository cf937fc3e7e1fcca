"""Imports run one way, and the docs list what is offered."""

import ast
import re
import subprocess
import sys
from functools import cache
from operator import attrgetter

import pytest

import wabah
from wabah._released import MOVED, NAMES
from wabah.core import paths
from wabah.papers import PAPERS

MODELS = {path.stem for path in paths.PACKAGE.glob("[!_]*.py")} - {"cli"}
MAY_IMPORT = {"core": set(), "models": {"core"}, "reporting": {"core"}}
MAY_IMPORT["cases"] = {"core", "reporting"}
MAY_IMPORT["rt"] = {"core", "models", "reporting"}
MAY_IMPORT["show"] = {"core", "models", "reporting", "cases", "rt"}
MAY_IMPORT["audit"] = MAY_IMPORT["trend"] = MAY_IMPORT["show"] | {"show"}
MAY_IMPORT["papers"] = MAY_IMPORT["audit"] | {"audit"}
MAY_IMPORT["run"] = MAY_IMPORT["papers"] | {"papers"}
MAY_IMPORT["cli"] = MAY_IMPORT["run"] | {"run", "trend"}
HOOKS = {"wabah._released.old_name", "wabah._released.EMPTY_INPUTS"}  # for released programs
FILES = [p.relative_to(paths.PACKAGE) for p in sorted(paths.PACKAGE.rglob("*.py"))]
MODULES = [path for path in FILES if str(path)[0] != "_"]
GONE = [old for old in NAMES if not list(paths.PACKAGE.parent.glob(old.replace(".", "/") + "*"))]


def layer(name):
    return "models" if name in MODELS else name


@cache
def nodes(path):
    return list(ast.walk(ast.parse((paths.PACKAGE / path).read_text("utf-8"))))


@cache
def imported(path):
    """The names in wabah that a module imports, in full."""
    names = set()
    for node in nodes(path):
        if isinstance(node, ast.ImportFrom):
            assert not node.level
            names |= {f"{node.module}.{name.name}" for name in node.names}
        elif isinstance(node, ast.Import):
            names |= {name.name for name in node.names}
    return {name for name in names if name.startswith("wabah.")} - HOOKS


@pytest.mark.parametrize("path", MODULES, ids=str)
def test_a_module_imports_only_from_below(path):
    own = layer(path.with_suffix("").parts[0])
    for name in imported(path):
        assert layer(name.split(".")[1]) in MAY_IMPORT[own] | {own}, name
        assert not any(f"{name}.".startswith(f"{old}.") for old in [*MOVED, *GONE]), name


def test_a_name_with_an_underscore_stays_in_its_file():
    for path in MODULES:
        assert not [name for name in imported(path) if "._" in name], path
        for node in nodes(path):
            if isinstance(node, ast.Attribute) and re.match("_[^_]", node.attr):
                assert ast.unparse(node.value) == "self", (path, ast.unparse(node))


def test_only_a_papers_own_folder_imports_from_it():
    for path in MODULES:
        named = {name.split(".")[2] for name in imported(path) if name.startswith("wabah.papers.")}
        own = path.parts[1:2] if path.parts[0] == "papers" else []
        assert named & PAPERS.keys() <= set(own), path


@pytest.mark.parametrize("folder", ["audit", "cases", "core", "run", "show"])
def test_shared_code_names_no_paper(folder):
    """A later paper's key may be an everyday word, so it is looked for only in quotation marks."""
    first_four = r"richards|psbb|finite_difference|spir|donors?|restriction\w*"
    words = re.compile(rf'\b(?:{first_four})\b|"(?:{"|".join(PAPERS)})"', re.IGNORECASE)
    for path in (paths.PACKAGE / folder).rglob("*.py"):
        assert not words.findall(path.read_text("utf-8")), path


@pytest.mark.public(*{name for paper in PAPERS.values() for name in paper.sources})
def test_a_run_on_the_papers_data_loads_nothing_of_the_reader():
    code = """
import sys; sys.modules["rfc3987_syntax"] = None  # slow, and never used
import pkgutil, wabah.cli, wabah.papers, wabah.run.tasks
from wabah.run.study import Study
for module in pkgutil.walk_packages(wabah.papers.__path__, "wabah.papers."):
    __import__(module.name)
assert all(Study(key, {}).published for key in wabah.papers.PAPERS)
assert not [name for name in sys.modules if name.startswith("wabah.cases.reader")]
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_importing_wabah_loads_nothing_heavy():
    code = "import sys, wabah; assert not {'pandas', 'scipy', 'matplotlib'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_each_name_that_the_docs_offer_exists_and_is_documented():
    page = (paths.ROOT / "docs/interface.md").read_text("utf-8").split("## Stored")[0]
    names = re.findall(r"^\| `([\w.]+)[(`]", page, re.MULTILINE)
    assert set(wabah.__all__) <= set(names) and len(names) < 60
    for name in names:
        assert attrgetter(name)(wabah).__doc__, name
