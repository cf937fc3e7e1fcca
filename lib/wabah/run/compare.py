"""Whether the results of a run are the committed ones."""

import io
import subprocess
import tarfile
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import maximum_filter, minimum_filter

from wabah.core import paths
from wabah.core.notes import counted
from wabah.show.folder import contents, place_in_paper

Files = Mapping[str, bytes]  # by their path within figures/

SHADES = 24  # of 255; a pale band differs from the white beside it by over 30
BY_PIXELS = "only by pixels, as on another processor"
IN_CONTENT, NOT_WRITTEN, NEW = "in what they show", "by not being written", "by being new"


def files_in(results: Path, keys: Iterable[str]) -> Files:
    """The files that these papers' last runs have listed, with the lists."""
    names = [f"{key}/{name}" for key in keys for name in [*contents(results / key), "contents.csv"]]
    return {name: (results / name).read_bytes() for name in names if (results / name).is_file()}


def committed() -> Files | None:
    """The papers' files in the last commit; None where git can't give them."""
    try:
        command = ["git", "archive", "HEAD", paths.FIGURES.name]
        archive = subprocess.run(command, cwd=paths.FIGURES.parent, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        files = {entry.name.partition("/")[2]: tar.extractfile(entry) for entry in tar}
        return {name: file.read() for name, file in files.items() if file}


def differences(old: Files, new: Files) -> dict[str, str]:
    """How each file differs, of those that do. A table must agree in every digit."""
    found = {name: NOT_WRITTEN for name in old if name not in new}
    for name, content in new.items():
        if name not in old:
            found[name] = NEW
        elif content != old[name]:
            alike = name.endswith(".png") and look_alike(old[name], content)
            found[name] = BY_PIXELS if alike else IN_CONTENT
    return dict(sorted(found.items()))


def came_back(found: Mapping[str, str]) -> bool:
    """Whether none of the `differences` matters."""
    return set(found.values()) <= {BY_PIXELS}


def look_alike(old: bytes, new: bytes) -> bool:
    """Whether each picture's every pixel has a colour that the other has there, or next to it.

    Another processor shades an edge a little differently, or rounds a dot to the next pixel.
    """
    try:
        one, other = (
            np.array(Image.open(io.BytesIO(png)).convert("RGB"), int) for png in (old, new)
        )
    except OSError:  # it is no picture
        return False
    return one.shape == other.shape and _found_nearby(one, other) and _found_nearby(other, one)


def _found_nearby(one: np.ndarray, other: np.ndarray) -> bool:
    around = 3, 3, 1  # rows, columns and colours
    darkest, lightest = minimum_filter(other, around), maximum_filter(other, around)
    return bool(((one >= darkest - SHADES) & (one <= lightest + SHADES)).all())


def verdict(old: Files, new: Files, than: str) -> str:
    """Whether the results came back. `than` says what the `old` files are."""
    places = [place_in_paper(Path(name).stem) or "" for name in new]
    figures, tables = (sum(p.startswith(kind) for p in places) for kind in ("Figure", "Table"))
    papers = f"{counted(figures, 'figure')} and {counted(tables, 'table')}"
    others = f"{len(new) - figures - tables} further files"
    found = differences(old, new)
    if not found:
        return f"All {papers} match {than}, and so do the {others}."
    lines = [f"Of the {papers} and the {others}, these differ from {than}:"]
    for how in dict.fromkeys(found.values()):
        lines.append(f"- {how}: {', '.join(name for name in found if found[name] == how)}")
    lines.append(
        "So the results came back." if came_back(found) else "So not all of them came back."
    )
    return "\n".join(lines)
