"""Settings for the documentation site, which `make docs` builds with Sphinx."""

import epifront

project = "epifront"
author = "The epifront contributors"
copyright = author
release = epifront.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "epifront"

# So that a link to any heading works, and is checked, as it is written for a Markdown viewer.
myst_heading_anchors = 4
# A docstring's `name` is code.
default_role = "literal"
# Only dashes are typeset. Curly quotes would spoil text that is to be copied, such as "day-first".
smartquotes_action = "D"

add_module_names = False
autodoc_member_order = "bysource"
# The docstrings give the types in words.
autodoc_typehints = "none"
# A result is never built by hand, so its class is shown without arguments.
autodoc_class_signature = "separated"
autodoc_default_options = {"members": True, "exclude-members": "__init__, __new__"}
# In this style one entry may describe several names, such as "x, t".
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False
