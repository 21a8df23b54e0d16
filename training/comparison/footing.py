"""Measures that put runs on an equal footing, however many agents each has and however long it trained."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ..metrics import FrontPoints, best_subset, hypervolume
from ..report.table import MISSING, ReportTable

FRONT_SIZES = (1, 3, 5, 10)
"""Five is the size of a sweep of policies, and ten is where a front has most of its hypervolume."""
CONFIDENCE = 0.95
LEAST_SEEDS = 5
"""With fewer, an interval is too wide to tell much."""
ON_TEST = "†"
_ON_TEST_NOTE = (
    f" {ON_TEST} No training scores are known, so the choice is made on the test instances, which flatters it."
)


class Field(NamedTuple):
    """A run's agents as rows of (mean waste, mean time score), on the test instances and on its training instances.

    `train` is None where that is not known. `weights` are the time weights that policies were each trained for.
    """

    test: FrontPoints
    train: FrontPoints | None = None
    weights: Sequence[float] | None = None

    def choice(self, weight: float) -> tuple[int, bool]:
        """The agent to use at this time weight, and whether test results had a part in choosing it."""
        if self.train is None and self.weights is not None:
            ratios = (np.array(self.weights) + 1e-9) / (weight + 1e-9)
            return int(np.abs(np.log(ratios)).argmin()), False
        points = self.test if self.train is None else self.train
        return int((points @ (1, weight)).argmin()), self.train is None and len(points) > 1

    def test_return(self, weight: float) -> float:
        """That of the `choice`."""
        return -float(self.test[self.choice(weight)[0]] @ (1, weight))

    def hypervolume(self, size: int, unit: float) -> tuple[float, bool]:
        """That on the test instances of the `size` agents with the most in training, and whether those stood in."""
        points = (self.test if self.train is None else self.train) / (1, unit)
        rows = best_subset(points, size) if size < len(points) else slice(None)
        return hypervolume(self.test[rows] / (1, unit)), self.train is None and size < len(points)


class GainCurve(NamedTuple):
    """The gain of a group of runs that differ only in their seed, at each of the mean training `steps`."""

    seeds: int
    steps: NDArray[np.float64]
    gains: NDArray[np.float64]
    margins: NDArray[np.float64]  # half of each interval; 0 for one seed


def returns_table(runs: Mapping[str, Sequence[Field]], weights: Sequence[float]) -> ReportTable:
    """Each run's return at each time weight, and its lead over the first, which is the single heuristics."""
    first = next(iter(runs))
    baseline = _mean_returns(runs[first], weights)
    rows = []
    for name, fields in runs.items():
        returns = _mean_returns(fields, weights)
        leads = (returns - baseline) / np.abs(baseline).clip(1e-12)
        row = [name]
        for weight, value, lead in zip(weights, returns, leads, strict=True):
            cell = f"{value:.4f}" if name == first else f"{value:.4f} ({lead:+.1%})"
            row.append(_marked(cell, any(field.choice(weight)[1] for field in fields)))
        rows.append(row)
    note = (
        "The return is −(waste + weight × time score) on the test instances, of the agent that was best at that weight "
        "in training. In brackets is the lead over the single heuristics."
    )
    columns = ["Run", *(f"Weight {weight:g}" for weight in weights)]
    return ReportTable("Return at each time weight", columns, rows, _noted(note, rows))


def equal_size_table(runs: Mapping[str, Sequence[Field]], unit: float) -> ReportTable:
    """Each run's hypervolume when it may keep only so many agents. `unit` is the time score that counts as 1."""
    rows = []
    for name, fields in runs.items():
        most = max(len(field.test) for field in fields)
        cells = []
        for size in (*FRONT_SIZES, most):
            areas, chosen_on_test = zip(*(field.hypervolume(size, unit) for field in fields), strict=True)
            cells.append(_marked(f"{np.mean(areas):.3f}", any(chosen_on_test)))
        rows.append([name, *cells, str(most)])
    note = (
        "More points alone give more hypervolume. Here a run keeps at most so many agents: those with the most "
        "hypervolume in training."
    )
    columns = ["Run", *(f"Best {size}" for size in FRONT_SIZES), "All", "Agents"]
    return ReportTable("Hypervolume at equal front size", columns, rows, _noted(note, rows))


def margin_of(values: NDArray[np.float64]) -> float | None:
    """Half of Student's interval for their mean. One value has none."""
    if len(values) < 2:
        return None
    error = values.std(ddof=1) / np.sqrt(len(values))
    return float(stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * error)


def curve_of(runs: Sequence[Sequence[tuple[float, float]]]) -> GainCurve:
    """From each run's (steps, gain), with Student's intervals. Curves of unequal length keep their last points."""
    length = min(map(len, runs))
    steps, gains = np.array([run[-length:] for run in runs]).transpose(2, 0, 1)
    margins = np.array([margin_of(of_seeds) or 0.0 for of_seeds in gains.T])
    return GainCurve(len(runs), steps.mean(axis=0), gains.mean(axis=0), margins)


def curves_table(curves: Mapping[str, GainCurve], mixtures: float | None = None) -> ReportTable:
    """One row per point of each curve. `mixtures` is the gain of the single heuristics' mixtures."""
    columns = ["Run", "Seeds", "Training steps", "Gain", "Interval"]
    if mixtures is not None:
        columns.append("Over mixtures")
    rows = []
    for name, curve in curves.items():
        for steps, gain, margin in zip(curve.steps, curve.gains, curve.margins, strict=True):
            interval = f"± {margin:.4f}" if curve.seeds > 1 else MISSING
            rows.append([name, str(curve.seeds), f"{steps:,.0f}", f"{gain:+.4f}", interval])
            if mixtures is not None:
                rows[-1].append(f"{gain - mixtures:+.4f}")
    note = (
        f"Gain is test hypervolume above the single heuristics': the mean of the seeds, ± a {CONFIDENCE:.0%} interval."
    )
    few = [name for name, curve in curves.items() if curve.seeds < LEAST_SEEDS]
    if few:
        note += f" Fewer than {LEAST_SEEDS} seeds say little of the next one: {', '.join(few)}."
    return ReportTable("Gain against training steps", columns, rows, note)


def _mean_returns(fields: Sequence[Field], weights: Sequence[float]) -> NDArray[np.float64]:
    return np.array([[field.test_return(weight) for weight in weights] for field in fields]).mean(axis=0)


def _marked(cell: str, chosen_on_test: bool) -> str:
    return cell + ON_TEST if chosen_on_test else cell


def _noted(note: str, rows: Sequence[Sequence[str]]) -> str:
    if any(cell.endswith(ON_TEST) for row in rows for cell in row[1:]):
        return note + _ON_TEST_NOTE
    return note
