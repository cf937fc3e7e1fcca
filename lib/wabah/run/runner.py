"""Run notebooks with papermill: check first, then work, and fall back on the demonstration."""

import os
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from tqdm import tqdm

from wabah.audit import claims
from wabah.cases import sources
from wabah.core import paths
from wabah.core.errors import OUT_OF_MEMORY, DataUnavailableError, InputError, NotebookError
from wabah.papers import PAPERS, Paper
from wabah.run import inputs, parameters
from wabah.run.exit_status import BAD_INPUT, FAILED
from wabah.run.stored import changed_parameters, read_notebook, tagged

KERNEL_ARGUMENTS = [
    "--log-level=CRITICAL",
    # By default Python spends a tenth of a run in looking for garbage, of which there is little.
    "--IPKernelApp.exec_lines=import gc; gc.set_threshold(200_000); del gc",
]


class OwnKernel(AsyncKernelManager):
    """A kernel in this very environment, whatever other kernels the user has registered."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        """Start it quietly: what goes wrong in a cell comes back in the notebook."""
        options["extra_arguments"] = [*options.get("extra_arguments", []), *KERNEL_ARGUMENTS]
        # The matrices are small and two kernels run at once, so BLAS threads would only spin.
        defaults = {"OPENBLAS_NUM_THREADS": "1", "PYDEVD_DISABLE_FILE_VALIDATION": "1"}
        options["env"] = {**defaults, **options.get("env", os.environ)}
        await super().start_kernel(**options)


def strict() -> bool:
    """Whether missing public files are a failure, rather than a reason to demonstrate or skip."""
    return os.environ.get("STRICT", "") not in ("", "0")


def _report(paper: Paper, news: str) -> None:
    tqdm.write(f"{paper.key}: {news}\n", end="")  # above the progress bars
    sys.stdout.flush()


def execute(
    paper: Paper, given: Mapping[str, Any], published: bool = True, keep: Path | None = None
) -> nbformat.NotebookNode:
    """Run one notebook, with the paper's settings but for those `given`.

    Unless the run is the paper's own, cells tagged `paper` are dropped. If it fails, it is written
    to the folder `keep`, as far as it got.
    """
    notebook, began = read_notebook(paper), time.monotonic()
    if changed := changed_parameters(paper, notebook):
        _report(paper, f"note: the notebook was saved with {', '.join(changed)}. That is ignored.")
        for cell in tagged(notebook, "parameters"):
            cell.source = "\n".join(
                f"{name} = {it!r}" for name, (it, _) in paper.parameters.items()
            )
    if not published:
        notebook.cells = [c for c in notebook.cells if "paper" not in c.metadata.get("tags", [])]
    _report(paper, f"running {paper.notebook}")
    running = {"notebook": notebook}  # papermill works on a copy, and tells us of it and each cell
    try:
        notebook = papermill.execute_notebook(
            notebook,
            None,
            dict(given),
            kernel_name="python3",
            kernel_manager_class=OwnKernel,
            shutdown_kernel="immediate",  # its files are written, and tidying up takes seconds
            progress_bar={"desc": paper.key, "leave": False} if sys.stderr.isatty() else False,
            on_notebook_start=running.update,
            on_cell_start=running.update,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("InputError", "DataUnavailableError") and not published:
            raise InputError(error.evalue) from None
        if error.ename == "MemoryError":
            raise InputError(OUT_OF_MEMORY) from None
        raise _failure(paper, running, f"{error.ename}: {error.evalue}", keep) from None
    except DeadKernelError:
        cause = "its kernel was killed, which most often means that memory ran out"
        raise _failure(paper, running, cause, keep) from None
    for note in _notes(notebook):
        _report(paper, f"note: {note}")
    _report(paper, f"done in {time.monotonic() - began:.0f} s")
    return notebook


def _failure(paper: Paper, running: dict[str, Any], cause: str, keep: Path | None) -> NotebookError:
    """Keep the notebook that was `running`, and say where it stopped."""
    copy = (keep or paths.BUILD / "notebooks") / paper.notebook
    paths.write(copy, nbformat.writes(running["notebook"]))
    place = "before its first cell"
    if cell := running.get("cell"):
        place = f"in the cell that begins {cell.source.strip().partition(chr(10))[0]!r}"
    stopped = f"{paper.notebook} stopped {place}: {cause.rstrip('.')}"
    return NotebookError(f"{stopped}. The run up to there is in {paths.shown(copy)}")


def _notes(notebook: nbformat.NotebookNode) -> list[str]:
    """The cautions that `text.note` has shown in an executed notebook."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    ours = [output.get("metadata", {}).get("wabah", {}) for output in outputs]
    return [metadata["note"] for metadata in ours if "note" in metadata]


def side_by_side(work: Callable[[str], None], keys: Sequence[str]) -> None:
    """Do `work` for each paper, two at a time. The threads only wait for their kernels."""
    with ThreadPool(min(2, os.cpu_count() or 1)) as pool:
        pool.map(work, sorted(keys, key=lambda key: not PAPERS[key].slow), chunksize=1)


def run(jobs: Mapping[str, Mapping[str, Any]], out: Path, notebooks: Path | None = None) -> int:
    """Run each paper with its parameters into `out`/<paper>/, and return an exit status.

    Everything is checked before the first kernel starts. A paper that can't use the data says why,
    and the others still run. An executed notebook goes to `notebooks`, or beside its figures.
    """
    jobs = {key: {**given, "output_dir": str(out)} for key, given in jobs.items()}
    published: dict[str, bool] = {}  # for each paper that can run, whether the run is its own
    refusals: dict[str, Exception] = {}
    for key, given in jobs.items():
        values = parameters.check(PAPERS[key], given)
        try:
            published[key] = inputs.load(PAPERS[key], values).published
        except InputError as error:
            refusals[key] = error
        else:
            inputs.output_folder(values, published[key])  # refuses a folder that can't be used

    def work(key: str) -> None:
        folder = notebooks or out / key
        try:
            executed = execute(PAPERS[key], jobs[key], published[key], folder)
        except (InputError, NotebookError) as error:
            refusals[key] = error
        else:
            paths.write(folder / PAPERS[key].notebook, nbformat.writes(executed))

    side_by_side(work, list(published))
    done = [key for key in published if key not in refusals]
    if done:
        print(f"Results are in {paths.shown(out)}")
    for key in done:
        if published[key] and (table := out / key / "claims.csv").exists():
            print(f"{key}: {claims.tallies(pd.read_csv(table))}", flush=True)
    for reason in dict.fromkeys(map(str, refusals.values())):
        keys = ", ".join(key for key in refusals if str(refusals[key]) == reason)
        print(f"wabah: {keys}: {reason}", file=sys.stderr)
    statuses = [BAD_INPUT if isinstance(it, InputError) else FAILED for it in refusals.values()]
    return max(statuses, default=0)


def assign(keys: Sequence[str], given: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Give each paper the parameters that it has. A name that none of them has is refused."""
    known = {name for key in keys for name in PAPERS[key].parameters}
    parameters.check_names(given, sorted(known))
    return {
        key: {name: value for name, value in given.items() if name in PAPERS[key].parameters}
        for key in keys
    }


def lacking(jobs: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Fetch the public files that `jobs` need, say which can't be had, and return their papers."""
    needs = {
        key: inputs.needed_sources(PAPERS[key], parameters.check(PAPERS[key], given))
        for key, given in jobs.items()
    }
    problems = sources.missing_by_name(name for names in needs.values() for name in names)
    for problem in problems.values():
        print(problem, flush=True)
    if problems and (strict() or any(jobs.values())):
        raise DataUnavailableError("Public files are missing. Put them where the lines above say.")
    return [key for key, names in needs.items() if problems.keys() & names]


def have_data(jobs: Mapping[str, Mapping[str, Any]]) -> bool:
    """Fetch the public files that `jobs` need, and say which can't be had.

    That is an error under STRICT=1, and when parameters were given: a demonstration ignores them.
    """
    return not lacking(jobs)


def demonstrate(keys: Sequence[str], out: Path) -> int:
    """Run the notebooks on the simulated examples."""
    status = run({key: _demo_parameters(PAPERS[key]) for key in keys}, out)
    print("This was a demonstration on simulated data, and no reproduction of the papers.")
    return status


def _demo_parameters(paper: Paper) -> dict[str, str]:
    return {
        name: str(paths.EXAMPLES / value) if name.endswith("_file") else value
        for name, value in paper.demo.items()
    }


def run_or_demonstrate(
    jobs: Mapping[str, Mapping[str, Any]],
    out: Path,
    demo: Path,
    notebooks: Path | None = None,
    without_data: list[str] | None = None,
) -> int:
    """Run the papers whose files can be had, demonstrate the rest, and say which was which.

    `without_data` is for a caller who has asked `lacking` already.
    """
    shown_only = lacking(jobs) if without_data is None else without_data
    ready = {key: given for key, given in jobs.items() if key not in shown_only}
    status = run(ready, out, notebooks) if ready else 0
    if shown_only:
        status = max(status, demonstrate(shown_only, demo))
    if ready and shown_only:
        print(
            f"Reproduced, in {paths.shown(out)}: {', '.join(ready)}. Only demonstrated, in "
            f"{paths.shown(demo)}: {', '.join(shown_only)}."
        )
    return status
