import re
from decimal import Decimal

import gallery
import overview
import pandas as pd
import pytest
import summaries
from PIL import Image

from wabah import InputError, audit
from wabah.audit import pages
from wabah.audit.claims import VERDICTS, Claims, ours_as_printed, tallies
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.show import text

each_paper = pytest.mark.parametrize("key", PAPERS)


def verdict(key, id, *values, **options):
    claims = Claims(key)
    claims.claims = {id: claims.claims[id]}
    claims.check(id, *values, **options)
    return claims.table().loc[id]


@pytest.mark.parametrize(
    "values, options, expected",
    [
        ([1.6578], {}, "reproduced"),
        ([1.6585], {}, "reproduced"),
        ([1.65852], {}, "not reproduced"),
        ([float("nan")], {}, "not reproduced"),
        ([1.6615, 1.6578], {}, "reproduced with correction"),
        ([1.6578, 1.7], {}, "not reproduced"),
        ([1.658, 1.658], {"by_chance": True}, "reproduced with correction"),
        ([1.658], {"calibrated": True}, "calibrated"),
        ([1.7], {"calibrated": True}, "not reproduced"),
    ],
)
def test_a_verdict_follows_from_the_numbers(values, options, expected):
    assert verdict("psbb", "re-before", *values, **options).verdict == expected


def test_a_correction_is_named_with_the_value_without_it():
    assert re.search(r"P1.*Without that: 1.6615", verdict("psbb", "re-before", 1.6615, 1.6578).note)


def test_dates_and_statements():
    assert verdict("richards", "end-day", pd.Timestamp("2020-04-20")).verdict == "reproduced"
    assert verdict("richards", "end-day", pd.Timestamp("2020-04-21")).verdict == "not reproduced"
    assert verdict("richards", "total", False).verdict == "not reproduced"
    with pytest.raises(TypeError):
        verdict("richards", "total", 8495)


def test_weak_checks_and_repeats_are_not_counted_as_passes():
    kinds = ["result", "result", "weak", "weak", "repeat", "background", "arithmetic"]
    table = pd.DataFrame({"kind": kinds, "verdict": ["calibrated", *["reproduced"] * 6]})
    assert tallies(table) == (
        "2 results: 1 reproduced, 1 calibrated. We count these apart: weak checks (2), "
        "repeats (1), background and arithmetic (2)"
    )


def test_a_claims_file_needs_no_reasons_or_corrections(tmp_path, monkeypatch):
    claim = 'where = "p. 1"\nclaim = "The rate"\npublished = "0.2"\ntolerance = 0.05'
    (tmp_path / "small.toml").write_text(f"[findings]\n[claims.rate]\n{claim}")
    monkeypatch.setattr(paths, "PUBLISHED", tmp_path)
    claims = Claims("small")
    claims.check("rate", 0.21)
    assert tallies(claims.table()) == "1 result: 1 reproduced"
    (tmp_path / "small.toml").write_text(f"[findings]\n[claims.rate]\n{claim.rpartition('tol')[0]}")
    with pytest.raises(InputError, match="'rate' needs a tolerance"):
        Claims("small")


def test_a_misspelt_paper_is_refused():
    with pytest.raises(InputError, match="a paper's name"):
        audit.evaluate("psb")


def test_a_claim_left_out_is_an_error():
    with pytest.raises(LookupError, match="rrmse-P"):
        Claims("spir").table()


@each_paper
def test_a_tolerance_is_the_printed_precision_or_has_a_reason(key):
    claims = Claims(key)
    for id, claim in claims.claims.items():
        if "reason" in claim:
            assert claims.reasons[claim["reason"]], id
        elif isinstance(claim["published"], str):
            half = Decimal(5).scaleb(Decimal(claim["published"]).as_tuple().exponent - 1)
            assert claim["tolerance"] == float(half), id
        else:
            assert claim.get("tolerance", 0) == 0, id


@each_paper
def test_the_committed_tables_are_those_of_a_fresh_audit(key):
    claims = audit.evaluate(key)
    for name, fresh in [("claims", claims.table()), ("findings", claims.findings())]:
        assert (paths.FIGURES / key / f"{name}.csv").read_text("utf-8") == text.csv(fresh)
    page = pages.page(claims, PAPERS[key].title, PAPERS[key].citation)
    assert (paths.FIGURES / key / "claims.md").read_text("utf-8") == page


@each_paper
def test_every_claim_has_a_finding_and_every_doubt_a_reason(key):
    rows = pd.read_csv(paths.FIGURES / key / "claims.csv", keep_default_na=False)
    findings = pd.read_csv(paths.FIGURES / key / "findings.csv")
    assert set(rows.finding) <= {*findings.finding, "other"} and len(findings) <= 4
    assert set(rows.verdict) <= set(VERDICTS)
    assert set(rows.kind) <= {"result", "weak", "repeat", "background", "arithmetic"}
    assert (rows.note[rows.kind.isin(["weak", "repeat"])] != "").all()
    assert (rows.note[rows.verdict != "reproduced"] != "").all()


@each_paper
def test_every_erratum_that_a_claim_cites_is_in_the_errata(key):
    errata = (paths.ROOT / "docs/errata.md").read_text(encoding="utf-8")
    cited = set(
        re.findall(r"\b[A-Z][1-9]\d?\b", (paths.PUBLISHED / f"{key}.toml").read_text("utf-8"))
    )
    assert cited <= set(re.findall(r"^\| <a id=.+?></a>(\w\d+) \|", errata, re.MULTILINE))


def test_the_readme_and_the_gallery_are_current():
    readme = (paths.ROOT / "README.md").read_text(encoding="utf-8")
    assert readme == summaries.with_current_verdicts(readme, paths.FIGURES), "run make refresh"
    assert (paths.FIGURES / "README.md").read_text("utf-8") == gallery.figure_index(paths.FIGURES)
    assert Image.open(overview.PICTURE).info["Figures"] == overview.fingerprint()


def test_our_value_is_shown_to_the_printed_digits_and_never_padded():
    printed = ["9000", "6.682e-4", "2.022966802", "2020-06-15", "true"]
    ours = ["9035.2", "0.00066821", "2.02110", "2020-06-12", "false"]
    rows = pd.DataFrame({"ours": ours, "published": printed, "printed": printed})
    assert ours_as_printed(rows) == [
        "9,035",
        "6.682e-04",
        "2.02110",
        "12 June 2020",
        "does not hold",
    ]
