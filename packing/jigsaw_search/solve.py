"""Jigsaws: pieces of few sides that could fill whole sheets. Matching their sides beats moving them about."""

import math
import threading
from collections.abc import Callable
from functools import cache

import numpy as np
import shapely

from ..anytime import Watch
from ..model.heuristics import HEURISTICS, Heuristic
from ..model.instance import Instance
from ..model.layout import Layout
from ..paper_kernel.episode import Episode
from .improvement import Improvement
from .toolkit import EMPTY, Toolkit

NO_WASTE = 1e-9
_MOST_VERTICES = 24
_MOST_PIECES = 1000
_MOST_IN_A_SHEET = 64  # the beam search that matches sides takes no more
_WHOLE = 1e-6  # of a sheet, by which the pieces' area may miss a whole number of them
_SHARE = 0.9  # of the time; the rest is for compressing the last sheet, if the jigsaw is not solved
_FINISHER = next(heuristic for heuristic in HEURISTICS if heuristic.name == "BFD+CAD")


def is_jigsaw(instance: Instance) -> bool:
    if instance.spacing or len(instance) > _MOST_PIECES or instance.beyond_identical_bins:
        return False
    polygons = [piece.polygon for piece in instance.pieces]
    sheets = float(shapely.area(polygons).sum()) / math.prod(instance.usable_sheet)
    plain = shapely.get_num_coordinates(polygons).max() <= _MOST_VERTICES + 1
    return bool(plain and abs(sheets - round(sheets)) <= _WHOLE and len(instance) <= _MOST_IN_A_SHEET * round(sheets))


def fill_jigsaw(instance: Instance, fill: Heuristic, stop: Callable[[], bool] = bool) -> Episode:
    """Fill sheet after sheet, until all are full or `stop` says so."""
    episode = Episode(instance, reuse=False)
    while episode.totals.remaining and not stop():
        episode.apply(fill)
    return episode


def solve_jigsaw(instance: Instance, play: Callable[[Callable[[], bool]], Episode], seed: int, watch: Watch) -> Layout:
    """Let `play` make a first layout, and refill its sheets until none can be saved or the time is nearly up."""
    with watch.compiling():
        _load_searches()
    kit = Toolkit(instance, seed)
    watch.on_halt = kit.stop
    timer = threading.Timer(min(_SHARE * watch.seconds_left, threading.TIMEOUT_MAX), kit.stop)
    timer.daemon = True
    timer.start()
    try:
        episode = play(lambda: kit.stopped)
        while episode.totals.remaining:
            episode.apply(_FINISHER)
        layout: Layout

        def publish(bins: list[np.ndarray]) -> None:
            nonlocal layout
            kit.rearrange(episode, bins)
            found = layout = episode.layout
            watch.publish(lambda: found)

        publish(kit.items_of(episode))
        Improvement(kit, kit.items_of(episode)).run(publish)
        return layout
    finally:
        timer.cancel()


@cache
def _load_searches() -> None:
    """Run each compiled search once, on two notched squares."""
    instance = Instance.from_polygons([[(0, 0), (2, 0), (2, 2), (1, 1), (0, 2)]] * 2, (4, 2))
    kit, pieces = Toolkit(instance), np.arange(2)
    kit.squeeze([kit.add_at_corners(EMPTY, pieces[:1], 0)], pieces[1:], 1)
    kit.rearrange(Episode(instance), [kit.mate(pieces, 1)])
