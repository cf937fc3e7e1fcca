"""The notebooks as we store them, what a user has changed in one, and the way back.

Beside each notebook lies a hidden copy without its pictures, so that none of this needs git.
"""

import ast
import gzip
from base64 import b64encode
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from wabah.core import paths
from wabah.core.errors import InputError
from wabah.core.notes import first_few
from wabah.papers import PAPERS, Paper
from wabah.show.folder import pictures

WAY_BACK = "To go back to our notebooks, run: make restore. It keeps a copy of yours."


def read_notebook(paper: Paper) -> NotebookNode:
    """The notebook as it was last saved."""
    try:
        return nbformat.read(paths.NOTEBOOKS / paper.notebook, as_version=4)
    except (OSError, ValueError, nbformat.ValidationError) as error:
        raise InputError(f"{paper.notebook} can't be read ({error}). {WAY_BACK}") from None


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    """The cells that have this tag."""
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def changed_parameters(paper: Paper, notebook: NotebookNode) -> list[str]:
    """The lines of the parameters cell that are not the paper's, and the names that it lacks."""
    source = "\n".join(cell.source for cell in tagged(notebook, "parameters"))
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        return [str(error.text).strip()]
    lacking, changed = dict(paper.parameters), []
    for statement in statements:
        name, _, value = ast.unparse(statement).partition(" = ")
        with suppress(KeyError, ValueError, SyntaxError):
            if lacking.pop(name)[0] == ast.literal_eval(value):
                continue
        changed.append(str(ast.get_source_segment(source, statement)))
    return changed + [f"no {name}" for name in lacking]


def original(paper: Paper) -> Path:
    """The hidden copy."""
    return paths.NOTEBOOKS / f".{paper.notebook}.gz"


def _read_original(paper: Paper) -> NotebookNode:
    return nbformat.reads(gzip.decompress(original(paper).read_bytes()).decode(), as_version=4)


def with_pictures(notebook: NotebookNode) -> list[NotebookNode]:
    """The data of each output that is a picture."""
    forms = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    return [data for data in forms if "image/png" in data]


def _shown(cell: NotebookNode) -> list[str]:
    return [output.get("data", {}).get("text/plain") for output in cell.get("outputs", [])]


def edits(paper: Paper) -> str:
    """How the saved notebook differs from ours, in a sentence; or nothing. A new run is no edit."""
    now, then = read_notebook(paper), _read_original(paper)
    found = []
    if parameters := changed_parameters(paper, now):
        found.append(f"its parameters have {first_few(parameters, 5)}")
    saved, ours = ({c.id: c for c in it.cells if c.source.strip()} for it in (now, then))
    for id, cell in (ours | saved).items():
        first_line = repr(cell.source.strip().splitlines()[0][:40])
        if id not in ours or id not in saved:
            found.append(f"the cell {first_line} is {'new' if id in saved else 'gone'}")
        elif cell.source != ours[id].source and not (
            parameters and cell in tagged(now, "parameters")
        ):
            found.append(f"the cell {first_line} is edited")
    if not found and list(saved) != list(ours):
        found.append("its cells are in another order")
    if not found and any(_shown(saved[id]) != _shown(ours[id]) for id in ours):
        found.append("its saved outputs are not ours")
    return f"{paper.notebook} was changed: {first_few(found, 4, '; ')}." if found else ""


def all_edits() -> list[str]:
    """A line for each notebook that was changed, and then the way back."""
    lines = [
        line for paper in PAPERS.values() if original(paper).exists() and (line := edits(paper))
    ]
    return [*lines, WAY_BACK] if lines else []


def refuse_changed_parameters(papers: Iterable[Paper], why: str) -> None:
    """Stop if a notebook was saved with other parameters than its paper's."""
    for paper in papers:
        if changed := changed_parameters(paper, read_notebook(paper)):
            saved = f"{paper.notebook} was saved with {first_few(changed, 5)}"
            raise InputError(f"{saved}, {why}. {WAY_BACK}")


def restore(paper: Paper) -> str:
    """Put our notebook back if it was changed, keep the user's beside it, and say so."""
    with suppress(InputError):  # one that is damaged or gone is restored too
        if not edits(paper):
            return f"{paper.notebook} is unchanged."
    notebook, path = _read_original(paper), paths.NOTEBOOKS / paper.notebook
    for data, file in zip(
        with_pictures(notebook), pictures(paths.FIGURES / paper.key), strict=False
    ):
        data["image/png"] = b64encode(file.read_bytes()).decode()
    kept = ""
    if path.exists():
        names = (path.with_suffix(f".mine-{n}.ipynb") for n in count(1))
        copy = next(name for name in names if not name.exists())
        paths.write(copy, path.read_bytes())
        kept = f" Yours is kept as {paths.shown(copy)}."
    paths.write(path, nbformat.writes(notebook) + "\n")
    return f"{paper.notebook} is ours again.{kept}"
