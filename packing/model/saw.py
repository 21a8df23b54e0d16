"""What a panel saw can be asked for: the stages of its cuts, and its stock."""

import math
from collections.abc import Sequence

import numpy as np

from .errors import InputError, is_whole
from .sheet import Sheet

MOST_STAGES = 3


def checked_saw(saw: object) -> bool | int:
    if saw is None or isinstance(saw, bool | np.bool_):
        return bool(saw)
    if not is_whole(saw, 2, MOST_STAGES):
        raise InputError(f"saw must be True, False, or the number of stages, which is 2 or 3, not {saw!r:.40}")
    return int(saw)  # type: ignore[call-overload]


def check_blade(kerf: float, spacing: float) -> None:
    """One cut parts two neighbours, so a wider gap would leave one of them too large."""
    if kerf and not math.isclose(kerf, spacing):
        raise InputError(
            f"with a saw the spacing is the kerf, so they cannot be {spacing:g} and {kerf:g}: give only one of them"
        )


def check_sawable(stock: Sequence[Sheet]) -> None:
    """Refuse stock that has no four straight edges to lay against the fence."""
    for sheet in stock:
        if sheet.is_roll:
            raise InputError(
                f"the {sheet} cannot be sawn, since a saw takes only rectangular sheets: "
                "give the lengths that you cut off it as sheets, or leave out --saw (saw=)"
            )
        if not sheet.is_rectangle and sheet.quantity != 0:
            fault = "has flaws or holes" if sheet.polygon.interiors else "is no rectangle with its sides along x and y"
            raise InputError(
                f"the {sheet} cannot be sawn, since it {fault}: "
                "list the clean rectangles in it as stock instead, take it off the list, or leave out --saw (saw=)"
            )
