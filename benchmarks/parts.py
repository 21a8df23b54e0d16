"""Seconds and peak memory of `binpack2d pack --agent BFD+CAD` on real nesting files and on 1,000 simple parts.

    python benchmarks/parts.py [FILE...] [--agent NAME]

Each run is a fresh process that reads, packs, verifies and writes JSON, so the time includes starting Python. A first,
untimed run fills the cache of compiled code. The sheet of a nesting file is a square of 1.5 times the longest side of
any piece's box, rounded up. The exit status is 1 if a run fails or needs 10 s or 1 GB. Runs on Linux and macOS.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import NESTING, run_alone, square_side

import binpack2d

MOST_SECONDS, MOST_MEGABYTES = 10, 1000


def simple_parts(path: Path, count: int) -> Path:
    """Rectangles, right triangles and L shapes in turn, each of its own size from 40 to 300."""
    rows = ["name,x,y"]
    for number, (w, h) in enumerate(np.random.default_rng(0).integers(40, 301, (count, 2)).tolist()):
        corner = [[(w, h)], [], [(w, h // 2), (w // 2, h // 2), (w // 2, h)]][number % 3]
        rows += [f"part {number},{x},{y}" for x, y in [(0, 0), (w, 0), *corner, (0, h)]]
    path.write_text("\n".join(rows))
    return path


def measure(path: Path, sheet: str, agent: str, out: Path) -> tuple[float, float]:
    """Wall seconds and peak resident megabytes of one command."""
    return run_alone("-m", "binpack2d", "pack", path, "--sheet", sheet, "--agent", agent, "--out", out)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, help=f"default: every file in {NESTING}")
    parser.add_argument("--parts", type=int, default=1000, help="how many simple parts (default: 1000)")
    parser.add_argument("--agent", default="BFD+CAD")
    arguments = parser.parse_args()
    files = arguments.files or sorted(NESTING.glob("*"))
    if not files:
        parser.error(f"there are no files in {NESTING}: name some, or set BINPACK2D_DATA to the folder that holds it")
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "layout.json")
        measure(simple_parts(Path(scratch, "warm.csv"), 6), "2440x1220", arguments.agent, out)
        cases = [(path, "{0}x{0}".format(square_side(path))) for path in files]
        cases.append((simple_parts(Path(scratch, "simple.csv"), arguments.parts), "2440x1220"))
        print("| File | Pieces | Sheet | Sheets | Utilisation | Seconds | MB |\n|---|---|---|---|---|---|---|")
        for path, sheet in cases:
            seconds, megabytes = measure(path, sheet, arguments.agent, out)
            layout = binpack2d.read_layout(out)
            binpack2d.verify_layout(layout)
            cells = [path.name, len(layout.instance), sheet, len(layout.bins), f"{np.mean(layout.utilisation):.1%}"]
            print("|", " | ".join(map(str, [*cells, f"{seconds:.1f}", f"{megabytes:.0f}"])), "|", flush=True)
            missed |= seconds >= MOST_SECONDS or megabytes >= MOST_MEGABYTES
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
