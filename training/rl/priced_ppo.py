"""One policy for all prices of time, trained by stable-baselines3's PPO (Schulman and others, 2017).

The price is one more input, drawn anew for each episode, as in the conditioned networks of Abels and others (2019).
In place of a critic, several rollouts of one instance and price share their mean return as a baseline (Kool, van Hoof
and Welling, 2019). That takes out the luck of the instance, which the features cannot foresee.
"""

from collections.abc import Sequence
from typing import NamedTuple

import gymnasium as gym
import numpy as np
from numpy.typing import NDArray
from stable_baselines3 import PPO
from stable_baselines3.common.buffers import RolloutBuffer
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.utils import LinearSchedule
from torch import Tensor
from torch.nn import Linear

from ...agents.network import INPUT_LIMIT, Standardise
from ...agents.priced import PricedNetwork
from ...agents.setups import Normalisation
from ...envs.batch import Batch
from ...packing.model.arrays import Floats
from ...packing.model.instance import Instance
from .settings import LEAST_INPUT_DEVIATION, PolicySettings

PRICE_BANDS = 8
"""Advantages are scaled within this many bands of price, or dear time would drown all else."""
_DIGITS = 5  # decimals of a weight: far below the noise of training, and a third of the file's size


class Rollouts(NamedTuple):
    """One row per step: the network's raw input, the action and its log-probability, and the episode's number."""

    inputs: NDArray[np.float32]
    actions: NDArray[np.int64]
    log_chances: Floats
    episodes: NDArray[np.intp]


class PricedLearner:
    """Trains `model` on `instances`, at time weights between the two `prices`. Episodes run in `batch`.

    With a `price_skew` above 1, more of the episodes have a low price.
    """

    def __init__(
        self,
        settings: PolicySettings,
        batch: Batch,
        instances: Sequence[Instance],
        prices: tuple[float, float],
        logger: Logger,
        price_skew: float = 1,
    ) -> None:
        self.batch = batch
        self.instances = instances
        self.prices = prices
        self.price_skew = price_skew
        self.timesteps = settings.timesteps
        self.steps = self.episodes = 0
        self._rng = np.random.default_rng([settings.seed, 1])
        options = settings.all_hyperparameters()
        self._groups = options.pop("groups")
        self._rollouts = options.pop("rollouts")
        self._normalisation = self._survey()
        rate = options.pop("learning_rate")
        entropy = options.pop("ent_coef")
        widths = options.pop("net_arch")
        self._entropy = LinearSchedule(entropy, 0.0, 1.0)
        scaling = {"mean": list(self._normalisation.mean), "deviation": list(self._normalisation.deviation)}
        model = PPO(
            "MlpPolicy",
            None,  # type: ignore[arg-type]  # it is handed its rollouts, so it needs no environment
            LinearSchedule(rate, 0.0, 1.0),
            vf_coef=0.0,
            policy_kwargs={
                "net_arch": {"pi": list(widths), "vf": []},
                "features_extractor_class": Standardise,
                "features_extractor_kwargs": scaling,
            },
            seed=int(np.random.SeedSequence(settings.seed).generate_state(1)[0]),
            device="cpu",
            _init_setup_model=False,
            **options,
        )
        model.observation_space = gym.spaces.Box(-np.inf, np.inf, (len(scaling["mean"]),), np.float32)
        model.action_space = gym.spaces.Discrete(len(batch.heuristics))
        model.n_envs = 1
        model._setup_model()
        model.set_logger(logger)
        self.model = model

    @property
    def share_done(self) -> float:
        """How far training has come, from 0 to 1."""
        return min(1.0, self.model.num_timesteps / self.timesteps)

    def network(self) -> PricedNetwork:
        """The policy as it is now, in NumPy."""
        policy = self.model.policy
        linear = [layer for layer in (*policy.mlp_extractor.policy_net, policy.action_net) if isinstance(layer, Linear)]
        layers = [(_rounded(layer.weight.T), _rounded(layer.bias)) for layer in linear]
        return PricedNetwork(self._normalisation, layers)

    def advance(self) -> None:
        """Play one batch of episodes, and learn from it."""
        model = self.model
        left = 1 - self.share_done
        shares = self._begin()
        prices = self._prices(shares)
        rollouts = self._play(self.network(), prices)
        totals = self.batch.totals
        returns = -(totals["waste"] + prices * totals["time_score"])
        buffer = RolloutBuffer(len(rollouts.actions), model.observation_space, model.action_space, "cpu")
        buffer.observations[:, 0] = rollouts.inputs
        buffer.actions[:, 0, 0] = rollouts.actions
        buffer.log_probs[:, 0] = rollouts.log_chances
        buffer.advantages[:, 0] = advantages(returns, shares, self._rollouts)[rollouts.episodes]
        buffer.full = True
        model.rollout_buffer = buffer
        model._current_progress_remaining = left
        model.ent_coef = self._entropy(left)
        model.num_timesteps += len(rollouts.actions)
        model.train()
        for name, values in (("return", returns), ("waste", totals["waste"]), ("time_score", totals["time_score"])):
            model.logger.record(f"rollout/mean_{name}", float(values.mean()))
        model.logger.dump(model.num_timesteps)

    def _begin(self) -> Floats:
        """Start the groups. Gives, per episode, how far up the range its price lies; each batch covers the range."""
        picks = self._rng.integers(len(self.instances), size=self._groups).repeat(self._rollouts)
        for place, index in enumerate(picks.tolist()):
            self.batch.begin(place, self.instances[index])
        self.episodes += len(picks)
        return ((np.arange(self._groups) + self._rng.random(self._groups)) / self._groups).repeat(self._rollouts)

    def _prices(self, shares: Floats) -> Floats:
        return self.prices[0] * (self.prices[1] / self.prices[0]) ** (shares**self.price_skew)

    def _play(self, network: PricedNetwork | None, prices: Floats) -> Rollouts:
        """Sample the episodes to their ends. Without a network, all actions are equally likely."""
        batch = self.batch
        actions = np.zeros(len(prices), np.int64)
        steps = []
        for stepping in batch.until_done():
            live = np.flatnonzero(stepping)
            seen = batch.observations[live]
            if network is None:
                scores = np.zeros((len(live), len(batch.heuristics)))
            else:
                scores = network.scores(network.inputs(seen, prices[live]))
            chosen, log_chances = self._sample(scores)
            inputs = np.column_stack([seen, np.log(prices[live])]).astype(np.float32)
            steps.append(Rollouts(inputs, chosen, log_chances, live))
            actions[live] = chosen
            batch.advance(actions, stepping)
        rollouts = Rollouts._make(map(np.concatenate, zip(*steps, strict=True)))
        self.steps += len(rollouts.actions)
        return rollouts

    def _sample(self, scores: Floats) -> tuple[NDArray[np.int64], Floats]:
        """For each row of logits, an action drawn by their softmax, and the logarithm of its chance."""
        scores = scores - scores.max(axis=1, keepdims=True)
        sums = np.exp(scores).cumsum(axis=1)
        draws = self._rng.random((len(scores), 1)) * sums[:, -1:]
        chosen = (sums < draws).sum(axis=1)
        return chosen, scores[np.arange(len(scores)), chosen] - np.log(sums[:, -1])

    def _survey(self) -> Normalisation:
        """The mean and deviation of each input under random actions."""
        inputs = self._play(None, self._prices(self._begin())).inputs.astype(np.float64)
        mean = inputs.mean(axis=0).round(_DIGITS)
        deviation = inputs.std(axis=0).clip(LEAST_INPUT_DEVIATION).round(_DIGITS)
        return Normalisation(tuple(mean.tolist()), tuple(deviation.tolist()), INPUT_LIMIT)


def advantages(returns: Floats, shares: Floats, rollouts: int) -> Floats:
    """Each return less the mean of its group, over the spread of these in its band of prices."""
    grouped = returns.reshape(-1, rollouts)
    leads = (grouped - grouped.mean(axis=1, keepdims=True)).ravel()
    bands = (shares * PRICE_BANDS).astype(np.intp)
    spreads = np.sqrt(np.bincount(bands, leads**2) / np.bincount(bands).clip(1))
    return leads / (spreads[bands] + 1e-8)


def _rounded(values: Tensor) -> Floats:
    return np.ascontiguousarray(values.detach().numpy().astype(np.float64).round(_DIGITS))
