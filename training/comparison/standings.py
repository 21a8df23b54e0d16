"""The outcome of a comparison, and what follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...agents.front import CurvePoint, Front
from ...packing.model.storage import Document
from ..metrics import front_of, measure_front
from ..report.figures import figure_html, staircase_figure
from ..report.table import ReportTable, number
from .footing import GainCurve, curve_of, curves_table, equal_size_table, returns_table
from .ranking import MIXTURE, Ranking, Standing
from .significance import PairVerdict, bootstrap_pairs

SINGLES = "single heuristics"
RANDOM = "random"
_POOLING_NOTE = "Only runs with the same settings and training instances are pooled; --split-seed keeps the halves."


@dataclass(frozen=True)
class Comparison(Ranking):
    """Of agents that choose heuristics. The single heuristics are the first of the `standings`."""

    fingerprints: Sequence[str] = field(default=(), repr=False)

    @property
    def singles(self) -> Standing:
        return self.standings[SINGLES]

    @cached_property
    def agents(self) -> list[Document]:
        """One record per agent that was played: its means over the instances."""
        points = self.points()
        records = []
        for name, standing in self.standings.items():
            for index in standing.played:
                record = {
                    "run": name,
                    "index": index,
                    "agent": standing.contender.label(index),
                    "on_front": index in standing.front,
                    **standing.means(index),
                    "normalised_time": float(points[name][index, 1]),
                    "real_seconds": standing.real_seconds[index],
                }
                records.append(record)
        return records

    @cached_property
    def summary(self) -> list[Document]:
        """One record per contender: its tightest agent, the measures of its front, and its training."""
        points = self.points()
        reference = front_of(np.concatenate([own for name, own in points.items() if name != MIXTURE]))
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
                **self.gains[name],
            }
            records.append(record)
        return records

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
        curves = {}
        for group, names in self.experiments.items():
            runs = []
            for name in names:
                contender = self.standings[name].contender
                if contender.steps:
                    earlier = self._earlier_points(contender.front, baseline)
                    points = [*earlier, (contender.steps, self.gains[name]["hypervolume"])]
                    runs.append([(steps, area - baseline) for steps, area in points])
            if runs:
                curves[group] = curve_of(runs)
        return curves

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
        tables = [returns_table(runs, self.time_weights), equal_size_table(runs, self.time_unit())]
        if self.curves:
            table = curves_table(self.curves, self.mixture_gain)
            tables.append(replace(table, note=f"{table.note} {_POOLING_NOTE}"))
        return tables

    def _repr_html_(self) -> str:
        """Its fronts and tables, for a notebook."""
        tables = [self.table(), self.gains_table(), *self.footing_tables()]
        picture = figure_html(staircase_figure({"": self.points()}))
        return self._warnings_html() + picture + "".join(table._repr_html_() for table in tables)

    def table(self) -> ReportTable:
        """The summary, for people."""
        columns = ["Run", "Front", "Waste", "Bins", "Time score", "Real ms", "HV", "GD", "Δ"]
        rows = [_summary_row(record) for record in self.summary]
        note = (
            "Front: a run's non-dominated agents, of all its agents. Waste, bins and both times are means per instance "
            "of its tightest agent. HV (larger is better), GD and Δ (smaller is better) measure the whole front. "
            "HV is taken up to (1, 1), and GD and Δ against the front of all rows but the mixtures."
        )
        return ReportTable(f"Test on {self.tested_on}", [*columns, "Training steps", "Training seconds"], rows, note)

    def gains_table(self) -> ReportTable:
        """Each row's hypervolume above both baselines."""
        rows = [
            [name, *(f"{gains[key]:+.4f}" for key in ("gain", "gain_over_mixtures", "mixed_gain"))]
            for name, gains in self.gains.items()
            if name not in (SINGLES, RANDOM)
        ]
        note = (
            "A mixture flips a coin between two single heuristics, once per episode, and so fills the steps of their "
            "front. The best are chosen on the test instances. The first two columns take a run's agents as they are; "
            "the last lets it mix its own too. A lookahead and the best per instance are charged only for the "
            "heuristics that they apply, not for those that they try."
        )
        return ReportTable("Gain in hypervolume", ["Run", "Over singles", "Over mixtures", "Both mixed"], rows, note)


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
