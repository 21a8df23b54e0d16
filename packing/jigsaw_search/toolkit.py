"""The compiled searches, as methods that take and give arrays of items."""

import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..compiler.tables import NONE, PinnedTables, address_of
from ..model.instance import Instance
from ..paper_kernel.episode import Episode
from ..paper_kernel.geometry import prepared
from ..paper_kernel.snapshots import GRID_ITEM, put_items
from ..paper_kernel.workspace import workspace
from .commit import clear_bins, keep_free
from .corners import fill_corners
from .items import tracing
from .mating import Mating, can_mate
from .penetration import CHOICE, SEPARATION_COUNTS, SeparationState
from .separation import separate

GridItems = np.ndarray
"""An array of GRID_ITEM records: usually the content of one bin."""

EMPTY: GridItems = np.empty(0, GRID_ITEM)
MAX_SEPARATED = 400
"""The most pieces whose overlap is resolved at once: the weights are a matrix."""
_SEEDS = 1 << 30
_STREAM_LENGTH = 1 << 32  # each seed has its own stretch of one 62-bit counter


class Toolkit:
    """The searches for one instance, on the thread that made it. What they do depends only on their arguments and
    on `seed`, unless `stop` is called.
    """

    def __init__(self, instance: Instance, seed: int = 0) -> None:
        self.geometry = geometry = prepared(instance)
        grid = geometry.tables.grid[0]
        self.width, self.height = int(grid["width"]), int(grid["height"])
        self.capacity = int(grid["area"])
        self.areas = geometry.tables.shapes["area"][geometry.tables.shape_of]
        self._tracing = tracing(len(instance))
        self._control = self._tracing.tables.control
        self._control["random"] = seed % _SEEDS * _STREAM_LENGTH
        self.random = random.Random(seed).random  # the one method whose stream Python promises to keep

    @property
    def work(self) -> int:
        """A running count of effort, which is the same on every machine. A unit takes a few nanoseconds."""
        return int(self._control["work"][0])

    def spend(self, work: int) -> None:
        """Count effort that was made in Python."""
        self._control["work"] += work

    @property
    def stopped(self) -> bool:
        return bool(self._control["stop"][0])

    def stop(self, stopped: bool = True) -> None:
        """From any thread: make all searches on this one's thread return soon, with valid but poorer results."""
        self._control["stop"] = stopped

    def pick(self, count: int) -> int:
        """A random index below `count`."""
        return int(self.random() * count)

    def largest_first(self, pieces: np.ndarray) -> np.ndarray:
        """The pieces by falling area, with copies together."""
        return pieces[np.lexsort((pieces, self.geometry.tables.shape_of[pieces], -self.areas[pieces]))]

    def items_of(self, episode: Episode) -> list[GridItems]:
        """The content of each of the episode's bins."""
        pieces, spots = episode.placed()
        if len(pieces) == 0:
            return []
        items = np.empty(len(pieces), GRID_ITEM)
        items["piece"] = pieces
        items[["bin", "pose", "x", "y"]] = spots[["bin", "pose", "x", "y"]]
        items = items[items["bin"].argsort(kind="stable")]
        return np.split(items, np.flatnonzero(np.diff(items["bin"])) + 1)

    def put(self, episode: Episode, index: int, items: GridItems) -> None:
        """Place items, which are free there, in the episode's bin `index`. One past the last bin opens another."""
        items = items.copy()
        items["bin"] = index
        put_items(self.geometry.address, episode.state.address, address_of(items, GRID_ITEM), len(items))

    def rearrange(self, episode: Episode, bins: Sequence[GridItems]) -> None:
        """Make these the episode's bins."""
        clear_bins(self.geometry.address, episode.state.address)
        used_bins = [items for items in bins if len(items)]
        for index, items in enumerate(used_bins):
            self.put(episode, index, items)

    def only_free(self, items: GridItems, trusted: int = 0) -> GridItems:
        """The items of a bin, less any after the first `trusted` that is outside it or overlaps an earlier one."""
        items = items.copy()
        kept = keep_free(*self._addresses(), address_of(items, GRID_ITEM), len(items), trusted)
        return items[:kept]

    def area(self, items: GridItems) -> int:
        return int(self.areas[items["piece"]].sum())

    def add_at_corners(self, items: GridItems, pieces: np.ndarray, rule: int) -> GridItems:
        """The bin with those of `pieces` that fit, tried in turn by a corner rule."""
        pieces = np.ascontiguousarray(pieces, np.int64)
        result = np.empty(len(items) + len(pieces), GRID_ITEM)
        result[: len(items)] = items
        free = self.capacity - self.area(items)
        size = fill_corners(
            *self._addresses(),
            address_of(result, GRID_ITEM),
            len(items),
            free,
            address_of(pieces, np.int64),
            len(pieces),
            rule,
        )
        return result[:size].copy()

    def mate(self, pieces: np.ndarray, width: int) -> GridItems:
        """A bin filled by beam search, or an empty one where the instance's sides cannot meet exactly."""
        if not can_mate(self.geometry):
            return EMPTY
        mating = self.geometry.derived.get(Mating)
        if not isinstance(mating, Mating):
            mating = self.geometry.derived[Mating] = Mating(self.geometry)
        return self.only_free(mating.fill(pieces, width, self.pick(_SEEDS)))

    def squeeze(self, bins: Sequence[GridItems], pieces: ArrayLike, work: int) -> list[GridItems] | None:
        """The bins with these pieces pushed in and all overlap resolved, or None if `work` is not enough."""
        extra = np.zeros(np.size(pieces), GRID_ITEM)
        extra["piece"] = pieces
        items = np.concatenate([*bins, extra])
        size = len(items)
        if size > MAX_SEPARATED:
            return None
        items["bin"] = np.repeat([*range(len(bins)), NONE], [*map(len, bins), len(extra)])
        state = SeparationState(
            counts=np.array([(size, len(bins), 0)], SEPARATION_COUNTS),
            choice=np.empty(1, CHOICE),
            items=items,
            free=np.array([self.capacity - self.area(held) for held in bins], np.int64),
            weights=np.ones(size * size),
            depths=np.zeros(size * size),
            order=np.zeros(size, np.int64),
        )
        pinned = PinnedTables(state)
        if not separate(*self._addresses(), pinned.address, work):
            return None
        return [items[items["bin"] == index] for index in range(len(bins))]

    def _addresses(self) -> tuple[int, int, int]:
        return self.geometry.address, workspace(self.geometry.needs).scratch.address, self._tracing.address
