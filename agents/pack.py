"""Packing one instance with one agent."""

import math
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from ..envs.action_sets import EXTENDED_ENV, action_set
from ..packing.kernel.episode import DEFAULT_GROUP
from ..packing.model.errors import InputError, is_amount, is_whole
from ..packing.model.heuristics import Heuristic
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from .front import read_front
from .playing import play, play_instance
from .rules import SingleHeuristic

PRESETS = {"fast": 0, "balanced": 1, "best": 4}
"""Each preset's patience in freeing a remnant."""
PRESET_FOLDER = Path(__file__).with_name("presets")


def pack(
    instance: Instance,
    agent: Any = "balanced",
    *,
    djd_max_group: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> Layout:
    """Pack every piece. `agent` is a preset, a heuristic's name or number, or anything with `predict`.

    A preset ends by crowding the pieces of its emptiest bin to one side, which frees a remnant.
    With `time_limit`, the agent's layout is improved for up to that many seconds, by a search that `seed` drives.
    It ends early when the number of bins is proved least, or on Ctrl-C. Without it, the result is deterministic.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"pack needs an Instance, not a {type(instance).__name__}: see read_instance")
    patience = None
    if isinstance(agent, str | Heuristic) or is_whole(agent, -math.inf):
        agent, patience = _named_agent(agent)
    elif not hasattr(agent, "predict"):
        raise InputError(f"the agent must be a preset, a heuristic or an object with predict(), not {agent!r:.60}")
    heuristics = action_set(getattr(agent, "env_id", EXTENDED_ENV))
    if time_limit is not None:
        if not (is_amount(time_limit) and time_limit > 0):
            raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
        from ..packing.search.deadline import pack_within

        player = partial(play, agent, heuristics=heuristics)
        return pack_within(instance, djd_max_group or DEFAULT_GROUP, player, float(time_limit), int(seed)).layout
    episode = play_instance(agent, instance, djd_max_group)
    if patience is not None:
        from ..packing.search.remnant import free_remnant

        free_remnant(episode, patience)
    return episode.layout


@lru_cache(maxsize=256)
def _named_agent(name: Any) -> tuple[Any, int | None]:
    preset = name.strip().casefold() if isinstance(name, str) else None
    if preset in PRESETS:
        return read_front(PRESET_FOLDER / f"{preset}.json").agents[0], PRESETS[preset]
    try:
        return SingleHeuristic(name), None
    except InputError as error:
        raise InputError(f"{error}; or a preset: {', '.join(PRESETS)}") from None
