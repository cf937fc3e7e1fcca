"""Single notebooks as plain web pages. `book/build.py` makes today's pages."""

import re
from html import escape
from pathlib import Path

import nbformat

try:
    from bs4 import BeautifulSoup
    from latex2mathml.converter import convert
    from nbconvert import HTMLExporter
    from nbconvert.filters import markdown2html
    from pygments.formatters import HtmlFormatter
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"wabah.run.html needs {error.name}, which is not installed. "
        "Run: pip install beautifulsoup4 latex2mathml nbconvert",
        name=error.name,
    ) from None

from wabah._released import index
from wabah.core import paths
from wabah.papers import PAPERS

CSS = Path(__file__).with_name("pages.css")
INTRODUCTION = """
# wabah

Four papers on COVID-19 in Indonesia, reproduced from public data. Each page redraws one paper's
figures and tables, checks what it prints, and goes on to what the paper could not know.

{table}

A claim is **reproduced** if the paper's own text leads to it, and **reproduced with correction** if
that takes an erratum or a setting that the paper leaves out. **Calibrated** means that we fitted to
it, so it is no evidence. Whether a forecast came true has no part in a verdict.
"""


def _page(title: str, body: str) -> str:
    style = CSS.read_text(encoding="utf-8") + HtmlFormatter().get_style_defs(".highlight")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{style}</style></head>"
        f'<body><nav><a href="index.html">wabah</a></nav><main>{body}</main></body></html>\n'
    )


def _mathml(match: re.Match[str]) -> str:
    if match[1] is None:
        return escape(match[0])
    latex = match[2].replace("{aligned}", "{align*}")
    return convert(latex, display="block" if match[1] == "$$" else "inline")


def notebook_page(notebook: nbformat.NotebookNode, title: str) -> str:
    """One notebook, with its formulas as MathML and alt text on its figures."""
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    exporter.log.setLevel("ERROR")  # it warns of missing alt text, which is added below
    soup = BeautifulSoup(exporter.from_notebook_node(notebook)[0], "html.parser")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    alts = [o.metadata["image/png"]["alt"] for o in outputs if "image/png" in o.get("data", {})]
    for image, alt in zip(soup.select("img"), alts, strict=True):
        image["alt"] = alt
    for prose in soup.select(".text_cell_render"):
        for piece in prose.find_all(string=re.compile(r"\$")):
            html = re.sub(r"(\$\$?)(.+?)\1|[^$]+", _mathml, str(piece), flags=re.DOTALL)
            piece.replace_with(BeautifulSoup(html, "html.parser"))
    for link in soup.select('a[href^="../"]'):  # the pages travel without the repository
        link.replace_with(
            f"{link.get_text()} ({str(link['href']).removeprefix('../')} in the repository)"
        )
    return _page(title, str(soup))


def export(folder: Path) -> None:
    """Write the stored notebooks and an index page to `folder`."""
    links = {key: Path(paper.notebook).with_suffix(".html").name for key, paper in PAPERS.items()}
    parts = [INTRODUCTION.format(table=index.verdict_table(paths.FIGURES, links))]
    for key, paper in PAPERS.items():
        notebook = nbformat.read(paths.NOTEBOOKS / paper.notebook, as_version=4)
        paths.write(folder / links[key], notebook_page(notebook, paper.title))
        summary = next(c.source for c in notebook.cells if "summary" in c.metadata.get("tags", []))
        parts += [f"## [{paper.title}]({links[key]})", f"{paper.citation}.", summary]
    paths.write(folder / "index.html", _page("wabah", markdown2html("\n\n".join(parts))))
