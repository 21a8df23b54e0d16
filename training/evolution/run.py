"""A whole evolution: training, checkpoints, the test phase and the output folder."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...agents.front import CurvePoint, Front
from ...packing.datasets.sources import Sources
from ...packing.model.errors import require
from ...packing.model.storage import StrPath
from ..evaluation import Evaluator
from ..testing import hypervolume_on
from .assessment import assess
from .folder import RunFolder
from .placement.choosing import asks_for_rules
from .placement.settings import RuleSettings
from .plan import EvolutionPlan, make_plan
from .settings import POLICY_SEEDINGS, EvolutionSettings
from .trainer import Generation, Trainer

if TYPE_CHECKING:
    from .placement.plan import RulePlan
    from .placement.run import RuleResult

GenerationCallback = Callable[[Generation], object]

CURVE_GENERATIONS = (0, *(4**power for power in range(1, 10)))
"""Few, since testing a front costs as much as several generations."""


@dataclass(frozen=True)
class EvolutionResult:
    """`seconds` is the time that training took, and `folder` the output folder if there is one."""

    front: Front
    history: tuple[Generation, ...] = field(repr=False)
    settings: EvolutionSettings
    seconds: float
    folder: Path | None

    @property
    def warnings(self) -> list[str]:
        return self.front.warnings

    def _repr_html_(self) -> str:
        return self.front._repr_html_()


def evolve(
    instances: Sources = None,
    *,
    train: Sources | Evaluator = None,
    test: Sources | Evaluator = None,
    settings: EvolutionSettings | RuleSettings | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int | None = None,
    callback: Callable[[Any], object] | None = None,
    curve: bool = False,
    read_options: Mapping[str, object] | None = None,
    split_seed: int | None = None,
    **changes: object,
) -> "EvolutionResult | RuleResult":
    """Evolve a front of eHHs on training instances, and score it on test instances.

    `instances` is halved by `split_seed`, or else by the seed; or give `train` and `test`, which may also be ready
    `Evaluator`s. Each takes what `load_instances` takes, with its `read_options`. The default is the environment's own.
    Other keywords are fields of `EvolutionSettings`, such as `recipe="paper"` or `generations=10`.
    With `out`, the folder gets a checkpoint every generation, and then the front. `resume` continues the run there,
    whose settings and instance files are the defaults; `overwrite` replaces it. Without `out` nothing is written.
    `callback` is given each `Generation`, and ends training early by returning True. `curve` also tests the front
    after generations 0, 4, 16, 64 and so on, for `front.curve`; that has no part in training.
    With `env_id="BinPacking2DPlacement-v0"` it evolves a placement rule. The keywords are then the fields of
    `RuleSettings`, of which `start` may also be an `EvolvedRule`, and the callback is given each `RuleGeneration`.
    """
    sources = {"instances": instances, "train": train, "test": test, "split_seed": split_seed}
    changes = (settings.to_dict() if settings else {}) | changes
    planner = planner_for(sources, changes, out if resume else None)
    plan = planner(
        sources, changes, read_options=read_options, out=out, resume=resume, overwrite=overwrite, workers=workers
    )
    if isinstance(plan, EvolutionPlan):
        return run_plan(plan, callback, curve)
    from .placement.run import run_rule_plan  # late, as it loads the job solver

    return run_rule_plan(plan, callback, curve)


def planner_for(
    sources: Mapping[str, object], changes: Mapping[str, object], resumed: StrPath | None
) -> "Callable[..., EvolutionPlan | RulePlan]":
    """`make_plan`, or `make_rule_plan` if the request is for placement rules."""
    if not asks_for_rules(sources, changes, resumed):
        return make_plan
    from .placement.plan import make_rule_plan  # late, as it loads the job solver

    return make_rule_plan


def run_plan(plan: EvolutionPlan, callback: GenerationCallback | None = None, curve: bool = False) -> EvolutionResult:
    """Train and test as planned."""
    require("pygmo")
    if plan.settings.seeding in POLICY_SEEDINGS:
        require("stable_baselines3", "rl")
    curve = curve or bool(plan.stored.get("curve"))
    claim = plan.claim | {"curve": True} if curve else plan.claim
    folder = None if plan.out is None else RunFolder(plan.out, plan.settings, plan.identities(), **claim)
    start = time.perf_counter()
    trainer = Trainer(plan.train, plan.settings)
    earlier_seconds = 0.0 if folder is None else folder.restore(trainer)
    if earlier_seconds:
        start = time.perf_counter() - earlier_seconds
    while len(trainer.history) <= plan.settings.generations:
        generation = trainer.advance()
        if (curve or trainer.curve) and generation.number in CURVE_GENERATIONS:
            paused = time.perf_counter()
            trainer.curve.append(CurvePoint(generation.steps, hypervolume_on(plan.test, trainer.peek())))
            start += time.perf_counter() - paused
        if folder is not None:
            folder.save(trainer, time.perf_counter() - start)
        if callback is not None and callback(generation) is True:
            break
    trained = trainer.front()
    seconds = time.perf_counter() - start
    front = assess(trainer, trained, plan.test)
    if folder is not None:
        folder.finish(trainer, front, seconds)
    return EvolutionResult(front, tuple(trainer.history), plan.settings, seconds, plan.out)
