"""Sliders on a figure: live in JupyterLab, and a still picture everywhere else.

def draw(p, day):
    run = simulate(model, state, 200, p, day)
    return [Panel("people", lines={"ill": run.I})], f"The peak is {run.I.max():,.0f}."

study.sliders("The wave", draw, p=Slider("efficacy", [0.6, 0.7], 0.6), day=Slider(...))
"""

from collections.abc import Callable, Iterable, Mapping
from html import escape
from importlib.util import find_spec
from typing import Any

import pandas as pd
from IPython import get_ipython

from wabah.core.errors import InputError
from wabah.show import text

WIDTH = 800  # pixels, at which a figure is shown


class Slider:
    """A `label`, the `options` that it slides through, and the `value` that it starts at.

    The options are numbers, dates or words; or a mapping from words to any values. A number or a
    date that is not among them takes its place in their order.
    """

    def __init__(self, label: str, options: Iterable[Any] | Mapping[str, Any], value: Any) -> None:
        self.label, self.value = label, value
        if isinstance(options, Mapping):
            self.options = dict(options)
        elif isinstance(value, str):
            self.options = {option: option for option in options}
        else:
            named = {_name(option): option for option in [*options, value]}
            self.options = dict(sorted(named.items(), key=lambda item: item[1]))


def _name(value: Any) -> str:
    return text.day(value, year=True) if isinstance(value, pd.Timestamp) else f"{value:,g}"


def someone_is_there() -> bool:
    """Whether a person runs this cell. papermill and nbval tell the kernel that nobody can type."""
    kernel = getattr(get_ipython(), "kernel", None)
    if kernel is None:
        return False
    return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


def can_slide() -> bool:
    """Whether the package that draws sliders is installed. `wabah run` has no need of it."""
    return find_spec("ipywidgets") is not None


def controls(
    sliders: Mapping[str, Slider],
    redraw: Callable[..., tuple[bytes, str]],
    png: bytes,
    sentence: str,
) -> Any:
    """The sliders, above a picture and a sentence that `redraw` replaces at every move."""
    import ipywidgets as widgets

    picture = widgets.Image(value=png, format="png", layout={"width": f"min(100%, {WIDTH}px)"})
    caption = widgets.HTML(escape(sentence), style={"font_size": "1.1em"})
    handles = {
        name: widgets.SelectionSlider(
            description=slider.label,
            options=list(slider.options.items()),
            value=slider.value,
            continuous_update=False,  # redraw on letting go, so that moves never queue up
            style={"description_width": "16em"},
            layout={"width": f"min(98%, {WIDTH}px)"},
        )
        for name, slider in sliders.items()
    }

    def moved(_: object) -> None:
        try:
            picture.value, words = redraw(**{name: it.value for name, it in handles.items()})
            picture.layout.visibility = "visible"
        except InputError as error:
            picture.layout.visibility = "hidden"  # it would still show the last setting
            words = str(error)
        caption.value = escape(words)

    for handle in handles.values():
        handle.observe(moved, "value")
    return widgets.VBox([*handles.values(), picture, caption])
