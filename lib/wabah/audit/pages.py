"""A paper's findings and claims as Markdown, for its notebook and for its page of all claims."""

import re

import pandas as pd

from wabah.audit.claims import OTHER, Claims, in_words
from wabah.show.text import escape, markdown_table

ERRATA, ERRATUM = "../../docs/errata.md", re.compile(r"\b[A-Z][1-9]\d?\b")
GLOSSARY = "../../docs/glossary.md#our-verdicts"


def _support(finding: pd.Series) -> str:
    evidence, answer = escape(finding.evidence), escape(finding.changes_conclusion)
    return f"{evidence}\n\n*Does it change the conclusion?* {answer}"


def findings(claims: Claims) -> str:
    """The evidence for each finding. The finding itself stands at the top of the notebook."""
    rows = enumerate((row for _, row in claims.findings().iterrows()), start=1)
    return "\n\n".join(f"**{n}. {escape(row.topic)}.** {_support(row)}" for n, row in rows)


def _row(claim: pd.Series) -> list[str]:
    """A claim's cells: what it says, what is printed, our value, and the verdict."""
    place = [escape(claim["where"]), f"`{claim.name}`"]
    if claim.kind != "result":
        place.append(claim.kind)
    if claim.tolerance not in ("exact", "0") and claim.verdict != "not checkable":
        place.append(f"we allow {escape(in_words(claim.published))} ± {claim.tolerance}")
    note = ERRATUM.sub(lambda code: f"[{code[0]}]({ERRATA}#{code[0].lower()})", escape(claim.note))
    about = f"**{escape(claim.claim)}** ({'; '.join(place)}). {note}".strip()
    return [about, escape(claim.printed), escape(in_words(claim.ours)), claim.verdict]


def _table(claims: pd.DataFrame) -> str:
    rows = [_row(claim) for _, claim in claims.iterrows()]
    return markdown_table([["claim", "printed", "ours", "verdict"], *rows])


def page(claims: Claims, title: str, citation: str) -> str:
    """Each finding, and under it each of its claims; then the other claims."""
    table = claims.table()
    about = (
        f"{citation}. The same rows are in [claims.csv](claims.csv). A letter and a number "
        f"name one of the [errata]({ERRATA}). [The glossary]({GLOSSARY}) explains each verdict."
    )
    parts = [f"# {title}: all claims", about]
    for n, (id, finding) in enumerate(claims.findings().iterrows(), start=1):
        parts += [f"## {n}. {finding.topic}", f"**{escape(finding.sentence)}**", _support(finding)]
        if (table.finding == id).any():
            parts.append(_table(table[table.finding == id]))
    if (table.finding == OTHER).any():
        parts += ["## The other claims", _table(table[table.finding == OTHER])]
    return "\n\n".join(parts) + "\n"
