"""First populations that imitate a trained policy, one eHH for each of a range of prices for time.

A policy gradient learns quickly when to switch heuristics within an episode, which evolution finds only slowly. The
blocks are fitted to its choices by robust soft learning vector quantisation (Seo and Obermayer, 2003), together with a
weight per feature in the distance (Hammer and Villmann, 2002).
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import softmax

from ...agents.priced import PricedAgent
from ...agents.rules import MAX_BLOCKS
from ...envs.batch import Batch
from ...packing.model.arrays import Floats
from ...packing.model.errors import require
from ...packing.model.instance import Instance
from ..rl.settings import PolicySettings
from .bench import Bench
from .genome import Genome
from .seeding import REGRET_STEPS, SWAP_PASSES, improve_blocks
from .settings import POLICY_STEPS, EvolutionSettings
from .weighting import LEAST_STATE_DEVIATION, tidy_weights

LESSON_INSTANCES = 192
"""Each teacher shows its choices on this many training instances, which gives many states for each number fitted."""
LESSON_STATES = 4096
FIRST_STATES = 1024
"""The blocks are first placed on this many of them."""
FIT_STEPS = 500
FIT_BATCH = 256
FIT_RATE = 0.06
"""Of Adam, on standardised features. The rate falls to 0."""
MOST_CARE = 4
"""A policy that trained longer than usual is imitated with up to so many times the instances, states and steps."""
REMIXED_HYPERPARAMETERS = {"ent_coef": 0.02}
"""Longer training pays for more exploring."""
_MOMENTUM = 0.9
_MEMORY = 0.99
_LEAST_CHANCE = 1e-3  # bounds the pull of a state that no near block suits


def policy_seeds(bench: Bench, settings: EvolutionSettings, limit: int, rng: Generator) -> list[Genome]:
    """Train a policy for all prices, and imitate it at up to `limit`. If features are weighted, set their weights."""
    require("stable_baselines3", "rl")
    from ..rl.priced_front import AGENTS, PricedTraining  # late, as it needs the extra

    remixed = settings.seeding == "remixed"
    policy_settings = PolicySettings(
        front=True,
        timesteps=settings.policy_steps,
        seed=settings.seed,
        env_id=settings.env_id,
        heuristics=settings.heuristics,
        djd_max_group=settings.djd_max_group,
        features=settings.features,
        hyperparameters=REMIXED_HYPERPARAMETERS if remixed else {},
    )
    training = PricedTraining(policy_settings, bench.evaluator, remixed)
    training.run()
    bench.episodes += training.learner.episodes
    bench.steps += training.learner.steps
    teachers = training.agents(min(limit, AGENTS))
    care = min(MOST_CARE, math.ceil(settings.policy_steps / POLICY_STEPS))
    genomes, weights = imitate(teachers, training.instances, bench, rng, settings.weighting != "none", care)
    bench.encoding.weights = weights
    return genomes


def imitate(
    teachers: list[PricedAgent], instances: Sequence[Instance], bench: Bench, rng: Generator, weighted: bool, care: int
) -> tuple[list[Genome], Floats | None]:
    """One genome per teacher, and the weights of the features that they all share if they are `weighted`."""
    lessons = [_lesson(teacher, instances, bench, rng, care) for teacher in teachers]
    states, chances = map(np.array, zip(*lessons, strict=True))
    mean = states.mean(axis=(0, 1))
    deviation = states.std(axis=(0, 1)).clip(LEAST_STATE_DEVIATION)
    if not weighted:
        deviation = np.full_like(deviation, deviation.mean())
    scaled = (states - mean) / deviation
    bounds = (-mean / deviation, (1 - mean) / deviation)

    first = [_first_blocks(*lesson, rng) for lesson in zip(scaled, chances, strict=True)]
    points, columns = map(np.array, zip(*first, strict=True))
    suits = np.take_along_axis(chances, columns[:, None, :], axis=2) + _LEAST_CHANCE
    points, weights = _refine(scaled, suits, points, bounds, weighted, rng, care * FIT_STEPS)

    actions = [entry.action for entry in teachers[0].setup.heuristics]
    labels = np.searchsorted(bench.encoding.actions, actions)[columns]
    genomes = np.concatenate([(points * deviation + mean).clip(0, 1), labels[..., None]], axis=2)
    return list(genomes), tidy_weights(weights / deviation**2) if weighted else None


def _lesson(
    teacher: PricedAgent, instances: Sequence[Instance], bench: Bench, rng: Generator, care: int
) -> tuple[Floats, Floats]:
    """States of the teacher's own episodes, and in each the chance that it gives each of its heuristics."""
    evaluator = bench.evaluator
    network = teacher.network
    picks = rng.permutation(len(instances))[: care * LESSON_INSTANCES]
    batch = Batch(evaluator.conditions, evaluator.heuristics, len(picks), evaluator.memo)
    seen = []
    for place, index in enumerate(picks.tolist()):
        batch.begin(place, instances[index])
    for stepping in batch.until_done():
        seen.append(batch.observations[stepping])
        batch.advance(teacher.predict(batch.observations)[0], stepping)
    bench.charge(batch.totals["steps"])
    states = rng.choice(np.concatenate(seen), care * LESSON_STATES).astype(np.float64)
    return states, softmax(network.scores(network.inputs(states, teacher.time_weight)), axis=1)


def _first_blocks(states: Floats, chances: Floats, rng: Generator) -> tuple[Floats, NDArray[np.intp]]:
    """Points on states, and their heuristics as columns of `chances`."""
    regrets = np.rint((1 - chances[:FIRST_STATES]) * REGRET_STEPS).astype(np.float32)
    rows = np.arange(MAX_BLOCKS)
    for _ in range(SWAP_PASSES):
        rows, columns = improve_blocks(states[:FIRST_STATES], regrets, rows, rng)
    return states[rows], columns


class _Adam:
    """Descent by Adam (Kingma and Ba, 2015). It changes `values` in place, in so many `steps`."""

    def __init__(self, values: Floats, steps: int) -> None:
        self.values = values
        self._steps = steps
        self._mean = np.zeros_like(values)
        self._square = np.zeros_like(values)

    def descend(self, slope: Floats, step: int) -> None:
        rate = FIT_RATE * (1 - step / self._steps) * np.sqrt(1 - _MEMORY**step) / (1 - _MOMENTUM**step)
        self._mean += (1 - _MOMENTUM) * (slope - self._mean)
        self._square += (1 - _MEMORY) * (slope**2 - self._square)
        self.values -= rate * self._mean / (np.sqrt(self._square) + 1e-8)


def _refine(
    states: Floats,
    suits: Floats,
    points: Floats,
    bounds: tuple[Floats, Floats],
    weighted: bool,
    rng: Generator,
    steps: int,
) -> tuple[Floats, Floats]:
    """Make it likely that a block, drawn by its nearness to a state, `suits` that state.

    All arrays have a first axis of teachers. Gives the points, and the weights, which are all equal unless `weighted`.
    """
    features = points.shape[2]
    log_weights = np.zeros(features if weighted else 1)
    point_descent = _Adam(points, steps)
    weight_descent = _Adam(log_weights, steps)
    for step in range(1, steps + 1):
        rows = rng.integers(states.shape[1], size=FIT_BATCH)
        seen = states[:, rows]
        weights = np.exp(log_weights) * np.ones(features)
        drawn = softmax(2 * seen @ (weights * points).mT - (points**2 @ weights)[:, None], axis=2)
        deserved = drawn * suits[:, rows]
        excess = drawn - deserved / deserved.sum(axis=2, keepdims=True)
        pull = excess.mT @ seen
        total = excess.sum(axis=1)[..., None]
        point_slope = weights * (pull - total * points)
        weight_slope = weights * (points * (2 * pull - total * points)).sum(axis=(0, 1))
        point_descent.descend(point_slope, step)
        weight_descent.descend(weight_slope if weighted else weight_slope.sum(), step)
        points.clip(*bounds, out=points)
    return points, np.exp(log_weights)
