"""How a command ends: with one line and an exit status, whatever went wrong."""

import io
import sys
import warnings
from collections.abc import Callable

from wabah.core.errors import OUT_OF_MEMORY, InputError
from wabah.run.startup import quick_imports

BAD_INPUT, STOPPED = 2, 130


def guarded(work: Callable[[], int]) -> int:
    """Do `work`, and turn whatever a user can mend into one line and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")  # for a name that the locale can't spell
    try:
        with quick_imports(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell(message)
            return work()
    except (InputError, OSError) as error:
        _tell(error)
        return BAD_INPUT
    except MemoryError:
        _tell(OUT_OF_MEMORY)
        return BAD_INPUT
    except (KeyboardInterrupt, RuntimeError) as error:
        if not _is_a_stop(error):
            raise
        _tell("the run was stopped. No file is half-written; run it again.")
        return STOPPED


def _tell(message: object) -> None:
    print(f"wabah: {message}", file=sys.stderr)


def _is_a_stop(error: BaseException) -> bool:
    """Whether the user interrupted the run, or its kernel was killed."""
    if isinstance(error, KeyboardInterrupt):
        return True
    from nbclient.exceptions import DeadKernelError  # too slow to import at every start

    return isinstance(error, DeadKernelError)
