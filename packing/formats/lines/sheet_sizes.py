"""The sizes in which sheets are sold and drawings are plotted."""

from collections.abc import Iterable

from .containment import ClosedShape
from .scale import Scale

BOARD_SIZES = (
    *((2440, 1220), (2400, 1200), (2500, 1250), (2500, 1220), (2800, 2070), (3050, 1220), (3050, 1525), (3050, 2050)),
    *((3000, 1500), (2000, 1000), (4000, 2000), (1525, 1525), (1220, 1220), (1220, 610), (1200, 600)),
)
"""In mm: boards of wood, plastic and metal."""
BED_SIZES = (
    *((297, 210), (420, 297), (594, 420), (841, 594), (1189, 841), (279.4, 215.9), (431.8, 279.4), (863.6, 558.8)),
    *((300, 200), (400, 300), (500, 300), (600, 300), (600, 400), (700, 500), (800, 600), (900, 600), (1000, 600)),
    *((508, 304.8), (609.6, 304.8), (609.6, 457.2), (812.8, 457.2), (304.8, 304.8), (181, 181), (384, 384), (790, 384)),
)
"""In mm: paper, and the beds and sheets of common lasers. Parts have such sizes too, so these prove less."""
PLOTTED_SIZES = tuple((length - 20, width - 20) for length, width in BED_SIZES[:8])
"""In mm: the frames that KiCad and other programs plot 10 mm inside the paper's edge."""
_FULL_BOARD = 2000  # mm: the least length of an uncut board
_SIZE_ERROR = 0.005  # 8 ft is 2438.4 mm, and is sold as 2440


def has_size(shape: ClosedShape, sizes: Iterable[tuple[float, float]], unit: float) -> bool:
    """Whether its box has one of the sizes, either way round. `unit` is the length of their unit in the drawing."""
    length, width = (side / unit for side in shape.sides)
    return any(max(abs(length / max(size) - 1), abs(width / min(size) - 1)) < _SIZE_ERROR for size in sizes)


def is_full_board(shape: ClosedShape, scale: Scale) -> bool:
    return shape.sides[0] >= (1 - _SIZE_ERROR) * _FULL_BOARD * scale.millimetre
