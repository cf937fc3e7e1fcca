"""Trihandaru, Parhusip, Susanto and Sardjono (2021). The model is in `finite_difference.py`."""

from functools import partial
from typing import Any

import pandas as pd

import wabah
from wabah.cases import own, public
from wabah.cases.studied import Area
from wabah.core.counts import check_population, require_recoveries
from wabah.core.rules import POPULATION, WINDOW
from wabah.finite_difference import NOMINAL_POPULATION
from wabah.papers.paper import READING, Paper

# The paper studies three areas. It prints no population for Salatiga.
JAKARTA = Area("Jakarta", "2020-09-06", "2020-11-06", 10_570_000)
SALATIGA = Area("Salatiga", "2020-03-30", "2020-11-07", 195_000)
INDONESIA = Area("Indonesia", "2020-03-11", "2020-09-25", 200e6)  # the census had 270 million


def _salatiga(values: dict[str, Any], _: object) -> dict[str, Any]:
    """A user's own counts for Salatiga, if they gave any."""
    if not values["salatiga_file"]:
        return {"salatiga": None}
    options = {} if values["data_file"] else {name: values[name] for name in READING}
    cases = wabah.read_cases(own.located(values["salatiga_file"]), **options)
    cases.attrs["region"] = cases.attrs["region"] or "Salatiga"
    cases.attrs["population"] = cases.attrs["population"] or values["salatiga_population"]
    start, end = map(pd.Timestamp, SALATIGA.window)
    cases = own.window(cases, start, end, PAPER.min_days)
    require_recoveries(cases, "salatiga_file")
    check_population(cases.attrs["population"], cases)
    return {"salatiga": cases}


PAPER = Paper(
    key="finite_difference",
    notebook="03_finite_difference.ipynb",
    title="Finite differences",
    citation="Trihandaru, Parhusip, Susanto and Sardjono (2021)",
    figures=12,
    sources=("jakarta_indonesia.csv",),
    series=partial(public.bulletin, "Jakarta"),
    region=JAKARTA.region,
    window=JAKARTA.window,
    population=JAKARTA.population,
    settings={
        "infected": (None, ("active", "cumulative", "living")),
        "nominal_population": (NOMINAL_POPULATION, POPULATION),
        "window": (14, WINDOW),
        "salatiga_file": (None, "text"),
        "salatiga_population": (SALATIGA.population, POPULATION),
    },
    more_inputs=_salatiga,
    cover="fig3",
    demo={"data_file": "province.csv", "salatiga_file": "kota.csv"},
    always=tuple(f"fig{n}" for n in (1, 2, 3, *range(7, 13))),
    needs_recoveries=True,
)
