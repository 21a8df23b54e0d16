"""Evolve the presets of `pack` anew, into agents/presets, from generated jobs alone. It gives the same files each time.

    python benchmarks/make_presets.py [--all-features]

A preset is the eHH of least training waste among those whose mean time score in training is within its bound.
The eHHs see only how their moves have fared. With --all-features they see the kind of job too, and nothing is written:
docs/presets.md says why.
"""

import sys
from dataclasses import replace

import numpy as np

import binpack2d
from binpack2d.agents.front import Front, Member, write_front
from binpack2d.agents.shipped import SHIPPED
from binpack2d.envs.job_features import JOB_FEATURE_NAMES
from binpack2d.envs.registry import JOBS_ENV

MOST_PARTS = 300
"""Of a job to learn on. One larger job would cost as much as all the others."""
BOUNDS = {"fast": 0.6, "balanced": 2.3, "best": 9.0}
SEEN = [JOB_FEATURE_NAMES.index(name) for name in ("steps", "last gain", "time score")]


def jobs(first: int, count: int) -> list[binpack2d.Instance]:
    found = (job for job in map(binpack2d.generate_job, range(2 * (first + count))) if len(job) <= MOST_PARTS)
    return list(found)[first : first + count]


def widened(member: Member) -> Member:
    """The same rules for all features, with no weight on those that it never saw."""
    points = np.zeros((len(member.agent), len(JOB_FEATURE_NAMES)))
    weights = np.zeros(len(JOB_FEATURE_NAMES))
    points[:, SEEN] = member.agent.points
    weights[SEEN] = 1
    return replace(member, agent=binpack2d.EHH(points, member.agent.actions, JOBS_ENV, weights=weights))


def show(front: Front) -> None:
    scores = [(single.name, single.test) for single in front.singles]
    for name, score in [*scores, *((f"eHH {row}", member.test) for row, member in enumerate(front.members))]:
        print(f"{name:<10} validation waste {score.waste:.4f}, time score {score.time_score:.2f}")


if __name__ == "__main__":
    if "--all-features" in sys.argv:
        moves = "STOP,PATTERN,SHUFFLE,FILL,COMPRESS,PUSH1,PUSH4"
        sets = {"train": jobs(0, 30), "test": jobs(30, 10)}
        show(binpack2d.evolve(**sets, env_id=JOBS_ENV, heuristics=moves, generations=14).front)
        sys.exit()
    binpack2d.register_env("Progress-v0", base=JOBS_ENV, features=lambda episode: episode.observation[SEEN])
    settings = {
        "heuristics": "STOP,SHUFFLE,COMPRESS,PUSH1,PUSH4,PUSH16",
        "population": 16,
        "generations": 6,
        "sample": 4,
    }
    front = binpack2d.evolve(train=jobs(0, 15), test=jobs(30, 5), env_id="Progress-v0", **settings).front
    show(front)
    stored = dict(front.settings) | {"env_id": JOBS_ENV, "features": "job"}
    for name, bound in BOUNDS.items():
        member = widened(next(member for member in front.members if member.train.time_score <= bound))
        write_front(replace(front, members=(member,), env_id=JOBS_ENV, settings=stored), SHIPPED[name])
        print(f"{name}: training waste {member.train.waste:.4f}, time score {member.train.time_score:.2f}")
        print(member.agent)
