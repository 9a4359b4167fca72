"""The Sphinx site, which `make docs` builds."""

import sparsest

project = "sparsest"
release = sparsest.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "sphinx_click"]
html_theme = "furo"
html_title = f"sparsest {release}"
html_show_copyright = False
default_role = "literal"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
