"""Each notebook's exercises, done in order in one kernel, give their folded answers.

A question sets `name = value`, or names places of the sliders in a comment. What its answer has in
bold must be among the outputs, letter for letter.
"""

import re
from ast import literal_eval

import pytest
from IPython.utils.capture import capture_output
from shells import new_shell

from wabah.core import paths
from wabah.papers import PAPERS
from wabah.run import runner
from wabah.run.study import Study
from wabah.show import figures

pytestmark = pytest.mark.usefixtures("few_futures")

EXERCISE = re.compile(
    r"(?P<question>.+)<details><summary>Answer</summary>(?P<answer>.+)</details>(?P<after>.*)", re.S
)


def settings(text):
    return {name: literal_eval(value) for name, value in re.findall(r"`(\w+) = (.+?)`", text)}


class OpenNotebook:
    """A notebook that is open in JupyterLab. Its figures are built, and not painted."""

    def __init__(self, cells, shell, monkeypatch):
        self.cells, self.shell, self.sliders = cells, shell, None
        show = Study.sliders

        def keep(study, title, draw, caveat="", **sliders):
            self.sliders = draw, sliders
            show(study, title, draw, caveat=caveat, **sliders)

        monkeypatch.setattr(Study, "sliders", keep)
        monkeypatch.setattr(figures, "render", lambda *_: b"")

    def run(self, changed, to_the_end=True):
        with capture_output() as captured:
            for cell in (cell for cell in self.cells if cell.cell_type == "code"):
                self.shell.run_cell(cell.source).raise_error()
                if "parameters" in cell.metadata.get("tags", []):
                    self.shell.push(changed)
                if self.sliders and not to_the_end:
                    break
        return " ".join(output.data["text/plain"] for output in captured.outputs)

    def slide(self, places):
        draw, sliders = self.sliders
        values = {name: slider.value for name, slider in sliders.items()}
        for name, place in (pair.split(" = ") for pair in places.split("; ")):
            values[name] = sliders[name].options[place]
        return draw(**values)[1]


@pytest.fixture
def shell():
    with new_shell() as shell:
        yield shell


@pytest.mark.parametrize(
    "key", [pytest.param(key, marks=pytest.mark.public(*p.sources)) for key, p in PAPERS.items()]
)
def test_the_exercises_give_their_answers(key, shell, tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "BUILD", tmp_path)
    monkeypatch.delenv("WABAH_FIGURES")
    cells = runner.read_notebook(PAPERS[key]).cells
    stored = " ".join(o.data["text/plain"] for cell in cells for o in cell.get("outputs", []))
    exercises = [cell.source for cell in cells if "exercise" in cell.metadata.get("tags", [])]
    assert exercises
    opened = OpenNotebook(cells, shell, monkeypatch)
    for exercise in exercises:
        question, answer, after = EXERCISE.fullmatch(exercise).groups()
        if changed := settings(question):
            defaults = {name: PAPERS[key].parameters[name][0] for name in changed}
            assert settings(after) == defaults, f"It does not say what to undo: {question}"
            shown = opened.run(changed)
            opened.sliders = None
        else:
            if not opened.sliders:
                opened.run({}, to_the_end=False)
            shown = " ".join(map(opened.slide, re.findall("<!-- sliders: (.+?) -->", exercise)))
        facts = re.findall(r"\*\*(.+?)\*\*", answer)
        assert any(fact not in stored for fact in facts), f"Nothing in it is new: {answer}"
        for fact in facts:
            assert re.search(rf"(?<![\d.,]){re.escape(fact)}(?![.,]?\d)", shown), (fact, shown)
