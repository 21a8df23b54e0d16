"""The physical size of an SVG's user unit."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Matrix

from ...drawing.svg import SHEET_CLASS
from ...model.errors import InputError
from ...model.units import factor
from ..base.parts import doubt, warn
from ..lines.sketch import PART_CLASS
from .elements import Size, fit_view, split_length, view_box
from .style import Style

INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
SIGNATURE_LENGTH = 2000
"""A program that signs its files does so within so many letters."""
_ILLUSTRATOR = re.compile(
    r'Generator: Adobe Illustrator|\.cls-1\s*[,{]|<svg[^>]* data-name="|enable-background:\s*new \d'
)
"""Its "Export As" writes no comment, but names classes and layers in its own way."""


class SvgPage(NamedTuple):
    """`matrix` takes user units to `unit`, and `size` is in user units. `reason` says how the unit was found.

    It `is_guess` where nothing shows how large the program that wrote the file takes a pixel to be.
    """

    unit: str | None
    matrix: Matrix
    size: Size
    reason: str
    is_guess: bool = False


def read_page(path: Path, root: Element, style: Style, text: str, file_units: str | None) -> SvgPage:
    """`file_units` is the size of a user unit, in place of what the page's size implies."""
    box = view_box(root.attrib)
    unit, matrix, pixels = _stated(root, _sides(path, root, style), box)
    size = (box[2], box[3]) if box else pixels
    if file_units or (unit == "px" and re.search(f'class="({SHEET_CLASS}|{PART_CLASS})"', text)):
        return SvgPage(file_units, Matrix(), size, "")  # a layout without a unit stays so
    if unit == "px" and root.findtext("{*}title") == "OpenSCAD Model":
        warn(path, "its size is in bare numbers, read as mm as OpenSCAD means them; --file-units gives another unit")
        return SvgPage("mm", matrix, size, "bare numbers, which OpenSCAD means as mm")
    if unit == "px":
        per_inch, reason = _pixels_per_inch(root, text)
        reading = f"pixels, read at {per_inch} per inch{reason}"
        is_guess = not reason and not root.get(f"{INKSCAPE}version")
        if not is_guess:  # a guess is told as a doubt, with the parts' size
            warn(path, f"its size is in {reading}; --file-units gives them another size")
        return SvgPage("mm", matrix * Matrix.scale(25.4 / per_inch), size, reading, is_guess)
    reason = f"the page's size in {unit}"
    if box is None and _is_old_inkscape(root):
        warn(path, "its lines are in pixels, read at 90 per inch as Inkscape did before 0.92 (see --file-units)")
        matrix = matrix * Matrix.scale(96 / 90)
        size = (size[0] * 90 / 96, size[1] * 90 / 96)
    if unit == "pt":
        return SvgPage("mm", matrix * Matrix.scale(factor("pt", "mm")), size, reason)
    return SvgPage(unit, matrix, size, reason)


def _sides(path: Path, root: Element, style: Style) -> list[str]:
    """The page's width and height. The attributes go before CSS."""
    sides = []
    for key in ("width", "height"):
        stated = root.get(key, "").strip()
        styled = style.get(key, "")
        if _pixels(styled) is not None:
            if _pixels(stated) is None:
                stated = styled
            elif _pixels(stated) != _pixels(styled):
                doubt(path, f"its {key} is read as {stated}, though its style says {styled} (see --file-units)")
        sides.append(stated)
    return sides


def _pixels(side: str) -> float | None:
    """None unless the side has a fixed length."""
    try:
        value, unit = split_length(side)
    except InputError:
        return None
    return None if unit == "%" else round(value * factor(unit, "px"), 2)


def _stated(root: Element, texts: list[str], box: list[float] | None) -> tuple[str | None, Matrix, Size]:
    """The page's unit, the transform from user units to it, and the page's size in pixels."""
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
    if root.get(f"{INKSCAPE}version"):
        return (90, " as Inkscape did before 0.92") if _is_old_inkscape(root) else (96, "")
    return (72, " as Illustrator means them") if _ILLUSTRATOR.search(text[:SIGNATURE_LENGTH]) else (96, "")


def _is_old_inkscape(root: Element) -> bool:
    return bool(re.match(r"0\.(4\d|91)", root.get(f"{INKSCAPE}version", "")))
