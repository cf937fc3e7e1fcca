"""Modules that have moved, under the names by which they were released."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

MOVED = {
    "wabah.arrays": "wabah.core.arrays",
    "wabah.cases.examples": "wabah.rt.examples",
    "wabah.counts": "wabah.core.counts",
    "wabah.errors": "wabah.core.errors",
    "wabah.inputs": "wabah.run.inputs",
    "wabah.papers": "wabah.run.papers",
    "wabah.parameters": "wabah.run.parameters",
    "wabah.paths": "wabah.core.paths",
    "wabah.report.claims": "wabah.audit.claims",
    "wabah.report.html": "wabah.run.html",
    "wabah.report.index": "wabah.run.index",
    "wabah.rt.kalman": "wabah.core.kalman",
    "wabah.rules": "wabah.core.rules",
    "wabah.runner": "wabah.run.runner",
    "wabah.study": "wabah.run.study",
    "wabah.tasks": "wabah.run.tasks",
    "wabah.theorems": "wabah.audit.theorems",
}


class OldNames:
    """Imports an old name as the very module that it has become, and only when asked to."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        spec: Any = find_spec(MOVED[name])
        return spec.loader.get_code(spec.name)


def submodule(package: str, name: str) -> ModuleType:
    """`package.name`, imported on first use, so that `import wabah` alone reaches every module."""
    if name.startswith("_") or not name.isidentifier() or not find_spec(f"{package}.{name}"):
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")
