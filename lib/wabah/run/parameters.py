"""Check a notebook's parameters, whether typed in its cell or passed as text by a command."""

import ast
import os
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import pairwise
from numbers import Real
from typing import Any

import pandas as pd

from wabah.core.errors import InputError, nearest
from wabah.core.rules import Rule, to_day
from wabah.papers import READING, SHARED, Kind, Paper


def check_names(given: Iterable[str], known: Collection[str]) -> None:
    """Refuse a parameter that is not among the `known`."""
    for name in given:
        if name not in known:
            raise InputError(f"There is no parameter {name!r}. Nearest: {nearest(name, known)}.")


def check(paper: Paper, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter of `paper`: the `given` ones checked and converted, the rest as defaults."""
    values = {name: default for name, (default, _) in paper.parameters.items()}
    check_names(given, values)
    for name, value in given.items():
        default, kind = paper.parameters[name]
        blank = value is None or (isinstance(value, str) and value in ("", "None"))
        values[name] = None if blank and default is None else converted(name, value, kind)
    _check_order(values, "start", "end")
    for period, (first, last) in periods(values).items():
        _check_order(values, f"{period}_start", f"{period}_end")
        if bool(first) != bool(last):
            raise InputError(f"Only one end of the {period} is set. Give its start and its end.")
    for name in READING:
        if values[name] is not None and not files(values):
            raise InputError(f"{name} is set, but there is no file to read. Give data_file too.")
    return values


def _check_order(values: Mapping[str, Any], first: str, last: str) -> None:
    if values[first] and values[last] and values[first] > values[last]:
        raise InputError(f"{first} is after {last}, so the window is empty. Swap them.")


def periods(values: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    """Each pair of parameters NAME_start and NAME_end, by NAME."""
    names = [name.removesuffix("_start") for name in values if name.endswith("_start")]
    return {name: (values[f"{name}_start"], values[f"{name}_end"]) for name in names}


def files(values: Mapping[str, Any]) -> list[str]:
    """The files of cases that the parameters name."""
    return [file for name, file in values.items() if name.endswith("_file") and file]


def converted(name: str, value: Any, kind: Kind) -> Any:
    if isinstance(kind, Rule):
        return kind.check(name, _number(value))
    if isinstance(kind, tuple):
        if value not in kind:
            raise InputError(f"{name} is {value!r}. Choose {' or '.join(kind)}.")
        return value
    if kind == "date":
        with suppress(ValueError):
            return pd.Timestamp(to_day(value)).as_unit("us")
        raise InputError(f"{name} is {value!r}. Give a date such as 2020-05-10.")
    if kind == "switch":
        if str(value).casefold() not in ("true", "false"):
            raise InputError(f"{name} is {value!r}. Give True or False.")
        return str(value).casefold() == "true"
    if kind == "columns":
        return _columns(value)
    if isinstance(value, bool) or not isinstance(value, str | Real | os.PathLike):
        raise InputError(f"{name} is {value!r}. Give text, in quotation marks.")
    return str(value)


def _number(value: Any) -> Any:
    """Text as the number that it spells, if it spells one."""
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(value)
    return value


def _columns(value: Any) -> dict[str, str | None]:
    """A mapping, or its text: "confirmed=Positif, date=Tgl", or a dict as Python writes it."""
    from wabah.cases.reader.headers import WORDS  # the papers' own data need no reader

    if isinstance(value, str):
        any_role = "|".join(WORDS)
        before, *pairs = re.split(rf"(?:^|[,;])\s*({any_role})\s*=", value)
        if pairs and not before:
            roles, headers = pairs[::2], pairs[1::2]
            return {role: name.strip() or None for role, name in zip(roles, headers, strict=True)}
        with suppress(ValueError, SyntaxError):
            value = ast.literal_eval(value)
    if not isinstance(value, dict):
        raise InputError(f'columns is {value!r}. Write it like "confirmed=Positif, date=Tgl".')
    return value


def assigned(source: str) -> list[str]:
    """The names that a cell sets and does not itself use, as it would a helper's."""
    try:
        tree = ast.parse(source)
    except SyntaxError:  # a magic or a shell command, which is no setting
        lines = source.splitlines()
        python = [line for line in lines if not line.lstrip().startswith(("%", "!"))]
        return assigned("\n".join(python)) if python != lines else []
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    used = {name.id for name in names if isinstance(name.ctx, ast.Load)}
    assignments = [statement for statement in tree.body if isinstance(statement, ast.Assign)]
    targets = [target for assignment in assignments for target in assignment.targets]
    return [t.id for t in targets if isinstance(t, ast.Name) and t.id not in used]


def names_set(history: list[str]) -> list[str]:
    """The names set in the parameters cell when it last ran, and in papermill's cell after it.

    papermill only warns about a name that the notebook does not have; this is how we catch it.
    """
    names: list[str] = []
    for before, cell in pairwise(["", *history]):
        if cell.startswith("# Parameters\n") and _is_parameters_cell(before):
            names += assigned(cell)
        elif _is_parameters_cell(cell):
            names = assigned(cell)
    return names


def _is_parameters_cell(cell: str) -> bool:
    return len(SHARED.keys() & assigned(cell)) > len(SHARED) / 2
