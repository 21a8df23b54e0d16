"""The saw's search beside PackingSolver's guillotine solver, on generated cut lists of cabinets.

    python benchmarks/saw.py [--packingsolver PYTHON] [--jobs 12] [--time-limit 5] [--stages 3] [--first-seed 1000]

PYTHON is an interpreter (3.12 or later) that has packingsolver installed. It gets the same stages, kerf and trim, in
tenths of a millimetre, and three runs of the whole time limit for each job: its own choice of methods with the first
cuts in either direction and then only along the sheet, and its sequential value correction. The best of them counts.
Both solvers use all cores, so keep the machine quiet. The search was tuned on seeds below 100.
The exit status is 1 if a target is missed.
"""

import argparse
import json
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import missed, report, seconds

import binpack2d
from binpack2d import Instance
from binpack2d.packing.datasets.cabinets import cabinet_job
from binpack2d.packing.model.bounds import least_sheets

PEER_MODES = {  # the direction of the first cuts, and whether it is sequential
    "any": ("Any", False),
    "along": ("Horizontal", False),
    "sequential": ("Any", True),
}
STEPS_PER_MM = 10
OVERRUN = 3
"""PackingSolver is given up after so many times its limit."""


def peer_sheets(job: Instance, python: str, limit: float, first_cut: str, sequential: bool) -> int | None:
    """None if it has no whole layout."""

    def whole(*lengths: float) -> list[int]:
        return [round(length * STEPS_PER_MM) for length in lengths]

    copies = Counter((piece.polygon.bounds[2:], piece.grain is not None) for piece in job.pieces)
    request = {
        "parts": [{"size": whole(*size), "oriented": grain, "copies": n} for (size, grain), n in copies.items()],
        "room": whole(*job.usable_sheet),
        "kerf": whole(job.spacing)[0],
        "stages": job.stages,
        "first_cut": first_cut,
        "sequential": sequential,
        "limit": limit,
    }
    command = [python, str(Path(__file__).with_name("run_packingsolver_saw.py"))]
    try:
        done = subprocess.run(
            command, input=json.dumps(request), capture_output=True, text=True, timeout=OVERRUN * limit
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode:
        sys.exit(f"PackingSolver failed on {job.name}:\n{done.stderr}")
    return json.loads(done.stdout)


def own_sheets(job: Instance, limit: float | None) -> int:
    layout = binpack2d.pack(job, time_limit=limit)
    binpack2d.verify_layout(layout)
    return len(layout.bins)


def measure(job: Instance, options: argparse.Namespace) -> dict[str, int | None]:
    row: dict[str, int | None] = {
        "bound": least_sheets(job),
        "default": own_sheets(job, None),
        "saw": own_sheets(job, options.time_limit),
        "no saw": own_sheets(replace(job, saw=False), options.time_limit),
    }
    if options.packingsolver:
        for name, mode in PEER_MODES.items():
            row[name] = peer_sheets(job, options.packingsolver, options.time_limit, *mode)
        row["their best"] = min(filter(None, (row[name] for name in PEER_MODES)), default=None)
    return row


def print_row(name: str, cells: list[object]) -> None:
    print(f"  {name:<20}" + "".join(f"{'none' if cell is None else cell:>12}" for cell in cells), flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--packingsolver", metavar="PYTHON")
    parser.add_argument("--jobs", type=int, default=12)
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--stages", type=int, default=3, choices=(2, 3))
    parser.add_argument("--first-seed", type=int, default=1000)
    options = parser.parse_args()

    binpack2d.pack(cabinet_job(10, saw=False), "fast")  # loads the compiled code
    rows = []
    for seed, panels in enumerate(np.linspace(60, 250, options.jobs).round().tolist(), options.first_seed):
        job = cabinet_job(int(panels), seed, saw=options.stages)
        rows.append(measure(job, options))
        if len(rows) == 1:
            print_row("Sheets", list(rows[0]))
        print_row(job.name, list(rows[-1].values()))
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    totals = {name: None if None in column else sum(column) for name, column in columns.items()}
    print_row("In all", list(totals.values()))

    report("Sheets with the saw", totals["saw"], at_most=totals.get("their best"))
    report("Sheets without it", totals["no saw"], at_most=totals.get("their best"))
    large = cabinet_job(2000, options.first_seed, saw=options.stages)
    report("Seconds to pack and verify 2,000 panels, with no time limit", seconds(own_sheets, large, None), at_most=10)
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
