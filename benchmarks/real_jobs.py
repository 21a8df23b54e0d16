"""The solver on real jobs, beside sparrow and PackingSolver: the figures and the plot of docs/solver.md.

    pip install spyrrow python-libnest2d
    python benchmarks/real_jobs.py JOBS [rolls] [sheets] [stock] [quick] [--packingsolver PYTHON] [--plot FILE]

JOBS is a folder of job files (docs/cut-lists.md), or some such files. PYTHON is an interpreter of 3.12 or later that
has `packingsolver`. Run it on a quiet machine. The exit status is 1 if a target is missed.
"""

import argparse
import math
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from common import missed, report, run_alone
from matplotlib.figure import Figure
from peers import libnest2d, packingsolver, sparrow

import binpack2d
from binpack2d import Instance, Layout, Piece, Sheet
from binpack2d.packing.model.cores import worker_count

LIMIT = 10
HELD_OUT = ("trousers", "gardeyn8", "sofa", "table")
"""No constant of the solver was chosen on these jobs."""
OTHER_SIZES = ((1.0, 1.0, 1.0), (0.6, 1.0, 0.65), (0.5, 0.6, 0.35))
"""Stock for a job: each sheet's length and width as shares of the job's own, and its price."""

Curves = dict[str, dict[float, float]]
"""Per solver and time limit, the mean density."""


def ours(instance: Instance, **options: object) -> tuple[Layout, float, float]:
    """A verified layout of an instance that no cache knows, its seconds, and those until the first layout."""
    times = []
    start = time.perf_counter()
    layout = binpack2d.pack(replace(instance), callback=lambda _: times.append(time.perf_counter()), **options)
    elapsed = time.perf_counter() - start
    binpack2d.verify_layout(layout)
    return layout, elapsed, times[0] - start


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def is_held_out(instance: Instance) -> bool:
    return instance.name.endswith(HELD_OUT)


def rolls(jobs: list[Instance], limits: list[int]) -> Curves:
    curves: Curves = {"binpack2d": {}, "sparrow": {}}
    for limit in limits:
        row(f"Density at {limit} s", "binpack2d", "sparrow", "seconds", "sparrow's")
        results = []
        for job in jobs:
            layout, seconds, _ = ours(job, time_limit=limit)
            theirs, their_seconds = sparrow(job, limit, worker_count(None))
            results.append((layout.density, theirs.density, seconds))
            row(job.name, *results[-1], their_seconds)
        density, peer, seconds = np.array(results).T
        curves["binpack2d"][limit] = density.mean()
        curves["sparrow"][limit] = peer.mean()
        row("Mean", density.mean(), peer.mean())
        report(f"density above sparrow's at {limit} s", (density - peer).mean(), at_least=0.01 if limit <= LIMIT else 0)
        if any(held := [is_held_out(job) for job in jobs]):
            report("  on the jobs held out", (density - peer)[held].mean())
        report("  longest time over the limit", seconds.max() / limit, at_most=1.1)
    return curves


def sheets(jobs: list[Instance], limits: list[int], python: str) -> Curves:
    """The means are over the jobs for which PackingSolver has a layout at every limit."""
    densities: dict[int, list[tuple[float, float]]] = {}
    for limit in limits:
        row(f"Sheets used at {limit} s", "binpack2d", "PackingSolver", "seconds", "PackingSolver's")
        ratios = {}
        for job in jobs:
            layout, seconds, _ = ours(job, time_limit=limit)
            runs = [packingsolver(job, python, limit, "BinPackingWithLeftovers", mode) for mode in ("Left", "Bottom")]
            theirs = min((each for each, _ in runs if each), key=lambda each: each.sheets_used, default=None)
            row(
                job.name,
                layout.sheets_used,
                theirs.sheets_used if theirs else "no layout",
                seconds,
                max(run[1] for run in runs) + 0.0,
            )
            densities.setdefault(limit, []).append((layout.density, theirs.density if theirs else math.nan))
            ratios |= {job: layout.sheets_used / theirs.sheets_used} if theirs else {}
        report(f"sheets used over PackingSolver's at {limit} s, mean", np.mean(list(ratios.values())), at_most=0.97)
        report("  worst", max(ratios.values()), at_most=1.01)
        if held := [ratio for job, ratio in ratios.items() if is_held_out(job)]:
            report("  mean of the jobs held out", np.mean(held))
    table = np.array(list(densities.values()))
    means = table[:, np.isfinite(table).all(axis=(0, 2))].mean(axis=1)
    return {
        name: dict(zip(limits, means[:, column], strict=True))
        for column, name in enumerate(("binpack2d", "PackingSolver"))
    }


def stock(jobs: list[Instance], python: str) -> None:
    """A single size is tried only if the area leaves it a chance of being cheaper."""
    row(f"Cost at {LIMIT} s", "three sizes", "best single size", "PackingSolver")
    singles = []
    ratios = []
    for job in jobs:
        kinds = [
            Sheet((job.sheet[0] * along, job.sheet[1] * across), price=price) for along, across, price in OTHER_SIZES
        ]
        mixed = replace(job, sheet=None, stock=kinds)
        area = sum(piece.polygon.area for piece in job.pieces)
        cost = ours(mixed, time_limit=LIMIT)[0].cost
        single = math.inf
        for kind in (kind for kind in kinds if math.ceil(area / kind.area) * kind.price < cost - 1e-9):
            layout = ours(replace(job, sheet=None, stock=[kind]), time_limit=LIMIT, partial=True)[0]
            single = min(single, math.inf if layout.partial else layout.cost)
        theirs = packingsolver(mixed, python, LIMIT, "VariableSizedBinPacking")[0]
        row(job.name, cost, single if single < math.inf else "cannot be less", theirs.cost if theirs else "no layout")
        singles.append(cost / min(cost, single))
        ratios += [cost / theirs.cost] if theirs else []
    report("cost over that of the best single size, worst", max(singles), at_most=1 + 1e-9)
    report("cost over PackingSolver's, mean", np.mean(ratios), at_most=1)


def quick(jobs: list[Instance], files: list[Path]) -> None:
    """Times are in libnest2d's mean time for a generated jigsaw."""
    unit = np.mean([libnest2d(binpack2d.generate_instance(kind, 0)).seconds for kind in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"])
    row(f"Default, in {unit:.3f} s", "parts", "sheets used or density", "first layout", "end")
    ends = []
    for job, path in zip(jobs, files, strict=True):
        layout, seconds, first = ours(job)
        row(
            job.name,
            len(job),
            layout.density if job.sheets[0].is_roll else layout.sheets_used,
            first / unit,
            seconds / unit,
        )
        ends += [seconds / unit] if len(job) <= 200 else []
        if len(job) > 2000:
            report("  its first layout", first / unit, at_most=40)
            report("  its megabytes", run_alone("-m", "binpack2d", "pack", path)[1], at_most=2000)
    report("slowest default of up to 200 parts", max(ends), at_most=8)
    for job in jobs[:: max(1, len(jobs) // 6)]:
        finer = {
            id(piece): Piece(_with_more_vertices(piece.polygon), piece.name, piece.rotations)
            for piece in job.distinct_pieces
        }
        larger = {"parts": job.pieces * 10, "vertices": [finer[id(piece)] for piece in job.pieces]}
        for label, pieces in larger.items():
            times = [min(_first_layout(each) for _ in range(3)) for each in (job, replace(job, pieces=pieces))]
            report(f"{job.name}: first layout of ten times the {label}", times[1] / times[0], at_most=15)


def _first_layout(instance: Instance) -> float:
    start = time.perf_counter()
    times: list[float] = []
    binpack2d.pack(replace(instance), "STOP", callback=lambda _: times.append(time.perf_counter()))
    return times[0] - start


def _with_more_vertices(polygon: shapely.Polygon) -> shapely.Polygon:
    """Each edge becomes a shallow arc of ten."""
    rings = []
    along = np.arange(10)[:, None] / 10
    for ring in shapely.get_rings(shapely.orient_polygons(polygon)):
        points = shapely.get_coordinates(ring)
        edges = np.diff(points, axis=0)[:, None]
        rings.append(
            (points[:-1, None] + along * edges + 1e-3 * along * (1 - along) * edges[..., ::-1] * (-1, 1)).reshape(-1, 2)
        )
    finer = shapely.Polygon(rings[0], rings[1:])
    return (
        finer
        if finer.is_valid
        else shapely.segmentize(polygon, polygon.length / shapely.get_num_coordinates(polygon) / 9)
    )


def plot(path: Path, panels: dict[str, Curves]) -> None:
    figure = Figure(figsize=(4.6 * len(panels), 3.8), layout="constrained")
    for axes, (title, curves) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
        for (name, points), style in zip(
            curves.items(), ({"color": "#0b6fb8", "marker": "o"}, {"color": "#d1600a", "marker": "s"}), strict=True
        ):
            axes.plot(list(points), [1 / density for density in points.values()], label=name, **style)
        axes.set(xscale="log", title=title, xlabel="Time limit in seconds", ylabel="Material over the parts' area")
        axes.set_xticks(list(points), list(map(str, points)))
        axes.minorticks_off()
        axes.grid(alpha=0.25)
        axes.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("words", nargs="+", metavar="JOBS|rolls|sheets|stock|quick")
    parser.add_argument("--packingsolver", metavar="PYTHON")
    parser.add_argument("--limits", type=int, nargs="+", default=[1, LIMIT, 60], metavar="SECONDS")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    known = ["rolls", "sheets", "stock", "quick"]
    sections = [word for word in options.words if word in known] or known
    paths = [Path(word) for word in options.words if word not in known]
    files = [file for path in paths for file in (sorted(path.glob("*.json")) if path.is_dir() else [path])]
    if not options.packingsolver and {"sheets", "stock"} & set(sections):
        parser.error("sheets and stock need --packingsolver")
    jobs = [binpack2d.read_instance(file) for file in files]
    on_rolls, on_sheets = ([job for job in jobs if job.sheets[0].is_roll == kind] for kind in (True, False))
    binpack2d.pack(binpack2d.generate_job(0), "fast")  # loads the compiled code
    panels = {}
    if "quick" in sections:
        quick(jobs, files)
    if "rolls" in sections:
        panels["Rolls"] = rolls(on_rolls, options.limits)
    if "sheets" in sections:
        panels["Sheets"] = sheets(
            on_sheets, [limit for limit in options.limits if limit <= LIMIT], options.packingsolver
        )
    if "stock" in sections:
        stock(on_sheets, options.packingsolver)
    if options.plot:
        plot(options.plot, panels)
    sys.exit(bool(missed))
