"""From the strokes that may be cuts to loops and open chains, with the repairs that a CAM program makes."""

from collections.abc import Iterable

import numpy as np
import shapely

from ..base.strokes import Stroke
from . import curves
from .enclosure import lines_of
from .loops import Chain, Loop, closed_loop, clusters, find_loops, grouped, joined_runs
from .noding import node_lines
from .notes import Note, Notes
from .scale import Scale

_ROUNDING = 1 / 30  # of the snap distance: ends this close differ only by how their numbers were written
_OVERSHOOT = 10  # snap distances: a line may run this far past the one that it was meant to end on
_LEAST_USE = 0.7  # of its lines' length must lie on a noded loop; less, and they are lettering or hatching
_HATCH_LINES = 10  # so many short lines are hatching, and no grid
_HATCH_LENGTH = 0.15  # of their box's perimeter: they are shorter
_WIDE_LOOP = 5  # times its widest gap is the least size of a loop that is closed as a last resort
_FILLED_SPANS = 2  # a filled path of fewer spans is a line to which nobody gave "fill: none"


def join(strokes: list[Stroke], notes: Notes) -> tuple[list[Loop], list[Chain]]:
    """End to end: each pen by itself first, so that engraving which meets an outline is not taken into it."""
    loops = []
    rest = []
    for own in grouped(_without_repeats(strokes, notes), lambda stroke: stroke.pen):
        closed, chains = find_loops(own, notes.scale.exact, _ROUNDING * notes.scale.snap)
        loops += closed
        rest += strokes_of(chains)
    closed, chains = find_loops(rest, notes.scale.exact, notes.scale.gap)
    return loops + closed, chains


def join_stated(strokes: list[Stroke], notes: Notes) -> tuple[list[Loop], list[Chain]]:
    """The cuts of one part whose file says that they are. Only an outline that stays open is repaired."""
    scale = notes.scale
    loops, chains = find_loops(_in_sequence(strokes, 100 * scale.exact), scale.exact, _ROUNDING * scale.snap)
    if chains and _extent(strokes_of(chains)) > _extent([loop.stroke for loop in loops]):
        return repair(*join(strokes, notes), notes)
    return loops, chains


def _in_sequence(strokes: list[Stroke], near: float) -> list[Stroke]:
    """Join each stroke to the one before it, until they close. This keeps curls in an outline that comes in pieces."""
    paths: list[list[Stroke]] = []
    start = stop = None
    for stroke in strokes:
        first, last = curves.ends(stroke.curve).tolist()
        if stroke.closed or stop is None or abs(first - stop) > near:
            paths.append([])
            start = first
        paths[-1].append(stroke)
        stop = None if stroke.closed or abs(last - start) <= near else last
    return [path[0]._replace(curve=curves.join([stroke.curve for stroke in path])) for path in paths]


def _extent(strokes: list[Stroke]) -> float:
    if not strokes:
        return 0.0
    return curves.extent(np.concatenate([curves.plane(stroke.curve).ravel() for stroke in strokes]))


def repair(loops: list[Loop], chains: list[Chain], notes: Notes) -> tuple[list[Loop], list[Chain]]:
    """Close what does not meet end to end: by splitting lines where they touch, across wide gaps, or by its fill."""
    loops, chains = _noded(loops, chains, notes)
    if chains and notes.scale.wide > notes.scale.gap:
        closed, _ = find_loops(strokes_of(chains), notes.scale.exact, notes.scale.wide)
        closed = [loop for loop in closed if not loop.cells and _is_roomy(loop)]
        if closed:
            taken = {id(stroke) for loop in closed for stroke in loop.strokes}
            left = [stroke for stroke in strokes_of(chains) if id(stroke) not in taken]
            again, chains = find_loops(left, notes.scale.exact, notes.scale.gap)
            loops = loops + closed + again
    filled = [chain for chain in chains if _is_filled(chain)]
    for chain in filled:
        notes.add(Note.FILL_CLOSED, chain.strokes[0])
    loops = loops + [closed_loop(chain.strokes[0])._replace(gap=(0.0, 0j)) for chain in filled]
    return loops, [chain for chain in chains if not _is_filled(chain)]


def strokes_of(chains: Iterable[Chain]) -> list[Stroke]:
    return [stroke for chain in chains for stroke in chain.strokes]


def _is_roomy(loop: Loop) -> bool:
    """Two neighbouring slits of a living hinge also close across a wide gap, but enclose only a sliver."""
    points = curves.plane(loop.curve).ravel()
    width = 2 * abs(curves.signed_area(points)) / abs(np.diff(points)).sum()
    return curves.extent(points) > _WIDE_LOOP * loop.gap[0] and width > 1.5 * loop.gap[0]


def _is_filled(chain: Chain) -> bool:
    stroke = chain.strokes[0]
    if len(chain.strokes) > 1 or len(chain.ends) < 2 or not stroke.fill or stroke.role:
        return False
    points = curves.plane(stroke.curve).ravel()
    return len(stroke.curve) >= _FILLED_SPANS and abs(points[-1] - points[0]) <= 0.75 * abs(np.diff(points)).sum()


def _without_repeats(strokes: list[Stroke], notes: Notes) -> list[Stroke]:
    """Leave out each loose line that repeats an earlier one, in either direction: it would be cut twice."""
    kept: dict[object, Stroke] = {}
    for index, stroke in enumerate(strokes):
        key: object = index
        if not stroke.closed:
            points = np.round(curves.plane(stroke.curve).ravel() / notes.scale.exact) + 0.0
            key = stroke.pen, min(points.tobytes(), points[::-1].tobytes())
        if kept.setdefault(key, stroke) is not stroke:
            notes.add(Note.RETRACED, stroke)
    return list(kept.values())


def _noded(loops: list[Loop], chains: list[Chain], notes: Notes) -> tuple[list[Loop], list[Chain]]:
    """Split the lines of each figure of chains, and of the loops that they end on, where they touch or cross."""
    if not chains and not any(loop.cells for loop in loops):
        return loops, chains
    lines = np.array([lines_of(loop.members) for loop in loops] + [lines_of(chain.strokes) for chain in chains])
    kept_loops = []
    kept_chains = []
    for members in clusters(range(len(lines)), _contacts(loops, chains, lines, notes.scale)):
        own_loops = [loops[index] for index in members if index < len(loops)]
        own_chains = [chains[index - len(loops)] for index in members if index >= len(loops)]
        tangled = any(loop.cells for loop in own_loops) or (own_chains and not lines[members[-1]].is_simple)
        if (len(members) > 1 or tangled) and not _is_hatching(own_chains, lines[members], notes.scale):
            own_loops, own_chains = _node_figure(own_loops, own_chains, notes)
        kept_loops += own_loops
        kept_chains += own_chains
    return kept_loops, kept_chains


def _is_hatching(chains: list[Chain], lines: np.ndarray, scale: Scale) -> bool:
    """Whether most ends of many lines are far from all others. Such a figure would be slow to node, and in vain."""
    if len(chains) < _HATCH_LINES:
        return False
    tips = shapely.points(curves.coordinates(np.array([end for chain in chains for end in chain.ends], complex)))
    near = np.bincount(shapely.STRtree(lines).query(tips, "dwithin", scale.snap)[0], minlength=len(tips))
    if (near > 1).sum() >= (1 - _LEAST_USE) * len(tips):
        return False
    box = shapely.multilinestrings(shapely.get_parts(lines)).envelope
    return bool(np.median(shapely.length(lines)) < _HATCH_LENGTH * box.length)


def _contacts(loops: list[Loop], chains: list[Chain], lines: np.ndarray, scale: Scale) -> list[tuple[int, int]]:
    """Pairs of figures of one pen that may close something together. A chain that touches at one place cannot."""
    members = [loop.strokes for loop in loops] + [chain.strokes for chain in chains]
    pens = [{stroke.pen for stroke in strokes} for strokes in members]
    tree = shapely.STRtree(lines)
    pairs = []
    shapely.prepare(lines)
    reach = _OVERSHOOT * scale.snap
    for index, chain in enumerate(chains, len(loops)):
        near = [other for other in tree.query(lines[index], "dwithin", scale.snap).tolist() if other != index]
        near = [other for other in near if pens[other] & pens[index]]
        tips = shapely.points(curves.coordinates(np.concatenate([curves.ends(each.curve) for each in chain.strokes])))
        touching = {other: shapely.dwithin(lines[other], tips, reach) for other in near if other < len(loops)}
        ended = [other for other, touches in touching.items() if touches.any()]
        others = [other for other in near if other >= len(loops)]
        far_apart = lines[index].length > 2 * reach or len(chain.ends) < 2
        if others or (ended and far_apart and np.any([touching[other] for other in ended], axis=0).sum() > 1):
            pairs += [(index, other) for other in (*ended, *others)]
    return pairs


def _node_figure(loops: list[Loop], chains: list[Chain], notes: Notes) -> tuple[list[Loop], list[Chain]]:
    """The figure is kept as it was, unless noding closes more loops and uses most of its lines."""
    inner = _held(loops)
    held = set(map(id, inner))
    outer = [loop for loop in loops if id(loop) not in held]
    loose = strokes_of(chains) + [stroke for loop in outer if loop.cells for stroke in loop.members]
    strokes = [loop.stroke for loop in outer if not loop.cells]
    strokes += joined_runs(loose, notes.scale.exact, _ROUNDING * notes.scale.snap)
    noded, rest = node_lines(strokes, notes.scale.snap)
    before, after = (sum(len(loop.cells) or 1 for loop in found) for found in (outer, noded))
    spare = sum(lines_of(chain.strokes).length for chain in rest)
    whole = lines_of(strokes).length
    if not any(loop.cells for loop in outer) and (after <= before or spare > (1 - _LEAST_USE) * whole):
        return loops, chains
    if not noded:
        return loops, chains
    stubs = [lines_of(chain.strokes).length <= _OVERSHOOT * notes.scale.snap for chain in rest]
    if any(stubs) or not any(loop.cells for loop in noded):
        notes.add(Note.OVERSHOOT, noded[0].strokes[0])
    return noded + inner, [chain for chain, stub in zip(rest, stubs, strict=True) if not stub]


def _held(loops: list[Loop]) -> list[Loop]:
    """Those that lie inside another, clear of its edge. A slit may link a hole to its outline, but not merge them."""
    if len(loops) < 2:
        return []
    rings = [shapely.get_coordinates(lines_of([loop.stroke])) for loop in loops]
    areas = [shapely.make_valid(shapely.Polygon(ring)) if len(ring) > 3 else shapely.Polygon() for ring in rings]
    held = set(shapely.STRtree(areas).query(areas, "contains_properly")[1].tolist())
    return [loops[index] for index in sorted(held)]
