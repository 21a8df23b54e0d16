"""The Gymnasium ids. An id's version rises whenever its results change."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import gymnasium as gym

from ..packing.model.errors import InputError, is_amount
from ..packing.model.heuristics import Heuristic
from .action_sets import DEFAULT_ENV, EXTENDED_ENV, action_set, add_action_set


def register_environments() -> None:
    """Register the built-in environments. Their code loads on the first `gym.make`."""
    for env_id in (DEFAULT_ENV, EXTENDED_ENV):
        _register_twins(env_id)


def register_env(
    env_id: str, heuristics: Iterable[tuple[str, float, Callable[[Any], None]]], base: str = DEFAULT_ENV
) -> None:
    """Register `env_id` and `MO-<env_id>`: the actions of `base`, followed by your own.

    Each heuristic is (name, time score, function). The function takes a `Workbench` and places at least one piece.
    """
    if env_id.startswith("MO-") or env_id in (DEFAULT_ENV, EXTENDED_ENV):
        raise InputError(f"{env_id!r} is reserved; choose another id, such as 'MyPacking-v0'")
    actions = list(action_set(base))
    for name, time_score, function in heuristics:
        if name.isdigit() or "," in name or name.casefold() in ("", *(known.name.casefold() for known in actions)):
            raise InputError(f"{name!r} cannot name a heuristic: it must be new, hold no comma and not be a number")
        if not (is_amount(time_score) and time_score > 0 and callable(function)):
            raise InputError(f"heuristic {name!r} needs a positive time score and a function")
        actions.append(Heuristic(len(actions) + 1, name, float(time_score), partial(_on_workbench, function)))
    _register_twins(env_id)
    add_action_set(env_id, tuple(actions))


def _on_workbench(function: Callable[[Any], None], episode: Any) -> None:
    from ..packing.search.workbench import Workbench

    function(Workbench(episode))


def _register_twins(env_id: str) -> None:
    if env_id in gym.registry:
        return
    gym.register(
        env_id,
        entry_point="binpack2d.envs.environment:BinPacking2DEnv",
        vector_entry_point="binpack2d.envs.vector:BinPacking2DVectorEnv",
        kwargs={"env_id": env_id},
    )
    gym.register(
        f"MO-{env_id}",
        entry_point="binpack2d.envs.environment:MOBinPacking2DEnv",
        kwargs={"env_id": env_id},
        disable_env_checker=True,  # the checker insists on a scalar reward
    )
