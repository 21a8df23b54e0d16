"""A whole evolution of a placement rule: training, checkpoints, the test phase and the output folder."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import numpy as np

from ....agents.documents import typed
from ....agents.front import Front
from ....agents.rule_documents import blocks_document
from ....packing.model.errors import InputError, require
from ...runs import claim_folder, update_run
from ..checkpoint import digest, stored_state, write_state
from ..folder import CHECKPOINT_FILE, EVOLUTION_OUTPUTS, HistoryFile, write_result
from .assessment import assess_rule
from .bench import RuleBench
from .plan import RulePlan
from .settings import LIMITS, RuleSettings
from .starting import with_blocks
from .trainer import RuleGeneration, RuleTrainer


@dataclass(frozen=True)
class RuleResult:
    """`seconds` is the time that training took, and `folder` the output folder if there is one.

    `saving` is the mean share of the starting rule's material that the front's first rule saves on a test instance.
    """

    front: Front
    history: tuple[RuleGeneration, ...] = field(repr=False)
    settings: RuleSettings
    seconds: float
    folder: Path | None
    saving: float

    @property
    def warnings(self) -> list[str]:
        return self.front.warnings

    def _repr_html_(self) -> str:
        return self.front._repr_html_()


def run_rule_plan(
    plan: RulePlan, callback: Callable[[RuleGeneration], object] | None = None, curve: bool = False
) -> RuleResult:
    """Train and test as planned."""
    require("pygmo")
    if curve:
        raise InputError("curve has no effect on placement rules: leave it out. The history has each generation's gain")
    settings = plan.settings
    folder = None if plan.out is None else _RuleFolder(plan.out, plan)
    began = time.perf_counter()
    bench = RuleBench(plan.train, with_fitness=False)
    start = with_blocks(plan.start, cast(int, settings.block_count), bench, np.random.default_rng(settings.seed))
    trainer = RuleTrainer(plan.train, start, settings)
    earlier_seconds = 0.0 if folder is None else folder.restore(trainer)
    if earlier_seconds:
        began = time.perf_counter() - earlier_seconds
    while not trainer.is_done:
        generation = trainer.advance()
        if folder is not None:
            folder.save(trainer, time.perf_counter() - began)
        if callback is not None and callback(generation) is True:
            break
    seconds = time.perf_counter() - began
    front, saving = assess_rule(trainer.rule(), plan, trainer.history[-1])
    if folder is not None:
        folder.finish(trainer, front, seconds)
    return RuleResult(front, tuple(trainer.history), settings, seconds, plan.out, saving)


class _RuleFolder:
    """Claims `out` for a run, and writes all of its files."""

    def __init__(self, out: Path, plan: RulePlan) -> None:
        self._path = out
        self._history = HistoryFile(out)
        self._earlier = plan.stored
        settings = plan.settings.to_dict()
        instances = plan.identities()
        start = blocks_document(plan.start)
        claim: dict[str, Any] = plan.claim | {"start_rule": start}
        claim_folder(out, "evolve", settings, instances, outputs=EVOLUTION_OUTPUTS, may_change=LIMITS, **claim)
        training = [instances["train"]["fingerprints"], plan.train.seed]
        self._run = digest([settings | dict.fromkeys(LIMITS), start, training])

    def restore(self, trainer: RuleTrainer) -> float:
        """Load the checkpoint, if there is one yet, and give the seconds that it took."""
        checkpoint = self._path / CHECKPOINT_FILE
        if not checkpoint.exists():
            return 0.0
        with stored_state(checkpoint, self._run) as state:
            trainer.restore([RuleGeneration(*line) for line in state["history"]], state["journal"])
            seconds = typed(state, "seconds", float)
        *earlier, last = trainer.history
        if any(trainer.settings.share_done(line.number, line.time_score) >= 1 for line in earlier):
            update_run(self._path, settings=self._earlier["settings"])
            raise InputError(
                f"cannot resume {self._path} with a lower limit: it has run {last.number} generations already, "
                f"for a time score of {last.time_score:,.5g}"
            )
        return seconds

    def save(self, trainer: RuleTrainer, seconds: float) -> None:
        """Store the state after a generation."""
        state = {"run": self._run, "seconds": seconds, "history": trainer.history, "journal": trainer.journal}
        write_state(self._path / CHECKPOINT_FILE, state)
        self._history.write(trainer.history)

    def finish(self, trainer: RuleTrainer, front: Front, seconds: float) -> None:
        """Store the result."""
        self._history.write(trainer.history)
        write_result(self._path, front, seconds)
