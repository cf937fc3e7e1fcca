"""A paper's printed claims, from `data/published/`, and the verdict that our numbers give each."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
import pandas as pd

from wabah.core import paths
from wabah.core.errors import InputError
from wabah.core.notes import counted
from wabah.show import text

VERDICTS = [
    "reproduced",
    "reproduced with correction",
    "calibrated",
    "not reproduced",
    "not checkable",
]
# The kinds of claim that are no results. A weak check is one that a wrong model would pass too.
COUNTED_APART = {
    "weak checks": ["weak"],
    "repeats": ["repeat"],
    "background and arithmetic": ["background", "arithmetic"],
}
OTHER = "other"  # in place of a finding, for a claim that belongs to none


def tally(verdicts: Iterable[str]) -> str:
    """ "12 claims: 9 reproduced, 0 reproduced with correction, ..."."""
    counts = Counter(verdicts)
    return f"{counted(counts.total(), 'claim')}: " + ", ".join(f"{counts[v]} {v}" for v in VERDICTS)


def tallies(table: pd.DataFrame) -> str:
    """A claims table in a sentence, with its results counted apart from the rest."""
    counts = Counter(table.verdict[table.kind == "result"])
    verdicts = ", ".join(f"{counts[v]} {v}" for v in VERDICTS if counts[v])
    apart = {words: table.kind.isin(kinds).sum() for words, kinds in COUNTED_APART.items()}
    rest = ", ".join(f"{words} ({count})" for words, count in apart.items() if count)
    results = f"{counted(counts.total(), 'result')}: {verdicts}"
    return f"{results}. We count these apart: {rest}" if rest else results


def agrees(claim: dict[str, Any], ours: Any) -> bool:
    """Whether our value is within the claim's tolerance. NaN never is."""
    published = claim["published"]
    if isinstance(published, bool):
        if not isinstance(ours, bool | np.bool_):
            raise TypeError(f"{claim['claim']!r} is a statement, and needs True or False.")
        return bool(ours) == published
    if isinstance(published, date):
        return abs((ours - pd.Timestamp(published)).days) <= claim["tolerance"]
    return bool(abs(ours - float(published)) <= claim["tolerance"] * (1 + 1e-9))


def _shown(claim: dict[str, Any], value: Any) -> str:
    """A value, to one digit more than the paper prints, but to no more than six."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, int | np.integer | str):
        return str(value)
    mantissa = claim["published"].split("e")[0]
    printed_digits = len(re.sub(r"\D", "", mantissa).lstrip("0"))
    digits = int(np.clip(printed_digits + 1, 3, 6))
    return text.number(value, digits).replace(",", "")


def in_words(value: str) -> str:
    """A value of the claims table as a reader would write it: "9,035", or "15 June 2020"."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        return text.day(pd.Timestamp(value), year=True)
    if re.fullmatch(r"\d{4,}(\.\d+)?", value):
        return f"{Decimal(value):,}"
    return {"true": "holds", "false": "does not hold"}.get(value, value)


def ours_as_printed(rows: pd.DataFrame) -> list[str]:
    """Our value in these rows of a claims table, to the digits that the paper prints."""

    def rounded(ours: str, published: str, printed: str) -> str:
        like = printed if re.fullmatch(r"\d+\.\d+", printed) else published
        try:
            value = min(Decimal(ours), Decimal(ours).quantize(Decimal(like)), key=_digits)
        except InvalidOperation:  # a day or a statement
            return ours
        return f"{float(value):.{_digits(value) - 1}e}" if "e" in like else f"{value:f}"

    return list(map(in_words, map(rounded, rows.ours, rows.published, rows.printed)))


def _digits(number: Decimal) -> int:
    return len(number.as_tuple().digits)


def as_printed(claim: dict[str, Any]) -> str:
    """What the paper prints: its own words where we had to make a number of them."""
    if claim["published"] is True and "printed" not in claim:
        return "a statement"
    return claim.get("printed") or in_words(_shown(claim, claim["published"]))


def written(key: str) -> dict[str, Any]:
    """A paper's file in `data/published/`."""
    return tomllib.loads((paths.PUBLISHED / f"{key}.toml").read_text(encoding="utf-8"))


class Claims:
    """The claims of one paper. The `audit.py` in its folder gives our side of each with `check`."""

    def __init__(self, key: str) -> None:
        content = written(key)
        self.claims: dict[str, dict[str, Any]] = content["claims"]
        for id, claim in self.claims.items():
            if "tolerance" not in claim and not isinstance(claim["published"], bool):
                raise InputError(f"{key}.toml: the claim {id!r} needs a tolerance, such as 0.005.")
        self.reasons: dict[str, str] = content.get("reasons", {})
        self.corrections: dict[str, str] = content.get("corrections", {})
        self.evidence: dict[str, Any] = {}  # the numbers and tables behind the findings
        self._findings: dict[str, dict[str, str]] = content["findings"]
        self._results: dict[str, tuple[str, str, str]] = {}

    def printed(self, id: str) -> float:
        """The number that the paper prints."""
        return float(self.claims[id]["published"])

    def value(self, id: str) -> Any:
        """The number or the day that the paper prints."""
        published = self.claims[id]["published"]
        return pd.Timestamp(published) if isinstance(published, date) else self.printed(id)

    def check(
        self,
        id: str,
        ours: Any,
        corrected: Any = None,
        calibrated: bool = False,
        evidence: str = "",
        by_chance: bool = False,
    ) -> None:
        """Judge a claim.

        `ours` follows the paper's text. `corrected` applies the erratum or unstated setting that
        the claim names; it is our best reading, so the text alone can't pass a claim by chance.
        `calibrated` says that we fitted to the claim. `by_chance` says that `ours` comes from a
        calculation that is wrong in its other results, so that its agreement counts for nothing.
        """
        claim = self.claims[id]
        best = ours if corrected is None else corrected
        if not agrees(claim, best):
            verdict = "not reproduced"
        elif calibrated:
            verdict = "calibrated"
        elif agrees(claim, ours) and not by_chance:
            verdict = "reproduced"
        else:
            verdict = "reproduced with correction"
        remark = ""
        if by_chance or _shown(claim, best) != _shown(claim, ours):
            keys = claim.get("corrections", [])
            named = "; ".join(self.corrections[key] + f" ({key})" * key.isupper() for key in keys)
            remark = f"With {named}. Without that: {in_words(_shown(claim, ours))}."
        self._results[id] = _shown(claim, best), verdict, f"{remark} {evidence}".strip()

    def cannot_check(self, id: str, ours: Any = "", evidence: str = "") -> None:
        """Record that the claim needs something missing, or turns on a choice that is left open.

        Its entry says which. `ours` and `evidence` are what we can say all the same.
        """
        claim = self.claims[id]
        remark = f"{claim.get('missing', '')} {evidence}".strip()
        self._results[id] = _shown(claim, ours), "not checkable", remark

    def findings(self) -> pd.DataFrame:
        """A row for each finding, with the numbers of its sentences filled in from `evidence`."""
        rows = {
            id: {field: words.format_map(self.evidence) for field, words in finding.items()}
            for id, finding in self._findings.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("finding")

    def table(self, reasons: bool = True) -> pd.DataFrame:
        """A row for each claim. It is an error to have left one out."""
        if forgotten := [id for id in self.claims if id not in self._results]:
            raise LookupError(f"Nothing evaluated {', '.join(forgotten)}.")
        rows = {}
        for id, claim in self.claims.items():
            ours, verdict, remark = self._results[id]
            notes = [remark, claim.get("note")]
            if reasons and "reason" in claim and verdict != "not checkable":
                notes.append(f"Tolerance: {self.reasons[claim['reason']]}.")
            rows[id] = {
                "where": claim["where"],
                "claim": claim["claim"],
                "published": _shown(claim, claim["published"]),
                "ours": ours,
                "tolerance": f"{claim['tolerance']:.6g}" if "tolerance" in claim else "exact",
                "verdict": verdict,
                "note": " ".join(filter(None, notes)),
                "finding": claim.get("finding", OTHER),
                "kind": claim.get("kind", "result"),
                "printed": as_printed(claim),
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("id")

    def show(self) -> None:
        """Show the table, with the reasons for its tolerances once, below it."""
        table = self.table(reasons=False)
        text.show_table(table.set_index("where"), tally(table.verdict))
        text.say(
            "A tolerance is half of the last printed digit, or whole days. The exceptions: "
            f"{'; '.join(self.reasons.values())}."
        )
