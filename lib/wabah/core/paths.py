"""Where things are, in a checkout and in an installed package, and the one way to write a file."""

import filecmp
import glob
import os
import time
import uuid
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from wabah.core.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the checkout's notebooks/ and data/ inside the package.
IN_CHECKOUT = not (PACKAGE / "notebooks").is_dir()
ROOT = PACKAGE.parents[1] if IN_CHECKOUT else PACKAGE

NOTEBOOKS = ROOT / "notebooks"
SOURCES = ROOT / "data" / "sources.toml"
DISEASES = ROOT / "data" / "diseases.toml"
PUBLISHED = ROOT / "data" / "published"
SALATIGA = ROOT / "data" / "salatiga.csv"
EXAMPLES = ROOT / "data" / "examples"
RAW = ROOT / "data" / "raw" if IN_CHECKOUT else user_cache_path("wabah")
FIGURES = (ROOT if IN_CHECKOUT else Path()) / "figures"
BUILD = (ROOT if IN_CHECKOUT else Path()) / "build"
ABANDONED = 3600  # seconds, after which a half-written file has no writer


def shown(path: Path) -> str:
    """A path for a message: relative to the current folder when it lies within it."""
    path = path.resolve()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def write(path: Path, content: bytes | str) -> None:
    """Replace `path` whole or not at all, even if the process is killed or another writes too."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".{path.name}.{uuid.uuid4().hex[:12]}.part")
    try:
        part.write_bytes(content.encode() if isinstance(content, str) else content)
        os.replace(part, path)
    finally:
        part.unlink(missing_ok=True)
    _remove_abandoned_parts(path)


def _remove_abandoned_parts(path: Path) -> None:
    """Clear away what a killed process left of `path`. A recent part may be another writer's."""
    for part in path.parent.glob(f".{glob.escape(path.name)}.*part"):
        with suppress(OSError):
            if time.time() - part.stat().st_mtime > ABANDONED:
                part.unlink()


def check_output(folder: Path, canonical: bool) -> None:
    """Refuse a folder that can't be written to; and `figures/`, but for the papers' own run."""
    if IN_CHECKOUT and not canonical and folder.resolve().is_relative_to(FIGURES):
        raise InputError("figures/ holds the papers' own results. Choose another output folder.")
    existing = next(path for path in (folder.resolve(), *folder.resolve().parents) if path.exists())
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise InputError(f"{existing} is not a folder that you can write to. Choose another.")


def is_example(file: Path) -> bool:
    """An untouched example, wherever it was copied to. Filled in as a template, it is not one."""
    return any(filecmp.cmp(file, example, shallow=False) for example in EXAMPLES.glob("*.csv"))
