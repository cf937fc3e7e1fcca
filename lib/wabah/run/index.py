"""Summaries across the papers, all made from the files that the notebooks wrote."""

import re
from pathlib import Path

import pandas as pd

from wabah.audit.claims import VERDICTS
from wabah.report.folder import contents
from wabah.report.text import escape, markdown_table
from wabah.run.papers import PAPERS

START, END = "<!-- verdicts: written by make refresh -->", "<!-- end of verdicts -->"


def verdicts(results: Path, key: str) -> list[str]:
    """One paper's verdicts."""
    return pd.read_csv(results / key / "claims.csv").verdict.tolist()


def verdict_table(results: Path, links: dict[str, str]) -> str:
    """The count of each verdict for each paper, in Markdown."""
    rows = [["paper", "claims", *VERDICTS]]
    for key, paper in PAPERS.items():
        found = verdicts(results, key)
        counts = [len(found), *map(found.count, VERDICTS)]
        rows.append([f"[{paper.title}]({links[key]})", *map(str, counts)])
    return markdown_table(rows)


def with_current_verdicts(readme: str, results: Path) -> str:
    """The README, with its table of verdicts made afresh."""
    table = verdict_table(results, {key: f"figures/{key}/claims.csv" for key in PAPERS})
    before, after = readme[: readme.index(START)], readme[readme.index(END) :]
    return f"{before}{START}\n\n{table}\n\n{after}"


def figure_index(results: Path) -> str:
    """`figures/README.md`: each file, with its paper, its number there and its notebook."""
    parts = [
        "# Figures and tables",
        "`make reproduce` writes this folder, this page included. The papers' own images were not "
        "available to us, so each figure is matched to its caption and to the numbers in the text.",
    ]
    for key, paper in PAPERS.items():
        rows = [["file", "in the paper", "shows"]]
        for name, title in contents(results / key).items():
            numbered = re.fullmatch(r"(fig|table)(\d+)\.\w+", name)
            kind = numbered and {"fig": "Figure", "table": "Table"}[numbered[1]]
            place = f"{kind} {numbered[2]}" if numbered else "added here"
            rows.append([f"[{name}]({key}/{name})", place, escape(title)])
        notebook = f"[{paper.notebook}](../notebooks/{paper.notebook})"
        parts += [f"## {paper.title}", f"{paper.citation}. From {notebook}.", markdown_table(rows)]
    return "\n\n".join(parts) + "\n"
