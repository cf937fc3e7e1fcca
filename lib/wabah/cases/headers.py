"""Which column is which, from English and Indonesian headers."""

import re
import unicodedata
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from wabah.core.errors import InputError, nearest

COUNTS = ("confirmed", "recovered", "deaths", "probable")
# The first role with a word in a header has it: "kasus sembuh" are the recovered.
WORDS = {
    "date": "date dates tanggal tgl datetime",
    "probable": "probable probabel pdp",
    "recovered": "recovered recoveries recovery cured sembuh kesembuhan",
    "deaths": "deaths death dead died deceased fatalities meninggal kematian wafat",
    "confirmed": "confirmed cases case positive positives positif kasus konfirmasi terkonfirmasi",
    "population": "population populasi penduduk",
    "region": "region location province state country city regency district county area wilayah "
    "daerah lokasi provinsi propinsi kabupaten kab kota kabko kabkota kecamatan kelurahan negara",
}
DAILY = frozenset({"new", "daily", "baru", "harian", "tambahan", "penambahan", "increase"})
TOTAL = frozenset({"total", "cumulative", "cum", "kumulatif", "akumulasi", "akumulatif"})
FILLER = (
    "of or the number no count jumlah jml name nama covid 19 corona pasien orang jiwa patients "
    "people dunia report reported reporting lapor laporan pelaporan data current"
)
OTHER = (  # a header with one of these counts something else
    "per rate ratio percent pct persen persentase rasio tingkat growth factor density average avg "
    "smoothed rata active aktif odp otg suspek suspect suspected code kode iso id level km2 "
    "test tests tes spesimen negatif negative"
)

INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f]")

Columns = Mapping[str, str | None]


def plain(cell: Any) -> str:
    """A cell as text, with single ordinary spaces and nothing invisible."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(INVISIBLE.sub("", unicodedata.normalize("NFC", str(cell))).split())


def _words(header: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-z])(?=19)", " ", header).casefold()
    spaced = re.sub(r"per[ _]?(day|hari)", "daily", spaced).replace("%", " percent ")
    return set(re.findall(r"[^\W_]+", spaced))


def is_daily(header: str) -> bool | None:
    """Whether a header says daily counts, or totals; None if it says neither."""
    words = _words(header)
    return True if words & DAILY else False if words & TOTAL else None


def _role(header: str) -> tuple[str | None, bool]:
    """What a header names, and whether every word of it is understood."""
    words = _words(header)
    roles = [role for role, known in WORDS.items() if words & set(known.split())]
    if not roles or words & set(OTHER.split()):
        return None, False
    role = roles[0]
    if role == "probable" and (words & DAILY or {"recovered", "deaths"} & set(roles)):
        return None, False  # not the number of people who are probable cases today
    known = {*WORDS[role].split(), *FILLER.split()}
    if role in COUNTS:
        known |= {"case", "cases", "kasus"} if role == "probable" else DAILY | TOTAL
        known |= set() if role == "probable" else set(WORDS["confirmed"].split())
    return role, words <= known


def candidates(header: Sequence[str], columns: Columns) -> dict[str, list[int]]:
    """The columns that could play each role: those named in `columns`, else the clearest."""
    named = {role: plain(name).casefold() for role, name in columns.items() if name is not None}
    read = [(None, False) if h.casefold() in named.values() else _role(h) for h in header]
    found = {}
    for role in WORDS:
        if role in columns:
            found[role] = [i for i, h in enumerate(header) if h.casefold() == named.get(role)]
        else:
            clear, loose = (
                [i for i, r in enumerate(read) if r == (role, c)] for c in (True, False)
            )
            found[role] = clear or (loose if role == "date" or role in COUNTS else [])
    return {role: places for role, places in found.items() if places}


def likeness(row: Sequence[str], columns: Columns) -> tuple[int, int, int]:
    """How much a row looks like a header: how many of date and confirmed it names, how many of
    these in so many words, and how many roles in all. A title may name both, but only loosely."""
    found = candidates(row, columns)
    needed = found.keys() & {"date", "confirmed"}
    clear = [role for role in needed if role in columns or _role(row[found[role][0]])[1]]
    return len(needed), len(clear), len(found)


def choose(
    header: Sequence[str], columns: Columns, cumulative: bool | None
) -> dict[str, list[int]]:
    """One column for each role, but every one that could hold the region."""
    found, names = candidates(header, columns), [name for name in header if name]
    for role, name in columns.items():
        if name is not None and role not in found:
            raise InputError(f"No column is called {name!r}. Nearest: {nearest(name, names)}.")
    for role in ("date", "confirmed"):
        if role not in found:
            raise InputError(
                f"No column was recognised as {role} among {', '.join(map(repr, names[:12]))}. "
                f"Give it a header, or name it with columns={{'{role}': ...}}."
            )
    if len(found.get("population", [])) > 1:
        del found["population"]
    for role in (role for role in ("date", *COUNTS) if role in found):
        # The day's count and the total are one quantity: take the form asked for, else the total.
        form = [i for i in found[role] if bool(is_daily(header[i])) == (cumulative is False)]
        found[role] = form or found[role]
        fits = [header[i] for i in found[role]]
        if len(fits) > 1:
            raise InputError(
                f"Several columns could be {role}: {', '.join(map(repr, fits))}. "
                f"Choose one with columns={{'{role}': {fits[0]!r}}}."
            )
        if role not in columns and not _role(fits[0])[1]:
            warnings.warn(
                f"Took the column {fits[0]!r} as {role}. If that is wrong, set columns.",
                stacklevel=2,
            )
    return found
