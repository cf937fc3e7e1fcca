"""Where a notebook's results go."""

import os
from pathlib import Path
from typing import Any

from wabah.core import paths
from wabah.papers import SHARED


def playground() -> Path:
    """The folder for results that were given no other."""
    return paths.BUILD / "own"


def output_folder(values: dict[str, Any], published: bool) -> Path:
    """Where a run writes: `build/own/`, unless a folder is named.

    Only the paper's own run may name the committed figures, by `output_dir` or by WABAH_FIGURES.
    """
    default_seed, _ = SHARED["seed"]
    canonical = published and values["seed"] == default_seed
    if values["output_dir"] is not None:
        folder = Path(values["output_dir"]).expanduser()
        paths.check_output(folder, canonical)
        return folder
    if canonical and os.environ.get("WABAH_FIGURES"):
        return Path(os.environ["WABAH_FIGURES"])
    return playground()
