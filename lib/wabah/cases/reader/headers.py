"""Which column is which, from English and Indonesian headers."""

import os
import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import quoted, tell

COUNTS = ("confirmed", "recovered", "deaths", "probable")
LOOSE = "date", *COUNTS  # the roles that a header may play though it has unknown words too
VOCABULARY = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))
WORDS, _HINTS, _ONLY_WITH = VOCABULARY["roles"], VOCABULARY["hints"], VOCABULARY["only_with"]
FILLER, OTHER = _HINTS["filler"], _HINTS["other"]
_DATES_TOO = ("key_as_string", "day")  # the national portal's and OWID's, if no other is there
# As a `group`, this adds up all the rows of a date; as a `region`, that makes one of each column.
EACH_ROW, EACH_COLUMN = "row", "header"

INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f]")
_ESCAPED = re.compile(r"[\udc80-\udcff]+")

Columns = Mapping[str, str | None]


@cache
def _known(*kinds: str) -> frozenset[str]:
    """The words of these roles and hints in `words.toml`."""
    return frozenset(word for kind in kinds for word in (WORDS | _HINTS)[kind].split())


DAILY, TOTAL = _known("daily", "weekly"), _known("running", "total")


def plain(cell: Any) -> str:
    """A cell as text, with single ordinary spaces and nothing invisible."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = str(cell)
    if not text.isascii():  # under an ASCII locale, an accent in a flag arrives as escaped bytes
        text = _ESCAPED.sub(lambda run: os.fsencode(run[0]).decode(errors="replace"), text)
    return " ".join(INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())


@lru_cache(4096)
def _words(header: str) -> tuple[str, ...]:
    camel = r"(?<=[a-z])(?=[A-Z]|19|20\d\d)|(?<=[A-Z])(?=[A-Z][a-z]{2})"
    spaced = re.sub(camel, " ", header).casefold()
    spaced = re.sub(r"per[ _]?(day|hari)|non[\W_]?[ck]umulati(ve|f)", "daily", spaced)
    spaced = re.sub(r"running[ _]total|cumsum", "cumulative", spaced).replace("%", " percent ")
    return tuple(
        word for word in re.findall(r"[^\W_]+", spaced) if not re.fullmatch(r"20\d\d", word)
    )


def is_daily(header: str) -> bool | None:
    """Whether a header says daily counts, or totals; None if it says neither, or both."""
    words = _words(header)
    if has_word(header, "running"):
        return False
    says_daily = any(_says_daily(words, i) for i in range(len(words)))
    says_total = has_word(header, "total")
    return None if says_daily == says_total else says_daily


def _says_daily(words: tuple[str, ...], i: int) -> bool:
    """New York and Kota Baru are places: their words count only beside a word for a count."""
    counting = _known("filler", *COUNTS) | DAILY | TOTAL
    if words[i] == "new":
        return i == len(words) - 1 or words[i + 1] in counting
    if words[i] == "baru":
        return i == 0 or words[i - 1] in counting
    return words[i] in DAILY


def is_label(header: str) -> bool:
    """Whether the numbers under `header` name or place a row, and count nothing."""
    return not header or (has_word(header, "label") and not has_word(header, "of_a_period"))


def has_word(header: str, *kinds: str) -> bool:
    """Whether `header` has a word of any of these roles or hints."""
    return not _known(*kinds).isdisjoint(_words(header))


def may_count(header: str) -> bool:
    """Whether a header leaves it open that it counts people, though it has no role."""
    return not (is_label(header) or has_word(header, "other"))


def may_count_cases(header: str, alone: bool) -> bool:
    """Whether a header of numbers may count the cases. "Local cases" does only if it is `alone`."""
    if has_word(header, "some"):
        return alone and has_word(header, "confirmed")
    return role_of(header)[0] is None


def only_says_count(header: str) -> bool:
    """Whether a header says that it counts, and not what: "count", "jumlah", "value"."""
    return set(_words(header)) <= _known("filler", "count") | DAILY | TOTAL


@lru_cache(4096)
def role_of(header: str) -> tuple[str | None, bool]:
    """What a header names, and whether every word of it is understood."""
    words = set(_words(header))
    roles = [role for role in WORDS if has_word(header, role)]
    for role, beside in _ONLY_WITH.items():
        if role in roles and words <= {*_known(role), *beside.split()}:
            return role, True
    roles = [role for role in roles if role not in _ONLY_WITH]
    if not roles or has_word(header, "other", "some"):
        return None, False
    role = roles[0]
    if role == "probable" and (words & DAILY or {"recovered", "deaths"} & set(roles)):
        return None, False  # not the number of people who are probable cases today
    known = _known(role, "filler")
    if role == "probable":
        known |= _known("case")
    elif role in COUNTS:
        known |= _known("confirmed") | DAILY | TOTAL
    return role, words <= known


def _named(columns: Columns) -> dict[str, str]:
    return {role: plain(name).casefold() for role, name in columns.items() if name is not None}


def candidates(header: Sequence[str], columns: Columns) -> dict[str, list[int]]:
    """The columns that could play each role: those named in `columns`, else the clearest."""
    named = _named(columns)
    read: dict[tuple[str | None, bool], list[int]] = defaultdict(list)
    for i, name in enumerate(header):
        if name.casefold() not in named.values():
            read[role_of(name)].append(i)
    found = {}
    for role in WORDS:
        if role in columns:
            found[role] = [i for i, h in enumerate(header) if h.casefold() == named.get(role)]
        else:
            found[role] = read[role, True] or (read[role, False] if role in LOOSE else [])
    found["date"] = found.pop("week_start") or found["date"]
    if not found["date"] and "date" not in columns and not _has_weeks(header):
        found["date"] = [i for i, h in enumerate(header) if h.casefold() in _DATES_TOO]
    return {role: places for role, places in found.items() if places}


def _has_weeks(header: Sequence[str]) -> bool:
    return any(has_word(name, "week") for name in header)


def likeness(row: Sequence[str], columns: Columns) -> tuple[int, int, int]:
    """How much a row looks like a header: how many of date and confirmed it names, how many of
    these in so many words, and how many roles in all. A title may name both, but only loosely."""
    found = candidates(row, columns)
    needed = found.keys() & {"date", "confirmed"}
    clear = [role for role in needed if role in columns or role_of(row[found[role][0]])[1]]
    weekly = "date" not in found and bool(found) and _has_weeks(row)
    return len(needed) + weekly, len(clear), len(found)


def choose(
    header: Sequence[str],
    columns: Columns,
    cumulative: bool | None,
    found: Mapping[str, list[int]] | None = None,
) -> dict[str, list[int]]:
    """One column for the date and for each count, among those `found` or else the `candidates`."""
    chosen = dict(candidates(header, columns) if found is None else found)
    names = [name for name in header if name]
    or_else = {"confirmed": f" {if_a_list(columns)}"}
    for role in ("date", "confirmed"):
        if role not in chosen:
            flag = typed("columns", {**columns, "region": EACH_COLUMN})
            across = f" If each column is a region, use {flag}." if "date" in chosen else ""
            raise InputError(
                f"No column was recognised as {role} among {quoted(names, 12)}. Name it with "
                f"{typed('columns', {**columns, role: 'HEADER'})}.{or_else.get(role, '')}{across}"
            )
    if len(chosen.get("population", [])) > 1:
        del chosen["population"]
    for role in [role for role in ("date", *COUNTS) if role in chosen]:
        places = _in_one_form(header, chosen.pop(role), cumulative)
        fits = [header[i] for i in places]
        if len(fits) > 1:
            problem = (
                f"Several columns could be {role}: {quoted(fits, 12)}. "
                f"Choose one, as with {typed('columns', {**columns, role: fits[0]})}."
            )
            if role in ("date", "confirmed"):
                raise InputError(problem + or_else.get(role, ""))
            tell(f"{problem} None was used.")
            continue
        chosen[role] = places
        if fits[0].casefold() not in _named(columns).values() and not _is_clear(fits[0], role):
            of_people = or_else.get(role, "") if "group" in chosen else ""
            tell(
                f"Took the column {fits[0]!r} as {role}. If that is wrong, name another with "
                f"{typed('columns', {role: 'HEADER'})}.{of_people}"
            )
    return {role: chosen[role] for role in WORDS if role in chosen}


def if_a_list(columns: Columns) -> str:
    """The advice for a list of cases, whose columns of counts may count something else."""
    return f"If each row is one case, use {typed('columns', {**columns, 'confirmed': None})}."


def _is_clear(header: str, role: str) -> bool:
    dates_too = role == "date" and (header.casefold() in _DATES_TOO or has_word(header, "week"))
    return dates_too or role_of(header)[1]


def _in_one_form(header: Sequence[str], places: list[int], cumulative: bool | None) -> list[int]:
    """The day's count and the total are one quantity: take the form asked for, else the total."""
    new, totals, unsaid = (
        [i for i in places if is_daily(header[i]) is daily] for daily in (True, False, None)
    )
    new = [i for i in new if not has_word(header[i], "weekly")] or new
    if cumulative is False:
        return new or unsaid or totals
    if totals and len({frozenset(_words(header[i])) - TOTAL for i in totals + unsaid}) == 1:
        return totals  # the plain one beside it is the day's count
    return sorted(totals + unsaid) or new
