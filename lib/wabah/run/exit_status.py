"""How a command ends: with one line and an exit status, whatever went wrong."""

import io
import sys
import warnings
from collections.abc import Callable

from wabah.core.errors import OUT_OF_MEMORY, InputError, NotebookError

FAILED, BAD_INPUT, STOPPED = 1, 2, 130


def guarded(work: Callable[[], int]) -> int:
    """Do `work`, and turn whatever a user can mend into one line and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")  # for a name that the locale can't spell
    # nbformat loads this if JupyterLab has installed it. That takes seconds, and it is never used.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell(message)
            return work()
    except (InputError, OSError) as error:
        _tell(error)
        return BAD_INPUT
    except NotebookError as error:
        _tell(error)
        return FAILED
    except MemoryError:
        _tell(OUT_OF_MEMORY)
        return BAD_INPUT
    except KeyboardInterrupt:
        _tell("the run was stopped. No file is half-written; run it again.")
        return STOPPED


def _tell(message: object) -> None:
    print(f"wabah: {message}", file=sys.stderr)
