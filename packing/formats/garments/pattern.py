"""Garment patterns in DXF, after AAMA and ASTM D6673: a block for each piece and size, and numbered layers.

The pieces of the wanted sizes become stated parts. Half pieces are unfolded, and left pieces are mirrored.
"""

import cmath
import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from ..base.choices import CUT, MARK
from ..base.parts import doubt, some, warn
from ..base.strokes import Stroke
from ..lines import curves
from ..lines.loops import grouped
from ..lines.sketch import DrawnLabel, Sketch, SketchRules, StatedPart
from .blocks import (
    CUT_OUT,
    GRAIN,
    MIRROR,
    NOTCHES,
    OUTLINE,
    SEAM_LINE,
    UNDRAWN,
    PatternBlock,
    blocks_of,
    length_of,
    points_of,
    texts_of,
)
from .grading import with_notches
from .notches import point_marks

_ON_FOLD = 1e-3  # of the piece's size
_UNITS = {"english": "in", "imperial": "in", "inch": "in", "inches": "in", "metric": "mm", "mm": "mm", "cm": "cm"}
_COUNTS = re.compile(r"(?:r\W?)?(\d{1,6})(?:\.0*)?\s*r?(?:\s*[,;/]\s*(?:(?:l\W?)?(\d{1,6})\s*l?)?)?", re.IGNORECASE)
_SMALL_GARMENT = 200  # mm: few patterns have no longer piece, but all in centimetres have smaller numbers
_USUAL_PIECE = 500  # mm: what a piece without a unit is taken for
_GRADED = ("quantity", "material", "fabric")  # these stand only in the block of the sample size


class _Mirror(NamedTuple):
    """The line through a point, along a unit direction."""

    point: complex
    along: complex

    @property
    def transform(self) -> tuple[complex, complex, bool]:
        """As `curves.transformed` takes it."""
        return self.along**2, self.point - self.along**2 * self.point.conjugate(), True

    def heights(self, points: curves.ComplexPoints) -> curves.Reals:
        return ((points - self.point) / self.along).imag

    def stroke(self, line: Stroke) -> Stroke:
        return line._replace(curve=curves.transformed(line.curve, *self.transform))

    def label(self, label: DrawnLabel) -> DrawnLabel:
        turn, shift, _ = self.transform
        return label._replace(
            place=turn * label.place.conjugate() + shift,
            direction=turn * label.direction.conjugate(),
            lines=tuple(line.moved(*self.transform) for line in label.lines),
        )


def is_pattern(sketch: Sketch) -> bool:
    """Whether blocks have outlines on layer 1, and either the standard's texts or grain lines."""
    layers = {stroke.layer for stroke in sketch.strokes if stroke.groups}
    if sketch.is_svg or OUTLINE not in layers or any(stroke.part for stroke in sketch.strokes):
        return False
    named = texts_of(sketch.labels).keys() & {"piece name", "style name", "sample size"}
    return bool(named) or (GRAIN in layers and all(layer.isdigit() for layer in layers))


def pattern_units(sketch: Sketch) -> tuple[str, str] | None:
    """The unit that a pattern's text states, and that text's word."""
    word = texts_of(sketch.labels).get("units", "")
    unit = _UNITS.get(re.split(r"\W", word.lower())[0])
    return (unit, word) if unit and is_pattern(sketch) else None


def cut_pattern(sketch: Sketch, rules: SketchRules) -> tuple[list[Stroke], list[DrawnLabel]]:
    """The lines and labels of the wanted pieces. `sketch.stated` gets their names, quantities, grain and material."""
    pieces = grouped(blocks_of(sketch), lambda block: block.name)
    offered = list(dict.fromkeys(block.size for piece in pieces for block in piece))
    wanted = _wanted_sizes(sketch, rules, pieces, offered)
    fabrics = {_fabric(block.texts) for piece in pieces for block in piece} - {""}
    strokes: list[Stroke] = []
    labels: list[DrawnLabel] = []
    sketch.stated = {}
    halves = []
    for piece in pieces:
        shared = {key: block.texts[key] for block in piece for key in _GRADED if block.texts.get(key)}
        for block, garments in _sized(sketch, piece, wanted):
            lines, unfolded = _lines(_notched(sketch, block, piece), rules)
            if unfolded:
                halves.append(repr(block.name))
            _tell_of_seam(sketch, block)
            texts = shared | block.texts
            stated = StatedPart(
                name=f"{block.name} {block.size}" if len(wanted) > 1 and block.size else block.name,
                quantity=garments if rules.sizes else None,
                grain=_grain(block),
                material=_fabric(texts) if len(fabrics) > 1 else "",
            )
            for part, mirrored in _right_and_left(stated, texts.get("quantity", ""), garments, block.name):
                number = len(sketch.stated) + 1
                sketch.stated[number] = part
                own_lines = lines
                own_labels = _shown(block.labels)
                if mirrored:
                    own_lines, own_labels = _flipped(own_lines, own_labels, part.grain)
                strokes += [line._replace(part=number) for line in own_lines]
                labels += [label._replace(part=number) for label in own_labels]
    _tell_of_unit(sketch, strokes)
    if halves:
        warn(sketch.path, f"half pieces are unfolded about their mirror line: {some(list(dict.fromkeys(halves)))}")
    if len(fabrics) > 1:
        listing = some(sorted(map(repr, fabrics)))
        warn(sketch.path, f"its pieces are of several fabrics, which share no sheet: {listing}")
    return strokes, labels


def _notched(sketch: Sketch, block: PatternBlock, sizes: list[PatternBlock]) -> PatternBlock:
    notched, lost, guessed = with_notches(block, sizes)
    subject = f"piece {block.name!r}, size {block.size}"
    if lost:
        cause = "they are drawn in another size only, and the file does not show where they go"
        doubt(
            sketch.path, f"{subject}, lacks {lost} of its notches and drill holes: {cause}. Export them for all sizes"
        )
    if guessed:
        warn(
            sketch.path, f"{subject}: {guessed} of its notches lie between two graded points, and are put in proportion"
        )
    return notched


def _tell_of_seam(sketch: Sketch, block: PatternBlock) -> None:
    if any(line.layer == SEAM_LINE and line.pen == OUTLINE for line in block.strokes):
        doubt(sketch.path, f"piece {block.name!r}: a second outline is read as its seam; cut-outs go on layer 11")


def _tell_of_unit(sketch: Sketch, strokes: list[Stroke]) -> None:
    if not sketch.units:
        doubt(sketch.path, "the pattern states no unit; if it is in inches, give --file-units in")
    elif "METRIC" in sketch.units_from.upper() and strokes and max(map(length_of, strokes)) < _SMALL_GARMENT:
        doubt(sketch.path, "its pieces are very small in mm; if METRIC means centimetres, give --file-units cm")


def _size_key(size: str) -> str:
    """Size "08" is size 8."""
    return size.casefold().lstrip("0") if re.fullmatch(r"0+[1-9]\d*", size) else size.casefold()


def _fabric(texts: dict[str, str]) -> str:
    return (texts.get("material") or texts.get("fabric", "")).lower()


def _wanted_sizes(
    sketch: Sketch, rules: SketchRules, pieces: list[list[PatternBlock]], offered: list[str]
) -> dict[str, int]:
    """By default the sample size; where none is named, the size that has the quantities, or else the middle one."""
    spelled = {_size_key(size): size for size in offered}
    sizes = some([size for size in offered if size], 30) or "none"
    if rules.sizes:
        unknown = [repr(size) for size, _ in rules.sizes if _size_key(size) not in spelled]
        if unknown:
            raise InputError(f"--sizes: the pattern has no size {some(unknown)}; its sizes are {sizes}")
        wanted = Counter[str]()
        for size, count in rules.sizes:
            wanted[spelled[_size_key(size)]] += count
        return {size: count for size, count in wanted.items() if count > 0}
    named = texts_of(sketch.labels).get("sample size")
    sample = None if named is None else spelled.get(_size_key(named))
    graded = max(pieces, key=len)
    if sample is None:
        counted = [block for block in graded if "quantity" in block.texts]
        sample = (counted[0] if len(counted) == 1 else graded[len(graded) // 2]).size
    if len(graded) > 1:
        warn(sketch.path, f"only size {sample} is read; --sizes chooses among {sizes}")
    return {sample: 1}


def _sized(sketch: Sketch, piece: list[PatternBlock], wanted: dict[str, int]) -> list[tuple[PatternBlock, int]]:
    """The blocks to cut, and for how many garments. A piece that is not graded serves every size."""
    if len(piece) == 1:
        if len(wanted) > 1 and piece[0].size:
            doubt(sketch.path, f"piece {piece[0].name!r} has only size {piece[0].size}, which is cut for all --sizes")
        return [(piece[0], sum(wanted.values()))]
    missing = sorted(wanted.keys() - {block.size for block in piece})
    if missing:
        doubt(sketch.path, f"piece {piece[0].name!r} is left out of size {some(missing)}, which it lacks (--sizes)")
    return [(block, wanted[block.size]) for block in piece if block.size in wanted]


def _right_and_left(part: StatedPart, quantity: str, garments: int, piece: str) -> list[tuple[StatedPart, bool]]:
    """The parts that a piece's text "Quantity" asks for, and whether each is the mirror image of what is drawn."""
    if not quantity:
        return [(part, False)]
    counts = _COUNTS.fullmatch(quantity)
    if counts is None:
        examples = "like 2, or 1,1 for a right and a left"
        raise InputError(f"piece {piece!r}: the quantity must be {examples}, not {quantity!r:.40}")
    right, left = int(counts[1]), int(counts[2] or 0)
    parts = []
    if right or not left:
        parts.append((part._replace(quantity=garments * right), False))
    if left:
        parts.append((part._replace(name=f"{part.name} (mirrored)", quantity=garments * left), True))
    return parts


def _grain(block: PatternBlock) -> float | None:
    for stroke in block.strokes:
        start, end = curves.ends(stroke.curve)
        if stroke.layer == GRAIN and start != end:
            return round(math.degrees(cmath.phase(end - start)), 6) % 360
    return None


def _shown(labels: list[DrawnLabel]) -> list[DrawnLabel]:
    """Without points, and the numbers that only serve grading. Texts go on as their lines, which can be mirrored."""
    shown = [label for label in labels if label.layer not in UNDRAWN and not label.text.startswith("#")]
    return [label._replace(entity=-1) if label.lines else label for label in shown if label.kind != "POINT"]


def _lines(block: PatternBlock, rules: SketchRules) -> tuple[list[Stroke], bool]:
    """The piece's cuts and marks, and whether it was unfolded. No mark is machined, so all are guides."""
    lines = [
        stroke._replace(role=CUT) if stroke.layer in (OUTLINE, CUT_OUT) else stroke._replace(role=MARK, guide=True)
        for stroke in block.strokes
        if stroke.layer not in UNDRAWN
    ]
    points = points_of(block)
    corners = np.concatenate([curves.plane(line.curve).ravel() for line in lines if line.layer == OUTLINE])
    near = _ON_FOLD * curves.extent(corners)
    fold = _fold(lines, corners, near)
    if fold:
        once = np.array([label.place for label in block.labels if label.text.strip().upper() == "NM"])  # not mirrored
        lines = _unfolded(lines, fold, once, near)
        off_fold = [point for point in points if abs(fold.heights(np.array(point.place))) > near]
        points += [fold.label(each) for each in off_fold if each.layer in NOTCHES or all(abs(once - each.place) > near)]
    millimetre = 1 / rules.millimetres if rules.millimetres else curves.extent(corners) / _USUAL_PIECE
    outline = [line for line in lines if line.layer == OUTLINE]
    return lines + point_marks(points, outline, millimetre), fold is not None


def _fold(lines: list[Stroke], outline: curves.ComplexPoints, near: float) -> _Mirror | None:
    """The mirror line of a half piece. None if it has no such line, or is drawn whole."""
    ends = next((curves.ends(line.curve).tolist() for line in lines if line.layer == MIRROR), None)
    if ends is None or ends[0] == ends[1]:
        return None
    fold = _Mirror(ends[0], (ends[1] - ends[0]) / abs(ends[1] - ends[0]))
    heights = fold.heights(outline)
    return None if min(heights.max(), -heights.min()) > near or abs(heights).min() > near else fold


def _unfolded(lines: list[Stroke], fold: _Mirror, once: curves.ComplexPoints, near: float) -> list[Stroke]:
    """The lines with their images. Marks that end at one of the places `once` have none."""
    whole = []
    for line in lines:
        off_fold = (abs(fold.heights(curves.plane(line.curve))) > near).any(axis=1)
        is_single = line.role == MARK and any(abs(curves.ends(line.curve) - place).min() < near for place in once)
        if line.layer == GRAIN or is_single or (line.role == MARK and not off_fold.any()):
            whole.append(line)
        else:
            halves = _spans(line, np.asarray(off_fold)) if line.role == CUT else [line]
            whole += halves + list(map(fold.stroke, halves))
    return whole


def _spans(line: Stroke, kept: np.ndarray) -> list[Stroke]:
    """The stretches of a line that consist of the kept spans."""
    if kept.all():
        return [line]
    edges = np.flatnonzero(np.diff(np.r_[0, kept.astype(int), 0]))
    return [line._replace(curve=line.curve[first:last], closed=False) for first, last in edges.reshape(-1, 2)]


def _flipped(
    lines: list[Stroke], labels: list[DrawnLabel], grain: float | None
) -> tuple[list[Stroke], list[DrawnLabel]]:
    """The mirror image about the grain, which therefore stays as it is. It lies beside the original."""
    along = cmath.rect(1, math.radians(grain or 0))
    points = np.concatenate([curves.plane(line.curve).ravel() for line in lines])
    mirror = _Mirror(complex(points[(points / along).imag.argmax()]), along)
    return list(map(mirror.stroke, lines)), [mirror.label(label) for label in labels if label.lines]
