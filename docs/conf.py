"""Sphinx's settings. `sphinx-build docs site` makes a site that needs no network."""

import re
from importlib.metadata import version as installed_version

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from pygments.lexers.special import TextLexer

project = "kapitza"
release = installed_version(project)

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3  # so that links to headings are spelled as on GitHub

default_role = "py:obj"  # `name` in a docstring is a link if there is such a name
autodoc_default_options = {"members": True, "imported-members": True}
autodoc_member_order = "alphabetical"
autodoc_typehints = "none"  # the docstrings give the types in words, with their units
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]  # one entry may name several
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"kapitza {release}"
html_show_copyright = False
html_math_renderer = "mathml"


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.connect("autodoc-process-docstring", leave_out_the_map)
    app.connect("autodoc-process-docstring", keep_the_sentence_whole, priority=0)
    app.connect("autodoc-process-signature", leave_out_private_fields)


def write_formula(writer, formula):
    """As MathML, which browsers draw without a script."""
    writer.body.append(tex2mathml(formula.astext(), as_block=isinstance(formula, nodes.math_block)))
    raise nodes.SkipNode


def leave_out_the_map(app, kind, name, member, options, lines):
    """A package's docstring goes on to list its modules, which are not public."""
    if kind == "module":
        del lines[1:]


def keep_the_sentence_whole(app, kind, name, member, options, lines):
    """Napoleon takes what precedes a colon in a property's first line for its type."""
    if kind in ("property", "attribute") and lines:
        lines[:0] = ["..", ""]  # an empty comment


def leave_out_private_fields(app, kind, name, member, options, signature, returned):
    """A dataclass has them last among its arguments."""
    return signature and re.sub(r", _\w.*", ")", signature), returned
