"""Summary figures of a set of pieces, by which generated instances are compared with real ones."""

from collections.abc import Iterable

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ..model.instance import Instance


def type_figures(instances: Iterable[Instance]) -> dict[str, float]:
    """The `shape_figures` of all pieces of some instances that have the same sheet."""
    listed = list(instances)
    return shape_figures([piece.polygon for item in listed for piece in item.pieces], listed[0].sheet)


def shape_figures(polygons: ArrayLike, sheet: tuple[float, float]) -> dict[str, float]:
    """Means and standard deviations (sd) over hole-free polygons. Sizes are fractions of the sheet's."""
    bounds = shapely.bounds(polygons)
    widths, heights = ((bounds[:, 2:] - bounds[:, :2]) / sheet).T
    areas = shapely.area(polygons) / (sheet[0] * sheet[1])
    rectangularity = areas / (widths * heights)
    concavity = _concavities(polygons)
    columns = {
        "area": areas,
        "log area": np.log(areas),
        "width": widths,
        "height": heights,
        "rectangularity": rectangularity,
        "concavity": concavity,
        "vertices": shapely.get_num_coordinates(polygons) - 1,
    }
    figures = {name: values.mean() for name, values in columns.items()}
    figures |= {f"{name} sd": values.std() for name, values in columns.items()}
    shares = {"huge": areas > 0.5, "rectangles": rectangularity > 1 - 1e-9, "non-convex": concavity > 1}
    return {name: float(np.mean(value)) for name, value in (figures | shares).items()}


def _concavities(polygons: ArrayLike) -> NDArray[np.float64]:
    """1 if convex; else, at the widest interior angle, its two edges' lengths over the distance of their far ends."""
    points, owners = shapely.get_coordinates(shapely.orient_polygons(polygons), return_index=True)
    within = owners[1:] == owners[:-1]  # the steps that stay on one polygon
    edges = np.diff(points @ (1, 1j))[within]  # as complex numbers
    owners = owners[1:][within]
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    lasts = np.append(firsts[1:], len(edges)) - 1
    before = np.roll(edges, 1)
    before[firsts] = edges[lasts]
    turns = np.angle(edges * before.conj())
    widest = np.lexsort((turns, owners))[firsts]
    return np.where(turns < 0, (abs(before) + abs(edges)) / abs(before + edges), 1.0)[widest]
