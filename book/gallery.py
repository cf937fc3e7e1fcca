"""`figures/README.md`: each of the papers' figures and tables, with its evidence."""

from pathlib import Path

import pandas as pd

from wabah.audit.claims import ours_as_printed, written
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.show.folder import contents, place_in_paper
from wabah.show.text import escape, markdown_table

STATUSES = {  # of one of a paper's figures or tables: in words, and what it means
    "checked": (
        "checked against a printed number",
        "The paper prints a number that we did not use",
    ),
    "calibrated": ("calibrated", "We chose a setting to match the paper's number"),
    "described": ("drawn from its description only", "The paper prints no number to test it by"),
    "stand-in": ("a stand-in", "We lack the authors' data or inputs, and used others"),
}
INTRODUCTION = """\
# The papers' figures and tables

We had the papers' text, but not their images. So we drew each figure from its caption, and marked \
on it any number that the paper prints. A yellow diamond is a test: we did not use that number. \
A white mark is no evidence. Each figure, listed here by its number, has one of four statuses. \
*Checked* does not mean *passed*: the [verdicts](../docs/glossary.md#our-verdicts) \
under each figure say that."""


def read_claims(folder: Path) -> pd.DataFrame:
    """The claims table that a run wrote to `folder`, as text."""
    return pd.read_csv(folder / "claims.csv", index_col="id", dtype=str, keep_default_na=False)


def _overview() -> str:
    """For each status, what it means and the figures that have it."""
    rows = [["status", *(paper.title for paper in PAPERS.values())]]
    for status, (words, meaning) in STATUSES.items():
        cells = [", ".join(_link(key, name) for name in having(key, status)) for key in PAPERS]
        rows.append([f"**{words.capitalize()}.** {meaning}", *cells])
    return markdown_table(rows)


def having(key: str, status: str) -> list[str]:
    """The paper's figures and tables that have this status."""
    return [name for name, item in written(key)["items"].items() if item["status"] == status]


def _link(key: str, name: str) -> str:
    return f"[{place_in_paper(name)}](#{key}-{name})".replace("Figure ", "")


def _entry(results: Path, key: str, name: str) -> list[str]:
    paper, item = PAPERS[key], written(key)["items"][name]
    shows, status = escape(item["shows"]), STATUSES[item["status"]][0]
    shown = f"![{shows}]({key}/{name}.png)"
    if name.startswith("table"):
        table = pd.read_csv(results / key / f"{name}.csv", dtype=str, keep_default_na=False)
        paired = [it for ours in table for it in (f"printed {ours}", ours) if it in table]
        table = table[list(dict.fromkeys(paired))].map(escape)
        shown = markdown_table([[*map(escape, table)], *table.to_numpy().tolist()])
    parts = [f'<a id="{key}-{name}"></a>', f"### {place_in_paper(name)}: {status}"]
    parts += [f"{shows} {escape(item.get('because', ''))}".strip(), shown]
    if len(told := read_claims(results / key).loc[item.get("claims", [])]):
        verdicts = told.verdict.where(told.kind != "weak", told.verdict + ", but a weak check")
        rows = zip(told.claim, told.printed, ours_as_printed(told), verdicts, strict=True)
        header = ["claim", "printed", "ours", "verdict"]
        parts.append(markdown_table([header, *([*map(escape, row)] for row in rows)]))
    return [*parts, f"From the notebook [{paper.title}](../notebooks/{paper.notebook})."]


def figure_index(results: Path) -> str:
    """The gallery, in Markdown."""
    parts = [INTRODUCTION, _overview()]
    for key, paper in PAPERS.items():
        items, files = written(key)["items"], contents(results / key)
        parts += [
            f"## {paper.title}",
            f"{paper.citation}. **Does it hold?** {written(key)['story']['holds']} "
            f"[All claims]({key}/claims.md) has the rest.",
        ]
        for name in items:
            parts += _entry(results, key, name)
        ours = [name for name in files if Path(name).stem not in items]
        parts += [
            "### Our further files",
            "\n".join(f"- [{name}]({key}/{name}): {escape(files[name])}" for name in ours),
        ]
    return "\n\n".join(parts) + "\n"


def write() -> None:
    """Bring the gallery up to date."""
    paths.write(paths.FIGURES / "README.md", figure_index(paths.FIGURES))
