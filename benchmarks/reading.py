"""How long drawings take to read: `python benchmarks/reading.py FOLDER` fails if one needs 5 s of CPU time."""

import sys
import time
from pathlib import Path

from binpack2d.packing.formats.inspection.facts import inspect_files
from binpack2d.packing.formats.opening import DRAWING_SUFFIXES

TARGET_SECONDS = 5


def main(folder: Path) -> int:
    """The first file of each format also pays for loading its reader."""
    slowest = 0.0
    for path in sorted(path for path in folder.iterdir() if path.suffix.lower() in DRAWING_SUFFIXES):
        start = time.process_time()
        (facts,) = inspect_files(path)
        seconds = time.process_time() - start
        slowest = max(slowest, seconds)
        print(f"{seconds:5.2f} s  {path.name}: {'refused' if facts['error'] else len(facts['parts'])}")
    print(f"Slowest: {slowest:.2f} s, which is {slowest / TARGET_SECONDS:.2f} of the target")
    return int(not 0 < slowest < TARGET_SECONDS)


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1])))
