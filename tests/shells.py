"""An IPython shell in this process, for notebooks that run without a kernel."""

import atexit
from contextlib import contextmanager
from unittest.mock import patch

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config


@contextmanager
def new_shell():
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    atexit.unregister(shell.atexit_operations)  # which would reset it once more
    try:
        yield shell
    finally:
        with patch("gc.collect"):  # a search of the whole process takes longer than many a test
            shell.reset()
        InteractiveShell.clear_instance()
