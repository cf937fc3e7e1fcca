"""What the Makefile does in a checkout."""

import os
import subprocess
import sys
from collections.abc import Callable

import nbformat

from wabah._released import old_names
from wabah.cases import sources
from wabah.core import paths
from wabah.core.errors import DataUnavailableError, InputError
from wabah.papers import PAPERS
from wabah.run import compare, index, runner
from wabah.run.binder import binder_link
from wabah.run.exit_status import guarded
from wabah.run.study import ABOUT_PAPER

__getattr__ = old_names(__name__)

AS_PUBLISHED: dict[str, dict[str, str]] = {key: {} for key in PAPERS}


def reproduce() -> int:
    """Write `figures/`, and say whether the results came back.

    A paper without its public files is demonstrated instead.
    """
    old, than = compare.committed(), "the committed ones"
    if not old:
        old = compare.files_in(paths.FIGURES, PAPERS)
        than = "the ones that were in figures/ before this run"
    lacking = runner.lacking(AS_PUBLISHED)
    demo, notebooks = paths.BUILD / "demo", paths.BUILD / "notebooks"
    status = runner.run_or_demonstrate(AS_PUBLISHED, paths.FIGURES, demo, notebooks, lacking)
    if any(paths.FIGURES.glob("*/")):
        _update_figure_index()
    ran = [key for key in PAPERS if key not in lacking]
    if ran and status == 0:
        old = {name: content for name, content in old.items() if name.split("/")[0] in ran}
        print(compare.verdict(old, compare.files_in(paths.FIGURES, ran), than))
        if lacking:
            print(f"That leaves out {', '.join(lacking)}, for want of data.")
    return status


def _update_figure_index() -> None:
    page = paths.FIGURES / "README.md"
    listing = index.figure_index(paths.FIGURES)
    if not page.exists() or page.read_text("utf-8") != listing:
        paths.write(page, listing)


def demo() -> int:
    """Run the notebooks on the simulated examples."""
    return runner.demonstrate(list(PAPERS), paths.BUILD / "demo")


def data() -> int:
    """Fetch every public file."""
    problems = sources.missing(sources.registry())
    print("\n".join(problems) or f"The public files are in {paths.shown(paths.RAW)}, verified.")
    return int(bool(problems))


def refresh() -> int:
    """Replace the stored outputs, the figures and the README's verdicts, all from one run.

    If the variable ONLY names a paper, just that paper's notebook and figures are replaced.
    """
    only = os.environ.get("ONLY")
    if only and only not in PAPERS:
        raise InputError(f"There is no paper {only!r}. Choose from {', '.join(PAPERS)}.")
    if not runner.have_data(AS_PUBLISHED):
        raise DataUnavailableError(
            "Stored outputs come from the public files only. Get them first."
        )
    os.environ["WABAH_FIGURES"] = str(paths.FIGURES)  # so that no cell need be added to say so
    if only:
        _store(only)
        return 0
    runner.side_by_side(_store, list(PAPERS))
    _update_figure_index()
    readme = paths.ROOT / "README.md"
    paths.write(readme, index.with_current_verdicts(readme.read_text("utf-8"), paths.FIGURES))
    return 0


def _store(key: str) -> None:
    """Run a notebook and store it, without the times and versions that would clutter a diff."""
    notebook = runner.execute(PAPERS[key], {})
    notebook.metadata = {
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if "summary" in tags:
            cell.source = index.summary(paths.FIGURES, key)
        if "paper" in tags and cell.cell_type == "markdown":
            cell.source = f"{cell.source.replace(ABOUT_PAPER, '').strip()}\n\n{ABOUT_PAPER}"
        cell.metadata = {"tags": tags} if tags else {}
    paths.write(paths.NOTEBOOKS / PAPERS[key].notebook, nbformat.writes(notebook) + "\n")


def html() -> int:
    """Build the book from the stored notebooks and the docs."""
    return subprocess.run([sys.executable, paths.ROOT / "book" / "build.py"]).returncode


def write_examples() -> int:
    """Simulate the files in `data/examples/` again."""
    from wabah.rt import examples  # slow to import, and needed here alone

    for name, content in examples.files().items():
        paths.write(paths.EXAMPLES / name, content)
    return 0


TASKS: dict[str, Callable[[], int]] = {
    "reproduce": reproduce,
    "demo": demo,
    "data": data,
    "refresh": refresh,
    "html": html,
    "examples": write_examples,
    "binder-link": binder_link,
}

if __name__ == "__main__":
    sys.exit(guarded(TASKS[sys.argv[1]]))
