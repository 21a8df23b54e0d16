"""Any agent playing an episode of `BinPacking2DPlacement-v0`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeGuard, cast

import gymnasium as gym

from ..envs.placement_setup import PlacementSetup
from ..envs.registry import PLACEMENT_ENV, is_placement
from ..packing.model.errors import InputError
from ..packing.model.layout import Layout
from .base import Agent
from .introspection import is_model
from .placement import EvolvedRule, PlacementAgent
from .predicting import Predictor, inherits
from .probing import held_setup, probe
from .setups import setup_of

if TYPE_CHECKING:  # the episode loads the solver, which a look at an agent does not wait for
    from stable_baselines3.common.base_class import BaseAlgorithm

    from ..envs.placement_episode import PlacementEpisode
    from ..packing.job_solver.placer import PreparedJob


def is_placement_agent(agent: object) -> bool:
    """Whether its record says so, or it is a model of stable-baselines3 that observes candidates."""
    if is_model(agent):
        space = cast("BaseAlgorithm", agent).observation_space
        return isinstance(space, gym.spaces.Dict)
    return isinstance(getattr(agent, "setup", None), PlacementSetup) or is_placement(getattr(agent, "env_id", None))


def placement_setup(agent: object, candidates: int | None = None, preview: int | None = None) -> PlacementSetup:
    """How an agent is played: as its record says, but for what is given. One without a record gets the defaults."""
    if not hasattr(agent, "predict"):
        raise InputError(f"an agent must have predict(), which {agent!r:.60} has not. See PlacementRule")
    if not is_placement_agent(agent) and (is_model(agent) or setup_of(agent) is not None):
        raise InputError(f"{agent!r:.60} chooses heuristics, so it cannot play {PLACEMENT_ENV}")
    if is_model(agent):
        own = _trained_setup(cast("BaseAlgorithm", agent))
        if candidates not in (None, own.candidates):
            raise InputError(f"the model takes exactly {own.candidates} candidates, not {candidates}")
        return own.overruled(None, preview)
    record = getattr(agent, "setup", None)
    own = record if isinstance(record, PlacementSetup) else PlacementSetup()
    return own.overruled(candidates, preview)


def is_compiled_rule(agent: object) -> TypeGuard[EvolvedRule]:
    """Whether compiled code can play it: a subclass may choose otherwise than its data says."""
    return _chooses_by_rows(agent) and inherits(agent.choose, EvolvedRule.choose)


def start_episode(job: "PreparedJob", setup: PlacementSetup, seed: int) -> "PlacementEpisode":
    """`seed` decides the order of a preview, as that of a reset does."""
    from ..envs.placement_episode import PlacementEpisode, arrival_seed

    return PlacementEpisode(job, setup, arrival_seed(abs(seed)))


def placed_by(agent: Agent, job: "PreparedJob", seed: int, setup: PlacementSetup | None = None) -> Layout:
    """The layout of one whole episode, by default as the agent's record says."""
    episode = start_episode(job, setup or placement_setup(agent), seed)
    play_to_end(agent, episode)
    return episode.layout


def as_canonical(job: "PreparedJob") -> "PreparedJob":
    """The job whose instance is this one's canonical form. Its episodes are the same, but for their layouts."""
    form = job.canonical.instance
    unchanged = job.canonical._replace(pieces=list(range(len(form))), turns=[0.0] * len(form), scale=1.0)
    return job._replace(instance=form, canonical=unchanged)


def play_to_end(agent: Agent, episode: "PlacementEpisode") -> None:
    """Place all parts that are left, in the quickest way that the agent allows."""
    if is_compiled_rule(agent):
        episode.finish(agent.blocks)
        return
    for _ in placements(agent, episode):
        pass


def placements(agent: Agent, episode: "PlacementEpisode") -> Iterator[int]:
    """Step the episode to its end, and give each row after it is placed."""
    if _chooses_by_rows(agent):
        while not episode.is_done:
            yield episode.place(agent.choose(episode.rows))
    else:
        yield from _predicted_placements(agent, episode)


def _predicted_placements(agent: Agent, episode: "PlacementEpisode") -> Iterator[int]:
    predictor = Predictor(agent)
    while not episode.is_done:
        observation = episode.observation
        if is_model(agent):
            observation = _as_trained(cast("BaseAlgorithm", agent), observation)
        yield episode.place(predictor.action(observation, episode.mask))


def _as_trained(model: "BaseAlgorithm", observation: dict[str, Any]) -> Any:
    """The arrays that the model was shown, through its `VecNormalize`."""
    shown = {name: observation[name] for name in cast(gym.spaces.Dict, model.observation_space)}
    scaler = model.get_vec_normalize_env()
    return shown if scaler is None else scaler.normalize_obs(shown)


def _chooses_by_rows(agent: object) -> TypeGuard[PlacementAgent]:
    """Such an agent is spared the geometry, which is most of an observation's cost."""
    return isinstance(agent, PlacementAgent) and inherits(agent.predict, PlacementAgent.predict)


def _trained_setup(model: "BaseAlgorithm") -> PlacementSetup:
    """A model that was loaded holds no environment, and so no longer knows its preview."""
    from ..envs.placement_episode import observation_space

    setup = PlacementSetup(getattr(model.action_space, "n", 1))
    seen = cast(gym.spaces.Dict, model.observation_space)
    offered = observation_space(setup.candidates)
    if not all(name in offered.spaces and space.shape == offered[name].shape for name, space in seen.items()):
        raise InputError(
            f"the model observes other arrays than {PLACEMENT_ENV} gives. If a wrapper changed them, use an agent of "
            "your own whose predict() makes that change"
        )
    last_rows = (getattr(model, "_last_obs", None) or {}).get("candidates")
    if last_rows is not None and last_rows.min() < 0 and model.get_vec_normalize_env() is None:
        raise InputError(
            "the model was trained on normalised observations, but lacks their statistics. Load it with its "
            "VecNormalize as the environment"
        )
    held = held_setup(model)
    if held is None:
        return setup
    probe(model, held)
    return cast(PlacementSetup, held)
