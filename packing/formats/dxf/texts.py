"""The lines of a TEXT or MTEXT, for where the entity itself cannot be copied."""

import cmath
import math

from ezdxf.entities import MText, Text
from ezdxf.lldxf.const import MIRROR_X, MIRROR_Y
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Vec3

from ..base.strokes import CAP_HEIGHT, Lettering, Stroke
from .entity_curves import xy

_ANCHORS = {1: 0.5, 2: 1.0, 4: 0.5}  # by a TEXT's horizontal alignment
_DROPS = {1: -0.3, 2: 0.5, 3: 1.0}  # from its anchor to the baseline, in heights, by the vertical one
_LINE_PITCH = 5 / 3  # of an MTEXT, in heights


def text_lines(entity: Text | MText, look: Stroke) -> tuple[Lettering, ...]:
    """On the layer and in the colour of `look`. An MTEXT loses its formatting."""
    lines = _of_text(entity) if isinstance(entity, Text) else _of_mtext(entity)
    shown = (line for line in lines if line.text.strip() and line.has_area)
    return tuple(
        line._replace(text=decode_dxf_unicode(line.text), layer=look.layer, colour=look.colour) for line in shown
    )


def _of_text(entity: Text) -> list[Lettering]:
    dxf = entity.dxf
    system = entity.ocs()
    along, up = (xy(system.to_wcs(Vec3.from_deg_angle(dxf.rotation + turn, dxf.height))) for turn in (0, 90))
    if dxf.text_generation_flag & MIRROR_X:
        along = -along
    if dxf.text_generation_flag & MIRROR_Y:
        up = -up
    place = xy(system.to_wcs(entity.get_placement()[1])) - _DROPS.get(dxf.valign, 0) * up
    anchor = _ANCHORS.get(dxf.halign, 0.0)
    return [Lettering(entity.plain_text(), place, dxf.width * along / CAP_HEIGHT, up / CAP_HEIGHT, anchor)]


def _of_mtext(entity: MText) -> list[Lettering]:
    texts = entity.plain_text(split=True)
    along = cmath.rect(entity.dxf.char_height, math.radians(entity.get_rotation()))
    up = 1j * along
    row, column = divmod(entity.dxf.attachment_point - 1, 3)
    first = xy(entity.dxf.insert) + up * ((1 + _LINE_PITCH * (len(texts) - 1)) * row / 2 - 1)
    return [
        Lettering(text, first - number * _LINE_PITCH * up, along / CAP_HEIGHT, up / CAP_HEIGHT, column / 2)
        for number, text in enumerate(texts)
    ]
