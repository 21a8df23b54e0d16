"""What decides the result of an evolution, the recipes, and the TOML settings file."""

import math
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from numbers import Integral, Real
from typing import Any

from ...envs.action_sets import DEFAULT_ENV, HeuristicKeys, action_set, select_heuristics
from ...envs.registry import definition_of
from ...packing.formats.base.text import read_text
from ...packing.model.errors import InputError
from ...packing.model.features import DEFAULT_FEATURES
from ...packing.model.heuristics import DEFAULT_GROUP
from ...packing.model.storage import StrPath
from ...packing.paper_kernel.records import MAX_GROUP

PAPER_MODELS = ("ehh-nsga2", "ehh-spea2", "ehh-gde3")
PYGMO_ALGORITHMS = ("nsga2", "nsga3", "moead", "nspso", "maco")
ALGORITHMS = PAPER_MODELS + PYGMO_ALGORITHMS

_PAPER_RECIPE: dict[str, Any] = {
    "population": 60,
    "generations": 100,
    "crossover": 0.9,
    "mutation": 0.1,
    "scale": 0.5,
    "sample": 5,
    "scoring": "running-means",
    "blocks": "uniform",
    "seeding": "none",
    "prune": False,
    "weighting": "none",
}
_TUNED_RECIPE: dict[str, Any] = {
    "population": 64,
    "generations": 80,
    "crossover": 0.7,
    "mutation": 0.7,
    "scale": 0.5,
    "sample": 12,
    "scoring": "racing",
    "blocks": "visited",
    "seeding": "fitted",
    "prune": False,
    "weighting": "none",
}
RECIPES = {
    "paper": _PAPER_RECIPE,
    "tuned": _TUNED_RECIPE,
    "thorough": _TUNED_RECIPE | {"generations": 60, "seeding": "remixed", "weighting": "spread"},
}

POLICY_STEPS = 2_000_000
"""Less than a policy gets when it is the result, since evolution goes on from it."""
REMIXED_POLICY_STEPS = 20_000_000
POLICY_SEEDINGS = {"policy": POLICY_STEPS, "remixed": REMIXED_POLICY_STEPS}
"""Those that train a policy, and its usual steps."""
IMPLIED_EVOLUTION_SETTINGS = {"features": DEFAULT_FEATURES, "weighting": "none", "policy_steps": 0}
"""What stands for the settings that the records of release 0.1.0 lack."""

_CHOICES = {
    "algorithm": ALGORITHMS,
    "scoring": ("running-means", "shared", "racing"),
    "blocks": ("uniform", "visited"),
    "seeding": ("none", "singles", "fitted", *POLICY_SEEDINGS),
    "weighting": ("none", "spread", "fitted"),
}
_WHOLE_RANGES = {
    "seed": (0, 2**63 - 1),
    "djd_max_group": (1, MAX_GROUP),
    "population": (4, 5_000),  # differential evolution mixes three eHHs besides the parent
    "generations": (0, 1_000_000),
    "archive": (2, 5_000),
    "sample": (1, 1_000_000),
    "policy_steps": (0, 10**12),
}
_REAL_RANGES = {"crossover": (0, 1), "mutation": (0, 1), "scale": (0, 2)}
_FROM_RECIPE: Any = None


@dataclass(frozen=True)
class EvolutionSettings:
    """Everything but the instances that decides a run's result. What is left at None comes from the `recipe`.

    `heuristics` restricts the actions: numbers, names or text such as "8,21,29,32". `crossover` is also the chance of
    differential evolution, and `scale` its factor. `archive` is SPEA2's, by default as large as the population.
    `sample` is how many instances a new eHH solves first. docs/evolution.md explains those after it.
    `features` names a feature set of the environment, by default its first; but the thorough recipe takes the
    rich set in place of the paper's.
    pygmo's `nsga2` and `nsga3` mate in fours, so their population is rounded up to a multiple of 4, and at least 8.
    """

    algorithm: str = "ehh-nsga2"
    recipe: str = "tuned"
    seed: int = 0
    env_id: str = DEFAULT_ENV
    heuristics: HeuristicKeys = None
    djd_max_group: int = DEFAULT_GROUP
    population: int = _FROM_RECIPE
    generations: int = _FROM_RECIPE
    crossover: float = _FROM_RECIPE
    mutation: float = _FROM_RECIPE
    scale: float = _FROM_RECIPE
    archive: int = _FROM_RECIPE
    sample: int = _FROM_RECIPE
    scoring: str = _FROM_RECIPE
    blocks: str = _FROM_RECIPE
    seeding: str = _FROM_RECIPE
    prune: bool = _FROM_RECIPE
    weighting: str = _FROM_RECIPE
    policy_steps: int = _FROM_RECIPE
    features: str = _FROM_RECIPE

    def __post_init__(self) -> None:
        values = vars(self)  # the way round `frozen`, while the settings are completed
        check_choice("recipe", self.recipe, tuple(RECIPES))
        definition = definition_of(self.env_id)
        recipe = RECIPES[self.recipe]
        if recipe["seeding"] == "remixed" and definition.env_id != DEFAULT_ENV:  # other actions may be far slower
            recipe = recipe | {"seeding": "policy"}
        for name, default in recipe.items():
            if values[name] is None:
                values[name] = definition.learning.get(name, default)
        if values["archive"] is None:
            values["archive"] = self.population
        for name, choices in _CHOICES.items():
            check_choice(name, values[name], choices)
        if self.seeding == "remixed" and not definition.in_kernel:
            raise InputError(f'seeding "remixed" needs the paper\'s kind of episode, which {self.env_id} has not')
        if values["policy_steps"] in (None, 0):
            values["policy_steps"] = POLICY_SEEDINGS.get(self.seeding, 0)
        for name, (low, high) in _WHOLE_RANGES.items():
            why = " (breeding mixes up to four eHHs)" if name == "population" else ""
            values[name] = int(in_range(name, values[name], Integral, low, high, why))
        for name, (low, high) in _REAL_RANGES.items():
            values[name] = float(in_range(name, values[name], Real, low, high))
        if not isinstance(values["prune"], bool):
            raise InputError(f"prune must be true or false, not {self.prune!r}")
        values["env_id"] = str(self.env_id).removeprefix("MO-")
        values["features"] = _features(self.features, self.env_id, self.recipe)
        values["heuristics"] = _heuristic_numbers(self.heuristics, self.env_id)
        if self.algorithm in ("nsga2", "nsga3"):
            values["population"] = max(8, 4 * math.ceil(self.population / 4))

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "EvolutionSettings":
        """The settings with these values. An unknown name is an error that lists the known ones."""
        names = [entry.name for entry in fields(cls)]
        for name in values:
            if name not in names:
                raise InputError(f"unknown setting {name!r}; the settings are {', '.join(names)}")
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """Every setting, as JSON holds it."""
        return asdict(self) | {"heuristics": None if self.heuristics is None else list(self.heuristics)}


def read_settings(
    path: StrPath, check: Callable[[dict[str, Any]], object] = EvolutionSettings.from_dict
) -> dict[str, Any]:
    """The settings that a TOML file names, once they pass the `check`. Its keys are their names, or `env`."""
    text = read_text(path)
    try:
        table = tomllib.loads(text)
        values = {("env_id" if key == "env" else key.replace("-", "_")): value for key, value in table.items()}
        check(values)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not a valid TOML file: {error}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return values


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")


def in_range(name: str, value: Any, kind: Any, low: float, high: float, why: str = "") -> Any:
    if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:
        what = "a whole number" if kind is Integral else "a number"
        raise InputError(f"{name} must be {what} from {low:,} to {high:,}{why}, not {value!r}")
    return value


def _features(asked: str | None, env_id: str, recipe: str) -> str:
    definition = definition_of(env_id)
    has_papers = definition.in_kernel and definition.features().name == DEFAULT_FEATURES
    if asked is None and recipe == "thorough" and has_papers:
        asked = "rich"
    return definition.features(asked).name


def _heuristic_numbers(keys: HeuristicKeys | int, env_id: str) -> tuple[int, ...] | None:
    among = action_set(env_id)
    if keys is None:
        return None
    listed = keys if isinstance(keys, Iterable) else [keys]
    return tuple(sorted(entry.number for entry in select_heuristics(listed, among)))
