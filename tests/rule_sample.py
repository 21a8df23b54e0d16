"""A tiny evolution of placement rules. Run as a program, it writes the sample of that output folder:

python tests/rule_sample.py tests/stored/rule-evolution-1
"""

import sys
from pathlib import Path

import binpack2d

SETTINGS = {"env_id": "BinPacking2DPlacement-v0", "candidates": 8, "population": 6, "sample": 2, "block_count": 2}
GENERATIONS = 2


def jigsaws():
    """The keywords `train` and `test` of `evolve`."""
    return {
        "train": [binpack2d.generate_instance(kind, seed) for kind in "BHO" for seed in range(2)],
        "test": [binpack2d.generate_instance(kind, 2) for kind in "BHO"],
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    binpack2d.evolve(**jigsaws(), **SETTINGS, generations=GENERATIONS, out=folder, overwrite=True)
    (folder / "front.png").unlink()
