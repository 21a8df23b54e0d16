"""The lengths that the rules for repairs need, in a drawing's own unit."""

from typing import NamedTuple

from .sketch import SketchRules

KERF = 0.3
"""In mm. Ends this close are one point: a laser's cut is as wide, and programs that offset paths leave such gaps."""
WIDE_GAP = 1.0
"""In mm. An opening up to this is closed where that makes an outline much larger than the opening."""
WIDE_GAP_UNITS = 0.1
"""The same in drawing units, where that is more: a drawing may state the wrong unit."""
CURL = 1.0
"""In mm. Kerf compensation leaves loops up to about this wide at corners."""
_INCH_DRAWING = 50  # a drawing without a unit that is smaller than this is more likely in inches than in mm
_GAP_SHARE = 0.005  # of the drawing's size, so that a tiny drawing is not closed up altogether
_WIDE_SHARE = 0.02  # the same for wide gaps
_EXACT_SHARE = 1e-9


class Scale(NamedTuple):
    """Points closer than `exact` are the same. Ends are joined across `gap`, and across `wide` as a last resort.

    Lines closer than `snap` touch. `size` is the drawing's longer side.
    """

    size: float
    millimetre: float
    exact: float
    snap: float
    gap: float
    wide: float

    @classmethod
    def of(cls, size: float, rules: SketchRules) -> "Scale":
        likely_unit = 25.4 if size < _INCH_DRAWING else 1.0
        millimetre = 1 / (rules.millimetres or likely_unit)
        exact = _EXACT_SHARE * size
        kerf = min(KERF * millimetre, _GAP_SHARE * size)
        if rules.gap is not None:
            return cls(size, millimetre, exact, snap=max(min(kerf, rules.gap), exact), gap=rules.gap, wide=rules.gap)
        wide = min(max(WIDE_GAP * millimetre, WIDE_GAP_UNITS), _WIDE_SHARE * size)
        return cls(size, millimetre, exact, snap=max(kerf, exact), gap=kerf, wide=wide)
