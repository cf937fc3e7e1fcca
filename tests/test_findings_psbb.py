"""The numbers behind the findings, and the other choices that we tried."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares

from wabah import audit, psbb, psbb_fit
from wabah.cases import public
from wabah.core import counts
from wabah.papers.psbb import hindsight, variants
from wabah.show.text import number

pytestmark = pytest.mark.public("jakarta_indonesia.csv", "jakarta_odp_pdp.csv")
M = psbb.Parameters()
START = psbb.initial_state(78000, 8.7e6, 3)


@pytest.fixture
def evidence():
    return audit.evaluate("psbb").evidence


@pytest.fixture
def claims():
    return audit.evaluate("psbb").table()


@pytest.fixture
def jakarta():
    return public.bulletin("Jakarta")["2020-03-03":"2020-04-21"]


def test_the_papers_own_comparison_comes_back(evidence, claims):
    assert evidence["ill"] == approx(1872, abs=1)
    assert float(claims.ours["validated"]) == approx(1872, abs=1)
    assert claims.printed["validated"] == "1,810"
    assert "within about 3%" in claims.note["validated"]
    assert claims.verdict["validated"] == "not checkable"


def test_the_models_total_is_those_in_i_and_those_who_have_left_it(evidence, claims):
    ill = psbb.simulate(M, START, 39).I
    left = (M.mu + M.nu + M.d) * np.trapezoid(ill)
    assert evidence["total"].confirmed == approx(ill[39] + left, rel=0.005)
    assert evidence["total"].tolist() == [7900, 1750]
    assert claims.verdict["validated-total"] == "not reproduced"


@pytest.mark.parametrize("active, cases, deaths", [(False, 7400, 1600), (True, 6300, 1400)])
def test_an_i_that_follows_either_count_has_far_too_many_cases(jakarta, active, cases, deaths):
    ill = (counts.active(jakarta) if active else jakarta.confirmed).iloc[:39]
    days_of_illness = np.trapezoid(ill)
    assert round(ill.iloc[-1] + (0.21 + 0.086) * days_of_illness, -2) == cases
    assert round(0.086 * days_of_illness, -2) == deaths
    assert jakarta.loc["2020-04-10", ["confirmed", "deaths"]].tolist() == [1810, 156]


def test_jakartas_efficacy(jakarta, claims):
    active = counts.active(jakarta)
    p, low, high = psbb_fit.fit_efficacy(M, START, active, 39)
    assert p == approx(0.648, abs=5e-4) and 0.6 < low < 0.662 < high
    assert 0.66 < psbb_fit.fit_efficacy(M, START, jakarta.confirmed, 39)[2] < 0.662
    eleven_days_sooner, _, _ = psbb_fit.fit_efficacy(M, START, active.iloc[:39], 28)
    assert eleven_days_sooner == approx(0.6, abs=0.005)
    assert claims.verdict["chosen-p"] == "not checkable"


def test_the_second_peak_is_three_days_early_and_counted_once(evidence, claims):
    assert claims.ours["second-day"] == "102.1"
    assert evidence["on_105"] == approx(0.996, abs=5e-4)
    assert claims.verdict["second-day"] == "not reproduced"
    assert claims.kind[["second-day", "second-date"]].tolist() == ["result", "repeat"]


def test_rounded_days_do_not_bring_the_second_peak_to_day_105():
    starts = [psbb_fit.recover_initial_state(M, 27300, day) for day in (86, 86.5)]
    runs = [psbb.simulate(M, s, 120, 0.662, day) for s, day in product(starts, (38, 39, 40))]
    assert max(psbb.peak(run.I)[0] for run in runs) == approx(104.4, abs=0.05)


def test_another_first_day_that_gives_the_first_peak_gives_the_same_second_one():
    def start(factors):
        return [*(START[:2] * factors), 95, 25, 1, 0]

    def misfit(factors):
        return np.log(np.divide(psbb.peak(psbb.simulate(M, start(factors), 120).I), (86, 27300)))

    factors = least_squares(misfit, [1, 1], diff_step=1e-6).x
    second = psbb.peak(psbb.simulate(M, start(factors), 120, 0.662).I)
    assert second == approx((102.1, 9035), rel=1e-3)


def test_the_date_of_the_end_turns_on_a_level_that_the_paper_does_not_give(claims):
    dates = "5% of its peak on 23 September, below 1% on 4 November, and below 0.5% on 26 November"
    assert dates in claims.note["end"]
    assert claims.verdict["end"] == "not checkable"


@pytest.mark.parametrize("wrong", [{"nu": 0.05}, {"eta": 0.1}, {"mu": 3.78e-4}])
def test_wrong_rates_that_give_one_reproduction_number_give_the_other(wrong, claims):
    m = replace(M, **wrong)
    m = replace(m, beta=m.beta * 1.658 / psbb.reproduction_number(m))
    assert psbb.reproduction_number(replace(m, p=0.662)) == approx(1.40, abs=0.005)
    assert claims.kind["re-after"] == "repeat"


def test_the_reproduction_number_depends_on_which_susceptibles_are_counted():
    at_switch = psbb.simulate(M, START, 39).iloc[-1]
    models = [replace(M, p=p) for p in (0.648, 0.662)]
    assert [psbb.reproduction_number(m) for m in models] == approx([1.46, 1.40], abs=0.005)
    that_day = [psbb.reproduction_number(m, at_switch) for m in models]
    assert that_day == approx([1.23, 1.18], abs=0.005)


def test_what_chose_a_reading_is_calibrated(claims):
    calibrated = claims.index[(claims.verdict == "calibrated") & (claims.kind == "result")]
    assert set(calibrated) == {"peak-day", "peak-height", "re-before", "polynomial"}


def test_no_simulated_result_is_a_pass_that_the_misprinted_rates_get_too(claims):
    passed_as_printed = claims[claims.verdict == "reproduced"].groupby("kind").groups
    assert set(passed_as_printed["result"]) == {"theorem-1", "formula-7"}  # true of any rates
    assert set(passed_as_printed["weak"]) == {"scenarios", "unstable", "never-zero", "slow-return"}


def test_what_the_paper_does_not_claim_of_its_model_is_no_failed_result(evidence, claims):
    assert evidence["days_ill"] == approx(1 / (0.21 + 0.086), rel=1e-3)
    assert float(claims.ours["death-share"]) == approx(8.6 / (0.21 + 0.086), abs=0.1)
    assert set(claims.kind[["death-share", "days-ill"]]) == {"background"}
    assert set(claims.verdict[["death-share", "days-ill"]]) == {"not checkable"}


def test_the_peak_under_other_assumptions(evidence):
    rows = {name: " ".join(row) for name, row in evidence["durations"].iterrows()}
    tried = variants.variants().values()
    assert " ".join(number(v.days_ill, 2) for v in tried) == "3.4 21 21 21 3.4 3.4"
    between = [1 / (v.rates.gamma + v.rates.eta) + psbb.days_ill(v.rates) for v in tried]
    assert " ".join(number(days, 2) for days in between) == "4.4 22 28 4.4 4.4 4.4"
    assert rows["% of cases who die"] == "29 8.6 8.6 8.6 8.6 29"
    assert rows["peak at p = 0.662"] == "9,000 170,000 1,200,000 27,000 9,000 72,000"


def test_the_peaks_still_differ_when_each_variant_gets_its_own_efficacy(jakarta, claims):
    active = counts.active(jakarta).to_numpy()[38:]
    first_day = psbb_fit.recover_initial_state(M, 27300, 86).round()

    def fitted(variant):
        variant, at_switch = variants.same_beginning(variant, first_day)
        start = at_switch.copy()
        start[[2, 3, 4, variants.ILL]] *= active[0] / start[variants.ILL]

        def misfit(p):
            return variant.run(start, len(active), p.item())[:, variants.ILL] ** 0.5 - active**0.5

        p = round(least_squares(misfit, 0.662, diff_step=1e-5).x.item(), 4)
        return p, number(variant.run(at_switch, 300, p)[:, variants.ILL].max(), 2)

    efficacies, peaks = zip(*map(fitted, variants.variants().values()), strict=True)
    assert " ".join(peaks) == "13,000 120,000 630,000 24,000 13,000 92,000"
    assert efficacies[0] == approx(float(claims.ours["chosen-p"]), abs=0.001)


def test_the_unchanged_variant_is_the_papers_model():
    run = psbb.simulate(M, START, 200)
    ours = variants.variants()["the paper's rates"].run([*START, 3], 200, M.p)
    assert ours[:, variants.ILL] == approx(run.I.to_numpy(), rel=1e-6)
    dead = M.d * np.trapezoid(ours[:, variants.ILL])
    assert dead == approx(psbb.totals(M, run).deaths[200], rel=1e-4)


def test_the_curve_depends_only_on_the_sum_of_recovery_and_death():
    nobody_dies = replace(M, d=0, nu=M.nu + M.d)
    assert np.allclose(*(psbb.simulate(m, START, 200, 0.662).I for m in (M, nobody_dies)))


def test_a_longer_illness_is_the_same_cases_kept_for_longer():
    run = variants.variants()["ill for 21, infectious for 3.4"].run([*START, 3], 150, M.p)
    paper = psbb.simulate(M, START, 150)
    still_ill = np.exp((paper.index - 150) / 21)
    by_integral = np.trapezoid((M.gamma * paper.P + M.sigma * paper.O) * still_ill)
    assert run[-1, variants.ILL] == approx(by_integral, rel=1e-3)


def test_the_days_between_infections_give_the_models_growth():
    """Two exponential stays in a row: R_e = (1 + r stay in P)(1 + r stay in I)."""
    in_P, in_I = 1 / (0.08 + 0.86), 1 / (0.21 + 0.086)
    r = psbb.eigenvalues(psbb.disease_free_state(M), M).real.max()
    assert (1 + r * in_P) * (1 + r * in_I) == approx(1.658, abs=0.002)
    assert round(in_P + in_I, 1) == 4.4


def test_with_no_immunity_from_p_only_cases_and_travellers_reach_r(evidence):
    assert evidence["never_a_case"] == approx(0.86 / 0.94, abs=1e-4)
    paper = psbb.simulate(M, START, 273, 0.662)
    never_confirmed = np.trapezoid(M.eta * paper.P + M.omega * paper.O)
    assert round(never_confirmed / psbb.totals(M, paper).confirmed[273]) == 11
    variant, at_switch = variants.same_beginning(variants.variants()["no immunity from P"], START)
    run = variant.run(at_switch, 235, 0.662)
    _, _, O, _, I, R, _ = run.T
    assert R[-1] - R[0] == approx(np.trapezoid(M.nu * I + M.omega * O - M.mu * R), rel=1e-4)
    everyone = run[:, :6].sum(axis=1)
    born_less_dead = np.trapezoid(M.Lambda - M.mu * everyone - M.d * I)
    assert everyone[-1] - everyone[0] == approx(born_less_dead, rel=1e-4)
    assert I[-1] > 8000  # on 30 November, so the epidemic has not stopped


def test_the_peaks_test_beta_and_not_mu(evidence):
    assert evidence["printed_mu_height"] == approx(9000, abs=500)
    printed_beta = replace(M, beta=1.4e-5)
    start = psbb_fit.recover_initial_state(printed_beta, 27300, 86)
    assert psbb.peak(psbb.simulate(printed_beta, start, 200).I)[0] < 50


def test_that_peak_is_ten_times_as_high_when_fitted_to_jakarta_instead(jakarta):
    active = counts.active(jakarta)
    slow = replace(M, d=0.086 / 21, nu=0.914 / 21)
    fitted = psbb_fit.calibrate(slow, active, 10_645_000, 39)
    assert psbb.simulate(fitted.parameters, fitted.state, 400, fitted.p_after).I.max() > 90_000


def test_what_happened_next():
    jakarta = hindsight.reported()
    model = hindsight.predicted(jakarta.index)
    table = hindsight.side_by_side(model, jakarta)
    assert table["15 June"].tolist() == ["9,000", "4,190", "130,000", "8,968", "35,000", "580"]
    november = ["40", "10,112", "240,000", "136,861", "69,000", "2,671"]
    assert table["30 November"].tolist() == november
    assert "4,729, on 29 May. On 16 January 2021 it was 22,089" in hindsight.highest(jakarta.active)

    assert "about 16,000 more, while 2,255 deaths" in hindsight.burials()
    extra_burials = hindsight.BURIALS_IN_2020 - hindsight.BURIALS_USUALLY
    assert round(model.deaths["2020-10-31"] / extra_burials) == 4


@pytest.mark.parametrize("day", [37, 39, 41])
def test_the_efficacy_rose_whichever_day_the_fit_starts_on(jakarta, day):
    active = counts.active(jakarta)
    p, low, _ = psbb_fit.fit_efficacy(M, START, active, day)
    assert low > 0.6 and p == approx(0.648, abs=0.01)
