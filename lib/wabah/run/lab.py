"""An extension of Jupyter's server, which saves a cell of sliders as its still picture.

Sliders live in a kernel. Saved as they are, they would open as "Error displaying widget".
"""

from typing import Any

WIDGET = "application/vnd.jupyter.widget-view+json"


def without_sliders(model: dict[str, Any], **_: Any) -> None:
    """Take our widgets out of a notebook that is about to be saved, and leave anyone else's."""
    if model.get("type") == "notebook":
        for cell in (model.get("content") or {}).get("cells", []):
            for output in cell.get("outputs", []):
                if output.get("metadata", {}).pop("wabah-sliders", False):
                    output["data"].pop(WIDGET, None)


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(without_sliders)
