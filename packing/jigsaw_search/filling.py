"""Filling one whole bin by search."""

import math

import numpy as np

from .corners import NFL, NFP
from .toolkit import EMPTY, GridItems, Toolkit

MAX_CANDIDATES = 200
"""The beam chooses among at most this many pieces, spread over all sizes."""
_PLAIN_SIZE = 60 * 30  # candidates × pieces in a bin; on larger problems, the beam narrows in proportion
_MOST_MATED = 64  # pieces in a bin; the outline of more outgrows the beam's states
# The rest are part of the results of BinPacking2DExtended-v0.
_WORK_PER_EFFORT = 20_000  # about one greedy fill of a bin
_PUSH_FROM = 64  # effort; pushing is the dearest search
_PUSH_SHARE = 4  # it gets this many times the work of shuffling
_PUSH_ATTEMPTS = 8  # the least that this work is divided among
_NEARLY_FULL = 0.95
_WIDENING = 8  # two narrower beams run first, since they often suffice
_LEAST_NOISE = 0.5  # a shape's area is multiplied by this plus a random fraction
_JUMPERS = 3  # single pieces whose place in the order is drawn again
_MOST_JUMP = 4  # the largest factor on such a piece's area
_CONTACT_SHARE = 0.75  # of the shuffled fills use NFP, and the others NFL
_NEAREST_LARGER = 3  # pieces, among which the one to push in is drawn


def fill_bin(kit: Toolkit, pieces: np.ndarray, effort: int) -> GridItems:
    """The best bin found among the pieces, which are sorted largest first. It holds at least one.

    Three searches run until one fills the bin or places every piece: a beam of width `effort` over pieces laid side
    to side, greedy fills at the free region's corners in shuffled orders, and pushing further pieces in.
    """
    goal = min(kit.capacity, int(kit.areas[pieces].sum()))
    best = _by_beam(kit, pieces, effort, goal)
    if kit.area(best) < goal:
        best = max(best, _by_shuffling(kit, pieces, effort, goal), key=lambda items: _value(kit, items))
    if effort >= _PUSH_FROM and kit.area(best) < min(goal, _NEARLY_FULL * kit.capacity):
        best = _by_pushing(kit, best, pieces, effort * _WORK_PER_EFFORT * _PUSH_SHARE)
    return best


def without(pieces: np.ndarray, items: GridItems) -> np.ndarray:
    """The pieces that are not among the items."""
    placed = np.zeros(pieces.max() + 1, np.bool_)
    placed[items["piece"]] = True
    return pieces[~placed[pieces]]


def _value(kit: Toolkit, items: GridItems) -> float:
    """Area, with a bonus for large pieces unless the bin is nearly full: small ones are easy to place later."""
    if kit.area(items) >= _NEARLY_FULL * kit.capacity:
        return 1 + kit.area(items) / kit.capacity
    shares = kit.areas[items["piece"]] / kit.capacity
    return math.fsum(shares * np.sqrt(np.sqrt(shares)))


def _by_beam(kit: Toolkit, pieces: np.ndarray, width: int, goal: int) -> GridItems:
    candidates = pieces[:: math.ceil(len(pieces) / MAX_CANDIDATES)]
    per_bin = len(candidates) * goal // max(goal, int(kit.areas[candidates].sum()))
    if per_bin > _MOST_MATED:
        return EMPTY
    width = max(1, width * _PLAIN_SIZE // max(_PLAIN_SIZE, len(candidates) * per_bin))
    best = EMPTY
    for narrowed in sorted({max(1, width // _WIDENING**2), max(1, width // _WIDENING), width}):
        best = max(best, kit.mate(candidates, narrowed), key=kit.area)
        if len(best) == 0 or kit.area(best) >= goal:
            return best
    return kit.add_at_corners(best, without(pieces, best), NFP)


def _by_shuffling(kit: Toolkit, pieces: np.ndarray, effort: int, goal: int) -> GridItems:
    end = kit.work + effort * _WORK_PER_EFFORT
    best = kit.add_at_corners(EMPTY, pieces, NFP)
    shapes = kit.geometry.tables.shape_of[pieces]
    for _ in range(effort - 1):
        if kit.work >= end or kit.area(best) >= goal or kit.stopped:
            break
        # A few pieces get their own noise, and the copies of the rest share one, so that they fail together.
        noise = {shape: kit.random() for shape in dict.fromkeys(shapes.tolist())}
        keys = kit.areas[pieces] * (_LEAST_NOISE + np.array([noise[shape] for shape in shapes.tolist()]))
        for _ in range(_JUMPERS):
            keys[kit.pick(len(keys))] *= _MOST_JUMP * kit.random()
        order = pieces[(-keys).argsort(kind="stable")]
        trial = kit.add_at_corners(EMPTY, order, NFP if kit.random() < _CONTACT_SHARE else NFL)
        best = max(best, trial, key=lambda items: _value(kit, items))
    return best


def _by_pushing(kit: Toolkit, items: GridItems, pieces: np.ndarray, work: int) -> GridItems:
    """Try to push in a small piece, or one that is a little larger in place of one that is there."""
    end = kit.work + work
    while kit.work < end and not kit.stopped:
        others = without(pieces, items)
        if len(others) == 0:
            break
        leaving = kit.pick(len(items) + len(items) // 2 + 1)  # about one time in three, no item leaves
        staying = items if leaving >= len(items) else np.delete(items, leaving)
        larger = others[kit.areas[others] > kit.area(items) - kit.area(staying)]
        kit.spend(_WORK_PER_EFFORT)
        if len(larger):
            piece = larger[-1 - kit.pick(min(_NEAREST_LARGER, len(larger)))]
            squeezed = kit.squeeze([staying], [piece], work // _PUSH_ATTEMPTS)
            if squeezed is not None:
                items = squeezed[0]
    return items
