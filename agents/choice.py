"""The agent that a piece of text names."""

import os
import re
from pathlib import Path

from ..packing.model.errors import InputError
from .base import Agent


def choose_agent(text: str) -> Agent | str:
    """The saved agent that "PATH" or "PATH:INDEX" names. Other text is left for `pack`: a heuristic or a preset.

    Indices start at 0, which in a front is the agent of least training waste. "ehh" and "ppo" are the
    pretrained fronts. A folder is written with a slash where
    its name is also that of a preset or a heuristic.
    """
    indexed = re.fullmatch(r"(.+):(-?\d{1,9})", text)
    name, index = (indexed[1], int(indexed[2])) if indexed and not os.path.exists(text) else (text, 0)
    if name.casefold() in ("ehh", "ppo") and not os.path.exists(name):
        name = str(Path(__file__).with_name("fronts") / f"{name.casefold()}.json")
    is_run = os.path.isdir(name) and not re.fullmatch(r"fast|balanced|best|\d+|\w+\+\w+", text, re.IGNORECASE)
    if not (is_run or Path(name).suffix.lower() in (".json", ".zip") or "/" in name or os.sep in name):
        return text
    from .loading import load_agents  # late, so that a bad file of parts is refused at once

    agents = load_agents(name)
    if not 0 <= index < len(agents):
        raise InputError(f"{name}: there is no agent {index}; it holds agents 0 to {len(agents) - 1}")
    return agents[index]
