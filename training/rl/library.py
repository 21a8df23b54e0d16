"""Using stable-baselines3 and PyTorch, which are an extra: nothing here imports them until it is called."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...envs.action_sets import DEFAULT_ENV
from ...packing.model.errors import InputError, require
from .settings import N_ENVS

if TYPE_CHECKING:
    from stable_baselines3.common.logger import Logger
    from stable_baselines3.common.vec_env import VecEnv


def make_sb3_env(env_id: str = DEFAULT_ENV, num_envs: int = N_ENVS, **settings: object) -> "VecEnv":
    """The native vector environment as a `VecEnv` of stable-baselines3. `settings` are those of `gym.make_vec`."""
    require("stable_baselines3", "rl")
    from .adapter import NativeVecEnv

    return NativeVecEnv(env_id, num_envs, **settings)


@contextmanager
def undisturbed() -> Iterator[None]:
    """Train on one thread, and leave the caller's global random streams, which the library seeds, as they were."""
    torch = require("torch", "rl")
    threads = torch.get_num_threads()
    python_state = random.getstate()
    numpy_state = np.random.get_state()  # noqa: NPY002
    torch.set_num_threads(1)  # more are no faster for so small a network, and would change the rounding
    try:
        with torch.random.fork_rng(devices=[]):
            yield
    finally:
        torch.set_num_threads(threads)
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002


@contextmanager
def logging_to(tensorboard: Path | None, name: str) -> Iterator["Logger"]:
    """A logger that writes into `tensorboard/name`, or nowhere."""
    logs = require("stable_baselines3.common.logger", "rl")
    outputs = []
    if tensorboard is not None:
        try:
            outputs.append(logs.TensorBoardOutputFormat(str(tensorboard / name)))
        except OSError as error:
            raise InputError(f"{tensorboard}: cannot write the TensorBoard log: {error.strerror or error}") from None
    logger = logs.Logger(None, outputs)
    try:
        yield logger
    finally:
        logger.close()


@contextmanager
def blaming_hyperparameters(given: object) -> Iterator[None]:
    """The library checks few values, so a wrong one that a user `given` may fail anywhere in it."""
    try:
        yield
    except (AssertionError, ArithmeticError, TypeError, ValueError, RuntimeError) as error:
        if not given or isinstance(error, InputError):
            raise
        raise InputError(f"training failed with the hyperparameters {given}: {error}") from error
