"""An IPython shell in this process, for notebooks that run without a kernel."""

import atexit
from contextlib import contextmanager
from unittest.mock import patch

from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from nbformat import from_dict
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


def run_in_this_process(notebook, _=None, given=None, **__):
    """What `papermill.execute_notebook` does: set the parameters, and store each cell's outputs."""
    with new_shell() as shell:
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            with capture_output() as captured:
                shell.run_cell(cell.source).raise_error()
            cell.outputs = [as_text(output) for output in captured.outputs]
            if "parameters" in cell.metadata.get("tags", []):
                shell.push(given)
    return notebook


def as_text(output):
    data = {kind: value for kind, value in output.data.items() if kind.startswith("text/")}
    return from_dict({"output_type": "display_data", "data": data, "metadata": output.metadata})
