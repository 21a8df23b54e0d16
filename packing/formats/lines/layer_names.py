"""What the name of a layer or a group says about its lines."""

import re
from functools import lru_cache
from typing import NamedTuple

_ENDINGS = r"(?:e|es|s|ed|ing|ings|lines?|up|down)?"
_ANNOTATION = re.compile(
    r"(?:(?:\d+|\w{1,2}|layer|ebene|calque|capa|anno) )*"  # as in "00_NOTES" and "A-ANNO-DIMS"
    r"(?:sheets?|(?:title(?: iso| ansi)?|defpoints|dims?|annotations?|notes?|viewports?)(?: \d+)?)|"
    r".*\b(?:title ?block|dimensions?|no ?(?:print|plot)|"
    r"bounding ?box|non ?print\w*|do ?not ?cut|no ?cut|"
    r"bemassung|bemaßung|schriftfeld|zeichnungsrahmen)\b.*"
)
_GUIDE = re.compile(
    r"\b(?:cent(?:er|re) ?(?:line|mark)s?|cent(?:er|re)s?$|construction|guides?$|hidden|hilfslinien?|"
    r"mittellinien?|f fab|b fab|crt ?yd|courtyard|(?:dwgs|cmts|eco \d) user|user (?:drawings|comments|eco))\b"
)
_MARKING = re.compile(
    r"engrav|gravur|grabado|biege|pocket|silk|"
    rf"\b(?:bend|fold|etch|scor|scrib|creas|mark|text|label|grain|tangent|raster|hatch|kiss ?cut){_ENDINGS}\b|"
    r"\b(?:blind|recess|rebate|rabbet|dado|groove|tasche|chamfer|counter ?(?:bore|sink)|cbore|csk|v ?carve|artwork|"
    r"logo|feature profile|half ?(?:cut|depth|mill)|poche|cajeado)s?\b"
)
_OUTER = re.compile(r"\b(?:outside|outer|exterior|external|outlines?|perimeter|aussen|außen)")
_INNER = re.compile(r"hole|\b(?:inner|inside|interior|internal|drill|cut ?out|slot|innen|bohr|thr(?:ough|u)\b)")
_CUTTING = re.compile(r"^0$|cut|profil|contour|kontur|schnitt|schneid|coupe|corte|\blaser\b|\bvisible\b")
_THROUGH = re.compile(r"(?:\b|cut)thr(?:ough|u)\b|durch")
_DEEP = re.compile(r"(?:\b|mm)(?:deep|depth|tiefe?)\b")
_BOTH = re.compile(r"\bcut\w*\W*(?:and|&|\+)|(?:\band|&|\+)\W*cut")
_OPENING = re.compile(r"\b(?:screw|bolt|switch|stab|stabili[sz]er|window|opening|vent|mounting)(?:e?s)?\b")
_STOCK = re.compile(
    r"\b(?:sheet|stock|border|material|bed|page|paper|work ?area|bounds|template)s?\b|"
    r"^[\d ]*(?:board|frame|bin|rahmen)s?[\d ]*$"
)
_MAYBE_STOCK = re.compile(r"\b(?:board|plate|frame|boundary|platte|note|annotation|reference|info)s?\b")
_MADE_UP = re.compile(
    r"(?:(?:layer|ebene|calque|capa|livello|level|default|colou?r|pen|block|group|gruppe|sketch|[cglp])\b|[\d\s])*"
)
_DEPTH = re.compile(
    r'(\d+(?:[.,]\d+)?)[ _]?(?:(mm|in|")(?!(?!deep|tief)[a-z])(?![ _-]*(?:dia|tool|bit))|(?<=\.\d\d\d)$)'
)
_HEIGHT = re.compile(r"(?<![a-z])(?:z|depth|tiefe|inside[ _-]d)[ _=]?-?(\d+(?:[.,]\d+)?)(?![\d.,])")  # "INSIDE_Z-6"
_MACHINING = re.compile(r"\b(?:top|bottom|reverse|face|pocket|blind|inside|outside)\b")
_MILLIMETRES = {"": 1.0, "mm": 1.0, "in": 25.4, '"': 25.4}


class NameMeaning(NamedTuple):
    """`annotation` is left out, `guide` is never machined, and `marking` does not go through.

    `outer` names outlines and `inner` holes; `cutting` is either, or any other cut. `stock` names the sheet's edge,
    `maybe_stock` that or a part, and `made_up` nothing, since a program gave it.
    `depth` is that of a router's operation, in mm, and `length` any that the name states. `opening` names a thing
    that usually needs a hole. `says_depth` and `through` are whether it has those words.
    """

    annotation: bool
    guide: bool
    marking: bool
    outer: bool
    inner: bool
    cutting: bool
    stock: bool
    maybe_stock: bool
    made_up: bool
    depth: float | None
    says_depth: bool
    through: bool
    length: float | None
    opening: bool

    @property
    def names_a_part(self) -> bool:
        """Whether somebody chose the name, and not for an operation."""
        return not (self.made_up or self.annotation or self.guide or self.marking or self.cutting)


@lru_cache(maxsize=4096)
def meaning(name: str) -> NameMeaning:
    """Words are found in any case, and also where they are joined, as in "TopPocketInside"."""
    name = re.split(r"\$\d+\$", name[:200])[-1]  # AutoCAD puts the name of a bound drawing in front
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", spaced))
    also_cuts = _THROUGH.search(words) or _BOTH.search(name.casefold().replace("_", " "))
    marking = bool(_MARKING.search(words)) and not also_cuts
    outer = bool(_OUTER.search(words)) and not marking
    inner = bool(_INNER.search(words)) and not marking
    cutting = outer or inner or (bool(_CUTTING.search(words)) and not marking)
    heights = [(number, "") for number in _HEIGHT.findall(name.casefold())] if cutting or marking else []
    lengths = _DEPTH.findall(name.casefold()) or heights
    length = None
    if lengths:
        number, unit = lengths[-1]
        length = float(number.replace(",", ".")) * _MILLIMETRES[unit]
    return NameMeaning(
        annotation=bool(_ANNOTATION.fullmatch(words)),
        guide=bool(_GUIDE.search(words)),
        marking=marking,
        outer=outer,
        inner=inner,
        cutting=cutting,
        stock=bool(_STOCK.search(words)) and not cutting,
        maybe_stock=bool(_MAYBE_STOCK.search(words)),
        made_up=bool(_MADE_UP.fullmatch(words)),
        depth=length if heights or _MACHINING.search(words) or _DEEP.search(words) else None,
        says_depth=bool(_DEEP.search(words)),
        through=bool(_THROUGH.search(words)),
        length=length,
        opening=bool(_OPENING.search(words)),
    )


def name_two_parts(first: str, second: str) -> bool:
    """Whether the names differ, and are both like those of parts."""
    return first != second and meaning(first).names_a_part and meaning(second).names_a_part
