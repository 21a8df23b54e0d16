"""Placement agents on the same test instances, beside the hand-made rules."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...agents.base import Agent
from ...agents.placement import hand_made_rules
from ...agents.placement_playing import is_placement_agent, placed_by, placement_setup
from ...envs.placement_setup import PlacementSetup
from ...packing.model.arrays import Floats
from ...packing.model.errors import InputError
from ...packing.model.storage import Document
from ..outcomes import Outcomes
from ..placement_evaluation import PlacementEvaluator
from ..report.table import ReportTable, number
from .baselines import mixture_standing
from .contenders import Contender, errors_of, named_apart
from .footing import CONFIDENCE, margin_of
from .ranking import MIXTURE, InstanceChoice, Ranking, Standing
from .timing import spread_indices

_TIME_ROOM = 2
"""Hypervolume reaches to so many times the slowest hand-made rule's time, as a better rule takes a little longer."""


@dataclass(frozen=True, kw_only=True)
class PlacementComparison(Ranking):
    """Largest first heads the `standings`. `candidates` are those of each run's agents."""

    hand_made: Standing = field(repr=False)
    candidates: dict[str, list[int]] = field(repr=False)
    preview: int | None

    @property
    def singles(self) -> Standing:
        return self.hand_made

    def time_unit(self, instances: InstanceChoice = slice(None)) -> float:
        return _TIME_ROOM * super().time_unit(instances)

    def material(self, name: str) -> Floats:
        """Per agent of a run and per instance, the material that it uses over that of largest first."""
        baseline = next(iter(self.standings.values()))
        return (1 - baseline.outcomes.waste[0]) / (1 - self.standings[name].outcomes.waste)

    @cached_property
    def agents(self) -> list[Document]:
        """One record per agent that was played: its means over the instances, and its run's training and gains."""
        records = []
        for name, standing in self.standings.items():
            contender = standing.contender
            for index in standing.played:
                material = self.material(name)[index]
                record = {
                    "run": name,
                    "index": index,
                    "agent": name if len(contender.agents) == 1 or name == MIXTURE else f"{name}:{index}",
                    "candidates": self.candidates[name][index],
                    "material": float(material.mean()),
                    "material_margin": margin_of(material),
                    **standing.means(index),
                    "real_seconds": standing.real_seconds[index],
                    **standing.training(),
                    **self.gains[name],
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
            "HV",
            "Training steps",
        ]
        note = (
            "Means per instance. The return is −(waste + weight × time score). Material is that used, over that of "
            f"largest first, ± a {CONFIDENCE:.0%} interval over the instances: smaller is better. HV is that of "
            f"the whole run, up to {_TIME_ROOM} times the time score of the slowest hand-made rule. A mixture flips a "
            "coin between two of those."
        )
        title = f"Test on {self.tested_on}, {_preview_words(self.preview)}"
        shown = [record for record in self.agents if record["run"] != MIXTURE or record["index"] == 0]
        return ReportTable(title, columns, [self._row(record) for record in shown], note)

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
            f"{record['hypervolume']:.3f}",
            number(record["training_steps"], ","),
        ]

    def _repr_html_(self) -> str:
        """Its table, for a notebook."""
        return self._warnings_html() + self.table()._repr_html_()


def shared_preview(contenders: Sequence[Contender]) -> int | None:
    """A preview is part of the problem, so all must play with the same."""
    previews = {setup.preview for contender in contenders for setup in _records(contender)}
    if len(previews) > 1:
        kinds = " and ".join(sorted(map(_preview_words, previews)))
        raise InputError(f"the agents were made for different problems, {kinds}. Choose one for all with --preview")
    return previews.pop() if previews else None


def compare_placements(
    given: Sequence[Contender], evaluator: PlacementEvaluator, time_weights: Sequence[float], tested_on: str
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
        seen = contender.seen_among(evaluator.instances)
        standings[contender.name] = Standing(contender, outcomes, seconds, seen, contender.training_points())
        candidates[contender.name] = [evaluator.setup_of(agent).candidates for agent in contender.agents]
    warnings = [text for standing in standings.values() for text in _warnings(standing, evaluator)]
    hand_made = _together([standings[rule.name] for rule in rules])
    standings[MIXTURE] = mixture_standing(hand_made, _TIME_ROOM * hand_made.points(1.0)[:, 1].max(), evaluator.seed)
    candidates[MIXTURE] = [count] * len(standings[MIXTURE].real_seconds)
    return PlacementComparison(
        standings,
        tested_on,
        evaluator.seed,
        warnings,
        time_weights,
        hand_made=hand_made,
        candidates=candidates,
        preview=evaluator.preview,
    )


def _together(rules: Sequence[Standing]) -> Standing:
    """Rows of one agent each, as one row."""
    contender = Contender.untrained("hand-made rules", [rule.contender.agents[0] for rule in rules])
    columns = zip(*(rule.outcomes[:5] for rule in rules), strict=True)
    outcomes = Outcomes._make([*map(np.concatenate, columns), None])
    return Standing(contender, outcomes, [rule.real_seconds[0] for rule in rules], 0)


def _records(contender: Contender) -> list[PlacementSetup]:
    """Of those agents that have one. An agent of another environment is refused."""
    with errors_of(contender):
        setups = [placement_setup(agent) for agent in contender.agents]
    return [setup for agent, setup in zip(contender.agents, setups, strict=True) if is_placement_agent(agent)]


def _real_seconds(agent: Agent, evaluator: PlacementEvaluator) -> float:
    """The mean time for a layout as `pack` makes it, which includes preparing the job."""
    from ...packing.job_solver.placer import prepare_job  # late, as it loads the solver

    setup = evaluator.setup_of(agent)
    timed = {index: evaluator.instances[index] for index in spread_indices(len(evaluator.instances))}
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
