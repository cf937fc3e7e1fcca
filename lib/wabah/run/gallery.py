"""`figures/README.md`: each of the papers' figures and tables, with its evidence."""

import csv
import io
from pathlib import Path

from PIL import Image

from wabah.audit.claims import STATUSES, ours_as_printed, read_claims, written
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.show.folder import contents, place_in_paper
from wabah.show.text import escape, markdown_table

INTRODUCTION = """\
# The papers' figures and tables

We had the papers' text, but not their images. So we drew each figure from its caption, and marked \
on it any number that the paper prints. A yellow diamond is a test: we did not use that number. \
A white mark is no evidence. Each figure and table has one of four statuses."""


def _overview() -> str:
    """For each status, what it means and the figures that have it."""
    rows = [["status", "meaning", *(paper.title for paper in PAPERS.values())]]
    for status, (words, meaning) in STATUSES.items():
        cells = [", ".join(_link(key, name) for name in having(key, status)) for key in PAPERS]
        rows.append([f"**{words}**", meaning, *cells])
    return markdown_table(rows)


def having(key: str, status: str) -> list[str]:
    """The paper's figures and tables that have this status."""
    return [name for name, item in written(key)["items"].items() if item["status"] == status]


def _link(key: str, name: str) -> str:
    return f"[{place_in_paper(name)}](#{key}-{name})".replace("Figure ", "Fig.&nbsp;")


def _entry(results: Path, key: str, name: str) -> list[str]:
    paper, item = PAPERS[key], written(key)["items"][name]
    shows, status = escape(item["shows"]), STATUSES[item["status"]][0]
    shown = f"![{shows}]({key}/{name}.png)"
    if name.startswith("table"):
        rows = csv.reader((results / key / f"{name}.csv").read_text("utf-8").splitlines())
        shown = markdown_table([[escape(cell) for cell in row] for row in rows])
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
            f"[All claims]({key}/claims.md) explains each verdict.",
        ]
        for name in items:
            parts += _entry(results, key, name)
        ours = [name for name in files if Path(name).stem not in items]
        parts += [
            "### Our further files",
            "\n".join(f"- [{name}]({key}/{name}): {escape(files[name])}" for name in ours),
        ]
    return "\n\n".join(parts) + "\n"


def covers(results: Path) -> bytes:
    """Each paper's main figure, two to a row, as one picture."""
    pictures = [Image.open(results / key / f"{paper.cover}.png") for key, paper in PAPERS.items()]
    width, height = map(max, zip(*(picture.size for picture in pictures), strict=True))
    sheet = Image.new("RGB", (2 * width, (len(pictures) + 1) // 2 * height), "white")
    for n, picture in enumerate(pictures):
        sheet.paste(picture, (n % 2 * width, n // 2 * height))
    sheet.save(png := io.BytesIO(), "png")
    return png.getvalue()


def write() -> None:
    """Bring the gallery up to date."""
    paths.write(paths.FIGURES / "README.md", figure_index(paths.FIGURES))
