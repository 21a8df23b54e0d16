"""A layout as a CSV table: a row per piece, in cutting order, then those that are left over."""

from collections.abc import Iterator

from ...drawing.words import spelled_material
from ..base.safe_csv import Cell, csv_text
from ..cutting.cut_plan import CutPlan

_HEADER = (
    "sheet",
    "piece",
    "name",
    "x",
    "y",
    "angle",
    "mirrored",
    "length",
    "width",
    "unit",
    "material",
    "thickness",
    "stock",
)


def placements_csv(plan: CutPlan) -> str:
    """Sheets and pieces count from 1. The length and width are those of the placed piece's box."""
    return csv_text(_HEADER, ([row.get(column) for column in _HEADER] for row in _rows(plan)))


def _rows(plan: CutPlan) -> Iterator[dict[str, Cell]]:
    layout = plan.layout
    instance = layout.instance

    def piece_cells(piece: int) -> dict[str, Cell]:
        material, thickness = spelled_material(layout, piece)
        name = instance.pieces[piece].name
        return {"piece": piece + 1, "name": name, "unit": instance.units, "material": material, "thickness": thickness}

    for index in range(len(layout.bins)):
        for placement in plan.order(index):
            length, width = plan.poses[placement].size
            yield piece_cells(placement.piece) | {
                "sheet": index + 1,
                "stock": layout.kind(index).name,
                "x": placement.x,
                "y": placement.y,
                "angle": placement.angle,
                "mirrored": "yes" if placement.mirrored else "no",
                "length": length,
                "width": width,
            }
    yield from map(piece_cells, layout.left_over)
