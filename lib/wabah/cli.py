"""The commands `wabah report` and `wabah run`. Each imports only what it needs, to start fast."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from wabah.core import advice, paths
from wabah.core.errors import InputError, nearest
from wabah.papers import PAPERS, SHARED
from wabah.run import parameters
from wabah.run.exit_status import guarded

_READING = {  # the options that `wabah report` shares with the notebooks
    "region": ("NAME", "one region of the file; without it, all of them"),
    "start": ("DATE", "the first day to use, as 2020-05-10"),
    "end": ("DATE", "the last day to use"),
    "columns": (
        "TEXT",
        "which header is which, as 'confirmed=Positif, date=Tgl'; the other roles are region, "
        "group, week_start, id, result, diagnosis, deaths, recovered, probable and population",
    ),
    "sheet": ("NAME", "which sheet of a workbook"),
    "dayfirst": ("True|False", "whether 03/04/2020 is 3 April, where the file leaves that open"),
    "cumulative": ("True|False", "whether the counts are running totals, likewise"),
}


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, like the rest of wabah."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def parameter_help() -> str:
    """Each notebook's parameters, as its own cell describes them."""
    from wabah.run import runner

    sections: dict[str, dict[str, str]] = {"every notebook": {}}
    for key, paper in PAPERS.items():
        cells = runner.read_notebook(paper).cells
        source = next(c.source for c in cells if "parameters" in c.metadata.get("tags", []))
        for line in filter(lambda line: line[:1].isalpha(), source.splitlines()):
            setting, _, meaning = line.partition("  # ")
            section = "every notebook" if line.split()[0] in SHARED else key
            sections.setdefault(section, {})[setting] = meaning
    return "\n\n".join(
        f"parameters of {name}:\n" + "\n".join(f"  {s:<30}{m}" for s, m in lines.items())
        for name, lines in sections.items()
    )


def _add_report(commands: Any) -> None:
    from wabah.rt.diseases import COVID, DISEASES

    about = "say whether an outbreak is growing, and what comes next; it needs only dates and cases"
    report = commands.add_parser("report", help=about, description=f"{about.capitalize()}.")
    report.set_defaults(work=_report)
    report.add_argument("file", metavar="FILE", help="a CSV, TSV, JSON, xlsx, xls or ods file")
    report.add_argument(
        "--out", required=True, metavar="DIR", help="for index.html, rt.csv and summary.csv"
    )
    names = ", ".join(disease.name for disease in DISEASES)
    meaning = f"sets the interval and the delay: {names}; without it, COVID-19 is assumed"
    report.add_argument("--disease", metavar="NAME", help=meaning)
    meaning = "leave out so many last days, as still coming in, or 0 for none; it settles a doubt"
    report.add_argument("--incomplete", type=int, metavar="DAYS", help=meaning)
    days = {"nargs": 2, "type": float, "metavar": ("MEAN", "SD")}
    meaning = "days from one infection to the next, in place of the disease's ({:g} {:g})"
    report.add_argument("--generation", help=meaning.format(*COVID.interval), **days)
    meaning = "days from infection to report, likewise ({:g} {:g}); 0 0 dates Rt by report"
    report.add_argument("--delay", help=meaning.format(*COVID.delay), **days)
    for name, (metavar, meaning) in _READING.items():
        report.add_argument(f"--{name}", metavar=metavar, help=meaning)
    meaning = "count only the rows with this value, as Diagnosa=DBD; repeat it for more values"
    report.add_argument("--only", action="append", default=[], metavar="HEADER=VALUE", help=meaning)


def _add_run(commands: Any, with_parameters: bool) -> None:
    about = (
        "Run the notebooks, on the papers' data or on yours. A paper whose public files can't be "
        "had is run on simulated data into DIR/demo/ instead, unless the environment has STRICT=1."
    )
    run = commands.add_parser(
        "run",
        help="run the notebooks, on the papers' data or on yours",
        description=textwrap.fill(about, 90),
        epilog=parameter_help() if with_parameters else None,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    run.set_defaults(work=_run)
    run.add_argument("papers", nargs="*", metavar="PAPER", help=f"{', '.join(PAPERS)}; all if none")
    pair = "NAME", "VALUE"
    run.add_argument("-p", nargs=2, action="append", default=[], metavar=pair, help="a parameter")
    run.add_argument("--out", required=True, metavar="DIR", help="results go to DIR/<paper>/")


def _report(arguments: argparse.Namespace) -> int:
    from wabah.trend import command
    from wabah.trend.assumptions import Assumptions

    options = dict.fromkeys(_READING)
    for name in _READING:
        if (typed := getattr(arguments, name)) is not None:
            _, rule = SHARED[name]
            value = parameters.converted(name, typed, rule)
            options[name] = typed if name in ("start", "end") else value  # a date stays as typed
    only: dict[str, list[str]] = {}
    for header, equals, value in (pair.partition("=") for pair in arguments.only):
        if not equals:
            raise InputError(f"only is {header!r}. Give a header and a value, as in Diagnosa=DBD.")
        only.setdefault(header.strip(), []).append(value)
    assumed = Assumptions.given(
        arguments.disease,
        arguments.generation and tuple(arguments.generation),
        arguments.delay and tuple(arguments.delay),
        arguments.incomplete,
    )
    return command.write(arguments.file, Path(arguments.out).expanduser(), assumed, options, only)


def _run(arguments: argparse.Namespace) -> int:
    from wabah.run import runner

    aliases = {Path(paper.notebook).stem: key for key, paper in PAPERS.items()}
    keys = list(dict.fromkeys(aliases.get(name, name) for name in arguments.papers or PAPERS))
    for key in keys:
        if key not in PAPERS:
            raise InputError(f"There is no paper {key!r}. Nearest: {nearest(key, PAPERS)}.")
    given, out = dict(arguments.p), Path(arguments.out).expanduser()
    if "output_dir" in given:
        raise InputError("wabah run sets output_dir itself. Use --out instead.")
    committed = paths.IN_CHECKOUT and out.resolve() == paths.FIGURES
    demo = (paths.BUILD if committed else out) / "demo"
    return runner.run_or_demonstrate(runner.assign(keys, given), out, demo)


def main(argv: Sequence[str] | None = None) -> int:
    """The entry point."""

    def work() -> int:
        words = sys.argv[1:] if argv is None else list(argv)
        parser = Parser(
            prog="wabah",
            description="Four papers on COVID-19 in Indonesia, and their methods for your data.",
        )
        commands = parser.add_subparsers(dest="command", required=True)
        _add_report(commands)
        _add_run(commands, with_parameters=words[:1] == ["run"])
        arguments = parser.parse_args(words)
        with advice.command(arguments.command):
            return arguments.work(arguments)

    return guarded(work)
