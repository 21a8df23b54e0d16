"""What all our environments share: instances, rewards, infos, pictures and copies."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Generic, Protocol, Self, SupportsFloat, TypeVar, cast

import gymnasium as gym
import numpy as np
from gymnasium.envs.registration import EnvSpec
from numpy.typing import ArrayLike, NDArray

from ..packing.datasets.sources import Sources
from ..packing.model.errors import EpisodeError, InputError
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import Totals
from .settings import checked_time_weight
from .specs import StorableSpec, restored_sources
from .supply import InstanceName, Supply, warn_of_unknown

if TYPE_CHECKING:
    from ..packing.drawing.screen import Window

Info = dict[str, Any]  # as Gymnasium types it

TOTALS_ROUNDING = 1e-15
"""The difference of two totals is off by less than this share of the larger one."""


class _Progress(Protocol):
    """What is asked here of any kind of episode."""

    @property
    def instance(self) -> Instance: ...
    @property
    def totals(self) -> Totals: ...
    @property
    def layout(self) -> Layout: ...


_Observation = TypeVar("_Observation")
_Episode = TypeVar("_Episode", bound=_Progress)


class _Arguments(dict[str, object]):
    """What `gym.make` was given. Gymnasium copies it deeply with every spec, which would copy every instance."""

    def __deepcopy__(self, memo: dict[int, object]) -> "_Arguments":
        return _Arguments(self)


class _Components(np.ndarray):
    """The `reward_components` of a reset. They are true if all are, so that `==` can compare the infos of resets."""

    def __bool__(self) -> bool:
        return bool(np.asarray(self).all())


class PackingEnv(gym.Env[_Observation, ArrayLike], ABC, Generic[_Observation, _Episode]):
    """An episode packs one instance. A subclass says how it starts, what it shows and what an action does."""

    metadata = {"render_modes": ["human", "rgb_array"], "render_fps": 4}  # noqa: RUF012
    _name = InstanceName()  # for an episode that an earlier release pickled

    def __init__(self, instances: Sources, time_weight: float, render_mode: str | None) -> None:
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f"render_mode must be 'human', 'rgb_array' or None, not {render_mode!r}")
        self.time_weight = checked_time_weight(time_weight)
        self.supply = Supply(restored_sources(instances))
        self.render_mode = render_mode
        self._episode: _Episode | None = None
        self._waste = self._time_score = 0.0
        self._running = False
        self._window: Window | None = None

    @abstractmethod
    def _start(self, instance: Instance) -> _Episode: ...

    @abstractmethod
    def _observe(self, episode: _Episode) -> _Observation:
        """In arrays of its own."""

    @abstractmethod
    def _act(self, episode: _Episode, action: ArrayLike) -> float:
        """Take the step. Give the time score that the action usually has, or 0 if it has none."""

    @property
    def instances(self) -> Sequence[Instance]:
        return self.supply.instances

    @instances.setter
    def instances(self, instances: Sources) -> None:
        self.supply = Supply(instances)

    @property
    def instance(self) -> Instance:
        """The instance of the current episode."""
        return self._current().instance

    @property
    def layout(self) -> Layout:
        """The pieces placed so far."""
        return self._current().layout

    @property
    def spec(self) -> EnvSpec | None:
        return vars(self).get("spec")

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        if spec is not None:
            spec = StorableSpec.of(spec, _Arguments(spec.kwargs))
        vars(self)["spec"] = spec

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[_Observation, Info]:
        """Start an episode on `options["instance"]` (an `Instance`, a name or a file), or else on a random instance."""
        super().reset(seed=seed)
        warn_of_unknown(options, "instance")
        last = None if self._episode is None else self._episode.instance
        instance, self._name = self.supply.draw(self.np_random, options, last)
        self._episode = self._start(instance)
        self._waste, self._time_score, bins, _, remaining = self._episode.totals
        self._running = True
        if self.render_mode == "human":
            self.render()
        return self._observe(self._episode), self._info(bins, remaining, np.zeros(2).view(_Components))

    def step(self, action: ArrayLike) -> tuple[_Observation, SupportsFloat, bool, bool, Info]:
        """Take one step. `info` holds the totals so far and the two parts of the reward."""
        episode = self._current()
        if not self._running:
            raise EpisodeError("the episode has ended, since every piece is placed: call reset() before step()")
        usual = self._act(episode, action)
        waste, time_score, bins, _, remaining = episode.totals
        gain = self._waste - waste
        spent = time_score - self._time_score
        if abs(spent - usual) <= TOTALS_ROUNDING * time_score:
            spent = usual
        self._waste = waste
        self._time_score = time_score
        self._running = remaining > 0
        if self.render_mode == "human":
            self.render()
        reward = gain - self.time_weight * spent
        info = self._info(bins, remaining, np.array((gain, -spent)))
        return self._observe(episode), reward, remaining == 0, False, info

    def render(self) -> NDArray[np.uint8] | None:
        """Draw the layout so far: an RGB array, or in a window."""
        if self.render_mode is None:
            gym.logger.warn("render() draws nothing without a render_mode: pass one to gym.make")
            return None
        from ..packing.drawing.raster import layout_rgb  # late, as it loads Matplotlib

        picture = layout_rgb(self.layout)
        if self.render_mode == "rgb_array":
            return picture
        if self._window is None:
            from ..packing.drawing.screen import Window

            self._window = Window()
        self._window.show(picture)
        return None

    def close(self) -> None:
        if self._window is not None:
            self._window.close()
            self._window = None

    def pass_to(self, function: Callable[..., object], *arguments: object) -> object:
        """Call `function(self, *arguments)`. That is how a probe reaches it through a `VecEnv`."""
        return function(self, *arguments)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """The copy has its own episode and random streams, and shares all that never changes, such as instances."""
        twin = object.__new__(type(self))
        memo[id(self)] = twin
        state = vars(twin)
        for name, value in vars(self).items():
            if name in ("conditions", "_heuristics", "supply", "spec") or isinstance(value, str | float | int | None):
                state[name] = value
            elif name == "_episode":
                state[name] = value.copy()
            elif name == "_window":
                state[name] = None
            elif isinstance(value, gym.spaces.Box | gym.spaces.Discrete | gym.spaces.Dict):
                state[name] = memo[id(value)] = _copied_space(value)
            elif name == "_np_random":
                state[name] = _copied_generator(value)
            else:
                state[name] = copy.deepcopy(value, memo)
        return twin

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_window": None}

    def _info(self, bins: int, remaining: int, components: np.ndarray) -> Info:
        """A reset and a step have the same keys, as recorders such as Minari need."""
        return {
            "waste": self._waste,
            "time_score": self._time_score,
            "bins": bins,
            "remaining": remaining,
            "reward_components": components,
            "instance": self._name,
        }

    def _current(self) -> _Episode:
        if self._episode is None:
            raise EpisodeError("there is no episode yet: call reset() first")
        return self._episode


def _copied_space(space: gym.Space) -> gym.Space:
    """A space with the same bounds, and a random stream of its own."""
    twin = object.__new__(type(space))
    vars(twin).update(vars(space), _np_random=_copied_generator(space._np_random))
    if isinstance(space, gym.spaces.Dict):
        vars(twin)["spaces"] = {name: _copied_space(part) for name, part in space.items()}
    return twin


def _copied_generator(rng: np.random.Generator | None) -> np.random.Generator | None:
    """A generator that goes on as this one does, made several times faster than by `deepcopy`."""
    if rng is None:
        return None
    stream = type(rng.bit_generator)(cast(np.random.SeedSequence, rng.bit_generator.seed_seq))
    stream.state = rng.bit_generator.state
    return np.random.Generator(stream)
