"""From an episode's state to placements in the input's units."""

from itertools import islice, repeat

import numpy as np
from numpy import float64, int64

from ..compiler.decorators import entry
from ..compiler.tables import NONE, PinnedTables, address_of, pointer, record
from ..model.layout import Placement
from .geometry import Prepared
from .records import EpisodeState, open_geometry, open_state

_LINE = record(piece=int64, x=float64, y=float64, orientation=int64, bin_size=int64)
"""A placement. Row i also has the number of pieces in bin i."""
_lines_at = pointer(_LINE)


def read_bins(
    geometry: Prepared, state: PinnedTables[EpisodeState], margin: float
) -> tuple[tuple[Placement, ...], ...]:
    """The placements of each bin, in the order in which they were made.

    A loop in Python would take as long as a cheap heuristic's whole episode, so none runs over the pieces.
    """
    lines = np.zeros(geometry.needs.pieces, _LINE)
    bins = _write_lines(
        geometry.address, state.address, address_of(lines, _LINE), geometry.longer_side, geometry.cells, float(margin)
    )
    orientations = lines["orientation"].tolist()
    angles = map(geometry.angles.__getitem__, orientations)
    mirrored = map(geometry.mirrored.__getitem__, orientations)
    rows = zip(lines["piece"].tolist(), lines["x"].tolist(), lines["y"].tolist(), angles, mirrored, strict=True)
    placements = map(tuple.__new__, repeat(Placement), rows)  # as `Placement._make`, but with no call in Python
    return tuple([tuple(islice(placements, size)) for size in lines["bin_size"][:bins].tolist()])


@entry
def _write_lines(
    geometry_address: int, state_address: int, lines_address: int, length: float, cells: int, margin: float
) -> int:
    """Write the pieces bin by bin, and give the number of bins. `length` is that of `cells` in the input's units."""
    geometry = open_geometry(geometry_address)
    state = open_state(state_address)
    lines = _lines_at(lines_address, geometry.grid.pieces)
    end = geometry.grid.pieces - state.progress.remaining  # a bin lists its newest piece first, so write backwards
    for index in range(state.progress.bins - 1, -1, -1):
        piece = state.bins[index].newest
        while piece != NONE:
            end -= 1
            spot = state.spots[piece]
            line = lines[end]
            line.piece = piece
            line.orientation = geometry.poses[spot.pose].orientation
            line.x, line.y = spot.x * length / cells + margin, spot.y * length / cells + margin
            lines[index].bin_size += 1
            piece = spot.previous
    return state.progress.bins
