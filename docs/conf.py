"""How Sphinx builds the manual."""

import logging

import tnx_crosswalk

# The theme turns on the root logger, which would list every solve of the gallery.
logging.getLogger("tnx_crosswalk").setLevel(logging.WARNING)

project = "tnx-crosswalk"
release = tnx_crosswalk.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx_gallery.gen_gallery",
]
html_theme = "furo"
html_show_copyright = False
default_role = "py:obj"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_default_options = {"members": True}
autosummary_generate = True
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
numpydoc_show_class_members = False
sphinx_gallery_conf = {
    "examples_dirs": "../examples/gallery",
    "gallery_dirs": "gallery",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "within_subsection_order": "FileNameSortKey",
}
