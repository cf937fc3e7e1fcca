"""From checked parameters to the counts that a notebook works on, or the reason why it can't."""

import filecmp
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from wabah.cases import public
from wabah.cases.headers import plain
from wabah.cases.reader import read_cases
from wabah.cases.sources import fetch
from wabah.core import paths
from wabah.core.counts import check_population, require_recoveries
from wabah.core.errors import InputError
from wabah.run.papers import Paper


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
    return () if values["data_file"] else ("provinces.csv",) if values["region"] else paper.sources


def load(paper: Paper, values: dict[str, Any]) -> Inputs:
    """Read and check all that `values` point to, before any model runs."""
    own = bool(values["data_file"] or values["region"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        history = _read(values, values["region"]) if own else paper.series()
        names = [name.strip() for name in (values.get("donors") or "").split(";") if name.strip()]
        if names and not own:
            raise InputError("donors names regions of your own data. Give data_file or region too.")
        donors = {name: _read(values, name)["confirmed"].loc[: values["end"]] for name in names}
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
    if paper.needs_recoveries:
        require_recoveries(cases, f"The {paper.key} notebook")
    if population:
        check_population(population, cases)
    elif paper.population:
        raise InputError("The model needs the number of inhabitants. Add -p population NUMBER.")

    first, last = values.get("restriction_start"), values.get("restriction_end")
    if first and cases.loc[first:last].empty:
        raise InputError("The restriction lies outside the days of this run. Check its dates.")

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
        simulated=any(_is_example(values.get(key)) for key in ("data_file", "salatiga_file")),
        notes=list(dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning)),
    )


def _located(file: str) -> Path:
    """Jupyter starts in notebooks/, so a relative path is also tried from the project's root."""
    path = Path(file).expanduser()
    return paths.ROOT / path if not path.exists() and (paths.ROOT / path).is_file() else path


def _options(values: dict[str, Any]) -> dict[str, Any]:
    return {key: values[key] for key in ("columns", "sheet", "dayfirst", "cumulative")}


def _read(values: dict[str, Any], region: str | None) -> pd.DataFrame:
    path = _located(values["data_file"]) if values["data_file"] else fetch("provinces.csv")
    cases = read_cases(path, region, **_options(values))
    if region != values["region"] and cases.attrs["region"] is None:
        raise InputError(
            f"{path.name} has no column of regions to find {region!r} in. Drop donors."
        )
    return cases


def _salatiga(values: dict[str, Any]) -> pd.DataFrame:
    options = {} if values["data_file"] else _options(values)
    cases = read_cases(_located(values["salatiga_file"]), **options)
    cases.attrs["region"] = cases.attrs["region"] or "Salatiga"
    cases.attrs["population"] = cases.attrs["population"] or values["salatiga_population"]
    cases = _window(cases, pd.Timestamp("2020-03-30"), pd.Timestamp("2020-11-07"), 14)
    require_recoveries(cases, "salatiga_file")
    check_population(cases.attrs["population"], cases)
    return cases


def _window(cases: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp, days: int) -> pd.DataFrame:
    window = cases.loc[start:end]
    span = f"The window from {start:%Y-%m-%d} to {end:%Y-%m-%d}"
    fix = "Widen start and end; the data run from {:%Y-%m-%d} to {:%Y-%m-%d}.".format(
        *cases.index[[0, -1]]
    )
    if len(window) < days:
        size = f"is too short: {len(window)} days" if len(window) else "is empty"
        raise InputError(f"{span} {size}, and at least {days} are needed. {fix}")
    if window["confirmed"].loc[lambda total: total > 0].nunique() < 4:
        raise InputError(f"{span} has new cases on fewer than four days. {fix}")
    return window


def _is_example(file: str | None) -> bool:
    """An untouched example, wherever it was copied to. Filled in as a template, it is not one."""
    examples = paths.EXAMPLES.glob("*.csv")
    return file is not None and any(filecmp.cmp(_located(file), e, shallow=False) for e in examples)
