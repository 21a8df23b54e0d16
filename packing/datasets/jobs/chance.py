"""Random choices that a seed repeats on every machine and version of Python."""

import math
from collections.abc import Sequence
from random import Random
from typing import TypeVar

Option = TypeVar("Option")

_EXPONENT_BITS = 12  # steps of under 0.2% over a range of 1 to 1,000


class Chance:
    """Every draw comes from `Random.random`, the one method whose sequence Python promises to keep."""

    def __init__(self, seed: str) -> None:
        self._random = Random(seed).random

    def happens(self, probability: float) -> bool:
        return self._random() < probability

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._random()

    def whole(self, low: int, high: int) -> int:
        """Both ends are included."""
        return low + int((high - low + 1) * self._random())

    def size(self, low: float, high: float) -> float:
        """Log-uniform: low × (high / low)^u, with the power taken bit by bit of u, through square roots."""
        bits = self.whole(0, (1 << _EXPONENT_BITS) - 1)
        root = high / low
        for bit in reversed(range(_EXPONENT_BITS)):
            root = math.sqrt(root)
            if bits >> bit & 1:
                low *= root
        return low

    def count(self, low: int, high: int) -> int:
        """A log-uniform whole number. Both ends are included."""
        return int(self.size(low, high + 1))

    def pick(self, *options: Option) -> Option:
        """An option that is listed twice is twice as likely."""
        return options[self.whole(0, len(options) - 1)]

    def shuffled(self, options: Sequence[Option]) -> list[Option]:
        return sorted(options, key=lambda _: self._random())
