"""Training a placement policy with PPO, from checkpoint to checkpoint."""

import io
import math
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.utils import LinearSchedule, set_random_seed

from ....agents.placement_policy import RESUME_FILE, PlacementPolicy, parse_placement_policy
from ....envs.placement_episode import cached_job
from ....packing.job_solver.candidates.feature_names import PLACEMENT_FEATURES
from ....packing.model.errors import InputError
from ....packing.model.instance import Instance
from ....packing.model.storage import write_atomic
from ...placement_evaluation import PlacementEvaluator
from ..learning import Validation, hold_out
from ..library import blaming_hyperparameters, logging_to, undisturbed
from ..settings import CHECKPOINT_FOLDER, CHECKPOINTS
from .environments import GroupedEnvs
from .network import SharedScorerPolicy
from .settings import PlacementPolicySettings

_RESUME_FORMAT = 1
_LEAST_TO_HOLD_OUT = 100
"""Of fewer instances, a fifth would rank the checkpoints by luck. Then all serve for learning and for validation."""


class PlacementLearner(Validation):
    """Validates the policy at the start and at even intervals, and keeps the best.

    Each checkpoint in `folder` can be resumed, with the very result of a run that never stopped.
    """

    def __init__(
        self,
        settings: PlacementPolicySettings,
        time_weight: float,
        instances: Sequence[Instance],
        *,
        workers: int = 1,
        folder: Path | None = None,
        progress: bool = False,
    ) -> None:
        learning = validation = instances
        if len(instances) >= _LEAST_TO_HOLD_OUT:
            learning, validation = hold_out(instances, settings.seed)
        validator = PlacementEvaluator(validation, seed=settings.seed, workers=workers)
        super().__init__("policy", time_weight, instances, validator, progress)
        self.settings = settings
        self.folder = folder
        self.envs = GroupedEnvs(settings, time_weight, [cached_job(instance) for instance in learning], workers)
        rollout = self.envs.num_envs * settings.all_hyperparameters()["n_steps"]
        self.timesteps = rollout * math.ceil(settings.timesteps / rollout)  # PPO learns from whole rollouts

    def learn(self, tensorboard: Path | None = None) -> PlacementPolicy:
        """Give the checkpoint that did best in validation, with the record of the whole run."""
        log = logging_to(tensorboard, "policy")
        with undisturbed(), log as logger, blaming_hyperparameters(self.settings.hyperparameters):
            self.model = self._new_model()
            self.model.set_logger(logger)
            if self.folder is not None and (self.folder / RESUME_FILE).exists():
                self._resume(self.folder / RESUME_FILE)
            else:
                self._checkpoint()
            self.model.learn(self.timesteps - self.model.num_timesteps, self, reset_num_timesteps=False)
            logger.dump(self.model.num_timesteps)
        self.best.training = self.training(self.settings.to_dict())
        return self.best

    def policy(self) -> PlacementPolicy:
        """As it is now."""
        network = self.model.policy
        assert isinstance(network, SharedScorerPolicy)
        weights, layers = network.scorer.as_arrays()
        return PlacementPolicy(weights, layers, self.settings.candidates, self.settings.preview)

    def _new_model(self) -> PPO:
        options = self.settings.all_hyperparameters()
        del options["groups"], options["rollouts"]
        rate = options.pop("learning_rate")
        network = {"start": self.settings.start_weights(), "widths": options.pop("net_arch")}
        return PPO(
            SharedScorerPolicy,
            self.envs,
            learning_rate=LinearSchedule(rate, rate / 10, 1.0),
            policy_kwargs=network,
            seed=self._seed_at(0),
            device="cpu",
            **options,
        )

    def _seed_at(self, steps: int) -> int:
        return int(np.random.SeedSequence([self.settings.seed, steps]).generate_state(1)[0])

    def _on_rollout_start(self) -> None:
        self._checkpoint_if_due()
        set_random_seed(self._seed_at(self.model.num_timesteps))  # so that no random stream needs to be stored

    def _on_training_end(self) -> None:
        self._checkpoint_if_due()

    def _checkpoint_if_due(self) -> None:
        latest = self.history[-1][0]
        if self.model.num_timesteps * CHECKPOINTS // self.timesteps > latest * CHECKPOINTS // self.timesteps:
            self._checkpoint()

    def _checkpoint(self) -> None:
        policy = self.policy()
        if self.validate(policy, self.timesteps):
            self.best = policy
        if self.folder is not None:
            policy.training = self.training(self.settings.to_dict())
            policy.save(self.folder / CHECKPOINT_FOLDER / f"policy-{self.model.num_timesteps}.json")
            self._store(self.folder / RESUME_FILE)

    def _store(self, file: Path) -> None:
        state = {
            "format": _RESUME_FORMAT,
            "features": PLACEMENT_FEATURES,
            "network": self.model.policy.state_dict(),
            "optimizer": self.model.policy.optimizer.state_dict(),
            "episodes": self.envs.state(),
            "history": self.history,
            "best": self.best.document(),
            "validation_steps": self.validator.steps,
            "seconds": time.perf_counter() - self.began,
        }
        content = io.BytesIO()
        torch.save(state, content)
        write_atomic(file, content.getvalue())

    def _resume(self, file: Path) -> None:
        """The file holds only tensors and plain data, and is loaded so that it can run no code."""
        try:
            state = torch.load(file, weights_only=True)
            if (state["format"], state["features"]) != (_RESUME_FORMAT, PLACEMENT_FEATURES):
                raise InputError(f"{file}: another release of binpack2d wrote it. Start again with --overwrite")
            self.model.policy.load_state_dict(state["network"])
            self.model.policy.optimizer.load_state_dict(state["optimizer"])
            self.envs.restore(state["episodes"])
            self.history = state["history"]
            self.best = parse_placement_policy(state["best"])
            self.validator.steps = state["validation_steps"]
            self.began -= state["seconds"]
            self.model.num_timesteps = self.history[-1][0]
        except InputError:
            raise
        except Exception as error:  # unzipping and unpickling a damaged file can raise anything
            raise InputError(f"{file}: it is corrupt or truncated. Start again with --overwrite") from error
        if self.progress:
            print(f"Resuming after {self.model.num_timesteps:,} steps.", file=sys.stderr)
