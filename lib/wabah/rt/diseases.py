"""How fast each disease passes on, and how soon it shows: the table in `data/diseases.toml`."""

import re
import tomllib
from dataclasses import dataclass

from wabah.core import paths
from wabah.core.errors import InputError


@dataclass(frozen=True)
class Disease:
    """`interval` and `delay` are each a mean and an SD, in days."""

    name: str
    interval: tuple[float, float]
    source: str  # of the interval
    delay: tuple[float, float]  # from infection to a report; the docs say how we guessed it
    other_names: list[str]


DISEASES = [
    Disease(name, tuple(row["interval"]), row["source"], tuple(row["delay"]), row["other_names"])
    for name, row in tomllib.loads(paths.DISEASES.read_text("utf-8")).items()
]
COVID = DISEASES[0]


def named(name: str) -> Disease:
    """The disease with this English or Indonesian name. Case, spaces and hyphens don't count."""
    for disease in DISEASES:
        if _plain(name) in map(_plain, (disease.name, *disease.other_names)):
            return disease
    offered = ", ".join(disease.name for disease in DISEASES)
    raise InputError(
        f"There is no interval for the disease {name!r}. Choose from {offered}; or give the days "
        "from one infection to the next yourself, with --generation MEAN SD."
    )


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()
