"""Asking any agent for its actions. Its `predict` gets those arguments of stable-baselines3's that it takes."""

import inspect
import warnings
from collections.abc import Callable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..packing.formats.base.parts import InputWarning
from ..packing.model.errors import InputError
from .base import Agent, AgentState

_KEYWORDS = ("state", "episode_start", "deterministic", "action_masks")


class _Signature(NamedTuple):
    """`after` names the positional parameters after the observation. With `is_open`, any keyword is taken."""

    names: set[str]
    after: list[str]
    is_open: bool


class Predictor:
    """For one episode. The agent is told when it starts, is handed back its state, and is asked not to sample."""

    def __init__(self, agent: Agent) -> None:
        self._predict = agent.predict
        self._signature = _signature(agent.predict)
        self._state: AgentState = None
        self._is_first = True
        offered = _KEYWORDS[:3] if self._signature.is_open else ()
        self._unnamed = [name for name in offered if name not in self._signature.names]

    def action(self, observation: Any, mask: np.ndarray | None = None) -> Any:
        """The `mask` is only for a `predict` that names `action_masks`."""
        answer = self._first_answer(observation, mask) if self._is_first else self._answer(observation, mask)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(f"an agent's predict() must return (action, state), not {answer!r:.60}")
        action, self._state = answer
        self._is_first = False
        return action

    def _answer(self, observation: Any, mask: np.ndarray | None) -> Any:
        names, after, _ = self._signature
        offered = {"state": self._state, "episode_start": np.array([self._is_first]), "deterministic": True}
        if mask is not None:
            offered["action_masks"] = mask
        positional = []
        if self._state is not None or any("start" in name for name in after[1:]):  # under any names
            for ours, theirs in zip(_KEYWORDS, after[:2], strict=False):
                if theirs != ours and theirs in _KEYWORDS:
                    break
                positional.append(offered.pop(ours))
        keywords = {name: value for name, value in offered.items() if name in names or name in self._unnamed}
        return self._predict(observation, *positional, **keywords)

    def _first_answer(self, observation: Any, mask: np.ndarray | None) -> Any:
        """`**kwargs` may be handed on to a function that takes only some of them, which only a call can show."""
        try:
            return self._answer(observation, mask)
        except TypeError as error:
            refusal = error
        unnamed = self._unnamed
        for size in reversed(range(len(unnamed))):
            for fewer in combinations(unnamed, size):
                self._unnamed = list(fewer)
                try:
                    answer = self._answer(observation, mask)
                except TypeError:
                    continue
                left_out = " and ".join(name for name in unnamed if name not in fewer)
                warnings.warn(f"predict() is called without {left_out}, as it failed: {refusal}", InputWarning, 2)
                return answer
        raise refusal


def takes_masks(agent: Any) -> bool:
    """As MaskablePPO does."""
    return "action_masks" in _signature(agent.predict).names


def inherits(method: object, original: object) -> bool:
    """Whether a bound method is this function, and neither a subclass's nor one that was put on the object."""
    return getattr(method, "__func__", None) is original


def _signature(predict: Callable[..., object]) -> _Signature:
    """What a decorator takes as `**kwargs`, it is taken to hand on to the function that it wraps."""
    try:
        parameters = list(inspect.signature(predict, follow_wrapped=False).parameters.values())
    except ValueError:  # compiled code may not tell
        return _Signature(set(), [], is_open=True)
    names = {each.name for each in parameters if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)}
    after = [each.name for each in parameters if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)][1:]
    kinds = {each.kind for each in parameters}
    is_open = inspect.Parameter.VAR_KEYWORD in kinds
    wrapped = getattr(predict, "__wrapped__", None)
    if is_open and wrapped is not None:
        if inspect.ismethod(predict) and inspect.isfunction(wrapped):
            wrapped = wrapped.__get__(predict.__self__)
        inner = _signature(wrapped)
        return _Signature(names | inner.names, after or inner.after, inner.is_open)
    if inspect.Parameter.VAR_POSITIONAL in kinds and not after:
        after = ["", ""]
    return _Signature(names, after, is_open)
