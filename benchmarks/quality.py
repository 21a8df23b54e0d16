"""Jigsaws: how tightly, and how soon. The figures and the plot of docs/extended.md, beside other solvers.

    pip install python-libnest2d
    python benchmarks/quality.py [--packingsolver PYTHON] [--plot docs/quality.png]

PYTHON is an interpreter of 3.12 or later that has `packingsolver`. Run it on a quiet machine. The exit status is 1 if
a target is missed.
"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import missed, report, scrambled, terashima
from peers import TimedUtilisation, libnest2d, packingsolver
from quality_plot import QualityPoint, plot_quality

import binpack2d
from binpack2d import EXTENDED_HEURISTICS, HEURISTICS, Instance
from binpack2d.agents.presets import PRESETS

LIMIT = 10
RECORDED = [QualityPoint("PackingSolver", 8.647, 0.728), QualityPoint("MergeDJD", 1.692, 0.825)]
"""Seconds and F on an AMD EPYC (Zen 2). docs/extended.md says on which instances."""


def ours(instance: Instance, agent: object, **options: float) -> TimedUtilisation:
    """Pack an instance that no cache knows, and verify the layout."""
    fresh = replace(instance)
    start = time.perf_counter()
    layout = binpack2d.pack(fresh, agent, **options)
    elapsed = time.perf_counter() - start
    binpack2d.verify_layout(layout)
    return TimedUtilisation(layout.utilisation, elapsed)


def point(label: str, results: list[TimedUtilisation], show: bool = True) -> QualityPoint:
    seconds, fitness, bins = np.mean([(r.seconds, r.fitness, len(r.utilisation)) for r in results], axis=0)
    if show:
        print(f"| {label} | {len(results)} | {fitness:.3f} | {bins:.2f} | {seconds * 1e3:,.1f} |", flush=True)
    return QualityPoint(label, seconds, fitness)


def jigsaws(python: str | None, plot: Path | None) -> None:
    instances = [scrambled(instance, seed) for seed, instance in enumerate(terashima([1, 2, 3]))]
    print("| Solver | Instances | F | Bins | ms |\n|---|---|---|---|---|")
    peers = [point("libnest2d", [libnest2d(instance) for instance in instances])]
    if python:
        runs = [packingsolver(instance, python, LIMIT) for instance in instances[:26]]
        peers.append(
            point("PackingSolver", [TimedUtilisation(layout.utilisation, seconds) for layout, seconds in runs])
        )
    singles = []
    for heuristic in EXTENDED_HEURISTICS:
        show = heuristic.name in ("BFD+CAD", "DJD+CAD") or heuristic not in HEURISTICS
        singles.append(point(heuristic.name, [ours(instance, heuristic) for instance in instances], show))
    presets = [point(name, [ours(instance, name) for instance in instances]) for name in PRESETS]
    limits = []
    for limit in (1, LIMIT):
        results = [ours(instance, "balanced", time_limit=limit) for instance in instances]
        limits.append(point(f"{limit} s limit", results))
    report("F with time_limit=1", limits[0].fitness, at_least=0.97)
    report("F with time_limit=10", limits[1].fitness, at_least=0.99)
    for preset, fitness, share in ((presets[0], 0.70, 0.1), (presets[1], 0.83, 1)):
        report(f"F of {preset.label}", preset.fitness, at_least=fitness)
        report("  its time over libnest2d's", preset.seconds / peers[0].seconds, at_most=share)
    if plot:
        agents = binpack2d.pretrained("ehh")
        dozen = agents[:: len(agents) // 12 + 1]
        front = [point("", [ours(instance, agent) for instance in instances], show=False) for agent in dozen]
        elsewhere = [recorded for recorded in RECORDED if all(recorded.label != peer.label for peer in peers)]
        plot_quality(plot, singles[: len(HEURISTICS)], front, presets + limits, peers, elsewhere)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--packingsolver", metavar="PYTHON")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    binpack2d.pack(binpack2d.generate_instance("S", 0), time_limit=0.1)  # these load the compiled code
    binpack2d.pack(binpack2d.generate_job(0), "STOP")
    jigsaws(options.packingsolver, options.plot)
    sys.exit(bool(missed))
