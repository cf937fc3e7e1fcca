"""Several rows for one date and region. Ages and sexes are added up; the rest is kept apart."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from wabah.cases.reader import dates, headers, parts, values
from wabah.cases.reader.headers import EACH_ROW, plain
from wabah.cases.reader.shapes import Table
from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import few, listed, quoted, tell

ALL = re.compile(
    r"(?i)(all|both|semua|seluruh)([\W_]?(ages?|sexes|genders?|groups?|persons|umur|usia))*"
    r"|(grand )?total|overall|persons|jumlah|0+ ?\+|l ?\+ ?p"
)
AGES = re.compile(r"(\d+) ?(?:(?:-|\u2013|_|to) ?(\d+)|\+)(?: ?(?:y|years?|th|tahun))?")
MOST_KINDS = 2  # columns that may split a region's rows, beside its groups


def other_series(table: Table, days: pd.DatetimeIndex) -> list[int]:
    """The columns without a role that tell a date's rows apart: a disease, say, or a clinic."""
    known = table.places("region", "group")

    def settled(places: list[int]) -> bool:
        left = table.repeats(known + places, days)
        return not left or few(left, days.notna().sum())

    if table.columns.get("region", "") is None or settled([]):
        return []
    labels = [i for i in table.unused() if holds_names(table, i)]
    kinds: list[int] = []
    while labels and len(kinds) < MOST_KINDS:
        kinds.append(min(labels, key=lambda i: table.repeats([*known, *kinds, i], days)))
        if settled(kinds):
            names = table.names(kinds)
            tell(
                f"The rows are split by {quoted(names)}, and each part was read like a region. "
                f"To add them up, use {table.flag('group', names[-1])}."
            )
            return kinds
    return []


def holds_names(table: Table, place: int) -> bool:
    """Whether a column has a few words or codes, each on many rows."""
    first = next(filter(None, map(plain, table.sample(place))), "")
    is_number = re.fullmatch(r"[-+]?[\d.,][-+\d.,% ]*", first) and not AGES.fullmatch(first)
    if dates.is_plainly_one(first) or (is_number and not headers.is_label(table.header[place])):
        return False
    return 1 < table.cells[place].nunique() <= len(table.cells) / 3


def to_add_up(
    table: Table, days: pd.DatetimeIndex, kinds: list[int]
) -> tuple[np.ndarray, np.ndarray]:
    """Which rows to add up, and which are sums. A row for all ages stands in for the other ages."""
    kept, any_sum = days.notna(), np.zeros(len(days), bool)
    places = [i for i in table.places("group") if table.cells[i][kept].nunique() > 1]
    table.found.pop("group", None)
    if not (places and table.repeats(table.places("region") + kinds, days)):
        return kept, any_sum
    table.found["group"] = places
    keys = table.cells[table.places("region") + kinds].assign(date=days)
    date_and_region = keys.groupby(list(keys), dropna=False).ngroup().to_numpy()
    counts = values.lenient(table.cells[table.found["confirmed"][0]])
    rows = pd.DataFrame({"key": date_and_region, "count": counts})
    tell(f"The rows for each {' and '.join(map(repr, table.names(places)))} were added up.")
    for place in places:
        if table.header[place] == EACH_ROW and table.cells[place].is_unique:
            table.cells[place] = [f"row {n + 1}" for n in rows.groupby("key").cumcount()]
        rows["label"] = table.words(place).to_numpy()
        whole = _sums_among(rows[kept])
        is_sum = rows["label"].isin(whole) & kept
        any_sum |= rows["label"].isin(whole).to_numpy()
        has_sum = is_sum.groupby(rows["key"]).transform("any")
        kept = kept & (is_sum | ~has_sum).to_numpy()
        if whole:
            tell(f"{quoted(whole)} under {table.header[place]!r} was used in place of its parts.")
        _refuse_overlaps(rows[kept].drop_duplicates(["key", "label"]), whole, table, place)
    return kept, any_sum


def _sums_among(rows: pd.DataFrame) -> list[str]:
    """The labels that stand for all the others: by their words, or because they add up so."""
    labels = rows["label"].unique()
    if named := [label for label in labels if ALL.fullmatch(label)]:
        return named
    each = rows.groupby(["key", "label"])["count"].sum().unstack(fill_value=0)
    # Twice as much, where it also heads the totals of another column's groups.
    return parts.summed(each, (1, 2))


def _refuse_overlaps(rows: pd.DataFrame, whole: list[str], table: Table, place: int) -> None:
    """Refuse two bands of age on one date that hold the same people. 0-5 and 5-10 do not."""
    bands = {label: AGES.fullmatch(label) for label in rows["label"].unique() if label not in whole}
    spans = sorted((int(m[1]), float(m[2] or "inf"), label) for label, m in bands.items() if m)
    for (_, top, one), (bottom, _, other) in pairwise(spans):
        together = rows["key"][rows["label"].isin([one, other])].duplicated().any()
        if bottom < top and together:
            raise InputError(
                f"{one!r} and {other!r} overlap, so the rows of {table.header[place]!r} can't be "
                f"added up. Remove one, or keep them apart with {table.flag('group', None)}."
            )


def added_up(counts: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
    """One region's `counts` summed by date. `labels` says which group each row is for."""
    groups = labels.reset_index(drop=True).assign(date=counts.index)
    twice = pd.concat([groups, counts.reset_index(drop=True)], axis=1).duplicated().to_numpy()
    clashing = groups[~twice].duplicated().to_numpy()
    if clashing.any():
        raise InputError(
            f"Line {labels.index[~twice][clashing][0]} has the date and group of an earlier one, "
            "and a different count. Correct it, or add up all of a date's rows with "
            f"{typed('columns', {'group': 'row'})}. {headers.if_a_list({})}"
        )
    if twice.any():
        days = counts.index[twice].sort_values()
        tell(f"Duplicate rows were counted once: {listed(days)}.", days)
    return counts[~twice].groupby(level=0).sum(min_count=1)
