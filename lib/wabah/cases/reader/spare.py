"""Only the confirmed cases are needed. A fault in another count leaves just that column out."""

from collections.abc import Iterator
from contextlib import contextmanager

from wabah.core.errors import InputError
from wabah.core.notes import tell

NEEDED = "confirmed", "mended"


class Spare:
    """The `reasons` why columns of one region were left out, by role."""

    def __init__(self) -> None:
        self.reasons: dict[str, str] = {}

    def leave_out(self, role: str, reason: str) -> None:
        """Keep the reason, and tell of it."""
        self.reasons[role] = reason
        tell(f"The column of {role} was left out. {reason}")

    @contextmanager
    def trying(self, role: str) -> Iterator[None]:
        """Within this, a refusal ends only the work on a column that we can do without."""
        try:
            yield
        except InputError as error:
            if role in NEEDED:
                raise
            self.leave_out(role, str(error))
