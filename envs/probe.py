"""Lending a user's wrapped environment to a probe, and giving it back as it was. It may be in another process.

The probe plays the very objects and not copies, since a wrapper's functions may refer to the environment itself.
"""

import copy
import pickle
import random
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from types import ModuleType
from typing import Any

import cloudpickle
import gymnasium as gym
import numpy as np

from .base import PackingEnv
from .environment import BinPacking2DEnv
from .vector import BinPacking2DVectorEnv

_QUIETENED = {"results_writer": None, "allow_early_resets": True, "training": False}  # of `Monitor` and `VecNormalize`


class _Marking(type):
    def __instancecheck__(cls, env: object) -> bool:
        vars(env)["pass_to"] = partial(_pass_to, env)
        return True


class Outermost(metaclass=_Marking):
    """For `env_is_wrapped`, the one request of a `VecEnv` that shows us its outermost wrapper, in any process.

    It gives that wrapper the `pass_to` of our environments, until `give_back`.
    """


class _Sendable(tuple[Any, ...]):
    """A worker process answers with a plain pickle, and would die of a lambda in it."""

    def __reduce__(self) -> tuple[object, ...]:
        return pickle.loads, (cloudpickle.dumps(tuple(self)),)


@contextmanager
def borrowed(layers: Sequence[object]) -> Iterator[None]:
    """In this block these objects, and those that they hold, work on copies of their lists, arrays and generators."""
    holders = {}
    for layer in layers:
        for holder in (layer, *vars(layer).values()):
            if holder is layer or (hasattr(holder, "__dict__") and not _is_code(holder)):
                holders[id(holder)] = vars(holder)
    kept = [(state, dict(state)) for state in holders.values() if isinstance(state, dict)]
    try:
        for state, before in kept:
            state.update({name: _copied(value) for name, value in before.items()})
        for layer in layers:
            vars(layer).update({name: value for name, value in _QUIETENED.items() if name in vars(layer)})
        yield
    finally:
        for state, before in kept:
            state.clear()
            state.update(before)


def lend(env: Any, is_quick: bool) -> tuple[Any, ...]:
    """Give the conditions and heuristics of our environment inside `env`, or its placement setup, or else nothing.

    From now on it notes the actions that reach it. If `is_quick`, it applies a cheap heuristic in place of each.
    """
    layers = _layers(env)
    ours = layers[-1]
    loan = ExitStack()
    loan.enter_context(borrowed(layers))
    vars(env)["_loan"] = loan
    if not isinstance(ours, PackingEnv | BinPacking2DVectorEnv):
        return ()
    state = vars(ours)
    taken = state["_taken"] = []
    if ours.render_mode == "human":
        ours.render_mode = None
    step = ours._act if isinstance(ours, PackingEnv) else ours._advance
    stand_in = None
    if isinstance(ours, BinPacking2DEnv | BinPacking2DVectorEnv):
        made_for = _Sendable((ours.conditions, ours.heuristics))
        if is_quick:
            stand_in = np.argmin([entry.time_score for entry in ours.heuristics])
    else:
        made_for = _Sendable((state["setup"],))

    def applied(actions: Any) -> Any:
        taken.append(np.ravel(actions).tolist())
        return actions if stand_in is None else np.full_like(actions, stand_in)

    if isinstance(ours, PackingEnv):
        state["_act"] = lambda episode, action: step(episode, applied(action))
    else:
        state["_advance"] = lambda actions, stepping: step(applied(actions), stepping)
    return made_for


def witness(env: Any) -> list[tuple[list[int], Any]]:
    """For each of its episodes: the actions that have arrived since the last call, and the true observation."""
    ours = _layers(env)[-1]
    observations = [ours._current().observation] if isinstance(ours, PackingEnv) else ours._batch.observations
    seen = [([step[row] for step in ours._taken], observation) for row, observation in enumerate(observations)]
    ours._taken.clear()
    return seen


def give_back(env: Any) -> None:
    if "_loan" in vars(env):
        env._loan.close()
    vars(env).pop("pass_to", None)


def _pass_to(env: object, function: Callable[..., object], *arguments: object) -> object:
    return function(env, *arguments)


def _layers(env: Any) -> list[Any]:
    """From the outside in, to ours. A user's environment may hold ours under any name, without being a wrapper."""
    layers = [env]
    while not isinstance(layers[-1], PackingEnv | BinPacking2DVectorEnv):
        held = [layers[-1].env] if isinstance(layers[-1], gym.Wrapper) else vars(layers[-1]).values()
        inner = [value for value in held if isinstance(value, gym.Env) and value not in layers]
        if len(inner) != 1:
            break
        layers += inner
    return layers


def _is_code(value: object) -> bool:
    return callable(value) or isinstance(value, ModuleType)


def _copied(value: Any) -> Any:
    if type(value) is list:
        return [_copied(entry) for entry in value]
    if isinstance(value, np.random.Generator | np.random.RandomState | random.Random):
        return copy.deepcopy(value)
    return copy.copy(value) if isinstance(value, np.ndarray | dict | set | deque) else value
