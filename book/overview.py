"""The README's picture: the last panel of each paper's main figure, as its notebook draws it."""

import hashlib
import io
import os
import re
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Any
from unittest.mock import patch

from PIL import Image, PngImagePlugin

from wabah.core import paths
from wabah.papers import PAPERS, Paper
from wabah.run.stored import read_notebook
from wabah.run.study import Study
from wabah.show import figures
from wabah.show.folder import place_in_paper

PICTURE = paths.ROOT / "docs" / "overview.png"
WIDTH, HEIGHT = 7.5, 3.9  # inches, of each figure and of its panel


def fingerprint() -> str:
    """Of the figures that the picture shows, so that a test can tell when it is stale."""
    covers = [paths.FIGURES / key / f"{paper.cover}.png" for key, paper in PAPERS.items()]
    return hashlib.sha256(b"".join(cover.read_bytes() for cover in covers)).hexdigest()


def _drawn(paper: Paper) -> Image.Image:
    """Run the notebook up to its main figure, and draw that narrower."""
    found: list[bytes] = []

    def figure(
        study: Study, name: str, title: str, *panels: Any, caveat: str = "", **_: Any
    ) -> None:
        if name == paper.cover:
            panel = replace(panels[-1], title=title, height=HEIGHT)
            caveat = re.sub(r"In \(a\), [^.]*\. ?", "", caveat)
            heading = f"{paper.title}: {place_in_paper(name)}"
            found.append(figures.render(heading, [panel], 1, "", caveat, study.colours, WIDTH))

    namespace: dict[str, Any] = {}
    with patch.object(Study, "figure", figure), redirect_stdout(io.StringIO()):
        for cell in read_notebook(paper).cells:
            if cell.cell_type == "code" and not found:
                exec(cell.source, namespace)
    return Image.open(io.BytesIO(found[0]))


def write() -> None:
    """Lay the figures out two to a row."""
    os.environ["WABAH_FIGURES"] = str(paths.BUILD / "overview")  # for the tables along the way
    pictures = [_drawn(paper) for paper in PAPERS.values()]
    width, height = (max(sizes) + 30 for sizes in zip(*(it.size for it in pictures), strict=True))
    sheet = Image.new("RGB", (2 * width, (len(pictures) + 1) // 2 * height), "white")
    for n, picture in enumerate(pictures):
        sheet.paste(picture, (n % 2 * width + 15, n // 2 * height + 15))
    about, png = PngImagePlugin.PngInfo(), io.BytesIO()
    about.add_text("Figures", fingerprint())
    sheet.save(png, "png", pnginfo=about)
    paths.write(PICTURE, png.getvalue())
