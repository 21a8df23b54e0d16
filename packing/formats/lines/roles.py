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
        colour = same[stroke.colour or stroke.fill]
        if sketch.is_svg:
            return f"fill{colour}" if stroke.is_paint else colour
        return stroke.layer + colour if len(on_layer[stroke.layer]) > 1 else stroke.layer

    return [stroke._replace(pen=pen(stroke)) for stroke in strokes]


def with_roles(sketch: Sketch, strokes: list[Stroke], rules: SketchRules) -> list[Stroke]:
    """`--role` comes first, then the two options for layers, then what the file states, then the layer's name."""
    strokes = _with_given_roles(sketch, strokes, rules)
    open_layers = {stroke.layer for stroke in strokes if not stroke.role}
    annotation = _annotation_layers(sketch, strokes, open_layers)
    depths = _outline_depths(sketch, open_layers)
    strokes = [
        stroke._replace(role=IGNORE) if stroke.layer in annotation and not stroke.role else stroke for stroke in strokes
    ]
    roles = [stroke.role or _by_look(stroke, depths) for stroke in strokes]
    if all(role in (MARK, IGNORE) for role in roles) and not rules.cut_layers:  # then the marks are all there is to cut
        roles = [stroke.role for stroke in strokes]
    if sketch.is_svg:
        part_layers = _parts_named_like_marks(sketch, strokes, roles)
        roles = [line.role if line.layer in part_layers else role for line, role in zip(strokes, roles, strict=True)]
    return [_with_role(stroke, role) for stroke, role in zip(strokes, roles, strict=True)]


def _with_role(stroke: Stroke, role: str) -> Stroke:
    is_guide = stroke.guide or (role == MARK and meaning(stroke.layer).guide)
    return stroke._replace(role=role, guide=is_guide)


def _with_given_roles(sketch: Sketch, strokes: list[Stroke], rules: SketchRules) -> list[Stroke]:
    """Those that the user or the file states. The other strokes have none yet."""
    _check_layers(sketch, rules)
    chosen = _chosen_roles(sketch, strokes, rules)
    return [
        stroke._replace(role=role or _by_options(stroke.layer, rules) or stroke.role)
        for stroke, role in zip(strokes, chosen, strict=True)
    ]


def _annotation_layers(sketch: Sketch, strokes: list[Stroke], open_layers: set[str]) -> set[str]:
    """Those that are left out for their names, unless nothing else would be left to cut."""
    layers = {layer for layer in open_layers if meaning(layer).annotation}
    rest = [stroke for stroke in strokes if stroke.role != IGNORE and stroke.layer not in layers]
    if not rest:
        return set()
    if all(not stroke.role and meaning(stroke.layer).marking for stroke in rest):  # then a "sheet" holds the parts
        layers = {layer for layer in layers if not meaning(layer).stock}
    if layers:
        warn(sketch.path, f"skipped as annotation: layer {some(sorted(map(repr, layers)))}; --role LAYER=cut keeps one")
    return layers


def _outline_depths(sketch: Sketch, layers: set[str]) -> list[float]:
    """How deep a router cuts the outlines, as far as their layers say. The least comes first."""
    depths = sorted({layer.depth for layer in map(meaning, layers) if layer.outer and layer.depth})
    if depths and depths[0] < FULL_DEPTH * depths[-1]:
        warn(sketch.path, "its outlines are cut to several depths, but all share sheets; --role LAYER=ignore picks one")
    return depths


def _parts_named_like_marks(sketch: Sketch, strokes: list[Stroke], roles: list[str]) -> set[str]:
    """Groups such as "card_pocket": each is one outline with what it holds, drawn like the cuts and clear of them."""
    cuts_by_layer = defaultdict(list)
    marks_by_layer = defaultdict(list)
    for stroke, role in zip(strokes, roles, strict=True):
        if role in ("", CUT):
            cuts_by_layer[stroke.layer].append(stroke)
        elif role == MARK and not stroke.role and not stroke.guide and stroke.groups and stroke.groups[0][1]:
            marks_by_layer[stroke.layer].append(stroke)
    if not cuts_by_layer or not marks_by_layer:
        return set()
    cuts = [stroke for own in cuts_by_layer.values() for stroke in own]
    cutting_pens = {stroke.pen for stroke in cuts}
    taken = shapely.STRtree([_box(own) for own in cuts_by_layer.values()])
    least_length = _SMALLEST_PART * _box(cuts).length
    layers = set()
    for layer, marks in marks_by_layer.items():
        box = _box(marks)
        is_clear = box.length > least_length and not len(taken.query(box))
        if is_clear and any(line.closed and line.pen in cutting_pens and _box([line]).equals(box) for line in marks):
            layers.add(layer)
    if layers:
        listing = some(sorted(map(repr, layers)))
        warn(sketch.path, f"read as parts, since they lie on no other: {listing}; --role NAME=ignore leaves one out")
    return layers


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
        through = FULL_DEPTH * depths[-1] if layer.marking else NEARLY_THROUGH * depths[0]
        return MARK if layer.depth < through else ""
    return MARK if stroke.guide or layer.guide or layer.marking else ""


def _check_layers(sketch: Sketch, rules: SketchRules) -> None:
    present = {stroke.layer.casefold() for stroke in sketch.strokes} | {each.layer.casefold() for each in sketch.labels}
    unknown = [repr(name) for name in (*rules.cut_layers, *rules.ignore_layers) if name not in present]
    if unknown:
        warn(sketch.path, f"there is no layer {some(unknown)}; the layers are {some(sorted(map(repr, present)), 20)}")


def _chosen_roles(sketch: Sketch, strokes: list[Stroke], rules: SketchRules) -> list[str]:
    """For each stroke, the role of the last `--role` that matches it; empty if none does."""
    patterns = [(pattern, role) for pattern, role in reversed(rules.roles) if not pattern.startswith("@")]
    if not patterns:
        return [""] * len(strokes)
    looks = [(stroke.colour or stroke.fill, _names_of(stroke)) for stroke in strokes]
    matching = {look: _matching(patterns, *look) for look in set(looks)}

    used = {pattern for found in matching.values() for pattern, _ in found}
    label_layers = {label.layer for label in sketch.labels}
    used.update(pattern for pattern, _ in patterns if any(_matches(layer, pattern) for layer in label_layers))
    unused = [repr(pattern) for pattern, _ in patterns if pattern not in used]
    if unused:
        pens = some(sorted({repr(stroke.pen) for stroke in strokes}), 20)
        warn(sketch.path, f"--role {some(unused)} matches no line; there are {pens}")
    return [matching[look][0][1] if matching[look] else "" for look in looks]


def _names_of(stroke: Stroke) -> tuple[str, ...]:
    """All that a pattern may call it. A pen that is only a colour is matched as a colour."""
    names = [stroke.layer, stroke.layer + (stroke.colour or stroke.fill), stroke.name]
    names += [name for _, name in stroke.groups]
    if not stroke.pen.startswith("#"):
        names.append(stroke.pen)
    return tuple(name for name in names if name)


def _matching(patterns: list[tuple[str, str]], colour: str, names: tuple[str, ...]) -> list[tuple[str, str]]:
    """The (pattern, role) that match a line. A colour also matches those like it, unless they are named themselves."""
    is_named_itself = any(colours.parse_colour(pattern) == colour for pattern, _ in patterns)
    found = []
    for pattern, role in patterns:
        by_colour = colours.parse_colour(pattern) == colour if is_named_itself else _is_like(colour, pattern)
        if by_colour or any(_matches(name, pattern) for name in names):
            found.append((pattern, role))
    return found


def _matches(name: str, pattern: str) -> bool:
    name = name.casefold()
    return name == pattern or (bool(re.search(r"[*?]", pattern)) and fnmatchcase(name, pattern))


def _is_like(colour: str, pattern: str) -> bool:
    return colours.alike(colour, colours.parse_colour(pattern) or "no colour") or colours.hue(colour) == pattern
