"""What the labels, ids and classes of SVG elements say about them."""

import re
from xml.etree.ElementTree import Element

from ..base.choices import CUT, MARK
from ..base.xml_tree import local_name
from ..lines.layer_names import meaning
from ..lines.sketch import CUT_CLASS, MARK_CLASS
from .elements import SHAPES
from .physical_size import INKSCAPE

MADE_UP_ID = re.compile(
    rf"({'|'.join(SHAPES)}|g|p|use|svg|text|layer|ebene|calque|surface)[-_\d]*\d_?|XMLID_\d+_", re.IGNORECASE
)
_ESCAPED = re.compile(r"_x(?:00)?([2-7][0-9A-F])_")  # Illustrator and CorelDRAW write "_" as _x5F_, " " as _x0020_
_KICAD_TEXT = "stroked-text"


def title_of(element: Element) -> str:
    return next((child.text or "" for child in element if local_name(child.tag) == "title"), "")


def name_of(element: Element) -> str:
    """Its label, its title, or an id that no program made up."""
    identifier = element.get("id", "")
    if MADE_UP_ID.fullmatch(identifier):
        identifier = ""
    identifier = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), identifier)
    return (element.get(f"{INKSCAPE}label") or element.get("data-name") or title_of(element) or identifier).strip()


def stated_role(classes: set[str]) -> str:
    if CUT_CLASS in classes:
        return CUT
    return MARK if classes & {MARK_CLASS, _KICAD_TEXT} else ""


def inner_layer(name: str, outer_name: str) -> str:
    """A layer inside a layer of marks holds marks too, unless its own name says what it holds."""
    outer = meaning(outer_name)
    own = meaning(name)
    inherits = (outer.marking or outer.guide) and not (own.cutting or own.marking or own.annotation)
    return outer_name if inherits else name
