"""`make html`: gather the stored notebooks and the docs, and have Sphinx make a book of them."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat

from wabah.core import paths
from wabah.core.errors import InputError
from wabah.papers import PAPERS
from wabah.run import index
from wabah.run.exit_status import guarded
from wabah.show.folder import contents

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
        title = contents(paths.FIGURES / key)[f"{paper.cover}.png"]
        papers += [
            f"## {paper.title}",
            f"{paper.citation}. Read [the chapter](notebooks/{paper.notebook}), or see "
            f"[all claims](figures/{key}/claims.md).",
            index.story(key),
            f"![{title}](figures/{key}/{paper.cover}.png)",
        ]
    template = (BOOK / "index.md").read_text("utf-8")
    return template.format(
        papers="\n\n".join(papers),
        notebooks="\n".join(f"{p.title} <notebooks/{p.notebook}>" for p in PAPERS.values()),
        claims="\n".join(f"figures/{key}/claims" for key in PAPERS),
    )


def _folded_as(cell: nbformat.NotebookNode, last: bool) -> str | None:
    """What to call a cell that the book folds; None for one that it shows."""
    tags = cell.metadata.get("tags", [])
    if "parameters" in tags:
        return "the parameters"
    if "setup" in tags:
        return "the closing step" if last else "the set-up"
    return None


def _chapter(path: Path) -> str:
    """A notebook with its set-up folded, and each figure as an image with its own alt text."""
    notebook = nbformat.read(path, as_version=4)
    key = next(key for key, paper in PAPERS.items() if paper.notebook == path.name)
    files = iter(name for name in contents(paths.FIGURES / key) if name.endswith(".png"))
    for cell in notebook.cells:
        if name := _folded_as(cell, last=cell is notebook.cells[-1]):
            cell.metadata.tags = ["hide-cell"]
            prompts = {"code_prompt_show": f"Show {name}", "code_prompt_hide": f"Hide {name}"}
            cell.metadata.mystnb = prompts
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                alt = re.sub(r"[][]", "", output.data["text/plain"])
                output.data = {"text/markdown": f"![{alt}](../figures/{key}/{next(files)})"}
    return nbformat.writes(notebook)


def gather(source: Path) -> None:
    """Lay the pages out as they lie in the repository, so that the same links hold in both."""
    shutil.rmtree(source, ignore_errors=True)
    shutil.copytree(BOOK, source)
    for folder in ("docs", "figures", "data"):
        shutil.copytree(
            paths.ROOT / folder, source / folder, ignore=shutil.ignore_patterns("raw", ".*")
        )
    for paper in PAPERS.values():
        paths.write(
            source / "notebooks" / paper.notebook, _chapter(paths.NOTEBOOKS / paper.notebook)
        )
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
