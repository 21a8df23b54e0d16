"""Jobs in which every part is distinct: the time to the first layout beside another checkout's, and the peak memory.

    python benchmarks/many_shapes.py OTHER_PYTHON [--jobs real-jobs] [--workers 2] [--skip-largest]

OTHER_PYTHON is an interpreter that has the other checkout installed, of release 0.2 or later. Each job takes the shapes
of a real one over and over, each time stretched by other factors. The two checkouts take turns, each time in a new
process. Only this one gets the jobs of 20,000 shapes, also with a time limit. It needs Linux or macOS.
"""

import argparse
import itertools
import json
import math
import pickle
import resource
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np
import shapely

import binpack2d  # public names only, since the other checkout runs this file too

MOST_RATIO = 1 / 3
MOST_SECONDS = 60
MOST_MEGABYTES = 2000
SHORT_LIMIT = 3.0
MOST_OVERRUN = 0.5
STRETCH = (0.8, 1.1)
SHEET_WIDTHS = 3  # the length of a sheet
SPACING = 0.002  # of the width


class Job(NamedTuple):
    source: str
    shapes: int
    on_sheets: bool = False
    is_free: bool = False
    """Whether it has free rotation, and spacing."""

    def __str__(self) -> str:
        stock = "sheets" if self.on_sheets else "roll"
        return f"{self.shapes:,} of {self.source}, {stock}{', free and spaced' if self.is_free else ''}"


class Measurement(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float
    density: float


COMPARED = [
    Job("gardeyn7", 470),
    Job("gardeyn7", 470, on_sheets=True),
    Job("gardeyn0", 470),
    Job("gardeyn8", 470, on_sheets=True),
    Job("gardeyn0", 470, on_sheets=True, is_free=True),
    Job("deer", 470, on_sheets=True, is_free=True),  # it has holes
    Job("gardeyn7", 2000),
    Job("gardeyn8", 2000, on_sheets=True),
]
LARGEST = [
    Job("gardeyn7", 20_000),
    Job("gardeyn7", 20_000, on_sheets=True),
    Job("deer", 20_000, on_sheets=True, is_free=True),
]


def arguments_of(job: Job, sources: list[binpack2d.Instance]) -> dict:
    """Those of `Instance.from_polygons`. They are plain data, which any release reads."""
    source = next(each for each in sources if each.name.endswith(job.source))
    rng = np.random.default_rng(0)
    originals = np.array([piece.polygon for piece in source.distinct_pieces])
    points = shapely.get_coordinates(originals)
    lists = (shapely.set_coordinates(originals.copy(), points * rng.uniform(*STRETCH, 2)) for _ in itertools.count())
    valid = (polygon for polygons in lists for polygon in polygons if polygon.is_valid)
    width = source.sheet[1]
    return {
        "polygons": list(itertools.islice(valid, job.shapes)),
        "sheet": (SHEET_WIDTHS * width if job.on_sheets else math.inf, width),
        "rotations": "free" if job.is_free else source.pieces[0].rotations,
        "spacing": SPACING * width if job.is_free else 0.0,
    }


def measure(arguments: dict, workers: int, time_limit: float | None) -> Measurement:
    """In the checkout that this interpreter has: up to the first layout, or with a limit to the end."""
    binpack2d.pack(binpack2d.generate_job(0), "fast")  # loads the compiled code
    instance = binpack2d.Instance.from_polygons(**arguments)
    callback = None if time_limit else lambda layout: True
    start, processor_start = time.perf_counter(), time.process_time()
    layout = binpack2d.pack(instance, workers=workers, time_limit=time_limit, callback=callback)
    seconds, processor_seconds = time.perf_counter() - start, time.process_time() - processor_start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
    binpack2d.verify_layout(layout)
    return Measurement(seconds, processor_seconds, megabytes, layout.density)


def measure_with(python: str, arguments: dict, workers: int, time_limit: float | None = None) -> Measurement:
    request = pickle.dumps((arguments, workers, time_limit))
    done = subprocess.run([python, __file__, python, "--one-run"], input=request, stdout=subprocess.PIPE)
    if done.returncode:
        sys.exit(f"the run of {python} failed")
    return Measurement(*json.loads(done.stdout))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", metavar="OTHER_PYTHON")
    parser.add_argument("--jobs", default="real-jobs", help="the set or folder that has the real jobs")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--skip-largest", action="store_true")
    parser.add_argument("--one-run", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one_run:
        print(json.dumps(measure(*pickle.load(sys.stdin.buffer))))
        return 0
    from common import missed, report  # the other checkout may lack what this imports

    sources = list(binpack2d.load_instances(options.jobs))
    for job in COMPARED:
        arguments = arguments_of(job, sources)
        ours = measure_with(sys.executable, arguments, options.workers)
        theirs = measure_with(options.other, arguments, options.workers)
        print(f"{job}: {ours.seconds:.2f} s and {ours.megabytes:.0f} MB, beside {theirs.seconds:.2f} s")
        report("Time to the first layout, over the other's", ours.seconds / theirs.seconds, at_most=MOST_RATIO)
        report("The same in processor time", ours.processor_seconds / theirs.processor_seconds)
        report("Its material, over the other's", theirs.density / ours.density)
    if options.skip_largest:
        return len(missed)
    for job in LARGEST:
        arguments = arguments_of(job, sources)
        first = measure_with(sys.executable, arguments, options.workers)
        limited = measure_with(sys.executable, arguments, options.workers, SHORT_LIMIT)
        print(f"{job}: density {first.density:.3f}, and {limited.density:.3f} with a limit of {SHORT_LIMIT:g} s")
        report("Seconds to the first layout", first.seconds, at_most=MOST_SECONDS)
        report("The same in processor time", first.processor_seconds)
        report("Peak megabytes", first.megabytes, at_most=MOST_MEGABYTES)
        report("Seconds over the limit", limited.seconds - SHORT_LIMIT, at_most=MOST_OVERRUN)
    return len(missed)


if __name__ == "__main__":
    sys.exit(main())
