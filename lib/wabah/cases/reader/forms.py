"""Whether a column holds new counts or running totals, and how sure we can be of it.

A total falls only when it is corrected. New counts fall whenever their scatter outweighs their
growth. So counts that often fall are new, and others are totals. But a short or steep rise could be
either, and the odds of its rises and falls say when that is so.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from wabah.cases.reader.headers import has_word, is_daily
from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import listed, tell

# A total may fall once, or twice if its header says "total", and then in so many of its changes.
OFTEN = 1 / 6
SPARSE = 0.3  # of the counts since the first case are 0: then even one fall is no correction
SCATTER = 0.15  # of new counts around their trend, beyond what chance alone gives
CORRECTED = 1 / 100  # of the reports of a total
# Log odds for a reading. Below the first, the other reading is a doubt; below the second, a note.
LIKELY, CERTAIN = np.log(300), np.log(100_000)
STEADY = 5  # values, each higher than the last
SEVEN_DAYS = re.compile(r"(?i)(?<!\d)(7|seven)[\W_]?(d\b|day|hari)")
NAMES = {True: "new counts", False: "running totals"}


@dataclass(frozen=True)
class Form:
    """Whether counts are `daily` (or weekly) ones and no totals, and the log `odds` of that."""

    daily: bool
    odds: float = np.inf


def shown_by(columns: Iterable[pd.Series], header: str) -> Form:
    """The form that the numbers show, in these series together."""
    known = [column.dropna().to_numpy(float) for column in columns]
    before = np.concatenate([[], *(counts[:-1] for counts in known)])
    after = np.concatenate([[], *(counts[1:] for counts in known)])
    begun = np.concatenate([[], *(np.trim_zeros(counts, "f") for counts in known)])
    falls, changes = after < before, np.sum(after != before)
    sparse = np.sum(begun == 0) > SPARSE * len(begun)
    corrections = (not sparse) + (is_daily(header) is False) + OFTEN * changes
    daily = bool(falls.any() and falls.sum() >= corrections)

    level = np.maximum(np.abs(before + after) / 2, 0.01)
    scatter = np.sqrt(2 * (level + (SCATTER * level) ** 2))
    # The chance that each step goes the way that it did. No change counts as a rise of a half.
    if_new = list(map(NormalDist().cdf, ((np.abs(after - before) + 0.5) / scatter).tolist()))
    if_totals = np.where(falls, CORRECTED, 1 - CORRECTED)
    for_new = float(np.log(if_new / if_totals).sum())
    return Form(daily, for_new if daily else -for_new)


def said_by(header: str, firmly: bool = False) -> bool | None:
    """Whether a header says new counts. "Total" may be men plus women, unless meant `firmly`."""
    if SEVEN_DAYS.search(header) and is_daily(header) is None:
        return True
    return is_daily(header) if firmly or has_word(header, "running") else is_daily(header) or None


def of(counts: pd.Series, header: str, said: bool | None, in_file: Form, beside: bool) -> Form:
    """The form of one region's `counts`. `beside` says that the cases next to them are daily."""
    own = shown_by([counts], header)
    plainly_new = own.daily and own.odds > LIKELY  # such counts stay new ones among totals
    surer = own if plainly_new and not in_file.daily else max(own, in_file, key=lambda f: f.odds)
    form = surer if said is None else Form(said)
    if said is False and own.daily:
        raise InputError(
            f"{header!r} falls on {listed(counts.index[counts.diff() < 0])}, too often for a "
            f"total. Add {typed('cumulative', False)} for new counts, or "
            f"{typed('cumulative', True)} for running totals."
        )
    steady_rise = counts.is_monotonic_increasing and counts.nunique() > STEADY
    if_totals = f"If they are totals, add {typed('cumulative', True)}."
    if form.daily and steady_rise:
        tell(f"{header!r} never falls, but was read as new counts. {if_totals}")
    elif form.daily and not said:
        tell(f"{header!r} often falls, so it was read as new counts. {if_totals}")
    elif beside and is_daily(header) is None and form.odds < LIKELY and not steady_rise:
        tell(f"{header!r} was read as new counts, like the cases beside it. {if_totals}")
        return Form(True)
    return form
