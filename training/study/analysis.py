"""From stored results to the paper's measures: per run, with runs merged, and their significance."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..comparison.significance import kruskal_pairs
from ..metrics import FrontMetrics, FrontPoints, front_of, measure_front, non_dominated
from .plan import BASELINE, VARIANTS, Model, StudyJob
from .results import AgentScores, Result

METRICS = {"gd": "GD", "hypervolume": "HV", "spread": "Δ"}
_REFERENCE_VARIANTS = {"baseline": VARIANTS[:2], "paper": VARIANTS[:2], "ablation": VARIANTS[:3]}
"""As in the paper, the ablation is no part of the others' reference front. Our additions are part of neither's."""


class StudyAgent(NamedTuple):
    """Agent number `place` of a job, at its normalised `point`."""

    job: StudyJob
    place: int
    solution: AgentScores
    point: tuple[float, float]


class StudyRun(NamedTuple):
    """The agents of one run as they left training, and its cost."""

    number: int
    entries: list[StudyAgent]
    steps: int
    seconds: float


class Merged(NamedTuple):
    """The measures of the non-dominated agents of all runs of a model."""

    gd: float
    hypervolume: float
    spread: float
    solutions: float
    blocks: float | None = None
    blocks_deviation: float | None = None


class Findings(NamedTuple):
    """`merged` by (experiment, model), and by (better, worse, metric) the experiments where that is significant."""

    merged: Mapping[tuple[int, Model], Merged]
    wins: Mapping[tuple[Model, Model, str], Sequence[int]]


def points_of(entries: Iterable[StudyAgent]) -> FrontPoints:
    return np.array([entry.point for entry in entries])


@dataclass(frozen=True)
class Analysis:
    """The runs of a study by (experiment, model). With `pooled`, all experiments share one reference front."""

    runs: Mapping[tuple[int, Model], list[StudyRun]]
    pooled: bool = False

    @classmethod
    def of(cls, results: Sequence[Result]) -> "Analysis":
        """Group sorted results. An experiment counts once its baseline, which scales time, is finished."""
        baselines = [result for result in results if result.job.model == BASELINE]
        scales = {result.job.experiment: max(single.time_score for single in result.solutions) for result in baselines}
        runs = defaultdict(list)
        for (experiment, model, number), group in groupby(results, lambda result: result.job[:3]):
            if experiment not in scales:
                continue
            parts = list(group)
            entries = [
                StudyAgent(part.job, place, solution, (solution.waste, solution.time_score / scales[experiment]))
                for part in parts
                for place, solution in enumerate(part.solutions)
            ]
            steps = sum(part.steps for part in parts)
            seconds = sum(part.seconds for part in parts)
            runs[experiment, model].append(StudyRun(number, entries, steps, seconds))
        return cls(dict(runs))

    def models(self, *variants: str, experiment: int | None = None) -> list[Model]:
        """The models of these variants (default: all) that have runs, in any experiment or in that one."""
        found = (model for number, model in self.runs if experiment in (None, number))
        return list(dict.fromkeys(model for model in found if model.variant in (variants or VARIANTS)))

    def experiments(self, *variants: str) -> list[int]:
        """The experiments with runs of these variants (default: any)."""
        return sorted({number for number, model in self.runs if model.variant in (variants or VARIANTS)})

    def merged_front(self, experiment: int, model: Model) -> list[StudyAgent]:
        """The agents of all runs that no other of them dominates on the test set, least waste first."""
        entries = [entry for run in self.runs[experiment, model] for entry in run.entries]
        return [entries[index] for index in non_dominated(points_of(entries))]

    def reference(self, experiment: int, variants: Sequence[str]) -> FrontPoints:
        """The front of all runs of these variants."""
        fronts = [
            front
            for (number, model), front in self._fronts.items()
            if model.variant in variants and (self.pooled or number == experiment)
        ]
        return front_of(np.concatenate(fronts))

    @cached_property
    def run_metrics(self) -> dict[tuple[int, Model], list[FrontMetrics]]:
        """The measures of each run."""
        references = {key: self._own_reference(*key) for key in self.runs}
        return {
            key: [measure_front(points_of(run.entries), references[key]) for run in runs]
            for key, runs in self.runs.items()
        }

    @cached_property
    def findings(self) -> Findings:
        """What the paper's Tables 5, 6, 7 and 9 show."""
        wins = defaultdict(list)
        for experiment in self.experiments("paper"):
            models = {model.label: model for model in self.models("baseline", "paper", experiment=experiment)}
            for metric in METRICS:
                for verdict in kruskal_pairs(self.samples(experiment, metric), metric == "hypervolume"):
                    if verdict.significant:
                        wins[models[verdict.better], models[verdict.worse], metric].append(experiment)
        return Findings({key: self._merge(*key) for key in self.runs}, dict(wins))

    def measures(self, experiment: int, model: Model, metric: str) -> list[float]:
        """One of the `METRICS` for each run."""
        return [metrics._asdict()[metric] for metrics in self.run_metrics[experiment, model]]

    def samples(self, experiment: int, metric: str) -> dict[str, list[float]]:
        """A measure of each run of the paper's models. SH, which never varies, is repeated as often as they ran."""
        samples = {
            model.label: self.measures(experiment, model, metric)
            for model in self.models("baseline", "paper", experiment=experiment)
        }
        samples[BASELINE.label] *= max(map(len, samples.values()))
        return samples

    @cached_property
    def _fronts(self) -> dict[tuple[int, Model], FrontPoints]:
        return {key: points_of(self.merged_front(*key)) for key in self.runs}

    def _own_reference(self, experiment: int, model: Model) -> FrontPoints:
        return self.reference(experiment, _REFERENCE_VARIANTS.get(model.variant, VARIANTS))

    def _merge(self, experiment: int, model: Model) -> Merged:
        metrics = measure_front(self._fronts[experiment, model], self._own_reference(experiment, model))
        blocks = [entry.solution.blocks for entry in self.merged_front(experiment, model)]
        merged = Merged(metrics.gd, metrics.hypervolume, metrics.spread, metrics.solutions)
        if not any(blocks):
            return merged
        deviation = float(np.std(blocks, ddof=1)) if len(blocks) > 1 else 0.0
        return merged._replace(blocks=float(np.mean(blocks)), blocks_deviation=deviation)
