"""The blocks of an eHH as a table, for the terminal and for a notebook."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from ..packing.model.arrays import Floats
from ..packing.model.features import FEATURE_NAMES, N_FEATURES
from ..packing.model.heuristics import Heuristic

_SHORT_NAMES = ("count", "area", "area~", "rect", "rect~", "height", "width~", "huge", "concav", "left")


class RuleTable(NamedTuple):
    """A row for each block, and a last one for the weights, if there are any."""

    feature_names: tuple[str, ...]
    points: Floats
    heuristics: Sequence[Heuristic]
    weights: Floats | None

    def text(self) -> str:
        """Its columns are narrow, so the features have short names, which the last lines explain."""
        has_papers = self.feature_names[:N_FEATURES] == FEATURE_NAMES
        columns = list(_SHORT_NAMES) if has_papers else []
        legend = []
        for name in self.feature_names[len(columns) :]:
            column = f"f{len(columns) + 1}"
            columns.append(column)
            if column != name:
                legend.append(f"{column} {name}")

        lines = [_text_row(row) for row in [["block", *columns, "heuristic"], *self._rows()]]
        if legend:
            lines.append(f"({', '.join(legend)})")
        notes = []
        if has_papers:
            notes.append("~ is a variance")
        if self.weights is not None:
            notes.append("× is a feature's weight")
        notes.append("the block nearest to the observation acts")
        lines.append(f"({'; '.join(notes)})")
        return "\n".join(lines)

    def html(self) -> str:
        caption = "<caption>An eHH: the block nearest to the observation acts</caption>"
        head = html_row(["block", *self.feature_names, "heuristic"], "th")
        body = "".join(html_row(row) for row in self._rows())
        return f"<table>{caption}{head}{body}</table>"

    def _rows(self) -> list[list[str]]:
        rows = []
        for number, (point, heuristic) in enumerate(zip(self.points, self.heuristics, strict=True), start=1):
            rows.append([str(number), *_figures(point), f"{heuristic.number:>2} {heuristic.name}"])
        if self.weights is not None:
            rows.append(["×", *_figures(self.weights), ""])
        return rows


def html_row(cells: Iterable[str], tag: str = "td") -> str:
    """One row of an HTML table, with its text escaped."""
    inner = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)
    return f"<tr>{inner}</tr>"


def _text_row(cells: Sequence[str]) -> str:
    label, *values, heuristic = cells
    aligned = " ".join(f"{value:>6}" for value in values)
    return f"{label:>5} {aligned}  {heuristic}".rstrip()


def _figures(values: Floats) -> list[str]:
    return [f"{value:.3f}" for value in values]
