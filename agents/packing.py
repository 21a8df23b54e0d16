"""Packing one instance with one agent."""

from typing import Any

from binpack2d.agents.playing import play, runs_compiled
from binpack2d.agents.rules import SingleHeuristic
from binpack2d.envs.episode import DEFAULT_GROUP, Episode
from binpack2d.envs.heuristics import DEFAULT_ENV, action_set
from binpack2d.envs.instance import Instance
from binpack2d.envs.layout import Layout


def pack(
    instance: Instance,
    agent: Any = "balanced",
    *,
    djd_max_group: int = DEFAULT_GROUP,
    time_limit: float | None = None,
    seed: int = 0,
) -> Layout:
    """Pack every piece. `agent` is a heuristic's name or number, a preset, or anything with `predict`."""
    if isinstance(agent, str) and agent in ("fast", "balanced", "best"):
        agent = "DJD+CAD"
    if not hasattr(agent, "predict"):
        agent = SingleHeuristic(agent)
    episode = Episode(instance, djd_max_group, reuse=False)
    if runs_compiled(agent):
        episode.finish(agent.points, agent.actions)
    else:
        for _ in play(agent, episode, action_set(getattr(agent, "env_id", DEFAULT_ENV))):
            pass
    return episode.layout
