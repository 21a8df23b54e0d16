"""The material that this checkout needs, over that of release 0.2 in the same run. The two take turns, job by job.

    python benchmarks/material.py OTHER_PYTHON [default] [large] [short] [long] [--seeds 3] [--jobs NAME...]

default   the default preset on the 22 real jobs
large     large jobs made of the real rolls, by default and at 10 s; this needs `python-libnest2d`
short     the 22 real jobs at 10 s
long      the real rolls at 60 s

OTHER_PYTHON is an interpreter that has the other release installed. The real jobs come from `data fetch`, and `--jobs`
keeps those whose names hold one of these words. Run it on a quiet machine. The exit status is 1 if a target is missed.
"""

import argparse
import json
import pickle
import subprocess
import sys
from typing import NamedTuple

import numpy as np
from common import KINDS, LARGE_JOBS, large_job, missed, report
from peers import libnest2d

import binpack2d

PACK = """
import json, pickle, sys, time, binpack2d
jobs, limit = pickle.load(sys.stdin.buffer)
binpack2d.pack(binpack2d.generate_job(0), "fast")
results = []
for seed, job in enumerate(jobs):
    start = time.perf_counter()
    layout = binpack2d.pack(job, seed=seed, time_limit=limit)
    results.append([layout.density, time.perf_counter() - start])
    binpack2d.verify_layout(layout)
print(json.dumps(results))
"""


class Results(NamedTuple):
    """Each is shaped (jobs, seeds)."""

    density: np.ndarray
    seconds: np.ndarray
    other_density: np.ndarray
    other_seconds: np.ndarray

    @property
    def material(self):
        return self.other_density / self.density


def packed(python, jobs, limit):
    """The densities and the seconds of one job's seeds."""
    request = pickle.dumps((jobs, limit))
    answer = subprocess.run([python, "-c", PACK], input=request, stdout=subprocess.PIPE, check=True).stdout
    return np.transpose(json.loads(answer))


def beside(options, jobs, limit=None):
    """`jobs` has an instance for each job and seed."""
    print("| Job | Parts | Density | The other's | Material | Its range over the seeds | Seconds | The other's |")
    rows = []
    for of_seeds in jobs:
        job = of_seeds[0]
        if options.jobs and not any(word in job.name for word in options.jobs):
            continue
        row = Results(*packed(sys.executable, of_seeds, limit), *packed(options.other, of_seeds, limit))
        print(
            f"| {job.name} | {len(job)} | {row.density.mean():.3f} | {row.other_density.mean():.3f} "
            f"| {row.material.mean():.3f} | {row.material.min():.3f} to {row.material.max():.3f} "
            f"| {row.seconds.mean():.1f} | {row.other_seconds.mean():.1f} |",
            flush=True,
        )
        rows.append(row)
    if not rows:
        sys.exit("--jobs leaves no job")
    results = Results(*np.moveaxis(rows, 1, 0))
    report("material on the job that loses most", results.material.mean(axis=1).max(), at_most=1.02)
    return results


def default(options):
    results = beside(options, [[job] * options.seeds for job in binpack2d.load_instances("real-jobs")])
    report("material", results.material.mean(), at_most=0.99)
    report("time", results.seconds.mean() / results.other_seconds.mean())


def large(options):
    jobs = [[large_job(name, seed) for seed in range(options.seeds)] for name in LARGE_JOBS]
    unit = np.mean([libnest2d(binpack2d.generate_instance(kind, 0)).seconds for kind in KINDS])
    results = beside(options, jobs)
    report("material by default", results.material.mean(), at_most=0.97)
    report(
        f"its slowest job, in libnest2d times of {unit:.3f} s", results.seconds.mean(axis=1).max() / unit, at_most=15
    )
    report("material at 10 s", beside(options, jobs, 10).material.mean(), at_most=0.97)


def short(options):
    results = beside(options, [[job] * options.seeds for job in binpack2d.load_instances("real-jobs")], 10)
    report("material at 10 s", results.material.mean(), at_most=1)


def long(options):
    results = beside(options, [[job] * options.seeds for job in binpack2d.load_instances("real-rolls")], 60)
    report("density above the other's at 60 s", (results.density - results.other_density).mean(), at_least=0.005)


SECTIONS = {section.__name__: section for section in (default, large, short, long)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", metavar="OTHER_PYTHON")
    parser.add_argument("sections", nargs="*", metavar="SECTION")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", nargs="+", metavar="NAME")
    options = parser.parse_args()
    if not set(options.sections) <= set(SECTIONS):
        parser.error(f"choose from {', '.join(SECTIONS)}")
    for name in options.sections or SECTIONS:
        print(name, flush=True)
        SECTIONS[name](options)
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
