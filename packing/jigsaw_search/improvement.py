"""Improving a complete layout for as long as there is time: fewer bins first, and else a fuller set of full ones."""

from collections.abc import Callable

import numpy as np

from .corners import NFP
from .filling import fill_bin, without
from .toolkit import MAX_SEPARATED, GridItems, Toolkit

_JIGSAW_DENSITY = 0.92  # where one bin fewer needs more than this, moving pieces about rarely helps
_REFILL_PIECES = 120
_HOST_PIECES = 150
_CALL_WORK = 100_000  # stands for the Python around a move
_FIRST_BEAM = 16.0  # the widest that a refill of many bins uses; it grows with each, up to _WIDEST_BEAM
_BEAM_GROWTH = 1.3
_WIDEST_BEAM = 8192
_NARROWEST_BEAM = 4
_EFFORT_STEPS = 5  # a refill draws its effort from this many, each twice the one before
_FEW_BINS = 4  # the most other bins that a refill draws
_FEW_FULL_SHARE = 0.8  # of the refills of many bins take only a few full ones, and the others take all
_WEAK_BINS = 3  # a refill of few bins takes one of this many emptiest
_EXCHANGE_SHARE = 0.7  # of the pieces that are handed over are exchanged for a smaller one
_HAND_OVER_WORK = 2e6
_DISSOLVE_WORK = 5e7
_PATIENCE_GROWTH = 1.02  # both get this much more work after each failed hand-over


def fewest_bins(kit: Toolkit) -> int:
    """A lower bound: the pieces' area, and the number of pieces over half a bin."""
    doubt = 0 if kit.geometry.exact else 1  # an area off the grid is rounded, and so is the sheet
    capacity = kit.capacity + doubt * 2 * (kit.width + kit.height + 1)
    areas = kit.areas - doubt
    by_area = (int(areas.sum()) + capacity - 1) // capacity
    huge_pieces = int(np.count_nonzero(2 * areas > capacity))
    return max(1, by_area, huge_pieces)


class Improvement:
    """Moves take turns so that each gets its share of the work. `bins` is always a valid layout, and never worse."""

    def __init__(self, kit: Toolkit, bins: list[GridItems]) -> None:
        self.kit = kit
        self.bins = bins
        self._widest = _FIRST_BEAM
        self._patience = 1.0

    def run(self, on_better: Callable[[list[GridItems]], None]) -> bool:
        """Go on until the toolkit is stopped, or the number of bins is proved least. Give whether it is."""
        kit = self.kit
        bound = fewest_bins(kit)
        count = 0
        while len(self.bins) > bound and not kit.stopped:
            if len(self.bins) != count:  # at first, and whenever a bin is saved
                count = len(self.bins)
                self._patience = 1.0
                shares = self._shares()
                spent = dict.fromkeys(shares, 0.0)
            move = min(spent, key=spent.__getitem__)
            before = kit.work
            self.bins.sort(key=kit.area, reverse=True)
            merit = self._merit(self.bins)
            move()
            if self._merit(self.bins) > merit:
                on_better(sorted(self.bins, key=kit.area, reverse=True))
            spent[move] += (kit.work - before + _CALL_WORK) / shares[move]
        return len(self.bins) <= bound

    def _shares(self) -> dict[Callable[[], None], float]:
        density = self.kit.areas.sum() / ((len(self.bins) - 1) * self.kit.capacity)
        if density > _JIGSAW_DENSITY:
            return {self._refill_many: 6, self._refill_few: 3, self._hand_over: 1}
        return {self._hand_over: 4, self._dissolve: 4, self._refill_few: 1, self._refill_many: 0.5}

    def _refill_many(self) -> None:
        """Fill all bins with waste anew, at a growing effort. A full bin may be full of the wrong pieces: add some."""
        kit = self.kit
        full = sum(kit.area(items) >= kit.capacity for items in self.bins)
        full_bins = self._shuffled(range(full))
        if kit.random() < _FEW_FULL_SHARE:
            full_bins = full_bins[: kit.pick(_FEW_BINS)]
        self._widest = min(self._widest * _BEAM_GROWTH, _WIDEST_BEAM)
        effort = max(_NARROWEST_BEAM, int(self._widest / 2 ** kit.pick(_EFFORT_STEPS)))
        emptiest = len(self.bins) - 1
        self._refill([emptiest, *self._shuffled(range(full, emptiest)), *full_bins], effort)

    def _refill_few(self) -> None:
        """Fill a few bins anew, one of the emptiest among them."""
        kit = self.kit
        weak = len(self.bins) - 1 - kit.pick(min(_WEAK_BINS, len(self.bins)))
        others = [index for index in self._shuffled(range(len(self.bins))) if index != weak]
        chosen = [weak, *others[: 1 + kit.pick(_FEW_BINS)]]
        self._refill(chosen, effort=2 << kit.pick(_EFFORT_STEPS))

    def _refill(self, chosen: list[int], effort: int) -> None:
        """Ruin and recreate: empty these bins, fill new ones with their pieces, and keep those if no worse."""
        kit = self.kit
        chosen = self._up_to(chosen, _REFILL_PIECES)
        old = [self.bins[index] for index in chosen]
        pieces = kit.largest_first(np.concatenate(old)["piece"])
        new: list[GridItems] = []
        while len(pieces) and len(new) < len(old) and not kit.stopped:
            new.append(fill_bin(kit, pieces, effort))
            pieces = without(pieces, new[-1])
            kit.spend(_CALL_WORK)
        if len(pieces) == 0 and self._merit(new) >= self._merit(old):
            self._replace(chosen, new)

    def _hand_over(self) -> None:
        """Push one piece of the emptiest bin into the others, perhaps in exchange for a smaller one."""
        kit = self.kit
        weak = self.bins[-1]
        chosen = self._hosts()
        hosts = [self.bins[index] for index in chosen]
        leaving = kit.pick(len(weak))
        rest = np.delete(weak, leaving)
        piece = weak["piece"][leaving]
        giver = kit.pick(len(hosts))
        smaller = np.flatnonzero(kit.areas[hosts[giver]["piece"]] < kit.areas[piece])
        if len(smaller) and kit.random() < _EXCHANGE_SHARE:
            returned = smaller[kit.pick(len(smaller))]
            rest = kit.add_at_corners(rest, hosts[giver]["piece"][returned : returned + 1], NFP)
            hosts[giver] = np.delete(hosts[giver], returned)
            if len(rest) < len(weak):
                return
        squeezed = kit.squeeze(hosts, [piece], int(_HAND_OVER_WORK * self._patience))
        if squeezed is None:
            self._patience *= _PATIENCE_GROWTH
        else:
            self._replace([*chosen, len(self.bins) - 1], [*squeezed, rest])

    def _dissolve(self) -> None:
        """Push all pieces of the emptiest bin into the others at once."""
        chosen = self._hosts()
        hosts = [self.bins[index] for index in chosen]
        pieces = self.kit.largest_first(self.bins[-1]["piece"])
        squeezed = self.kit.squeeze(hosts, pieces, int(_DISSOLVE_WORK * self._patience))
        if squeezed is not None:
            self._replace([*chosen, len(self.bins) - 1], squeezed)

    def _hosts(self) -> list[int]:
        """Other bins than the emptiest, at random, and full ones last."""
        others = self._shuffled(range(len(self.bins) - 1))
        others.sort(key=lambda index: self.kit.area(self.bins[index]) >= self.kit.capacity)
        return self._up_to(others, min(_HOST_PIECES, MAX_SEPARATED - len(self.bins[-1])), least=1)

    def _up_to(self, chosen: list[int], pieces: int, least: int = 2) -> list[int]:
        """The first of these bins, as many as hold at most so many pieces, but at least `least`."""
        totals = np.cumsum([len(self.bins[index]) for index in chosen])
        return chosen[: max(least, int(totals.searchsorted(pieces, "right")))]

    def _shuffled(self, indices: range) -> list[int]:
        return sorted(indices, key=lambda _: self.kit.random())

    def _merit(self, bins: list[GridItems]) -> tuple[int, int]:
        return -len(bins), sum(self.kit.area(items) ** 2 for items in bins)

    def _replace(self, chosen: list[int], new: list[GridItems]) -> None:
        kept = [items for index, items in enumerate(self.bins) if index not in chosen]
        self.bins = kept + [items for items in new if len(items)]
