"""`wabah report`: from a user's file to one page that says whether the outbreak is growing."""

import math
import shlex
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from wabah.cases.reader import forms, shapes
from wabah.cases.reader.case_file import CaseFile, Reading, Window, window
from wabah.cases.reader.headers import plain
from wabah.cases.reader.rows import Only
from wabah.core import advice, counts, paths
from wabah.core.errors import InputError
from wabah.core.notes import Note, collected, counted
from wabah.rt.estimate import estimate_rt
from wabah.rt.renewal import daily
from wabah.show import text
from wabah.spir import INFECTIOUS_DAYS
from wabah.trend import page, tables, wording
from wabah.trend.answer import Answer, Region, judge, ranked
from wabah.trend.assumptions import Assumptions

FILES = "rt.csv", "summary.csv", "index.html"
# The days given to the SPIR paper's filter, which is slow, and forgets its start in a few.
FILTERED = 21
COUNTED = {  # where no one column holds the cases
    shapes.CASES: "one case for each row",
    shapes.ACROSS: "the numbers under the dates",
    shapes.BESIDE: "each region's column",
}
SAVE_THE_ROWS = "# The notebooks read every row, so first save those that you chose as ROWS.csv.\n"


def write(file: str, out: Path, assumed: Assumptions, options: dict[str, Any], only: Only) -> int:
    """Read `file` with the `options` of `read_cases`, and write the report to `out`."""
    start, end = window(options["start"], options["end"])
    paths.check_output(out, canonical=False)
    if any((out / name).resolve() == Path(file).expanduser().resolve() for name in FILES):
        raise InputError(f"The report would overwrite {file}. Choose another folder for --out.")
    with collected() as notes:
        names = "columns", "sheet", "dayfirst", "cumulative"
        source = CaseFile(file, only=only, **{name: options[name] for name in names})
    many = options["region"] is None and source.regions.several
    due = min(source.due, end or source.due)
    if many:
        regions = _every_region(source, (start, end), assumed, due)
        options = options | {"region": regions[0].name}  # for the commands that the page offers
    else:
        read = partial(source.read, options["region"], start, end)
        regions = [_assessed(read, plain(options["region"] or source.path.stem), assumed, due)]
    top = regions[0]
    if top.answer is None:
        raise InputError(f"{source.path.name}: no region could be read. {top.name}: {top.notes[0]}")

    ends = [region.cases.index[i] for region in regions if region.answer for i in (0, -1)]
    days = pd.date_range(min(ends), max(ends))
    opening = _what_was_counted(source, regions, only, days)
    html = page.html(
        "many.html" if many else "one.html",
        days,
        regions=regions,
        assumed=assumed,
        file=source.path.name,
        simulated=paths.is_example(source.path),
        opening=opening,
        notes=notes,
        shape=source.table.shape,
        columns=_columns(source, regions),
        command=SAVE_THE_ROWS * bool(only)
        + _command("ROWS.csv" if only else file, top.cases, options),
        one_region=advice.typed("region", top.name),
        nearby={} if many else _nearby(top.answer, assumed),
        others={} if many else _papers(top.cases),
    )
    contents = tables.rt_csv(regions), tables.summary_csv(regions, assumed), html
    for name, content in zip(FILES, contents, strict=True):
        paths.write(out / name, content.encode(errors="surrogateescape"))  # as flags were typed

    if many:
        notes += [Note(f"{r.name} was not read. {r.notes[0]}") for r in regions if not r.answer]
        lines = wording.tally(regions, assumed)
    else:
        notes += top.notes
        lines = wording.in_full(top, top.answer, assumed)
    if assumed.is_guess:
        lines.append(wording.GUESS)
    print(opening, flush=True)
    for note in notes:
        print(f"wabah: note: {note}", file=sys.stderr)
    print(*lines, f"Open {paths.shown(out / 'index.html')}", sep="\n")
    return 0


def _assessed(
    read: Callable[[], Reading], name: str, assumed: Assumptions, due: pd.Timestamp
) -> Region:
    with collected() as notes:
        reading = read()
        answer = judge(reading.cases, assumed, due)
    shown = {words for doubt in answer.doubts for words in (doubt.sentence, str(doubt))}
    notes = [note for note in notes if note not in shown]
    name = reading.cases.attrs["region"] or name
    rt = _on_all_days(answer, assumed)
    return Region(name, notes, reading.cases, reading.daily, answer, rt, reading.lines)


def _on_all_days(answer: Answer, assumed: Assumptions) -> pd.DataFrame:
    """The answer's Rt for its last weeks, and before them that of a fit to the whole file."""
    if len(answer.rt) == len(answer.cases):
        return answer.rt
    with collected():
        whole = daily.estimate(answer.cases, *assumed.weights())
    recent = answer.rt.iloc[daily.HISTORY // 2 :]
    return pd.concat([whole.drop(recent.index), recent]) if recent.rt.notna().any() else whole


def _every_region(
    source: CaseFile, days: Window, assumed: Assumptions, due: pd.Timestamp
) -> list[Region]:
    """In the order of the page. One that can't be read stops no other."""
    regions = []
    for name in _with_progress(list(source.regions.named)):
        its = source.regions.named[name]
        try:
            region = _assessed(partial(source.of, name, [its], days), name, assumed, due)
            regions.append(replace(region, parts=len(source.regions.summed_by(its))))
        except InputError as error:
            regions.append(Region(name, [Note(error)]))
    return ranked(regions)


def _with_progress(names: list[str]) -> Iterator[str]:
    """A bar in a terminal, and some ten lines in a log."""
    if sys.stderr.isatty():
        yield from tqdm(names, unit="region", leave=False)
        return
    regions_a_line = math.ceil(len(names) / 10)
    for done, name in enumerate(names):
        if done % regions_a_line == 0:
            print(f"Region {done + 1} of {len(names)} ...", file=sys.stderr, flush=True)
        yield name


def _what_was_counted(source: CaseFile, regions: list[Region], only: Only, days: pd.Index) -> str:
    """One sentence: which sheet, which column, how many rows of how many, and which dates."""
    table, read = source.table, [region for region in regions if region.answer]
    what = COUNTED.get(table.shape, f"the column {source.headers['confirmed']!r}")
    if table.shape != shapes.CASES:
        what += f" as {_form('confirmed', read)}"
    where = source.path.name
    if table.sheet:
        where = f"the sheet {table.sheet!r} of {where}"
    rows = len(set().union(*(region.lines for region in read)))
    whose = ""
    if source.regions.several:
        whose = f" for {counted(len(read), 'region') if len(regions) > 1 else read[0].name}"
    for header, words in only.items():
        whose += f", with {' or '.join(map(repr, words))} under {header!r}"
    return (
        f"From {where}, we counted {what}: {rows:,} of {counted(table.size, 'row')}{whose}, "
        f"dated {text.day(days[0], year=True)} to {text.day(days[-1], year=True)}."
    )


def _form(role: str, regions: list[Region]) -> str:
    """How a count was read; nothing for any other column."""
    daily = {region.daily[role] for region in regions if role in region.daily}
    return " or, in some regions, ".join(forms.NAMES[each] for each in sorted(daily))


def _columns(source: CaseFile, regions: list[Region]) -> list[tuple[str, str, str]]:
    """For each role, its header and how it was read."""
    table = source.table
    headers = {role: table.names(places) for role, places in table.found.items() if places}
    headers |= {"region": source.regions.headers} if source.regions.headers else {}
    if table.shape in COUNTED:
        headers["confirmed"] = [f"({COUNTED[table.shape]})"]
    return [(r, ", ".join(its), _form(r, regions) or "as it stands") for r, its in headers.items()]


def _command(file: str, cases: pd.DataFrame, options: dict[str, Any]) -> str:
    """The `wabah run` for the notebooks that these data allow."""
    words = [
        "wabah run" if counts.gives_active(cases) else "wabah run richards psbb",
        f"-p data_file {shlex.quote(file)}",
    ]
    words += [
        f"-p {name} {advice.as_word(value)}" for name, value in options.items() if value is not None
    ]
    if not cases.attrs["population"]:
        words.append("-p population NUMBER")
    return " ".join([*words, "--out notebooks-hasil"])


def _nearby(answer: Answer, assumed: Assumptions) -> dict[str, Answer]:
    """The answer for the same day under each nearby assumption, where there is one."""
    if answer.now is None:
        return {}
    found = {"What was assumed": answer}
    for label, other in assumed.nearby().items():
        with collected():
            rt = daily.lately(answer.cases, *other.weights())
        if pd.notna(rt.rt[answer.day]):
            found[label] = replace(answer, rt=rt)
    return found


def _papers(cases: pd.DataFrame) -> dict[str, Any]:
    """The last estimate by each paper's method, and whether the filter's interval fits the data."""
    if not counts.has_recoveries(cases):
        return {}
    recent = cases.tail(FILTERED)
    with collected():
        return {
            "differences": text.latest(estimate_rt(cases, "finite_difference")),
            "filtered": text.latest(estimate_rt(recent, "ekf")),
            "days": INFECTIOUS_DAYS,
            "fits": counts.stay_fits(recent, INFECTIOUS_DAYS),
        }
