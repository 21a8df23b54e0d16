"""What a layer's name says about its lines, and which lines of a drawing count at all."""

import re

import numpy as np

from ..base.parts import some, warn
from . import curves
from .sketch import Label, Sketch, SketchRules, Stroke

_ANNOTATION = re.compile(r"sheets?|defpoints|title[ _-]?block|dims?|dimensions?|annotations?")
_MARKING = re.compile(
    r"engrav|gravur|biege|(?<![a-z])(cent(er|re)[ _-]?(line|mark)s?|cent(er|re)s?$|construction|"
    r"(bend|fold|etch|scor|scrib|creas|mark|text|label|grain|tangent|pocket)(e|es|s|ing|ings|lines?|up|down)?(?![a-z]))"
)
_CUTTING = re.compile(r"^0$|cut|hole|inner|inside|interior|internal|drill|profile|contour|outline")


def is_marking(stroke: Stroke, rules: SketchRules) -> bool:
    """Whether a line is engraved, bent or only a guide."""
    layer = stroke.layer.casefold()
    return layer not in rules.cut_layers if rules.cut_layers else stroke.guide or bool(_MARKING.search(layer))


def is_hole(inner: Stroke, outline: Stroke, rules: SketchRules) -> bool:
    """Whether a loop inside a part is surely cut through. In doubt it is not, so that nothing is placed there."""
    named = inner.pen == inner.layer or inner.layer != outline.layer
    surely = bool(rules.cut_layers) or inner.void or inner.pen == outline.pen
    return surely or (named and bool(_CUTTING.search(inner.layer.casefold())))


def wanted(sketch: Sketch, rules: SketchRules) -> tuple[list[Stroke], list[Label]]:
    """The drawing without the layers that the user leaves out, and without those of dimensions and sheets."""
    drawn = {stroke.layer.casefold() for stroke in sketch.strokes}
    present = drawn | {label.layer.casefold() for label in sketch.labels}
    if unknown := [repr(name) for name in (*rules.cut_layers, *rules.ignore_layers) if name not in present]:
        warn(sketch.path, f"there is no layer {some(unknown)}; the layers are {some(sorted(map(repr, present)), 20)}")
    left_out = set(rules.ignore_layers)
    notes = {name for name in present - left_out if _ANNOTATION.fullmatch(name) and name not in rules.cut_layers}
    if notes and drawn - notes - left_out:
        warn(sketch.path, f"skipped as annotation: layer {some(sorted(map(repr, notes)))}; --cut-layers overrules this")
        left_out |= notes
    strokes = [stroke for stroke in sketch.strokes if stroke.layer.casefold() not in left_out]
    return strokes, [label for label in sketch.labels if label.layer.casefold() not in left_out]


def without_repeats(sketch: Sketch, strokes: list[Stroke], exact: float) -> list[Stroke]:
    """Leave out each loose line that repeats an earlier one, in either direction: it would be cut twice."""
    kept: dict[object, Stroke] = {}
    repeats = []
    for index, stroke in enumerate(strokes):
        points = np.round(curves.plane(stroke.curve).ravel() / exact) + 0.0
        key = index if stroke.closed else min(points.tobytes(), points[::-1].tobytes())
        if kept.setdefault(key, stroke) is not stroke:
            repeats.append(sketch.position(curves.plane(stroke.curve[0, 0])))
    if repeats:
        warn(sketch.path, f"lines that are drawn twice are kept once: at {some(repeats)}")
    return list(kept.values())
