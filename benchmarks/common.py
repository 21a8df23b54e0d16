"""What the benchmarks share: the real instances, and reporting a figure against its target.

The data is that of `binpack2d data fetch`, or of the folder that `BINPACK2D_DATA` names.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from shapely import affinity

import binpack2d
from binpack2d import Instance
from binpack2d.packing.datasets.catalogue import data_folder as fetched_folder
from binpack2d.packing.datasets.large_jobs import enlarge_job
from binpack2d.packing.formats.terashima.files import paper_kind

SHARED = Path(os.environ.get("BINPACK2D_DATA") or Path(__file__).resolve().parents[2] / "shared").expanduser()
"""The folder that the user names, or else `shared` beside the checkout."""
KINDS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
LARGE_JOBS = {  # the roll, how many times it is taken, and the length of its sheets in widths
    "shirts": (10, None),
    "trousers": (12, 3),
    "swim": (15, 2),
    "albano": (30, None),
    "dagli": (25, 2),
    "gardeyn0": (12, None),
    "shapes1": (15, 2),
}


def data_folder(name: str) -> Path:
    """Where a set such as "terashima1" lies: in a named folder, among fetched data, or in ../shared."""
    own = [SHARED / name, SHARED / "data" / name]
    places = [*own, fetched_folder() / name] if os.environ.get("BINPACK2D_DATA") else [fetched_folder() / name, *own]
    return next(filter(Path.is_dir, places), own[0])


TERASHIMA_FOLDERS = [data_folder("terashima1"), data_folder("terashima2")]
TERASHIMA = ["paper"] if TERASHIMA_FOLDERS[0].parent == fetched_folder() else TERASHIMA_FOLDERS
"""The paper's 780 instances, as `load_instances` takes them. The fetched folders hold 240 others too."""

missed: list[str] = []


def terashima_files(numbers: Iterable[int], kinds: str = KINDS) -> list[Path]:
    """The files of the paper's instances with these numbers."""
    paths = [path for folder in TERASHIMA_FOLDERS for path in folder.glob("T*.txt") if paper_kind(path.stem)]
    found = {path.stem[: len("TA001")]: path for path in paths}
    try:
        return [found[f"T{kind}{number:03}"] for number in numbers for kind in kinds]
    except KeyError as error:
        sys.exit(
            f"the instance {error} is missing: run `binpack2d data fetch`, "
            "or set BINPACK2D_DATA to a folder that holds terashima1 and terashima2"
        )


def terashima(numbers: Iterable[int], kinds: str = KINDS) -> list[Instance]:
    return [binpack2d.read_instance(path) for path in terashima_files(numbers, kinds)]


def large_job(name: str, seed: int = 0, times: int | None = None) -> Instance:
    """One of `LARGE_JOBS`. The seed stretches its parts."""
    usual_times, widths = LARGE_JOBS[name]
    (roll,) = binpack2d.load_instances(f"roll_{name}")
    job = enlarge_job(roll, times or usual_times, seed)
    return replace(job, sheet=(widths * job.sheet[1], job.sheet[1])) if widths else job


def scrambled(instance: Instance, seed: int = 0) -> Instance:
    """The pieces shuffled, turned by quarter turns and moved, so that the file gives nothing away."""
    rng = np.random.default_rng(seed)
    polygons = [instance.pieces[index].polygon for index in rng.permutation(len(instance))]
    polygons = [affinity.rotate(polygon, 90 * rng.integers(4), origin=(0, 0)) for polygon in polygons]
    polygons = [affinity.translate(polygon, *rng.integers(-5000, 5000, 2)) for polygon in polygons]
    return replace(Instance.from_polygons(polygons, instance.sheet), name=instance.name, kind=instance.kind)


def seconds(function: Callable[..., object], *arguments: object, **keywords: object) -> float:
    start = time.perf_counter()
    function(*arguments, **keywords)
    return time.perf_counter() - start


class ProcessCost(NamedTuple):
    seconds: float
    megabytes: float


def run_alone(*command: object, **environment: str) -> ProcessCost:
    """The time and the peak memory of a new Python process. It needs Linux or macOS."""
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
    units_per_megabyte = 1024**2 if sys.platform == "darwin" else 1024
    return ProcessCost(time.perf_counter() - start, usage.ru_maxrss / units_per_megabyte)


def report(label: str, value: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
    """Print a figure, and note it in `missed` if it misses its target."""
    verdict = ""
    if at_least is not None or at_most is not None:
        met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
        target = f"at least {at_least:.4g}" if at_least is not None else f"at most {at_most:.4g}"
        verdict = f"target {target}: {'met' if met else 'MISSED'}"
        if not met:
            missed.append(label)
    print(f"  {label:<72}{value:>10.4g}  {verdict}", flush=True)
