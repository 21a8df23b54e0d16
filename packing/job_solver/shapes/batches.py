"""Preparing many shapes in batches, which the workers share, and between which a halt is answered.

No shape's result depends on the others in its batch, so it is the same for any number of workers.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
import shapely

from ..workers import Worker, Workers
from .outlines import Polygons

_Result = TypeVar("_Result")

_BATCH_VERTICES = 20_000  # some hundredths of a second, and little memory
_SHAPE_VERTICES = 60  # a shape costs as much as so many more vertices


class HaltedError(Exception):
    """The search was halted while shapes were prepared."""


def in_batches(function: Callable[[slice], _Result], polygons: Polygons, workers: Workers | None) -> list[_Result]:
    """The function's results for consecutive slices of the polygons."""
    workers = workers or Workers(seed=0, count=1)
    ends = np.cumsum(shapely.get_num_coordinates(polygons) + _SHAPE_VERTICES)
    if not len(ends) or ends[-1] <= _BATCH_VERTICES:
        return [function(slice(0, len(polygons)))]

    def task(rows: slice, _: Worker) -> _Result:
        return function(rows)

    rounds = int(np.ceil(ends[-1] / (_BATCH_VERTICES * len(workers))))
    cuts = ends.searchsorted(np.linspace(0, ends[-1], rounds * len(workers) + 1), side="right")
    tasks = [partial(task, slice(first, last)) for first, last in pairwise(np.unique(cuts).tolist())]
    results = []
    for first in range(0, len(tasks), len(workers)):
        if workers.halted:
            raise HaltedError
        results += workers.run(tasks[first : first + len(workers)])
    return results


def per_polygon(function: Callable[[Polygons], np.ndarray], polygons: Polygons, workers: Workers | None) -> np.ndarray:
    """What a function that treats each polygon alone gives for them all."""
    return np.concatenate(in_batches(lambda rows: function(polygons[rows]), polygons, workers))
