"""The heuristics that the searches add to the paper's 40."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ..model.heuristics import HEURISTICS, Heuristic

if TYPE_CHECKING:
    from ..paper_kernel.episode import Episode


def _search_action(function: str, *arguments: object) -> Callable[["Episode"], None]:
    return partial(_run_search_action, function, *arguments)


def _run_search_action(function: str, *arguments: object) -> None:
    """Pickled environments name this function and its first argument."""
    from . import actions  # late, so that naming a heuristic does not load the compiler

    getattr(actions, function)(*arguments)


# Each score is the action's mean time per step over that of DJD+CA, whose score is 1 (benchmarks/time_scores.py).
_EXTENSIONS = (
    ("FFD+NFP", 2.9, _search_action("at_corners", "FFD", "NFP")),
    ("FFD+NFL", 2.7, _search_action("at_corners", "FFD", "NFL")),
    ("BFD+NFP", 2.8, _search_action("at_corners", "BFD", "NFP")),
    ("BFD+NFL", 3.0, _search_action("at_corners", "BFD", "NFL")),
    ("Filler+NFP", 3.8, _search_action("at_corners", "Filler", "NFP")),
    ("Filler+NFL", 3.6, _search_action("at_corners", "Filler", "NFL")),
    ("BFD+PUSH", 20.0, _search_action("push")),
    ("FILL1", 6.5, _search_action("fill", 1)),
    ("FILL8", 9.6, _search_action("fill", 8)),
    ("FILL64", 41.0, _search_action("fill", 64)),
    ("FILL512", 200.0, _search_action("fill", 512)),
)
EXTENDED_HEURISTICS = HEURISTICS + tuple(
    Heuristic(number, *fields) for number, fields in enumerate(_EXTENSIONS, start=len(HEURISTICS) + 1)
)
