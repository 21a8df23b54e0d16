"""Training of one policy with stable-baselines3."""

import io
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.utils import LinearSchedule
from stable_baselines3.common.vec_env import VecEnv

from ...agents.base import Agent
from ...agents.network import Standardise
from ...agents.policy import PolicyAgent, Training, with_record
from ...agents.policy_files import algorithm_class
from ...packing.model.instance import Instance
from ...packing.model.storage import Document, write_atomic
from ..evaluation import Evaluator
from ..outcomes import BaseEvaluator
from ..runs import identify, package_version
from .environments import TrainingEnvs
from .library import blaming_hyperparameters, logging_to, undisturbed
from .scoring import mean_returns
from .settings import CHECKPOINTS, LEAST_INPUT_DEVIATION, N_ENVS, Hyperparameters, PolicySettings

_SURVEY_STEPS = 100  # about three episodes in each environment
_MOST_VALIDATION = 100  # instances; with more, validation would cost as much as training


def learn_policy(
    settings: PolicySettings,
    time_weight: float,
    instances: Sequence[Instance],
    checkpoints: Path | None = None,
    progress: bool = False,
    tensorboard: Path | None = None,
) -> bytes:
    """Train on most of `instances`, and give the policy file of the checkpoint that does best on the others."""
    learning, validation = hold_out(instances, settings.seed)
    keeper = _Keeper(settings, time_weight, instances, validation, checkpoints, progress)
    log = logging_to(tensorboard, settings.policy_name(time_weight))
    with undisturbed(), log as logger, blaming_hyperparameters(settings.hyperparameters):
        model = _new_model(settings, TrainingEnvs(settings, time_weight, learning))
        model.set_logger(logger)
        model.learn(settings.timesteps, keeper)
        logger.dump(model.num_timesteps)
    return keeper.policy_file(keeper.best)


def hold_out(instances: Sequence[Instance], seed: int) -> tuple[list[Instance], list[Instance]]:
    """(learning, validation): a fifth of each kind is held out, up to 100 in all. Fewer than five serve as both."""
    shuffled = [instances[index] for index in np.random.default_rng(seed).permutation(len(instances)).tolist()]
    shuffled.sort(key=lambda instance: instance.kind or "")
    count = min(len(shuffled) // 5, _MOST_VALIDATION)
    held = {(2 * place + 1) * len(shuffled) // (2 * count) for place in range(count)}
    learning = [instance for index, instance in enumerate(shuffled) if index not in held]
    validation = [shuffled[index] for index in sorted(held)]
    return learning, validation or learning


def _new_model(settings: PolicySettings, envs: VecEnv) -> BaseAlgorithm:
    seed = int(np.random.SeedSequence(settings.seed).generate_state(1)[0])  # its environments take seed, seed + 1, …
    scaling = _survey(envs, len(envs.get_attr("heuristics")[0]), seed)
    options: Hyperparameters = {"gamma": 1.0} | settings.all_hyperparameters()
    rate = options.pop("learning_rate")
    network = options.pop("policy_kwargs", {})
    if "net_arch" in options:
        network["net_arch"] = options.pop("net_arch")
    return algorithm_class(settings.algorithm.upper())(
        "MlpPolicy",
        envs,
        learning_rate=LinearSchedule(rate, rate / 10, 1.0),
        policy_kwargs={"features_extractor_class": Standardise, "features_extractor_kwargs": scaling, **network},
        seed=seed,
        device="cpu",
        **options,
    )


def _survey(envs: VecEnv, n_actions: int, seed: int) -> dict[str, list[float]]:
    """The mean and deviation of each feature under random actions."""
    envs.seed(seed)
    envs.reset()
    actions = np.random.default_rng(seed).integers(n_actions, size=(_SURVEY_STEPS, N_ENVS))
    seen = np.concatenate([envs.step(row)[0] for row in actions])
    return {"mean": seen.mean(axis=0).tolist(), "deviation": seen.std(axis=0).clip(LEAST_INPUT_DEVIATION).tolist()}


class Validation(BaseCallback):
    """Scores a policy at each checkpoint, and keeps the record of the run. `instances` are all that training sees."""

    def __init__(
        self, name: str, time_weight: float, instances: Sequence[Instance], validator: BaseEvaluator, progress: bool
    ) -> None:
        super().__init__()
        self.name = name
        self.time_weight = time_weight
        self.identity = identify(instances)
        self.validator = validator
        self.progress = progress
        self.history: list[tuple[int, float]] = []
        self.began = time.perf_counter()

    def validate(self, policy: Agent, timesteps: int) -> bool:
        """Whether it is the best so far. `timesteps` are those of the whole run."""
        steps = self.model.num_timesteps
        value = float(mean_returns(self.validator.run([policy]), self.time_weight)[0])
        self.history.append((steps, value))
        self.logger.record("validation/return", value)
        best = max(score for _, score in self.history)
        if self.progress:
            done = min(1.0, steps / timesteps)
            line = f"{self.name}: {done:4.0%}, {steps:>9,} steps, validation return {value:.4f} (best {best:.4f})\n"
            sys.stderr.write(line)
        return value == best

    def training(self, settings: Document, other_steps: int = 0) -> Training:
        """The record of the run so far."""
        return Training(
            time_weight=self.time_weight,
            settings=settings,
            steps=self.model.num_timesteps + self.validator.steps + other_steps,
            seconds=time.perf_counter() - self.began,
            history=self.history.copy(),
            instances=self.identity,
            version=package_version(),
        )

    def _on_step(self) -> bool:
        return True


class _Keeper(Validation):
    """Validates the policy at even intervals and at the end, stores each checkpoint, and keeps the best."""

    def __init__(
        self,
        settings: PolicySettings,
        time_weight: float,
        instances: Sequence[Instance],
        validation: list[Instance],
        folder: Path | None,
        progress: bool,
    ) -> None:
        validator = Evaluator(validation, env_id=settings.env_id, djd_max_group=settings.djd_max_group, workers=1)
        super().__init__(settings.policy_name(time_weight), time_weight, instances, validator, progress)
        self.settings = settings
        self.folder = folder
        self.best = b""

    def policy_file(self, model_zip: bytes) -> bytes:
        """A saved model with the record of the run so far."""
        training = self.training(self.settings.to_dict(), _SURVEY_STEPS * N_ENVS)
        return with_record(model_zip, PolicyAgent(self.model, training=training))

    def _on_rollout_start(self) -> None:
        if self.model.num_timesteps * CHECKPOINTS >= (len(self.history) + 1) * self.settings.timesteps:
            self._checkpoint()

    def _on_training_end(self) -> None:
        self._checkpoint()

    def _checkpoint(self) -> None:
        content = io.BytesIO()
        self.model.save(content)
        if self.validate(PolicyAgent(self.model), self.settings.timesteps):
            self.best = content.getvalue()
        if self.folder is not None:
            file = self.folder / f"{self.name}-{self.model.num_timesteps}.zip"
            write_atomic(file, self.policy_file(content.getvalue()))
