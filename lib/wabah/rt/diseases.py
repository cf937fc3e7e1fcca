"""How fast each disease passes on, and how soon it shows. docs/diseases.md has the citations."""

import re
from dataclasses import dataclass

from wabah.core.errors import InputError
from wabah.rt import intervals


@dataclass(frozen=True)
class Disease:
    """`interval` and `delay` are each a mean and an SD, in days."""

    name: str
    interval: tuple[float, float]
    source: str  # of the interval
    delay: tuple[float, float]  # from infection to a report; the docs say how we guessed it
    other_names: tuple[str, ...] = ()


COVID = Disease(
    name="COVID-19",
    interval=intervals.GENERATION,
    source=intervals.GENERATION_SOURCE,
    delay=intervals.DELAY,
    other_names=("covid", "corona", "korona", "SARS-CoV-2"),
)
DISEASES = (
    COVID,
    Disease(
        name="dengue",
        interval=(23, 8.5),  # from person to person, with the days in the mosquito
        source="Siraj et al. 2017, at 27 °C, as given in estimateR",
        delay=(7.7, 2.6),
        other_names=(
            "dengue fever",
            "DHF",
            "DBD",
            "demam berdarah",
            "demam berdarah dengue",
            "demam dengue",
        ),
    ),
    Disease(
        name="measles",
        interval=(14.9, 3.9),
        source="Groendyke et al. 2011, as given in EpiEstim",
        delay=(14.6, 3.4),
        other_names=("campak", "morbili"),
    ),
    Disease(
        name="influenza",
        interval=(2.6, 1.5),
        source="Ferguson et al. 2005, as given in EpiEstim",
        delay=(3.3, 2.2),
        other_names=("flu",),
    ),
    Disease(
        name="chikungunya",
        interval=(14, 6.2),
        source="Salje et al. 2015, as given in epiparameterDB",
        delay=(4.8, 2.1),
        other_names=("cikungunya",),
    ),
    Disease(
        name="mpox",
        interval=(8.5, 5),
        source="Madewell et al. 2022, as given in epiparameterDB",
        delay=(7.4, 4.9),
        other_names=("monkeypox", "cacar monyet"),
    ),
    Disease(
        name="Ebola",
        interval=(14.2, 9.6),
        source="WHO Ebola Response Team 2015, as given in epiparameterDB",
        delay=(12.1, 8.5),
    ),
)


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
