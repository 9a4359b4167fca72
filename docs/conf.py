"""The Sphinx site, which `make docs` builds."""

import sys
from pathlib import Path

import sparsest

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "sparsest"
release = sparsest.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "sphinx_click", "sphinx_inline_tabs"]
extensions += ["examples", "mathml"]
html_theme = "furo"
html_title = f"sparsest {release}"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
default_role = "literal"
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
