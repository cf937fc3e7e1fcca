"""Where things are, in a checkout and in an installed package, and the one way to write a file."""

import os
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the checkout's notebooks/ and data/ inside the package.
IN_CHECKOUT = not (PACKAGE / "notebooks").is_dir()
ROOT = PACKAGE.parents[1] if IN_CHECKOUT else PACKAGE

NOTEBOOKS = ROOT / "notebooks"
SOURCES = ROOT / "data" / "sources.toml"
PUBLISHED = ROOT / "data" / "published"
_SALATIGA = ROOT / "data" / "salatiga.csv"
EXAMPLES = ROOT / "data" / "examples"
RAW = ROOT / "data" / "raw" if IN_CHECKOUT else user_cache_path("wabah")
FIGURES = (ROOT if IN_CHECKOUT else Path()) / "figures"
BUILD = (ROOT if IN_CHECKOUT else Path()) / "build"


def shown(path: Path) -> str:
    """A path for a message: relative to the current folder when it lies within it."""
    path = path.resolve()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def write(path: Path, content: bytes | str) -> None:
    """Replace `path` whole or not at all, even if the process is killed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".{path.name}.part")  # the next write takes over any left behind
    try:
        part.write_bytes(content.encode() if isinstance(content, str) else content)
        os.replace(part, path)
    finally:
        part.unlink(missing_ok=True)
