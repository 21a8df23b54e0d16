"""The geometry of SVG: lengths, view boxes and shapes, after the SVG 1.1 specification.

svgelements parses paths. Its own lengths are not used: it takes a millimetre for 0.0393701 in, which
makes a 100 mm square too large for a 100 mm sheet.
"""

import cmath
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

import svgelements
from svgelements import Matrix

from ...model.errors import InputError
from ...model.units import factor
from ..base.strokes import Curve
from ..lines import curves

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
NUMBER_PATTERN = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
LENGTH = re.compile(rf"({NUMBER_PATTERN})\s*(mm|cm|in|pt|pc|px|%|)")
_STRAY = re.compile(
    r"[^mzlhvcsqtae\d\s,.+-]|(?<!\d)e|e(?![-+]?\d)|^\s*[^m\s]|[-+](?![\d.])|\.(?!\d)|[mlhvcsqta][\s,]*(?=[a-z]|$)",
    re.IGNORECASE,
)
_BARE_POINT = re.compile(r"(?<![.\d])(\d+)\.(?![\d.])")  # "12." is a number too
Size = tuple[float, float]


def split_length(text: str) -> tuple[float, str]:
    """The number and the unit: one of mm, cm, in, pt, px and %."""
    match = LENGTH.fullmatch(text.strip().lower())
    if not match:
        raise InputError(f"{text!r:.40} is not a length in mm, cm, in, pt, pc, px or %")
    value = float(match[1])
    if match[2] == "pc":
        return value * 12, "pt"
    return value, match[2] or "px"


def length(text: str, whole: float) -> float:
    """A length in user units. A percentage is of `whole`."""
    value, unit = split_length(text)
    return value * whole / 100 if unit == "%" else value * factor(unit, "px")


def view_box(attributes: Mapping[str, str]) -> list[float] | None:
    """Left, top, width and height."""
    if not attributes.get("viewBox", "").strip():
        return None
    box = [float(number) for number in re.findall(NUMBER_PATTERN, attributes["viewBox"])]
    if len(box) != 4 or min(box[2:]) <= 0:
        raise InputError(f"the viewBox must be four numbers with a positive size, not {attributes['viewBox']!r:.60}")
    return box


def fit_view(box: list[float], size: Size, aspect: str) -> Matrix:
    """The transform from a view box to a viewport, by the rule of preserveAspectRatio."""
    left, top, width, height = box
    scale_x, scale_y = size[0] / width, size[1] / height
    if "none" not in aspect:
        scale_x = scale_y = max(scale_x, scale_y) if "slice" in aspect else min(scale_x, scale_y)
    shift_x = _alignment("x", aspect) * (size[0] - scale_x * width) - scale_x * left
    shift_y = _alignment("Y", aspect) * (size[1] - scale_y * height) - scale_y * top
    return Matrix(scale_x, 0, 0, scale_y, shift_x, shift_y)


def _alignment(axis: str, aspect: str) -> float:
    """The share of the spare room that lies before the view box, by a word such as "xMinYMax"."""
    if f"{axis}Min" in aspect:
        return 0
    return 1 if f"{axis}Max" in aspect else 0.5


def shape_curves(tag: str, attributes: Mapping[str, str], matrix: Matrix, size: Size) -> list[tuple[Curve, bool]]:
    """Each subpath of a shape, transformed, and whether it is closed."""
    if tag == "path":
        return list(_subpaths(attributes.get("d", "").removeprefix("none"), matrix))
    if tag in ("polyline", "polygon"):
        points = attributes.get("points", "").strip()
        closing = "z" if tag == "polygon" else ""
        return list(_subpaths(f"M{points}{closing}", matrix)) if points else []

    def pair(first: str, second: str) -> complex:
        return complex(length(attributes.get(first, "0"), size[0]), length(attributes.get(second, "0"), size[1]))

    if tag == "line":
        return [(curves.polyline([apply(matrix, pair("x1", "y1")), apply(matrix, pair("x2", "y2"))]), False)]
    stated = [key for key in ("rx", "ry") if attributes.get(key, "auto") != "auto"]
    radii = pair(stated[0], stated[-1]) if stated else 0j
    if len(stated) == 1:  # the other is as long, also where this one is a percentage
        radii = (1 + 1j) * (radii.real if stated == ["rx"] else radii.imag)
    if tag == "rect":
        return _rectangle(pair("x", "y"), pair("width", "height"), radii, matrix)
    if tag == "circle":
        radii = (1 + 1j) * length(attributes.get("r", "0"), math.hypot(*size) / math.sqrt(2))
    return [(_arc(matrix, pair("cx", "cy"), radii, 0, math.tau), True)] if min(radii.real, radii.imag) > 0 else []


def apply(matrix: Matrix, point: complex, shift: bool = True) -> complex:
    """A point under a transform; without `shift`, a direction."""
    turned = point.real * complex(matrix.a, matrix.b) + point.imag * complex(matrix.c, matrix.d)
    return turned + complex(matrix.e, matrix.f) if shift else turned


def _arc(matrix: Matrix, centre: complex, radii: complex, start: float, sweep: float, turn: complex = 1) -> Curve:
    axes = apply(matrix, turn * radii.real, False), apply(matrix, turn * 1j * radii.imag, False)
    return curves.arc(apply(matrix, centre), *axes, start, sweep)


def _rectangle(corner: complex, size: complex, radii: complex, matrix: Matrix) -> list[tuple[Curve, bool]]:
    if min(size.real, size.imag) <= 0:
        return []
    radii = complex(min(radii.real, size.real / 2), min(radii.imag, size.imag / 2))
    if min(radii.real, radii.imag) <= 0:
        corners = [corner + step for step in (0, size.real, size, 1j * size.imag, 0)]
        return [(curves.polyline([apply(matrix, point) for point in corners]), True)]
    inner = size - 2 * radii
    centres = [corner + radii + step for step in (0, inner.real, inner, 1j * inner.imag)]
    arcs = [_arc(matrix, centre, radii, (turn + 2) * math.pi / 2, math.pi / 2) for turn, centre in enumerate(centres)]
    pieces = []
    for before, after in zip(arcs, arcs[1:] + arcs[:1], strict=True):
        pieces += [before, curves.polyline([curves.plane(before[-1, -1]), curves.plane(after[0, 0])])]
    return [(curves.join(pieces), True)]


def _subpaths(data: str, matrix: Matrix) -> Iterator[tuple[Curve, bool]]:
    pieces: list[Curve] = []
    for segment in _segments(data):
        curve = None if isinstance(segment, svgelements.Move) else _segment(segment, matrix)
        if curve is not None:
            pieces.append(curve)
        if pieces and isinstance(segment, svgelements.Move | svgelements.Close):
            yield curves.join(pieces), isinstance(segment, svgelements.Close)
            pieces = []
    if pieces:
        yield curves.join(pieces), False


class _Path(svgelements.Path):
    """S reflects only a cubic's control point, and T only a quadratic's. svgelements lets either take both."""

    _mirrors: type = type(None)

    @property
    def smooth_point(self) -> svgelements.Point | None:
        return super().smooth_point if len(self) and isinstance(self[-1], self._mirrors) else self.current_point

    def smooth_quad(self, *points: object, **options: object) -> svgelements.Path:
        self._mirrors = svgelements.QuadraticBezier
        return super().smooth_quad(*points, **options)

    def smooth_cubic(self, *points: object, **options: object) -> svgelements.Path:
        self._mirrors = svgelements.CubicBezier
        return super().smooth_cubic(*points, **options)


def _segments(data: str) -> svgelements.Path:
    """svgelements stops without a word at a stray character, so those are sought first."""
    data = _BARE_POINT.sub(r"\1", data)
    stray = _STRAY.search(data)
    try:
        if not stray:
            path = _Path(data)
            if all(segment.end is not None for segment in path):
                return path
    except (ValueError, TypeError, AttributeError, ArithmeticError):
        pass
    excerpt = data[max(stray.start() - 20, 0) :] if stray else data[-40:]
    raise InputError(f"the path data is corrupt or truncated: {excerpt!r:.60}")


def _segment(segment: svgelements.PathSegment, matrix: Matrix) -> Curve | None:
    handles = []
    if isinstance(segment, svgelements.CubicBezier):
        handles = [segment.control1, segment.control2]
    elif isinstance(segment, svgelements.QuadraticBezier):
        handles = [segment.control]
    points = [apply(matrix, complex(point)) for point in (segment.start, *handles, segment.end)]
    if len(set(points)) == 1:
        return None
    if isinstance(segment, svgelements.Arc) and segment.sweep:
        with suppress(ArithmeticError, ValueError):  # an arc too flat or too small to compute is its chord
            return curves.with_ends(_elliptic(segment, matrix), *points)
    return curves.bezier(points) if len(points) > 2 else curves.polyline(points)


def _elliptic(segment: svgelements.Arc, matrix: Matrix) -> Curve:
    """The centre is found again where the ellipse is a unit circle, so that a half circle is exactly one."""
    radii = complex(segment.rx, segment.ry)
    turn = cmath.rect(1, segment.get_rotation())
    start = complex(segment.start)
    chord = (complex(segment.end) - start) / turn
    half = complex(chord.real / radii.real, chord.imag / radii.imag) / 2
    sweep = math.pi if abs(half) > 1 - 1e-12 else 2 * math.asin(abs(half))
    sweep = math.copysign(math.tau - sweep if abs(segment.sweep) > math.pi else sweep, segment.sweep)
    spoke = half + 1j * half / math.tan(sweep / 2)
    centre = start + turn * complex(spoke.real * radii.real, spoke.imag * radii.imag)
    return _arc(matrix, centre, radii, cmath.phase(-spoke), sweep, turn)
