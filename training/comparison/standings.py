"""The outcome of a comparison, and what follows from it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..evaluation import Outcomes
from ..metrics import Points, front_of, hypervolume, measure_front, non_dominated
from ..report.table import Table, number
from .contenders import Contender
from .significance import Verdict, bootstrap_pairs

SINGLES = "single heuristics"
RANDOM = "random"
RESAMPLES = 1000
LEAST_TO_RESAMPLE = 10


@dataclass(frozen=True)
class Standing:
    """A contender's `outcomes`, shaped (agents, instances), and each agent's real seconds per instance."""

    contender: Contender
    outcomes: Outcomes = field(repr=False)
    real_seconds: list[float] = field(repr=False)
    seen: int | None

    def points(self, scale: float, instances: Any = slice(None)) -> Points:
        """Each agent's mean waste and mean time score over `scale`."""
        waste, time = (values[:, instances].mean(axis=1) for values in (self.outcomes.waste, self.outcomes.time_score))
        return np.column_stack([waste, time / scale])

    @cached_property
    def front(self) -> list[int]:
        """The agents that no other of this contender dominates, least waste first."""
        return non_dominated(self.points(1.0)).tolist()


@dataclass(frozen=True)
class Comparison:
    """The `standings` by name, the single heuristics first, on the instances that `tested_on` describes."""

    standings: dict[str, Standing] = field(repr=False)
    tested_on: str
    seed: int
    warnings: list[str]

    def points(self, instances: Any = slice(None)) -> dict[str, Points]:
        """Every agent's waste and normalised time, on all instances or on those with these indices."""
        scale = self.standings[SINGLES].points(1.0, instances)[:, 1].max()
        return {name: standing.points(scale, instances) for name, standing in self.standings.items()}

    @cached_property
    def agents(self) -> list[dict[str, Any]]:
        """One record per agent: its means over the instances."""
        points = self.points()
        return [
            {"run": name, "index": index, "agent": standing.contender.label(index), "on_front": index in standing.front}
            | {key: float(getattr(standing.outcomes, key)[index].mean()) for key in ("waste", "bins", "time_score")}
            | {"normalised_time": float(points[name][index, 1]), "real_seconds": seconds}
            for name, standing in self.standings.items()
            for index, seconds in enumerate(standing.real_seconds)
        ]

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        """One record per contender: its tightest agent, the measures of its front, and its training."""
        points = self.points()
        reference = front_of(np.concatenate(list(points.values())))
        agents = {(record["run"], record["index"]): record for record in self.agents}
        records = []
        for name, standing in self.standings.items():
            contender, tightest = standing.contender, agents[name, standing.front[0]]
            record = {"run": name, "agents": len(contender.agents), "tightest": tightest["agent"]}
            record |= {key: tightest[key] for key in ("waste", "bins", "time_score", "real_seconds")}
            record |= measure_front(points[name], reference)._asdict()
            record |= {"training_steps": contender.steps, "training_seconds": contender.seconds}
            records.append(record | {"test_instances_trained_on": standing.seen})
        return records

    @cached_property
    def resampled_hypervolumes(self) -> dict[str, NDArray[np.float64]]:
        """Each hypervolume on the same bootstrap resamples of the instances. Empty if there are too few of them."""
        count = self.standings[SINGLES].outcomes.waste.shape[1]
        if count < LEAST_TO_RESAMPLE:
            return {}
        rng = np.random.default_rng(self.seed)
        areas = [
            list(map(hypervolume, self.points(rng.integers(count, size=count)).values())) for _ in range(RESAMPLES)
        ]
        return dict(zip(self.standings, np.transpose(areas), strict=True))

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """For each pair of contenders, whether their hypervolumes differ by more than the choice of instances would."""
        values = {record["run"]: record["hypervolume"] for record in self.summary}
        return bootstrap_pairs(values, self.resampled_hypervolumes) if self.resampled_hypervolumes else []

    def table(self) -> Table:
        """The summary, for people."""
        columns = ["Run", "Front", "Waste", "Bins", "Time score", "Real ms", "HV", "GD", "Δ"]
        rows = [
            [
                *(r["run"], f"{r['solutions']}/{r['agents']}", f"{r['waste']:.3f}", f"{r['bins']:.2f}"),
                *(f"{r['time_score']:.2f}", f"{1000 * r['real_seconds']:.1f}"),
                *(f"{r['hypervolume']:.3f}", f"{r['gd']:.4f}", f"{r['spread']:.2f}"),
                *(number(r["training_steps"], ","), number(r["training_seconds"], ".0f")),
            ]
            for r in self.summary
        ]
        note = (
            "Front: a run's non-dominated agents, of all its agents. Waste, bins and both times are means per instance "
            "of its tightest agent. HV (larger is better), GD and Δ (smaller is better) measure the whole front."
        )
        return Table(f"Test on {self.tested_on}", [*columns, "Training steps", "Training seconds"], rows, note)
