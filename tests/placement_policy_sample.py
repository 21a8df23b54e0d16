"""Writes the stored sample of a placement policy: python tests/placement_policy_sample.py"""

import math
from pathlib import Path

import numpy as np
import shapely

import binpack2d

SAMPLE = Path(__file__).parent / "stored" / "placement-policy-1.json"
TINY = {
    "env_id": "BinPacking2DPlacement-v0",
    "timesteps": 256,
    "candidates": 12,
    "hyperparameters": {"groups": 2, "rollouts": 4, "n_steps": 8, "batch_size": 32, "net_arch": [4, 3]},
}


def small_rolls(seeds):
    """Rolls of nine rectangles."""
    rolls = []
    for seed in seeds:
        sides = np.random.default_rng(seed).uniform((1, 3), (3, 8), (9, 2))
        pieces = [binpack2d.Piece(shapely.box(0, 0, width, height)) for width, height in sides]
        rolls.append(binpack2d.Instance(pieces, (math.inf, 10), name=f"roll-{seed}"))
    return rolls


if __name__ == "__main__":
    binpack2d.train(small_rolls(range(8)), **TINY, preview=3).policies[0].save(SAMPLE)
