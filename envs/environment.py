"""The Gymnasium environments."""

import copy
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self, SupportsFloat, cast

import gymnasium as gym
import numpy as np
from gymnasium.envs.registration import EnvSpec
from numpy.typing import ArrayLike, NDArray

from ..packing.datasets.sources import Sources
from ..packing.model.errors import EpisodeError, InputError, is_amount
from ..packing.model.heuristics import DEFAULT_GROUP
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import chosen
from .action_sets import DEFAULT_ENV, HeuristicKeys, select_heuristics
from .conditions import Conditions, FeatureChoice
from .definition import DEFAULT_TIME_WEIGHT, AnyEpisode, Observation
from .registry import definitions
from .supply import Supply, warn_of_unknown

if TYPE_CHECKING:
    from ..packing.drawing.screen import Window

__all__ = ["DEFAULT_TIME_WEIGHT", "BinPacking2DEnv", "Info", "MOBinPacking2DEnv", "Observation", "reward_space"]

Info = dict[str, Any]  # as Gymnasium types it

TOTALS_ROUNDING = 1e-15
"""The difference of two totals is off by less than this share of the larger one."""


class _Arguments(dict[str, object]):
    """What `gym.make` was given. Gymnasium copies it deeply with every spec, which would copy every instance."""

    def __deepcopy__(self, memo: dict[int, object]) -> "_Arguments":
        return _Arguments(self)


class BinPacking2DEnv(gym.Env[Observation, ArrayLike]):
    """Each step applies one packing heuristic, until every piece of the instance is placed.

    `instances` are files, folders, set names or `Instance` objects, of which each reset draws one; or a function that
    makes a new `Instance` from a NumPy generator. `features` is "paper", "rich" or a function of a `Workbench`.
    `heuristics` restricts the actions: action i is then the i-th of those numbers or names.
    The reward is −(change in waste) − `time_weight` × (the step's time score). None means the environment's default.
    """

    metadata = {"render_modes": ["human", "rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        instances: Sources = None,
        time_weight: float | None = None,
        djd_max_group: int = DEFAULT_GROUP,
        heuristics: HeuristicKeys = None,
        render_mode: str | None = None,
        env_id: str = DEFAULT_ENV,
        features: FeatureChoice = None,
    ) -> None:
        if time_weight is not None and not is_amount(time_weight):
            raise InputError(f"time_weight must be a number of at least 0, not {time_weight!r}")
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f"render_mode must be 'human', 'rgb_array' or None, not {render_mode!r}")
        self.conditions = Conditions.of(env_id, features, djd_max_group)
        definition = self.conditions.definition
        self.time_weight = float(definition.time_weight if time_weight is None else time_weight)
        self.heuristics = select_heuristics(heuristics, definition.heuristics)
        self.supply = Supply(definition.instances if instances is None else instances)
        self.render_mode = render_mode
        self.observation_space = gym.spaces.Box(0.0, 1.0, (len(self.feature_names),), np.float32)
        self.action_space = gym.spaces.Discrete(len(self.heuristics))
        self._episode: AnyEpisode | None = None
        self._waste = self._time_score = 0.0
        self._running = False
        self._window: Window | None = None

    @property
    def instances(self) -> Sequence[Instance]:
        return self.supply.instances

    @instances.setter
    def instances(self, instances: Sources) -> None:
        self.supply = Supply(instances)

    @property
    def djd_max_group(self) -> int:
        return self.conditions.djd_max_group

    @djd_max_group.setter
    def djd_max_group(self, size: int) -> None:
        self.conditions = Conditions.of(self.conditions.env_id, self.conditions.features, size)

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.conditions.feature_names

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
            spec.kwargs = _Arguments(spec.kwargs)
        vars(self)["spec"] = spec

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Observation, Info]:
        """Start an episode on `options["instance"]` (an `Instance`, a name or a file), or else on a random instance."""
        super().reset(seed=seed)
        warn_of_unknown(options, "instance")
        last = None if self._episode is None else self._episode.instance
        instance, name = self.supply.draw(self.np_random, options, last)
        self._episode = self.conditions.start(instance)
        self._waste, self._time_score, bins, _, remaining = self._episode.totals
        self._running = True
        if self.render_mode == "human":
            self.render()
        info = {"waste": self._waste, "time_score": self._time_score, "bins": bins, "remaining": remaining}
        return self._episode.observation.copy(), info | {"instance": name}

    def step(self, action: ArrayLike) -> tuple[Observation, SupportsFloat, bool, bool, Info]:
        """Apply a heuristic. `info` holds the totals so far and the two parts of the reward."""
        episode = self._current()
        if not self._running:
            raise EpisodeError("the episode has ended, since every piece is placed: call reset() before step()")
        heuristic = chosen(self.heuristics, action)
        episode.apply(heuristic)
        waste, time_score, bins, _, remaining = episode.totals
        gain = self._waste - waste
        spent = time_score - self._time_score
        if abs(spent - heuristic.time_score) <= TOTALS_ROUNDING * time_score:
            spent = heuristic.time_score
        self._waste = waste
        self._time_score = time_score
        self._running = remaining > 0
        info = {
            "waste": waste,
            "time_score": time_score,
            "bins": bins,
            "remaining": remaining,
            "reward_components": np.array((gain, -spent)),
        }
        if self.render_mode == "human":
            self.render()
        reward = gain - self.time_weight * spent
        return episode.observation.copy(), reward, remaining == 0, False, info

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

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """The copy has its own episode and random streams, and shares all that never changes, such as instances."""
        twin = object.__new__(type(self))
        memo[id(self)] = twin
        state = vars(twin)
        for name, value in vars(self).items():
            if name in ("conditions", "heuristics", "supply", "spec") or isinstance(value, str | float | int | None):
                state[name] = value
            elif name == "_episode":
                state[name] = value.copy()
            elif name == "_window":
                state[name] = None
            elif isinstance(value, gym.spaces.Box | gym.spaces.Discrete):
                state[name] = memo[id(value)] = _copied_space(value)
            elif name == "_np_random":
                state[name] = _copied_generator(value)
            else:
                state[name] = copy.deepcopy(value, memo)
        return twin

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_window": None}

    def __setstate__(self, state: Info) -> None:
        vars(self).update(state)
        if "conditions" not in state:
            self._upgrade()

    def _upgrade(self) -> None:
        """Release 0.1.0 stored the episode as its instance and the heuristics applied."""
        stored = vars(self)
        env_id = str(self.spec.kwargs.get("env_id", DEFAULT_ENV)) if self.spec else DEFAULT_ENV
        if all(entry.env_id != env_id for entry in definitions()):
            env_id = DEFAULT_ENV  # `heuristics` still holds all actions
        self.conditions = Conditions.of(env_id, None, stored.pop("djd_max_group"))
        self.supply = Supply(stored.pop("instances"))
        self._time_score = 0.0
        history = stored.pop("_history")
        instance = stored["_episode"]
        if instance is not None:
            episode = self.conditions.start(instance)
            for heuristic in history:
                episode.apply(heuristic)
            self._episode = episode
            self._time_score = episode.totals.time_score

    def _current(self) -> AnyEpisode:
        if self._episode is None:
            raise EpisodeError("there is no episode yet: call reset() first")
        return self._episode


class MOBinPacking2DEnv(BinPacking2DEnv):
    """The same environment for MO-Gymnasium: the reward is (−change in waste, −time score)."""

    reward_dim = 2

    def __init__(self, *arguments: Any, **settings: Any) -> None:  # those of `BinPacking2DEnv`
        super().__init__(*arguments, **settings)
        self.reward_space = reward_space(self)

    def step(self, action: ArrayLike) -> tuple[Observation, NDArray[np.float32], bool, bool, Info]:
        observation, _, terminated, truncated, info = super().step(action)
        return observation, info["reward_components"].astype(np.float32), terminated, truncated, info


def reward_space(env: BinPacking2DEnv) -> gym.spaces.Box:
    """The bounds of the two parts of a step's reward."""
    counted = env.conditions.definition.counted_time
    dearest = math.inf if counted else max(heuristic.time_score for heuristic in env.heuristics)
    return gym.spaces.Box(np.array([-1, -dearest], np.float32), np.array([1, 0], np.float32))


def _copied_space(space: gym.Space) -> gym.Space:
    """A space with the same bounds, and a random stream of its own."""
    twin = object.__new__(type(space))
    vars(twin).update(vars(space), _np_random=_copied_generator(space._np_random))
    return twin


def _copied_generator(rng: np.random.Generator | None) -> np.random.Generator | None:
    """A generator that goes on as this one does, made several times faster than by `deepcopy`."""
    if rng is None:
        return None
    stream = type(rng.bit_generator)(cast(np.random.SeedSequence, rng.bit_generator.seed_seq))
    stream.state = rng.bit_generator.state
    return np.random.Generator(stream)
