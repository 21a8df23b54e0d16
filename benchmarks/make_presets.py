"""Evolve the presets of `pack` anew, into agents/presets, from generated jobs alone. It gives the same files each time.

    python benchmarks/make_presets.py

Each run is `binpack2d evolve --env BinPacking2DExtended-v1` on some of the moves. A preset is the eHH of least training
waste among those whose mean time score in training is within its bound. The runs share the outcomes of moves.
"""

from dataclasses import replace

import binpack2d
from binpack2d.agents.front import Front, write_front
from binpack2d.agents.loading import SHIPPED
from binpack2d.envs.registry import JOBS_ENV
from binpack2d.packing.datasets.jobs.generator import generate_job

MOST_PARTS = 300
"""Of a job to learn on. One larger job would cost as much as all the others."""
TRAINING, VALIDATION = 30, 10
RUNS = (  # the moves, the population, the generations, and each preset's bound on the time score
    ("STOP,PATTERN,SHUFFLE,FILL,COMPRESS,PUSH1,PUSH4", 24, 14, {"fast": 0.3, "balanced": 1.7}),
    ("STOP,FILL,PUSH16", 6, 1, {"best": 9.0}),
)


def keep(name: str, bound: float, front: Front) -> None:
    member = next(member for member in front.members if member.train.time_score <= bound)
    write_front(replace(front, members=(member,), curve=()), SHIPPED[name])
    print(
        f"{name:<10} validation waste {member.test.waste:.4f}, time score {member.test.time_score:.2f}\n{member.agent}"
    )


if __name__ == "__main__":
    jobs = [job for job in map(generate_job, range(2 * (TRAINING + VALIDATION))) if len(job) <= MOST_PARTS]
    train, validation = jobs[:TRAINING], jobs[TRAINING : TRAINING + VALIDATION]
    for moves, population, generations, bounds in RUNS:
        settings = {"heuristics": moves, "population": population, "generations": generations, "sample": 6}
        front = binpack2d.evolve(train=train, test=validation, env_id=JOBS_ENV, **settings).front
        for single in front.singles:
            print(
                f"{single.name:<10} validation waste {single.test.waste:.4f}, time score {single.test.time_score:.2f}"
            )
        for member in front.members:
            print(f"{'eHH':<10} validation waste {member.test.waste:.4f}, time score {member.test.time_score:.2f}")
        for name, bound in bounds.items():
            keep(name, bound, front)
