"""The errors that a user can mend, and the hint for a misspelt name."""

from collections.abc import Iterable
from difflib import get_close_matches

OUT_OF_MEMORY = (
    "This computer ran out of memory. Close other programs, or save only the rows and columns "
    "that you need."
)


class InputError(ValueError):
    """Bad input. The message is one line that names the cause and the fix."""

    def _render_traceback_(self) -> list[str]:
        """Have Jupyter show the message alone."""
        return [f"{type(self).__name__}: {self}"]


class DataUnavailableError(InputError):
    """A public file is missing or damaged."""


class NotebookError(RuntimeError):
    """A notebook stopped before its end. The message says where."""


def nearest(name: str, names: Iterable[str]) -> str:
    """Quote the few `names` that look most like `name`, those that contain it first."""
    folded = {other.casefold(): other for other in names}
    inside = [other for other in folded if name.casefold() in other]
    alike = get_close_matches(name.casefold(), folded, n=3, cutoff=0)
    ranked = list(dict.fromkeys(inside + alike))
    return ", ".join(repr(folded[other]) for other in ranked[:3])
