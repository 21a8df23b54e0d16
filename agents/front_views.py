"""A front as a picture, beside the single heuristics, and as a notebook shows it."""

import base64
import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol, cast

import numpy as np
from numpy.typing import NDArray

from ..envs.registry import is_placement
from ..packing.model.errors import InputError
from ..packing.model.storage import StrPath, atomic_path
from .rule_figure import SINGLE_COLOUR, TRAINED_COLOUR, rule_front_figure
from .rule_table import html_row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .front import Front


class Tested(Protocol):
    """An entry of a front. `test` is its waste, normalised time, time score and bins."""

    @property
    def test(self) -> tuple[float, float, float, float]: ...
    @property
    def kept(self) -> bool: ...


class TestedFront(Protocol):
    """What these views read of a `Front`."""

    @property
    def members(self) -> Sequence[Tested]: ...
    @property
    def singles(self) -> Sequence[Tested]: ...
    @property
    def hypervolume(self) -> float: ...
    @property
    def baseline_hypervolume(self) -> float: ...
    @property
    def mixture_hypervolume(self) -> float: ...
    @property
    def warnings(self) -> list[str]: ...
    @property
    def env_id(self) -> str: ...
    @property
    def noun(self) -> str: ...
    @property
    def tested_on(self) -> str: ...


def plot_front(front: TestedFront, path: StrPath) -> None:
    """Save its picture as PNG, SVG or PDF."""
    if not str(path).lower().endswith((".png", ".svg", ".pdf")):
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    with atomic_path(path) as scratch:
        front_figure(front).savefig(scratch, dpi=130)


def front_figure(front: TestedFront) -> "Figure":
    """Waste runs across, as in the paper and the reports. Time is linear on the left, and logarithmic on the right."""
    if is_placement(front.env_id):
        return rule_front_figure(cast("Front", front))
    from matplotlib.figure import Figure  # late, to save start-up time

    figure = Figure(figsize=(11, 4.6), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True)
    singles_label = f"single heuristics: hypervolume {front.baseline_hypervolume:.3f}"
    singles_label += f", mixed {front.mixture_hypervolume:.3f}"
    members_label = f"trained {front.noun}s: hypervolume {front.hypervolume:.3f}"
    for axes in panels:
        _draw(axes, front.singles, SINGLE_COLOUR, "s", singles_label)
        _draw(axes, front.members, TRAINED_COLOUR, "o", members_label)
        axes.grid(alpha=0.25)
    panels[0].set(xlabel="Waste", ylabel="Normalised time")
    panels[1].set(xlabel="Waste", ylabel="Normalised time (logarithmic)", yscale="log")
    panels[0].legend(title="hollow points are dominated", title_fontsize="small", loc="upper right")
    figure.suptitle(f"Fronts on {front.tested_on}", parse_math=False)
    return figure


def front_html(front: TestedFront) -> str:
    """Its picture, and a row for each member."""
    picture = io.BytesIO()
    front_figure(front).savefig(picture, format="png", dpi=80)
    source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    rows = [[front.noun, "Test waste", "Normalised time", "Time score", "Bins", "On the test front"]]
    for index, member in enumerate(front.members):
        scores = [f"{value:.4g}" for value in member.test]
        rows.append([str(index), *scores, "yes" if member.kept else ""])
    table = "".join(html_row(row) for row in rows)
    title = f"{len(front.members)} {front.noun}s; gain {front.hypervolume - front.baseline_hypervolume:+.4f}"
    title += f", over the mixtures {front.hypervolume - front.mixture_hypervolume:+.4f}"
    title += "".join(f". Warning: {warning}" for warning in front.warnings)
    return f'<img src="{source}" alt="{title}"><details><summary>{title}</summary><table>{table}</table></details>'


def _draw(axes: "Axes", entries: Sequence[Tested], colour: str, marker: str, label: str) -> None:
    waste, time = _columns([entry for entry in entries if entry.kept])
    axes.step(waste, time, where="post", color=colour, lw=1.2)
    axes.scatter(waste, time, s=24, color=colour, marker=marker, label=label, zorder=3)
    waste, time = _columns([entry for entry in entries if not entry.kept])
    axes.scatter(waste, time, s=18, facecolors="none", edgecolors=colour, marker=marker, alpha=0.6)


def _columns(entries: list[Tested]) -> NDArray[np.float64]:
    return np.array(sorted(entry.test[:2] for entry in entries)).reshape(-1, 2).T
