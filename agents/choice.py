"""The agent that a piece of text names."""

import os
import re
from collections.abc import Sequence

from ..packing.model.errors import InputError
from .base import Agent
from .presets import PRESETS
from .shipped import SHIPPED_FRONTS

_INDEXED = re.compile(r"(.+):(-?\d{1,9})")
_HEURISTIC = re.compile(r"\d+|\w+\+\w+")


def choose_agent(text: str) -> Agent | str:
    """The saved agent that "PATH" or "PATH:INDEX" names. Other text is left for `pack`: a heuristic or a preset.

    Indices start at 0, which in a front is the agent of least training waste. "ehh", "ppo" and "rule" are the
    pretrained fronts. A folder is written with a slash where its name is also that of a preset or a heuristic.
    """
    name, index = split_index(text)
    if name.casefold() in SHIPPED_FRONTS and not os.path.exists(name):
        name = str(SHIPPED_FRONTS[name.casefold()])
    is_built_in = text.casefold() in PRESETS or _HEURISTIC.fullmatch(text)
    is_run_folder = os.path.isdir(name) and not is_built_in
    if not (is_run_folder or _looks_like_a_path(name)):
        return text
    from .loading import load_agents  # late, so that a bad file of parts is refused at once

    return agent_at(load_agents(name), index, name)


def agent_at(agents: Sequence[Agent], index: int, name: str) -> Agent:
    """One of the agents that were loaded under that name."""
    if not 0 <= index < len(agents):
        raise InputError(f"{name}: there is no agent {index}; it holds agents 0 to {len(agents) - 1}")
    return agents[index]


def split_index(text: str) -> tuple[str, int]:
    """The two parts of "PATH:INDEX", or the text and 0. On Windows, "D:2" is the folder 2 of that drive."""
    indexed = _INDEXED.fullmatch(text)
    if indexed is None or os.path.exists(text):
        return text, 0
    drive, _ = os.path.splitdrive(text)
    if drive == f"{indexed[1]}:":
        return text, 0
    return indexed[1], int(indexed[2])


def _looks_like_a_path(name: str) -> bool:
    folder, file = os.path.split(name)
    return bool(folder) or file.lower().endswith((".json", ".zip"))
