"""Whether more angles pack at least as densely as quarter turns: the table of rotation in docs/solver.md.

    binpack2d data fetch real-jobs
    python benchmarks/rotation.py [--jobs NAME...] [--limit SECONDS] [--seeds N]

The jobs are the 22 real ones, unless --jobs names some of them, or files or folders. Without a limit, the default
preset runs, whose results are the same on any machine. The exit status is 1 if a target is missed.
"""

import argparse
import sys
from dataclasses import replace

import numpy as np
from common import missed, report
from real_jobs import ours, print_row

import binpack2d
from binpack2d import Instance

ROTATIONS = {"quarter turns": range(0, 360, 90), "every 15°": range(0, 360, 15), "free": "free"}
SEED_NOISE = 0.01
"""In density: about what another seed changes."""


def mean_density(job: Instance, rotations: object, limit: float | None, seeds: int) -> float:
    turning = {id(piece): replace(piece, rotations=rotations) for piece in job.distinct_pieces}
    job = replace(job, pieces=[turning[id(piece)] for piece in job.pieces])
    return float(np.mean([ours(job, time_limit=limit, seed=seed).layout.density for seed in range(seeds)]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--jobs", nargs="+", default=["real-jobs"], metavar="NAME")
    parser.add_argument("--limit", type=float, metavar="SECONDS")
    parser.add_argument("--seeds", type=int, default=1, metavar="N")
    options = parser.parse_args()

    print_row("Density", *ROTATIONS)
    rows = []
    for job in binpack2d.load_instances(options.jobs):
        rows.append([mean_density(job, rotations, options.limit, options.seeds) for rotations in ROTATIONS.values()])
        print_row(job.name, *rows[-1])
    print_row("Mean", *np.mean(rows, axis=0))
    square, *others = np.transpose(rows)
    for name, densities in zip(list(ROTATIONS)[1:], others, strict=True):
        report(f"{name}: density above that of quarter turns, mean", np.mean(densities - square), at_least=0)
        report("  worst", min(densities - square), at_least=-SEED_NOISE)
    return int(bool(missed))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except binpack2d.BinPackError as error:
        sys.exit(f"error: {error}")
