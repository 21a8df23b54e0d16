"""What a front that was evolved on a workshop's own jobs saves over the presets, on the jobs that were held out."""

from typing import NamedTuple

import numpy as np

from ...agents.front import Front
from ...agents.loading import pretrained
from ...agents.presets import PRESETS
from ..evaluation import Evaluator


class Saving(NamedTuple):
    """Shares of the preset's material and time score that eHH `member` saves. Each is negative where it needs more."""

    preset: str
    member: int
    material: float
    time: float


def savings(front: Front, train: Evaluator, test: Evaluator) -> list[Saving]:
    """Each preset meets the eHH of least training waste among those that were as quick in training, or the quickest.

    There are none if the presets do not play in the front's environment.
    """
    presets = [pretrained(name)[0] for name in PRESETS]
    if any(getattr(agent, "env_id", None) != front.env_id for agent in presets):
        return []
    chosen = [_tightest_within(front, limit) for limit in train.run(presets).time_score.mean(axis=1)]
    ours = test.run([front.members[row].agent for row in chosen])
    theirs = test.run(presets)
    material = 1 - ((1 - theirs.waste) / (1 - ours.waste)).mean(axis=1)
    time = 1 - ours.time_score.mean(axis=1) / theirs.time_score.mean(axis=1)
    return [Saving(*row) for row in zip(PRESETS, chosen, material.tolist(), time.tolist(), strict=True)]


def savings_text(found: list[Saving], front: Front) -> str:
    def amount(share: float) -> str:
        return f"{abs(share):.1%} {'less' if share >= 0 else 'more'}"

    rows = [
        f"  eHH {each.member} needs {amount(each.material)} material and {amount(each.time)} time than {each.preset}"
        for each in found
    ]
    return "\n".join([f"On {front.tested_on}, each eHH chosen by its training scores alone:", *rows])


def _tightest_within(front: Front, limit: float) -> int:
    """The first member whose training time score is at most `limit`, or else the quickest."""
    times = [member.train.time_score for member in front.members]
    for row, time in enumerate(times):
        if time <= limit:
            return row
    return int(np.argmin(times))
