"""Advice in a message, written as the user would type it: in Python, or after a command."""

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

VARIABLE = "WABAH_COMMAND"  # in the environment, so that a notebook's kernel sees it too


@contextmanager
def command(name: str) -> Iterator[None]:
    """Within this, advice is written for `wabah NAME`."""
    os.environ[VARIABLE] = name
    try:
        yield
    finally:
        os.environ.pop(VARIABLE, None)


def running() -> str | None:
    """The command that advice is written for, if any."""
    return os.environ.get(VARIABLE)


def as_word(value: Any) -> str:
    """A setting's value as one word of a shell command."""
    if isinstance(value, dict):
        value = ", ".join(f"{role}={name or ''}" for role, name in value.items())
    return shlex.quote(str(value))


def typed(name: str, value: Any) -> str:
    """`cumulative=False`, `-p cumulative False` or `--cumulative False`."""
    if running() == "run":
        return f"-p {name} {as_word(value)}"
    if running() == "report":
        return f"--{name} {as_word(value)}"
    return f"{name}={value!r}"
