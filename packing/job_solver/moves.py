"""The solver's moves, which are the actions of `BinPacking2DExtended-v1`. Naming them loads no compiler.

`move_sequence.OPERATORS` gives each move its search.
"""

from typing import NamedTuple

from ..model.heuristics import Heuristic

WORK_PER_SCORE = 4e8
"""The counted work of a time score of 1. docs/presets.md says how long that takes."""


class Move(NamedTuple):
    name: str
    score: float
    """The time score that it may spend."""


STOP = Move("STOP", 0.0)
PATTERN = Move("PATTERN", 0.05)
SHUFFLE = Move("SHUFFLE", 0.08)
FILL = Move("FILL", 0.4)
COMPRESS = Move("COMPRESS", 0.03)
PUSH1 = Move("PUSH1", 0.12)
PUSH4 = Move("PUSH4", 0.5)
PUSH16 = Move("PUSH16", 2.0)
MOVES = (STOP, PATTERN, SHUFFLE, FILL, COMPRESS, PUSH1, PUSH4, PUSH16)
"""They are frozen, like the searches that they run. Other moves need another id."""

_FIRST_FILL = 0.02  # the typical score of the fill that every episode starts with

MOVE_HEURISTICS = tuple(Heuristic(number, move.name, move.score or _FIRST_FILL) for number, move in enumerate(MOVES, 1))
