"""What is here only so that programs written against an earlier release keep working.

`names.toml` has the tables of old names. Nothing in wabah itself should use one.
"""

import sys
import tomllib
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_TABLES = tomllib.loads(Path(__file__).with_name("names.toml").read_text("utf-8"))
MOVED: dict[str, str] = _TABLES["moved"]
NAMES: dict[str, dict[str, str]] = _TABLES["names"]
EMPTY_INPUTS: dict[str, Any] = {"donors": {}, "salatiga": None}  # which every paper's inputs had


class OldModules(SourceFileLoader):
    """Imports the modules in the tables. One that has moved is the very same module."""

    @classmethod
    def find_spec(cls, name: str, path: Any, *_: object) -> ModuleSpec | None:
        if name not in MOVED and name not in NAMES:
            return None
        spec = PathFinder.find_spec(name, path)
        if not (spec and spec.origin):  # it has no file any more
            spec = ModuleSpec(name, None, is_package=name in NAMES)
        spec.loader = cls(name, spec.origin or __file__)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if self.name in MOVED:
            sys.modules[self.name] = import_module(MOVED[self.name])
        elif self.path != __file__:
            super().exec_module(module)
        vars(module)["__getattr__"] = partial(old_name, self.name)

    def get_code(self, name: str) -> CodeType | None:
        """For `python -m` too."""
        spec: Any = name in MOVED and find_spec(MOVED[name])
        return spec.loader.get_code(spec.name) if spec else super().get_code(name)


def old_name(module: str, name: str) -> Any:
    """A name that `module` has lost, or one of a package's modules."""
    own = vars(sys.modules[module])
    moved = {
        entry.split("=")[0]: (f"wabah.{home}", entry.split("=")[-1])
        for home, entries in NAMES.get(module, {}).items()
        for entry in entries.split()
    }
    if name in moved:
        home, new_name = moved[name]
        return getattr(import_module(home), new_name)
    if name == "__all__":  # for `from module import *`
        return [*(known for known in own if not known.startswith("_")), *moved]
    may_be_module = "__path__" in own and name.isidentifier() and not name.startswith("_")
    if may_be_module and find_spec(f"{module}.{name}"):
        return import_module(f"{module}.{name}")
    raise AttributeError(f"module {module!r} has no attribute {name!r}")
