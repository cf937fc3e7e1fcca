"""Summaries across the papers, all made from the files that the notebooks wrote."""

from pathlib import Path

import pandas as pd

from wabah.audit.claims import COUNTED_APART, VERDICTS, ours_as_printed, written
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.show.folder import contents, place_in_paper
from wabah.show.text import escape, markdown_table

START, END = "<!-- verdicts: written by make refresh -->", "<!-- end of verdicts -->"
STORY = {
    "claimed": "What it claimed.",
    "holds": "Does it hold?",
    "came_back": "Do its numbers come back?",
    "doubt": "What to doubt.",
    "next": "What happened next.",
}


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


def main_numbers(results: Path, key: str) -> list[list[str]]:
    """A row for each of a paper's main numbers: what it is, printed, ours, and what that took."""
    claims = pd.read_csv(results / key / "claims.csv", index_col="id", dtype=str).fillna("")
    rows = []
    for number in written(key).get("main", []):
        told, form = claims.loc[number["claims"]], number.get("form", "{}")
        values = form.format(*told.printed), form.format(*ours_as_printed(told))
        rows.append([escape(cell) for cell in (number["result"], *values, number["took"])])
    return rows


def summary(results: Path, key: str) -> str:
    """A notebook's first screen: whether the paper holds, its main numbers, and our findings."""
    findings = pd.read_csv(results / key / "findings.csv").sentence
    parts = [
        f"**Does it hold?** {written(key)['story'].get('holds', '')}",
        markdown_table(
            [["result", "printed", "ours", "what it took"], *main_numbers(results, key)]
        ),
        "**What we found.**",
        "\n".join(f"{n}. {sentence}" for n, sentence in enumerate(findings, start=1)),
    ]
    return "\n\n".join(parts)


def story(key: str) -> str:
    """A paper in a few short answers, for a reader who will go no further."""
    answers = written(key)["story"]
    return "\n".join(f"- **{STORY[part]}** {answers[part]}" for part in STORY if part in answers)


def _between(page: str, start: str, end: str, content: str) -> str:
    before, after = page[: page.index(start)], page[page.index(end) :]
    return f"{before}{start}\n\n{content}\n\n{after}"


def with_current_verdicts(readme: str, results: Path) -> str:
    """The README, with its account of each paper and its table of verdicts made afresh."""
    for key in PAPERS:
        start, end = f"<!-- {key}: written by make refresh -->", f"<!-- end of {key} -->"
        if start in readme:
            readme = _between(readme, start, end, story(key))
    table = verdict_table(results, {key: f"figures/{key}/claims.md" for key in PAPERS})
    return _between(readme, START, END, table)


def figure_index(results: Path) -> str:
    """`figures/README.md`: each file, with its paper, its number there and its notebook."""
    parts = [
        "# Figures and tables",
        "`make reproduce` writes this folder, this page included. The journals' images were not "
        "available to us, so each figure is matched to its caption and to the numbers in the text.",
    ]
    for key, paper in PAPERS.items():
        rows = [["file", "in the paper", "shows"]]
        for name, title in contents(results / key).items():
            place = place_in_paper(Path(name).stem) or "added here"
            rows.append([f"[{name}]({key}/{name})", place, escape(title)])
        notebook = f"[{paper.notebook}](../notebooks/{paper.notebook})"
        parts += [f"## {paper.title}", f"{paper.citation}. From {notebook}.", markdown_table(rows)]
    return "\n\n".join(parts) + "\n"


def write_gallery() -> None:
    """Bring `figures/README.md` up to date."""
    paths.write(paths.FIGURES / "README.md", figure_index(paths.FIGURES))
