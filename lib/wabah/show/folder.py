"""A paper's folder of results, with `contents.csv` to say what is in it."""

import csv
import re
from pathlib import Path

import pandas as pd

from wabah.core import paths
from wabah.show import text


def contents(folder: Path) -> dict[str, str]:
    """The title of each file that the last finished run wrote to `folder`."""
    if not (folder / "contents.csv").is_file():
        return {}
    with (folder / "contents.csv").open(encoding="utf-8", errors="replace", newline="") as file:
        rows = list(csv.reader(file))
    if rows[:1] != [["file", "title"]]:  # someone else's file of that name
        return {}
    return {row[0]: row[-1] for row in rows[1:] if row}


def pictures(folder: Path) -> list[Path]:
    """The figures in `folder`, in the order in which its notebook drew them."""
    return [folder / name for name in contents(folder) if name.endswith(".png")]


def place_in_paper(name: str) -> str | None:
    """ "Figure 3" for "fig3", "Table 1" for "table1", and None for a file that we add."""
    found = re.fullmatch(r"(fig|table)(\d+)", name)
    if not found:
        return None
    kind = "Figure" if found[1] == "fig" else "Table"
    return f"{kind} {found[2]}"


class Folder:
    """Saves each file whole, and on closing leaves none from an earlier run."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.titles: dict[str, str] = {}

    def save(self, name: str, title: str, content: bytes | str) -> None:
        """Write one file."""
        paths.write(self.path / name, content)
        self.titles[name] = title

    def close(self, whole: bool = True) -> None:
        """Remove what an earlier run listed and this one did not write. Other files are left.

        A run that is not `whole` removes nothing, and adds its files to the list.
        """
        if not self.titles:
            return
        if not whole:
            self.titles = contents(self.path) | self.titles
        stale = contents(self.path).keys() - self.titles.keys()
        for path in self.path.iterdir():
            if path.name in stale:
                path.unlink()
        listing = pd.Series(self.titles, name="title").rename_axis("file").to_frame()
        paths.write(self.path / "contents.csv", text.csv(listing))
