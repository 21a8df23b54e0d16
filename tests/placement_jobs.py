"""Small jobs, rules and episodes for the tests of `BinPacking2DPlacement-v0`.

Run this file to remake the pin of its results, which is allowed only until the id is released.
"""

import hashlib
import json
import math
from dataclasses import replace

import gymnasium as gym
import numpy as np
import shapely
from polygons import CROSS, box

from binpack2d import EvolvedRule, Instance, Piece, Sheet, generate_instance
from binpack2d.packing.job_solver.candidates.feature_names import CANDIDATE_FEATURES, PLACEMENT_FEATURES, STATE_FEATURES
from support import STORED

ENV = "BinPacking2DPlacement-v0"
PINNED = STORED / "results-placement-v0.json"

ELL = shapely.Polygon([(0, 0), (7, 0), (7, 2), (2, 2), (2, 5), (0, 5)])
FRAME = box(9, 8).difference(shapely.box(1, 1, 8, 7))
WEDGE = shapely.Polygon([(0, 0), (6, 1), (1, 4)])
SHAPES = [CROSS, ELL, FRAME, WEDGE]


def job(name, sheet=(23, 17), **settings):
    return Instance.from_polygons(SHAPES, sheet, quantities=[6, 7, 2, 8], name=name, **settings)


SHEETS = job("sheets", spacing=0.25, margin=0.5)
ROLL = job("roll", (math.inf, 13), rotations=(0, 180))
FREE = job("free", rotations="free", spacing=0.1)
MIRRORED = job("mirrored", rotations=(0, 180), mirror=True)
GRAINED = replace(SHEETS, pieces=[Piece(ELL, grain=90)] * 6 + [Piece(WEDGE, grain=0, mirror=True)] * 6, name="grained")
MATERIALS = Instance(
    [Piece(ELL, material="oak")] * 7 + [Piece(WEDGE, material="felt")] * 6 + [Piece(FRAME, material="oak")] * 2,
    stock=(Sheet((20, 12), material="oak"), Sheet((math.inf, 9), material="felt")),
    name="materials",
)
JOBS = [SHEETS, ROLL, FREE, MIRRORED, GRAINED, MATERIALS, generate_instance("S", 1)]


def make(env_id=ENV, **settings):
    return gym.make(env_id, **{"instances": [SHEETS, ROLL]} | settings)


def random_rule(seed, blocks=4, **settings):
    rng = np.random.default_rng(seed)
    weights = rng.normal(size=(blocks, len(CANDIDATE_FEATURES)))
    return EvolvedRule(rng.random((blocks, len(STATE_FEATURES))), weights, **settings)


def play(env, choose, instance, seed=0):
    """The observations before each step, the rewards, and the last info."""
    observation, info = env.reset(seed=seed, options={"instance": instance})
    observations = []
    rewards = []
    while info["remaining"]:
        observations.append(observation)
        observation, reward, terminated, truncated, info = env.step(choose(observation))
        rewards.append(reward)
        assert (terminated, truncated) == (info["remaining"] == 0, False)
    return observations, rewards, info


def by_agent(agent):
    return lambda observation: agent.predict(observation)[0]


def in_turn():
    """Row 0, 5, 10 and so on, round the real ones: choices that no rounding of a feature can change."""
    rows = iter(range(0, 10**6, 5))
    return lambda observation: next(rows) % int(observation["mask"].sum())


def pinned_results():
    """Per job and preview: the totals, a digest of the layout, and the mean of each array and of each feature."""
    results = {}
    for preview in (None, 3):
        env = make(preview=preview)
        for instance in JOBS:
            observations, _, info = play(env, in_turn(), instance)
            layout = [(np.array(held, float).round(6) + 0.0).tolist() for held in env.unwrapped.layout.bins]
            means = {key: np.mean([each[key] for each in observations], dtype=float) for key in observations[0]}
            features = np.concatenate([each["candidates"] for each in observations]).mean(axis=0, dtype=float)
            numbers = {key: info[key] for key in ("waste", "time_score", "bins")} | means
            numbers |= dict(zip(PLACEMENT_FEATURES, features, strict=True))
            digest = hashlib.sha256(json.dumps(layout).encode()).hexdigest()[:16]
            rounded = {key: float(f"{value:.7g}") for key, value in numbers.items()}
            results[f"{instance.name}, preview {preview}"] = {"layout": digest} | rounded
    return results


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(result)}" for name, result in pinned_results().items()]
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
