"""Statistics of real jobs and drawings beside those of `generate_job`, as the tables of docs/jobs.md.

    python benchmarks/job_statistics.py [real-jobs] [FOLDER...] [--count 1000] [--picture docs/jobs.png]

`real-jobs` is the fetched set, and the default. In a folder, a job is a JSON file that states its sheet. A DXF or SVG
drawing states none, so it counts for the statistics of shapes alone. Nothing is packed.
"""

import argparse
import math
import time
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as PlotPath
from PIL import Image

from binpack2d import InputError, Instance, load_instances, read_instance
from binpack2d.packing.datasets.jobs.generator import JOB_KINDS, GeneratedJobs, generate_job
from binpack2d.packing.formats.base.parts import InputWarning

FETCHED = Path("real-jobs")
ANY_SHEET = (1e5, 1e5)  # holds any drawing
USUAL_DISTANCE = 95  # the percentile of distances among generated jobs beyond which a real job is unlike them
PICTURE_SEEDS = (0, 1, 2)
PICTURE_COLOURS = 16  # enough for one fill and its edges, in a small file
PANEL_ASPECT = 1.3  # of each job in the picture

Statistics = dict[str, float]


class CountedShapes(NamedTuple):
    name: str
    shapes: Sequence[shapely.Polygon]
    copies: Sequence[int]
    sheet: tuple[float, float]
    spacing: float

    @classmethod
    def of(cls, instance: Instance) -> "CountedShapes":
        copies = Counter(map(id, instance.pieces))
        shapes = [piece.polygon for piece in instance.distinct_pieces]
        return cls(instance.name, shapes, list(copies.values()), instance.sheet, instance.spacing)


def shape_statistics(shape: shapely.Polygon) -> Statistics:
    """Rectangularity and aspect are by the least rectangle at any angle."""
    filled = shapely.Polygon(shape.exterior)
    box = shapely.oriented_envelope(shape)
    sides = np.hypot(*np.diff(shapely.get_coordinates(box)[:3], axis=0).T)
    return {
        "Vertices": shapely.get_num_coordinates(shape) - 1 - len(shape.interiors),
        "Holes": len(shape.interiors),
        "Area in holes, %": 100 * max(0, 1 - shape.area / filled.area),
        "Convexity": filled.area / shape.convex_hull.area,
        "Rectangularity": filled.area / box.area,
        "Aspect": sides.max() / sides.min(),
    }


def job_statistics(job: CountedShapes, shapes: list[Statistics]) -> Statistics:
    """A sheet of a roll is a length of its width. Means count every copy."""
    length, width = job.sheet
    areas = shapely.area(job.shapes)
    parts = sum(job.copies)
    sheets = areas @ job.copies / (width * (width if length == math.inf else length))
    means = {
        f"Mean {name.lower()}": np.average([shape[name] for shape in shapes], weights=job.copies)
        for name in ("Vertices", "Holes", "Convexity", "Rectangularity", "Aspect")
    }
    return {
        "Parts": parts,
        "Distinct shapes": len(job.shapes),
        "Copies per shape": parts / len(job.shapes),
        "Parts per sheet": parts / sheets,
        "Sheets by area": sheets,
        "Largest area / smallest": areas.max() / areas.min(),
        "Spacing, % of width": 100 * job.spacing / width,
        **means,
    }


def measure(jobs: Sequence[CountedShapes]) -> tuple[list[Statistics], list[Statistics]]:
    """The statistics of each job, and of each of their shapes."""
    shapes = [[shape_statistics(shape) for shape in job.shapes] for job in jobs]
    return list(map(job_statistics, jobs, shapes)), [shape for group in shapes for shape in group]


def print_table(title: str, real: list[Statistics], generated: list[Statistics]) -> None:
    print(f"\n| {title} | {len(real):,} real | {len(generated):,} generated | Real in range |\n|---|---|---|---|")
    for name in real[0]:
        theirs, ours = (np.round([row[name] for row in rows], 6) for rows in (real, generated))
        inside = ((ours.min() <= theirs) & (theirs <= ours.max())).sum()
        print(f"| {name} | {_five_numbers(theirs)} | {_five_numbers(ours)} | {inside} |")


def print_unlike(names: list[str], real: list[Statistics], generated: list[Statistics]) -> None:
    """Ranges can overlap where no job is alike, so seek each real job's nearest in all statistics at once."""
    theirs, ours = (np.round([list(row.values()) for row in rows], 6) for rows in (real, generated))
    their_ranks = _ranks(theirs, ours)
    our_ranks = _ranks(ours, ours)
    among_ours = np.sort(np.linalg.norm(our_ranks[:, None] - our_ranks, axis=2), axis=1)[:, 1]
    distances = np.linalg.norm(their_ranks[:, None] - our_ranks, axis=2)
    nearest = distances.min(axis=1)
    usual = np.percentile(among_ours, USUAL_DISTANCE)
    print(f"\nDistance to the nearest generated job, in ranks: median {np.median(nearest):.2f} from a real job and")
    print(f"{np.median(among_ours):.2f} from a generated one, of which {USUAL_DISTANCE}% are within {usual:.2f}.")
    print(f"So are {(nearest <= usual).sum()} of {len(names)} real jobs. The others, and what differs most:")
    for index in np.flatnonzero(nearest > usual):
        neighbour = distances[index].argmin()
        column = abs(their_ranks[index] - our_ranks[neighbour]).argmax()
        difference = f"{list(real[0])[column]} {theirs[index, column]:.3g} against {ours[neighbour, column]:.3g}"
        print(f"  {names[index]}: {nearest[index]:.2f}, {difference}")


def draw_samples(path: Path) -> None:
    """One of each shape of the first jobs of every kind, in rows."""
    figure = Figure(figsize=(2 * len(JOB_KINDS), 1.75 * len(PICTURE_SEEDS)), layout="constrained")
    panels = figure.subplots(len(PICTURE_SEEDS), len(JOB_KINDS)).flat
    jobs = [CountedShapes.of(generate_job(seed, kind)) for seed in PICTURE_SEEDS for kind in JOB_KINDS]
    for panel, job in zip(panels, jobs, strict=True):
        sizes = shapely.bounds(job.shapes)[:, 2:]
        gap = sizes.max() / 30
        row_length = max(sizes[:, 0].max(), 1.15 * math.sqrt(PANEL_ASPECT * (sizes + gap).prod(axis=1).sum()))
        x = top = bottom = 0.0
        for index in np.argsort(-sizes[:, 1], kind="stable"):
            if x + sizes[index, 0] > row_length:
                x, top = 0.0, bottom - gap
            shape = shapely.geometry.polygon.orient(job.shapes[index])
            corner = (x, top - sizes[index, 1])
            rings = [PlotPath(shapely.get_coordinates(ring) + corner) for ring in shapely.get_rings(shape)]
            panel.add_patch(PathPatch(PlotPath.make_compound_path(*rings), facecolor="#a9cce3", linewidth=0.4))
            x = x + sizes[index, 0] + gap
            bottom = min(bottom, corner[1])
        reach = max(row_length, -bottom * PANEL_ASPECT)
        panel.set(xlim=(-gap, reach + gap), ylim=(-reach / PANEL_ASPECT - gap, gap), aspect="equal")
        panel.set_title(f"{job.name}: {sum(job.copies):,} parts", fontsize=8, loc="left")
        panel.set_axis_off()
    figure.savefig(path, dpi=110)
    Image.open(path).convert("RGB").quantize(PICTURE_COLOURS).save(path)


def read_real(folders: list[Path]) -> tuple[list[CountedShapes], list[CountedShapes]]:
    """The jobs and the drawings. A file that cannot be read is named and left out."""
    jobs = []
    drawings = []
    for path in sorted(path for folder in folders for path in folder.iterdir()):
        try:
            if path.suffix.lower() == ".json":
                jobs.append(CountedShapes.of(read_instance(path)))
            elif path.suffix.lower() in (".dxf", ".svg"):
                drawings.append(CountedShapes.of(read_instance(path, sheet=ANY_SHEET)))
        except InputError as error:
            print(f"Left out: {error}")
    return jobs, drawings


def _ranks(rows: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Per statistic, the share of `among` that lies below each row. Ties count half."""
    return ((rows[:, None] > among).mean(axis=1) + (rows[:, None] >= among).mean(axis=1)) / 2


def _five_numbers(values: np.ndarray) -> str:
    least, low, median, high, most = (
        f"{value:,.0f}" if value >= 10 else f"{round(value, 2):.2g}"
        for value in np.percentile(values, range(0, 101, 25))
    )
    return f"{least} · {low} · **{median}** · {high} · {most}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, default=[FETCHED], help="of job files and drawings")
    parser.add_argument("--count", type=int, default=1000, help="of generated jobs (default: %(default)s)")
    parser.add_argument("--picture", type=Path, help="also draw sample jobs into this PNG file")
    options = parser.parse_args()
    folders = [folder for folder in options.folders if folder != FETCHED]
    missing = [str(folder) for folder in folders if not folder.is_dir()]
    if missing:
        parser.error(f"no such folder: {', '.join(missing)}")
    if options.count < 2:
        parser.error("--count must be at least 2")
    warnings.simplefilter("ignore", InputWarning)
    jobs, drawings = read_real(folders)
    if FETCHED in options.folders:
        try:
            jobs += map(CountedShapes.of, load_instances(str(FETCHED)))
        except InputError as error:
            parser.error(str(error))
    if not jobs and not drawings:
        parser.error("the folders hold no job file or drawing that can be read")

    start = time.process_time()
    generated = list(GeneratedJobs(options.count))
    print(f"A job takes {1000 * (time.process_time() - start) / options.count:.1f} ms of CPU time to make, on average.")
    print(f"{np.mean([len(job) < 200 for job in generated]):.0%} have under 200 parts.")
    print(f"Read {len(jobs)} jobs and {len(drawings)} drawings. Cells: least · quartile · median · quartile · most.")
    our_jobs, our_shapes = measure([CountedShapes.of(instance) for instance in generated])
    real_jobs, real_shapes = measure(jobs)
    if jobs:
        print_table("Per job", real_jobs, our_jobs)
    print_table("Per shape", real_shapes + measure(drawings)[1], our_shapes)
    if jobs:
        print_unlike([job.name for job in jobs], real_jobs, our_jobs)
    if options.picture:
        draw_samples(options.picture)


if __name__ == "__main__":
    main()
