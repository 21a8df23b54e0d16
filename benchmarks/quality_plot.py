"""The plot of F against real seconds on jigsaws."""

from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from binpack2d.training.metrics import non_dominated

_NAMED_BELOW = ("1 s limit",)  # where the name above would cover that of a neighbour


class QualityPoint(NamedTuple):
    label: str
    seconds: float
    fitness: float


def plot_quality(
    path: Path,
    singles: list[QualityPoint],
    front: list[QualityPoint],
    presets: list[QualityPoint],
    peers: list[QualityPoint],
    elsewhere: list[QualityPoint],
) -> None:
    """`elsewhere` are those that were timed on another machine."""
    figure = Figure(figsize=(9, 5), layout="constrained")
    axes = figure.subplots()

    def draw(points: list[QualityPoint], label: str, named: bool = False, **style: object) -> None:
        axes.plot([p.seconds for p in points], [p.fitness for p in points], label=label, **{"ls": ""} | style)
        if not named:
            return
        for point in points:
            shift = (0, -14) if point.label in _NAMED_BELOW else (0, 7)
            axes.annotate(point.label, point[1:], shift, textcoords="offset points", ha="center", fontsize=9)

    draw(singles, "The paper's 40 heuristics", marker="s", ms=4, color="#999999")
    kept = [front[index] for index in non_dominated([(-point.fitness, point.seconds) for point in front])]
    draw(kept, 'eHHs of the 40: pretrained("ehh")', marker="o", ms=4, ls="-", color="#d1600a")
    draw(presets, "Presets and time limits", True, marker="*", ms=11, color="#0a8754")
    draw(peers, "Other solvers, in the same run", True, marker="D", color="black")
    draw(elsewhere, "Timed on another machine", True, marker="D", color="black", mfc="none")
    axes.set(xscale="log", ylim=(0.15, 1.07), xlabel="Mean seconds per instance", ylabel="F (1 is no waste)")
    axes.set_title("Terashima instances 001 to 003: shuffled, moved and turned", fontsize=11)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.margins(x=0.08)
    axes.grid(alpha=0.25)
    axes.legend(loc="lower right", fontsize=9)
    figure.savefig(path, dpi=110)
