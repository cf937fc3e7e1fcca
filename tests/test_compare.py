"""The comparison with the committed results: what it lets pass, and what it does not."""

import io
from functools import cache

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from wabah.run import compare
from wabah.show import Panel, figures

WAVE = pd.Series(50 + 40 * np.sin(np.arange(100) / 10)).rename_axis("day")


@cache
def picture(curve=0.0, dots=0.0, band=0.0, label="R = 1.08"):
    """The axis runs to 100 in some 400 pixels, and each part is moved up by so much."""
    edges = pd.DataFrame({"lower": 0.3 * WAVE, "upper": 0.6 * WAVE}) + band
    panel = Panel(
        "cases",
        lines={label: WAVE + curve},
        points={"counts": 0.8 * WAVE[::5] + dots},
        bands={"band": edges},
        limits=(0, 100),
    )
    return figures.render("A wave", [panel], 1, "", "", width=4.5)


@pytest.mark.parametrize("part", ["curve", "dots", "band"])
def test_a_move_of_a_fraction_of_a_pixel_passes_and_one_of_two_pixels_fails(part):
    nudged = picture(**{part: 0.1})
    assert nudged != picture() and compare.look_alike(picture(), nudged)
    assert not compare.look_alike(picture(), picture(**{part: 0.5}))


@pytest.mark.parametrize("label", ["R = 1.03", "R = 1.06", "R = 1.09", "R = 1.00", "R = 1,08"])
def test_one_changed_letter_fails(label):
    assert not compare.look_alike(picture(), picture(label=label))


def packed_otherwise(png):
    buffer = io.BytesIO()
    Image.open(io.BytesIO(png)).save(buffer, "png", compress_level=1)
    return buffer.getvalue()


@pytest.fixture
def old():
    return {"a/fig1.png": picture(), "a/table1.csv": b"r\n0.239\n", "a/claims.csv": b"id\n"}


def test_equal_results_are_said_to_match(old):
    assert compare.verdict(old, old, "ours") == (
        "All 1 figure and 1 table match ours, and so do the 1 further files."
    )


def test_a_difference_of_pixels_alone_is_named_as_one(old):
    lines = compare.verdict(old, old | {"a/fig1.png": packed_otherwise(picture())}, "ours")
    assert lines.splitlines()[1:] == [
        f"- {compare.BY_PIXELS}: a/fig1.png",
        "So the results came back.",
    ]


def test_any_other_difference_is_named_too(old):
    new = {"a/fig1.png": picture(curve=1), "a/table1.csv": b"r\n0.238\n", "a/more.csv": b""}
    assert compare.verdict(old, new, "ours").splitlines()[1:] == [
        "- by not being written: a/claims.csv",
        "- in what they show: a/fig1.png, a/table1.csv",
        "- by being new: a/more.csv",
        "So not all of them came back.",
    ]
    assert not compare.look_alike(picture(), picture()[:500])
