"""The roles that can be settled before any outline is known: by the user, by the file, and by the names of layers."""

import re
from collections import defaultdict
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from ...model.errors import InputError
from ..base.choices import CUT, IGNORE, MARK, parse_point
from ..base.parts import doubt, some, warn
from ..base.strokes import Stroke
from . import colours, curves
from .enclosure import lines_of, points_on
from .layer_names import NameMeaning, meaning
from .loops import find_loops
from .notes import Notes
from .questions import Question, weigh
from .scale import Scale
from .sketch import DrawnLabel, Sketch, SketchRules

FULL_DEPTH = 0.98
"""An operation that reaches this share of the outline's depth goes through: depths are rounded, or leave a skin."""
NEARLY_THROUGH = 0.92
"""The same for a cut or a hole, as a guess: outlines are often cut up to a millimetre into the spoilboard."""
_THIN_BOARD = 12  # mm: few boards for a router are thinner
_THICK_BOARD = 100  # mm: a greater length in the name of a sheet is its side


class _Look(NamedTuple):
    """All that a pattern may call a line by."""

    layer: str
    colour: str = ""
    names: tuple[str, ...] = ()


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


def with_given_roles(sketch: Sketch, strokes: list[Stroke], rules: SketchRules) -> list[Stroke]:
    """A contour's role comes first, then any other `--role`, the two options for layers, and what the file states."""
    if not (strokes and (rules.roles or rules.cut_layers or rules.ignore_layers)):
        return strokes
    of_look = cache(lambda look: _given_role(look, rules))
    of_contour = _contour_roles(sketch, strokes, rules)
    return [line._replace(role=of_contour.get(id(line)) or of_look(_look(line)) or line.role) for line in strokes]


def _contour_roles(sketch: Sketch, strokes: list[Stroke], rules: SketchRules) -> dict[int, str]:
    """By id: the role for each place goes to the nearest stroke, and to those of its pen that it is joined to."""
    places = [(parse_point(pattern), role) for pattern, role in rules.roles]
    given = {sketch.as_shown(place): role for place, role in places if place is not None}
    if not given:
        return {}
    lines = lines_of(strokes)
    points = [shapely.Point(place.real, place.imag) for place in given]
    if not shapely.dwithin(lines.envelope, points, lines.envelope.length / 40).all():
        raise InputError("--role names a place outside the drawing: give it in the file's own unit")
    nearest = shapely.STRtree(shapely.get_parts(lines)).nearest(points)
    roles = {id(strokes[index]): role for index, role in zip(nearest, given.values(), strict=True)}
    scale = Scale.of(curves.extent(shapely.get_coordinates(lines) @ (1, 1j)) or 1.0, rules)
    for pen in {strokes[index].pen for index in nearest if not strokes[index].closed}:
        loops, chains = find_loops([stroke for stroke in strokes if stroke.pen == pen], scale.exact, scale.gap)
        for members in [loop.strokes for loop in loops] + [chain.strokes for chain in chains]:
            if role := next((roles[id(stroke)] for stroke in members if id(stroke) in roles), ""):
                roles.update(dict.fromkeys(map(id, members), role))
    return roles


def contour_pattern(stroke: Stroke, sketch: Sketch) -> str:
    """What `--role` takes for its contour: a place on it, away from the corners that neighbours may share."""
    points = points_on(stroke.curve)
    step = int(abs(np.diff(points)).argmax())
    place = sketch.as_shown(complex(points[step] + points[step + 1]) / 2)
    digits = max(0, 3 - int(np.log10(curves.extent(points) or 1.0)))
    return f"@{round(place.real, digits) + 0.0:.10g},{round(place.imag, digits) + 0.0:.10g}"


def with_named_roles(strokes: list[Stroke], notes: Notes) -> list[Stroke]:
    """Without the lines that are left out. Others that have no role yet get one from their layer's name or dashes.

    A name gives way where nothing else would be cut: first "sheet", then those of marks, then those of annotation.
    """
    strokes = [stroke for stroke in strokes if stroke.role != IGNORE]
    firsts = {stroke.layer: stroke for stroke in reversed(strokes) if not stroke.role}
    skipped = {layer for layer in firsts if meaning(layer).annotation}
    rest = [stroke for stroke in strokes if stroke.layer not in skipped]
    if all(not stroke.role and meaning(stroke.layer).marking for stroke in rest):
        skipped = {layer for layer in skipped if rest and not meaning(layer).stock}
    for layer in sorted(skipped):
        notes.decide(Question.ANNOTATION, 4 if meaning(layer).stock else 6, firsts[layer], layer)
    strokes = [stroke for stroke in strokes if stroke.role or stroke.layer not in skipped]
    names = [meaning(layer) for layer in firsts if layer not in skipped or meaning(layer).stock]
    marks = {layer for layer in firsts if layer not in skipped and _is_mark_layer(layer, firsts[layer], names, notes)}
    marked = [_as_mark(line) if line.guide or line.layer in marks or line.role == MARK else line for line in strokes]
    return marked if notes.rules.cut_layers or any(line.role != MARK for line in marked) else strokes


def _as_mark(line: Stroke) -> Stroke:
    """Unless it has another role already."""
    if line.role not in ("", MARK):
        return line
    return line._replace(role=MARK, guide=line.guide or meaning(line.layer).guide)


def _is_mark_layer(layer: str, line: Stroke, names: list[NameMeaning], notes: Notes) -> bool:
    """A router's operation is judged by its depth where that is stated. `names` are those of all open layers."""
    name = meaning(layer)
    depths = sorted(each.depth for each in names if each.outer and each.depth)
    if name.depth and depths and not name.outer:
        if name.marking or not NEARLY_THROUGH * depths[0] <= name.depth < FULL_DEPTH * depths[-1]:
            return name.depth < FULL_DEPTH * depths[-1]
        return notes.decide(Question.BLIND, -2.5, line, layer)
    if name.guide or name.marking or name.outer or name.through or not (name.length or name.says_depth):
        return name.guide or name.marking
    is_outline_plain = any(not each.length and not each.says_depth and not each.marking for each in names)
    board = max((each.length for each in names if each.stock and each.length and each.length < _THICK_BOARD), default=0)
    operations = [each for each in names if each.depth or (each.cutting and not each.inner)]
    thickness = board or max((each.length or 0 for each in operations), default=0)
    odds = -1 + weigh(
        (not name.depth and not name.says_depth, -3),  # "Drill 6mm" may be a diameter, and "Ply 6mm" a material
        (name.length and name.length < NEARLY_THROUGH * thickness, 5 if name.cutting and not name.inner else 2),
        (name.depth and any(each.through for each in names), 3),  # then this layer would say so too
        (is_outline_plain and name.says_depth, 3),
        (is_outline_plain and name.depth and name.depth < _THIN_BOARD, 2),
        (board and name.length and name.length >= NEARLY_THROUGH * board, -6),
    )
    return odds > -4 and notes.decide(Question.BLIND, odds, line, layer)


def check_choices(sketch: Sketch, strokes: list[Stroke], rules: SketchRules) -> None:
    """Tell of options that match nothing, and of outlines that need boards of several thicknesses."""
    if rules.sizes and not sketch.cut_pattern:
        warn(sketch.path, "--sizes has no effect on it, since it is no garment pattern")
    layers = {stroke.layer for stroke in sketch.strokes} | {label.layer for label in sketch.labels}
    present = {layer.casefold() for layer in layers}
    unknown = [repr(name) for name in (*rules.cut_layers, *rules.ignore_layers) if name not in present]
    if unknown:
        warn(sketch.path, f"there is no layer {some(unknown)}; the layers are {some(sorted(map(repr, present)), 20)}")
    if rules.roles:
        looks = {*map(_look, strokes), *(_Look(layer) for layer in layers)}
        used = {pattern for look in looks for pattern, _ in _matching(look, rules)}
        if unused := [repr(pattern) for pattern, _ in rules.roles if pattern not in used and pattern[0] != "@"]:
            pens = some(sorted({repr(stroke.pen) for stroke in strokes}), 20)
            warn(sketch.path, f"--role {some(unused)} matches no line; there are {pens}")
    names = [meaning(layer) for layer in layers if not _given_role(_Look(layer), rules)]
    depths = [name.depth for name in names if name.outer and name.depth]
    if depths and min(depths) < FULL_DEPTH * max(depths):
        doubt(sketch.path, "its outlines are cut to several depths, but all share sheets; --ignore-layers picks one")


def wanted_labels(labels: list[DrawnLabel], rules: SketchRules) -> list[DrawnLabel]:
    """Without those on the layers that are left out."""
    roles = {layer: _given_role(_Look(layer), rules) for layer in {label.layer for label in labels}}
    unwanted = {layer for layer, role in roles.items() if role == IGNORE or (not role and meaning(layer).annotation)}
    return [label for label in labels if label.layer not in unwanted]


def _look(stroke: Stroke) -> _Look:
    """A pen that is only a colour is matched as a colour."""
    colour = stroke.colour or stroke.fill
    pen = "" if stroke.pen.startswith("#") else stroke.pen
    return _Look(stroke.layer, colour, (stroke.layer + colour, stroke.name, pen, *(name for _, name in stroke.groups)))


def _given_role(look: _Look, rules: SketchRules) -> str:
    if found := _matching(look, rules):
        return found[-1][1]
    if look.layer.casefold() in rules.ignore_layers:
        return IGNORE
    if look.layer.casefold() in rules.cut_layers:
        return CUT
    return MARK if rules.cut_layers and not meaning(look.layer).annotation else ""


def _matching(look: _Look, rules: SketchRules) -> list[tuple[str, str]]:
    """The (pattern, role) that match a line. A colour also matches those like it, unless they are named themselves."""
    is_named_itself = any(colours.parse_colour(pattern) == look.colour for pattern, _ in rules.roles)
    found = []
    for pattern, role in rules.roles:
        colour = colours.parse_colour(pattern) or "no colour"
        is_like = not is_named_itself and (colours.alike(look.colour, colour) or colours.hue(look.colour) == pattern)
        if is_like or colour == look.colour or any(matches(name, pattern) for name in (look.layer, *look.names)):
            found.append((pattern, role))
    return found


def matches(name: str, pattern: str) -> bool:
    name = name.casefold()
    return name == pattern or (bool(re.search(r"[*?]", pattern)) and fnmatchcase(name, pattern))
