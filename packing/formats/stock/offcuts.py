"""The useful offcuts of a sheet that parts were cut from."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from ...model.cuts import Board
from ...model.layout import Layout
from ...model.placed_shapes import Pose, Poses, moved

LEAST_OFFCUT_WIDTH = 1 / 20
"""Of the widest stock, or 61 mm for a sheet of 1220 mm: what is narrower everywhere is scrap, and parts an offcut."""
LEAST_OFFCUT_SIDE = 1 / 5
"""Of the widest stock, or 244 mm: an offcut with less area than a square of this side is not worth keeping."""
MOST_VERTICES = 1000
"""So that an offcut's outline fits a spreadsheet's cell, which holds 32,767 characters."""
_DETAIL = 0.05  # of the least width: an offcut follows a curved part no more closely than this
_FEW_VERTICES = 32  # an outline with no more is followed exactly
_DIGITS = 9  # after the first of the stock's width: within verification's tolerance


class OffcutFinder:
    """Finds what is left of each sheet: the regions that are clear of the parts by the spacing, without narrow bits."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.poses = Poses(layout)
        side = max(min(sheet.size) for sheet in layout.instance.sheets)
        self.reach = LEAST_OFFCUT_WIDTH * side / 2
        self.least_area = (LEAST_OFFCUT_SIDE * side) ** 2
        self.grid = 10.0 ** (math.floor(math.log10(side)) - _DIGITS)
        self._covers: dict[Pose, tuple[shapely.Polygon, shapely.Polygon]] = {}

    def offcuts(self, index: int) -> list[shapely.Polygon]:
        """Those of a bin, where they lie on its sheet. They are the morphological opening of its free space."""
        sheet = self.layout.sheets[index].polygon
        if sheet.area * (1 - self.layout.utilisation[index]) < self.least_area:
            return []
        poses, which, corners = self.poses.of(self.layout.bins[index])
        shapes = np.array([self._cover(pose) for pose in poses])
        covers = moved(shapes[which, 0], corners)
        surroundings = moved(shapes[which, 1], corners)
        roomy = _grown(sheet, -self.reach).difference(shapely.union_all(surroundings))
        tree = shapely.STRtree(covers)
        found: list[shapely.Polygon] = []
        for core in sorted(_polygons(roomy), key=lambda core: -core.area):
            region = _grown(core, self.reach).intersection(sheet)
            if region.area >= self.least_area:
                taken = [*covers[tree.query(region)], *(_grown(each, self.layout.instance.spacing) for each in found)]
                found += self._useful(region.difference(shapely.union_all(taken)))
        return found

    def sawn_offcuts(self, index: int) -> list[Board]:
        """The leftovers of a bin's cuts that are worth keeping, the largest first."""
        leftovers = self.layout.leftovers(index)
        return [board for board in leftovers if board.area >= self.least_area and min(board.size) >= 2 * self.reach]

    def _cover(self, pose: Pose) -> tuple[shapely.Polygon, shapely.Polygon]:
        """A polygon that holds the part and its spacing, and one that holds all within reach of that."""
        if pose not in self._covers:
            shape = pose.footprint
            gap = self.layout.instance.spacing
            if shapely.get_num_coordinates(shape) > _FEW_VERTICES:
                tolerance = _DETAIL * self.reach
                cover = _grown(shape.simplify(tolerance), gap + tolerance).intersection(_grown(shape.envelope, gap))
            else:
                cover = _grown(shape, gap)
            self._covers[pose] = cover, _grown(cover, self.reach)
        return self._covers[pose]

    def _useful(self, region: shapely.Geometry) -> Iterator[shapely.Polygon]:
        """The pieces of a region that are large enough, with few vertices and short coordinates."""
        tidy = region
        tolerance = _DETAIL * self.reach
        while shapely.get_num_coordinates(tidy) > MOST_VERTICES:
            tidy = _grown(region, -2 * tolerance).simplify(tolerance)
            tolerance *= 2
        tidy = shapely.set_precision(shapely.MultiPolygon(_polygons(tidy)), self.grid).simplify(0)
        return (polygon for polygon in _polygons(shapely.set_precision(tidy, 0)) if polygon.area >= self.least_area)


def _grown(shape: shapely.Geometry, distance: float) -> shapely.Geometry:
    """With sharp corners, which hold the round ones, so that what is left beside a rectangle is a rectangle."""
    return shape.buffer(distance, join_style="mitre", mitre_limit=2) if distance else shape


def _polygons(shape: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(shape) if isinstance(part, shapely.Polygon) and not part.is_empty]
