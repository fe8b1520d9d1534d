"""Sphinx's settings for `make docs`. The build needs no network."""

import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "extensions"))

project = "avokit"
release = metadata.version("avokit")

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "gallery",
    "reference",
]

myst_heading_anchors = 3  # so that links to headings work as they do in the repository
smartquotes_action = "D"  # dashes only: quotes in docstrings are Python strings, and stay straight

default_role = "py:obj"  # `name` in a docstring is a link if the name is documented
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autosummary_generate = False
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"avokit {release}"
html_show_copyright = False
