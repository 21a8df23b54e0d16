"""Solving jigsaws: pieces of few sides that could fill whole sheets. Matching their sides beats moving them about."""

import math
import threading
from collections.abc import Callable
from functools import cache

import numpy as np
import shapely

from ..anytime import AnytimeRun
from ..model.heuristics import HEURISTICS, Heuristic
from ..model.instance import Instance
from ..model.layout import Layout
from ..paper_kernel.episode import Episode
from .extensions import EXTENDED_HEURISTICS
from .improvement import Improvement
from .toolkit import EMPTY, Toolkit

ShouldStop = Callable[[], bool]

_NO_WASTE = 1e-9
_MOST_VERTICES = 24
_MOST_PIECES = 1000
_MOST_IN_A_SHEET = 64  # the beam search that matches sides takes no more
_WHOLE = 1e-6  # of a sheet, by which the pieces' area may miss a whole number of them
_SHARE = 0.9  # of the time; the rest is for compressing the last sheet, if the jigsaw is not solved
_FINISHER = next(heuristic for heuristic in HEURISTICS if heuristic.name == "BFD+CAD")
_WARM_UPS = [heuristic for heuristic in EXTENDED_HEURISTICS if heuristic.name in ("BFD+PUSH", "FILL1")]


def is_jigsaw(instance: Instance) -> bool:
    if instance.spacing or len(instance) > _MOST_PIECES or instance.beyond_identical_bins:
        return False
    polygons = [piece.polygon for piece in instance.pieces]
    if shapely.get_num_coordinates(polygons).max() > _MOST_VERTICES + 1:
        return False
    sheets = float(shapely.area(polygons).sum()) / math.prod(instance.usable_sheet)
    return abs(sheets - round(sheets)) <= _WHOLE and len(instance) <= _MOST_IN_A_SHEET * round(sheets)


def has_no_waste(layout: Layout) -> bool:
    """Whether every sheet is full, up to its margin."""
    instance = layout.instance
    usable_share = math.prod(instance.usable_sheet) / math.prod(instance.sheet)
    return layout.fitness >= usable_share**2 - _NO_WASTE


def fill_jigsaw(instance: Instance, fill: Heuristic, should_stop: ShouldStop = lambda: False) -> Episode:
    """Fill sheet after sheet, until all are full or `should_stop` says so."""
    episode = Episode(instance, reuse=False)
    while episode.totals.remaining and not should_stop():
        episode.apply(fill)
    return episode


def solve_jigsaw(instance: Instance, play: Callable[[ShouldStop], Episode], seed: int, run: AnytimeRun) -> Layout:
    """Let `play` make a first layout, and refill its sheets until none can be saved or the time is nearly up."""
    with run.compiling():
        load_kernel(with_searches=True)
    kit = Toolkit(instance, seed)
    run.on_halt = kit.stop
    timer = threading.Timer(min(_SHARE * run.seconds_left, threading.TIMEOUT_MAX), kit.stop)
    timer.daemon = True
    timer.start()
    try:
        episode = play(lambda: kit.stopped)
        while episode.totals.remaining:
            episode.apply(_FINISHER)
        published: list[Layout] = []

        def publish(bins: list[np.ndarray]) -> None:
            kit.rearrange(episode, bins)
            layout = episode.layout
            published[:] = [layout]
            run.publish(lambda: layout)

        publish(kit.items_of(episode))
        Improvement(kit, kit.items_of(episode)).run(publish)
        return published[0]
    finally:
        timer.cancel()


@cache
def load_kernel(with_searches: bool) -> None:
    """Compile or load the paper's kernel, and perhaps the searches, by running each once on two notched squares."""
    instance = Instance.from_polygons([[(0, 0), (2, 0), (2, 2), (1, 1), (0, 2)]] * 2, (4, 2))
    episode = Episode(instance)
    if not with_searches:
        return
    for heuristic in _WARM_UPS:
        episode.apply(heuristic)
    kit = Toolkit(instance)
    pieces = np.arange(2)
    kit.squeeze([kit.add_at_corners(EMPTY, pieces[:1], 0)], pieces[1:], 1)
    kit.rearrange(Episode(instance), [kit.mate(pieces, 1)])
