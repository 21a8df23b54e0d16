"""The memory that compiled code works in. Each thread has its own, which grows to fit the instances that it meets."""

import threading
from typing import NamedTuple

import numpy as np

from ..compiler.tables import Arena, PinnedTables, address_of
from ..model.features import RICH_FEATURE_NAMES
from . import records
from .boxes import box_rows
from .nfp import PAIR_BITS, PAIR_WORDS
from .placement import SEEN_SIZE
from .records import MAX_GROUP, EpisodeState, Scratch
from .window import KEPT_BOUNDS, MAX_HALVINGS

OWN_MEMO_BYTES = 1 << 20  # 65,536 placements: hundreds of episodes on an instance of the paper
_SPARE_REGIONS = 1 << 20  # with the facets, 96 MB that is touched only as no-fit polygons are kept
_SPARE_FACETS = 1 << 22


class Needs(NamedTuple):
    """How large a workspace must be."""

    pieces: int = 0
    regions: int = 0
    facets: int = 0

    def joined(self, other: "Needs") -> "Needs":
        return Needs(*map(max, self, other))


class Memo:
    """Remembered placements, in a table of at most `size` bytes. New entries overwrite old ones."""

    def __init__(self, size: int) -> None:
        room = max(1, size // records.MEMO.itemsize)
        power_of_two = 1 << (room.bit_length() - 1)
        self.entries = np.zeros(power_of_two, records.MEMO)
        self.address = address_of(self.entries)


def new_state(pieces: int) -> Arena[EpisodeState]:
    """Room for an episode of up to this many pieces."""
    return Arena(EpisodeState, progress=1, sums=1, spots=pieces, bins=pieces + 1)


class KernelWorkspace:
    """A thread's scratch tables, and a state and an observation for episodes that nobody watches."""

    def __init__(self, needs: Needs) -> None:
        self.needs = needs
        regions = needs.regions + _SPARE_REGIONS
        facets = needs.facets + _SPARE_FACETS
        tables = Scratch(
            pool=np.zeros(1, records.POOL),
            search=np.zeros(1, records.SEARCH),
            pairs=np.empty(1 << PAIR_BITS, records.NFP_ENTRY),
            pairs_used=np.zeros(PAIR_WORDS, np.int64),
            regions=np.empty(regions, records.REGION),
            facets=np.empty(facets, records.FACET),
            obstacles=np.empty(needs.pieces, records.OBSTACLE),
            boxes=np.zeros(box_rows(needs.pieces), np.int32),
            seen=np.zeros(SEEN_SIZE, np.int64),
            windows=np.empty(MAX_HALVINGS + 1, records.WINDOW),
            bounds=np.zeros(KEPT_BOUNDS, records.BOUNDS),
            candidates=np.empty(needs.pieces, np.int64),
            areas=np.empty(needs.pieces, np.int64),
            copies=np.zeros(needs.pieces, np.int64),
            budgets=np.empty(2, np.int64),
            members=np.empty(MAX_GROUP, records.MEMBER),
            trial_bins=np.empty(MAX_GROUP + 1, records.OPEN_BIN),
        )
        tables.pool["region_capacity"] = regions
        tables.pool["facet_capacity"] = facets
        self.scratch = PinnedTables(tables)
        tables.pool["scratch"] = self.scratch.address
        self.state = new_state(needs.pieces)
        self.observation = np.zeros(len(RICH_FEATURE_NAMES), np.float32)
        self._own_memo = self._memo = Memo(OWN_MEMO_BYTES)
        self.use_memo(None)

    def use_memo(self, memo: Memo | None) -> None:
        """Remember placements in `memo` from now on, or with None in this thread's own small one."""
        self._memo = memo or self._own_memo
        search = self.scratch.tables.search
        size = len(self._memo.entries)
        search["memo"] = self._memo.address
        search["memo_size"] = size
        search["memo_mask"] = size - 1

    @property
    def attempts(self) -> int:
        """How many placements this workspace has worked out, remembered ones not counted."""
        return int(self.scratch.tables.search["attempts"][0])


_threads = threading.local()


def workspace(needs: Needs) -> KernelWorkspace:
    """The calling thread's workspace, large enough for `needs`."""
    current = getattr(_threads, "workspace", None)
    if current is None:
        current = _threads.workspace = KernelWorkspace(needs)
    else:
        pieces, regions, facets = current.needs
        if needs.pieces > pieces or needs.regions > regions or needs.facets > facets:
            doubled = Needs(2 * needs.pieces, 2 * needs.regions, 2 * needs.facets)
            current = _threads.workspace = KernelWorkspace(current.needs.joined(doubled))
    return current
