"""What only the released SPIR notebooks need."""

import pandas as pd

from wabah.cases import public
from wabah.core import counts


def jakarta_intake() -> pd.DataFrame:
    """Jakarta's confirmed and probable cases as one total, counting each on the day it was added.

    On 3 and 18 April hundreds were entered as probable and as cleared at once. On 19 June the
    total rose by 2,022, and its two parts by 53. That is bookkeeping, so those three days get the
    median of the week around them.
    """
    rows = public.jakarta_monitoring()
    new = rows.ever_probable.diff().fillna(rows.ever_probable)
    entered = new.index.isin(pd.to_datetime(["2020-04-03", "2020-04-18", "2020-06-19"]))
    new = new.mask(entered, new.rolling(7, center=True).median())
    return counts.never_falling(rows.confirmed + new.cumsum()).to_frame("confirmed")
