"""What decides the result of an evolution of placement rules."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from numbers import Integral, Real
from typing import Any

from ....envs.placement_setup import PlacementSetup
from ....envs.registry import PLACEMENT_ENV, is_placement
from ....packing.job_solver.placement_rules import DEFAULT_CANDIDATES
from ....packing.model.errors import InputError
from ..settings import EvolutionSettings, check_choice, in_range
from .defaults import DEFAULTS, LEAST_SHARED_SAMPLE, MOST_GENERATIONS, POPULATION

MIRRORED_ES = "mirrored-es"
RULE_ALGORITHMS = (MIRRORED_ES, "cmaes", "xnes")
LIMITS = ("generations", "budget")
"""The settings that say when a run ends, and so may change when it is resumed."""

_WHOLE_SETTINGS = {
    "seed": (0, 2**63 - 1),
    "population": (6, 5_000),  # pygmo's cmaes needs five
    "generations": (0, 1_000_000),
    "sample": (1, 100_000),
    "block_count": (1, 20),
}
_REAL_SETTINGS = {"step_size": (0.001, 10), "budget": (0, 10**12)}
_NEVER_NONE = ("seed", "population")


@dataclass(frozen=True)
class RuleSettings:
    """Everything but the instances that decides a run's result. docs/evolution.md explains each.

    What is left at None depends on the instances or on the starting rule. A run ends after `generations`, or once its
    episodes' time scores add up to the `budget`. Where only one of the two is given, the other sets no limit.
    """

    algorithm: str = MIRRORED_ES
    seed: int = 0
    env_id: str = PLACEMENT_ENV
    objective: str | None = None
    candidates: int = DEFAULT_CANDIDATES
    preview: int | None = None
    start: str | None = None
    block_count: int | None = None
    population: int = POPULATION
    sample: int | None = None
    step_size: float | None = None
    generations: int | None = None
    budget: float | None = None

    def __post_init__(self) -> None:
        values = vars(self)  # the way round `frozen`, while the settings are checked
        if not is_placement(self.env_id):
            raise InputError(f"placement rules are for {PLACEMENT_ENV}, not for {self.env_id}")
        values["env_id"] = PLACEMENT_ENV
        check_choice("algorithm", self.algorithm, RULE_ALGORITHMS)
        if self.objective is not None:
            check_choice("objective", self.objective, tuple(DEFAULTS))
        values.update(asdict(PlacementSetup(self.candidates, self.preview)))
        for name, (low, high) in _WHOLE_SETTINGS.items():
            if values[name] is not None or name in _NEVER_NONE:
                values[name] = int(in_range(name, values[name], Integral, low, high))
        for name, (least, most) in _REAL_SETTINGS.items():
            if values[name] is not None:
                values[name] = float(in_range(name, values[name], Real, least, most))
        if self.algorithm == MIRRORED_ES and self.population % 2:
            raise InputError(f"{MIRRORED_ES} tries rules in pairs, so population must be even, not {self.population}")
        if self.start is not None:
            if not isinstance(self.start, str | os.PathLike) or self.start == "":
                raise InputError(f'start must name a front of rules, or be "rule", not {self.start!r:.60}')
            values["start"] = os.fspath(self.start)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "RuleSettings":
        """The settings with these values. An unknown name is an error that lists the known ones."""
        names = [entry.name for entry in fields(cls)]
        for name in values:
            if name in names:
                continue
            problem = f"unknown setting {name!r}"
            if name in [entry.name for entry in fields(EvolutionSettings)]:
                problem = f"the setting {name!r} has no effect in {PLACEMENT_ENV}"
            raise InputError(f"{problem}; the settings of placement rules are {', '.join(names)}")
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """Every setting, as JSON holds it."""
        return asdict(self)

    def completed(self, objective: str, block_count: int) -> "RuleSettings":
        """With these two, and with the objective's defaults for what is still open."""
        defaults = DEFAULTS[objective]
        sample = defaults.sample if self.algorithm == MIRRORED_ES else max(defaults.sample, LEAST_SHARED_SAMPLE)
        settings = replace(
            self,
            objective=objective,
            block_count=block_count,
            sample=self.sample or sample,
            step_size=self.step_size or defaults.step_size,
        )
        if self.generations is None and self.budget is None:
            return replace(settings, generations=MOST_GENERATIONS, budget=defaults.budget)
        return settings

    def share_done(self, generations: int, time_score: float) -> float:
        """How far a run is after so many generations and so much counted work. At 1 or more it ends."""
        shares = [0.0]
        for used, limit in ((generations, self.generations), (time_score, self.budget)):
            if limit is not None:
                shares.append(used / limit if limit else 1.0)
        return max(shares)
