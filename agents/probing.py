"""How a stable-baselines3 model is shown our environment, found by playing probe episodes through its wrappers."""

import random
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..envs.conditions import Conditions
from ..envs.placement_setup import PlacementSetup
from ..envs.probe import Outermost, borrowed, give_back, lend, witness
from ..packing.formats.base.parts import InputWarning
from ..packing.model.arrays import Mask
from ..packing.model.errors import InputError
from .predicting import takes_masks
from .setups import Setup

if TYPE_CHECKING:
    from stable_baselines3.common.base_class import BaseAlgorithm
    from stable_baselines3.common.vec_env import VecEnv

_EPISODES = 2
_MASKED_EPISODES = 8  # a mask may change only on some instances
_MOST_STEPS = 500
_ROUNDING = 1e-5


def held_setup(model: "BaseAlgorithm", *, is_described: bool = False) -> Setup | PlacementSetup | None:
    """That of the environment which the model holds. None if it holds none, as after loading.

    Also None if that is closed or not ours, with a warning unless the user has described it.
    """
    envs = model.get_env()
    if envs is None:
        return None
    with suppress(EOFError, OSError), _lent(envs, is_quick=True) as setup:  # its processes may be closed
        if setup is not None:
            return setup
    if not is_described:
        warnings.warn(
            "the model's environment is closed or not ours, so it is taken to be a plain one. Score the model before "
            "you close it, or name its heuristics, features and mask: PolicyAgent(model, heuristics, env_id, ...)",
            InputWarning,
            stacklevel=2,
        )
    return None


def probe(model: "BaseAlgorithm", setup: Setup | PlacementSetup) -> Mask | None:
    """Refuse wrappers that change what a model of this `held_setup` observes or does, or a mask that varies.

    A maskable model of heuristics gets the mask of those that are always open.
    """
    envs = cast("VecEnv", model.get_env())
    count = setup.candidates if isinstance(setup, PlacementSetup) else len(setup.heuristics)
    if getattr(envs.action_space, "n", None) != count:
        raise _wrapper_error("actions")
    if type(envs).__module__.startswith("binpack2d.") and not takes_masks(model):  # it has no wrappers
        return None
    choices = np.arange(count)
    with _lent(envs, is_quick=not takes_masks(model)):
        if isinstance(setup, PlacementSetup) or not takes_masks(model):
            _play(model, envs, choices, _EPISODES)
            return None
        envs.seed(0)
        envs.reset()
        mask = _masks(envs, count)[0]
        dearest = max(choices[mask], key=lambda action: setup.heuristics[action].time_score, default=0)
        for actions in (choices[mask], np.array([dearest])):  # the second may use up a budget of time
            _play(model, envs, actions, _MASKED_EPISODES, mask)
        return mask


@contextmanager
def _lent(envs: "VecEnv", is_quick: bool) -> Iterator[Setup | PlacementSetup | None]:
    """Gives the setup of the environments. Afterwards they, their wrappers and the global seeds are as before."""
    envs.env_is_wrapped(Outermost)  # type: ignore[arg-type]
    if not envs.has_attr("pass_to"):
        yield None
        return
    layers: list[Any] = [envs]
    while "venv" in vars(layers[-1]):
        layers.append(layers[-1].venv)
    python_state = random.getstate()
    numpy_state = np.random.get_state()  # noqa: NPY002
    with borrowed(layers):
        try:
            yield _shared_setup(envs.env_method("pass_to", lend, is_quick))
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)  # noqa: NPY002
            envs.env_method("pass_to", give_back)


def _shared_setup(answers: list[tuple[Any, ...]]) -> Setup | PlacementSetup | None:
    if not all(answers):
        return None
    setups = [Setup.of(*answer) if isinstance(answer[0], Conditions) else answer[0] for answer in answers]
    if len(set(map(repr, setups))) > 1:  # a function that came from another process equals no other
        raise InputError("the model's environments differ in their heuristics or settings, so no agent stands for it")
    return setups[0]


def _play(model: "BaseAlgorithm", envs: "VecEnv", choices: np.ndarray, episodes: int, mask: Mask | None = None) -> None:
    """Take each of the `choices` in turn, until so many episodes have ended. `mask` must hold in every state."""
    envs.seed(0)
    observations = envs.reset()
    sent: list[list[int]] = [[] for _ in range(envs.num_envs)]
    ended = np.zeros(envs.num_envs, np.int64)
    for step in range(_MOST_STEPS):
        witnessed = list(chain(*envs.env_method("pass_to", witness)))[: envs.num_envs]
        if [taken for taken, _ in witnessed] != sent:
            raise _wrapper_error("actions")
        true = [observation for _, observation in witnessed]
        _check_observations(model, observations, true)
        if takes_masks(model):
            _check_masks(envs, np.array([each["mask"] for each in true]) if mask is None else mask)
        if step >= len(choices) and ended.all() and ended.sum() >= episodes:
            return
        actions = choices[(step + np.arange(envs.num_envs)) % len(choices)]
        sent = actions[:, None].tolist()
        observations, _, dones, _ = envs.step(actions)
        ended += dones


def _check_observations(model: "BaseAlgorithm", shown: Any, true: list[Any]) -> None:
    """A model may be shown only some of a dict's arrays, and its `VecNormalize` is repeated when it plays."""
    if isinstance(shown, dict) != isinstance(true[0], dict):
        raise _wrapper_error("observations")
    expected: Any = np.array(true)
    if isinstance(shown, dict):
        expected = {key: np.array([each[key] for each in true]) for key in shown if key in true[0]}
    if _shapes(shown) != _shapes(expected):
        raise _wrapper_error("observations")
    scaler = model.get_vec_normalize_env()
    if scaler is not None:
        expected = scaler.normalize_obs(expected)
    pairs = [(shown[key], expected[key]) for key in shown] if isinstance(shown, dict) else [(shown, expected)]
    if not all(np.allclose(one, other, _ROUNDING, _ROUNDING) for one, other in pairs):
        raise _wrapper_error("observations")


def _check_masks(envs: "VecEnv", expected: np.ndarray) -> None:
    if not expected.any() or (_masks(envs, expected.shape[-1]) != expected).any():
        raise InputError(
            "the model's action mask is one of your own that changes with the state, which cannot be repeated here. "
            "Use an agent of your own, whose predict() gives the model its action_masks"
        )


def _masks(envs: "VecEnv", count: int) -> Mask:
    """As MaskablePPO asks for them."""
    if not envs.has_attr("action_masks"):
        return np.ones((envs.num_envs, count), np.bool_)
    return np.array(envs.env_method("action_masks"), np.bool_).reshape(-1, count)


def _shapes(observations: Any) -> object:
    if isinstance(observations, dict):
        return {key: np.shape(values) for key, values in observations.items()}
    return np.shape(observations)


def _wrapper_error(what: str) -> InputError:
    return InputError(
        f"the model was trained behind a wrapper that changes {what}, which a PolicyAgent cannot repeat. Use "
        "stable-baselines3's VecNormalize, or an agent of your own whose predict() makes that change"
    )
