"""What a heuristic written in Python sees of an episode, and how it places pieces."""

from typing import NamedTuple

import numpy as np

from ..compiler.decorators import entry
from ..compiler.tables import NONE
from ..model.errors import InputError
from ..model.heuristics import PLACEMENTS
from ..model.layout import Layout, Placement
from ..paper_kernel.episode import Episode
from ..paper_kernel.placement import NO_FIT, decode, locate
from ..paper_kernel.records import open_geometry, open_scratch, open_state
from ..paper_kernel.snapshots import GRID_ITEM
from ..paper_kernel.state import clear_bin
from ..paper_kernel.workspace import workspace
from .corners import CORNER_RULES
from .toolkit import EMPTY, GridItems, Toolkit


class Spot(NamedTuple):
    """A free place for a piece. `placement` is in the input's units; `item` is the same on the kernel's grid."""

    bin: int
    placement: Placement
    item: tuple[int, ...]


class Workbench:
    """One step of an episode. Pieces are indices into `instance.pieces`, and bin `bin_count` is a new one.

    Only free spots can be placed, so a heuristic cannot make an invalid layout.
    """

    def __init__(self, episode: Episode) -> None:
        self.instance = episode.instance
        self._episode = episode
        self._kit = Toolkit(episode.instance)

    @property
    def remaining(self) -> list[int]:
        """The pieces still to place, largest first."""
        return self._episode.remaining().tolist()

    @property
    def bin_count(self) -> int:
        return int(self._episode.state.tables.progress["bins"][0])

    @property
    def layout(self) -> Layout:
        """The pieces placed so far."""
        return self._episode.layout

    def free_area(self, bin_index: int) -> float:
        """The area that the bin's pieces leave, in the input's units."""
        free = self._kit.capacity - self._kit.area(self._items(bin_index))  # in half cells
        return float(self._kit.geometry.to_units(1) ** 2 * free / 2)

    def orientations(self, piece: int) -> list[tuple[float, bool]]:
        """The piece's (angle, mirrored) pairs that fit an empty bin, less those that look like an earlier one."""
        return list(self._poses(piece))

    def find(self, piece: int, bin_index: int, rule: str = "CAD") -> Spot | None:
        """Where a placement rule (BLI, CA, CAA, CAD, NFP or NFL) puts the piece, or None if it does not fit."""
        first_pose = min(self._poses(piece).values())
        items = self._items(bin_index)
        geometry = self._kit.geometry
        if rule in CORNER_RULES:
            filled = self._kit.add_at_corners(items, np.array([piece]), CORNER_RULES.index(rule))
            if len(filled) == len(items):
                return None
            pose, x, y = filled[["pose", "x", "y"]][-1].item()
            return self._spot(bin_index, piece, pose, x, y)
        if rule not in PLACEMENTS:
            raise InputError(f"unknown placement rule {rule!r}; choose from {', '.join(PLACEMENTS + CORNER_RULES)}")
        addresses = geometry.address, self._episode.state.address, workspace(geometry.needs).scratch.address
        pose, x, y = _locate(*addresses, int(bin_index), int(piece), PLACEMENTS.index(rule))
        return None if pose == NONE else self._spot(bin_index, piece, first_pose + pose, x, y)

    def spot_at(
        self, piece: int, bin_index: int, x: float, y: float, angle: float = 0.0, mirrored: bool = False
    ) -> Spot | None:
        """The grid point nearest to (x, y), for the lower-left corner of the piece's box, or None if it is not free."""
        poses = self._poses(piece)
        if (angle % 360, mirrored) not in poses:
            raise InputError(f"piece {piece} has the orientations {list(poses)}, not {(angle, mirrored)}")
        cell = float(self._kit.geometry.to_units(1))
        margin = self.instance.margin
        grid_x, grid_y = round((x - margin) / cell), round((y - margin) / cell)
        spot = self._spot(bin_index, piece, poses[angle % 360, mirrored], grid_x, grid_y)
        return spot if self._is_free(spot) else None

    def place(self, spot: Spot) -> None:
        """Put the piece there."""
        self._require_remaining(np.array(spot.item, GRID_ITEM)["piece"].item())
        if not self._is_free(spot):
            raise InputError(f"the spot for piece {spot.placement.piece} is no longer free: find it again")
        self._kit.put(self._episode, spot.bin, np.array([spot.item], GRID_ITEM))

    def _is_free(self, spot: Spot) -> bool:
        items = self._items(spot.bin)
        with_spot = np.append(items, np.array([spot.item], GRID_ITEM))
        return len(self._kit.only_free(with_spot, trusted=len(items))) == len(with_spot)

    def _items(self, bin_index: int) -> GridItems:
        if not 0 <= bin_index <= self.bin_count:
            raise InputError(
                f"there is no bin {bin_index}: {self.bin_count} are open, and {self.bin_count} is a new one"
            )
        return [*self._kit.items_of(self._episode), EMPTY][bin_index]

    def _require_remaining(self, piece: int) -> None:
        if not 0 <= piece < len(self.instance) or self._episode.state.tables.spots["bin"][piece] != NONE:
            raise InputError(f"piece {piece} is not among the remaining pieces")

    def _poses(self, piece: int) -> dict[tuple[float, bool], int]:
        """The pose of each orientation of a remaining piece."""
        self._require_remaining(piece)
        geometry = self._kit.geometry
        shape = geometry.tables.shape_of[piece]
        poses = range(geometry.tables.shapes["first"][shape], geometry.tables.shapes["last"][shape])
        return {geometry.orientations[geometry.tables.poses["orientation"][pose]]: pose for pose in poses}

    def _spot(self, bin_index: int, piece: int, pose: int, x: int, y: int) -> Spot:
        geometry = self._kit.geometry
        left, bottom = (geometry.to_units(cells) + self.instance.margin for cells in (x, y))
        angle, mirrored = geometry.orientations[geometry.tables.poses["orientation"][pose]]
        placement = Placement(int(piece), left, bottom, angle, mirrored)
        return Spot(int(bin_index), placement, (int(piece), 0, pose, x, y))


@entry
def _locate(
    geometry_address: int, state_address: int, scratch_address: int, index: int, piece: int, rule: int
) -> tuple[int, int, int]:
    geometry = open_geometry(geometry_address)
    state = open_state(state_address)
    if index == state.progress.bins:
        clear_bin(geometry, state, state.bins[index])
    answer = locate(geometry, state, open_scratch(scratch_address), state.bins[index], piece, rule, False)
    return (NONE, 0, 0) if answer == NO_FIT else decode(answer)
