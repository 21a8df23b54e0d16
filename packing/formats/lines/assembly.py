"""The parts of a drawing: outlines, their holes, islands in those holes, and the marks that travel with each."""

from collections import Counter, defaultdict

import numpy as np
import shapely

from ...model.errors import InputError
from ...model.units import factor
from ..base.parts import MAX_DEPTH, MAX_PART_VERTICES, MAX_VERTICES, Part, PartFile, check_limit, some, warn
from . import curves, layers
from .draft import Draft, lines_of
from .enclosure import Region, RegionMaker
from .loops import Chain, Loop, find_loops
from .sketch import Drawing, Label, Sketch, SketchRules, Stroke

MAX_PAIRS = 500_000
"""Of loops whose boxes meet; it bounds the work of finding what lies in what."""
DEFAULT_GAP = 0.1
"""In drawing units, and at most 2% of the drawing's size."""
_NOTES = {
    "repeat": "outlines that are drawn twice in one place are kept once (--quantity makes copies)",
    "overlap": "outlines that overlap are read as separate parts",
    "island": "outlines inside a hole are read as parts of their own (if the outermost outline is a frame, "
    "leave it out with --ignore-layers)",
    "doubt": "closed lines of another layer or colour than their part's outline are kept as engraving, not as holes "
    "(--cut-layers names the layers that are cut through)",
    "divide": "lines that meet an outline at both ends are kept as inner lines of one part",
    "open hole": "open lines inside a part are kept with it, but are no holes (--gap closes wider openings)",
    "protrude": "lines that stick out of their part travel with it, and the part is grown to cover them",
    "stray": "skipped because they lie on no part",
    "open": "skipped outlines that cannot be closed, with open ends",
    "dot": "skipped lines of no length",
}


def find_parts(sketch: Sketch, rules: SketchRules) -> PartFile:
    """Assemble the parts of a drawing, in the order of the file."""
    strokes, labels = layers.wanted(sketch, rules)
    if not strokes:
        raise InputError("the drawing has no lines, so there is nothing to pack")
    return _Assembly(sketch, rules, strokes).parts(labels)


class _Assembly:
    """One drawing on its way to parts. `notes` gathers the places that each warning is about."""

    def __init__(self, sketch: Sketch, rules: SketchRules, strokes: list[Stroke]) -> None:
        self.sketch, self.rules = sketch, rules
        self.notes: dict[str, list[str]] = defaultdict(list)
        check_limit(sum(len(stroke.curve) for stroke in strokes), MAX_VERTICES, "vertices")
        with np.errstate(all="ignore"):
            points = [curves.plane(stroke.curve).ravel() for stroke in strokes]
        everything = np.concatenate(points)
        if not (abs(everything) < 1e15).all():
            raise InputError("a coordinate is not a finite number of usable size")
        size = curves.extent(everything) or 1.0
        self.exact = 1e-9 * size
        self.gap = min(DEFAULT_GAP, 0.02 * size) if rules.gap is None else rules.gap
        self.strokes = []
        for stroke, own in zip(strokes, points, strict=True):
            if abs(own - own[0]).max() > self.exact:
                self.strokes.append(stroke)
            else:
                self.note("dot", own[0])

    def note(self, kind: str, point: complex, what: str = "") -> None:
        self.notes[kind].append(f"{what} at {self.sketch.position(point)}".lstrip())

    def parts(self, labels: list[Label]) -> PartFile:
        marking = [layers.is_marking(stroke, self.rules) for stroke in self.strokes]
        if all(marking) and not self.rules.cut_layers:
            marking = [False] * len(marking)
        cuts = [stroke for stroke, marks in zip(self.strokes, marking, strict=True) if not marks]
        loops, chains = find_loops(layers.without_repeats(self.sketch, cuts, self.exact), self.exact, self.gap)
        drafts = self.nest(self.regions(loops, chains))
        tree = shapely.STRtree([draft.polygon for draft in drafts])
        self.place_chains(chains, drafts, tree)
        if not drafts:
            raise InputError("the drawing has no closed outline, so there is nothing to pack")
        for stroke, marks in zip(self.strokes, marking, strict=True):
            if marks and not self.attach([stroke], drafts, tree):
                self.note("stray", _start(stroke), f"a line of layer {stroke.layer!r}")
        for label in labels:
            if owners := list(tree.query(shapely.Point(label.place.real, label.place.imag), "intersects")):
                min((drafts[index] for index in owners), key=lambda draft: draft.polygon.area).labels.append(label)
            else:
                self.note("stray", label.place, label.kind)
        parts = [self.part(draft, name) for draft, name in zip(drafts, self.names(drafts), strict=True)]
        self.report(loops)
        return PartFile(parts, self.sketch.units)

    def regions(self, loops: list[Loop], chains: list[Chain]) -> list[tuple[Loop, Region]]:
        """The loops that enclose something. The others join `chains`."""
        found, vertices, maker = [], 0, RegionMaker(self.rules.tolerance)
        for loop in loops:
            region = maker.region(loop.curve, 2 * loop.gap[0] + self.exact)
            if region is None:
                chains.append(Chain(loop.strokes, [_start(loop.strokes[0])]))
            else:
                found.append((loop, region))
                vertices += shapely.get_num_coordinates(region.outer)
                check_limit(vertices, MAX_VERTICES, "vertices")
        return found

    def nest(self, found: list[tuple[Loop, Region]]) -> list[Draft]:
        """From the largest loop down, each is a part, a hole or a mark according to what it lies in."""
        shapes = [region.outer for _, region in found]
        tree = shapely.STRtree(shapes)
        order = sorted(range(len(found)), key=lambda index: -shapes[index].area)
        drafts: dict[int, Draft] = {}
        material: dict[int, Draft | None] = {}  # per settled loop, the part just inside it; None in a hole
        settled, pairs = np.zeros(len(found), bool), 0
        for index in order:
            loop, region = found[index]
            first = loop.strokes[0]
            hits = tree.query(region.outer)
            near = hits[settled[hits]].tolist()
            pairs += len(hits) + 10 * len(near)
            check_limit(pairs // 10, MAX_PAIRS, "pairs of outlines on top of each other")
            around = [other for other in near if found[other][1].holds(region)]
            check_limit(len(around), MAX_DEPTH, "levels of outlines inside outlines")
            parent = min(around, key=lambda other: shapes[other].area, default=None)
            owner = None if parent is None else material[parent]
            if parent is not None and region.repeats(found[parent][1]):
                self.note("repeat", _start(first))
            elif owner is None:
                if region.crossing is not None:
                    raise InputError(f"an outline crosses itself at {self.sketch.position(region.crossing)}")
                if parent is not None:
                    self.note("island", _start(first))
                if any(region.overlaps(found[other][1]) for other in near if other in drafts and other not in around):
                    self.note("overlap", _start(first))
                material[index] = drafts[index] = Draft(region.outer, [loop])
            elif region.crossing is None and layers.is_hole(first, owner.loops[0].strokes[0], self.rules):
                owner.loops.append(loop)
                owner.holes.append(region.inner)
                material[index] = None
            else:
                self.note("doubt" if region.crossing is None else "open hole", _start(first), repr(first.pen))
                owner.marks += loop.strokes
                material[index] = owner
            settled[index] = index in material
        return [drafts[index] for index in sorted(drafts)]

    def place_chains(self, chains: list[Chain], drafts: list[Draft], tree: shapely.STRtree) -> None:
        """Open lines on a part are its marks. Any other is an outline that cannot be closed."""
        unclosed = []
        for chain in chains:
            ends = chain.ends or [_start(chain.strokes[0])]
            draft = self.attach(chain.strokes, drafts, tree)
            if draft is None:
                unclosed += [self.sketch.position(end) for end in ends]
            elif layers.is_hole(chain.strokes[0], draft.loops[0].strokes[0], self.rules):
                self.note("open hole" if chain.ends else "divide", ends[0])
        if unclosed and not self.rules.skip_open:
            raise InputError(
                f"an outline cannot be closed: there are open ends at {some(unclosed, 12)}. Gaps up to {self.gap:g} "
                "are closed. Mend the drawing, close wider gaps with --gap, or leave such lines out with --skip-open"
            )
        self.notes["open"] += [f"at {place}" for place in unclosed]

    def attach(self, strokes: list[Stroke], drafts: list[Draft], tree: shapely.STRtree) -> Draft | None:
        """Give lines to the smallest part that they lie on."""
        lines = lines_of(strokes)
        slack = 10 * self.exact
        for index in sorted(tree.query(lines, "dwithin", slack), key=lambda index: drafts[index].polygon.area):
            draft = drafts[index]
            if draft.carries(lines, slack):
                if (place := draft.add_marks(strokes, lines, slack)) is not None:
                    self.note("protrude", place)
                return draft
        return None

    def names(self, drafts: list[Draft]) -> list[str]:
        """The name of the block or element, or else of the file, numbered if that names several."""
        own = [draft.loops[0].strokes[0].name for draft in drafts]
        unnamed, number = own.count(""), Counter[str]()
        for index, name in enumerate(own):
            number[name] += 1
            own[index] = name or self.sketch.path.stem + (f" {number[name]}" if unnamed > 1 else "")
        return own

    def part(self, draft: Draft, name: str) -> Part:
        polygon = draft.shape()
        if polygon.geom_type != "Polygon" or polygon.is_empty:
            place = self.sketch.position(_start(draft.loops[0].strokes[0]))
            raise InputError(f"the part at {place} falls apart: its holes cut it into separate pieces")
        check_limit(shapely.get_num_coordinates(polygon), MAX_PART_VERTICES, f"vertices in part {name!r}")
        cuts = tuple(loop.strokes[0]._replace(curve=loop.curve, closed=True) for loop in draft.loops)
        members: list[Stroke | Label] = [stroke for loop in draft.loops for stroke in loop.strokes]
        entities = sorted({member.entity for member in members + draft.marks + draft.labels} - {-1})
        drawing = Drawing(cuts, tuple(draft.marks), tuple(entities), self.sketch.source, self.rules.tolerance)
        return Part(name, polygon, drawing=drawing._replace(labels=len(draft.labels)))

    def report(self, loops: list[Loop]) -> None:
        width, place = max((loop.gap for loop in loops), key=lambda gap: gap[0])
        if width * factor(self.sketch.units, "mm") > DEFAULT_GAP * (1 + 1e-6):
            warn(self.sketch.path, f"gaps were closed; the widest is {width:.3g}, at {self.sketch.position(place)}")
        for kind, message in _NOTES.items():
            if self.notes[kind]:
                warn(self.sketch.path, f"{message}: {some(self.notes[kind])}")


def _start(stroke: Stroke) -> complex:
    return complex(curves.plane(stroke.curve[0, 0]))
