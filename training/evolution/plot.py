"""The picture of a tested front beside the single heuristics."""

from typing import Any

import numpy as np

from ...agents.front import Front, Score
from ...packing.model.errors import InputError
from ...packing.model.storage import StrPath, atomic_path

EVOLVED, BASELINE = "#0b6fb8", "#d1600a"


def plot_front(front: Front, path: StrPath) -> None:
    """Save it as PNG, SVG or PDF. Time is linear on the left, and logarithmic on the right."""
    from matplotlib.figure import Figure

    if not str(path).lower().endswith((".png", ".svg", ".pdf")):
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    end = max(1.0, *(member.test.time for member in front.members))
    for axes in panels:
        _draw(
            axes, front.singles, end, BASELINE, "s", f"single heuristics: hypervolume {front.baseline_hypervolume:.3f}"
        )
        _draw(axes, front.members, end, EVOLVED, "o", f"evolved eHHs: hypervolume {front.hypervolume:.3f}")
        axes.grid(alpha=0.25)
    panels[0].set(xlabel="normalised time", ylabel="waste")
    panels[1].set(xlabel="normalised time (logarithmic)", xscale="log")
    panels[0].legend(title="hollow points are dominated", title_fontsize="small", loc="upper right")
    kind = "generated test" if front.test_instances.get("generated") else "test"
    figure.suptitle(f"Fronts on {front.test_instances.get('count', 'the')} {kind} instances", parse_math=False)
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=130)


def _draw(axes: Any, entries: Any, end: float, colour: str, marker: str, label: str) -> None:
    time, waste = _columns([entry.test for entry in entries if entry.kept])
    axes.step([*time, end][: len(time) + len(waste[:1])], [*waste, *waste[-1:]], where="post", color=colour, lw=1.2)
    axes.scatter(time, waste, s=24, color=colour, marker=marker, label=label, zorder=3)
    dominated = _columns([entry.test for entry in entries if not entry.kept])
    axes.scatter(*dominated, s=18, facecolors="none", edgecolors=colour, marker=marker, alpha=0.6)


def _columns(scores: list[Score]) -> np.ndarray:
    return np.array(sorted((score.time, score.waste) for score in scores)).reshape(-1, 2).T
