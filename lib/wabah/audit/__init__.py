"""How any paper's printed claims are judged, and the pages that list them."""

from functools import cache
from importlib import import_module

from wabah._released import old_names
from wabah.audit.claims import Claims

__getattr__ = old_names(__name__)


@cache
def evaluate(key: str) -> Claims:
    """The claims of the paper `key`, judged. No setting of a notebook has any part in this."""
    claims = Claims(key)
    import_module(f"wabah.papers.{key}.audit").judge(claims)
    return claims
