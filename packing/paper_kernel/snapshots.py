"""An episode's state as plain data, which means the same in every process.

The state's own arrays do not: their hashes key the caches of the process that made them.
"""

from typing import TypedDict

import numpy as np
from numpy import int64

from ..compiler.decorators import entry
from ..compiler.tables import PinnedTables, address_of, pointer, record
from ..model.errors import InputError
from ..model.instance import Instance
from .geometry import Prepared
from .placement import encode
from .records import EpisodeState, open_geometry, open_state
from .state import open_bin, place

GRID_ITEM = record(piece=int64, bin=int64, pose=int64, x=int64, y=int64)
"""A placed piece, in cells."""
items_at = pointer(GRID_ITEM)


class Snapshot(TypedDict):
    """It holds only numbers, text and lists, so it can be pickled or stored as JSON."""

    instance: str  # its fingerprint
    grid: list[int]  # the cells along the longer side and the number of poses, which give `items` their meaning
    items: list[list[int]]  # GRID_ITEM rows, in the order of placing
    steps: int
    time_score: float


def take_snapshot(
    instance: Instance, geometry: Prepared, state: PinnedTables[EpisodeState], pieces: np.ndarray
) -> Snapshot:
    """`pieces` are the placed ones, in the order of placing."""
    spots = state.tables.spots[pieces][["bin", "pose", "x", "y"]].tolist()
    steps, time_score = state.tables.progress[["steps", "time_score"]].item()
    items = [[piece, *spot] for piece, spot in zip(pieces.tolist(), spots, strict=True)]
    return Snapshot(
        instance=instance.fingerprint, grid=_grid(geometry), items=items, steps=steps, time_score=time_score
    )


def load_snapshot(
    instance: Instance, geometry: Prepared, state: PinnedTables[EpisodeState], snapshot: Snapshot
) -> None:
    """Bring a state that has just been restarted to that of the snapshot."""
    try:
        if snapshot["instance"] != instance.fingerprint or list(snapshot["grid"]) != _grid(geometry):
            raise InputError("the snapshot is of another instance")
        items = np.array([tuple(item) for item in snapshot["items"]], GRID_ITEM)
        state.tables.progress[["steps", "time_score"]] = snapshot["steps"], snapshot["time_score"]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError("this is not what Episode.snapshot() gives") from None
    if not _are_in_range(items, geometry):
        raise InputError("the snapshot is damaged: it names a piece, bin or position that the instance lacks")
    put_items(geometry.address, state.address, address_of(items), len(items))


def _grid(geometry: Prepared) -> list[int]:
    return [geometry.cells, int(geometry.tables.grid["poses"][0])]


def _are_in_range(items: np.ndarray, geometry: Prepared) -> bool:
    tables = geometry.tables
    grid = tables.grid[0]
    open_bins = np.maximum.accumulate(np.append(0, items["bin"] + 1))[:-1]  # before each item
    if not (
        _are_within(items["piece"], grid["pieces"] - 1)
        and _are_within(items["pose"], grid["poses"] - 1)
        and _are_within(items["bin"], open_bins)
    ):
        return False
    poses = tables.poses[items["pose"]]
    return (
        _are_within(items["x"], grid["width"] - poses["width"])
        and _are_within(items["y"], grid["height"] - poses["height"])
        and np.array_equal(poses["shape"], tables.shape_of[items["piece"]])
        and len(np.unique(items["piece"])) == len(items)
    )


def _are_within(values: np.ndarray, most: int | np.ndarray) -> bool:
    return bool(((values >= 0) & (values <= most)).all())


@entry
def put_items(geometry_address: int, state_address: int, items_address: int, count: int) -> None:
    """Place each item in its bin, which is opened if it is one past the last."""
    geometry = open_geometry(geometry_address)
    state = open_state(state_address)
    items = items_at(items_address, count)
    for number in range(count):
        item = items[number]
        if item.bin == state.progress.bins:
            open_bin(geometry, state)
        pose_in_shape = item.pose - geometry.shapes[geometry.shape_of[item.piece]].first
        place(geometry, state, item.bin, item.piece, encode(pose_in_shape, item.x, item.y))
