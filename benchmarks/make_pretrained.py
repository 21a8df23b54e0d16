"""Train the fronts of `binpack2d.pretrained` anew, into agents/fronts. It needs the rl extra.

    python benchmarks/make_pretrained.py [ehh] [ppo]

Both learn from the 780 generated instances alone and observe the paper's ten features, so that they act in
`gym.make("BinPacking2D-v0")` as it is. Their stored test scores are on 104 other generated instances.
"""

import sys
from pathlib import Path

import binpack2d
from binpack2d.agents.front import front_document, parse_front
from binpack2d.packing.datasets.generator import KINDS, POOL_SEEDS, GeneratedInstances
from binpack2d.packing.model.storage import write_json
from binpack2d.training.evolution.settings import POLICY_STEPS

FOLDER = Path(__file__).resolve().parents[1] / "agents" / "fronts"
SETS = {"train": "generated", "test": GeneratedInstances((k, POOL_SEEDS + n) for k in KINDS for n in range(4))}
LEARNERS = {
    "ehh": lambda: binpack2d.evolve(**SETS, recipe="thorough", features="paper", generations=10).front,
    "ppo": lambda: binpack2d.train(**SETS, front=True, timesteps=POLICY_STEPS, workers=None).front,
}
DIGITS = 5
"""Decimals of a block's features. Rounding halves the file, and may move a score in its last digits."""

if __name__ == "__main__":
    for name in sys.argv[1:] or LEARNERS:
        document = front_document(LEARNERS[name]())
        for member in document["members"]:
            for block in member.get("blocks", ()):
                block["features"] = [round(value, DIGITS) for value in block["features"]]
        write_json(FOLDER / f"{name}.json", document, indent=None)
        print(f"{name}: {len(document['members'])} agents, gain {parse_front(document).gain:+.4f}", flush=True)
