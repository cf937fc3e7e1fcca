"""The count of each paper's verdicts, which the README and the single pages once showed."""

from pathlib import Path

import pandas as pd

from wabah.audit.claims import COUNTED_APART, VERDICTS
from wabah.papers import PAPERS
from wabah.show.text import markdown_table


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
