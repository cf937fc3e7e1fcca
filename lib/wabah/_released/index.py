"""The plain summaries of a folder of results. `book/` makes today's pages."""

from pathlib import Path

import pandas as pd

from wabah.audit.claims import COUNTED_APART, VERDICTS
from wabah.papers import PAPERS
from wabah.show.folder import contents, place_in_paper
from wabah.show.text import escape, markdown_table

START, END = "<!-- verdicts: written by make refresh -->", "<!-- end of verdicts -->"


def verdicts(results: Path, key: str) -> list[str]:
    """One paper's verdicts."""
    return pd.read_csv(results / key / "claims.csv").verdict.tolist()


def verdict_table(results: Path, links: dict[str, str]) -> str:
    """The verdicts on each paper's results, and the count of its other rows, in Markdown."""
    rows = [["paper", "results", *VERDICTS, *COUNTED_APART]]
    for key, paper in PAPERS.items():
        table = pd.read_csv(results / key / "claims.csv")
        if "kind" not in table:  # the first release told no results from background
            table["kind"] = "result"
        found = table.verdict[table.kind == "result"].tolist()
        counts = [len(found), *map(found.count, VERDICTS)]
        counts += [table.kind.isin(kinds).sum() for kinds in COUNTED_APART.values()]
        rows.append([f"[{paper.title}]({links[key]})", *map(str, counts)])
    return markdown_table(rows)


def with_current_verdicts(readme: str, results: Path) -> str:
    """The README, with that table between its two markers."""
    table = verdict_table(results, {key: f"figures/{key}/claims.md" for key in PAPERS})
    return f"{readme[: readme.index(START)]}{START}\n\n{table}\n\n{readme[readme.index(END) :]}"


def figure_index(results: Path) -> str:
    """Each file, with its paper, its number there and its notebook."""
    parts = ["# Figures and tables"]
    for key, paper in PAPERS.items():
        rows = [["file", "in the paper", "shows"]]
        for name, title in contents(results / key).items():
            place = place_in_paper(Path(name).stem) or "added here"
            rows.append([f"[{name}]({key}/{name})", place, escape(title)])
        notebook = f"[{paper.notebook}](../notebooks/{paper.notebook})"
        parts += [f"## {paper.title}", f"{paper.citation}. From {notebook}.", markdown_table(rows)]
    return "\n\n".join(parts) + "\n"
