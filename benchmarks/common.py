"""What the benchmarks share: the real instances, and reporting a figure against its target."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from shapely import affinity

import binpack2d
from binpack2d import Instance

SHARED = Path(__file__).resolve().parents[2] / "shared"
TERASHIMA = [SHARED / "data" / "terashima1", SHARED / "data" / "terashima2"]
NESTING = SHARED / "data" / "nesting"
KINDS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

missed: list[str] = []


def terashima_files(numbers: Iterable[int], kinds: str = KINDS) -> list[Path]:
    """The files of the real instances with these numbers."""
    patterns = [f"terashima?/T{kind}{number:03}*.txt" for number in numbers for kind in kinds]
    return [next((SHARED / "data").glob(pattern)) for pattern in patterns]


def terashima(numbers: Iterable[int], kinds: str = KINDS) -> list[Instance]:
    return [binpack2d.read_instance(path) for path in terashima_files(numbers, kinds)]


def scrambled(instance: Instance, seed: int = 0) -> Instance:
    """The pieces shuffled, turned by quarter turns and moved, so that the file gives nothing away."""
    rng = np.random.default_rng(seed)
    polygons = [instance.pieces[index].polygon for index in rng.permutation(len(instance))]
    polygons = [affinity.rotate(polygon, 90 * rng.integers(4), origin=(0, 0)) for polygon in polygons]
    polygons = [affinity.translate(polygon, *rng.integers(-5000, 5000, 2)) for polygon in polygons]
    return replace(Instance.from_polygons(polygons, instance.sheet), name=instance.name, kind=instance.kind)


def square_side(path: Path, factor: float = 1.5) -> int:
    """The sheet for a strip-packing file: `factor` times the longest side of any piece's box, rounded up."""
    pieces = binpack2d.read_instance(path, sheet=(1e9, 1e9)).distinct_pieces
    bounds = shapely.bounds([piece.polygon for piece in pieces])
    return math.ceil(factor * (bounds[:, 2:] - bounds[:, :2]).max())


def nesting(path: Path, factor: float = 1.5) -> Instance:
    side = square_side(path, factor)
    return binpack2d.read_instance(path, sheet=(side, side))


def seconds(function: Callable[..., object], *arguments: object, **keywords: object) -> float:
    start = time.perf_counter()
    function(*arguments, **keywords)
    return time.perf_counter() - start


def run_alone(*command: object, **environment: str) -> tuple[float, float]:
    """The seconds and peak megabytes of a new Python process."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, command)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)


def report(label: str, value: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
    """Print a figure, and note it in `missed` if it misses its target."""
    verdict = ""
    if at_least is not None or at_most is not None:
        met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
        verdict = f"≥ {at_least:.4g}" if at_least is not None else f"≤ {at_most:.4g}"
        verdict = f"target {verdict}: {'met' if met else 'MISSED'}"
        missed.extend([] if met else [label])
    print(f"  {label:<72}{value:>10.4g}  {verdict}", flush=True)
