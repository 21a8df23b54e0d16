"""Evolve the presets of `pack` anew, into agents/presets. The same seed gives the same files.

    python benchmarks/make_presets.py [fast] [balanced] [best]

Each preset is eHH 0, the one of least training waste, of one run of

    binpack2d evolve --env BinPacking2DExtended-v0 --instances FILE... \\
        --heuristics LIST --population N --generations N

on Terashima instances numbered from 016, with the settings below. Runs on one set share their caches here, which
changes no result.
"""

import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

from common import terashima_files

import binpack2d
from binpack2d.agents.front import write_front
from binpack2d.envs.action_sets import EXTENDED_ENV
from binpack2d.packing.datasets.sources import halve

# Each of these actions fills a whole bin, so any mix of them is sound, also on parts unlike the training instances.
# On jigsaws, effort beyond FILL64 seldom shows. So `best` learns on a --sheet that the pieces cannot tile.
PRESETS = {  # heuristics, population, generations, the instances' numbers, sheet
    "fast": ("FILL1,FILL8", 16, 8, range(16, 31), None),
    "balanced": ("FILL8,FILL64", 16, 8, range(16, 31), None),
    "best": ("FILL64,FILL512", 8, 2, range(16, 18), (1450, 1250)),
}
FOLDER = Path(__file__).resolve().parents[1] / "agents" / "presets"


@cache
def evaluators(numbers: range, sheet: tuple[int, int] | None) -> list[binpack2d.Evaluator]:
    instances = binpack2d.load_instances(terashima_files(numbers), sheet=sheet)
    return [binpack2d.Evaluator(half, env_id=EXTENDED_ENV) for half in halve(instances, seed=0)]


if __name__ == "__main__":
    for name in sys.argv[1:] or PRESETS:
        actions, population, generations, numbers, sheet = PRESETS[name]
        train, test = evaluators(numbers, sheet)
        settings = {"env_id": EXTENDED_ENV, "heuristics": actions, "population": population, "generations": generations}
        front = binpack2d.evolve(train=train, test=test, **settings).front
        write_front(replace(front, members=front.members[:1]), FOLDER / f"{name}.json")
        scores = {name: front.members[0].test} | {s.name: s.test for s in front.singles if s.name in actions.split(",")}
        for label, score in scores.items():
            print(f"{label:<10} validation F {1 - score.waste:.3f}, time score {score.time_score:.0f}", flush=True)
