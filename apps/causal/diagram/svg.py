"""A drawing as SVG that stands alone. In a page, static/css/causal.css recolours it by its classes."""

import math
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from apps.causal.diagram.layout import LINE_SPACING, Branch, Label, Line, lay_out
from apps.causal.diagram.text import FONT_FAMILY, one_line

_COLOURS = {"ink": "#1f2933", "muted": "#6b7683", "accent": "#0f6a8b", "paper": "#ffffff", "hot": "#b4560f"}
# Colour, thickness and the length of the arrowhead.
_STROKES = {
    "spine": ("accent", 4, 16),
    "bone": ("accent", 2.2, 11),
    "rib": ("accent", 1.5, 8),
    "twig": ("muted", 1, 6),
}
_BASELINE = 0.93  # below the top of a line, in font sizes


def fishbone_svg(effect: str, bones: Sequence[Branch]) -> str:
    drawing = lay_out(effect, bones)
    left, top, width, height = drawing.bounds()
    svg = Element(
        "svg",
        {
            "xmlns": "http://www.w3.org/2000/svg",
            "viewBox": " ".join(map(_number, (left, top, width, height))),
            "width": str(math.ceil(width)),
            "height": str(math.ceil(height)),
            "font-family": FONT_FAMILY,
            "text-rendering": "geometricPrecision",
            "role": "img",
            "class": "fishbone",
        },
    )
    SubElement(svg, "title").text = f"Fishbone diagram: {one_line(effect)}"
    _add(svg, "rect", fill="paper", x=left, y=top, width=width, height=height)
    for line in drawing.lines:
        _add_line(svg, line)
    for label in drawing.labels:
        _add_label(svg, label)
    return tostring(svg, encoding="unicode")


def _number(value: float) -> str:
    return f"{value:.1f}"


def _add(parent: Element, tag: str, fill: str = "", stroke: str = "", **attributes: float | str) -> Element:
    paints = {name: colour for name, colour in (("fill", fill), ("stroke", stroke)) if colour}
    element = SubElement(parent, tag, {name: _COLOURS[colour] for name, colour in paints.items()})
    element.set("class", " ".join(f"{name}-{colour}" for name, colour in paints.items()))
    for name, value in attributes.items():
        element.set(name.replace("_", "-"), value if isinstance(value, str) else _number(value))
    return element


def _add_line(svg: Element, line: Line) -> None:
    colour, thickness, arrow = _STROKES[line.kind]
    length = math.hypot(line.x2 - line.x1, line.y2 - line.y1)
    dx, dy = arrow * (line.x2 - line.x1) / length, arrow * (line.y2 - line.y1) / length
    x, y = line.x2 - dx, line.y2 - dy
    _add(svg, "line", stroke=colour, x1=line.x1, y1=line.y1, x2=x, y2=y, stroke_width=thickness)
    corners = (line.x2, line.y2, x - 0.4 * dy, y + 0.4 * dx, x + 0.4 * dy, y - 0.4 * dx)
    _add(svg, "polygon", fill=colour, points=" ".join(map(_number, corners)))


def _add_label(svg: Element, label: Label) -> None:
    group = SubElement(svg, "g", {"class": f"label label-{label.kind}", "font-size": _number(label.size)})
    if label.key:
        group.set("data-cause", label.key)
    if label.bold:
        group.set("font-weight", "bold")
    colour = "hot" if label.leading else "ink"
    if label.kind != "cause":
        solid = label.kind == "effect" or (label.kind == "count" and label.leading)
        edge = "hot" if label.leading else "muted" if label.kind == "count" else "accent"
        box = {"x": label.left, "y": label.top, "width": label.width, "height": label.height}
        _add(group, "rect", edge if solid else "paper", edge, rx=8 if label.kind == "count" else 5, **box)
        colour = "paper" if solid else colour
    for row, (line, width) in enumerate(zip(label.lines, label.line_widths, strict=True)):
        slack = label.width - width
        x = label.left + (slack if label.kind == "cause" else slack / 2)
        y = label.top + label.padding[1] + (row * LINE_SPACING + _BASELINE) * label.size
        _add(group, "text", colour, x=x, y=y, textLength=width, lengthAdjust="spacingAndGlyphs").text = line
