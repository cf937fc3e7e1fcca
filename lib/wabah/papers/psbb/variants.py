"""What the forecast rests on: the model with other assumptions, fitted to the same first weeks."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares

from wabah import psbb
from wabah.core.arrays import Array
from wabah.psbb import P_AFTER, SWITCH_DAY, Parameters
from wabah.show.text import number

DAYS_ILL = 21  # by the paper
SHARE_DYING = 0.086  # of Jakarta's cases, by the paper
DAYS_ISOLATED = 14  # of a suspected case, by the paper's introduction
HORIZON = 300  # days from the switch, within which every variant has peaked
ILL = 6  # the column of a run that follows the paper's six


@dataclass(frozen=True)
class Variant:
    """The model with a box for the ill, which is the same as I unless a case stays in it longer."""

    rates: Parameters
    days_ill: float
    immune: bool = True  # whether those released from P go to R, and not back to S_r

    def run(self, state: Array, days: int, p: float) -> Array:
        """The paper's six boxes and the ill, in a row for each day from `state`."""
        m = replace(self.rates, p=p)

        def change(boxes: Array, _: float) -> list:
            S, S_r, O, P, I, R, ill = boxes.tolist()
            dS, dS_r, dO, dP, dI, dR = psbb.equations((S, S_r, O, P, I, R), m)
            returning = 0 if self.immune else m.eta * P
            d_ill = m.gamma * P + m.sigma * O - ill / self.days_ill
            return [dS, dS_r + returning, dO, dP, dI, dR - returning, d_ill]

        return odeint(change, state, np.arange(days), rtol=psbb.TOLERANCE, atol=psbb.TOLERANCE)


def variants() -> dict[str, Variant]:
    """The paper's model, and the changes to it that we try."""
    paper = Parameters()
    short = psbb.days_ill(paper)
    fewer_deaths = replace(paper, d=SHARE_DYING / short, nu=(1 - SHARE_DYING) / short - paper.mu)
    slow = replace(paper, d=SHARE_DYING / DAYS_ILL, nu=(1 - SHARE_DYING) / DAYS_ILL)
    slow_release = replace(slow, omega=1 / DAYS_ISOLATED, eta=1 / DAYS_ISOLATED)
    return {
        "the paper's rates": Variant(paper, short),
        "ill for 21 days": Variant(slow, psbb.days_ill(slow)),
        "and released after 14 days": Variant(slow_release, psbb.days_ill(slow)),
        "ill for 21, infectious for 3.4": Variant(fewer_deaths, DAYS_ILL),
        "only fewer deaths": Variant(fewer_deaths, short),
        "no immunity from P": Variant(paper, short, immune=False),
    }


def same_beginning(variant: Variant, state: Array) -> tuple[Variant, Array]:
    """The variant and its boxes at the switch, with beta and S fitted to follow the paper's I."""
    target = psbb.simulate(Parameters(), state, SWITCH_DAY).I.to_numpy()
    S, S_r, _, _, I, _ = state

    def candidate(factors: Array) -> tuple[Variant, Array]:
        beta, unrestricted = factors * [variant.rates.beta, S]
        start = np.append(psbb.initial_state(unrestricted, S + S_r - unrestricted, I), I)
        tried = replace(variant, rates=replace(variant.rates, beta=float(beta)))
        return tried, tried.run(start, SWITCH_DAY, tried.rates.p)

    def misfit(factors: Array) -> Array:
        _, run = candidate(factors)
        return np.sqrt(run[:, ILL]) - np.sqrt(target)

    fitted, run = candidate(least_squares(misfit, [1, 1], bounds=(0, 2), diff_step=1e-6).x)
    return fitted, run[-1]


def forecast(variant: Variant, state: Array) -> dict[str, str]:
    """What a variant predicts. Its amounts keep the two digits that they can bear."""
    variant, at_switch = same_beginning(variant, state)
    m = variant.rates
    amounts = {"% of cases who die": 100 * m.d * psbb.days_ill(m)}
    for p in (m.p, P_AFTER):
        amounts[f"peak at p = {p}"] = variant.run(at_switch, HORIZON, p)[:, ILL].max()
    return {name: number(amount, 2) for name, amount in amounts.items()}
