"""The actions that `BinPacking2DExtended-v0` adds. Each is a pure function of the episode's state."""

import threading
from collections import OrderedDict

import numpy as np

from ..paper_kernel.episode import Episode
from .corners import CORNER_RULES, NFP
from .filling import fill_bin, without
from .toolkit import EMPTY, GridItems, Toolkit

PUSH_WORK = 1_000_000  # a few milliseconds
_PUSH_BINS = 4  # the emptiest ones; fuller bins seldom make room
KEPT_FILLS_BYTES = 32 << 20
_ENTRY_OVERHEAD = 400  # bytes of Python objects

_FillKey = tuple[int, int, bytes]
"""The geometry's identity, the effort, and the remaining pieces."""


def at_corners(selection: str, rule: str, episode: Episode) -> None:
    """FFD, BFD or Filler with a placement rule over the true corners of the free region."""
    kit = Toolkit(episode.instance)
    rule_number = CORNER_RULES.index(rule)
    remaining = episode.remaining()
    largest = remaining[:1]
    bins = kit.items_of(episode)
    pieces = remaining if selection == "Filler" else largest
    if not _add_to_open_bins(kit, episode, bins, pieces, selection, rule_number):
        kit.put(episode, len(bins), kit.add_at_corners(EMPTY, largest, rule_number))


def push(episode: Episode) -> None:
    """BFD+NFP, but before a bin opens, the piece is pushed into the emptiest bins and their pieces make way."""
    pieces = episode.remaining()
    kit = Toolkit(episode.instance, seed=len(pieces))
    bins = kit.items_of(episode)
    if _add_to_open_bins(kit, episode, bins, pieces[:1], "BFD", NFP):
        return
    hosts = sorted(range(len(bins)), key=lambda index: kit.area(bins[index]))[:_PUSH_BINS]
    squeezed = kit.squeeze([bins[index] for index in hosts], pieces[:1], PUSH_WORK) if hosts else None
    if squeezed is None:
        kit.put(episode, len(bins), kit.add_at_corners(EMPTY, pieces[:1], NFP))
        return
    for index, items in zip(hosts, squeezed, strict=True):
        bins[index] = items
    kit.rearrange(episode, bins)


def fill(effort: int, episode: Episode) -> None:
    """Open a bin and fill it by search."""
    pieces = episode.remaining()
    kit = Toolkit(episode.instance, seed=len(pieces))
    identity = int(kit.geometry.tables.grid["identity"][0])
    key = identity, effort, pieces.astype(np.int32).tobytes()
    items = _kept_fills.get(key) if episode.reuse else None
    if items is None:
        items = fill_bin(kit, kit.largest_first(pieces), effort)
        if episode.reuse:
            _kept_fills.put(key, items)
    kit.put(episode, episode.totals.bins, items)


def _add_to_open_bins(
    kit: Toolkit, episode: Episode, bins: list[GridItems], pieces: np.ndarray, selection: str, rule: int
) -> bool:
    """Give each piece the first bin that it fits. Going bin by bin has the same result. Tell whether any fitted."""
    free = episode.state.tables.bins["free"][: len(bins)]
    order = free.argsort(kind="stable").tolist() if selection == "BFD" else range(len(bins))
    count = len(pieces)
    for index in order:
        if len(pieces) and free[index] >= kit.areas[pieces[-1]]:
            filled = kit.add_at_corners(bins[index], pieces, rule)
            added = filled[len(bins[index]) :]
            if len(added):
                kit.put(episode, index, added)
                pieces = without(pieces, added)
    return len(pieces) < count


class _KeptFills:
    """A fill depends only on the remaining pieces, which episodes often share. The oldest ones go first."""

    def __init__(self) -> None:
        self._entries: OrderedDict[_FillKey, GridItems] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()
        self.get = self._entries.get

    def put(self, key: _FillKey, items: GridItems) -> None:
        with self._lock:
            if key not in self._entries:
                self._entries[key] = items
                self._size += _entry_bytes(key, items)
            while self._size > KEPT_FILLS_BYTES:
                oldest = self._entries.popitem(last=False)
                self._size -= _entry_bytes(*oldest)


def _entry_bytes(key: _FillKey, items: GridItems) -> int:
    _, _, pieces = key
    return len(pieces) + items.nbytes + _ENTRY_OVERHEAD


_kept_fills = _KeptFills()
