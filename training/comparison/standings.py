"""The outcome of a comparison, and what follows from it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape

import numpy as np
from numpy.typing import NDArray

from ...agents.front import CurvePoint, Front
from ...agents.policy import PolicyAgent
from ...envs.definition import SWEPT_TIME_WEIGHTS
from ...packing.model.storage import Document
from ..evaluation import Outcomes
from ..metrics import FrontPoints, front_of, hypervolume, measure_front, non_dominated
from ..report.figures import figure_html, staircase_figure
from ..report.table import ReportTable, number
from .contenders import Contender
from .footing import Field, GainCurve, curve_of, curves_table, equal_size_table, returns_table
from .significance import PairVerdict, bootstrap_pairs

InstanceChoice = slice | NDArray[np.integer]

SINGLES = "single heuristics"
RANDOM = "random"
RESAMPLES = 1000
"""They give a standard error to about 2%."""
LEAST_TO_RESAMPLE = 10
"""A bootstrap of fewer instances understates the error."""
TIMED_INSTANCES = 13
"""Real time is measured on this many: one of every other type in a set of the paper's."""


def timed_indices(total: int) -> list[int]:
    """The instances on which real time is measured."""
    count = min(total, TIMED_INSTANCES)
    return [place * total // count for place in range(count)]


@dataclass(frozen=True)
class Standing:
    """A contender's `outcomes`, shaped (agents, instances), and each agent's real seconds per instance.

    `trained` is each agent's mean waste and time score on training instances, where that is known.
    """

    contender: Contender
    outcomes: Outcomes = field(repr=False)
    real_seconds: list[float] = field(repr=False)
    seen: int | None
    trained: FrontPoints | None = field(default=None, repr=False)

    def points(self, scale: float, instances: InstanceChoice = slice(None)) -> FrontPoints:
        """Each agent's mean waste and mean time score over `scale`."""
        waste = self.outcomes.waste[:, instances].mean(axis=1)
        time = self.outcomes.time_score[:, instances].mean(axis=1)
        return np.column_stack([waste, time / scale])

    @cached_property
    def front(self) -> list[int]:
        """The agents that no other of this contender dominates, least waste first."""
        return non_dominated(self.points(1.0)).tolist()

    def means(self, index: int) -> Document:
        """Of one agent, over the instances."""
        return {
            "waste": float(self.outcomes.waste[index].mean()),
            "bins": float(self.outcomes.bins[index].mean()),
            "time_score": float(self.outcomes.time_score[index].mean()),
        }

    def training(self) -> Document:
        """What is known of its training."""
        return {
            "training_steps": self.contender.steps,
            "training_seconds": self.contender.seconds,
            "test_instances_trained_on": self.seen,
        }

    def flattery(self) -> list[str]:
        """A warning, if it was trained on test instances."""
        if not self.seen:
            return []
        total = self.outcomes.waste.shape[1]
        return [f"{self.contender.name} was trained on {self.seen} of the {total} test instances, which flatters it"]

    def as_field(self) -> Field:
        """What the measures of an equal footing need."""
        records = [agent.training for agent in self.contender.agents if isinstance(agent, PolicyAgent)]
        weights = [record.time_weight for record in records if record is not None]
        return Field(self.points(1.0), self.trained, weights if len(weights) == len(self.real_seconds) else None)


@dataclass(frozen=True)
class Comparison:
    """The `standings` by name, the single heuristics first, on the instances that `tested_on` describes."""

    standings: dict[str, Standing] = field(repr=False)
    tested_on: str
    seed: int
    warnings: list[str]
    time_weights: Sequence[float] = SWEPT_TIME_WEIGHTS
    fingerprints: Sequence[str] = field(default=(), repr=False)

    def points(self, instances: InstanceChoice = slice(None)) -> dict[str, FrontPoints]:
        """Every agent's waste and normalised time, on all instances or on those with these indices."""
        scale = self.standings[SINGLES].points(1.0, instances)[:, 1].max()
        return {name: standing.points(scale, instances) for name, standing in self.standings.items()}

    @cached_property
    def agents(self) -> list[Document]:
        """One record per agent: its means over the instances."""
        points = self.points()
        records = []
        for name, standing in self.standings.items():
            for index, seconds in enumerate(standing.real_seconds):
                record = {
                    "run": name,
                    "index": index,
                    "agent": standing.contender.label(index),
                    "on_front": index in standing.front,
                    **standing.means(index),
                    "normalised_time": float(points[name][index, 1]),
                    "real_seconds": seconds,
                }
                records.append(record)
        return records

    @cached_property
    def summary(self) -> list[Document]:
        """One record per contender: its tightest agent, the measures of its front, and its training."""
        points = self.points()
        reference = front_of(np.concatenate(list(points.values())))
        agents = {(record["run"], record["index"]): record for record in self.agents}
        records: list[Document] = []
        for name, standing in self.standings.items():
            tightest = agents[name, standing.front[0]]
            record = {
                "run": name,
                "agents": len(standing.contender.agents),
                "tightest": tightest["agent"],
                **standing.means(standing.front[0]),
                "real_seconds": tightest["real_seconds"],
                **measure_front(points[name], reference)._asdict(),
                **standing.training(),
            }
            records.append(record)
        return records

    @cached_property
    def resampled_hypervolumes(self) -> dict[str, NDArray[np.float64]]:
        """Each hypervolume on the same bootstrap resamples of the instances. Empty if there are too few of them."""
        count = self.standings[SINGLES].outcomes.waste.shape[1]
        if count < LEAST_TO_RESAMPLE:
            return {}
        rng = np.random.default_rng(self.seed)
        areas = []
        for _ in range(RESAMPLES):
            resample = np.asarray(rng.integers(count, size=count))
            areas.append([hypervolume(points) for points in self.points(resample).values()])
        return dict(zip(self.standings, np.transpose(areas), strict=True))

    @cached_property
    def verdicts(self) -> list[PairVerdict]:
        """For each pair of contenders, whether their hypervolumes differ by more than the choice of instances would."""
        values = {record["run"]: record["hypervolume"] for record in self.summary}
        return bootstrap_pairs(values, self.resampled_hypervolumes) if self.resampled_hypervolumes else []

    @cached_property
    def returns(self) -> list[Document]:
        """One record per contender and time weight: the agent chosen for it, and that agent's test return."""
        records = []
        for name, standing in self.standings.items():
            entries = standing.as_field()
            for weight in self.time_weights:
                index, on_test = entries.choice(weight)
                record = {
                    "run": name,
                    "time_weight": weight,
                    "agent": standing.contender.label(index),
                    "chosen_on_test": on_test,
                    "return": entries.test_return(weight),
                }
                records.append(record)
        return records

    @cached_property
    def curves(self) -> dict[str, GainCurve]:
        """Gain against training steps. Runs whose settings differ only in the seed make one curve."""
        baseline = self.summary[0]["hypervolume"]
        counted: set[tuple[str, str]] = set()
        groups: dict[str, dict[str, list[tuple[float, float]]]] = {}
        for record, (name, standing) in zip(self.summary, self.standings.items(), strict=True):
            contender = standing.contender
            if not contender.steps:
                continue
            points = [*self._earlier_points(contender.front, baseline), (contender.steps, record["hypervolume"])]
            recipe, seed = _recipe(contender)
            if (recipe, seed) in counted:  # a run that is given twice is no second seed
                recipe = name
            counted.add((recipe, seed))
            groups.setdefault(recipe, {})[name] = [(steps, area - baseline) for steps, area in points]
        return {_group_name(list(runs)): curve_of(list(runs.values())) for runs in groups.values()}

    def _earlier_points(self, front: Front | None, baseline: float) -> Sequence[CurvePoint]:
        """A front's own curve before its end, if that was measured as this comparison measures."""
        if front is None or front.baseline_hypervolume != baseline:
            return ()
        if front.test_instances.get("fingerprints") != list(self.fingerprints):
            return ()
        return front.curve[:-1]

    def footing_tables(self) -> list[ReportTable]:
        """The return at each time weight, hypervolume at equal front size, and gain against training steps."""
        runs = {name: [standing.as_field()] for name, standing in self.standings.items() if name != RANDOM}
        time_unit = runs[SINGLES][0].test[:, 1].max()
        tables = [returns_table(runs, self.time_weights), equal_size_table(runs, time_unit)]
        if self.curves:
            tables.append(curves_table(self.curves))
        return tables

    def _repr_html_(self) -> str:
        """Its fronts and tables, for a notebook."""
        tables = [self.table(), *self.footing_tables()]
        warnings = "".join(f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in self.warnings)
        picture = figure_html(staircase_figure({"": self.points()}))
        return warnings + picture + "".join(table._repr_html_() for table in tables)

    def table(self) -> ReportTable:
        """The summary, for people."""
        columns = ["Run", "Front", "Waste", "Bins", "Time score", "Real ms", "HV", "GD", "Δ"]
        rows = [_summary_row(record) for record in self.summary]
        note = (
            "Front: a run's non-dominated agents, of all its agents. Waste, bins and both times are means per instance "
            "of its tightest agent. HV (larger is better), GD and Δ (smaller is better) measure the whole front. "
            "HV is taken up to (1, 1), and GD and Δ against the front of all rows together."
        )
        return ReportTable(f"Test on {self.tested_on}", [*columns, "Training steps", "Training seconds"], rows, note)


def _summary_row(record: Document) -> list[str]:
    return [
        record["run"],
        f"{record['solutions']}/{record['agents']}",
        f"{record['waste']:.3f}",
        f"{record['bins']:.2f}",
        f"{record['time_score']:.2f}",
        f"{1000 * record['real_seconds']:.1f}",
        f"{record['hypervolume']:.3f}",
        f"{record['gd']:.4f}",
        f"{record['spread']:.2f}",
        number(record["training_steps"], ","),
        number(record["training_seconds"], ".0f"),
    ]


def _recipe(contender: Contender) -> tuple[str, str]:
    """What is equal for runs that repeat one another, and their seeds."""
    records = [agent.training for agent in contender.agents if isinstance(agent, PolicyAgent)]
    settings = [{**record.settings, "weight": record.time_weight} for record in records if record is not None]
    if contender.front is not None:
        trained_on = contender.front.train_instances  # a seed may halve the instances otherwise
        settings = [{**contender.front.settings, **{key: trained_on.get(key) for key in ("count", "generated")}}]
    seeds = [entry.pop("seed", None) for entry in settings]
    return json.dumps(settings or contender.name, sort_keys=True), str(seeds)


def _group_name(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
