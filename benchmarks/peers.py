"""Other solvers, run on our instances. Their layouts are measured as ours are, but not verified."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from shapely import affinity

from binpack2d import Instance, Layout, Placement

_OVERRUN = 3  # PackingSolver is given up after so many times its limit
PeerPlacement = tuple[int, float, float, float]
"""The index of a distinct piece, which is turned about the origin by the last number and then moved by (x, y)."""


class TimedUtilisation(NamedTuple):
    utilisation: list[float]
    seconds: float

    @property
    def fitness(self) -> float:
        return float(np.mean(np.square(self.utilisation)))


def libnest2d(instance: Instance) -> TimedUtilisation:
    """`pip install python-libnest2d`: one thread, bottom-left start, no alignment. It wants closed, clockwise rings."""
    import pynest2d

    scale = 1e6 / max(instance.sheet)
    rings = [shapely.orient_polygons(piece.polygon, exterior_cw=True).exterior.coords for piece in instance.pieces]
    items = [pynest2d.Item([pynest2d.Point(round(x * scale), round(y * scale)) for x, y in ring]) for ring in rings]
    config = pynest2d.NfpConfig()
    config.parallel = False
    config.alignment = pynest2d.DONT_ALIGN
    config.starting_point = pynest2d.BOTTOM_LEFT
    config.rotations = [math.radians(angle) for angle in instance.pieces[0].rotations]
    start = time.perf_counter()
    pynest2d.nest(items, pynest2d.Box(*(round(side * scale) for side in instance.sheet)), 0, config)
    elapsed = time.perf_counter() - start
    shares = [piece.polygon.area / math.prod(instance.sheet) for piece in instance.pieces]
    return TimedUtilisation(np.bincount([item.binId() for item in items], shares).tolist(), elapsed)


def packingsolver(
    instance: Instance, python: str, limit: float, objective: str = "BinPacking", leftover: str = ""
) -> tuple[Layout | None, float]:
    """PackingSolver's layout, if it has a whole one, and its seconds. It uses all cores.

    `python` is an interpreter (3.12 or later) that has it installed.
    """
    parts = []
    for piece, copies in zip(instance.distinct_pieces, _copies(instance), strict=True):
        loops = shapely.polygons(shapely.get_rings(piece.polygon.simplify(0)))
        rings = [shapely.orient_polygons(loop).exterior.coords[:-1] for loop in loops]
        parts.append({"rings": rings, "rotations": piece.rotations, "free": piece.free_rotation, "copies": len(copies)})
    request = {
        "parts": parts,
        "sheets": [(*sheet.size, sheet.price) for sheet in instance.sheets],
        "spacing": instance.spacing,
        "margin": instance.margin,
        "objective": objective,
        "leftover": leftover,
        "limit": limit,
    }
    command = [python, str(Path(__file__).with_name("run_packingsolver.py"))]
    timeout = _OVERRUN * limit + 2
    try:
        done = subprocess.run(command, input=json.dumps(request).encode(), capture_output=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        return None, timeout
    if done.returncode:
        sys.exit(f"PackingSolver failed on {instance.name}:\n{done.stderr.decode(errors='replace')}")
    answer = json.loads(done.stdout)
    if answer["bins"] is None:
        return None, answer["seconds"]
    stock, bins = zip(*answer["bins"], strict=True)
    return _layout(instance, bins, stock), answer["seconds"]


def sparrow(instance: Instance, limit: int, workers: int) -> tuple[Layout, float]:
    """`pip install spyrrow`: a roll without margins, and the seconds. It knows no holes."""
    import spyrrow

    items = []
    for number, (piece, copies) in enumerate(zip(instance.distinct_pieces, _copies(instance), strict=True)):
        rotations = None if piece.free_rotation else piece.rotations
        items.append(spyrrow.Item(str(number), piece.polygon.exterior.coords[:-1], len(copies), rotations))
    config = spyrrow.StripPackingConfig(
        early_termination=False,
        total_computation_time=limit,
        num_workers=workers,
        seed=0,
        min_items_separation=instance.spacing or None,
    )
    start = time.perf_counter()
    placed = spyrrow.StripPackingInstance(instance.name, instance.sheet[1], items).solve(config).placed_items
    elapsed = time.perf_counter() - start
    return _layout(instance, [[(int(item.id), *item.translation, item.rotation) for item in placed]]), elapsed


def _copies(instance: Instance) -> list[list[int]]:
    found: dict[int, list[int]] = {}
    for index, piece in enumerate(instance.pieces):
        found.setdefault(id(piece), []).append(index)
    return list(found.values())


def _layout(instance: Instance, bins: Iterable[Iterable[PeerPlacement]], stock: tuple[int, ...] = ()) -> Layout:
    copies = _copies(instance)

    def placement(number: int, x: float, y: float, angle: float) -> Placement:
        left, bottom, *_ = affinity.rotate(instance.distinct_pieces[number].polygon, angle, origin=(0, 0)).bounds
        return Placement(copies[number].pop(), left + x, bottom + y, angle)

    return Layout(instance, tuple(tuple(placement(*move) for move in moves) for moves in bins), stock)
