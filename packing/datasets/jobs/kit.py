"""What a family draws: the parts of one batch, and the stock and settings that its trade uses."""

from collections.abc import Sequence
from typing import NamedTuple

from ...model.piece import FREE, QUARTER_TURNS
from .chance import Chance
from .pen import Pen, Ring, turned

StockSize = tuple[float, float]
NO_TURNS = (0.0,)
HALF_TURNS = (0.0, 180.0)
FIXED_SIDES_SHARE = 0.2  # of drawings from programs that give the smallest arc as many chords as the largest


class Design(NamedTuple):
    """One shape, and how many of it a batch has."""

    name: str
    copies: int
    outline: Ring
    holes: Sequence[Ring] = ()

    def turned(self, degrees: float) -> "Design":
        holes = [turned(hole, degrees) for hole in self.holes]
        return self._replace(outline=turned(self.outline, degrees), holes=holes)

    def mirrored(self) -> "Design":
        """The part for the other side."""
        outline, *holes = ([(x, -y) for x, y in reversed(ring)] for ring in (self.outline, *self.holes))
        return Design(f"{self.name} mirrored", self.copies, outline, holes)


class Kit(NamedTuple):
    """A job is some batches of `designs` on one of `sheets`. `most_parts` replaces the usual limit on its size."""

    designs: Sequence[Design]
    sheets: Sequence[StockSize]
    rotations: tuple[float, ...]
    spacing: float = 0.0
    margin: float = 0.0
    most_parts: int | None = None


def pick_pen(chance: Chance, finest: float, coarsest: float) -> Pen:
    tolerance = chance.size(finest, coarsest)
    if chance.happens(FIXED_SIDES_SHARE):
        return Pen(tolerance, least_sides=chance.pick(36, 72, 144))
    return Pen(tolerance)


def pick_rotations(chance: Chance, none: int, half: int, quarter: int, free: int) -> tuple[float, ...]:
    """One of the four usual rules, with these odds."""
    return chance.pick(*[NO_TURNS] * none, *[HALF_TURNS] * half, *[QUARTER_TURNS] * quarter, *[FREE] * free)


def pick_gaps(chance: Chance, probability: float, least: float, most: float) -> tuple[float, float]:
    """The spacing and the margin, in tenths of a mm. With 1 − `probability`, the drawing includes them already."""
    if not chance.happens(probability):
        return 0.0, 0.0
    spacing = round(10 * chance.size(least, most))
    return spacing / 10, round(spacing * chance.pick(0, 0.5, 1, 2)) / 10
