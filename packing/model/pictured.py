"""How instances and layouts show as pictures in a notebook, although this layer knows nothing of drawing."""

from collections.abc import Callable
from typing import ClassVar


class Pictured:
    """Has the method that notebooks look for. `drawing.notebook` supplies the painter, from above."""

    painter: ClassVar[Callable[["Pictured"], str | None] | None] = None

    def _repr_svg_(self) -> str | None:
        return None if Pictured.painter is None else Pictured.painter(self)
