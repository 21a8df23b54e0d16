"""How tightly, and how soon: the figures of docs/extended.md and the README's plot, beside other solvers.

    pip install python-libnest2d
    python benchmarks/quality.py [jigsaws] [parts] [--packingsolver PYTHON] [--plot docs/quality.png]

PYTHON is an interpreter of 3.12 or later that has `packingsolver`; without it, that solver's recorded results stand in.
Run it on a quiet machine. The exit status is 1 if a target is missed.
"""

import argparse
import csv
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import NESTING, SHARED, missed, nesting, report, scrambled, terashima
from peers import Result, libnest2d, packingsolver
from quality_plot import Point, plot_quality

import binpack2d
from binpack2d import EXTENDED_HEURISTICS, HEURISTICS, Instance
from binpack2d.agents.pack import PRESETS
from binpack2d.envs.action_sets import DEFAULT_ENV, EXTENDED_ENV

GARMENTS = ("albano", "dagli", "shapes1", "shirts", "swim", "trousers")
LIMIT = 10


def ours(instance: Instance, agent: object, **options: float) -> Result:
    """Pack an instance that no cache knows, and verify the layout."""
    fresh, start = replace(instance), time.perf_counter()
    layout = binpack2d.pack(fresh, agent, **options)
    elapsed = time.perf_counter() - start
    binpack2d.verify_layout(layout)
    return Result(layout.utilisation, elapsed)


def point(label: str, results: list[Result], show: bool = True) -> Point:
    seconds, fitness, bins = np.mean([(r.seconds, r.fitness, len(r.utilisation)) for r in results], axis=0)
    if show:
        print(f"| {label} | {len(results)} | {fitness:.3f} | {bins:.2f} | {seconds * 1e3:,.1f} |", flush=True)
    return Point(label, seconds, fitness)


def recorded(solver: str) -> dict[str, dict[str, str]]:
    with (SHARED / "reference" / "peers.csv").open() as file:
        return {row["instance"]: row for row in csv.DictReader(file) if row["solver"] == solver}


def evolved_front(env_id: str, numbers: range, instances: list[Instance], **settings: object) -> list[Point]:
    """A dozen eHHs, spread over a front that is evolved on the development instances with these numbers."""
    agents = binpack2d.evolve(terashima(numbers), env_id=env_id, **settings).front.agents
    spread = [agents[index] for index in np.unique(np.linspace(0, len(agents) - 1, 12).round().astype(int))]
    return [point("", [ours(instance, agent) for instance in instances], show=False) for agent in spread]


def jigsaws(python: str | None, plot: Path | None) -> None:
    instances = [scrambled(instance, seed) for seed, instance in enumerate(terashima([1, 2, 3]))]
    print("| Solver | Instances | F | Bins | ms |\n|---|---|---|---|---|")
    peers = [point("libnest2d", [libnest2d(instance) for instance in instances])]
    if python:
        peers.append(point("PackingSolver", [packingsolver(instance, python, LIMIT) for instance in instances[:26]]))
    singles = [
        point(entry.name, [ours(i, entry) for i in instances], entry.number in (32, 40) or entry.apply is not None)
        for entry in EXTENDED_HEURISTICS
    ]
    presets = [point(name, [ours(instance, name) for instance in instances]) for name in PRESETS]
    limits = [point(f"{s} s limit", [ours(i, "balanced", time_limit=s) for i in instances]) for s in (1, LIMIT)]
    report("F with time_limit=1", limits[0].fitness, at_least=0.90)
    report("F with time_limit=10", limits[1].fitness, at_least=0.95)
    for preset, fitness, share in ((presets[0], 0.70, 0.1), (presets[1], 0.83, 1)):
        report(f"F of {preset.label}", preset.fitness, at_least=fitness)
        report("  its time over libnest2d's", preset.seconds / peers[0].seconds, at_most=share)
    if plot:
        rows = recorded("MergeDJD").values()
        elsewhere = Point("MergeDJD", *np.mean([(float(row["seconds"]), float(row["F"])) for row in rows], axis=0))
        fronts = (
            evolved_front(DEFAULT_ENV, range(16, 31), instances),
            evolved_front(EXTENDED_ENV, range(16, 22), instances, population=24, generations=8),
        )
        plot_quality(plot, singles[: len(HEURISTICS)], fronts, presets + limits, peers, elsewhere)


def parts(python: str | None) -> None:
    names = ["libnest2d", "PackingSolver", "BFD+CAD", *PRESETS, f"{LIMIT} s limit"]
    print(f"| File | Pieces | {' | '.join(names)} |\n|{'---|' * (len(names) + 2)}")
    sheets, areas, record = [], 0.0, recorded("PackingSolver")
    for name in GARMENTS:
        instance = nesting(NESTING / f"{name}.xml")
        stored = Result([0.0] * int(record[name]["bins"]), float(record[name]["seconds"]))
        results = [libnest2d(instance), packingsolver(instance, python, LIMIT) if python else stored]
        results += [ours(instance, agent) for agent in ("BFD+CAD", *PRESETS)]
        results.append(ours(instance, "balanced", time_limit=LIMIT))
        sheets.append([len(result.utilisation) for result in results])
        areas += sum(results[-1].utilisation)
        cells = [f"{len(result.utilisation)} in {result.seconds:.2g} s" for result in results]
        print(f"| {name} | {len(instance)} | {' | '.join(cells)} |", flush=True)
    totals = np.sum(sheets, axis=0)
    print(f"| Sheets, utilisation | | {' | '.join(f'{total}, {areas / total:.0%}' for total in totals)} |")
    report("files with more sheets than PackingSolver", sum(row[-1] > row[1] for row in sheets), at_most=0)
    report("sheets in all", totals[-1], at_most=min(totals[1], 27) - 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="jigsaws|parts", default=["jigsaws", "parts"])
    parser.add_argument("--packingsolver", metavar="PYTHON")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    for preset in PRESETS:  # loads the compiled code
        binpack2d.pack(binpack2d.generate_instance("S", 0), preset, time_limit=0.1)
    if "jigsaws" in options.sections:
        jigsaws(options.packingsolver, options.plot)
    if "parts" in options.sections:
        parts(options.packingsolver)
    sys.exit(bool(missed))
