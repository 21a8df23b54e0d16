"""The solver on real jobs, beside sparrow and PackingSolver: the figures and the plot of docs/solver.md.

    pip install spyrrow python-libnest2d
    binpack2d data fetch real-jobs
    python benchmarks/real_jobs.py [rolls] [sheets] [stock] [quick] [--jobs NAME...] [--packingsolver PYTHON]

The jobs are the 22 real ones, unless --jobs names some of them, or files or folders. PYTHON is an interpreter of 3.12
or later that has `packingsolver`. Run it on a quiet machine. The exit status is 1 if a target is missed.
"""

import argparse
import math
import pickle
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from common import KINDS, LARGE_JOBS, large_job, missed, report, run_alone
from matplotlib.figure import Figure
from peers import libnest2d, packingsolver, sparrow

import binpack2d
from binpack2d import Instance, Layout, Piece, Sheet
from binpack2d.packing.model.cores import worker_count
from binpack2d.packing.model.errors import StockError

SECTIONS = ("rolls", "sheets", "stock", "quick")
USUAL_LIMIT = 10
HELD_OUT = ("roll_trousers", "roll_gardeyn8", "sheet_sofa", "sheet_table")
"""No constant of the solver was chosen on these jobs."""
STOCK_SIZES = ((1.0, 1.0), (0.6, 1.0), (0.5, 0.6))
"""Stock for a job: each sheet's length and width as shares of the job's own."""
STOCK_PRICES = (1.0, 0.65, 0.35)
LINE_STYLES = ({"color": "#0b6fb8", "marker": "o"}, {"color": "#d1600a", "marker": "s"})

DensityCurves = dict[str, dict[int, float]]
"""Per solver and time limit, the mean density."""


class TimedLayout(NamedTuple):
    layout: Layout
    seconds: float
    seconds_to_first: float


def ours(instance: Instance, **options: object) -> TimedLayout:
    """A verified layout of an instance that no cache knows."""
    times = []
    start = time.perf_counter()
    layout = binpack2d.pack(replace(instance), callback=lambda _: times.append(time.perf_counter()), **options)
    elapsed = time.perf_counter() - start
    binpack2d.verify_layout(layout)
    return TimedLayout(layout, elapsed, times[0] - start)


def print_row(*cells: object) -> None:
    texts = [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells]
    print(f"| {' | '.join(texts)} |", flush=True)


def rolls(jobs: list[Instance], limits: list[int]) -> DensityCurves:
    curves: DensityCurves = {"binpack2d": {}, "sparrow": {}}
    for limit in limits:
        print_row(f"Density at {limit} s", "binpack2d", "sparrow", "seconds", "sparrow's")
        results = []
        for job in jobs:
            run = ours(job, time_limit=limit)
            theirs, their_seconds = sparrow(job, limit, worker_count(None))
            results.append((run.layout.density, theirs.density, run.seconds))
            print_row(job.name, *results[-1], their_seconds)
        densities, their_densities, seconds = np.array(results).T
        curves["binpack2d"][limit] = densities.mean()
        curves["sparrow"][limit] = their_densities.mean()
        print_row("Mean", densities.mean(), their_densities.mean())

        leads = densities - their_densities
        report(f"density above sparrow's at {limit} s", leads.mean(), at_least=0.01 if limit <= USUAL_LIMIT else 0)
        is_held_out = [job.name in HELD_OUT for job in jobs]
        if any(is_held_out):
            report("  on the jobs held out", leads[is_held_out].mean())
        report("  longest time over the limit", seconds.max() / limit, at_most=1.1)
    return curves


def sheets(jobs: list[Instance], limits: list[int], python: str) -> DensityCurves:
    """The means are over the jobs for which PackingSolver has a layout at every limit."""
    densities = np.full((len(limits), len(jobs), 2), math.nan)
    for row, limit in enumerate(limits):
        print_row(f"Sheets used at {limit} s", "binpack2d", "PackingSolver", "seconds", "PackingSolver's")
        ratios = {}
        for column, job in enumerate(jobs):
            run = ours(job, time_limit=limit)
            theirs, their_seconds = _better_of_packingsolver(job, python, limit)
            their_sheets = theirs.sheets_used if theirs else "no layout"
            print_row(job.name, run.layout.sheets_used, their_sheets, run.seconds, their_seconds)
            if theirs:
                densities[row, column] = run.layout.density, theirs.density
                ratios[job.name] = run.layout.sheets_used / theirs.sheets_used
        if ratios:
            report(f"sheets used over PackingSolver's at {limit} s, mean", np.mean([*ratios.values()]), at_most=0.97)
            report("  worst", max(ratios.values()), at_most=1.01)
        held_out = [ratio for name, ratio in ratios.items() if name in HELD_OUT]
        if held_out:
            report("  mean of the jobs held out", np.mean(held_out))
    always_solved = np.isfinite(densities).all(axis=(0, 2))
    if not always_solved.any():
        return {}
    our_means, their_means = densities[:, always_solved].mean(axis=1).T
    return {
        "binpack2d": dict(zip(limits, our_means, strict=True)),
        "PackingSolver": dict(zip(limits, their_means, strict=True)),
    }


def _better_of_packingsolver(job: Instance, python: str, limit: int) -> tuple[Layout | None, float]:
    """Of one run for each direction of the last cut: the better layout, and the longer time."""
    runs = [packingsolver(job, python, limit, "BinPackingWithLeftovers", mode) for mode in ("Left", "Bottom")]
    layouts = [layout for layout, _ in runs if layout]
    better = min(layouts, key=lambda layout: layout.sheets_used, default=None)
    return better, float(max(seconds for _, seconds in runs))


def stock(jobs: list[Instance], limit: int | None, prices: list[float], python: str | None) -> None:
    """Without a limit, the default preset runs, and the peer does not."""
    title = f"Cost at {limit} s" if limit else "Cost by default"
    print_row(title, "three sizes", "best single size", "PackingSolver")
    over_single = []
    over_peer = []
    for job in jobs:
        length, width = job.sheet
        sizes = [(length * along, width * across) for along, across in STOCK_SIZES]
        kinds = [Sheet(size, price=price) for size, price in zip(sizes, prices, strict=True)]
        mixed = replace(job, sheet=None, stock=kinds)
        cost = ours(mixed, time_limit=limit).layout.cost
        single = _cost_on_one_size(job, kinds, limit)
        over_single.append(cost / single)
        their_cost: float | str = "not run"
        if python and limit:
            theirs, _ = packingsolver(mixed, python, limit, "VariableSizedBinPacking")
            their_cost = theirs.cost if theirs else "no layout"
            if theirs:
                over_peer.append(cost / theirs.cost)
        print_row(job.name, cost, single, their_cost)
    report("cost over that of the best single size, worst", max(over_single), at_most=1 + 1e-9)
    if over_peer:
        report("cost over PackingSolver's, mean", np.mean(over_peer), at_most=1)


def _cost_on_one_size(job: Instance, kinds: list[Sheet], limit: int | None) -> float:
    """The least. A size is tried only if the parts' area leaves it a chance against those before it."""
    area = sum(piece.polygon.area for piece in job.pieces)

    def cost_by_area(kind: Sheet) -> float:
        return math.ceil(area / kind.area) * kind.cost

    least = math.inf
    for kind in sorted(kinds, key=cost_by_area):
        if cost_by_area(kind) < least - 1e-9:
            with suppress(StockError):  # a part is too large for it
                least = min(least, ours(replace(job, sheet=None, stock=[kind]), time_limit=limit).layout.cost)
    return least


def quick(jobs: list[Instance]) -> None:
    """Times are in libnest2d's mean time for a generated jigsaw."""
    unit = np.mean([libnest2d(binpack2d.generate_instance(kind, 0)).seconds for kind in KINDS])
    print_row(f"Default, in {unit:.3f} s", "parts", "sheets used or density", "first layout", "end")
    ends_of_small_jobs = []
    for job in jobs:
        run = ours(job)
        quality = run.layout.density if job.sheets[0].is_roll else run.layout.sheets_used
        print_row(job.name, len(job), quality, run.seconds_to_first / unit, run.seconds / unit)
        if len(job) <= 200:
            ends_of_small_jobs.append(run.seconds / unit)
        if len(job) > 2000:
            report("  its first layout", run.seconds_to_first / unit, at_most=40)
            report("  its megabytes", _peak_megabytes(job), at_most=2000)
    if ends_of_small_jobs:
        report("slowest default of up to 200 parts", max(ends_of_small_jobs), at_most=8)
    for job in jobs[:: max(1, len(jobs) // 6)]:
        _report_growth(job)


def _peak_megabytes(job: Instance) -> float:
    """Of a new process that packs it."""
    program = "import binpack2d, pickle, sys; binpack2d.pack(pickle.load(open(sys.argv[1], 'rb')))"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "job.pickle")
        path.write_bytes(pickle.dumps(job))
        return run_alone("-c", program, path).megabytes


def _report_growth(job: Instance) -> None:
    finer = {}
    for piece in job.distinct_pieces:
        finer[id(piece)] = Piece(_with_more_vertices(piece.polygon), piece.name, piece.rotations)
    larger = {"parts": job.pieces * 10, "vertices": [finer[id(piece)] for piece in job.pieces]}
    for label, pieces in larger.items():
        growth = _seconds_to_first_layout(replace(job, pieces=pieces)) / _seconds_to_first_layout(job)
        report(f"{job.name}: first layout of ten times the {label}", growth, at_most=15)


def _seconds_to_first_layout(instance: Instance) -> float:
    """The least of three tries."""
    tries = []
    for _ in range(3):
        times: list[float] = []
        start = time.perf_counter()
        binpack2d.pack(replace(instance), "STOP", callback=lambda _, times=times: times.append(time.perf_counter()))
        tries.append(times[0] - start)
    return min(tries)


def _with_more_vertices(polygon: shapely.Polygon) -> shapely.Polygon:
    """Each edge becomes a shallow arc of ten."""
    rings = []
    along = np.arange(10)[:, None] / 10
    for ring in shapely.get_rings(shapely.orient_polygons(polygon)):
        points = shapely.get_coordinates(ring)
        edges = np.diff(points, axis=0)[:, None]
        normals = edges[..., ::-1] * (-1, 1)
        on_arcs = points[:-1, None] + along * edges + 1e-3 * along * (1 - along) * normals
        rings.append(on_arcs.reshape(-1, 2))
    finer = shapely.Polygon(rings[0], rings[1:])
    if finer.is_valid:
        return finer
    return shapely.segmentize(polygon, polygon.length / shapely.get_num_coordinates(polygon) / 9)


def plot(path: Path, panels: dict[str, DensityCurves]) -> None:
    figure = Figure(figsize=(4.6 * len(panels), 3.8), layout="constrained")
    for number, (title, curves) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), number)
        for (name, densities), style in zip(curves.items(), LINE_STYLES, strict=True):
            axes.plot(list(densities), [1 / density for density in densities.values()], label=name, **style)
        axes.set(xscale="log", title=title, xlabel="Time limit in seconds", ylabel="Material over the parts' area")
        limits = list(curves["binpack2d"])
        axes.set_xticks(limits, [str(limit) for limit in limits])
        axes.minorticks_off()
        axes.grid(alpha=0.25)
        axes.legend()
    figure.savefig(path, dpi=110)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--jobs", nargs="+", default=["real-jobs"], metavar="NAME")
    parser.add_argument("--large", action="store_true", help="take the large jobs that are made of the real rolls")
    parser.add_argument("--packingsolver", metavar="PYTHON")
    parser.add_argument("--limits", type=int, nargs="+", default=[1, USUAL_LIMIT], metavar="SECONDS")
    parser.add_argument("--prices", type=float, nargs=3, default=STOCK_PRICES, help="of the three sizes of stock")
    parser.add_argument("--stock-limit", type=int, default=USUAL_LIMIT, metavar="SECONDS", help="0 for the default")
    parser.add_argument("--plot", type=Path, metavar="FILE")
    options = parser.parse_args()
    sections = set(options.sections or SECTIONS)
    if not sections.issubset(SECTIONS):
        parser.error(f"the sections are {', '.join(SECTIONS)}; name jobs after --jobs")
    if not options.packingsolver and "sheets" in sections:
        parser.error("sheets needs --packingsolver")

    jobs = list(map(large_job, LARGE_JOBS) if options.large else binpack2d.load_instances(options.jobs))
    on_rolls = [job for job in jobs if job.sheets[0].is_roll]
    on_sheets = [job for job in jobs if not job.sheets[0].is_roll]
    binpack2d.pack(binpack2d.generate_job(0), "fast")  # loads the compiled code
    panels = {}
    if "quick" in sections:
        quick(jobs)
    if "rolls" in sections and on_rolls:
        panels["Rolls"] = rolls(on_rolls, options.limits)
    if "sheets" in sections and on_sheets:
        panels["Sheets"] = sheets(on_sheets, options.limits, options.packingsolver)
    if "stock" in sections and on_sheets:
        stock(on_sheets, options.stock_limit or None, options.prices, options.packingsolver)
    panels = {title: curves for title, curves in panels.items() if curves}
    if options.plot and panels:
        plot(options.plot, panels)
    return int(bool(missed))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except binpack2d.BinPackError as error:
        sys.exit(f"error: {error}")
