"""From checked parameters to the counts that a run works on, and the folder that it writes to."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from wabah._released import EMPTY_INPUTS
from wabah.cases.own import located, window
from wabah.cases.sources import fetch
from wabah.core import paths
from wabah.core.advice import typed
from wabah.core.counts import check_population, gives_active, require_recoveries
from wabah.core.errors import InputError
from wabah.core.notes import collected
from wabah.papers import READING, SHARED, Paper
from wabah.reporting import marks
from wabah.run import parameters

if TYPE_CHECKING:
    from wabah.cases.reader.case_file import CaseFile


@dataclass(frozen=True)
class Loaded:
    """What a run works on. `cases` is the window; `history` is every day that the data have."""

    name: str
    cases: pd.DataFrame
    history: pd.DataFrame
    population: float | None
    own: bool  # other data than the paper's
    published: bool  # the paper's data, with the paper's settings
    simulated: bool
    notes: list[str]
    more: dict[str, Any]  # the paper's `more_inputs`, each of which is an attribute too

    def __getattr__(self, name: str) -> Any:
        more = EMPTY_INPUTS | vars(self).get("more", {})
        return more[name] if name in more else object.__getattribute__(self, name)


def needed_sources(paper: Paper, values: dict[str, Any]) -> tuple[str, ...]:
    """The public files that a run with these parameters reads."""
    if values["data_file"]:
        return ()
    return ("provinces.csv",) if values["region"] else paper.sources


def load(paper: Paper, values: dict[str, Any]) -> Loaded:
    """Read and check all that `values` point to, before any model runs."""
    own = bool(values["data_file"] or values["region"])
    with collected() as notes:
        source = _source(values) if own else None
        history = _history(source, values) if source else paper.series()
        more = paper.more_inputs(values, source) if paper.more_inputs else {}

    name, population = paper.region, paper.population
    start, end = map(pd.Timestamp, paper.window)
    if own:
        name, population = _name(history, values), history.attrs["population"]
        start, end = history["confirmed"].gt(0).idxmax(), history.index[-1]
    defaults = start, end, population
    start, end = values["start"] or start, values["end"] or end
    population = values["population"] or population
    cases = window(history, start, end, paper.min_days)
    _check_needs(paper, cases, population)
    for period, (first, last) in parameters.periods(values).items():
        if first and cases.loc[first:last].empty:
            raise InputError(f"The {period} lies outside the days of this run. Check its dates.")

    untouched = all(values[key] == default for key, (default, _) in paper.settings.items())
    return Loaded(
        name=name,
        cases=cases,
        history=history,
        population=population,
        own=own,
        published=not own and untouched and (start, end, population) == defaults,
        simulated=any(paths.is_example(located(file)) for file in parameters.files(values)),
        notes=list(notes),
        more=more,
    )


def _check_needs(paper: Paper, cases: pd.DataFrame, population: float | None) -> None:
    """Refuse counts that lack what the paper's model needs."""
    if paper.needs_recoveries:
        require_recoveries(cases, f"The {paper.key} notebook")
        if not gives_active(cases):
            raise InputError(
                f"The {paper.key} notebook needs active cases, and daily counts that open in "
                "mid-epidemic do not give them. Use running totals, or the command `wabah report`."
            )
    if population:
        check_population(population, cases)
    elif paper.population:
        raise InputError(
            f"The model needs the number of inhabitants. Add {typed('population', 195000)}, say."
        )


def _source(values: dict[str, Any]) -> "CaseFile":
    from wabah.cases.reader.case_file import CaseFile  # the papers' own data need no reader

    path = located(values["data_file"]) if values["data_file"] else fetch("provinces.csv")
    return CaseFile(path, **{name: values[name] for name in READING})


def _name(cases: pd.DataFrame, values: dict[str, Any]) -> str:
    from wabah.cases.reader.headers import plain

    return cases.attrs["region"] or plain(values["region"] or Path(values["data_file"]).stem)


def _history(source: "CaseFile", values: dict[str, Any]) -> pd.DataFrame:
    """The window, and as many of the days around it as can be read without changing it."""
    region, start, end = values["region"], values["start"], values["end"]
    cases = source.read(region, start, end).cases
    totals = marks.without_column(cases)
    if not (start or end):
        return cases
    for last in dict.fromkeys([None, end]):  # the whole file; failing that, all up to `end`
        with suppress(InputError), collected():
            wider = source.read(region, None, last).cases
            if wider.reindex(index=totals.index, columns=totals.columns).equals(totals):
                return wider
    return cases


def playground() -> Path:
    """The folder for results that were given no other."""
    return paths.BUILD / "own"


def output_folder(values: dict[str, Any], published: bool) -> Path:
    """Where a run writes: `build/own/`, unless a folder is named.

    Only the paper's own run may name the committed figures, by `output_dir` or by WABAH_FIGURES.
    """
    default_seed, _ = SHARED["seed"]
    canonical = published and values["seed"] == default_seed
    if values["output_dir"] is not None:
        folder = Path(values["output_dir"]).expanduser()
        paths.check_output(folder, canonical)
        return folder
    if canonical and os.environ.get("WABAH_FIGURES"):
        return Path(os.environ["WABAH_FIGURES"])
    return playground()
