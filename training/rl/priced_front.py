"""A whole front from one policy that sees the price of time."""

import io
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...agents.front import CurvePoint, Front
from ...agents.priced import PricedAgent, PricedNetwork
from ...agents.setups import Setup
from ...envs.action_sets import select_heuristics
from ...envs.batch import Batch
from ...packing.model.heuristics import Heuristic
from ..evaluation import Evaluator
from ..metrics import non_dominated
from ..testing import Trained, hypervolume_on, mean_scores, tested_front, time_unit
from .library import blaming_hyperparameters, logging_to, undisturbed
from .priced_ppo import PricedLearner
from .settings import CHECKPOINTS, PolicySettings

PRICES = (0.005, 3.0)
"""What a unit of normalised time is worth in waste: from where the slowest heuristic pays, to nearly the quickest."""
AGENTS = 32
"""The front is the policy at this many prices, evenly spaced on a logarithmic scale."""
MOST_HEURISTICS = 11
"""Fewer actions are quicker to learn, and of the paper's 40 no more than these are ever much the best."""
CURVE_SHARES = (1 / 16, 1 / 8, 1 / 4, 1 / 2)
"""After these shares of training, a curve tests the front."""


class LearnedFront(NamedTuple):
    """`model` is stable-baselines3's own file of the policy, and `seconds` the time that training took."""

    front: Front
    model: bytes
    seconds: float


def learn_front(
    settings: PolicySettings,
    train: Evaluator,
    test: Evaluator,
    *,
    curve: bool = False,
    tensorboard: Path | None = None,
    progress: bool = False,
) -> LearnedFront:
    """Train the policy, keep the prices at which it is non-dominated on the training set, and test these."""
    start, unit = time.perf_counter(), time_unit(train)
    allowed = select_heuristics(settings.heuristics, train.heuristics)
    heuristics = heuristics_that_matter(train) if allowed == train.heuristics else allowed
    setup, prices = Setup.of(train.conditions, heuristics), (PRICES[0] / unit, PRICES[1] / unit)
    options, singles = settings.all_hyperparameters(), train.singles().steps
    points: list[CurvePoint] = []

    def agents(network: PricedNetwork) -> list[PricedAgent]:
        return [PricedAgent(network, float(f"{price:.4g}"), setup) for price in np.geomspace(*prices, AGENTS)]

    with (
        undisturbed(),
        logging_to(tensorboard, "ppo-front") as logger,
        blaming_hyperparameters(settings.hyperparameters),
    ):
        batch = Batch(train.conditions, heuristics, options["groups"] * options["rollouts"], train.memo)
        learner = PricedLearner(settings, batch, train.instances, prices, logger)
        while (before := learner.model.num_timesteps / settings.timesteps) < 1:
            learner.advance()
            done = min(1.0, learner.model.num_timesteps / settings.timesteps)
            if progress and int(done * CHECKPOINTS) > int(before * CHECKPOINTS):
                waste = batch.totals["waste"].mean()
                print(f"ppo-front: {done:4.0%}, {learner.steps:>10,} steps, mean waste {waste:.4f}", file=sys.stderr)
            if curve and any(before < share <= done for share in CURVE_SHARES):
                paused = time.perf_counter()
                points.append(
                    CurvePoint(int(singles.sum()) + learner.steps, hypervolume_on(test, agents(learner.network())))
                )
                start += time.perf_counter() - paused
        learner.model.save(model := io.BytesIO())
    candidates = agents(learner.network())
    outcomes = train.run(candidates)
    scores = mean_scores(outcomes, unit)
    trained = [
        Trained(candidates[row], scores[row], len(train.instances)) for row in non_dominated([s[:2] for s in scores])
    ]
    cost = (
        singles.size + learner.episodes + outcomes.steps.size,
        int(singles.sum() + outcomes.steps.sum()) + learner.steps,
    )
    seconds = time.perf_counter() - start
    return LearnedFront(
        tested_front(trained, train.instances, test, settings.to_dict(), cost, points), model.getvalue(), seconds
    )


def heuristics_that_matter(train: Evaluator) -> tuple[Heuristic, ...]:
    """Chosen one at a time: each lowers most the cost of the best chosen one, over training instances and prices."""
    if len(train.heuristics) <= MOST_HEURISTICS:
        return train.heuristics
    singles, prices = train.singles(), np.geomspace(*PRICES, AGENTS)[:, None, None]
    costs = (singles.waste + prices * singles.time_score / time_unit(train)).transpose(1, 0, 2)
    least, chosen = np.full(costs.shape[1:], np.inf), list[int]()
    for _ in range(MOST_HEURISTICS):
        totals = np.minimum(costs, least).sum(axis=(1, 2))
        totals[chosen] = np.inf
        chosen.append(int(totals.argmin()))
        least = np.minimum(least, costs[chosen[-1]])
    return tuple(train.heuristics[action] for action in sorted(chosen))
