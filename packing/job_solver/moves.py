"""The solver's moves, which are the actions of `BinPacking2DExtended-v1`. Naming them loads no compiler."""

from typing import NamedTuple

from ..model.heuristics import Heuristic

WORK_PER_SCORE = 4e8
"""The counted work of a time score of 1. It takes about a second on one core."""


class Move(NamedTuple):
    """`search` names a function of `strategies`, and `score` is the time score that it may spend."""

    name: str
    search: str | None
    score: float


MOVES = (
    Move("STOP", None, 0.0),
    Move("PATTERN", "lay_patterns", 0.05),
    Move("SHUFFLE", "rebuild", 0.08),
    Move("FILL", "refill", 0.4),
    Move("COMPRESS", "squeeze", 0.03),
    Move("PUSH1", "tighten", 0.12),
    Move("PUSH4", "tighten", 0.5),
    Move("PUSH16", "tighten", 2.0),
)
_FIRST_FILL = 0.02  # the typical score of the fill that every episode starts with

MOVE_HEURISTICS = tuple(Heuristic(number, move.name, move.score or _FIRST_FILL) for number, move in enumerate(MOVES, 1))
