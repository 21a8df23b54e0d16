"""From an episode's state to placements in the input's units."""

from itertools import islice, repeat

import numpy as np

from ..compiler.decorators import entry
from ..compiler.tables import PinnedTables, address_of, pointer, record
from ..model.layout import Placement
from .geometry import Prepared
from .records import NONE, State, f8, i8, open_geometry, open_state

_LINE = record(piece=i8, x=f8, y=f8, orientation=i8, bin_size=i8)
"""A placement. Row i also has the number of pieces in bin i."""
_lines_at = pointer(_LINE)


def read_bins(geometry: Prepared, state: PinnedTables[State], margin: float) -> tuple[tuple[Placement, ...], ...]:
    """The placements of each bin, in the order in which they were made.

    A loop in Python would take as long as a cheap heuristic's whole episode, so none runs over the pieces.
    """
    lines = np.zeros(geometry.needs.pieces, _LINE)
    bins = _write_lines(
        geometry.address, state.address, address_of(lines, _LINE), geometry.longer_side, geometry.cells, float(margin)
    )
    turns = lines["orientation"].tolist()
    angles, mirrored = map(geometry.angles.__getitem__, turns), map(geometry.mirrored.__getitem__, turns)
    rows = zip(lines["piece"].tolist(), lines["x"].tolist(), lines["y"].tolist(), angles, mirrored, strict=True)
    placements = map(tuple.__new__, repeat(Placement), rows)
    return tuple([tuple(islice(placements, size)) for size in lines["bin_size"][:bins].tolist()])


@entry
def _write_lines(
    geometry_address: int, state_address: int, lines_address: int, length: float, cells: int, margin: float
) -> int:
    """Write the pieces bin by bin, and give the number of bins. `length` is that of `cells` in the input's units."""
    geometry, state = open_geometry(geometry_address), open_state(state_address)
    lines, end = _lines_at(lines_address, geometry.grid.pieces), geometry.grid.pieces - state.progress.remaining
    for index in range(state.progress.bins - 1, -1, -1):
        piece = state.bins[index].newest
        while piece != NONE:
            end -= 1
            line, spot = lines[end], state.spots[piece]
            line.piece, line.orientation = piece, geometry.poses[spot.pose].orientation
            line.x, line.y = spot.x * length / cells + margin, spot.y * length / cells + margin
            lines[index].bin_size += 1
            piece = spot.previous
    return state.progress.bins
