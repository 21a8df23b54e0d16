"""A front of placement rules as a picture, beside the baselines."""

from typing import TYPE_CHECKING, cast

from .placement import EvolvedRule

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .front import Front, Member, ScoredHeuristic

TRAINED_COLOUR = "#0b6fb8"
SINGLE_COLOUR = "#d1600a"


def rule_front_figure(front: "Front") -> "Figure":
    """Waste runs across, as for eHHs. On jigsaws, a second panel has the paper's F."""
    from matplotlib.figure import Figure  # late, to save start-up time

    measures = ["Waste (1 − density)"]
    if front.members[0].test_fitness is not None:
        measures.append("1 − F")
    figure = Figure(figsize=(2 + 5 * len(measures), 4.6), layout="constrained")
    panels = figure.subplots(1, len(measures), sharey=True, squeeze=False)[0]
    for axes, measure in zip(panels, measures, strict=True):
        _draw_rules(axes, front, by_fitness=measure == "1 − F")
        axes.set(xlabel=measure)
        axes.margins(0.12)
        axes.grid(alpha=0.25)
    panels[0].set(ylabel="Time score", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, fontsize="small")
    figure.suptitle(f"Placement rules on {front.tested_on}", parse_math=False)
    return figure


def _draw_rules(axes: "Axes", front: "Front", by_fitness: bool) -> None:
    def place(entry: "Member | ScoredHeuristic") -> tuple[float, float]:
        loss = 1 - (entry.test_fitness or 0.0) if by_fitness else entry.test.waste
        return loss, entry.test.time_score

    places = {cast(EvolvedRule, member.agent).candidates: place(member) for member in front.members}
    losses, times = zip(*(places[count] for count in sorted(places)), strict=True)
    axes.plot(losses, times, "o-", color=TRAINED_COLOUR, lw=1.2, label="evolved, by number of candidates")
    for count, point in places.items():
        axes.annotate(str(count), point, (-6, 0), textcoords="offset points", ha="right", va="center")
    for single, marker in zip(front.singles, "s^xD", strict=False):
        axes.plot(*place(single), marker, color=SINGLE_COLOUR, label=single.name.replace("$", r"\$"))
