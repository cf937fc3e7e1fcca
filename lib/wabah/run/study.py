"""One run of one notebook: its checked parameters and data, and the files that it writes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from wabah import audit
from wabah.audit import pages
from wabah.audit.claims import Claims, ours_as_printed, tallies
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.run import inputs, parameters
from wabah.run.inputs import output_folder, playground
from wabah.run.lab import WIDGET
from wabah.run.sliders import WIDTH, Slider, can_slide, controls, someone_is_there
from wabah.show import figures, printed, text
from wabah.show.folder import Folder, contents, place_in_paper

# `make refresh` puts this in each text that is tagged `paper`. A kernel can't remove a cell from an
# open notebook, so a run on other data has JupyterLab hide those that hold it.
ABOUT_PAPER = '<span class="about-paper"></span>'
HIDE_PAPER = (
    "<style class='other-data'>"
    ".jp-Notebook:has(.other-data) .jp-MarkdownCell:has(.about-paper) {display: none}</style>"
)


class Study:
    """Made from a notebook's `globals()`, just after its parameters cell.

    `own` says that the data are not the paper's. `published` says that data and settings both are,
    which is when the paper's claims apply.
    """

    def __init__(self, key: str, namespace: dict[str, Any]) -> None:
        self.paper, self._namespace = PAPERS[key], namespace
        names = [*parameters.names_set(namespace.get("In", [])), *self.paper.parameters]
        values = parameters.check(self.paper, {n: namespace[n] for n in names if n in namespace})
        namespace.update(values)  # text from a command line is now a number, a date or a switch
        self.inputs = data = inputs.load(self.paper, values)
        self.name, self.cases, self.own = data.name, data.cases, data.own
        self.seed, self._values = values["seed"], values
        self.claims = Claims(key)
        self.colours: dict[str, str] = {}  # of the labels that keep one colour in every figure
        self.folder = Folder(output_folder(values, data.published) / key)
        self._simulated = "Simulated data. " if data.simulated else ""
        if not data.published:
            self._introduce()
        for note in data.notes:
            text.note(note)

    def _introduce(self) -> None:
        """Say how this run differs from the paper's, and where it writes."""
        folder = paths.shown(self.folder.path)
        differs = "data" if self.own else "settings"
        text.say(
            f"{self._simulated}This run is for {self.name}, {text.period(self.cases)}, and its "
            f"{differs} are not the paper's. It writes to {folder}."
        )
        if not self.own:
            text.say("The outputs are about this run. The fixed text is still about the paper's.")
            return
        words = "What this notebook says of the paper's results is left out."
        display({"text/html": f"{HIDE_PAPER}<p>{words}</p>", "text/plain": words}, raw=True)
        if contents(self.folder.path):
            text.note(f"This run replaces the results of an earlier one in {folder}.")

    @property
    def published(self) -> bool:
        """Whether the data and settings are the paper's, both at the set-up and still now."""
        return self.inputs.published and not self._changed()

    @property
    def evidence(self) -> dict[str, Any]:
        """The tables and numbers behind the findings, always for the paper's own settings."""
        return audit.evaluate(self.paper.key).evidence

    def _changed(self) -> bool:
        """Whether a parameter has been given another value since the set-up."""
        now = {name: self._namespace.get(name, value) for name, value in self._values.items()}
        try:
            return parameters.check(self.paper, now) != self._values
        except (ValueError, TypeError):
            return True

    def _write(self, name: str, title: str, content: bytes | str) -> None:
        """Save a file; but once a parameter has changed, never among the paper's results."""
        aside = playground() / self.paper.key
        if self.inputs.published and self._changed() and self.folder.path != aside:
            self.folder = Folder(aside)
        self.folder.save(name, title, content)

    def rng(self) -> np.random.Generator:
        """A fresh generator, so that running a cell again gives the same numbers."""
        return np.random.default_rng(self.seed)

    def mark(
        self, *claims: str, x: Any = None, y: Any = None, label: str = "", side: str = "right"
    ) -> list[printed.Printed]:
        """What the paper prints, for a panel's `printed`. Only the paper's own run gets a mark.

        `x` and `y` are the ids of claims, or places on the axes for the `claims` named first.
        `label` has a {} for each claim, in the order of `claims`, `y` and `x`.
        """
        if not self.published:
            return []

        def placed(where: Any) -> Any:
            return self.claims.value(where) if isinstance(where, str) else where

        ids = [*claims, *(where for where in (y, x) if isinstance(where, str))]
        rows = audit.evaluate(self.paper.key).table().loc[ids]
        words = label.format(*rows.printed) if label else ", ".join(rows.printed)
        if missed := ours_as_printed(rows[rows.verdict == "not reproduced"]):
            words += f" (ours: {', '.join(missed)})"
        kind = printed.TEST
        if (rows.verdict == "calibrated").any():
            kind = printed.CALIBRATED
        elif ((rows.kind == "weak") | (rows.verdict == "not checkable")).any():
            kind = printed.WEAK
        return [printed.Printed(words, kind, placed(x), placed(y), side)]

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
        caveat = self._simulated + caveat
        png = figures.render(_numbered(name, title), panels, columns, share, caveat, self.colours)
        self._write(f"{name}.png", title, png)
        _show_picture(png, _alt_text(title, panels, caveat))

    def sliders(
        self,
        title: str,
        draw: Callable[..., tuple[Sequence[figures.Drawable], str]],
        *,
        caveat: str = "",
        **settings: Slider,
    ) -> None:
        """A figure that is drawn again whenever one of the `settings` is moved.

        `draw` takes their values by name, and returns the panels and a sentence that reads them.
        The first picture is saved as `sliders.png`, and a move writes nothing.
        """
        caveat = self._simulated + caveat

        def painted(panels: Sequence[figures.Drawable]) -> bytes:
            return figures.render(title, panels, len(panels), "", caveat, self.colours)

        def redraw(**values: Any) -> tuple[bytes, str]:
            panels, sentence = draw(**values)
            return painted(panels), sentence

        panels, sentence = draw(**{name: slider.value for name, slider in settings.items()})
        png = painted(panels)
        self._write("sliders.png", title, png)
        live = someone_is_there()
        widget = controls(settings, redraw, png, sentence) if live and can_slide() else None
        # The words are the same with a widget and without, so that a saved run is the stored one.
        _show_picture(png, _alt_text(title, panels, caveat), widget)
        text.say(f"Before you move a slider: {sentence} The sliders appear when you run the cell.")
        if live and not widget:
            text.note("The sliders need one more package: pip install ipywidgets")

    def save(self, name: str, title: str, frame: pd.DataFrame) -> None:
        """Save `frame` as `name`.csv."""
        self._write(f"{name}.csv", self._simulated + title, text.csv(frame))

    def table(self, name: str, title: str, frame: pd.DataFrame) -> None:
        """Show `frame` and save it as `name`.csv."""
        self.save(name, title, frame)
        text.show_table(frame, self._simulated + _numbered(name, title))

    def verdicts(self) -> None:
        """Show the findings and save them with every claim, or say why there are none."""
        if not self.published:
            text.say(
                "The paper's claims do not apply to other data or settings, so none is judged."
            )
            return
        claims = audit.evaluate(self.paper.key)
        table, findings = claims.table(), claims.findings()
        self.save("findings", "What we found, with the evidence", findings)
        self.save("claims", "The paper's claims, and our verdict on each", table)
        page = pages.page(claims, self.paper.title, self.paper.citation)
        self._write("claims.md", "The findings and all claims, as a page", page)
        plain = "\n\n".join(
            findings.topic + ". " + findings.evidence + " " + findings.changes_conclusion
        )
        display({"text/markdown": pages.findings(claims), "text/plain": plain}, raw=True)
        text.say(f"We checked {tallies(table)}.")

    def finish(self) -> None:
        """List the files of this run. If it ran whole, remove those left by an earlier one."""
        needed = {f"{name}.png" for name in self.paper.always}
        if self.published:
            needed.add("claims.csv")
        self.folder.close(whole=needed <= self.folder.titles.keys())
        if not self.published:
            print(f"The figures and tables are in {paths.shown(self.folder.path)}")


def _show_picture(png: bytes, alt: str, widget: Any = None) -> None:
    """Show a figure; or a `widget`, with the figure for any viewer that can't show widgets."""
    forms: dict[str, Any] = {"image/png": png, "text/plain": alt}
    metadata: dict[str, Any] = {"image/png": {"alt": alt, "width": WIDTH}}
    if widget:
        forms[WIDGET] = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
        metadata["wabah-sliders"] = True
    display(forms, metadata=metadata, raw=True)


def _alt_text(title: str, panels: Sequence[figures.Drawable], caveat: str) -> str:
    """A figure in words, for a reader who can't see it."""
    words = f"{title}. "
    names = dict.fromkeys(panel.title for panel in panels if panel.title)
    if names:
        words += f"Panels: {'; '.join(names)}. "
    if marks := [mark.label for panel in panels for mark in getattr(panel, "printed", ())]:
        words += f"Marked as printed: {'; '.join(marks)}. "
    return " ".join((words + caveat).split())


def _numbered(name: str, title: str) -> str:
    """The title of "fig3" or "table1", with its number in the paper."""
    place = place_in_paper(name)
    return f"{place}. {title}" if place else title
