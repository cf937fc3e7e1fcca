"""The summaries in the README and at the top of a notebook, from the files that a run wrote."""

from pathlib import Path

import pandas as pd
from gallery import having, read_claims

from wabah.audit.claims import ours_as_printed, written
from wabah.papers import PAPERS
from wabah.show.text import escape, markdown_table

START, END = "<!-- verdicts: written by make refresh -->", "<!-- end of verdicts -->"
HEADER = ["result", "printed", "ours", "what it took"]


def main_numbers(results: Path, key: str) -> list[list[str]]:
    """A row for each of a paper's main numbers: what it is, printed, ours, and what that took."""
    claims = read_claims(results / key)
    rows = []
    for number in written(key)["main"]:
        told, form = claims.loc[number["claims"]], number.get("form", "{}")
        values = form.format(*told.printed), form.format(*ours_as_printed(told))
        rows.append([escape(cell) for cell in (number["result"], *values, number["took"])])
    return rows


def summary(results: Path, key: str) -> str:
    """A notebook's first screen: whether the paper holds, its main numbers, and our findings."""
    findings = pd.read_csv(results / key / "findings.csv").sentence
    parts = [
        f"**Does it hold?** {written(key)['story']['holds']}",
        markdown_table([HEADER, *main_numbers(results, key)]),
        "**What we found.**",
        "\n".join(f"{n}. {sentence}" for n, sentence in enumerate(findings, start=1)),
    ]
    return "\n\n".join(parts)


def front_table(results: Path) -> str:
    """Each paper's first main number, and how many of the figures are stand-ins."""
    rows = [
        [f"[{paper.title}](notebooks/{paper.notebook})", *main_numbers(results, key)[0]]
        for key, paper in PAPERS.items()
    ]
    figures = sum(paper.figures for paper in PAPERS.values())
    tables = sum(paper.tables for paper in PAPERS.values())
    stand_ins = sum(name[0] == "f" for key in PAPERS for name in having(key, "stand-in"))
    return (
        f"{markdown_table([['paper', *HEADER], *rows])}\n\n"
        f"**[The gallery](figures/README.md)** has all {figures} figures and {tables} tables, each "
        f"with its evidence. {stand_ins} of the figures are stand-ins, since we lack the authors' "
        "data or inputs."
    )


def story(key: str) -> str:
    """What a paper claimed, and whether it holds."""
    return "**The claim.** {claimed} **Does it hold?** {holds}".format_map(written(key)["story"])


def with_current_verdicts(readme: str, results: Path) -> str:
    """The README, with its table and its account of each paper made afresh."""
    blocks = {"verdicts": front_table(results)} | {key: story(key) for key in PAPERS}
    for name, content in blocks.items():
        start, end = (marker.replace("verdicts", name) for marker in (START, END))
        if start in readme:
            before, after = readme[: readme.index(start)], readme[readme.index(end) :]
            readme = f"{before}{start}\n\n{content}\n\n{after}"
    return readme
