"""What the Makefile does in a checkout."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from wabah._released import old_names
from wabah.cases import sources
from wabah.core import paths
from wabah.core.errors import DataUnavailableError, InputError
from wabah.papers import PAPERS
from wabah.run import compare, gallery, index, runner, stored
from wabah.run.binder import binder_link
from wabah.run.exit_status import FAILED, guarded
from wabah.run.study import ABOUT_PAPER
from wabah.show.folder import Folder, contents

__getattr__ = old_names(__name__)

AS_PUBLISHED: dict[str, dict[str, str]] = {key: {} for key in PAPERS}


def reproduce() -> int:
    """Run the notebooks, and fail unless their results are ours.

    They write to an empty folder, and only a file that came back goes on to `figures/`. So no old
    file can pass for a new one, and no wrong one can replace ours. A paper without its public
    files is demonstrated instead.
    """
    ours, than = compare.committed(), "the committed ones"
    if not ours:
        ours, than = compare.files_in(paths.FIGURES, PAPERS), "the ones in figures/"
    lacking, fresh = runner.lacking(AS_PUBLISHED), _emptied(paths.BUILD / "figures")
    demo, notebooks = paths.BUILD / "demo", paths.BUILD / "notebooks"
    status = runner.run_or_demonstrate(AS_PUBLISHED, fresh, demo, notebooks, lacking)
    for line in stored.all_edits():
        print(line)
    if status or not (ran := [key for key in PAPERS if key not in lacking]):
        return status
    ours = {name: content for name, content in ours.items() if name.split("/")[0] in ran}
    new = compare.files_in(fresh, ran)
    found = compare.differences(ours, new)
    for name, content in new.items():
        lost = found.get(name) == compare.BY_PIXELS and not (paths.FIGURES / name).exists()
        if lost or name not in found:
            paths.write(paths.FIGURES / name, content)
    print(compare.verdict(ours, new, than))
    if lacking:
        print(f"That leaves out {', '.join(lacking)}, for want of data.")
    if not compare.came_back(found):
        _show_how_to_compare(ours, fresh)
        return FAILED
    if not lacking:
        gallery.write()
    return 0


def _emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    return folder


def _show_how_to_compare(ours: compare.Files, fresh: Path) -> None:
    folder = _emptied(paths.BUILD / "ours")
    for name, content in ours.items():
        paths.write(folder / name, content)
    old, new = paths.shown(folder), paths.shown(fresh)
    print(
        f"Ours are in {old}, and this run's in {new}. Open a picture from each, or for the tables:"
    )
    print(f"diff -r {old} {new}" if ours else "figures/ is empty. Download the project again.")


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
    keys = [only] if only else list(PAPERS)
    stored.refuse_changed_parameters([PAPERS[key] for key in keys], "so its run would not be ours")
    if not runner.have_data({key: {} for key in keys}):
        raise DataUnavailableError(
            "Stored outputs come from the public files only. Get them first."
        )
    fresh = _emptied(paths.BUILD / "figures")
    os.environ["WABAH_FIGURES"] = str(fresh)  # so that no cell need be added to say so
    runner.side_by_side(lambda key: _store(key, fresh), keys)
    if not only:
        gallery.write()
        readme = paths.ROOT / "README.md"
        paths.write(readme, index.with_current_verdicts(readme.read_text("utf-8"), paths.FIGURES))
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
            cell.source = index.summary(paths.FIGURES, key)
        if "paper" in tags and cell.cell_type == "markdown":
            cell.source = f"{cell.source.replace(ABOUT_PAPER, '').strip()}\n\n{ABOUT_PAPER}"
        cell.metadata = {"tags": tags} if tags else {}
    stored.save(paper, notebook)


def restore() -> int:
    """Put our notebooks back, and keep a copy of each that was changed."""
    for paper in PAPERS.values():
        print(stored.restore(paper))
    print("If one is open in JupyterLab, choose File > Reload Notebook from Disk.")
    return 0


def unedited() -> int:
    """Stop `make test` in one line, where nbval would fail in nearly every cell."""
    stored.refuse_changed_parameters(list(PAPERS.values()), "and the tests need the paper's own")
    return 0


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
    "restore": restore,
    "unedited": unedited,
    "html": html,
    "examples": write_examples,
    "binder-link": binder_link,
}

if __name__ == "__main__":
    sys.exit(guarded(TASKS[sys.argv[1]]))
