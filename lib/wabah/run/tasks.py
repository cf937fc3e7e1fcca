"""What the Makefile does in a checkout."""

import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from wabah.cases import sources
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.run import compare, runner, stored
from wabah.run.binder import binder_link
from wabah.run.exit_status import FAILED, guarded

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
    lacking, fresh = runner.lacking(AS_PUBLISHED), emptied(paths.BUILD / "figures")
    demo, notebooks = paths.BUILD / "demo", paths.BUILD / "notebooks"
    status = runner.run_or_demonstrate(AS_PUBLISHED, fresh, demo, notebooks, lacking)
    for line in stored.all_edits():
        print(line)
    if status or not (ran := [key for key in PAPERS if key not in lacking]):
        return status
    if "README.md" in ours and not (paths.FIGURES / "README.md").exists():  # the gallery
        paths.write(paths.FIGURES / "README.md", ours["README.md"])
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
    return 0


def emptied(folder: Path) -> Path:
    """`folder`, with nothing left in it from an earlier run."""
    shutil.rmtree(folder, ignore_errors=True)
    return folder


def _show_how_to_compare(ours: compare.Files, fresh: Path) -> None:
    folder = emptied(paths.BUILD / "ours")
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
    """Store new results as ours: in the notebooks, in `figures/` and on the front pages."""
    return subprocess.run([sys.executable, paths.ROOT / "book" / "refresh.py"]).returncode


def restore() -> int:
    """Put our notebooks back, and keep a copy of each that was changed."""
    for paper in PAPERS.values():
        print(stored.restore(paper))
    print("If one is open in JupyterLab, choose File > Reload Notebook from Disk.")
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
    "html": html,
    "examples": write_examples,
    "binder-link": binder_link,
}

if __name__ == "__main__":
    sys.exit(guarded(TASKS[sys.argv[1]]))
