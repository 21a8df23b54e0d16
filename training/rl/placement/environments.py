"""The episodes of training. They give only what the policy reads, and pay so that a placement is easier to judge."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

import gymnasium as gym
import numpy as np
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvObs, VecEnvStepReturn

from ....envs.placement_episode import PlacementEpisode, arrival_seed, observation_space
from ....packing.job_solver.candidates.feature_names import PLACEMENT_FEATURES
from ....packing.job_solver.placer import PreparedJob
from ....packing.model.arrays import Floats
from ....packing.model.storage import Document
from ...threads import share_out
from ..environments import REWARD_SCALE
from .settings import PlacementPolicySettings

PAY_RATE = 0.03
"""The share of its unpaid cost that an episode pays at each step. The last step pays all that is left.

Waste jumps when a part advances the front, and falls as others fill in behind it. Paid at once, that teaches the
policy to put off every advance. Paid over some thirty steps, only what lasts of it counts.
"""


@dataclass
class GroupRecord:
    """All that decides a group's state: the number of its draw, each step's rows, and what each episode has paid."""

    draw: int
    paid: list[float]
    choices: list[list[int]] = field(default_factory=list)


class Group:
    """Episodes of one job with one order of arrival. Each step places a part, so they all end together."""

    def __init__(self, first: PlacementEpisode, record: GroupRecord) -> None:
        self.record = record
        self.episodes = [first.copy() for _ in record.paid]
        for rows in record.choices:
            for episode, row in zip(self.episodes, rows, strict=True):
                episode.place(row)

    @property
    def is_done(self) -> bool:
        return self.episodes[0].is_done

    def pay(self, time_weight: float) -> Floats:
        """The rewards of the step just taken: by how much each episode pays less than the mean of the others.

        That takes out the luck of the job (Kool, van Hoof and Welling, 2019). No episode's action changes what the
        others pay, so the best policy is the same. Chance moves the waste of n parts by about 1 / √n, hence the scale.
        """
        totals = [episode.totals for episode in self.episodes]
        due = np.array([total.waste + time_weight * total.time_score for total in totals]) - self.record.paid
        if not self.is_done:
            due *= PAY_RATE
        self.record.paid = (due + self.record.paid).tolist()
        others = (due.sum() - due) / (len(due) - 1)
        return REWARD_SCALE * math.sqrt(len(self.episodes[0].instance)) * (others - due)


class GroupedEnvs(VecEnv):
    """Groups of episodes, which step on `workers` threads. Observations have "candidates" and "mask", and no geometry.

    A job is drawn in inverse proportion to its parts, so that each gets the same share of the steps.
    """

    def __init__(
        self, settings: PlacementPolicySettings, time_weight: float, jobs: Sequence[PreparedJob], workers: int
    ) -> None:
        options = settings.all_hyperparameters()
        self._setup = settings.setup
        self._seed = settings.seed
        self._time_weight = time_weight
        self._jobs = jobs
        self._workers = workers
        self._rollouts = options["rollouts"]
        chances = np.array([1 / len(job.instance) for job in jobs])
        self._chances = chances / chances.sum()
        self._groups = [self._new_group(draw) for draw in range(options["groups"])]
        whole = observation_space(settings.candidates)
        observed = gym.spaces.Dict(candidates=whole["candidates"], mask=whole["mask"])
        super().__init__(len(self._episodes), observed, gym.spaces.Discrete(settings.candidates))

    def state(self) -> list[Document]:
        """As plain data, for `restore`."""
        return [asdict(group.record) for group in self._groups]

    def restore(self, state: Sequence[Document]) -> None:
        self._groups = [self._group(GroupRecord(**entry)) for entry in state]

    def reset(self) -> VecEnvObs:
        """The episodes go on from where they are."""
        return self._observations()

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        episodes = self._episodes

        def place(index: int) -> None:
            episodes[index].place(self._actions[index])

        share_out(place, range(self.num_envs), self._workers)
        rewards = []
        ended = []
        for index, rows in enumerate(self._actions.reshape(-1, self._rollouts).tolist()):
            group = self._groups[index]
            group.record.choices.append(rows)
            rewards.append(group.pay(self._time_weight))
            ended += [group.is_done] * self._rollouts
            if group.is_done:
                self._groups[index] = self._new_group(1 + max(each.record.draw for each in self._groups))
        return self._observations(), np.concatenate(rewards, dtype=np.float32), np.array(ended), [{} for _ in ended]

    @property
    def _episodes(self) -> list[PlacementEpisode]:
        return [episode for group in self._groups for episode in group.episodes]

    def _new_group(self, draw: int) -> Group:
        return self._group(GroupRecord(draw, [0.0] * self._rollouts))

    def _group(self, record: GroupRecord) -> Group:
        rng = np.random.default_rng([self._seed, record.draw])
        job = self._jobs[rng.choice(len(self._jobs), p=self._chances)]
        return Group(PlacementEpisode(job, self._setup, arrival_seed(rng)), record)

    def _observations(self) -> VecEnvObs:
        features = np.zeros((self.num_envs, self._setup.candidates, len(PLACEMENT_FEATURES)), np.float32)
        masks = np.zeros(features.shape[:2], np.int8)
        for index, episode in enumerate(self._episodes):
            rows = episode.rows
            features[index, : len(rows)] = rows
            masks[index, : len(rows)] = 1
        return {"candidates": features, "mask": masks}

    def close(self) -> None:
        pass

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[object]:
        """The library asks only for the render mode, and there is none."""
        return [None for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: object, indices: VecEnvIndices = None) -> None:
        raise NotImplementedError

    def env_method(
        self, method_name: str, *arguments: object, indices: VecEnvIndices = None, **keywords: object
    ) -> list[object]:
        raise NotImplementedError

    def env_is_wrapped(self, wrapper_class: type[gym.Wrapper], indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
