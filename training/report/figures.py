"""The report's plots. Series differ in colour and marker, so they also read in grey and for the colour-blind.

A series has the style of its name's place in `order`. So all figures of a report, given one order, colour it alike.
"""

import base64
import io
import math
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from ...packing.drawing.words import printable
from ...packing.model.heuristics import Heuristic
from ..metrics import front_of

Series = Mapping[str, ArrayLike]

_COLOURS = ("#222222", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f3c8d", "#8c8c8c")
_MARKERS = "so^Dv<>PX*"
_MOST_MARKERS = 40  # on one line
_MIXTURE = "mixture"
_WIDTH = 10.0
_COLUMNS = 4
_STYLE: Any = {  # Matplotlib's type for these keys is private
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "text.parse_math": False,  # names are plain text
    "text.usetex": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "binpack2d",
}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


@matplotlib.rc_context(_STYLE)
def figure_bytes(figure: Figure, suffix: str) -> bytes:
    """The figure as "svg", "pdf" or "png" (300 dpi). The same figure gives the same bytes."""
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=suffix, dpi=300, metadata=_UNDATED[suffix])
    figure.set_layout_engine("none")  # laid out once, for all formats
    return content.getvalue()


@matplotlib.rc_context(_STYLE)
def figure_html(figure: Figure) -> str:
    """The figure as a notebook shows it."""
    encoded = base64.b64encode(figure_bytes(figure, "svg")).decode()
    return f'<img src="data:image/svg+xml;base64,{encoded}" alt="Fronts">'


@matplotlib.rc_context(_STYLE)
def curve_figure(curves: Mapping[str, Sequence[ArrayLike]], mixtures: float, order: Sequence[str]) -> Figure:
    """Per series of (steps, gains, margins), the gains with their intervals. `mixtures` is the gain of these."""
    figure, (axes,) = _grid(1, columns=1, height=4.2)
    for name, (steps, gains, margins) in curves.items():
        axes.errorbar(steps, gains, margins, capsize=3, **_line_style(name, order))
    lines = [Line2D([], [], **_line_style(name, order)) for name in curves]
    axes.axhline(0, color=_COLOURS[0], linewidth=0.8)
    colour = _line_style(_MIXTURE, [*order, _MIXTURE])["color"]
    lines.append(axes.axhline(mixtures, color=colour, linewidth=0.8, linestyle="--"))
    axes.set(xlabel="Training steps", ylabel="Hypervolume above the single heuristics'", xlim=(0, None))
    axes.xaxis.set_major_formatter(EngFormatter())
    axes.grid(color="#e6e6e6")
    figure.legend(lines, map(_label, [*curves, _MIXTURE]), loc="outside upper center", ncols=_COLUMNS, frameon=False)
    return figure


@matplotlib.rc_context(_STYLE)
def staircase_figure(panels: Mapping[str, Series], order: Sequence[str] = ()) -> Figure:
    """Per panel, each series of (waste, time) points as the staircase of its front, on a logarithmic time axis."""
    figure, grid = _grid(len(panels), columns=2, height=4.8 if len(panels) == 1 else 3.2)
    names = _series_names(panels)
    styles = {name: _line_style(name, order or names) for name in names}
    for axes, (title, series) in zip(grid, panels.items(), strict=True):
        for name, points in series.items():
            front = front_of(points)
            every = math.ceil(len(front) / _MOST_MARKERS)
            axes.plot(*front.T, drawstyle="steps-post", markevery=every, **styles[name])
        axes.set(title=title, xlabel="Waste", ylabel="Normalised time", yscale="log")
        axes.yaxis.set_major_formatter("{x:g}")
        low, high = axes.get_ylim()
        axes.yaxis.set_minor_formatter("{x:g}" if high < 10 * low else NullFormatter())  # or one label may stand alone
        axes.grid(color="#e6e6e6")
    handles = [Line2D([], [], **style) for style in styles.values()]
    figure.legend(handles, map(_label, names), loc="outside upper center", ncols=_COLUMNS, frameon=False)
    return figure


@matplotlib.rc_context(_STYLE)
def box_figure(panels: Mapping[str, Series], label: str = "", order: Sequence[str] = ()) -> Figure:
    """Per panel, one box for each series of values."""
    names = _series_names(panels)
    figure, grid = _grid(len(panels), columns=_COLUMNS, height=1.1 + 0.3 * len(names))
    for place, (axes, (title, series)) in enumerate(zip(grid, panels.items(), strict=True)):
        for name, values in series.items():
            row = names.index(name)
            colour = _line_style(name, order or names)["color"]
            axes.boxplot(
                np.asarray(values),
                positions=[row],
                widths=0.6,
                orientation="horizontal",
                patch_artist=True,
                manage_ticks=False,
                boxprops={"facecolor": (colour, 0.3), "edgecolor": colour},
                medianprops={"color": colour, "linewidth": 1.8},
                flierprops={"markersize": 2.5, "markeredgecolor": colour},
            )
        is_leftmost = place % _COLUMNS == 0
        axes.set_yticks(range(len(names)), [_label(name) if is_leftmost else "" for name in names])
        axes.set(title=title, xlabel=label, ylim=(len(names) - 0.5, -0.5))
        axes.xaxis.set_major_locator(MaxNLocator(3 if len(panels) > 2 else 6))
    return figure


@matplotlib.rc_context(_STYLE)
def usage_figure(shares: Series, heuristics: Sequence[Heuristic], order: Sequence[str]) -> Figure:
    """Per series, the share of its steps that each heuristic took."""
    figure = Figure(figsize=(_WIDTH, 1.3 + 1.1 * len(shares)), layout="constrained")
    grid = figure.subplots(len(shares), squeeze=False, sharex=True, sharey=True)[:, 0]
    numbers = range(1, len(heuristics) + 1)
    for axes, (name, values) in zip(grid, shares.items(), strict=True):
        axes.bar(numbers, 100 * np.asarray(values), color=_line_style(name, order)["color"])
        axes.set_title(_label(name), loc="left")
        axes.set(ylabel="% of steps", xlim=(0.3, numbers[-1] + 0.7))
    grid[-1].set_xticks(numbers, [f"{entry.name}  {entry.number:>2}" for entry in heuristics], rotation=90)
    return figure


def _grid(count: int, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(_WIDTH if count > 1 else 0.75 * _WIDTH, height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _series_names(panels: Mapping[str, Series]) -> list[str]:
    return list(dict.fromkeys(name for series in panels.values() for name in series))


def _line_style(name: str, order: Sequence[str]) -> dict[str, Any]:
    index = order.index(name)
    colour = _COLOURS[index % len(_COLOURS)]
    marker = _MARKERS[index % len(_MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 4, "markerfacecolor": "none", "linewidth": 0.9}


def _label(name: str) -> str:
    return "\n".join(textwrap.wrap(printable(name), 28, max_lines=2, placeholder="…"))
