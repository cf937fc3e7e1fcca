"""`make refresh`: run the notebooks, store their results as ours, and write the pages from them."""

import gzip
import os
import sys
from pathlib import Path

import gallery
import nbformat
import overview
import summaries
from nbformat import NotebookNode

from wabah.core import paths
from wabah.core.errors import DataUnavailableError, InputError
from wabah.papers import PAPERS, Paper
from wabah.run import runner, stored, tasks
from wabah.run.exit_status import guarded
from wabah.run.study import ABOUT_PAPER
from wabah.show.folder import Folder, contents


def refresh() -> int:
    """Replace the stored outputs, the figures and the README's verdicts, all from one run.

    If the variable ONLY names a paper, just that paper's notebook and figures are replaced.
    """
    only = os.environ.get("ONLY")
    if only and only not in PAPERS:
        raise InputError(f"There is no paper {only!r}. Choose from {', '.join(PAPERS)}.")
    keys = [only] if only else list(PAPERS)
    stored.refuse_changed_parameters([PAPERS[key] for key in keys], "so its run would not be ours")
    if not runner.have_data({key: {} for key in keys}):
        raise DataUnavailableError(
            "Stored outputs come from the public files only. Get them first."
        )
    fresh = tasks.emptied(paths.BUILD / "figures")
    os.environ["WABAH_FIGURES"] = str(fresh)  # so that no cell need be added to say so
    runner.side_by_side(lambda key: _store(key, fresh), keys)
    if not only:
        gallery.write()
        readme = paths.ROOT / "README.md"
        paths.write(
            readme, summaries.with_current_verdicts(readme.read_text("utf-8"), paths.FIGURES)
        )
        overview.write()
    return 0


def _store(key: str, fresh: Path) -> None:
    """Run a notebook and store it, without the times and versions that would clutter a diff."""
    paper = PAPERS[key]
    notebook = runner.execute(paper, {})
    if "claims.csv" not in contents(fresh / key):  # which only a whole run as published lists
        cause = "changes a parameter, or leaves out study.verdicts() or study.finish()"
        raise InputError(f"{paper.notebook} {cause}, so it was not stored. {stored.WAY_BACK}")
    folder = Folder(paths.FIGURES / key)
    for name, title in contents(fresh / key).items():
        folder.save(name, title, (fresh / key / name).read_bytes())
    folder.close()
    notebook.metadata = {
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if "summary" in tags:
            cell.source = summaries.summary(paths.FIGURES, key)
        if "paper" in tags and cell.cell_type == "markdown":
            cell.source = f"{cell.source.replace(ABOUT_PAPER, '').strip()}\n\n{ABOUT_PAPER}"
        cell.metadata = {"tags": tags} if tags else {}
    save(paper, notebook)


def save(paper: Paper, notebook: NotebookNode) -> None:
    """Store `notebook` as ours, with the hidden copy that `make restore` goes back to."""
    content = nbformat.writes(notebook) + "\n"
    paths.write(paths.NOTEBOOKS / paper.notebook, content)
    bare = nbformat.reads(content, as_version=4)
    for data in stored.with_pictures(bare):
        data["image/png"] = ""
    paths.write(stored.original(paper), gzip.compress(nbformat.writes(bare).encode(), mtime=0))


if __name__ == "__main__":
    sys.exit(guarded(refresh))
