"""SVG drawings, at their physical size. A shape is the line of its path: the width of its stroke is ignored."""

import itertools
import math
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Matrix

from ...drawing.svg import SHEET_CLASS
from ...model.errors import InputError
from ..base.choices import CUT, MARK
from ..base.parts import MAX_DEPTH, MAX_ENTITIES, MAX_VERTICES, check_limit, some, warn
from ..base.xml_tree import local_name, parse_xml, read_xml_text
from ..lines.sketch import CUT_CLASS, MARK_CLASS, PART_CLASS, Groups, Label, Sketch, StatedPart, Stroke
from . import elements
from .elements import SHAPES, Size, fit_view, length, view_box
from .fills import painted_edges
from .page import INKSCAPE, SIGNATURE_LENGTH, read_page
from .style import Style, StyleSheet, is_zero, paint

_GROUPS = ("svg", "g", "a", "switch")
_NOT_READ = {"text": "convert text to paths", "flowRoot": "convert text to paths", "image": "not an outline"}
_MADE_UP_ID = re.compile(
    rf"({'|'.join(SHAPES)}|g|p|use|svg|text|layer|ebene|calque|surface)[-_\d]*\d_?|XMLID_\d+_", re.IGNORECASE
)
_WHITE = "#ffffff"
_BOXES_INNER_CUT, _BOXES_MARKS = "#0000ff", ("#ff0000", "#00ff00", "#00ffff")
"""Boxes.py draws outlines in black, holes in blue, annotations in red, and etching in green and cyan."""
_KICAD_TEXT = "stroked-text"
_SIDES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}


class _Context(NamedTuple):
    """What an element takes from those around it. `size` is the viewport in user units."""

    matrix: Matrix
    size: Size
    style: Style
    layer: str = "0"
    name: str = ""
    groups: Groups = ()
    role: str = ""
    part: int = 0


def read_svg(path: Path, encoding: str | None = None, file_units: str | None = None) -> Sketch:
    """Every visible shape. `file_units` is the size of a user unit, in place of what the page's size implies."""
    text = read_xml_text(path, encoding)
    root = parse_xml(text)
    if local_name(root.tag) != "svg":
        raise InputError(f"not an SVG file: it starts with <{local_name(root.tag)}>")
    page = read_page(path, root, text, file_units)
    matrix = page.matrix * Matrix.scale(1, -1)
    sketch = Sketch(path, page.unit, y_down=True, units_from=page.reason, origin=elements.apply(matrix, 0j))
    sketch.page = page.size[0] * abs(matrix.a), page.size[1] * abs(matrix.d)
    walker = _Walker(root, sketch, page.size)
    walker.measure(root, ())
    with np.errstate(all="ignore"):
        walker.visit(root, _Context(matrix, page.size, {}))
    if sketch.strokes:
        walker.skipped.update(reason for reason, _ in walker.unpainted)
    else:
        sketch.strokes = [stroke for _, stroke in walker.unpainted]
    if "Created with Boxes.py" in text[: 2 * SIGNATURE_LENGTH]:
        sketch.inner_cuts = (_BOXES_INNER_CUT,)
        sketch.strokes = [line._replace(role=MARK) if line.colour in _BOXES_MARKS else line for line in sketch.strokes]
    if walker.skipped:
        warn(path, f"skipped {some([f'{count} × {what}' for what, count in walker.skipped.items()], 20)}")
    return sketch


class _Walker:
    """Collects the strokes of a document. `unpainted` ones count only if there are no others."""

    def __init__(self, root: Element, sketch: Sketch, page: Size) -> None:
        self.root, self.sketch, self.page, self.styles = root, sketch, page, StyleSheet(root)
        self.by_id = {element.get("id"): element for element in reversed(list(root.iter()))}
        self.sizes: dict[Element, tuple[int, int, int]] = {}
        self.top_level, self.numbers = set(root), itertools.count(1)
        self.unpainted: list[tuple[str, Stroke]] = []
        self.skipped: Counter[str] = Counter()

    def children(self, element: Element) -> list[Element]:
        tag = local_name(element.tag)
        if tag == "use":
            link = element.get("href") or element.get("{http://www.w3.org/1999/xlink}href") or ""
            if not link.startswith("#") or link[1:] not in self.by_id:
                raise InputError(f"a <use> refers to {link!r:.60}, which is not in this file")
            return [self.by_id[link[1:]]]
        drawn = [child for child in element if local_name(child.tag) in (*SHAPES, *_GROUPS, *_NOT_READ, "use")]
        return drawn[:1] if tag == "switch" else drawn

    def measure(self, element: Element, trail: tuple[Element, ...]) -> tuple[int, int, int]:
        """The elements, vertices (from the length of the data) and depth after expansion, before any is expanded."""
        if element in trail:
            raise InputError(f"the element {element.get('id')!r} contains itself through <use>")
        check_limit(len(trail), MAX_DEPTH, "levels of nested elements")
        if element not in self.sizes:
            inner = [self.measure(child, (*trail, element)) for child in self.children(element)]
            numbers = len(re.findall(r"\d+\.?\d*", element.get("d") or element.get("points") or ""))
            count, vertices = 1 + sum(size[0] for size in inner), numbers // 2 + sum(size[1] for size in inner)
            depth = 1 + max((size[2] for size in inner), default=0)
            check_limit(count, MAX_ENTITIES, "elements, with clones expanded,")
            check_limit(vertices, MAX_VERTICES, "vertices")
            check_limit(depth, MAX_DEPTH, "levels of nested elements")
            self.sizes[element] = count, vertices, depth
        return self.sizes[element]

    def visit(self, element: Element, outer: _Context, user: Element | None = None) -> None:
        """`user` is the <use> that refers to this element."""
        tag, style = local_name(element.tag), self.styles.style(element, outer.style)
        unseen = style.get("display") == "none" or is_zero(style.get("opacity", "1"))
        if unseen or (tag in SHAPES and style.get("visibility") in ("hidden", "collapse")):
            self.skipped[f"<{tag}> (hidden)"] += 1
            return
        if tag in _NOT_READ:
            self.skipped[f"<{tag}> ({_NOT_READ[tag]})"] += 1
            self._add_text(element, outer._replace(style=style))
            return
        for effect in ("clip-path", "mask"):
            if style.get(effect, "none") != "none":
                self.skipped[f"{effect} (shapes are read whole)"] += 1
        try:
            context = self._named(element, self._placed(element, outer._replace(style=style), user), user)
            if tag in SHAPES:
                self._add_shape(element, context)
        except InputError as error:
            label = f" {element.get('id')!r}" if element.get("id") else ""
            raise InputError(f"<{tag}>{label}: {error}") from None
        for child in self.children(element):
            self.visit(child, context, element if tag == "use" else None)

    def _placed(self, element: Element, context: _Context, user: Element | None) -> _Context:
        tag, matrix, size = local_name(element.tag), context.matrix, context.size
        if transform := context.style.get("transform"):
            x, y = _transform_origin(context.style, size)
            matrix = Matrix.translate(-x, -y) * elements.parse_transform(transform) * Matrix.translate(x, y) * matrix
        if tag in ("use", "svg", "symbol") and element is not self.root:
            x, y = length(element.get("x", "0"), size[0]), length(element.get("y", "0"), size[1])
            matrix = Matrix.translate(x, y) * matrix
            if tag != "use":
                stated = element.attrib | ({} if user is None else user.attrib)
                size = length(stated.get("width", "100%"), size[0]), length(stated.get("height", "100%"), size[1])
                if box := view_box(element.attrib):
                    matrix = fit_view(box, size, element.get("preserveAspectRatio", "")) * matrix
                    size = box[2], box[3]
        return context._replace(matrix=matrix, size=size)

    def _named(self, element: Element, context: _Context, user: Element | None) -> _Context:
        """Inkscape marks its layers; other programs write theirs as the outermost groups."""
        title = next((child.text for child in element if local_name(child.tag) == "title"), None)
        identifier = "" if _MADE_UP_ID.fullmatch(element.get("id", "")) else element.get("id", "")
        name = (element.get(f"{INKSCAPE}label") or element.get("data-name") or title or identifier).strip()
        classes, number = element.get("class", "").split(), next(self.numbers)
        role = CUT if CUT_CLASS in classes else MARK if {MARK_CLASS, _KICAD_TEXT} & set(classes) else context.role
        layer = "sheet" if SHEET_CLASS in classes else element.get("data-layer", context.layer)
        context = context._replace(role=role, layer=layer)
        if element is self.root:
            return context
        if PART_CLASS in classes:
            self.sketch.stated[number] = StatedPart(title or "")
            return context._replace(part=number)
        if element.get(f"{INKSCAPE}groupmode") == "layer" and name:
            return context._replace(layer=name, groups=(*context.groups, (number, "")))
        if name and element in self.top_level and local_name(element.tag) == "g" and user is None:
            context = context._replace(layer=name)
        name = "" if _MADE_UP_ID.fullmatch(name.replace(" ", "")) else name
        if local_name(element.tag) not in SHAPES or len(re.findall("[Mm]", element.get("d", ""))) > 1:
            context = context._replace(groups=(*context.groups, (number, name)))
        return context._replace(name=name or context.name)

    def _add_text(self, element: Element, context: _Context) -> None:
        """Texts are not cut, but one may show what a shape is, such as a scale bar."""
        try:
            matrix = self._placed(element, context, None).matrix
            x, y = (length([*element.get(key, "").split(), "0"][0], 0) for key in "xy")
        except InputError:
            return
        place, text = elements.apply(matrix, complex(x, y)), "".join(element.itertext())
        if math.isfinite(place.real + place.imag):
            self.sketch.labels.append(Label(place, "text", context.layer, -1, text, context.groups))

    def _add_shape(self, element: Element, context: _Context) -> None:
        tag, style = local_name(element.tag), context.style
        fill, colour = "" if tag == "line" else paint(style, "fill"), paint(style, "stroke")
        found = elements.shape_curves(tag, element.attrib, context.matrix, context.size)
        if not found:
            self.skipped[f"<{tag}> (empty)"] += 1
        blank = Stroke(
            np.empty((0, 2, 3)),
            layer=context.layer,
            name=context.name,
            guide=bool(colour and re.search("[1-9]", style.get("stroke-dasharray", ""))),
            void=not colour and fill == _WHITE,
            entity=next(self.numbers),
            colour=colour,
            fill=fill,
            groups=context.groups,
            role=context.role,
            part=context.part,
        )
        lines = [blank._replace(curve=curve, closed=closed) for curve, closed in found]
        if blank.is_paint and not context.role:
            lines = painted_edges(lines, style.get("fill-rule") == "evenodd", self.sketch)
        if not colour and not fill and tag != "line" and not context.role:
            self.unpainted += [(f"<{tag}> (neither fill nor stroke)", line) for line in lines]
        elif blank.void and tag == "rect" and self._fills_page(element, context.size):
            self.unpainted += [("<rect> (the page's white background)", line) for line in lines]
        else:
            self.sketch.strokes += lines

    def _fills_page(self, element: Element, size: Size) -> bool:
        sides = [length(element.get(key, "0"), whole) for key, whole in zip(("width", "height"), size, strict=True)]
        return bool(np.allclose(sides, self.page, rtol=1e-3))


def _transform_origin(style: Style, size: Size) -> Size:
    words = style.get("transform-origin", "0 0").lower().split() or ["0", "0"]
    if style.get("transform-box", "view-box") != "view-box":
        raise InputError("transform-box is not supported: apply the transform before saving")
    x, y = [*words, "center"][:2]
    x, y = (y, x) if x in ("top", "bottom") or y in ("left", "right") else (x, y)
    return length(_SIDES.get(x, x), size[0]), length(_SIDES.get(y, y), size[1])
