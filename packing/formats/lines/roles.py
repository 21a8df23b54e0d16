"""The roles that can be settled before any outline is known: by the user, by the file, and by the names of layers."""

import re
from collections import defaultdict
from fnmatch import fnmatchcase

import numpy as np
import shapely

from ..base.choices import CUT, IGNORE, MARK
from ..base.parts import some, warn
from ..base.strokes import Stroke
from . import colours, curves
from .layer_names import meaning
from .sketch import DrawnLabel, Sketch, SketchRules

FULL_DEPTH = 0.98
"""An operation that reaches this share of the outline's depth goes through: depths are rounded, or leave a skin."""
NEARLY_THROUGH = 0.92
"""The same for a cut or a hole, as a guess: outlines are often cut up to a millimetre into the spoilboard."""
_SMALLEST_PART = 0.05  # of the length of the other lines: a shorter outline with a mark's name is one


def with_pens(sketch: Sketch, strokes: list[Stroke]) -> list[Stroke]:
    """Each pen is named so that `--role` takes its name. Colours that look the same are one pen."""
    same = colours.merged(stroke.colour or stroke.fill for stroke in strokes)
    on_layer = defaultdict(set)
    for stroke in strokes:
        on_layer[stroke.layer].add(same[stroke.colour or stroke.fill])

    def pen(stroke: Stroke) -> str:
        if sketch.y_down:
            return f"fill{same[stroke.fill]}" if stroke.is_paint else same[stroke.colour]
        return stroke.layer + (same[stroke.colour or stroke.fill] if len(on_layer[stroke.layer]) > 1 else "")

    return [stroke._replace(pen=pen(stroke)) for stroke in strokes]


def with_roles(sketch: Sketch, strokes: list[Stroke], rules: SketchRules) -> list[Stroke]:
    """`--role` comes first, then the two options for layers, then what the file states, then the layer's name."""
    _check_layers(sketch, rules)
    chosen = _chosen_roles(sketch, strokes, rules)
    settled = [
        stroke._replace(role=role or _by_options(stroke.layer, rules) or stroke.role)
        for stroke, role in zip(strokes, chosen, strict=True)
    ]
    unsettled = {stroke.layer for stroke in settled if not stroke.role}
    notes = {layer for layer in unsettled if meaning(layer).annotation}
    rest = [stroke for stroke in settled if stroke.role != IGNORE and stroke.layer not in notes]
    if all(not stroke.role and meaning(stroke.layer).marking for stroke in rest):  # then a "sheet" holds the parts
        notes = {layer for layer in notes if rest and not meaning(layer).stock}
    if notes:
        warn(sketch.path, f"skipped as annotation: layer {some(sorted(map(repr, notes)))}; --role LAYER=cut keeps one")
    depths = sorted({depth for layer in unsettled if meaning(layer).outer and (depth := meaning(layer).depth)})
    if depths and depths[0] < FULL_DEPTH * depths[-1]:
        warn(sketch.path, "its outlines are cut to several depths, but all share sheets; --role LAYER=ignore picks one")
    roles = [stroke.role or (IGNORE if stroke.layer in notes else _by_look(stroke, depths)) for stroke in settled]
    if all(role in (MARK, IGNORE) for role in roles) and not rules.cut_layers:  # then the marks are all there is to cut
        roles = [stroke.role or (IGNORE if stroke.layer in notes else "") for stroke in settled]
    if named := _parts_named_like_marks(settled, roles) if sketch.y_down else set():
        listing = some(sorted(map(repr, named)))
        warn(sketch.path, f"read as parts, since they lie on no other: {listing}; --role NAME=ignore leaves one out")
        roles = [line.role if line.layer in named else role for line, role in zip(settled, roles, strict=True)]
    return [
        stroke._replace(role=role, guide=stroke.guide or (role == MARK and meaning(stroke.layer).guide))
        for stroke, role in zip(settled, roles, strict=True)
    ]


def _parts_named_like_marks(strokes: list[Stroke], roles: list[str]) -> set[str]:
    """Groups such as "card_pocket": each is one outline with what it holds, drawn like the cuts and clear of them."""
    cuts, marks = [], defaultdict(list)
    for stroke, role in zip(strokes, roles, strict=True):
        if role in ("", CUT):
            cuts.append(stroke)
        elif role == MARK and not stroke.role and not stroke.guide and stroke.groups and stroke.groups[0][1]:
            marks[stroke.layer].append(stroke)
    if not cuts or not marks:
        return set()
    pens, by_layer = {stroke.pen for stroke in cuts}, defaultdict(list)
    for stroke in cuts:
        by_layer[stroke.layer].append(stroke)
    taken = shapely.STRtree([_box(own) for own in by_layer.values()])
    least, named = _SMALLEST_PART * _box(cuts).length, set()
    for layer, own in marks.items():
        box = _box(own)
        is_clear = box.length > least and not len(taken.query(box))
        if is_clear and any(line.closed and line.pen in pens and _box([line]).equals(box) for line in own):
            named.add(layer)
    return named


def _box(strokes: list[Stroke]) -> shapely.Polygon:
    points = np.concatenate([curves.plane(stroke.curve).ravel() for stroke in strokes])
    return shapely.box(points.real.min(), points.imag.min(), points.real.max(), points.imag.max())


def wanted_labels(labels: list[DrawnLabel], rules: SketchRules) -> list[DrawnLabel]:
    """Without those on the layers that are left out."""

    def is_wanted(layer: str) -> bool:
        role = next((role for pattern, role in reversed(rules.roles) if _matches(layer, pattern)), "")
        role = role or _by_options(layer, rules)
        return role != IGNORE and (bool(role) or not meaning(layer).annotation)

    wanted = {layer for layer in {label.layer for label in labels} if is_wanted(layer)}
    return [label for label in labels if label.layer in wanted]


def _by_options(layer: str, rules: SketchRules) -> str:
    if layer.casefold() in rules.ignore_layers:
        return IGNORE
    if layer.casefold() in rules.cut_layers:
        return CUT
    return MARK if rules.cut_layers and not meaning(layer).annotation else ""


def _by_look(stroke: Stroke, depths: list[float]) -> str:
    """A router's operation is judged by its depth where that is stated. `depths` are the outlines', least first."""
    layer = meaning(stroke.layer)
    if layer.depth is not None and depths and not layer.outer and not stroke.guide:
        return MARK if layer.depth < (FULL_DEPTH * depths[-1] if layer.marking else NEARLY_THROUGH * depths[0]) else ""
    return MARK if stroke.guide or layer.guide or layer.marking else ""


def _check_layers(sketch: Sketch, rules: SketchRules) -> None:
    present = {stroke.layer.casefold() for stroke in sketch.strokes} | {each.layer.casefold() for each in sketch.labels}
    if unknown := [repr(name) for name in (*rules.cut_layers, *rules.ignore_layers) if name not in present]:
        warn(sketch.path, f"there is no layer {some(unknown)}; the layers are {some(sorted(map(repr, present)), 20)}")


def _chosen_roles(sketch: Sketch, strokes: list[Stroke], rules: SketchRules) -> list[str]:
    """The last pattern that matches holds. A colour also matches those like it, unless they are named themselves."""
    patterns = [(pattern, role) for pattern, role in reversed(rules.roles) if not pattern.startswith("@")]
    if not patterns:
        return [""] * len(strokes)
    used: set[str] = set()
    known: dict[tuple[str, ...], str] = {}
    roles = []
    for stroke in strokes:
        colour = stroke.colour or stroke.fill
        pen = "" if stroke.pen.startswith("#") else stroke.pen  # that of a merged colour is matched as a colour
        key = (colour, pen, stroke.layer, stroke.layer + colour, stroke.name, *(name for _, name in stroke.groups))
        if key not in known:
            exact = any(colours.parse_colour(pattern) == colour for pattern, _ in patterns)
            found = [
                (pattern, role)
                for pattern, role in patterns
                if any(_matches(name, pattern) for name in key[1:] if name)
                or (colours.parse_colour(pattern) == colour if exact else _is_like(colour, pattern))
            ]
            used.update(pattern for pattern, _ in found)
            known[key] = found[0][1] if found else ""
        roles.append(known[key])
    layers = {label.layer for label in sketch.labels}
    used.update(pattern for pattern, _ in patterns if any(_matches(layer, pattern) for layer in layers))
    if unused := [repr(pattern) for pattern, _ in patterns if pattern not in used]:
        pens = some(sorted({repr(stroke.pen) for stroke in strokes}), 20)
        warn(sketch.path, f"--role {some(unused)} matches no line; there are {pens}")
    return roles


def _matches(name: str, pattern: str) -> bool:
    name = name.casefold()
    return name == pattern or (bool(re.search(r"[*?]", pattern)) and fnmatchcase(name, pattern))


def _is_like(colour: str, pattern: str) -> bool:
    return colours.alike(colour, colours.parse_colour(pattern) or "no colour") or colours.hue(colour) == pattern
