"""What is here only so that programs written against an earlier release keep working.

`names.toml` has the tables of old names. Nothing in wabah itself should use one. A file named after
a paper has the code that only copies of its released notebooks need.
"""

import sys
import tomllib
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_TABLES = tomllib.loads(Path(__file__).with_name("names.toml").read_text("utf-8"))
MOVED: dict[str, str] = _TABLES["moved"]
NAMES: dict[str, dict[str, str]] = _TABLES["names"]
EMPTY_INPUTS: dict[str, Any] = {"donors": {}, "salatiga": None}  # which every paper's inputs had


class OldModules:
    """Imports a module that is gone, when asked to. One that has moved is the very same module."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        loader: Any = self
        if name in MOVED or name in NAMES:
            return ModuleSpec(name, loader, is_package=name in NAMES)
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MOVED:
            sys.modules[module.__name__] = import_module(MOVED[module.__name__])
        else:
            vars(module)["__getattr__"] = old_names(module.__name__)

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        spec: Any = find_spec(MOVED[name])
        return spec.loader.get_code(spec.name)


def old_names(module: str) -> Callable[[str], Any]:
    """A `__getattr__` that finds the names which `module` has lost, and a package's modules."""
    moved = {
        entry.split("=")[0]: (f"wabah.{home}", entry.split("=")[-1])
        for home, entries in NAMES.get(module, {}).items()
        for entry in entries.split()
    }

    def find(name: str) -> Any:
        own = vars(sys.modules[module])
        if name in moved:
            home, new_name = moved[name]
            return getattr(import_module(home), new_name)
        if name == "__all__":  # for `from module import *`
            return [*(known for known in own if not known.startswith("_")), *moved]
        retired = f"{__name__}.{module.removeprefix('wabah.papers.').split('.')[0]}"
        if module.startswith("wabah.papers.") and name[0] != "_" and find_spec(retired):
            return getattr(import_module(retired), name)
        may_be_module = "__path__" in own and name.isidentifier() and not name.startswith("_")
        if may_be_module and find_spec(f"{module}.{name}"):
            return import_module(f"{module}.{name}")
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find
