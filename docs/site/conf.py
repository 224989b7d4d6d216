"""Sphinx's settings for the manual. `build.py` gathers the pages."""

import wfbh

project = "wfbh"
release = wfbh.__version__
copyright = "The wfbh developers"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"

# The pages are written for GitHub, so links to headings and <img> must work as they do there.
myst_heading_anchors = 4
myst_enable_extensions = ["html_image"]

# They would turn --flag into a dash, and curl the quotes of "outer".
smartquotes = False

default_role = "literal"
maximum_signature_line_length = 90
autodoc_member_order = "bysource"
# The docstrings give the types in words, and the annotations name private aliases.
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"wfbh {release}"
html_show_sourcelink = False
