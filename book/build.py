"""`make html`: gather the stored notebooks and the docs, and have Sphinx make a book of them."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import summaries
from gallery import STATUSES

from wabah.audit.claims import written
from wabah.core import paths
from wabah.core.errors import InputError
from wabah.papers import PAPERS, Paper
from wabah.run.exit_status import guarded
from wabah.run.stored import read_notebook
from wabah.run.study import ABOUT_PAPER
from wabah.show.folder import contents, pictures, place_in_paper
from wabah.show.text import escape

BOOK = paths.ROOT / "book"


def _environment() -> Path:
    """The Python that has Sphinx. Its pins stand apart, so that nothing else installs them."""
    folder, pins = paths.BUILD / "book-env", BOOK / "requirements.txt"
    python, stamp = folder / "bin" / "python", folder / "installed"
    wanted = pins.read_text() + sys.version
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print("Installing Sphinx into build/book-env; this takes a minute, once.", flush=True)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        subprocess.run(
            [python, "-m", "pip", "install", "--quiet", "--no-deps", "-r", pins], check=True
        )
        stamp.write_text(wanted)
    return python


def _front_page() -> str:
    papers = []
    for key, paper in PAPERS.items():
        told = written(key)
        papers += [
            f"## {paper.title}",
            f"{paper.citation}. **The claim.** {told['story']['claimed']}",
            f"**What happened next.** {told['story']['next']}",
            f"Read [the chapter](notebooks/{paper.notebook}), or see "
            f"[all claims](figures/{key}/claims.md).",
            _figure(key, f"{paper.cover}.png", told["items"][paper.cover]["shows"], "front"),
        ]
    verdicts = [f"- **{p.title}.** {written(key)['story']['holds']}" for key, p in PAPERS.items()]
    template = (BOOK / "index.md").read_text("utf-8")
    return template.format(
        verdicts="\n".join(verdicts),
        table=summaries.front_table(paths.FIGURES),
        papers="\n\n".join(papers),
        notebooks="\n".join(f"{p.title} <notebooks/{p.notebook}>" for p in PAPERS.values()),
        claims="\n".join(f"figures/{key}/claims" for key in PAPERS),
    )


def _figure(key: str, file: str, alt: str, page: str) -> str:
    """A figure with a caption and an anchor. Given a width, Sphinx links it to its full size."""
    name = Path(file).stem
    caption = escape(contents(paths.FIGURES / key)[file]) + "."
    if item := written(key)["items"].get(name):
        status, _ = STATUSES[item["status"]]
        caption = f"**{place_in_paper(name)} of the paper: {status}.** {escape(item['shows'])}"
        alt = alt if item["shows"] in alt else f"{item['shows']} {alt}"
    options = (
        f":name: {page}-{key}-{name}\n:width: 100%\n:alt: {json.dumps(alt, ensure_ascii=False)}"
    )
    return f"```{{figure}} /figures/{key}/{file}\n{options}\n\n{caption}\n```"


def _folded_as(cell: nbformat.NotebookNode, last: bool) -> str | None:
    """What to call a cell that the book folds; None for one that it shows."""
    tags = cell.metadata.get("tags", [])
    if "parameters" in tags:
        return "the parameters"
    if "setup" in tags:
        return "the closing step" if last else "the set-up"
    return None


def _chapter(paper: Paper) -> str:
    """A notebook with a link to download it, its set-up folded, and a caption on each figure."""
    notebook = read_notebook(paper)
    files = iter(pictures(paths.FIGURES / paper.key))
    download = f"{{download}}`Download this notebook </download/{paper.notebook}>`"
    notebook.cells[0].source += f" {download} (or *Save link as*) to run in a copy of the project."
    for cell in notebook.cells:
        cell.source = cell.source.replace(ABOUT_PAPER, "").strip()
        if name := _folded_as(cell, last=cell is notebook.cells[-1]):
            cell.metadata.tags = ["hide-cell"]
            prompts = {"code_prompt_show": f"Show {name}", "code_prompt_hide": f"Hide {name}"}
            cell.metadata.mystnb = prompts
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                figure = _figure(paper.key, next(files).name, output.data["text/plain"], "chapter")
                output.data = {"text/markdown": figure}
    return nbformat.writes(notebook)


def _for_sphinx(page: str) -> str:
    """Turn the anchors that are written for GitHub into Sphinx's, whose links it checks."""
    page = re.sub(r'^<a id="([\w-]+)"></a>$', r"(\1)=", page, flags=re.MULTILINE)
    page = re.sub(r'<a id="(\w+)"></a>(\w+)', r"[\2]{#\1}", page)
    return re.sub(r"\([./]*(?:docs/)?errata\.md(#[a-z]\d+)\)", r"(\1)", page)


def gather(source: Path) -> None:
    """Lay the pages out as they lie in the repository, so that the same links hold in both."""
    shutil.rmtree(source, ignore_errors=True)
    shutil.copytree(BOOK, source)
    for folder in ("docs", "figures", "data"):
        shutil.copytree(
            paths.ROOT / folder, source / folder, ignore=shutil.ignore_patterns("raw", ".*")
        )
    gallery = source / "figures" / "README.md"
    picture = re.compile(r"^!\[(.*)\]\((\w+)/(\w+\.png)\)$", re.MULTILINE)
    enlargeable = r"```{image} \2/\3\n:width: 100%\n:alt: \1\n```"
    paths.write(gallery, picture.sub(enlargeable, gallery.read_text("utf-8")))
    for page in source.rglob("*.md"):
        paths.write(page, _for_sphinx(page.read_text("utf-8")))
    for paper in PAPERS.values():
        paths.write(source / "notebooks" / paper.notebook, _for_sphinx(_chapter(paper)))
        stored = (paths.NOTEBOOKS / paper.notebook).read_bytes()
        paths.write(source / "download" / paper.notebook, stored)
    paths.write(source / "index.md", _front_page())


def sphinx(source: Path, target: Path) -> int:
    """Build. Any warning, such as that of a broken link, fails, and leaves `target` alone."""
    built = source.with_name(f"{source.name}-html")
    shutil.rmtree(built, ignore_errors=True)
    options = ["-b", "html", "-q", "-W", "--keep-going", "-E", "-d", str(source / ".doctrees")]
    status = subprocess.run(
        [_environment(), "-I", "-m", "sphinx", *options, source, built]
    ).returncode
    if status == 0:
        shutil.rmtree(target, ignore_errors=True)
        built.rename(target)
    return status


def build() -> int:
    """Make the book in `build/html/`, and return an exit status."""
    source, target = paths.BUILD / "book", paths.BUILD / "html"
    gather(source)
    try:
        status = sphinx(source, target)
    except subprocess.CalledProcessError:
        raise InputError("Sphinx could not be installed. See pip's message above.") from None
    if status == 0:
        print(f"Open {paths.shown(target / 'index.html')}")
    return status


if __name__ == "__main__":
    sys.exit(guarded(build))
