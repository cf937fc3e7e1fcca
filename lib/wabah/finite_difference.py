"""Daily SIR rates by forward differences, after Trihandaru, Parhusip, Susanto and Sardjono (2021).

Every estimate uses two successive rows, and is dated at the second, like the paper's beta_(n+1).
"""

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from wabah.core import counts
from wabah.core.arrays import Array
from wabah.core.errors import InputError
from wabah.core.notes import tell
from wabah.core.rules import AMOUNT, POSITIVE, WHOLE_DAYS, checked, must, noted

NOMINAL_POPULATION = 1000  # the N of the paper's system 9, whatever the area
END_DAYS = 20  # how many days at each end of a period we compare
_NO_REMOVAL = 1e-12  # a gamma below this is rounding error
_NO_INFECTION = 1e-6  # and so are fewer new infections a day than this
DATED = must(
    lambda sir: sir.index.inferred_type not in ("integer", "floating", "string"),
    "indexed by date, as the cases from wabah.read_cases are",
)
SIR = [lambda name, sir: counts.frame(name, sir, ["S", "I", "R"]), DATED]


@checked(cases=counts.with_recoveries, population=POSITIVE)
def compartments(cases: pd.DataFrame, population: float, infected: str) -> pd.DataFrame:
    """S, I and R from cumulative counts: R is the recovered and the dead, and S is N - I - R.

    The paper does not say which count it takes for I. `infected="active"` is the SIR model's
    meaning. The other readings count the recovered twice: `"cumulative"` takes all confirmed
    cases, and `"living"` leaves the dead out of both I and R.
    """
    noted(counts.check_population)(population, cases)  # no refusal, since the paper's N is 1000
    readings = {
        "active": (counts.active(cases), counts.removed(cases)),
        "cumulative": (cases["confirmed"], counts.removed(cases)),
        "living": (cases["confirmed"] - cases.get("deaths", 0), cases["recovered"]),
    }
    if infected not in list(readings):
        raise InputError(f"infected is {infected!r}. Choose 'active' or 'cumulative' or 'living'.")
    I, R = readings[infected]
    return pd.DataFrame({"S": population - I - R, "I": I, "R": R}, dtype=float)


def drop_zero_rows(sir: pd.DataFrame) -> pd.DataFrame:
    """The paper's cleaning: leave out every day on which S, I or R is zero."""
    return sir[(sir != 0).all(axis="columns")]


def _steps(sir: pd.DataFrame, uneven: bool) -> tuple[Array, Array, Array, Array, Array, pd.Index]:
    """For each step from one row to the next: its first S and I, their change a day, its last day.

    A step must start with S and I above 0. Unless `uneven`, it must be one day long.
    """
    rows = np.column_stack([sir["S"], sir["I"], sir["R"]]).astype(float)
    days = np.diff(sir.index.values) // np.timedelta64(1, "D")
    S, I, _ = rows[:-1].T
    usable = (S > 0) & (I > 0)
    if not uneven:
        usable &= days == 1
    if not usable.any():
        tell("sir has no step of one day with S and I above 0. For longer steps, add uneven=True.")
    dS, dI, dR = np.diff(rows, axis=0)[usable].T / days[usable]
    return S[usable], I[usable], dS, dI, dR, sir.index[1:][usable]


def _rates(beta: Array, gamma: Array, dates: pd.Index) -> pd.DataFrame:
    """beta, gamma and R_0 = beta / gamma, which is undefined on a day with no removals."""
    no_removals = np.abs(gamma) < _NO_REMOVAL
    R0 = beta / np.where(no_removals, np.nan, gamma)
    gamma = np.where(no_removals, 0, gamma)
    return pd.DataFrame({"beta": beta, "gamma": gamma, "R0": R0}, dates)


@checked(sir=SIR, N=POSITIVE)
def by_formulas(sir: pd.DataFrame, N: float, uneven: bool = False) -> pd.DataFrame:
    """Formulas 5 and 6. With `uneven`, Delta t is the gap between rows; else gaps are skipped."""
    S, I, dS, dI, dR, dates = _steps(sir, uneven)
    beta = -dS * N / (I * S)
    gamma = (-dI + dR + beta * I * S / N) / (2 * I)
    return _rates(beta, gamma, dates)


@checked(sir=SIR, N=POSITIVE)
def by_least_squares(
    sir: pd.DataFrame, N: float = 1, misprint: bool = False, uneven: bool = False
) -> pd.DataFrame:
    """System 9, solved for each day by equation 8. With N = 1 it is system 7.

    `misprint=True` keeps the printed right-hand side, I_(i+1) - S_i for I_(i+1) - I_i.
    `uneven` is as in `by_formulas`.
    """
    S, I, dS, dI, dR, dates = _steps(sir, uneven)
    if misprint:
        dI = dI + I - S
    contact = S * I / N
    zero = np.zeros_like(I)
    matrix = np.array([[-contact, zero], [contact, -I], [zero, I]])
    A = np.moveaxis(matrix, -1, 0)  # a 3 by 2 matrix for each step
    b = np.column_stack([dS, dI, dR])[..., np.newaxis]
    solutions = np.linalg.solve(A.mT @ A, A.mT @ b)
    beta, gamma = solutions[..., 0].T
    beta = np.where(np.abs(beta * contact) < _NO_INFECTION, 0, beta)
    return _rates(beta, gamma, dates)


def ratio_of_means(rates: pd.DataFrame) -> float:
    """The paper's single R_0 for a period: mean beta over mean gamma."""
    return float(rates.beta.mean() / rates.gamma.mean())


def by_day(rate: pd.Series) -> pd.Series:
    """A step's rate on each of its days, so that a gap of four weeks outweighs one of a day."""
    return rate.resample("D").bfill()


def both_ends(series: pd.Series, days: int = END_DAYS) -> list[slice]:
    """Where the first and the last `days` rows lie, or nothing if no value is known.

    Rows are counted from the first known value and to the last. A short series is cut in half.
    """
    known = np.flatnonzero(~np.isnan(series.to_numpy(float)))
    if len(known) == 0 or days == 0:
        return []
    start, stop = known[0], known[-1] + 1
    days = min(days, (stop - start + 1) // 2)
    return [slice(start, start + days), slice(stop - days, stop)]


def first_and_last(series: pd.Series, days: int = END_DAYS) -> tuple[float, float]:
    """The medians of the first and the last `days` days: how we read "rises" and "falls"."""
    ends = both_ends(series, days)
    if not ends:
        return np.nan, np.nan
    values = series.to_numpy(float)
    first, last = ends
    return np.nanmedian(values[first]), np.nanmedian(values[last])


@checked(cases=[counts.with_recoveries, noted(counts.daily)], window=WHOLE_DAYS, min_removed=AMOUNT)
def windowed(cases: pd.DataFrame, window: int = 7, min_removed: int = 10) -> pd.DataFrame:
    """Formulas 5 and 6 on active cases, pooled over a trailing window, with a 95% interval.

    I cancels in beta S / (N gamma), which leaves new cases over removals. The interval is
    Jeffreys' for the ratio of two Poisson counts, so it knows nothing of late reporting.
    """
    new = cases["confirmed"].diff(window)
    removed = counts.removed(cases).diff(window)
    removed = removed.where(removed >= min_removed)
    rt = new / removed

    def limit(level: float) -> pd.Series:
        share_new = betaincinv(new + 0.5, removed + 0.5, level)
        return share_new / (1 - share_new)

    return pd.DataFrame({"rt": rt, "lower": np.minimum(limit(0.025), rt), "upper": limit(0.975)})
