"""What a setting or an argument may be, and the one line that says so when it is not."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date
from functools import wraps
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from wabah.core.arrays import numbers
from wabah.core.errors import InputError
from wabah.core.notes import tell

Check = Callable[[str, Any], Any]  # takes a name and a value, and returns the value or refuses it
Function = TypeVar("Function", bound=Callable)
_inside = ContextVar("inside a checked call", default=False)


@dataclass(frozen=True)
class Rule:
    """A number of the type `kind`, from `low` to `high`. `words` may say that better."""

    kind: type
    low: float
    high: float
    words: str = ""

    def check(self, name: str, value: Any) -> Any:
        """Return `value` as a `kind`, or refuse it."""
        value = value.item() if isinstance(value, np.number) else value
        number = isinstance(value, Real) and not isinstance(value, bool)
        if not (number and self.low <= value <= self.high and self.kind(value) == value):
            what = "a whole number" if self.kind is int else "a number"
            words = self.words or f"{what} from {self.low:.12g} to {self.high:.12g}"
            raise InputError(f"{name} is {value!r}. Give {words}, in plain digits.")
        return self.kind(value)

    __call__ = check

    def each(self, name: str, values: Any) -> Any:
        """The same for one number, or for an array of them."""
        if values is None or np.isscalar(values):
            return self.check(name, values)
        values = numbers(name, values)
        if values.size == 0:
            raise InputError(f"{name} is empty. Check the dates or the slice that you took.")
        for extreme in values.min(), values.max():  # a NaN is both
            self.check(f"A value in {name}", extreme)
        return values


def must(holds: Callable[[Any], Any], what: str) -> Check:
    """A check that refuses a value unless `holds` says that it is `what`."""

    def check(name: str, value: Any) -> Any:
        if not holds(value):
            raise InputError(f"{name} must be {what}.")
        return value

    return check


def noted(check: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """`check`, with a note in place of its refusal: for what is odd, but has a meaning."""

    def lenient(name: Any, value: Any) -> Any:
        try:
            check(name, value)
        except InputError as error:
            tell(f"This may be a slip: {error}")
        return value

    return lenient


def checked(**checks: Any) -> Callable[[Function], Function]:
    """Put each named argument, or field of a class, through a `Check` or a list of them.

    Only the outermost call is checked, so an optimiser inside it may try any value, at no cost.
    """

    def decorate(function: Any) -> Any:
        if isinstance(function, type):
            function.__init__ = decorate(function.__init__)  # type: ignore[misc]
            return function
        signature = inspect.signature(function)

        @wraps(function)
        def guarded(*args: Any, **kwargs: Any) -> Any:
            if _inside.get():
                return function(*args, **kwargs)
            call = signature.bind(*args, **kwargs)
            for name, its in checks.items():
                default = signature.parameters[name].default
                if call.arguments.get(name, default) is not default:
                    for check in its if isinstance(its, list) else [its]:
                        call.arguments[name] = check(name, call.arguments[name])
            token = _inside.set(True)
            try:
                return function(*call.args, **call.kwargs)
            finally:
                _inside.reset(token)

        return guarded

    return decorate


def to_day(value: Any) -> date:
    """A day, from its ISO text or from a timestamp at midnight. Anything else is a ValueError."""
    return date.fromisoformat(str(value).removesuffix(" 00:00:00"))


NUMBER = Rule(float, -1e300, 1e300, "a number")
AMOUNT = Rule(float, 0, 1e300, "a number that is not negative")
POSITIVE = Rule(float, 1e-300, 1e300, "a number above 0")
SHARE = Rule(float, 0, 1, "a share from 0 to 1, such as 0.6 for 60%")
WHOLE_DAYS = Rule(int, 1, 1e7)
WINDOW = Rule(int, 1, 365)
POPULATION = Rule(float, 1, 1e11)
DAYS = Rule(float, 1, 100)
CFR = Rule(float, 0, 0.99, "a share from 0 to 0.99, such as 0.0425 for 4.25%")
SPREAD = Rule(float, 0, 0.45)
