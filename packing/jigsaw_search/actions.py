"""The actions that `BinPacking2DExtended-v0` adds. Each is a pure function of the episode's state."""

import threading
from collections import OrderedDict

import numpy as np

from ..paper_kernel.episode import Episode
from .corners import CORNER_RULES, NFP
from .filling import fill_bin, without
from .toolkit import EMPTY, Items, Toolkit

PUSH_WORK = 1_000_000  # a few milliseconds
_PUSH_BINS = 4  # the emptiest ones; fuller bins seldom make room
KEPT_FILLS_BYTES = 32 << 20
_ENTRY_OVERHEAD = 400  # bytes of Python objects


def at_corners(selection: str, rule: str, episode: Episode) -> None:
    """FFD, BFD or Filler with a placement rule over the true corners of the free region."""
    kit, pieces, code = Toolkit(episode.instance), episode.remaining(), CORNER_RULES.index(rule)
    bins = kit.items_of(episode)
    if not _add_to_open_bins(kit, episode, bins, pieces if selection == "Filler" else pieces[:1], selection, code):
        kit.put(episode, len(bins), kit.add_at_corners(EMPTY, pieces[:1], code))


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
    key = int(kit.geometry.tables.grid["identity"][0]), effort, pieces.astype(np.int32).tobytes()
    items = _kept_fills.get(key) if episode.reuse else None
    if items is None:
        items = fill_bin(kit, kit.largest_first(pieces), effort)
        if episode.reuse:
            _kept_fills.put(key, items)
    kit.put(episode, episode.totals.bins, items)


def _add_to_open_bins(
    kit: Toolkit, episode: Episode, bins: list[Items], pieces: np.ndarray, selection: str, rule: int
) -> bool:
    """Give each piece the first bin that it fits. Going bin by bin has the same result. Tell whether any fitted."""
    free, count = episode.state.tables.bins["free"][: len(bins)], len(pieces)
    for index in (free.argsort(kind="stable") if selection == "BFD" else np.arange(len(bins))).tolist():
        if len(pieces) and free[index] >= kit.areas[pieces[-1]]:
            added = kit.add_at_corners(bins[index], pieces, rule)[len(bins[index]) :]
            if len(added):
                kit.put(episode, index, added)
                pieces = without(pieces, added)
    return len(pieces) < count


class _KeptFills:
    """A fill depends only on the remaining pieces, which episodes often share. The oldest ones go first."""

    def __init__(self) -> None:
        self._entries: OrderedDict[tuple[int, int, bytes], Items] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()
        self.get = self._entries.get

    def put(self, key: tuple[int, int, bytes], items: Items) -> None:
        with self._lock:
            if key not in self._entries:
                self._entries[key] = items
                self._size += len(key[2]) + items.nbytes + _ENTRY_OVERHEAD
            while self._size > KEPT_FILLS_BYTES:
                key, items = self._entries.popitem(last=False)
                self._size -= len(key[2]) + items.nbytes + _ENTRY_OVERHEAD


_kept_fills = _KeptFills()
