"""Sphinx's settings for the book. `make html` gathers the pages and runs it."""

from typing import Any

project = html_title = "wabah"
author = "The wabah developers"
copyright = "The wabah developers, under the MIT licence"
extensions = ["myst_nb", "sphinx-mathjax-offline"]
exclude_patterns = ["download"]  # the notebooks as they are stored, which are no pages

myst_enable_extensions = ["attrs_inline", "dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the stored outputs are the ones that nbval checks
nb_render_markdown_format = "myst"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "show_toc_level": 1,
    "navbar_persistent": [],
}
html_context = {"default_mode": "auto"}
html_static_path, html_css_files, html_js_files = ["_static"], ["wabah.css"], ["wabah.js"]
html_copy_source = html_use_index = False

LANGUAGES = {"docs/ringkasan": "id"}  # of the pages that are not in English


def _mark_language(app: Any, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    context["language"] = LANGUAGES.get(page, "en")


def setup(app: Any) -> None:
    app.config.mathjax_path = "mathjax/tex-svg.js"  # as pictures, which can shrink to fit a phone
    app.connect("html-page-context", _mark_language)
