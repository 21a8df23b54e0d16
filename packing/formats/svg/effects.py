"""What changes the picture of an SVG, but is not read. Each is named as the reader's warning lists it."""

import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from ..base.xml_tree import local_name
from .style import MARKERS, Style, styled_geometry

CLIPPED_BY_VIEWPORT = "clipping by an inner <svg> or <symbol> (shapes are read whole)"
_ANIMATION = "animation (shapes are read as they stand without it)"
_PROPERTIES = {
    "clip-path": "clip-path (shapes are read whole)",
    "mask": "mask (shapes are read whole)",
    "mask-image": "mask (shapes are read whole)",
    "filter": "filter (shapes are read without it)",
    "offset": "offset-path (shapes are read where they stand without it)",
    "offset-path": "offset-path (shapes are read where they stand without it)",
    "animation": _ANIMATION,
    "animation-name": _ANIMATION,
}
_ELEMENTS = {
    "animate": _ANIMATION,
    "animateMotion": _ANIMATION,
    "animateTransform": _ANIMATION,
    "set": _ANIMATION,
    "script": "<script> (it is not run)",
}
_OUTER_STYLE_SHEET = "style sheet in another file (copy its rules into a <style>)"
_MARKED_SHAPES = ("path", "line", "polyline", "polygon")
_REFERENCE = re.compile(r"""url\(\s*["']?#([^"')\s]+)""")


def of_file(root: Element, text: str) -> Iterator[str]:
    """Those that may act on any element."""
    if "<?xml-stylesheet" in text:
        yield _OUTER_STYLE_SHEET
    for element in root.iter():
        tag = local_name(element.tag)
        if tag in _ELEMENTS:
            yield _ELEMENTS[tag]
        elif tag == "link" and element.get("rel") == "stylesheet":
            yield _OUTER_STYLE_SHEET


def of_element(element: Element, style: Style) -> Iterator[str]:
    """Those that act on a shape or on a whole group."""
    for key, description in _PROPERTIES.items():
        if key in style and style[key].lower() != "none":
            yield description
    for key, value in styled_geometry(element, style):
        if value is None:
            yield f"{key}: {style[key]:.40} in CSS (the attribute is read instead)"
    if local_name(element.tag) == "symbol" and element.attrib.keys() & {"refX", "refY"}:
        yield "refX or refY of a <symbol> (it is placed by its corner)"


def of_shape(tag: str, style: Style, by_id: Mapping[str | None, Element]) -> Iterator[str]:
    """Those that a shape may inherit: what is drawn along it, and in it."""
    links = [_REFERENCE.match(style[key]) for key in ("fill", "stroke", *MARKERS) if key in style]
    kinds = [local_name(by_id[link[1]].tag) for link in links if link and link[1] in by_id]
    if tag in _MARKED_SHAPES and "marker" in kinds:
        yield "markers on a line, such as arrowheads (convert them to paths)"
    if "pattern" in kinds:
        yield "pattern (it is read as plain paint: convert it to paths)"
