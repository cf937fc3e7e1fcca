"""One run of one notebook: its checked parameters and data, and the files that it writes."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from wabah.audit.claims import Claims
from wabah.core import paths
from wabah.core.errors import InputError
from wabah.report import figures, text
from wabah.report.folder import Folder
from wabah.run import inputs, parameters
from wabah.run.papers import PAPERS, SHARED


class Study:
    """Made from a notebook's `globals()`, just after its parameters cell.

    `own` says that the data are not the paper's. `published` says that data and settings both are,
    which is when the paper's claims apply.
    """

    def __init__(self, key: str, namespace: dict[str, Any]) -> None:
        self.paper = PAPERS[key]
        names = [*_names_set(namespace.get("In", [])), *self.paper.parameters]
        values = parameters.check(self.paper, {n: namespace[n] for n in names if n in namespace})
        namespace.update(values)  # text from a command line is now a number, a date or a switch
        self.inputs = data = inputs.load(self.paper, values)
        self.name, self.cases, self.own, self.published = (
            data.name,
            data.cases,
            data.own,
            data.published,
        )
        self.seed = values["seed"]
        self.claims = Claims(key)
        self.folder = Folder(output_folder(values, data.published) / key)
        self._simulated = "Simulated data. " * data.simulated
        if not self.published:
            differs = "data" if self.own else "settings"
            text.say(
                f"{self._simulated}This run is for {self.name}, {text.period(self.cases)}, and its "
                f"{differs} are not the paper's. The computed sentences, figures and tables are "
                "about this run. Any fixed text that names the paper is about the paper."
            )
        for note in data.notes:
            text.note(note)

    def rng(self) -> np.random.Generator:
        """A fresh generator, so that running a cell again gives the same numbers."""
        return np.random.default_rng(self.seed)

    def figure(
        self,
        name: str,
        title: str,
        *panels: figures.Drawable,
        columns: int = 1,
        share: str = "",
        caveat: str = "",
    ) -> None:
        """Draw `panels` under `title`, show the figure and save it as `name`.png.

        `share` names an axis, "x" or "y", that the panels have in common. `caveat` is for whatever
        a reader of the figure alone must know: a substitution, a calibration, a simulation.
        """
        png = figures.render(title, panels, columns, share, self._simulated + caveat)
        self.folder.save(f"{name}.png", title, png)
        parts = "; ".join(dict.fromkeys(panel.title for panel in panels if panel.title))
        alt = f"{title}. {f'Panels: {parts}. ' * bool(parts)}{self._simulated}{caveat}".strip()
        display(
            {"image/png": png, "text/plain": alt},
            metadata={"image/png": {"alt": alt, "width": 800}},
            raw=True,
        )

    def save(self, name: str, title: str, frame: pd.DataFrame) -> None:
        """Save `frame` as `name`.csv."""
        self.folder.save(f"{name}.csv", self._simulated + title, text.csv(frame))

    def table(self, name: str, title: str, frame: pd.DataFrame) -> None:
        """Show `frame` and save it as `name`.csv."""
        self.save(name, title, frame)
        text.show_table(frame, self._simulated + title)

    def verdicts(self) -> None:
        """Show and save the claims table, or say why there is none."""
        if not self.published:
            text.say(
                "The paper's claims do not apply to other data or settings, so none is judged."
            )
            return
        self.save("claims", "The paper's claims, and our verdict on each", self.claims.table())
        self.claims.show()

    def finish(self) -> None:
        """List the files of this run, and remove those left by an earlier one."""
        self.folder.close()
        if not self.published:
            print(f"The figures and tables are in {paths.shown(self.folder.path)}")


def output_folder(values: dict[str, Any], published: bool) -> Path:
    """Where a run writes. Only the paper's own run may write to the committed figures."""
    canonical = published and values["seed"] == SHARED["seed"][0]
    if values["output_dir"] is None:
        return (
            Path(os.environ.get("WABAH_FIGURES", paths.FIGURES))
            if canonical
            else paths.BUILD / "own"
        )
    folder = Path(values["output_dir"]).expanduser()
    if paths.IN_CHECKOUT and not canonical and folder.resolve().is_relative_to(paths.FIGURES):
        raise InputError("figures/ holds the papers' own results. Choose another output folder.")
    existing = next(path for path in (folder.resolve(), *folder.resolve().parents) if path.exists())
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise InputError(f"{existing} is not a folder that you can write to. Choose another.")
    return folder


def _names_set(history: list[str]) -> list[str]:
    """The names set since the parameters cell last ran, in it and in papermill's cell after it.

    papermill only warns about a name that the notebook does not have; this is how we catch it.
    """
    names: list[str] = []
    for cell in history:
        found = parameters.assigned(cell)
        if cell.startswith("# Parameters"):
            names += found
        elif len(SHARED.keys() & found) > len(SHARED) / 2:
            names = found
    return names
