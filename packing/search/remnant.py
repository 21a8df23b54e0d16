"""The remnant: the largest rectangle that one straight cut across a sheet leaves free of pieces."""

from collections.abc import Sequence

from ..kernel.episode import Episode
from .corners import NFL
from .toolkit import EMPTY, Items, Toolkit

_FIRST_STEP, _LAST_STEP = 0.1, 0.002  # of the used length
_STEP_WORK = 1_000_000
_NO_WASTE = 1e-9


def remnant(kit: Toolkit, bins: Sequence[Items]) -> float:
    """The largest remnant of any bin, as a fraction of the usable sheet."""
    return max(1 - min(_used(kit, items)) for items in bins)


def free_remnant(episode: Episode, patience: int) -> None:
    """One pass of `widen_remnant` over a finished episode, which is the same every time."""
    if episode.totals.waste > _NO_WASTE:
        kit = Toolkit(episode.instance)
        bins = kit.items_of(episode)
        widened = widen_remnant(kit, bins, patience)
        if remnant(kit, widened) > remnant(kit, bins):
            kit.rearrange(episode, widened)


def widen_remnant(kit: Toolkit, bins: list[Items], patience: int) -> list[Items]:
    """The bins, emptiest last, with that one's pieces crowded to one side. `patience` scales the work per try."""
    *others, last = sorted(bins, key=kit.area, reverse=True)
    trials = [last, kit.add_at_corners(EMPTY, kit.largest_first(last["piece"]), NFL)]
    complete = [items for items in trials if len(items) == len(last)]
    for axis in (0, 1):
        trials.append(_crowded(kit, min(complete, key=lambda items: _used(kit, items)[axis]), axis, patience))
    return [
        *others,
        min((items for items in trials if len(items) == len(last)), key=lambda items: min(_used(kit, items))),
    ]


def _used(kit: Toolkit, items: Items) -> tuple[float, float]:
    right, top = kit.reach(items)
    return right.max() / kit.width, top.max() / kit.height


def _crowded(kit: Toolkit, items: Items, axis: int, patience: int) -> Items:
    """Cut the bin shorter and push in what sticks out, in steps that halve whenever that fails."""
    step = _FIRST_STEP
    while patience and step > _LAST_STEP and not kit.stopped:
        reach = kit.reach(items)[axis]
        length = int(reach.max() * (1 - step))
        outside = kit.largest_first(items["piece"][reach > length])
        size = (length, kit.height) if axis == 0 else (kit.width, length)
        squeezed = kit.squeeze([items[reach <= length]], outside, _STEP_WORK * patience, size)
        if squeezed is None:
            step /= 2
        else:
            items = squeezed[0]
    return items
