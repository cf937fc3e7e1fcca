"""Imports run one way."""

import ast
import re
import subprocess
import sys

import pytest

from wabah._moved import MOVED
from wabah.core import paths

MODELS = {"richards", "richards_forecast", "psbb", "psbb_fit", "finite_difference", "spir"}
MAY_IMPORT = {"core": set(), "models": {"core"}, "cases": {"core"}}
MAY_IMPORT["rt"] = {"core", "models"}
MAY_IMPORT["report"] = {"core", "models", "cases", "rt"}
MAY_IMPORT["audit"] = MAY_IMPORT["report"] | {"report"}
MAY_IMPORT["run"] = MAY_IMPORT["audit"] | {"audit"}
MAY_IMPORT["cli"] = MAY_IMPORT["run"] | {"run"}
MODULES = [p.relative_to(paths.PACKAGE) for p in sorted(paths.PACKAGE.rglob("*.py"))]


def layer(name):
    return "models" if name in MODELS else name


def imported(path):
    for node in ast.walk(ast.parse((paths.PACKAGE / path).read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


@pytest.mark.parametrize("path", [p for p in MODULES if str(p)[0] != "_"], ids=str)
def test_a_module_imports_only_from_below(path):
    own = layer(path.with_suffix("").parts[0])
    for name in (name for name in imported(path) if name.split(".")[0] == "wabah"):
        assert layer(name.split(".")[1]) in MAY_IMPORT[own] | {own, "_moved"}, name
        assert not any(f"{name}.".startswith(f"{old}.") for old in MOVED), name


def test_the_top_of_the_package_is_the_papers():
    loose = {path.stem for path in MODULES if len(path.parts) == 1 and path.name[0] != "_"}
    assert loose == MODELS | {"cli"}


def test_importing_wabah_loads_nothing_heavy():
    code = "import sys, wabah; assert not {'pandas', 'scipy', 'matplotlib'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_docs_list_exactly_the_public_names():
    page = (paths.ROOT / "docs/interface.md").read_text("utf-8").split("## All other names")[1]
    rows = re.findall(r"^\| `([\w.]+)` \| (.*) \|$", page.split("## Stored")[0], re.MULTILINE)
    found = set()
    for path in MODULES:
        module = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
        for node in ast.parse((paths.PACKAGE / path).read_text("utf-8")).body:
            targets = getattr(node, "targets", [getattr(node, "target", ast.Pass())])
            names = [
                n.id for target in targets for n in ast.walk(target) if isinstance(n, ast.Name)
            ]
            found |= {f"{module}.{name}" for name in [*names, getattr(node, "name", "_")]}
    public = {name for name in found if not re.search(r"(^|\.)_", name)}
    assert public == {f"{module}.{name}" for module, names in rows for name in names.split(", ")}
