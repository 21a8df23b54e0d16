"""What the user should know before cutting: how much there is to cut, and what the cut files cannot do."""

from collections import Counter
from typing import NamedTuple

import shapely

from ...drawing.words import amount, counted
from ...model.piece import Piece
from ...model.placed_shapes import equal_bins
from ..base.parts import some, warn
from ..lines.enclosure import lines_of
from .cut_plan import CutPlan, Operation, Toolpath, drawing_of, scale_of
from .fitting import contour_length
from .labels import sticks_out
from .part_texts import PartTexts

_SMALLEST_LABEL = 1  # mm, as a font size
_NEARLY = 0.99  # of the kerf: parts that are drawn just that far apart are fine


class CutMeasures(NamedTuple):
    """Of all sheets. `shared` is the length that two parts have in common, whether it is cut once or twice."""

    length: float
    pierces: int
    shared: float


def cut_measures(plan: CutPlan) -> CutMeasures:
    """Each contour, or run of one, is one pierce. Marks do not count."""
    pieces = plan.layout.instance.pieces
    copies = Counter(id(pieces[placement.piece]) for placements in plan.layout.bins for placement in placements)
    length = 0.0
    pierces = 0
    for piece in plan.placed_pieces:
        cuts = _cuts(plan.toolpaths(piece))
        length += copies[id(piece)] * scale_of(piece) * sum(contour_length(cut.contour) for cut in cuts)
        pierces += copies[id(piece)] * len(cuts)
    shared = _shared_length(plan)
    if not (shared and plan.options.shared_lines):
        return CutMeasures(length, pierces, shared)
    parts = (part for index in range(len(plan.layout.bins)) for part in plan.cuts(index))
    return CutMeasures(length - shared, sum(len(_cuts(part.toolpaths)) for part in parts), shared)


def cutting_words(plan: CutPlan) -> str:
    """The summary's line on cutting."""
    units = plan.layout.instance.units
    length, pierces, shared = cut_measures(plan)
    words = f"Cut length: {amount(length, units)}, with {counted(pierces, 'pierce')}."
    if plan.options.shared_lines:
        words += f" Shared lines save {amount(shared, units)} ({shared / (length + shared):.1%})."
    elif shared:
        words += f" --shared-lines would save {amount(shared, units)} ({shared / length:.1%})."
    if plan.options.only_arcs:
        words += f" Curves are cut as arcs, within {amount(plan.curve_tolerance, units)}."
    return words


def tell_of_cuts(plan: CutPlan, place: object) -> None:
    """Warn of all that holds for the cut files of any format."""
    _tell_of_sharing(plan, place)
    _tell_of_kerf(plan, place)
    _tell_of_texts(plan, place)


def _named(plan: CutPlan, piece: Piece) -> str:
    return repr(piece.name) if piece.name else f"part #{plan.numbers[id(piece)]}"


def _tell_of_texts(plan: CutPlan, place: object) -> None:
    texts = PartTexts(plan)
    pieces = plan.placed_pieces
    if overrun := [piece for piece in pieces if any(sticks_out(text, piece.polygon) for text in texts.own(piece))]:
        names = some([_named(plan, piece) for piece in overrun])
        warn(place, f"texts reach beyond their parts, and may be marked on others: {names}")
    if plan.options.labels:
        smallest = _SMALLEST_LABEL * plan.millimetre
        if tiny := [_named(plan, piece) for piece in pieces if abs(texts.name(piece).along) < smallest]:
            warn(place, f"some names fit their parts only in letters too small to read: {some(tiny)}")


def _tell_of_sharing(plan: CutPlan, place: object) -> None:
    instance = plan.layout.instance
    if plan.options.shared_lines and not plan.can_share:
        gap = amount(instance.spacing - plan.kerf, instance.units)
        warn(
            place,
            f"no line is shared, since the cuts are kept {gap} apart: give --spacing 0, and --kerf for the cutter",
        )
    elif not plan.options.shared_lines and (shared := _shared_length(plan)):
        warn(
            place,
            f"parts touch, so {amount(shared, instance.units)} of their lines are cut twice: "
            "--shared-lines cuts those once, and --spacing keeps the parts apart",
        )


def _tell_of_kerf(plan: CutPlan, place: object) -> None:
    if not plan.kerf:
        return
    kerf = amount(plan.kerf, plan.layout.instance.units)
    losses = [(_named(plan, piece), plan.losses(piece)) for piece in plan.placed_pieces]
    if closed_up := [f"{lost.holes:,} in {name}" for name, lost in losses if lost.holes]:
        warn(place, f"holes no wider than the kerf of {kerf} are left out, so drill or widen them: {some(closed_up)}")
    if pinched := [name for name, lost in losses if lost.is_pinched]:
        warn(place, f"slots or corners narrower than the kerf of {kerf} are not cut to their ends in {some(pinched)}")
    if crowded := [_named(plan, piece) for piece in plan.placed_pieces if _is_crowded(piece, plan.kerf)]:
        warn(place, f"parts of a rigid group lie nearer than the kerf of {kerf}, which cuts into them: {some(crowded)}")


def _is_crowded(piece: Piece, kerf: float) -> bool:
    drawing = drawing_of(piece)
    if drawing is None or drawing.outlines == 1:
        return False
    outlines = [lines_of([outline]) for outline in drawing.cuts[: drawing.outlines]]
    first, second = shapely.STRtree(outlines).query(outlines, "dwithin", _NEARLY * kerf / drawing.scale)
    return bool((first != second).any())


def _shared_length(plan: CutPlan) -> float:
    if not plan.can_share:
        return 0.0
    length = 0.0
    for bins in equal_bins(plan.layout):
        length += len(bins) * sum(line.length for lines in plan.shared(bins[0]).values() for line in lines)
    return length


def _cuts(toolpaths: list[Toolpath]) -> list[Toolpath]:
    return [toolpath for toolpath in toolpaths if toolpath.operation is Operation.CUT]
