"""What a written DXF takes from the one that a part came from: the looks of its lines, and its texts and hatches."""

from collections import Counter
from functools import cache
from typing import NamedTuple

from ezdxf import colors
from ezdxf.document import Drawing as Document
from ezdxf.entities import DXFGraphic
from ezdxf.lldxf.const import LINEWEIGHT_DEFAULT

from .entities import LABEL_TYPES, flat_entities
from .source import load_document

SOLID = "Continuous"
FOREGROUND = 7
"""The colour index that is black on white and white on black."""
_INDICES = range(1, 256)


class Look(NamedTuple):
    """How a layer or an entity is drawn. The fields are named as DXF's attributes."""

    color: int = FOREGROUND
    true_color: int | None = None
    linetype: str = SOLID
    lineweight: int = LINEWEIGHT_DEFAULT


@cache
def look_of_colour(colour: str) -> Look:
    """The nearest index to "#rrggbb" for programs that know only those, and the colour itself if it differs."""
    wanted = colors.RGB.from_hex(colour)
    if not any(wanted):
        return Look()
    indices = (index for index in _INDICES if index != FOREGROUND)
    index = min(indices, key=lambda each: sum((a - b) ** 2 for a, b in zip(colors.aci2rgb(each), wanted, strict=True)))
    return Look(index, None if colors.aci2rgb(index) == wanted else colors.rgb2int(wanted))


class Original:
    """A source file, parsed once for all its parts. Entities are numbered as `Stroke.entity` counts them."""

    def __init__(self, source: str | bytes) -> None:
        self.document: Document = load_document(source)
        self.entities: list[DXFGraphic] = [placed.entity for placed in flat_entities(self.document, Counter())]

    def labels(self, numbers: tuple[int, ...]) -> list[DXFGraphic]:
        """The texts, points and hatches among these entities."""
        return [self.entities[number] for number in numbers if self.entities[number].dxftype() in LABEL_TYPES]

    def layer_look(self, name: str) -> Look:
        if name not in self.document.layers:
            return Look()
        layer = self.document.layers.get(name).dxf
        color = abs(layer.color) if abs(layer.color) in _INDICES else FOREGROUND
        return Look(color, layer.get("true_color"), self._linetype(layer.linetype, SOLID), layer.lineweight)

    def look(self, number: int) -> Look:
        """Of an entity, with what it leaves to its layer filled in."""
        own = self.entities[number].dxf
        look = self.layer_look(own.layer)
        if own.color in _INDICES or own.hasattr("true_color"):
            look = look._replace(color=own.color if own.color in _INDICES else look.color, true_color=own.true_color)
        weight = own.lineweight if own.lineweight >= 0 else look.lineweight
        return look._replace(linetype=self._linetype(own.linetype, look.linetype), lineweight=weight)

    def _linetype(self, name: str, inherited: str) -> str:
        if name.upper() in ("BYLAYER", "BYBLOCK"):
            return inherited
        return name if name in self.document.linetypes and name.upper() != SOLID.upper() else SOLID
