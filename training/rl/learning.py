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

from ...agents.network import Standardise
from ...agents.policy import PolicyAgent, Training, with_record
from ...agents.policy_files import algorithm_class
from ...packing.model.instance import Instance
from ...packing.model.storage import Document, write_atomic
from ..evaluation import Evaluator
from ..runs import identify, package_version
from .environments import TrainingEnvs
from .library import blaming_hyperparameters, logging_to, undisturbed
from .priced_ppo import LEAST_INPUT_DEVIATION
from .scoring import mean_returns
from .settings import CHECKPOINTS, N_ENVS, Hyperparameters, PolicySettings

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
    keeper = _Keeper(settings, time_weight, validation, identify(instances), checkpoints, progress)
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


class _Keeper(BaseCallback):
    """Validates the policy at even intervals and at the end, stores each checkpoint, and keeps the best."""

    def __init__(
        self,
        settings: PolicySettings,
        time_weight: float,
        validation: list[Instance],
        identity: Document,
        folder: Path | None,
        progress: bool,
    ) -> None:
        super().__init__()
        self.settings = settings
        self.time_weight = time_weight
        self.identity = identity
        self.folder = folder
        self.progress = progress
        self.evaluator = Evaluator(validation, env_id=settings.env_id, djd_max_group=settings.djd_max_group, workers=1)
        self.history: list[tuple[int, float]] = []
        self.best = b""
        self.start = time.perf_counter()

    def policy_file(self, model_zip: bytes) -> bytes:
        """A saved model with the record of the run so far."""
        steps = self.model.num_timesteps + _SURVEY_STEPS * N_ENVS + int(self.evaluator.steps)
        training = Training(
            time_weight=self.time_weight,
            settings=self.settings.to_dict(),
            steps=steps,
            seconds=time.perf_counter() - self.start,
            history=self.history,
            instances=self.identity,
            version=package_version(),
        )
        return with_record(model_zip, self._agent(training))

    def _on_step(self) -> bool:
        return True

    def _on_rollout_start(self) -> None:
        if self.model.num_timesteps * CHECKPOINTS >= (len(self.history) + 1) * self.settings.timesteps:
            self._checkpoint()

    def _on_training_end(self) -> None:
        self._checkpoint()

    def _agent(self, training: Training | None = None) -> PolicyAgent:
        return PolicyAgent(self.model, training=training)

    def _checkpoint(self) -> None:
        steps = self.model.num_timesteps
        name = self.settings.policy_name(self.time_weight)
        value = float(mean_returns(self.evaluator.run([self._agent()]), self.time_weight)[0])
        self.history.append((steps, value))
        self.logger.record("validation/return", value)
        best = max(score for _, score in self.history)
        content = io.BytesIO()
        self.model.save(content)
        if value == best:
            self.best = content.getvalue()
        if self.folder is not None:
            write_atomic(self.folder / f"{name}-{steps}.zip", self.policy_file(content.getvalue()))
        if self.progress:
            done = min(1.0, steps / self.settings.timesteps)
            line = f"{name}: {done:4.0%}, {steps:>9,} steps, validation return {value:.4f} (best {best:.4f})\n"
            sys.stderr.write(line)
