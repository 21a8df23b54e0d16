"""A whole front from one policy that sees the price of time."""

import io
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...agents.front import CurvePoint, Front
from ...agents.priced import PricedAgent
from ...agents.setups import Setup
from ...envs.action_sets import select_heuristics
from ...envs.batch import Batch
from ...packing.model.heuristics import Heuristic
from ..evaluation import Evaluator
from ..metrics import non_dominated
from ..testing import Trained, hypervolume_on, mean_scores, tested_front, time_unit
from .library import blaming_hyperparameters, logging_to, undisturbed
from .priced_ppo import PricedLearner
from .remixing import like_instances, remixes
from .settings import CHECKPOINTS, PolicySettings

FRONT_PRICES = (0.003, 30.0)
"""What a unit of normalised time is worth in waste: from where the slowest heuristic pays, to nearly the quickest."""
AGENTS = 40
"""The front is the policy at this many prices, evenly spaced on a logarithmic scale."""
MOST_HEURISTICS = 10
"""Fewer actions are quicker to learn, and of the paper's 40 no more than these are ever much the best."""
LIKE_INSTANCES = 15
"""A policy cannot tell so many like instances apart, so what suits only one of them is luck."""
CURVE_SHARES = (1 / 16, 1 / 4)
"""After these shares of training, a curve tests the front."""
STEPS_PER_REMIX = 2500
REMIXED_PRICE_SKEW = 2
"""Most of the hypervolume depends on the low prices, where a policy gains only by long training on many instances."""


class LearnedFront(NamedTuple):
    """`model` is stable-baselines3's own file of the policy, and `seconds` the time that training took."""

    front: Front
    model: bytes
    seconds: float


class PricedTraining:
    """The policy on an evaluator's instances, and if it is `remixed`, on their remixes too."""

    def __init__(self, settings: PolicySettings, train: Evaluator, remixed: bool = False) -> None:
        self.settings = settings
        self.train = train
        allowed = select_heuristics(settings.heuristics, train.heuristics)
        is_free = allowed == train.heuristics and not settings.all_named
        self.heuristics = heuristics_that_matter(train) if is_free else allowed
        self.prices = FRONT_PRICES[0] / time_unit(train), FRONT_PRICES[1] / time_unit(train)
        self.instances = train.instances
        self.price_skew = REMIXED_PRICE_SKEW if remixed else 1
        if remixed:
            count = settings.timesteps // STEPS_PER_REMIX
            rng = np.random.default_rng([settings.seed, 2])
            self.instances = [*train.instances, *remixes(train.instances, train.conditions, count, rng)]

    def run(self, tensorboard: Path | None = None, watch: Callable[[float, float], None] | None = None) -> None:
        """Train it. `watch` is told the share of the training that was done before each batch, and after."""
        settings = self.settings
        train = self.train
        options = self.settings.all_hyperparameters()
        log = logging_to(tensorboard, "ppo-front")
        with undisturbed(), log as logger, blaming_hyperparameters(settings.hyperparameters):
            batch = Batch(train.conditions, self.heuristics, options["groups"] * options["rollouts"], train.memo)
            self.learner = PricedLearner(settings, batch, self.instances, self.prices, logger, self.price_skew)
            while self.learner.share_done < 1:
                before = self.learner.share_done
                self.learner.advance()
                if watch is not None:
                    watch(before, self.learner.share_done)

    def agents(self, count: int = AGENTS) -> list[PricedAgent]:
        """The policy as it is now, at so many prices."""
        network = self.learner.network()
        setup = Setup.of(self.train.conditions, self.heuristics)
        return [PricedAgent(network, float(f"{price:.4g}"), setup) for price in np.geomspace(*self.prices, count)]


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
    start = time.perf_counter()
    points: list[CurvePoint] = []
    training = PricedTraining(settings, train)
    singles = train.singles().steps

    def watch(before: float, done: float) -> None:
        nonlocal start
        steps = training.learner.steps
        waste = training.learner.batch.totals["waste"].mean()
        if progress and int(done * CHECKPOINTS) > int(before * CHECKPOINTS):
            print(f"ppo-front: {done:4.0%}, {steps:>10,} steps, mean waste {waste:.4f}", file=sys.stderr)
        if curve and any(before < share <= done for share in CURVE_SHARES):
            paused = time.perf_counter()
            points.append(CurvePoint(int(singles.sum()) + steps, hypervolume_on(test, training.agents())))
            start += time.perf_counter() - paused

    training.run(tensorboard, watch)
    model = io.BytesIO()
    training.learner.model.save(model)
    agents = training.agents()
    outcomes = train.run(agents)
    scores = mean_scores(outcomes, time_unit(train))
    kept = non_dominated([score[:2] for score in scores])
    trained = [Trained(agents[row], scores[row], len(train.instances)) for row in kept]
    episodes = singles.size + training.learner.episodes + outcomes.steps.size
    steps = int(singles.sum() + outcomes.steps.sum()) + training.learner.steps
    seconds = time.perf_counter() - start
    front = tested_front(trained, train.instances, test, settings.to_dict(), (episodes, steps), points)
    return LearnedFront(front, model.getvalue(), seconds)


def heuristics_that_matter(train: Evaluator) -> tuple[Heuristic, ...]:
    """Chosen one at a time: each lowers most the cost of the best chosen one, over training instances and prices."""
    if len(train.heuristics) <= MOST_HEURISTICS:
        return train.heuristics
    alike = like_instances(train.instances, train.conditions, LIKE_INSTANCES)
    waste = train.singles().waste[:, alike].mean(axis=2)
    time_score = train.singles().time_score[:, alike].mean(axis=2)
    prices = np.geomspace(*FRONT_PRICES, AGENTS)[:, None, None]
    costs = (waste + prices * time_score / time_unit(train)).transpose(1, 0, 2)
    least = np.full(costs.shape[1:], np.inf)
    chosen: list[int] = []
    for _ in range(MOST_HEURISTICS):
        totals = np.minimum(costs, least).sum(axis=(1, 2))
        totals[chosen] = np.inf
        chosen.append(int(totals.argmin()))
        least = np.minimum(least, costs[chosen[-1]])
    return tuple(train.heuristics[action] for action in sorted(chosen))
