"""The lines of a <text>, each with its place, size and font."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from svgelements import Matrix

from ...model.errors import InputError
from ..base.parts import MAX_LEVELS, check_limit
from ..base.strokes import Lettering
from ..base.xml_tree import local_name
from .elements import NUMBER_PATTERN, Size, apply, length
from .style import FONT_PROPERTIES, Style, StyleSheet, paint

_USUAL_FONT_SIZE = 16.0
_ANCHORS = {"middle": 0.5, "end": 1.0}
_BASELINE_DROPS = {"middle": 0.26, "central": 0.35, "hanging": 0.7, "text-before-edge": 0.9}  # in font sizes
_SHORTHAND = re.compile(rf"(.*?)({NUMBER_PATTERN}(?:p[xtc]|[mc]m|in|em|%))(?:\s*/\s*\S+)?\s+(.+)", re.DOTALL)


class _Run(NamedTuple):
    """Letters of one style. `start` is None where they go on from those before."""

    text: str
    start: complex | None
    style: Style
    size: float


def text_lines(element: Element, outer: Style, styles: StyleSheet, matrix: Matrix, viewport: Size) -> list[Lettering]:
    """`outer` is the style around the element. A line is set in the style of its first letters."""
    setter = _Setter(styles, viewport)
    lines: list[_Run] = []
    for run in setter.runs(element, outer, _font_size(outer, _USUAL_FONT_SIZE), 0):
        if lines and _goes_on(lines[-1], run):
            lines[-1] = lines[-1]._replace(text=lines[-1].text + run.text)
        else:
            lines.append(run)
    return [_lettering(line, matrix) for line in lines if line.text.strip() and line.size > 0]


class _Setter:
    """Follows the position that x, y, dx and dy give, of which only the first of each list counts."""

    def __init__(self, styles: StyleSheet, viewport: Size) -> None:
        self.styles = styles
        self.viewport = viewport
        self.position = 0j
        self.has_moved = True

    def runs(self, element: Element, outer: Style, outer_size: float, depth: int) -> Iterator[_Run]:
        check_limit(depth, MAX_LEVELS, "levels of nested elements")
        style = self.styles.style(element, outer)
        size = _font_size(self.styles.declared(element), outer_size)
        if style.get("display") == "none":
            return
        self._move(element, size)
        yield from self._run(element.text, style, size)
        for child in element:
            if local_name(child.tag) in ("tspan", "a"):
                yield from self.runs(child, style, size, depth + 1)
            yield from self._run(child.tail, style, size)

    def _move(self, element: Element, size: float) -> None:
        def first(key: str, whole: float, otherwise: float) -> float:
            values = element.get(key, "").replace(",", " ").split()
            return _length(values[0], whole, size) if values else otherwise

        width, height = self.viewport
        if self.has_moved or {"x", "y"} & element.attrib.keys():
            x = first("x", width, self.position.real) + first("dx", width, 0)
            y = first("y", height, self.position.imag) + first("dy", height, 0)
            self.position = complex(x, y)
            self.has_moved = True

    def _run(self, text: str | None, style: Style, size: float) -> Iterator[_Run]:
        is_shown = style.get("visibility") not in ("hidden", "collapse")
        if text and is_shown and (text.strip() or not self.has_moved):
            yield _Run(text, self.position if self.has_moved else None, style, size)
            self.has_moved = False


def _goes_on(line: _Run, run: _Run) -> bool:
    """Some programs place each few letters of a line on their own."""
    if run.start is None or line.start is None:
        return True
    step = run.start - line.start
    return step.imag == 0 and 0 < step.real <= line.size * len(line.text.strip())


def _length(text: str, whole: float, font_size: float) -> float:
    in_ems = re.fullmatch(rf"({NUMBER_PATTERN})em", text)
    return float(in_ems[1]) * font_size if in_ems else length(text, whole)


def _font(style: Style) -> Style:
    """With what the shorthand `font` says, where no property of its own does."""
    short = _SHORTHAND.fullmatch(style.get("font", "")[:500])
    if short is None:
        return style
    said = {"font-size": short[2], "font-family": short[3]}
    for word in short[1].split():
        said["font-style" if word in ("italic", "oblique") else "font-weight"] = word
    return said | style


def _font_size(style: Style, outer_size: float) -> float:
    try:
        return _length(_font(style).get("font-size", "1em"), outer_size, outer_size)
    except InputError:  # a word, such as "medium"
        return outer_size


def _lettering(line: _Run, matrix: Matrix) -> Lettering:
    style = _font(line.style)
    drop = _BASELINE_DROPS.get(style.get("dominant-baseline", ""), 0) * line.size
    return Lettering(
        " ".join(line.text.split()),
        apply(matrix, (line.start or 0j) + 1j * drop),
        apply(matrix, line.size, shift=False),
        apply(matrix, -1j * line.size, shift=False),
        anchor=_ANCHORS.get(style.get("text-anchor", ""), 0.0),
        colour=paint(style, "fill") or paint(style, "stroke"),
        font=tuple((key, style[key]) for key in FONT_PROPERTIES if key in style),
    )
