"""What changes the picture of an SVG, but is not read. Each is named as the reader's warning lists it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element

from ..base.xml_tree import local_name
from .style import MARKERS, Style, styled_geometry

CLIPPED = "clipping by a clip-path, an inner <svg> or a <symbol> (shapes are read whole)"
_ANIMATION = "animation (shapes are read as they stand without it)"
_PROPERTIES = {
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
_ATTRIBUTE_INSTEAD = "in CSS (the attribute is read instead)"
_SYMBOL_PLACE = "refX or refY of a <symbol> (it is placed by its corner)"
_MARKED_SHAPES = ("path", "line", "polyline", "polygon")
_REFERENCE = re.compile(r"""url\(\s*["']?#([^"')\s]+)""")


def may_change_parts(description: str) -> bool:
    """Whether what was skipped may have hidden, moved or shaped a line that is cut."""
    harmless = (_PROPERTIES["filter"], _ELEMENTS["script"])
    effects = (CLIPPED, _OUTER_STYLE_SHEET, *_PROPERTIES.values(), _SYMBOL_PLACE)
    return (description in effects and description not in harmless) or description.endswith(_ATTRIBUTE_INSTEAD)


def clip_of(style: Style, by_id: Mapping[str | None, Element]) -> Iterable[Element] | None:
    """The shapes that an element is clipped to, as far as they can be known. None if it is not clipped."""
    if style.get("clip-path", "none").lower() == "none":
        return None
    link = _REFERENCE.match(style["clip-path"])
    return by_id.get(link[1], ()) if link else ()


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
            yield f"{key}: {style[key]:.40} {_ATTRIBUTE_INSTEAD}"
    if local_name(element.tag) == "symbol" and element.attrib.keys() & {"refX", "refY"}:
        yield _SYMBOL_PLACE


def of_shape(tag: str, style: Style, by_id: Mapping[str | None, Element]) -> Iterator[str]:
    """Those that a shape may inherit: what is drawn along it, and in it."""
    links = [_REFERENCE.match(style[key]) for key in ("fill", "stroke", *MARKERS) if key in style]
    kinds = [local_name(by_id[link[1]].tag) for link in links if link and link[1] in by_id]
    if tag in _MARKED_SHAPES and "marker" in kinds:
        yield "markers on a line, such as arrowheads (convert them to paths)"
    if "pattern" in kinds:
        yield "pattern (it is read as plain paint: convert it to paths)"
