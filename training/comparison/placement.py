"""Placement agents on the same test instances, beside the hand-made rules."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape

from ...agents.base import Agent
from ...agents.placement import hand_made_rules
from ...agents.placement_playing import is_placement_agent, placed_by, placement_setup
from ...envs.placement_setup import PlacementSetup
from ...packing.datasets.sources import describe_instances
from ...packing.model.arrays import Floats
from ...packing.model.errors import InputError
from ...packing.model.storage import Document
from ..placement_evaluation import PlacementEvaluator
from ..report.table import ReportTable, number
from .contenders import Contender, errors_of, named_apart
from .footing import CONFIDENCE, margin_of
from .standings import Standing, timed_indices


@dataclass(frozen=True)
class PlacementComparison:
    """The `standings` by name, largest first at their head. `candidates` are those of each run's agents."""

    standings: dict[str, Standing] = field(repr=False)
    candidates: dict[str, list[int]] = field(repr=False)
    tested_on: str
    preview: int | None
    warnings: list[str]
    time_weights: Sequence[float]

    def material(self, name: str) -> Floats:
        """Per agent of a run and per instance, the material that it uses over that of largest first."""
        baseline = next(iter(self.standings.values()))
        return (1 - baseline.outcomes.waste[0]) / (1 - self.standings[name].outcomes.waste)

    @cached_property
    def agents(self) -> list[Document]:
        """One record per agent: its means over the instances, and its run's training."""
        records = []
        for name, standing in self.standings.items():
            contender = standing.contender
            for index, material in enumerate(self.material(name)):
                record = {
                    "run": name,
                    "index": index,
                    "agent": name if len(contender.agents) == 1 else f"{name}:{index}",
                    "candidates": self.candidates[name][index],
                    "material": float(material.mean()),
                    "material_margin": margin_of(material),
                    **standing.means(index),
                    "real_seconds": standing.real_seconds[index],
                    **standing.training(),
                }
                records.append(record)
        return records

    @cached_property
    def summary(self) -> list[Document]:
        """The record of each run's first agent, which in a front is the tightest in training."""
        return [record for record in self.agents if record["index"] == 0]

    @cached_property
    def returns(self) -> list[Document]:
        """One record per agent and time weight."""
        return [
            {"run": record["run"], "time_weight": weight, "agent": record["agent"], "return": _return(record, weight)}
            for record in self.agents
            for weight in self.time_weights
        ]

    def table(self) -> ReportTable:
        """Every agent, for people."""
        columns = [
            "Agent",
            "Candidates",
            *(f"Return at {weight:g}" for weight in self.time_weights),
            "Material",
            "Waste",
            "Time score",
            "Real ms",
            "Training steps",
        ]
        note = (
            "Means per instance. The return is −(waste + weight × time score). Material is that used, over that of "
            f"largest first, ± a {CONFIDENCE:.0%} interval over the instances: smaller is better."
        )
        title = f"Test on {self.tested_on}, {_preview_words(self.preview)}"
        return ReportTable(title, columns, [self._row(record) for record in self.agents], note)

    def _row(self, record: Document) -> list[str]:
        material = f"{record['material']:.3f}"
        if record["material_margin"] is not None:
            material += f" ± {record['material_margin']:.3f}"
        return [
            record["agent"],
            str(record["candidates"]),
            *(f"{_return(record, weight):.4f}" for weight in self.time_weights),
            material,
            f"{record['waste']:.3f}",
            f"{record['time_score']:.3f}",
            f"{1000 * record['real_seconds']:.1f}",
            number(record["training_steps"], ","),
        ]

    def _repr_html_(self) -> str:
        """Its table, for a notebook."""
        warnings = "".join(f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in self.warnings)
        return warnings + self.table()._repr_html_()


def shared_preview(contenders: Sequence[Contender]) -> int | None:
    """A preview is part of the problem, so all must play with the same."""
    previews = {setup.preview for contender in contenders for setup in _records(contender)}
    if len(previews) > 1:
        kinds = " and ".join(sorted(map(_preview_words, previews)))
        raise InputError(f"the agents were made for different problems, {kinds}. Choose one for all with --preview")
    return previews.pop() if previews else None


def compare_placements(
    given: Sequence[Contender], evaluator: PlacementEvaluator, time_weights: Sequence[float]
) -> PlacementComparison:
    """The hand-made rules get the candidates of the others, if these all have one number."""
    counts = {setup.candidates for contender in given for setup in _records(contender)}
    count = counts.pop() if len(counts) == 1 else PlacementSetup().candidates
    rules = hand_made_rules(count, evaluator.preview, evaluator.seed)
    contenders = named_apart([*(Contender.untrained(rule.name, [rule]) for rule in rules), *given])

    standings = {}
    candidates = {}
    for contender in contenders:
        with errors_of(contender):
            outcomes = evaluator.run(contender.agents)
            seconds = [_real_seconds(agent, evaluator) for agent in contender.agents]
        standings[contender.name] = Standing(contender, outcomes, seconds, contender.seen_among(evaluator.instances))
        candidates[contender.name] = [evaluator.setup_of(agent).candidates for agent in contender.agents]
    warnings = [text for standing in standings.values() for text in _warnings(standing, evaluator)]
    tested_on = describe_instances(evaluator.instances)
    return PlacementComparison(standings, candidates, tested_on, evaluator.preview, warnings, time_weights)


def _records(contender: Contender) -> list[PlacementSetup]:
    """Of those agents that have one. An agent of another environment is refused."""
    with errors_of(contender):
        setups = [placement_setup(agent) for agent in contender.agents]
    return [setup for agent, setup in zip(contender.agents, setups, strict=True) if is_placement_agent(agent)]


def _real_seconds(agent: Agent, evaluator: PlacementEvaluator) -> float:
    """The mean time for a layout as `pack` makes it, which includes preparing the job."""
    from ...packing.job_solver.placer import prepare_job  # late, as it loads the solver

    setup = evaluator.setup_of(agent)
    timed = {index: evaluator.instances[index] for index in timed_indices(len(evaluator.instances))}
    start = time.perf_counter()
    for index, instance in timed.items():
        placed_by(agent, prepare_job(instance), evaluator.seed + index, setup)
    return (time.perf_counter() - start) / len(timed)


def _warnings(standing: Standing, evaluator: PlacementEvaluator) -> list[str]:
    contender = standing.contender
    warnings = standing.flattery()
    if not contender.trained_on:
        return warnings
    own = placement_setup(contender.agents[0])
    played = evaluator.setup_of(contender.agents[0])
    if own.candidates != played.candidates:
        warnings.append(
            f"{contender.name} was trained with {own.candidates} candidates, but is tested with {played.candidates}"
        )
    if own.preview != played.preview:
        trained = _preview_words(own.preview)
        warnings.append(f"{contender.name} was trained {trained}, but is tested {_preview_words(played.preview)}")
    return warnings


def _preview_words(preview: int | None) -> str:
    return "with all parts on hand" if preview is None else f"with a preview of {preview}"


def _return(record: Document, time_weight: float) -> float:
    return -(record["waste"] + time_weight * record["time_score"])
