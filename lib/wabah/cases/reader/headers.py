"""Which column is which, from English and Indonesian headers."""

import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import quoted, tell

COUNTS = ("confirmed", "recovered", "deaths", "probable")
# The first role with a word in a header has it: "kasus sembuh" are the recovered.
WORDS = {
    "date": "date dates tanggal tgl datetime daterep",
    "probable": "probable probabel pdp",
    "recovered": "recovered recoveries recovery recover cured sembuh kesembuhan",
    "deaths": "deaths death dead died deceased fatalities meninggal kematian wafat",
    "confirmed": "confirmed confirm cases case positive positives positif kasus konfirmasi "
    "terkonfirmasi incidence",
    "population": "population pop populasi penduduk",
    "region": "region location province state country countries territory territories entity city "
    "countriesandterritories "
    "regency district county admin2 area wilayah daerah lokasi provinsi propinsi kabupaten kab "
    "kota kabko kabkota kecamatan kelurahan negara",
    "group": "age ages agegroup usia umur sex gender kelamin jk race ethnicity",  # to be added up
    "id": "id uid nik",  # of a person, in a list of cases
    "result": "result results hasil status classification klasifikasi",  # likewise
    "diagnosis": "diagnosis diagnosa diagnose dx disease penyakit icd icd10",  # likewise
    "mended": "mended",  # in a frame that `read_cases` returned
    "week_start": "",  # a user's way to say that the dates are the first days of weeks
}
# A header has one of these roles only if all its other words are among those given here.
_ONLY_WITH = {
    "group": "group groups band range category cat class years kelompok golongan jenis",
    "id": "case kasus patient pasien person record unique",
    "result": "case kasus final test tes pcr rdt lab laboratory swab pemeriksaan akhir",
    "diagnosis": "name nama jenis code kode 10 x main primary utama final akhir",
    "mended": "",
}
DAILY = frozenset(
    {"new", "daily", "baru", "harian", "tambahan", "penambahan", "increase", "weekly", "mingguan"}
)
TOTAL = frozenset({"total", "cumulative", "cum", "kum", "kumulatif", "akumulasi", "akumulatif"})
FILLER = (
    "of or and the number no count jumlah jml name nama covid 19 corona pasien orang jiwa patients "
    "people dunia report reported reporting rep lapor laporan pelaporan data current lab"
)
# A header with one of these counts some of the cases only.
_SOME = "imported import impor local lokal hospitalized hospitalised hospital icu male female"
OTHER = (  # a header with one of these counts something else
    "per rate ratio percent pct persen persentase rasio tingkat growth factor density average avg "
    "smoothed rata active aktif odp otg suspek suspect suspected code kode iso id level km2 "
    "test tests tes spesimen negatif negative dirawat perawatan isolasi"
)
_LABELS = (  # numbers under one of these count nothing
    "id no nomor code kode iso fips uid zip key index age usia umur lat long lon latitude "
    "longitude day hari week wk minggu pekan epiweek month bulan year tahun rt rw column"
)
WEEK_WORDS = "week wk epiweek isoweek yearweek weekofyear minggu pekan"
# Numbers under a header such as "Tahun Ini" count a period's cases, and don't name the period.
_OF_A_PERIOD = "ini this lalu last previous"
_DATES_TOO = ("key_as_string", "day")  # the national portal's and OWID's, if no other is there
# As a `group`, this adds up all the rows of a date; as a `region`, that makes one of each column.
EACH_ROW, EACH_COLUMN = "row", "header"

INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f]")
_ESCAPED = re.compile(r"[\udc80-\udcff]+")

Columns = Mapping[str, str | None]


def plain(cell: Any) -> str:
    """A cell as text, with single ordinary spaces and nothing invisible."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = str(cell)
    if not text.isascii():  # under an ASCII locale, an accent in a flag arrives as escaped bytes
        text = _ESCAPED.sub(lambda run: os.fsencode(run[0]).decode(errors="replace"), text)
    return " ".join(INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())


@lru_cache(4096)
def _in_order(header: str) -> tuple[str, ...]:
    camel = r"(?<=[a-z])(?=[A-Z]|19|20\d\d)|(?<=[A-Z])(?=[A-Z][a-z]{2})"
    spaced = re.sub(camel, " ", header).casefold()
    spaced = re.sub(r"per[ _]?(day|hari)|non[\W_]?[ck]umulati(ve|f)", "daily", spaced)
    spaced = re.sub(r"running[ _]total|cumsum", "cumulative", spaced).replace("%", " percent ")
    return tuple(
        word for word in re.findall(r"[^\W_]+", spaced) if not re.fullmatch(r"20\d\d", word)
    )


def _words(header: str) -> set[str]:
    return set(_in_order(header))


def is_daily(header: str) -> bool | None:
    """Whether a header says daily counts, or totals; None if it says neither, or both."""
    words = _in_order(header)
    if set(words) & (TOTAL - {"total"}):
        return False
    says_daily = any(_says_daily(words, i) for i in range(len(words)))
    says_total = "total" in words
    return None if says_daily == says_total else says_daily


def _says_daily(words: tuple[str, ...], i: int) -> bool:
    """New York and Kota Baru are places: their words count only beside a word for a count."""
    counting = {*" ".join([FILLER, *(WORDS[role] for role in COUNTS)]).split(), *DAILY, *TOTAL}
    if words[i] == "new":
        return i == len(words) - 1 or words[i + 1] in counting
    if words[i] == "baru":
        return i == 0 or words[i - 1] in counting
    return words[i] in DAILY


def is_label(header: str) -> bool:
    """Whether the numbers under `header` name or place a row, and count nothing."""
    return not header or (has_word(header, _LABELS) and not has_word(header, _OF_A_PERIOD))


def has_word(header: str, words: str) -> bool:
    """Whether `header` has any of these `words`."""
    return bool(_words(header) & set(words.split()))


def may_count(header: str) -> bool:
    """Whether a header leaves it open that it counts people, though it has no role."""
    return not (is_label(header) or has_word(header, OTHER))


def may_count_cases(header: str, alone: bool) -> bool:
    """Whether a header of numbers may count the cases. "Local cases" does only if it is `alone`."""
    if has_word(header, _SOME):
        return alone and has_word(header, WORDS["confirmed"])
    return role_of(header)[0] is None


def only_says_count(header: str) -> bool:
    """Whether a header says that it counts, and not what: "count", "jumlah", "value"."""
    return _words(header) <= {*FILLER.split(), *DAILY, *TOTAL, "n", "value", "counts", "freq"}


@lru_cache(4096)
def role_of(header: str) -> tuple[str | None, bool]:
    """What a header names, and whether every word of it is understood."""
    words = _words(header)
    roles = [role for role, known in WORDS.items() if words & set(known.split())]
    for role, beside in _ONLY_WITH.items():
        if role in roles and words <= {*WORDS[role].split(), *beside.split()}:
            return role, True
    roles = [role for role in roles if role not in _ONLY_WITH]
    if not roles or words & {*OTHER.split(), *_SOME.split()}:
        return None, False
    role = roles[0]
    if role == "probable" and (words & DAILY or {"recovered", "deaths"} & set(roles)):
        return None, False  # not the number of people who are probable cases today
    known = {*WORDS[role].split(), *FILLER.split()}
    if role == "probable":
        known |= {"case", "cases", "kasus"}
    elif role in COUNTS:
        known |= {*DAILY, *TOTAL, *WORDS["confirmed"].split()}
    return role, words <= known


def _named(columns: Columns) -> dict[str, str]:
    return {role: plain(name).casefold() for role, name in columns.items() if name is not None}


def candidates(header: Sequence[str], columns: Columns) -> dict[str, list[int]]:
    """The columns that could play each role: those named in `columns`, else the clearest."""
    named = _named(columns)
    read = [(None, False) if h.casefold() in named.values() else role_of(h) for h in header]
    found = {}
    for role in WORDS:
        if role in columns:
            found[role] = [i for i, h in enumerate(header) if h.casefold() == named.get(role)]
        else:
            clear, loose = (
                [i for i, r in enumerate(read) if r == (role, c)] for c in (True, False)
            )
            found[role] = clear or (loose if role == "date" or role in COUNTS else [])
    found["date"] = found.pop("week_start") or found["date"]
    if not found["date"] and "date" not in columns and not _has_weeks(header):
        found["date"] = [i for i, h in enumerate(header) if h.casefold() in _DATES_TOO]
    return {role: places for role, places in found.items() if places}


def _has_weeks(header: Sequence[str]) -> bool:
    return any(has_word(name, WEEK_WORDS) for name in header)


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
    dates_too = role == "date" and (header.casefold() in _DATES_TOO or has_word(header, WEEK_WORDS))
    return dates_too or role_of(header)[1]


def _in_one_form(header: Sequence[str], places: list[int], cumulative: bool | None) -> list[int]:
    """The day's count and the total are one quantity: take the form asked for, else the total."""
    new, totals, unsaid = (
        [i for i in places if is_daily(header[i]) is daily] for daily in (True, False, None)
    )
    new = [i for i in new if not has_word(header[i], "weekly mingguan")] or new
    if cumulative is False:
        return new or unsaid or totals
    if totals and len({frozenset(_words(header[i]) - TOTAL) for i in totals + unsaid}) == 1:
        return totals  # the plain one beside it is the day's count
    return sorted(totals + unsaid) or new
