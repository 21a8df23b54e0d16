"""The heuristics that the searches add to the paper's 40."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from ..model.heuristics import HEURISTICS, Heuristic

if TYPE_CHECKING:
    from ..paper_kernel.episode import Episode


# These import their actions late, so that naming a heuristic does not load the compiler. Pickles name them.


def _at_corners(selection: str, rule: str, episode: "Episode") -> None:
    from .actions import at_corners

    at_corners(selection, rule, episode)


def _push(episode: "Episode") -> None:
    from .actions import push

    push(episode)


def _fill(effort: int, episode: "Episode") -> None:
    from .actions import fill

    fill(effort, episode)


def _run_search_action(name: str, *arguments: Any) -> None:
    """What the pickles of releases 0.1 and 0.2 call in place of the three above."""
    actions: dict[str, Callable[..., None]] = {"at_corners": _at_corners, "push": _push, "fill": _fill}
    actions[name](*arguments)


# Each score is the action's mean time per step over that of DJD+CA, whose score is 1 (benchmarks/time_scores.py).
_EXTENSIONS: tuple[tuple[str, float, Callable[..., None]], ...] = (
    ("FFD+NFP", 2.9, partial(_at_corners, "FFD", "NFP")),
    ("FFD+NFL", 2.7, partial(_at_corners, "FFD", "NFL")),
    ("BFD+NFP", 2.8, partial(_at_corners, "BFD", "NFP")),
    ("BFD+NFL", 3.0, partial(_at_corners, "BFD", "NFL")),
    ("Filler+NFP", 3.8, partial(_at_corners, "Filler", "NFP")),
    ("Filler+NFL", 3.6, partial(_at_corners, "Filler", "NFL")),
    ("BFD+PUSH", 20.0, _push),
    ("FILL1", 6.5, partial(_fill, 1)),
    ("FILL8", 9.6, partial(_fill, 8)),
    ("FILL64", 41.0, partial(_fill, 64)),
    ("FILL512", 200.0, partial(_fill, 512)),
)
EXTENDED_HEURISTICS = HEURISTICS + tuple(
    Heuristic(number, *fields) for number, fields in enumerate(_EXTENSIONS, start=len(HEURISTICS) + 1)
)
