"""The cuts that files for Shaper's routers state, in `shaper:cutType` and `shaper:cutDepth`."""

from contextlib import suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ...model.errors import InputError
from ...model.units import parse_length
from ..base.choices import CUT, IGNORE, MARK
from ..base.strokes import Stroke
from ..lines.roles import NEARLY_THROUGH

_OUTSIDE = ("outside", "exterior")
_INSIDE = ("inside", "interior")


class ShaperCut(NamedTuple):
    """`depth` is in mm."""

    kind: str = ""
    depth: float | None = None


def cut_of(element: Element, outer: ShaperCut) -> ShaperCut:
    """An element's own, or else its group's. Shaper's add-in for Fusion calls the type `pathType`."""
    own = {key.rpartition("}")[2]: value for key, value in element.items() if "shapertools.com" in key}
    depth = outer.depth
    if "cutDepth" in own:
        with suppress(InputError):
            depth = parse_length(own["cutDepth"], "a depth").to("mm")
    return ShaperCut((own.get("cutType") or own.get("pathType") or outer.kind).strip().lower(), depth)


def with_cut_types(strokes: list[Stroke], cuts: dict[int, ShaperCut]) -> list[Stroke]:
    """`cuts` are by entity. The deepest outside cut tells how thick the material is."""
    thickness = max((cut.depth or 0 for cut in cuts.values() if cut.kind in _OUTSIDE), default=0)
    return [_with_type(line, cuts[line.entity], thickness) if line.entity in cuts else line for line in strokes]


def _with_type(line: Stroke, cut: ShaperCut, thickness: float) -> Stroke:
    is_through = bool(cut.depth and thickness and cut.depth >= NEARLY_THROUGH * thickness)
    is_blind = bool(cut.depth and thickness) and not is_through
    if cut.kind in (*_OUTSIDE, *_INSIDE):
        if is_blind:
            return line if cut.kind in _OUTSIDE else line._replace(role=MARK)  # a boss, or a part of a thinner board
        return line._replace(role=CUT)
    if cut.kind == "pocket" or (cut.kind == "online" and (thickness or not line.closed)):
        return line._replace(role=CUT if is_through else MARK)
    if cut.kind == "guide":
        return line._replace(role=MARK, guide=True)
    return line._replace(role=IGNORE) if cut.kind == "anchor" else line
