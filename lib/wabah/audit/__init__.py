"""How any paper's printed claims are judged, and the pages that list them."""

from functools import cache
from importlib import import_module

from wabah.audit.claims import Claims
from wabah.core import paths
from wabah.core.rules import checked, must

KEY = "a paper's name, as `wabah run --help` lists them"


@cache
@checked(key=must(lambda key: (paths.PUBLISHED / f"{key}.toml").exists(), KEY))
def evaluate(key: str) -> Claims:
    """The claims of the paper `key`, judged. No setting of a notebook has any part in this."""
    claims = Claims(key)
    import_module(f"wabah.papers.{key}.audit").judge(claims)
    return claims
