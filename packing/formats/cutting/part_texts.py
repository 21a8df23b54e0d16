"""The texts on the parts of a layout: those that they were drawn with, and their names."""

import shapely

from ...drawing.words import printable
from ...model.layout import Placement
from ...model.piece import Piece
from ..base.strokes import Lettering
from ..lines.enclosure import lines_of
from .contours import Similarity
from .cut_plan import WHITE, CutPlan, drawing_of
from .labels import fitted_name, kept_inside, text_box, upright

_LARGEST_LABEL = 8  # mm, as a font size


class PartTexts:
    """No text has the colour of a cut."""

    def __init__(self, plan: CutPlan) -> None:
        self.plan = plan
        self._own: dict[int, list[Lettering]] = {}  # these are by the `id` of a piece
        self._names: dict[int, Lettering] = {}

    def placed(self, placement: Placement) -> list[Lettering]:
        """A part's own texts, on its sheet."""
        texts = self.own(self.plan.poses[placement].piece)
        return [self._onto_sheet(text, placement) for text in texts]

    def label(self, placement: Placement) -> Lettering:
        """A part's name, on its sheet."""
        return upright(self._onto_sheet(self.name(self.plan.poses[placement].piece), placement))

    def own(self, piece: Piece) -> list[Lettering]:
        """A part's own texts, on its polygon. Those of a garment are notes, which their program put anywhere."""
        drawing = drawing_of(piece)
        if drawing is None:
            return []
        if id(piece) not in self._own:
            texts = [self._recoloured(text).moved(drawing.scale, 0, False) for text in drawing.texts]
            self._own[id(piece)] = kept_inside(texts, piece.polygon) if drawing.source else texts
        return self._own[id(piece)]

    def name(self, piece: Piece) -> Lettering:
        """A part's name, on its polygon. One without a name goes by its number in the parts list."""
        if id(piece) not in self._names:
            marks = list(map(text_box, self.own(piece)))
            drawing = drawing_of(piece)
            if drawing and (drawing.marks or drawing.slits):
                lines = lines_of([*drawing.marks, *drawing.slits])
                marks += list(shapely.get_parts(shapely.transform(lines, lambda points: points * drawing.scale)))
            name = " ".join(printable(piece.name).split()) or f"#{self.plan.numbers[id(piece)]}"
            label = fitted_name(piece.polygon, marks, name, _LARGEST_LABEL * self.plan.millimetre)
            self._names[id(piece)] = label._replace(colour=self.plan.label_colour)
        return self._names[id(piece)]

    def _recoloured(self, text: Lettering) -> Lettering:
        is_usable = text.colour not in ("", WHITE, *self.plan.cut_colours)
        return text if is_usable else text._replace(colour=self.plan.mark_colour)

    def _onto_sheet(self, text: Lettering, placement: Placement) -> Lettering:
        turn, shift, flipped = Similarity.of(self.plan.poses[placement].transform)
        return text.moved(turn, shift + complex(placement.x, placement.y), flipped)
