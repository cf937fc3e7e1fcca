"""Four papers on COVID-19 in Indonesia, reproduced, and their methods for your own data."""

from wabah.cases.reader import read_cases
from wabah.errors import InputError
from wabah.rt.estimate import estimate_rt

__all__ = ["InputError", "estimate_rt", "read_cases"]
