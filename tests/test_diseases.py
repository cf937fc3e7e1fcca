"""The table of diseases, and the models on its long intervals."""

import re

import numpy as np
import pandas as pd
import pytest

import wabah
from wabah.core import paths
from wabah.rt import diseases

each_disease = pytest.mark.parametrize("disease", diseases.DISEASES, ids=lambda d: d.name)


@pytest.mark.parametrize(
    "typed, name",
    [
        ("DBD", "dengue"),
        (" Demam  Berdarah", "dengue"),
        ("demam-berdarah", "dengue"),
        ("campak", "measles"),
        ("FLU", "influenza"),
        ("covid19", "COVID-19"),
    ],
)
def test_a_name_may_be_english_or_indonesian(typed, name):
    assert diseases.named(typed).name == name


@pytest.mark.parametrize("typed", ["malaria", "flu burung", "cacar", ""])
def test_an_unknown_name_gets_the_choices_and_never_a_near_match(typed):
    with pytest.raises(wabah.InputError, match="dengue, measles, influenza.*--generation"):
        diseases.named(typed)


@each_disease
def test_the_docs_have_the_same_row(disease):
    page = (paths.ROOT / "docs/diseases.md").read_text("utf-8")
    [row] = (line for line in page.splitlines() if line.startswith(f"| {disease.name} |"))
    interval, incubation, delay = (
        tuple(map(float, cell)) for cell in re.findall(r"\| ([\d.]+) \(([\d.]+)\)", row)
    )
    assert (interval, delay) == (disease.interval, disease.delay) and f"| {disease.source} |" in row
    assert delay == pytest.approx((incubation[0] + 1.8, np.hypot(incubation[1], 2.1)), abs=0.05)
    for name in disease.other_names:
        assert diseases.named(name) is disease
        assert name in page


@each_disease
def test_steady_growth_gives_the_rt_of_the_closed_form_and_a_sound_forecast(disease):
    rate, (mean, sd) = 0.02, disease.interval
    expected_rt = (1 + rate * sd**2 / mean) ** (mean / sd) ** 2  # for a gamma interval
    new = 200 * np.exp(rate * np.arange(106))
    days = pd.date_range("2024-01-01", periods=len(new))
    weekly = pd.DataFrame({"confirmed": new.cumsum().round()}, days).iloc[:99:7]
    assumed = {
        "serial_interval": wabah.gamma_days(mean, sd, same_day=False),
        "delay": wabah.gamma_days(*disease.delay),
    }
    rt = wabah.estimate_rt(weekly, "renewal", **assumed)
    assert rt.rt[~rt.provisional].iloc[-1] == pytest.approx(expected_rt, rel=0.02)
    ahead = wabah.forecast(weekly, days=7, **assumed)
    assert ahead[0.5].iloc[-1] == pytest.approx(new[-7:].sum(), rel=0.03)
