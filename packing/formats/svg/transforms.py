"""The transforms of SVG and CSS.

svgelements' own parser is not used: it passes over what it does not know, such as `skew` with one angle.
"""

import math
import re
from typing import Any

from svgelements import Matrix

from ...model.errors import InputError
from .elements import NUMBER_PATTERN, Size, length
from .style import Style

_FUNCTION = re.compile(r"([a-z][a-z\d]*)\s*\(([^()]*)\)")
_ARGUMENT = re.compile(rf"{NUMBER_PATTERN}(?:[a-z]+|%)?")
_RADIANS = {"": math.tau / 360, "deg": math.tau / 360, "grad": math.tau / 400, "rad": 1.0, "turn": math.tau}
_SIDES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}


def own_transform(style: Style, viewport: Size) -> Matrix | None:
    """That of an element, about its `transform-origin`. CSS's `translate`, `rotate` and `scale` go before it."""
    functions = [f"{key}({style[key]})" for key in ("translate", "rotate", "scale") if style.get(key, "none") != "none"]
    if style.get("transform", "none") != "none":
        functions.append(style["transform"])
    if not functions:
        return None
    x, y = _origin(style, viewport)
    matrix = _parse(" ".join(functions), viewport)
    return Matrix.translate(-x, -y) * matrix * Matrix.translate(x, y) if x or y else matrix


def _origin(style: Style, viewport: Size) -> Size:
    if style.get("transform-box", "view-box") != "view-box":
        raise InputError("transform-box is not supported: apply the transform before saving")
    words = style.get("transform-origin", "0 0").split()
    x, y = [*words, "center"][:2]
    if x in ("top", "bottom") or y in ("left", "right"):
        x, y = y, x
    return length(_SIDES.get(x, x), viewport[0]), length(_SIDES.get(y, y), viewport[1])


def _parse(text: str, viewport: Size) -> Matrix:
    """A list of functions, of which the last acts first."""
    matrix = Matrix()
    try:
        for name, arguments in _split(_FUNCTION, text):
            matrix = _function(name, _split(_ARGUMENT, arguments), viewport) * matrix
    except (ValueError, KeyError, InputError):
        raise InputError(f"the transform {text!r:.60} cannot be read: apply it before saving") from None
    return matrix


def _split(pattern: re.Pattern[str], text: str) -> list[Any]:
    """What `findall` gives for the matches, between which only commas and spaces may stand."""
    if pattern.sub("", text).replace(",", "").strip():
        raise ValueError(text)
    return pattern.findall(text)


def _function(name: str, arguments: list[str], viewport: Size) -> Matrix:
    """Of the functions in three dimensions, those are read that keep a shape in the plane."""
    width, height = viewport
    match name, arguments:
        case "matrix", [_, _, _, _, _, _]:
            return Matrix(*map(float, arguments))
        case ("translate", [x, y]) | ("translate" | "translate3d", [x, y, _]):
            return Matrix.translate(length(x, width), length(y, height))
        case "translate" | "translatex", [x]:
            return Matrix.translate(length(x, width), 0)
        case "translatey", [y]:
            return Matrix.translate(0, length(y, height))
        case "translatez", [_]:
            return Matrix()
        case ("scale", [x, y]) | ("scale" | "scale3d", [x, y, _]):
            return Matrix.scale(_factor(x), _factor(y))
        case "scale", [both]:
            return Matrix.scale(_factor(both), _factor(both))
        case "scalex", [x]:
            return Matrix.scale(_factor(x), 1)
        case "scaley", [y]:
            return Matrix.scale(1, _factor(y))
        case "rotate" | "rotatez", [angle]:
            return Matrix.rotate(_radians(angle))
        case "rotate", [angle, x, y]:
            matrix = Matrix()
            matrix.pre_rotate(_radians(angle), length(x, width), length(y, height))
            return matrix
        case "skew", [x, y]:
            return _skew(x, y)
        case "skew" | "skewx", [x]:
            return _skew(x, "0")
        case "skewy", [y]:
            return _skew("0", y)
    raise ValueError(name)


def _skew(along_x: str, along_y: str) -> Matrix:
    return Matrix(1, math.tan(_radians(along_y)), math.tan(_radians(along_x)), 1, 0, 0)


def _factor(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _radians(angle: str) -> float:
    unit = re.sub(NUMBER_PATTERN, "", angle)
    return float(angle.removesuffix(unit)) * _RADIANS[unit]
