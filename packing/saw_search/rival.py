"""The saw's search beside the solver. Rows of rectangles pack better than nesting does, even where no saw cuts them."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

from ..anytime import AnytimeRun
from ..model.instance import Instance
from ..model.layout import Layout
from ..model.saw import MOST_STAGES
from .boxes import is_plain_rectangle
from .solution import sawn_layout
from .solve import SawSearch, load_saw_engine

_ALLOWANCE_SHARE = 0.5
_TIME_SHARE = 0.7  # of what is left
_MOST_PIECES = 10_000
_FIRST_FILL_SECONDS = 3e-4  # per part, at worst; it cannot be halted, so it is not begun with less time


def has_only_rectangles(instance: Instance) -> bool:
    """Whether its parts and its sheets suit a `SawRival`."""
    if len(instance) > _MOST_PIECES or not all(sheet.is_rectangle and not sheet.is_roll for sheet in instance.sheets):
        return False
    return all(map(is_plain_rectangle, instance.distinct_pieces))


class SawRival:
    """A `RivalSearch`. It offers each layout that costs less than the last, and the one at which it ends."""

    def __init__(self, instance: Instance, allowance: float, seed: int, threads: int, run: AnytimeRun) -> None:
        self._instance = instance
        self._allowance = allowance
        self._seed = seed
        self._threads = threads
        self._run = run
        self._offered_cost = math.inf
        self._search: SawSearch | None = None

    def start(self, pool: Executor | None, offer: Callable[[Layout], None]) -> None:
        if self._run.seconds_left < _FIRST_FILL_SECONDS * len(self._instance):
            return
        self._offer = offer
        with self._run.compiling():
            load_saw_engine()
        self._search = SawSearch(self._instance, MOST_STAGES, self._seed, self._run, self._offer_if_cheaper)
        if not self._search.search_by_work(_ALLOWANCE_SHARE * self._allowance, pool):
            self._search.search_by_clock(_TIME_SHARE, self._threads, pool)
        self._offer_best(self._search)

    def go_on(self, pool: Executor | None) -> None:
        if self._search is not None:
            self._search.search_by_clock(_TIME_SHARE, self._threads, pool)
            self._offer_best(self._search)

    def _offer_if_cheaper(self, search: SawSearch) -> None:
        if sum(solution.cost for solution in search.solutions) < self._offered_cost:
            self._offer_best(search)

    def _offer_best(self, search: SawSearch) -> None:
        """The solver lists no angle for a part that had to lie at a slant."""
        solutions = search.solutions
        self._offered_cost = sum(solution.cost for solution in solutions)
        layout = sawn_layout(self._instance, solutions)
        if all(placement.angle % 90 == 0 for placements in layout.bins for placement in placements):
            self._offer(layout)
