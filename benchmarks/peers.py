"""Other solvers, run on our instances. Each gives the utilisation of its bins and its own solving time."""

import json
import math
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from binpack2d import Instance


class Result(NamedTuple):
    utilisation: list[float]
    seconds: float

    @property
    def fitness(self) -> float:
        return float(np.mean(np.square(self.utilisation)))


def libnest2d(instance: Instance) -> Result:
    """`pip install python-libnest2d`: one thread, bottom-left start, no alignment. It wants closed, clockwise rings."""
    import pynest2d

    scale = 1e6 / max(instance.sheet)
    rings = [shapely.orient_polygons(piece.polygon, exterior_cw=True).exterior.coords for piece in instance.pieces]
    items = [pynest2d.Item([pynest2d.Point(round(x * scale), round(y * scale)) for x, y in ring]) for ring in rings]
    config = pynest2d.NfpConfig()
    config.parallel, config.alignment, config.starting_point = False, pynest2d.DONT_ALIGN, pynest2d.BOTTOM_LEFT
    config.rotations = [math.radians(angle) for angle in instance.pieces[0].rotations]
    start = time.perf_counter()
    pynest2d.nest(items, pynest2d.Box(*(round(side * scale) for side in instance.sheet)), 0, config)
    elapsed = time.perf_counter() - start
    shares = [piece.polygon.area / math.prod(instance.sheet) for piece in instance.pieces]
    return Result(np.bincount([item.binId() for item in items], shares).tolist(), elapsed)


def packingsolver(instance: Instance, python: str, limit: float) -> Result:
    """PackingSolver, on all cores. `python` is an interpreter (3.12 or later) that has it installed."""
    parts = [
        {
            "outline": shapely.orient_polygons(piece.polygon.simplify(0)).exterior.coords[:-1],
            "rotations": piece.rotations,
            "copies": sum(piece is other for other in instance.pieces),
        }
        for piece in instance.distinct_pieces
    ]
    request = json.dumps({"sheet": instance.sheet, "parts": parts, "limit": limit})
    command = [python, str(Path(__file__).with_name("run_packingsolver.py"))]
    answer = json.loads(subprocess.run(command, input=request, capture_output=True, text=True, check=True).stdout)
    shares = [piece.polygon.area / math.prod(instance.sheet) for piece in instance.distinct_pieces]
    return Result([sum(shares[part] for part in content) for content in answer["bins"]], answer["seconds"])
