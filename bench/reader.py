"""The reader's two doubts on real counts: of the counts' form, and of a sum's missing parts."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import clones
import dengue
import indonesia
import numpy as np
import pandas as pd
from measure import SEED, show, target
from trend import BUSY, answer, percent

from wabah import InputError, read_cases
from wabah.core import notes
from wabah.reporting.doubts import FORM
from wabah.trend.answer import DOWN, UP

LENGTHS = {"days": (14, 21, 30, 60), "weeks": (12, 16, 26, 52)}
HEADERS = "kasus", "Total Kasus"  # neither says which form the counts have
STRETCHES, SUMS = 400, 400  # that are drawn: of each length, and in all
FEWEST_CASES = 20  # in a stretch


def read(rows: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """As from a user's file."""
    with tempfile.TemporaryDirectory() as folder, notes.collected():
        rows.to_csv(Path(folder) / "cases.csv", index=False)
        return read_cases(Path(folder) / "cases.csv", **options)


def in_weeks(daily: pd.DataFrame) -> pd.DataFrame:
    """The sums of whole weeks, up to the last day."""
    return daily.rolling(7).sum().iloc[::-7][::-1].dropna()


def stretches(series: list[pd.Series], length: int) -> Iterator[pd.Series]:
    """Stretches of new counts, drawn at random."""
    rng, drawn = np.random.default_rng(SEED), 0
    while drawn < STRETCHES:
        counts = series[rng.integers(len(series))]
        stretch = counts.iloc[rng.integers(len(counts) - length) :].head(length)
        if stretch.sum() >= FEWEST_CASES:
            drawn += 1
            yield stretch


def outcome(counts: pd.Series, header: str, true_total: float) -> str:
    """What the reader makes of one column."""
    try:
        cases = read(pd.DataFrame({"date": counts.index, header: counts.to_numpy(int)}))
    except InputError:
        return "refused"
    if FORM in cases.attrs:
        return "in doubt"
    return "right" if cases.confirmed.iloc[-1] == true_total else "wrong, with no doubt"


def forms(daily: pd.DataFrame, weekly_dengue: pd.DataFrame) -> None:
    """Each stretch is read as it is, and again after it has been added up."""
    tables = {"days": [daily], "weeks": [in_weeks(daily), weekly_dengue]}
    rows = []
    for unit, lengths in LENGTHS.items():
        series = [table[place].dropna() for table in tables[unit] for place in table]
        for length in lengths:
            for n, new in enumerate(stretches(series, length)):
                for form, counts in {"new counts": new, "totals": new.cumsum()}.items():
                    found = outcome(counts, HEADERS[n % len(HEADERS)], new.sum())
                    rows.append([form, f"{length} {unit}", found])
    board = pd.DataFrame(rows, columns=["form", "length", "outcome"])
    show(board.value_counts(sort=False).unstack(fill_value=0))
    silent = (board.outcome == "wrong, with no doubt").sum()
    target("reader: a form misread, with no doubt", silent, high=0)


def direction(trend: str) -> int:
    """1 for up, -1 for down, and 0 for neither."""
    return (trend in UP) - (trend in DOWN)


def of_a_sum(parts: pd.DataFrame, header: str) -> tuple[int, int, bool]:
    """The direction as added up and as the report gives it, and whether a part was missed."""
    long = parts.rename_axis(index="date", columns="part").stack().dropna().astype(int)
    found = answer(read(long.rename(header).reset_index(), columns={"group": "part"}))
    missed = any("parts" in doubt.about for doubt in found.doubts)
    return direction(found.alone), direction(found.trend), missed


def missing_parts(daily: pd.DataFrame) -> None:
    """Sums of 3 to 11 provinces, of which up to half are late, have a gap, or join late."""
    rng, rows = np.random.default_rng(SEED), []
    for n in range(SUMS):
        places = rng.choice(daily.columns, rng.integers(3, 12), replace=False)
        parts = daily[places][: rng.choice(indonesia.OCCASIONS)].tail(16 * 7)
        if parts.tail(7).sum(axis=None) < BUSY:
            continue
        parts, week = (in_weeks(parts), 1) if n % 2 else (parts, 7)
        parts, header = (parts.cumsum(), "cumulative cases") if n // 2 % 2 else (parts, "new cases")
        _, truth, _ = of_a_sum(parts, header)
        gone = rng.integers(1, 3 * week + 1)
        faults = {
            "none": slice(0),
            "late": slice(-gone, None),
            "a gap": slice(-gone - week, -week),
            "joined late": slice(-gone - week),
        }
        for fault, dates in faults.items():
            faulty = parts.copy()
            faulty.iloc[dates, : rng.integers(1, len(places) // 2 + 1)] = np.nan
            rows.append([fault, truth, *of_a_sum(faulty, header)])
    board = pd.DataFrame(rows, columns=["fault", "truth", "added", "given", "missed"])
    by_fault = board.assign(
        opposite_as_added=board.added * board.truth < 0,
        opposite=board.given * board.truth < 0,
        unfounded=(board.given != 0) & (board.truth == 0),
        withheld=(board.given == 0) & (board.truth != 0),
    ).groupby("fault", sort=False)
    counts = by_fault[["opposite_as_added", "opposite", "unfounded", "withheld"]].sum()
    show(counts.assign(sums=by_fault.size(), doubted=by_fault.missed.agg(percent)))
    target("reader: a missing part reverses the trend", counts.opposite.sum(), high=0)


def accuracy() -> None:
    """On the series for which a variable names a clone."""
    provinces = clones.given("INDONESIA", indonesia.NAME, indonesia.COMMIT)
    cities = clones.given("DENGUE", dengue.NAME, dengue.COMMIT)
    if provinces and cities:
        daily = indonesia.totals(provinces).diff().dropna()
        forms(daily["2021":], dengue.weekly_cases(cities))
        missing_parts(daily)
