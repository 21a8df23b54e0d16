"""What agents tell of their own training, and which runs repeat one another."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from ...agents.introspection import is_model
from ...agents.lookahead import Lookahead
from ...agents.origin import Origin
from ...agents.placement_policy import PlacementPolicy
from ...agents.policy import PolicyAgent
from ...agents.setups import Setup
from ...packing.datasets.sources import DrawnInstances
from ..runs import identify

if TYPE_CHECKING:
    from stable_baselines3.common.base_class import BaseAlgorithm


def origin_of(agent: object) -> Origin | None:
    """From its front, from the record of `train`, or from a model of stable-baselines3 that has learnt."""
    if isinstance(agent, Lookahead):
        inner = origin_of(agent.agent)
        return inner and replace(inner, settings={**inner.settings, "lookahead": agent.time_weight})
    if isinstance(agent, PolicyAgent | PlacementPolicy) and agent.training is not None:
        record = agent.training
        settings = {**record.settings, "time_weight": record.time_weight}
        if record.history and record.history[-1][0] < settings.get("timesteps", 0):  # a checkpoint
            settings["timesteps"] = record.history[-1][0]
        return Origin(settings, record.instances, record.steps, record.seconds)
    model = agent.model if isinstance(agent, PolicyAgent) else agent
    if is_model(model):
        return _origin_of_model(cast("BaseAlgorithm", model))
    origin = getattr(agent, "origin", None)
    return origin if isinstance(origin, Origin) else None


def runs_among(origins: Sequence[Origin]) -> list[Origin]:
    """One origin of each run, as the agents of a front share their training."""
    return list({(_recipe(origin), origin.settings.get("seed"), origin.steps): origin for origin in origins}.values())


def experiment_of(origins: Sequence[Origin], setup: Setup | None) -> tuple[str | None, tuple[int, ...] | None]:
    """What is equal for agents that were made and picked alike but for the seed, and their seeds, if all are known."""
    if not all("seed" in origin.settings for origin in origins):
        return None, None
    runs = runs_among(origins)
    picked = sorted(origin.member for origin in origins)
    is_whole_front = picked == list(range(origins[0].size))
    seeds = tuple(sorted({run.settings["seed"] for run in runs}))
    code = setup.definition.digests if setup and setup.definition else None  # an id may have been registered again
    return json.dumps([sorted(map(_recipe, runs)), "all" if is_whole_front else picked, code]), seeds


def _recipe(origin: Origin) -> str:
    settings = {name: value for name, value in origin.settings.items() if name != "seed"}
    return json.dumps([settings, sorted(origin.instances.get("fingerprints", ()))], sort_keys=True, default=repr)


def _origin_of_model(model: "BaseAlgorithm") -> Origin | None:
    """Its instances are those of the environments that it still holds, unless these draw ever new ones."""
    if not model.num_timesteps:
        return None
    envs = model.get_env()
    try:
        pools = envs.get_attr("instances") if envs is not None and envs.has_attr("instances") else []
    except (EOFError, OSError):  # its processes are closed
        pools = []
    fixed = {id(pool): pool for pool in pools if not isinstance(pool, DrawnInstances)}
    instances = identify(instance for pool in fixed.values() for instance in pool)
    return Origin({"model": id(model)}, instances, model.num_timesteps)
