"""How many parts of `pack`'s layouts can still slide, and the share of its time that settling takes.

    binpack2d data fetch real-jobs
    python benchmarks/settling.py [--jobs SET_OR_FILE...] [--agent fast] [--time-limit S]

A part can slide if it can go left or down by a step, alone, and keep the spacing and the margin. Shapely judges that on
the true outlines, with no code of the solver. The step is 1 mm, or a thousandth of the sheet's width in a job without a
unit. Times are processor time, with one worker. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import time
from typing import NamedTuple
from unittest import mock

import numpy as np
import shapely
from common import missed, report

import binpack2d
from binpack2d import Instance, Layout
from binpack2d.packing.job_solver import settling
from binpack2d.packing.model.units import MILLIMETRES

STEP_OF_WIDTH = 1e-3
STOPS = (1.0, 0.5, 0.25)
"""Shares of the step, at which the part must have room."""
SLACK = 1e-8
"""Of the sheet's longer side, as in verification."""


def step_of(instance: Instance) -> float:
    return 1 / MILLIMETRES[instance.units] if instance.units else STEP_OF_WIDTH * instance.sheet[1]


def sliding_parts(layout: Layout, step: float) -> int:
    """How many can slide."""
    return sum(_sliding_on_sheet(layout, index, step) for index in range(len(layout.bins)))


def _sliding_on_sheet(layout: Layout, index: int, step: float) -> int:
    instance = layout.instance
    slack = SLACK * instance.extent
    parts = np.array([layout.polygon(placement) for placement in layout.bins[index]])
    cores = parts if instance.spacing else shapely.buffer(parts, -slack, quad_segs=1)
    shapely.prepare(cores)
    tree = shapely.STRtree(cores)
    sheet = layout.sheets[index].polygon
    region = sheet.buffer(slack)
    can_slide = np.zeros(len(parts), bool)
    for direction in np.array([(-1.0, 0.0), (0.0, -1.0)]):
        rows = np.flatnonzero(~can_slide)
        for stop in STOPS:
            moved = shapely.transform(parts[rows], lambda points, shift=stop * step * direction: points + shift)
            is_free = shapely.covers(region, moved)
            if instance.margin:
                is_free &= ~shapely.dwithin(sheet.boundary, moved, instance.margin - slack)
            if instance.spacing:
                movers, others = tree.query(moved, "dwithin", distance=instance.spacing - slack)
            else:
                movers, others = tree.query(moved, "intersects")
            is_free[movers[rows[movers] != others]] = False
            rows = rows[is_free]
        can_slide[rows] = True
    return int(can_slide.sum())


class Trial(NamedTuple):
    """One call of `pack`, with the last layout that it settled."""

    before: Layout
    after: Layout
    seconds: float
    settling_seconds: float


def trial(instance: Instance, agent: str, time_limit: float | None) -> Trial:
    settle = settling.settle
    unsettled = []
    seconds = []

    def timed(layout: Layout, deadline: float) -> Layout:
        start = time.thread_time()
        settled = settle(layout, deadline)
        seconds.append(time.thread_time() - start)
        unsettled.append(layout)
        return settled

    with mock.patch.object(settling, "settle", timed):
        start = time.process_time()
        layout = binpack2d.pack(instance, agent, time_limit=time_limit, workers=1)
        total = time.process_time() - start
    binpack2d.verify_layout(layout)
    return Trial(unsettled[-1] if unsettled else layout, layout, total, sum(seconds))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--jobs", nargs="+", default=["real-jobs"])
    parser.add_argument("--agent", default="balanced")
    parser.add_argument("--time-limit", type=float)
    options = parser.parse_args()
    binpack2d.pack(binpack2d.generate_job(0), "fast")  # loads the compiled code
    print(f"{'Job':<24}{'Parts':>7}{'Before':>8}{'After':>8}{'Material':>10}{'Seconds':>9}{'Settling':>10}")
    rows = []
    for job in binpack2d.load_instances(options.jobs):
        before, after, seconds, settling_seconds = trial(job, options.agent, options.time_limit)
        slid = sliding_parts(before, step_of(job)) / len(job)
        slide = sliding_parts(after, step_of(job)) / len(job)
        material = before.density / after.density
        share = settling_seconds / seconds
        rows.append((slid, slide, material, seconds, settling_seconds))
        print(f"{job.name:<24}{len(job):>7}{slid:>8.1%}{slide:>8.1%}{material:>10.4f}{seconds:>9.2f}{share:>10.1%}")
    slid, slide, material, seconds, settling_seconds = np.transpose(rows)
    report("Parts that could slide before settling, mean of the jobs", slid.mean())
    report("Parts that can slide, mean of the jobs", slide.mean(), at_most=0.05)
    report("Parts that can slide, worst job", slide.max())
    report("Material over that before settling, mean", material.mean())
    report("Material over that before settling, worst job", material.max(), at_most=1 + 1e-9)
    report("Settling's share of all time", settling_seconds.sum() / seconds.sum(), at_most=0.05)
    report("Settling's share of the time, worst job", (settling_seconds / seconds).max())
    return int(bool(missed))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except binpack2d.BinPackError as error:
        sys.exit(f"error: {error}")
