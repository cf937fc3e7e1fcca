"""`wabah report`: from a user's file to one page that says whether the outbreak is growing."""

import shlex
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from wabah.cases import _notes, _shapes
from wabah.cases._source import Reading, Source, window
from wabah.cases.headers import plain
from wabah.core import _advice, counts, paths
from wabah.core.errors import InputError
from wabah.report import _page, _wording, text
from wabah.report._page import Region
from wabah.rt import _answer
from wabah.rt._answer import Answer, Assumptions
from wabah.rt.estimate import estimate_rt

FILES = "rt.csv", "summary.csv", "index.html"
# The days given to the SPIR paper's filter, which is slow, and forgets its start in a few.
FILTERED = 21


def write(file: str, out: Path, assumed: Assumptions, options: dict[str, Any]) -> int:
    """Read `file` with the `options` of `read_cases`, and write the report to `out`."""
    assumed.weights()  # refuse bad settings before any work
    start, end = window(options["start"], options["end"])
    paths._check_output(out, canonical=False)
    if any((out / name).resolve() == Path(file).expanduser().resolve() for name in FILES):
        raise InputError(f"The report would overwrite {file}. Choose another folder for --out.")
    with _notes.collected() as notes:
        source = Source(file, *(options[k] for k in ("columns", "sheet", "dayfirst", "cumulative")))
    due = min(source.last_day, end or source.last_day)

    def assess(name: str | None, read: Callable[[], Reading]) -> Region:
        with _notes.collected() as its:
            reading = read()
            answer = _answer.answer(reading.cases, assumed, due)
        name = reading.cases.attrs["region"] or plain(name or source.path.stem)
        return Region(name, its, reading.cases, reading.daily, answer)

    many = options["region"] is None and source.regions.several
    if many:
        regions = []
        for name in _with_progress(list(source.regions.named)):
            try:
                regions.append(
                    assess(name, partial(source.of, name, [source.regions.named[name]], start, end))
                )
            except InputError as error:
                regions.append(Region(name, [str(error)]))
        regions = _page.ranked(regions)
    else:
        regions = [assess(options["region"], partial(source.read, options["region"], start, end))]
    top = regions[0]
    if top.answer is None:
        raise InputError(f"{source.path.name}: no region could be read. {top.name}: {top.notes[0]}")

    page = _page.html(
        regions,
        many,
        assumed,
        file=source.path.name,
        simulated=paths._is_example(source.path),
        notes=notes,
        shape=source.table.shape,
        columns=_columns(source, regions),
        command=_command(file, top.cases, options | ({"region": top.name} if many else {})),
        one_region=_advice.typed("region", top.name),
        nearby={} if many else _nearby(top.cases, top.answer, assumed),
        others={} if many else _papers(top.cases),
    )
    for name, content in zip(
        FILES, (_page.rt_csv(regions), _page.summary_csv(regions), page), strict=True
    ):
        paths.write(out / name, content)

    failures = [
        f"{region.name} was not read. {region.notes[0]}" for region in regions if not region.answer
    ]
    for note in notes + (failures if many else top.notes):
        print(f"wabah: note: {note}", file=sys.stderr)
    print(
        _page.tally(regions)
        if many
        else f"{_wording.headline(top.name, top.answer)} {_wording.detail(top.answer)}"
    )
    print(f"Open {paths.shown(out / 'index.html')}")
    return 0


def _with_progress(names: list[str]) -> Iterator[str]:
    """A bar in a terminal, and some ten lines in a log."""
    if sys.stderr.isatty():
        yield from tqdm(names, unit="region", leave=False)
        return
    for i, name in enumerate(names):
        if i % -(-len(names) // 10) == 0:
            print(f"Region {i + 1} of {len(names)} ...", file=sys.stderr, flush=True)
        yield name


def _columns(source: Source, regions: list[Region]) -> list[tuple[str, str, str]]:
    """For each role, its header and how it was read."""
    table, rows = source.table, []
    for role, places in table.found.items():
        forms = {region.daily[role] for region in regions if role in region.daily}
        form = " or, in some regions, ".join(
            "new counts" if daily else "running totals" for daily in sorted(forms)
        )
        headers = source.regions.headers if role == "region" else [table.header[i] for i in places]
        if role == "confirmed" and table.shape == _shapes.CASES:
            headers, form = ["(none)"], "one case a row"
        elif role in ("date", "confirmed") and table.shape == _shapes.ACROSS:
            headers = ["(those headed by a date)"]
        rows.append((role, ", ".join(headers), form or "as it stands"))
    return rows


def _command(file: str, cases: pd.DataFrame, options: dict[str, Any]) -> str:
    """The `wabah run` for the notebooks that these data allow."""
    words = [
        "wabah run" if counts._gives_active(cases) else "wabah run richards psbb",
        f"-p data_file {shlex.quote(file)}",
    ]
    words += [
        f"-p {name} {_advice.as_word(value)}"
        for name, value in options.items()
        if value is not None
    ]
    words += ["-p population NUMBER"] * (not cases.attrs["population"])
    return " ".join([*words, "--out notebooks-hasil"])


def _nearby(
    cases: pd.DataFrame, answer: Answer, assumed: Assumptions
) -> dict[str, tuple[pd.Series, str]]:
    """The estimate for the same day, and its verdict, under each nearby assumption."""
    if answer.now is None:
        return {}
    with _notes.collected():
        rows = {
            k: _answer.renewal(cases, other).loc[answer.day]
            for k, other in assumed.nearby().items()
        }
    return {
        label: (row, _answer.UNCLEAR if answer.set_aside else _answer.verdict_of(row))
        for label, row in ({"What was assumed": answer.now} | rows).items()
        if pd.notna(row.rt)
    }


def _papers(cases: pd.DataFrame) -> dict[str, str]:
    """The last estimate by each paper's method."""
    if not counts.has_recoveries(cases):
        return {}
    recent = cases.tail(FILTERED)
    with _notes.collected():
        differences = text.latest(estimate_rt(cases, "finite_difference"))
        filtered = text.latest(estimate_rt(recent, "ekf"))
    if not counts.stay_fits(recent, 12):
        filtered += ". It is biased here, since cases are not reported as active for about 12 days."
    return {
        "New cases over removals, in a week (Trihandaru et al. 2021)": differences,
        "The SPIR filter, with a 12-day interval (Hasan and Nasution 2020)": filtered,
    }
