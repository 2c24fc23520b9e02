"""How Sphinx builds the manual."""

import tnx_crosswalk

project = "tnx-crosswalk"
release = tnx_crosswalk.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
html_theme = "furo"
html_show_copyright = False
default_role = "py:obj"
myst_heading_anchors = 2
autodoc_typehints = "none"
autodoc_default_options = {"members": True}
autosummary_generate = True
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
numpydoc_show_class_members = False
