"""The roles that can be settled before any outline is known: by the user, by the file, and by the names of layers."""

import re
from collections import defaultdict
from fnmatch import fnmatchcase

import numpy as np
import shapely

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
from .sketch import DrawnLabel, RoleList, Sketch, SketchRules

FULL_DEPTH = 0.98
"""An operation that reaches this share of the outline's depth goes through: depths are rounded, or leave a skin."""
NEARLY_THROUGH = 0.92
"""The same for a cut or a hole, as a guess: outlines are often cut up to a millimetre into the spoilboard."""
_THIN_BOARD = 12  # mm: few boards for a router are thinner
_THICK_BOARD = 100  # mm: a greater length in the name of a sheet is its side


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
    patterns = _line_patterns(rules.roles)
    if patterns or rules.cut_layers or rules.ignore_layers:
        looks = [_look(stroke) for stroke in strokes]
        chosen = {look: next((role for _, role in _matching(patterns, *look)), "") for look in set(looks)}
        strokes = [
            stroke._replace(role=chosen[look] or _by_options(stroke.layer, rules) or stroke.role)
            for stroke, look in zip(strokes, looks, strict=True)
        ]
    places = [(place, role) for pattern, role in rules.roles if (place := parse_point(pattern)) is not None]
    if not places or not strokes:
        return strokes
    contours = contours_at([place for place, _ in places], strokes, sketch, rules)
    roles = {id(stroke): role for contour, (_, role) in zip(contours, places, strict=True) for stroke in contour}
    return [stroke._replace(role=roles[id(stroke)]) if id(stroke) in roles else stroke for stroke in strokes]


def contours_at(places: list[complex], strokes: list[Stroke], sketch: Sketch, rules: SketchRules) -> list[list[Stroke]]:
    """For each place as the user gave it, the nearest stroke and those of its pen that it is joined to."""
    lines = lines_of(strokes)
    points = shapely.points(curves.coordinates(np.array([sketch.as_shown(place) for place in places])))
    nearest = [strokes[index] for index in shapely.STRtree(shapely.get_parts(lines)).nearest(points)]
    scale = Scale.of(curves.extent(shapely.get_coordinates(lines) @ (1, 1j)) or 1.0, rules)
    joined = {}
    for pen in {stroke.pen for stroke in nearest if not stroke.closed}:
        loose = [stroke for stroke in strokes if stroke.pen == pen and not stroke.closed]
        loops, chains = find_loops(loose, scale.exact, scale.gap)
        for members in [loop.strokes for loop in loops] + [chain.strokes for chain in chains]:
            joined.update(dict.fromkeys(map(id, members), members))
    return [joined.get(id(stroke), [stroke]) for stroke in nearest]


def contour_pattern(stroke: Stroke, sketch: Sketch) -> str:
    """What `--role` takes for its contour: a place on it, away from the corners that neighbours may share."""
    points = points_on(stroke.curve)
    step = int(abs(np.diff(points)).argmax())
    place = sketch.as_shown(complex(points[step] + points[step + 1]) / 2)
    digits = max(0, 3 - int(np.log10(curves.extent(points) or 1.0)))
    return f"@{round(place.real, digits) + 0.0:.10g},{round(place.imag, digits) + 0.0:.10g}"


def with_named_roles(strokes: list[Stroke], notes: Notes) -> list[Stroke]:
    """Lines that have no role yet get one from their layer's name or their dashes, unless none would then be cut."""
    firsts = {stroke.layer: stroke for stroke in reversed(strokes) if not stroke.role}
    annotation = _annotation_layers(strokes, set(firsts))
    for layer in sorted(annotation):
        notes.decide(Question.ANNOTATION, 4 if meaning(layer).stock else 6, firsts[layer], layer)
    names = [meaning(layer) for layer in firsts if layer not in annotation or meaning(layer).stock]
    marks = {
        layer for layer in firsts if layer not in annotation and _is_mark_layer(layer, firsts[layer], names, notes)
    }
    roles = [stroke.role or (IGNORE if stroke.layer in annotation else "") for stroke in strokes]
    marked = [
        role or (MARK if line.guide or line.layer in marks else "") for line, role in zip(strokes, roles, strict=True)
    ]
    if notes.rules.cut_layers or not all(role in (MARK, IGNORE) for role in marked):
        roles = marked
    return [
        line._replace(role=role, guide=line.guide or (role == MARK and meaning(line.layer).guide)) if role else line
        for line, role in zip(strokes, roles, strict=True)
    ]


def _annotation_layers(strokes: list[Stroke], open_layers: set[str]) -> set[str]:
    """Those that are left out for their names, unless nothing else would be left to cut."""
    layers = {layer for layer in open_layers if meaning(layer).annotation}
    rest = [stroke for stroke in strokes if stroke.role != IGNORE and stroke.layer not in layers]
    if not rest:
        return set()
    if all(not stroke.role and meaning(stroke.layer).marking for stroke in rest):  # then a "sheet" holds the parts
        return {layer for layer in layers if not meaning(layer).stock}
    return layers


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
    layers = {stroke.layer for stroke in sketch.strokes} | {label.layer for label in sketch.labels}
    present = {layer.casefold() for layer in layers}
    unknown = [repr(name) for name in (*rules.cut_layers, *rules.ignore_layers) if name not in present]
    if unknown:
        warn(sketch.path, f"there is no layer {some(unknown)}; the layers are {some(sorted(map(repr, present)), 20)}")
    if patterns := _line_patterns(rules.roles):
        looks = {*map(_look, strokes), *(("", (layer,)) for layer in layers)}
        used = {pattern for look in looks for pattern, _ in _matching(patterns, *look)}
        if unused := [repr(pattern) for pattern, _ in patterns if pattern not in used]:
            pens = some(sorted({repr(stroke.pen) for stroke in strokes}), 20)
            warn(sketch.path, f"--role {some(unused)} matches no line; there are {pens}")
    names = [meaning(layer) for layer in layers if _is_wanted(layer, rules) and not _role_of_layer(layer, rules)]
    depths = [name.depth for name in names if name.outer and name.depth]
    if depths and min(depths) < FULL_DEPTH * max(depths):
        doubt(sketch.path, "its outlines are cut to several depths, but all share sheets; --ignore-layers picks one")


def wanted_labels(labels: list[DrawnLabel], rules: SketchRules) -> list[DrawnLabel]:
    """Without those on the layers that are left out."""
    wanted = {layer for layer in {label.layer for label in labels} if _is_wanted(layer, rules)}
    return [label for label in labels if label.layer in wanted]


def _is_wanted(layer: str, rules: SketchRules) -> bool:
    role = _role_of_layer(layer, rules)
    return role != IGNORE and (bool(role) or not meaning(layer).annotation)


def _role_of_layer(layer: str, rules: SketchRules) -> str:
    role = next((role for pattern, role in reversed(rules.roles) if matches(layer, pattern)), "")
    return role or _by_options(layer, rules)


def _by_options(layer: str, rules: SketchRules) -> str:
    if layer.casefold() in rules.ignore_layers:
        return IGNORE
    if layer.casefold() in rules.cut_layers:
        return CUT
    return MARK if rules.cut_layers and not meaning(layer).annotation else ""


def _line_patterns(roles: RoleList) -> list[tuple[str, str]]:
    """Those that name colours, layers or groups, the last first."""
    return [(pattern, role) for pattern, role in reversed(roles) if not pattern.startswith("@")]


def _look(stroke: Stroke) -> tuple[str, tuple[str, ...]]:
    """Its colour, and all that a pattern may call it. A pen that is only a colour is matched as a colour."""
    colour = stroke.colour or stroke.fill
    names = [stroke.layer, stroke.layer + colour, stroke.name, *(name for _, name in stroke.groups)]
    if not stroke.pen.startswith("#"):
        names.append(stroke.pen)
    return colour, tuple(name for name in names if name)


def _matching(patterns: list[tuple[str, str]], colour: str, names: tuple[str, ...]) -> list[tuple[str, str]]:
    """The (pattern, role) that match a line. A colour also matches those like it, unless they are named themselves."""
    is_named_itself = any(colours.parse_colour(pattern) == colour for pattern, _ in patterns)
    found = []
    for pattern, role in patterns:
        by_colour = colours.parse_colour(pattern) == colour if is_named_itself else _is_like(colour, pattern)
        if by_colour or any(matches(name, pattern) for name in names):
            found.append((pattern, role))
    return found


def matches(name: str, pattern: str) -> bool:
    name = name.casefold()
    return name == pattern or (bool(re.search(r"[*?]", pattern)) and fnmatchcase(name, pattern))


def _is_like(colour: str, pattern: str) -> bool:
    return colours.alike(colour, colours.parse_colour(pattern) or "no colour") or colours.hue(colour) == pattern
