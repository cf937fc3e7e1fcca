"""The command `wabah run`."""

import argparse
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from wabah.core import paths
from wabah.core.errors import InputError, nearest
from wabah.run import runner
from wabah.run._exit import guarded
from wabah.run.papers import PAPERS, SHARED


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, like the rest of wabah."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def parameter_help() -> str:
    """Each notebook's parameters, as its own cell describes them."""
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


def _parser() -> Parser:
    parser = Parser(prog="wabah", description="Four papers on COVID-19 in Indonesia, as notebooks.")
    about = (
        "Run the notebooks, on the papers' data or on yours. If the public files can't be had, "
        "simulated data are run into DIR/demo/ instead, unless the environment has STRICT=1."
    )
    run = parser.add_subparsers(dest="command", required=True).add_parser(
        "run",
        help="run the notebooks, on the papers' data or on yours",
        description=textwrap.fill(about, 90),
        epilog=parameter_help(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    run.add_argument("papers", nargs="*", metavar="PAPER", help=f"{', '.join(PAPERS)}; all if none")
    pair = "NAME", "VALUE"
    run.add_argument("-p", nargs=2, action="append", default=[], metavar=pair, help="a parameter")
    run.add_argument("--out", required=True, metavar="DIR", help="results go to DIR/<paper>/")
    return parser


def _run(argv: Sequence[str] | None) -> int:
    arguments = _parser().parse_args(argv)
    aliases = {Path(paper.notebook).stem: key for key, paper in PAPERS.items()}
    keys = list(dict.fromkeys(aliases.get(name, name) for name in arguments.papers or PAPERS))
    for key in (key for key in keys if key not in PAPERS):
        raise InputError(f"There is no paper {key!r}. Nearest: {nearest(key, PAPERS)}.")
    given, out = dict(arguments.p), Path(arguments.out).expanduser()
    if "output_dir" in given:
        raise InputError("wabah run sets output_dir itself. Use --out instead.")
    jobs = runner.assign(keys, given)
    if runner.have_data(jobs):
        return runner.run(jobs, out)
    committed = paths.IN_CHECKOUT and out.resolve() == paths.FIGURES
    return runner.demonstrate(keys, (paths.BUILD if committed else out) / "demo")


def main(argv: Sequence[str] | None = None) -> int:
    """The entry point."""
    return guarded(lambda: _run(argv))
