"""Evolve the presets of `pack` anew, into agents/presets. The same seed gives the same files.

    python benchmarks/make_presets.py

Each preset is eHH 0, the one of least training waste, of this run on the Terashima instances numbered 016 to 030:

    binpack2d evolve --env BinPacking2DExtended-v0 --heuristics ITS_ACTIONS --population 16 --generations 8 \\
        --instances FILE...

The three runs share their caches here, which changes no result.
"""

from dataclasses import replace
from pathlib import Path

from common import terashima_files

import binpack2d
from binpack2d.agents.front import write_front
from binpack2d.envs.datasets.sources import halve
from binpack2d.envs.heuristics import EXTENDED_ENV

# Each of these actions fills a whole bin, so any mix of them is sound, also on parts unlike the training instances.
ACTIONS = {"fast": "FILL1,FILL8", "balanced": "FILL8,FILL64", "best": "FILL64,FILL512"}
FOLDER = Path(__file__).resolve().parents[1] / "agents" / "presets"

if __name__ == "__main__":
    halves = halve(binpack2d.load_instances(terashima_files(range(16, 31))), seed=0)
    train, test = (binpack2d.Evaluator(half, env_id=EXTENDED_ENV) for half in halves)
    for name, actions in ACTIONS.items():
        settings = {"env_id": EXTENDED_ENV, "heuristics": actions, "population": 16, "generations": 8}
        front = binpack2d.evolve(train=train, test=test, **settings).front
        write_front(replace(front, members=front.members[:1]), FOLDER / f"{name}.json")
        scores = {name: front.members[0].test} | {s.name: s.test for s in front.singles if s.name in actions.split(",")}
        for label, score in scores.items():
            print(f"{label:<10} validation F {1 - score.waste:.3f}, time score {score.time_score:.0f}", flush=True)
