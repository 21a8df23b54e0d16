"""SVG drawings, at their physical size. A shape is the line of its path: the width of its stroke is ignored."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Matrix

from ...drawing.svg import SHEET_CLASS
from ...model.errors import InputError
from ...model.units import factor
from ..base.parts import MAX_DEPTH, MAX_ENTITIES, MAX_VERTICES, check_limit, some, warn
from ..base.xml_tree import local_name, parse_xml, read_xml_text
from ..lines import curves
from ..lines.sketch import MARK_CLASS, Sketch, Stroke
from . import elements
from .elements import SHAPES, Size, fit_view, length, split_length, view_box
from .style import Style, StyleSheet, paint

_INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
_GROUPS = ("svg", "g", "a", "switch")
_NOT_READ = {"text": "convert text to paths", "flowRoot": "convert text to paths", "image": "not an outline"}
_MADE_UP_ID = re.compile(
    rf"({'|'.join(SHAPES)}|g|use|svg|text|layer|ebene|calque)[-_\d]*\d_?|XMLID_\d+_", re.IGNORECASE
)
_OWN_LAYERS = {SHEET_CLASS: "sheet", MARK_CLASS: "engrave"}
_WHITE = "#ffffff"


class _Context(NamedTuple):
    """What an element takes from those around it. `size` is the viewport in user units."""

    matrix: Matrix
    size: Size
    style: Style
    layer: str = "0"
    name: str = ""


def read_svg(path: Path, encoding: str | None = None, file_units: str | None = None) -> Sketch:
    """Every visible shape. `file_units` is the size of a user unit, in place of what the page's size implies."""
    text = read_xml_text(path, encoding)
    root = parse_xml(text)
    if local_name(root.tag) != "svg":
        raise InputError(f"not an SVG file: it starts with <{local_name(root.tag)}>")
    box = view_box(root.attrib)
    unit, matrix, page = _page(root, box)
    if file_units or (unit == "px" and f'class="{SHEET_CLASS}"' in text):  # a layout without a unit stays so
        unit, matrix = file_units, Matrix()
    elif unit == "px":
        per_inch, reason = _pixels_per_inch(root, text)
        warn(path, f"its size is in pixels, read at {per_inch} per inch{reason}; --file-units gives them another size")
        unit, matrix = "mm", matrix * Matrix.scale(25.4 / per_inch)
    elif unit == "pt":
        unit, matrix = "mm", matrix * Matrix.scale(factor("pt", "mm"))
    walker = _Walker(root, box or [0, 0, *page])
    walker.measure(root, ())
    with np.errstate(all="ignore"):
        walker.visit(root, _Context(matrix * Matrix.scale(1, -1), (box[2], box[3]) if box else page, {}))
    strokes = walker.strokes or [stroke for _, stroke in walker.unpainted]
    if walker.strokes:
        walker.skipped.update(reason for reason, _ in walker.unpainted)
    if walker.skipped:
        warn(path, f"skipped {some([f'{count} × {what}' for what, count in walker.skipped.items()], 20)}")
    return Sketch(path, unit, strokes, y_down=True)


def _page(root: Element, box: list[float] | None) -> tuple[str | None, Matrix, Size]:
    """The page's unit, the transform from user units to it, and the page's size in pixels."""
    texts = [root.get(key, "auto").strip() for key in ("width", "height")]
    sides = [(100.0, "%") if text in ("auto", "") else split_length(text) for text in texts]
    unit = next((own for _, own in sides if own != "%"), "px")
    width, height = (None if own == "%" else value * factor(own, unit) for value, own in sides)
    if any(side is not None and side <= 0 for side in (width, height)):
        raise InputError(f"the page must have a positive size, not {texts[0]} × {texts[1]}")
    pixel = factor("px", unit)
    if box is None:
        return unit, Matrix.scale(pixel), ((width or np.nan) / pixel, (height or np.nan) / pixel)
    width = width or (height * box[2] / box[3] if height else box[2])
    size = width, height or width * box[3] / box[2]
    return unit, fit_view(box, size, root.get("preserveAspectRatio", "")), (size[0] / pixel, size[1] / pixel)


def _pixels_per_inch(root: Element, text: str) -> tuple[int, str]:
    """CSS says 96, but two programs have meant otherwise, and they sign their files."""
    if version := root.get(f"{_INKSCAPE}version"):
        return (90, " as Inkscape did before 0.92") if re.match(r"0\.(4\d|91)", version) else (96, "")
    return (72, " as Illustrator means them") if "Generator: Adobe Illustrator" in text[:2000] else (96, "")


class _Walker:
    """Collects the strokes of a document. `unpainted` ones count only if there are no others."""

    def __init__(self, root: Element, page: list[float]) -> None:
        self.root, self.page, self.styles = root, page, StyleSheet(root)
        self.by_id = {element.get("id"): element for element in reversed(list(root.iter()))}
        self.sizes: dict[Element, tuple[int, int, int]] = {}
        self.top_level = set(root)
        self.strokes: list[Stroke] = []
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
        if tag in _NOT_READ:
            self.skipped[f"<{tag}> ({_NOT_READ[tag]})"] += 1
            return
        unseen = style.get("display") == "none" or re.fullmatch(r"0(\.0*)?", style.get("opacity", "1"))
        if unseen or (tag in SHAPES and style.get("visibility") in ("hidden", "collapse")):
            self.skipped[f"<{tag}> (hidden)"] += 1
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
            if re.search(r"[1-9a-z]", context.style.get("transform-origin", "").replace("px", "")):
                raise InputError("transform-origin is not supported: apply the transform before saving")
            matrix = elements.parse_transform(transform) * matrix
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
        name = (element.get(f"{_INKSCAPE}label") or element.get("data-name") or title or identifier).strip()
        if element is self.root or not name:
            return context
        if element.get(f"{_INKSCAPE}groupmode") == "layer":
            return context._replace(layer=name)
        if element in self.top_level and local_name(element.tag) == "g" and user is None:
            context = context._replace(layer=name)
        return context if _MADE_UP_ID.fullmatch(name.replace(" ", "")) else context._replace(name=name)

    def _add_shape(self, element: Element, context: _Context) -> None:
        tag, style = local_name(element.tag), context.style
        fill, stroke = paint(style, "fill"), paint(style, "stroke")
        dashed = bool(stroke and re.search("[1-9]", style.get("stroke-dasharray", "")))
        found = elements.shape_curves(tag, element.attrib, context.matrix, context.size)
        if not found:
            self.skipped[f"<{tag}> (empty)"] += 1
        for curve, closed in found:
            filled = not stroke and "fill" in style and bool(fill) and tag != "line" and len(curve) > 1
            pen, void = stroke or fill or "none", not stroke and fill == _WHITE
            line = Stroke(
                curve, closed, _OWN_LAYERS.get(element.get("class", ""), context.layer), pen, context.name, dashed, void
            )
            if filled and not closed:  # a fill closes its path
                ends = curves.plane(curve[(-1, 0), (-1, 0)])
                line = line._replace(curve=curves.join([curve, curves.polyline(ends)]), closed=True)
            if not stroke and not fill:
                self.unpainted.append((f"<{tag}> (neither fill nor stroke)", line))
            elif void and tag == "rect" and self._fills_page(element, context.size):
                self.unpainted.append(("<rect> (the page's white background)", line))
            else:
                self.strokes.append(line)

    def _fills_page(self, element: Element, size: Size) -> bool:
        sides = [length(element.get(key, "0"), whole) for key, whole in zip(("width", "height"), size, strict=True)]
        return bool(np.allclose(sides, self.page[2:], rtol=1e-3))
