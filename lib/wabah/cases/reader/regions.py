"""The regions of a table, and which of them a name means. A name is never guessed."""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from wabah.cases.reader.groups import ALL
from wabah.cases.reader.headers import has_word, plain
from wabah.cases.reader.parts import summed
from wabah.cases.reader.values import each
from wabah.core.advice import typed
from wabah.core.errors import InputError, nearest
from wabah.core.notes import counted, quoted, tell

ALL_OF = "all of "
KIND, COUNTRY, PROVINCE, DISTRICT = range(4)
NEARLY = 0.05  # a row that is named like its parent may also hold some cases of no known place


@dataclass(frozen=True)
class Region:
    """Its name in each column of regions, from the smallest area up, and its rows' positions."""

    names: tuple[str, ...]
    rows: np.ndarray

    @property
    def path(self) -> list[str]:
        """Its own name, then its parents'."""
        return [name for name in self.names if name]

    @property
    def whole(self) -> bool:
        """Whether it is a country's own total, which leaves the column of provinces blank."""
        return "" in self.names and len(set(map(_fold, self.path))) == 1


def _fold(name: str) -> str:
    return unicodedata.normalize("NFKC", plain(name)).casefold().replace(", ", ",")


class Regions:
    """`named` has each region under the shortest name that means it alone.

    The last `kinds` columns hold no places, as far as we know, but other things that have a series
    each, such as diseases. They stand above any place.
    """

    def __init__(
        self, cells: pd.DataFrame, headers: list[str], kinds: int, counts: pd.Series
    ) -> None:
        self._counts = counts  # of each row, by date
        spelt = pd.DataFrame({i: _one_spelling(cells.iloc[:, i]) for i in range(len(headers))})
        sizes = {i: spelt[i][spelt[i] != ""].nunique() for i in spelt}
        filled = [i for i in spelt if sizes[i]]
        levels = [_level(header) for header in headers[: len(headers) - kinds]] + [KIND] * kinds
        named = [has_word(header, "name") for header in headers]  # before a column of codes
        order = sorted(filled, key=lambda i: (levels[i], sizes[i], named[i]), reverse=True)
        self.headers = [headers[i] for i in order]
        self._places = sum(levels[i] != KIND for i in order)
        self.several = any(size > 1 for size in sizes.values())
        regions = [Region(tuple(spelt[i].max() for i in order), np.arange(len(cells)))]
        if self.several:
            groups = spelt.groupby(order, sort=False).indices
            regions = [
                Region(k if isinstance(k, tuple) else (k,), rows) for k, rows in groups.items()
            ]
            for nameless in (region for region in regions if not region.path):
                line = cells.index[nameless.rows[0]]
                if len(nameless.rows) > len(cells) / 2:
                    raise InputError(
                        f"Most rows have no region, the first at line {line}. Fill in each row's, "
                        f"or do without regions by adding {typed('columns', {'region': None})}."
                    )
                rows = counted(len(nameless.rows), "row")
                tell(f"Left out for having no region: {rows}, from line {line}.")
        self.all = [region for region in regions if region.path or not self.several]
        self._holding: dict[str, list[Region]] = defaultdict(list)
        for region in self.all:
            for name in dict.fromkeys(map(_fold, region.path)):
                self._holding[name].append(region)
        self.named = {self.label(region): region for region in self.all}

    def _meant(self, wanted: str) -> list[Region]:
        """The regions that a bare name could mean."""
        holding = self._holding.get(wanted, [])
        own = [region for region in holding if _fold(region.path[0]) == wanted]
        return own if len(own) == 1 and own[0].whole else holding

    def label(self, region: Region) -> str:
        """The shortest name that means this region alone."""
        path = region.path
        if not path or len(self._meant(_fold(path[0]))) == 1:
            return "".join(path[:1])
        rivals = [other.path for other in self._holding[_fold(path[0])] if other is not region]
        for n in range(2, len(path) + 1):
            if path[:n] not in (rival[:n] for rival in rivals):
                return ", ".join(path[:n])
        return f"{', '.join(path)} ({self.headers[region.names.index(path[0])]})"

    def choose(self, name: str | None) -> tuple[str | None, list[Region]]:
        """The region called `name`, as the file spells it; or all those that make it up."""
        if name is None and self.several:
            held = list(self.named)
            raise InputError(
                f"It holds {len(held)} regions ({quoted(held, 5)}). Choose one, as with "
                f"{typed('region', held[0])}."
            )
        if name is None or not self.headers:
            if name is not None:
                tell(
                    f"No column of regions was found, so {name!r} is only a label. "
                    f"If there is one, name it with {typed('columns', {'region': 'HEADER'})}."
                )
            return next(iter(self.named)) or None, self.all
        wanted = _fold(name)
        for label, region in self.named.items():
            spellings = (", ".join(region.path[:n]) for n in range(2, len(region.path) + 1))
            if wanted == _fold(label) or (
                wanted in map(_fold, spellings) and len(_fold(label)) < len(wanted)
            ):
                self._doubt_spelling(label)
                return label, [region]
        meant = self._meant(wanted)
        if len(meant) == 1:
            spelt = next(part for part in meant[0].path if _fold(part) == wanted)
            if self.several:
                tell(f"The only region of {spelt!r} in the file is {meant[0].path[0]!r}.")
            return spelt, meant
        if wanted.startswith(ALL_OF) and (parts := self._parts(wanted.removeprefix(ALL_OF))):
            tell(f"The counts are the sum of {quoted(list(map(self.label, parts)))}.")
            return plain(name)[len(ALL_OF) :], parts
        if not meant:
            offered = nearest(
                plain(name), [*self.named, *(n for r in self.all for n in r.path[1:])]
            )
            raise InputError(f"No region is called {name!r}. Nearest: {offered}.")
        choices = [self.label(region) for region in meant if _fold(region.path[0]) == wanted]
        if self._parts(wanted):
            choices.append(ALL_OF + plain(name))
        columns = dict.fromkeys(
            h
            for r in meant
            for h, n in zip(self.headers, r.names, strict=True)
            if _fold(n) == wanted
        )
        raise InputError(
            f"{name!r} stands for {len(meant)} regions, under {' and '.join(map(repr, columns))}. "
            f"Choose {' or '.join(typed('region', choice) for choice in choices[:40])}."
        )

    def _parts(self, parent: str) -> list[Region]:
        """The regions within `parent`; or its clinics, say, if it is one place that is split."""
        holding = self._holding.get(parent, [])
        within = [r for r in holding if parent in map(_fold, r.path[1:]) and not r.whole]
        one_place = len({region.names[: self._places] for region in holding}) == 1
        parts = holding if one_place and len(holding) > 1 else within
        parts = [region for region in parts if region.names not in self._subtotals]
        return [
            r for r in parts if not any(map(ALL.fullmatch, (r.path[0], *r.names[self._places :])))
        ]

    def summed_by(self, total: Region) -> list[Region]:
        """The regions that a row such as "Total" adds up; none for an ordinary region."""
        own = [i for i, name in enumerate(total.names) if not ALL.fullmatch(name)]
        if len(own) == len(total.names):
            return self._subtotals.get(total.names, [])
        alike = (r for r in self.all if all(r.names[i] == total.names[i] for i in own))
        return [region for region in alike if region is not total]

    @cached_property
    def _subtotals(self) -> dict[tuple[str, ...], list[Region]]:
        """The parts of each region that equals the sum of the others in its parent, or its file."""
        found: dict[tuple[str, ...], list[Region]] = {}
        for family in sorted([*self._holding.values(), self.all], key=len):
            family = [region for region in family if region.names not in found]
            sizes = [np.nansum(self._counts.to_numpy()[region.rows]) for region in family]
            if len(family) < 3 or max(sizes) < sum(sizes) / 20:  # a sum is about half of it all
                continue
            series = [self._counts.iloc[region.rows].groupby(level=0).sum() for region in family]
            counts = pd.concat(series, axis=1, sort=True, ignore_index=True).fillna(0)
            largest = family[np.argmax(sizes)]
            as_its_parent = largest.whole or largest.path[0] in largest.path[1:]
            if summed(counts, within=NEARLY * as_its_parent):
                found[largest.names] = [region for region in family if region is not largest]
        return found

    def _doubt_spelling(self, label: str) -> None:
        for other, region in self.named.items():
            if _fold(label) in _fold(other) and len(region.rows) < len(self.named[label].rows) / 10:
                tell(f"{other!r} was taken as another region. If it is a typo, correct it.")


def _level(header: str) -> int:
    """How small the areas in a column are. At one level, the column with more names is finer."""
    header = header.casefold()
    if "countr" in header or "negara" in header:
        return COUNTRY
    if any(stem in header for stem in ("state", "prov", "propinsi")):
        return PROVINCE
    if header.startswith(("region", "area", "wilayah")):  # larger than a province, or smaller
        return PROVINCE
    return DISTRICT


def _one_spelling(cells: pd.Series) -> np.ndarray:
    """Each name as it is first spelt, whatever its case or spaces later on."""
    first: dict[str, str] = {}
    return each(cells, lambda cell: first.setdefault(_fold(cell), plain(cell)))
