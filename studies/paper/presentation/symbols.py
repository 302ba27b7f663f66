"""The report's symbols: what they mean, and how they are typeset in plain HTML.

Text marks its mathematics with dollar signs, as the labels of the pictures do.
"""

import re
from dataclasses import replace

from markupsafe import Markup, escape

from studies.output.report import Conclusion, Section
from studies.output.text_table import TextTable

MEANINGS = {
    "$χ^H$": "Effective conductivity of the composite, in W/(m K)",
    "$χ^m$, $χ^i$": "Conductivity of the matrix and of the inclusions, in W/(m K)",
    "$α$": "Contrast, $χ^i/χ^m$",
    "$β$": "Aspect ratio of an ellipse: its long axis divided by its short axis",
    "$c$": "Volume fraction of the inclusions",
    "$k$": "Interface conductance: the heat flux divided by the temperature jump, in W/(m² K)",
    "$a$": "Radius of a circle or sphere. For an ellipse, that of the circle of equal area",
    "$a_K$": "Kapitza radius, $α/(α − 1) × χ^m/k$. Spheres or circles of this size have no effect",
    "$a_10$, $a_50$, $a_90$": "Radii below which 10, 50 and 90 % of the particles' volume lies",
    "$S$": "Span of a size distribution, $(a_90 − a_10)/a_50$",
    "$T$": "Concentration factor: the gradient in one inclusion divided by the gradient far away",
    "$k_corr$": "Correction factor: the mean $T$ of an ellipse divided by the $T$ of a circle",
    "$ρ$": "Pearson's correlation coefficient of predictions and measurements",
    "$E$": "Root mean square of measured − predicted, divided by that of the predictions",
}

_SYMBOL = re.compile(r"(?P<letter>[A-Za-zα-ω])(?:(?P<position>[_^])(?P<index>[A-Za-z0-9]+))?")
_HYPHEN_AS_MINUS = re.compile(r"(?<![\w-])-(?=\d)")


def typeset(text: object) -> Markup:
    """The text as escaped HTML, with italic symbols and upright indices between dollar signs.

    >>> print(typeset("$a_K$ < -1"))
    <span class="math"><var>a</var><sub>K</sub></span> &lt; −1
    """
    pieces = _HYPHEN_AS_MINUS.sub("−", str(text)).split("$")
    return Markup().join(
        _formula(piece) if place % 2 else escape(piece) for place, piece in enumerate(pieces)
    )


def typeset_section(section: Section) -> Section:
    """The section with all its text typeset, apart from the title and the settings."""
    tables = [
        TextTable(
            [typeset(heading) for heading in table.header],
            [[typeset(entry) for entry in row] for row in table.rows],
            [typeset(note) for note in table.notes],
            typeset(table.caption),
        )
        for table in section.tables
    ]
    return replace(
        section,
        paragraphs=[typeset(paragraph) for paragraph in section.paragraphs],
        tables=tables,
        caption=typeset(section.caption),
        conclusions=[Conclusion(*map(typeset, each)) for each in section.conclusions],
    )


def _formula(source: str) -> Markup:
    html, end = Markup(), 0
    for symbol in _SYMBOL.finditer(source):
        html += source[end : symbol.start()] + Markup("<var>{}</var>").format(symbol["letter"])
        if symbol["position"]:
            tag = "sub" if symbol["position"] == "_" else "sup"
            html += Markup("<{0}>{1}</{0}>").format(tag, symbol["index"])
        end = symbol.end()
    return Markup('<span class="math">{}</span>').format(html + source[end:])
