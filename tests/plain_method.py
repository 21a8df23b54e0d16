"""The 40 heuristics as docs/method.md words them, with no cache, bound or shortcut. The kernel must agree with this.

It takes instances with whole coordinates and quarter turns, on a grid of `scale` cells per unit.
"""

import itertools
import math
from functools import cache

import shapely
from shapely import affinity

from binpack2d.packing.model.heuristics import PLACEMENTS, SELECTIONS


class Pose:
    def __init__(self, polygon, angle, scale):
        polygon = affinity.scale(affinity.rotate(polygon, angle, origin=(0, 0)), scale, scale, origin=(0, 0))
        polygon = shapely.orient_polygons(affinity.translate(polygon, -polygon.bounds[0], -polygon.bounds[1]))
        self.angle, self.area = angle, round(2 * polygon.area)
        self.width, self.height = map(round, polygon.bounds[2:])
        self.sides = list(itertools.pairwise(_points(polygon.simplify(0))))
        self.parts = [_points(part)[:-1] for part in shapely.constrained_delaunay_triangles(polygon).geoms]


def _points(polygon):
    return [(round(x), round(y)) for x, y in polygon.exterior.coords]


@cache
def no_fit(fixed, moving):
    """Per pair of triangles, the open half-planes (a, b, c), a·x + b·y < c, in which they overlap."""
    regions = []
    for one, other in itertools.product(fixed.parts, moving.parts):
        hull = shapely.MultiPoint([(x - u, y - v) for x, y in one for u, v in other]).convex_hull
        edges = itertools.pairwise(_points(shapely.orient_polygons(hull)))
        regions.append([(y1 - y0, x0 - x1, (y1 - y0) * x0 + (x0 - x1) * y0) for (x0, y0), (x1, y1) in edges])
    return regions


def overlaps(placed, pose, x, y):
    other, ox, oy = placed
    return any(all(a * (x - ox) + b * (y - oy) < c for a, b, c in region) for region in no_fit(other, pose))


def fall(content, pose, point, axis):
    floor = 0
    for placed in content:
        if overlaps(placed, pose, *point):
            continue
        across, along = point[1 - axis] - placed[2 - axis], point[axis] - placed[1 + axis]
        for region in no_fit(placed[0], pose):
            rooms = [(plane[axis], plane[2] - plane[1 - axis] * across) for plane in region]
            tops, bottoms = [r for r in rooms if r[0] > 0], [r for r in rooms if r[0] < 0]
            crosses = all(room > 0 for up, room in rooms if up == 0)
            crosses = crosses and all(room * down < other * up for up, room in tops for down, other in bottoms)
            top = min(-(-room // up) for up, room in tops)
            if crosses and top <= along:
                floor = max(floor, top + placed[1 + axis])
    return floor


def slide(content, pose, x, y):
    for _ in range(32):
        lower = fall(content, pose, (x, y), 1)
        further = fall(content, pose, (x, lower), 0)
        if (further, lower) == (x, y):
            break
        x, y = further, lower
    return x, y


def contact(content, pose, x, y, width, height):
    walls = itertools.pairwise([(0, 0), (0, height), (width, height), (width, 0), (0, 0)])
    others = [[(u + ox, v + oy) for u, v in side] for other, ox, oy in content for side in other.sides]
    mine = [[(u + x, v + y) for u, v in side] for side in pose.sides]
    return int(16 * sum(_shared(a, b) for a, b in itertools.product(mine, [*walls, *others])) + 0.5)


def _shared(a, b):
    """Sides touch if the shorter starts, and stays, within a cell of the longer one's line."""
    if math.dist(*a) < math.dist(*b):
        a, b = b, a
    (x0, y0), (x1, y1), length = *a, math.dist(*a)
    offsets = [(y1 - y0) * (x - x0) - (x1 - x0) * (y - y0) for x, y in b]
    start, end = (((x1 - x0) * (x - x0) + (y1 - y0) * (y - y0)) / length for x, y in b)
    touching = abs(offsets[0]) < length and abs(offsets[0] - offsets[1]) < length
    return max(0, min(start, length) - max(end, 0)) if touching else 0


class PlainEpisode:
    def __init__(self, instance, scale, max_group):
        self.width, self.height = (round(side * scale) for side in instance.sheet)
        poses = [[Pose(piece.polygon, angle, scale) for angle in piece.rotations] for piece in instance.pieces]
        self.poses = [[p for p in row if p.width <= self.width and p.height <= self.height] for row in poses]
        self.capacity, self.max_group = 2 * self.width * self.height, max_group
        self.remaining, self.bins, self.pieces = list(range(len(instance))), [], []
        self.position = cache(self._position)

    def area(self, piece):
        return self.poses[piece][0].area

    def free(self, index):
        return self.capacity - sum(pose.area for pose, _, _ in self.bins[index])

    def _position(self, content, piece, rule):
        found = []
        for order, pose in enumerate(self.poses[piece][: 1 if rule == "BLI" else None]):
            most_x, most_y = self.width - pose.width, self.height - pose.height
            starts = list(
                itertools.product(*([0, most_x], [0, most_y]) if rule == "CAD" else ([0, self.width], [0, self.height]))
            )
            for other, x0, y0 in content:
                x1, y1 = x0 + other.width, y0 + other.height
                starts += [(0, y1), (x0, y1), (x1, y1), (x1, y0), (x1, 0)]
            starts = [(most_x, self.height)] if rule == "BLI" else starts
            for x, y in {slide(content, pose, *start) for start in starts} | set(starts if rule == "CAD" else ()):
                if x <= most_x and y <= most_y and not any(overlaps(placed, pose, x, y) for placed in content):
                    found.append((self._cost(content, pose, x, y, rule), x, y, order, pose))
        return (min(found)[4], *min(found)[1:3]) if found else None

    def _cost(self, content, pose, x, y, rule):
        if rule == "CAA":
            everything = [*content, (pose, x, y)]
            return max(u + p.width for p, u, _ in everything) * max(v + p.height for p, _, v in everything)
        return -contact(content, pose, x, y, self.width, self.height) if rule == "CAD" else 0

    def put(self, index, group, rule):
        """Place the pieces one after another if each fits, there and after every shorter run of the earlier ones."""
        contents = [self.bins[index]]
        for piece in group:
            if any(self.position(content, piece, rule) is None for content in contents):
                return False
            contents.append((*contents[-1], self.position(contents[-1], piece, rule)))
        self.bins[index] = contents[-1]
        self.pieces[index] += group
        self.remaining = [piece for piece in self.remaining if piece not in group]
        return True

    def step(self, action):
        selection, rule = SELECTIONS[action // 4], PLACEMENTS[action % 4]
        largest, bins = sorted(self.remaining, key=self.area, reverse=True), range(len(self.bins))
        piece = self.remaining[0] if selection in ("FF", "NF", "BF", "WF") else largest[0]
        piece = min(self.remaining, key=self.area) if selection == "FFI" else piece
        if selection == "DJD":
            placed = self._djd(largest, rule)
        elif selection == "Filler":
            placed = sum(any(self.put(index, [each], rule) for index in bins) for each in largest)
        else:
            order = {
                "NF": bins[-1:],
                "BF": sorted(bins, key=self.free),
                "WF": sorted(bins, key=self.free, reverse=True),
            }
            placed = any(self.put(index, [piece], rule) for index in order.get(selection[:2], bins))
        if not placed:
            self.bins.append(())
            self.pieces.append([])
            assert self.put(len(self.bins) - 1, [piece], rule)

    def _djd(self, largest, rule):
        bins = range(len(self.bins))
        thin = [index for index in bins if 3 * self.free(index) > 2 * self.capacity]
        if any(self.put(index, [piece], rule) for index in thin for piece in largest):
            return True
        for index, level, size in itertools.product(bins, range(21), range(1, self.max_group + 1)):
            for group in itertools.permutations(largest, size):
                left = self.free(index) - sum(map(self.area, group))
                if 0 <= 20 * left <= level * self.capacity and self.put(index, list(group), rule):
                    return True
        return False

    def placements(self, scale):
        return [
            [(piece, x / scale, y / scale, pose.angle) for piece, (pose, x, y) in zip(pieces, content, strict=True)]
            for pieces, content in zip(self.pieces, self.bins, strict=True)
        ]
