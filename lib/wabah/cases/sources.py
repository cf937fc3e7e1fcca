"""The pinned public files: from `data/raw/`, else the mirror, else the network; always verified."""

import hashlib
import os
import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.pool import ThreadPool
from pathlib import Path

from wabah.core import paths
from wabah.core.errors import DataUnavailableError
from wabah.core.notes import tell

SILENCE = 8  # seconds without an answer, after which a server counts as out of reach
ON_GITHUB = re.compile(r"https://raw\.githubusercontent\.com/([^/]+/[^/]+)/(\w{40})/(.+)")
JSDELIVR = "https://cdn.jsdelivr.net/gh/{}@{}/{}"  # repository, commit and path
SOFTWARE_HERITAGE = "https://archive.softwareheritage.org/api/1/content/sha256:{}/raw/"


@dataclass(frozen=True)
class Source:
    """One entry of `data/sources.toml`."""

    name: str
    url: str
    sha256: str
    publisher: str
    licence: str

    @property
    def addresses(self) -> list[str]:
        """Where to ask for these bytes, in order."""
        on_github = ON_GITHUB.fullmatch(self.url)
        copies = [JSDELIVR.format(*on_github.groups())] if on_github else []
        return [self.url, *copies, SOFTWARE_HERITAGE.format(self.sha256)]

    def matches(self, path: Path) -> bool:
        """Whether `path` holds exactly the pinned bytes."""
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


def registry() -> dict[str, Source]:
    """Every pinned file, by name."""
    entries = tomllib.loads(paths.SOURCES.read_text(encoding="utf-8"))
    return {name: Source(name, **entry) for name, entry in entries.items()}


def fetch(name: str) -> Path:
    """The path of a verified copy of the public file `name`."""
    source, cached = registry()[name], paths.RAW / name
    places = [cached]
    if mirror := os.environ.get("WABAH_MIRROR"):
        places.append(Path(mirror) / name)

    damaged = []
    for path in places:
        if source.matches(path):
            break
        if path.exists():
            damaged.append(f"{paths.shown(path)} is damaged or cut off (wrong SHA-256)")
    else:
        _cache(cached, _download(source, damaged))
        path = cached

    if path != cached:
        with suppress(OSError):  # the mirror's copy will do
            paths.write(cached, path.read_bytes())
            path = cached
    for problem in damaged:
        tell(f"{problem}, so a verified copy was used instead.")
    return path


def _download(source: Source, problems: list[str]) -> bytes:
    """The verified bytes of `source`. A failure names the `problems` that came before it too."""
    from wabah.cases.download import DownloadError, download  # most runs download nothing

    try:
        if os.environ.get("WABAH_OFFLINE", "") not in ("", "0"):
            raise DownloadError("WABAH_OFFLINE forbids the network")
        return download(source.addresses, source.sha256, SILENCE)
    except DownloadError as error:
        raise DataUnavailableError(
            f"Can't get {source.name}: {'; '.join([*problems, error.cause])}. Save {source.url} as "
            f"{paths.shown(paths.RAW / source.name)}, or in the folder WABAH_MIRROR."
        ) from None


def _cache(path: Path, content: bytes) -> None:
    try:
        paths.write(path, content)
    except OSError as error:
        raise DataUnavailableError(
            f"{path.name} was downloaded, but can't be kept in {paths.shown(path.parent)}: "
            f"{error.strerror}. Make that folder writable, or save the file in another folder and "
            "name it in WABAH_MIRROR."
        ) from None


def missing(names: Iterable[str]) -> list[str]:
    """Fetch the files side by side, and return a line for each that could not be had."""
    return list(missing_by_name(names).values())


def missing_by_name(names: Iterable[str]) -> dict[str, str]:
    """`missing`, by name."""

    def problem_with(name: str) -> str:
        try:
            fetch(name)
        except (DataUnavailableError, OSError) as error:
            return str(error)
        return ""

    wanted = list(dict.fromkeys(names))
    with ThreadPool(max(len(wanted), 1)) as pool:
        problems = pool.map(problem_with, wanted, chunksize=1)
    return {name: problem for name, problem in zip(wanted, problems, strict=True) if problem}
