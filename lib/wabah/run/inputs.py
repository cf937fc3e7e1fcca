"""From checked parameters to the counts that a notebook works on, or the reason why it can't."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from wabah.cases import public, studied
from wabah.cases.reader import read_cases
from wabah.cases.reader.case_file import CaseFile
from wabah.cases.reader.headers import plain
from wabah.cases.sources import fetch
from wabah.core import paths
from wabah.core.advice import typed
from wabah.core.counts import check_population, gives_active, require_recoveries
from wabah.core.errors import InputError
from wabah.core.notes import collected
from wabah.reporting import marks
from wabah.run.papers import READING, Paper


@dataclass(frozen=True)
class Inputs:
    """What a run works on. `cases` is the window; `history` is every day that the data have."""

    name: str
    cases: pd.DataFrame
    history: pd.DataFrame
    population: float | None
    donors: dict[str, pd.Series]
    salatiga: pd.DataFrame | None
    own: bool  # other data than the paper's
    published: bool  # the paper's data, with the paper's settings
    simulated: bool
    notes: list[str]


def needed_sources(paper: Paper, values: dict[str, Any]) -> tuple[str, ...]:
    """The public files that a run with these parameters reads."""
    if values["data_file"]:
        return ()
    return ("provinces.csv",) if values["region"] else paper.sources


def load(paper: Paper, values: dict[str, Any]) -> Inputs:
    """Read and check all that `values` point to, before any model runs."""
    own = bool(values["data_file"] or values["region"])
    with collected() as notes:
        source = _source(values) if own else None
        history = _history(source, values) if source else paper.series()
        names = [name.strip() for name in (values.get("donors") or "").split(";") if name.strip()]
        donors = _donors(source, names, values["end"])
        salatiga = _salatiga(values) if values.get("salatiga_file") else None

    lenders = names if own else list(public.DONORS)
    if values.get("chosen_donor") not in (None, *lenders):
        choices = f"Choose from {', '.join(lenders)}" if lenders else "Name it in donors too"
        raise InputError(f"chosen_donor is {values['chosen_donor']!r}. {choices}.")

    name, population = paper.region, paper.population
    start, end = map(pd.Timestamp, paper.window)
    if own:
        name = history.attrs["region"] or plain(values["region"] or Path(values["data_file"]).stem)
        population = history.attrs["population"]
        start, end = history["confirmed"].gt(0).idxmax(), history.index[-1]
    defaults = start, end, population
    start, end = values["start"] or start, values["end"] or end
    population = values["population"] or population
    cases = _window(history, start, end, paper.min_days)
    _check_needs(paper, cases, population)

    first, last = values.get("restriction_start"), values.get("restriction_end")
    if first and cases.loc[first:last].empty:
        raise InputError("The restriction lies outside the days of this run. Check its dates.")

    files = values["data_file"], values.get("salatiga_file")
    untouched = all(values[key] == default for key, (default, _) in paper.settings.items())
    return Inputs(
        name=name,
        cases=cases,
        history=history,
        population=population,
        donors=donors,
        salatiga=salatiga,
        own=own,
        published=not own and untouched and (start, end, population) == defaults,
        simulated=any(paths.is_example(_located(file)) for file in files if file),
        notes=notes,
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


def _located(file: str) -> Path:
    """Jupyter starts in notebooks/, so a relative path is also tried from the project's root."""
    path = Path(file).expanduser()
    return paths.ROOT / path if not path.exists() and (paths.ROOT / path).is_file() else path


def _options(values: dict[str, Any]) -> dict[str, Any]:
    return {key: values[key] for key in READING}


def _source(values: dict[str, Any]) -> CaseFile:
    path = _located(values["data_file"]) if values["data_file"] else fetch("provinces.csv")
    return CaseFile(path, **_options(values))


def _history(source: CaseFile, values: dict[str, Any]) -> pd.DataFrame:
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


def _donors(
    source: CaseFile | None, names: list[str], end: pd.Timestamp | None
) -> dict[str, pd.Series]:
    if not names:
        return {}
    if source is None:
        raise InputError("donors names regions of your own data. Give data_file or region too.")
    if not source.regions.headers:
        raise InputError(
            f"{source.path.name} has no column of regions to find {names[0]!r} in. Drop donors."
        )
    return {name: source.read(name, end=end).cases["confirmed"] for name in names}


def _salatiga(values: dict[str, Any]) -> pd.DataFrame:
    options = {} if values["data_file"] else _options(values)
    cases = read_cases(_located(values["salatiga_file"]), **options)
    cases.attrs["region"] = cases.attrs["region"] or "Salatiga"
    cases.attrs["population"] = cases.attrs["population"] or values["salatiga_population"]
    start, end = map(pd.Timestamp, studied.FD_SALATIGA.window)
    cases = _window(cases, start, end, Paper.min_days)
    require_recoveries(cases, "salatiga_file")
    check_population(cases.attrs["population"], cases)
    return cases


def _window(cases: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp, days: int) -> pd.DataFrame:
    window = cases.loc[start:end]
    span = f"The window from {start:%Y-%m-%d} to {end:%Y-%m-%d}"
    first, last = cases.index[[0, -1]]
    fix = f"Widen start and end; the data run from {first:%Y-%m-%d} to {last:%Y-%m-%d}."
    if len(window) < days:
        size = f"is too short: {len(window)} days" if len(window) else "is empty"
        raise InputError(f"{span} {size}, and at least {days} are needed. {fix}")
    totals = window["confirmed"]
    if totals[totals > 0].nunique() < 4:
        raise InputError(f"{span} has new cases on fewer than four days. {fix}")
    return window
