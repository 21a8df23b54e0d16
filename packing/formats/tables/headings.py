"""What a heading says: its words as tags, its unit, and the meanings that it may have."""

import contextlib
import re
from functools import lru_cache
from typing import NamedTuple

from ...model.units import find_unit
from .vocabulary import UNKNOWN, folded, is_foreign, tags_of

SIDES = ("length", "width", "height", "depth")
CLEAR_RANK = 8
"""A heading of this rank keeps its meaning even over odd values, which are then refused and not passed over."""

_SIDE_OF_TAG = {
    **{side: side for side in (*SIDES, "thickness")},
    **{"l": "length", "w": "width", "b": "width", "a": "width", "h": "height"},
    **dict.fromkeys("dtp", "depth"),
    **dict.fromkeys("se", "thickness"),
}
_LONGEST_HEADING = 200
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_REWRITINGS = (
    (r"https?://[^\s)]*|\b(?:y|yes|j|ja|o|oui|s|si) ?/ ?(?:n|no|nein|non)\b|\b[dl]['’](?=\w)", " "),
    (r"\b(?:[cm]?m|ft|in)\^?[23]\b|\b(?:sq|square|bd|board)\.? ?(?:m|ft|feet|foot|in)\b", " area "),
    (r"\bn\.? ?[°o]\b|\bn\.? ?°|#", " no "),
    (r"\b[zr](?=(?:lae?nge|breite)\b)", "roh "),
    (r"\bf(?=(?:lae?nge|breite)\b)", "fertig "),
    (r"(?<=[a-z.]) ?/ ?(?=cab|unit|set|kit|ass|schrank|meuble|mueble)", " per "),
    (r"\blen ?(?=[xyz]\b)", "size "),
    (r"\blaize\b", "roll width"),
    (r"\border (?=q)", ""),
    (r"^ *× *$", "qty"),
    (r"[$€£]", " eur "),
    (r"(?<=\b[lwbhtdseap])x(?=[lwbhtdseap](?:x|\b))|(?<=x[lwbhtdseap])x(?=[lwbhtdseap]\b)|(?<=\w)['’](?=[dt]\b)", " "),
    (r"\breq d\b", "required"),
    (r"\bdon t\b", "not"),
    (r"(?<=[a-z])(?=[cm]m\b)(?<!su)", " "),
)


class Heading(NamedTuple):
    """A header cell as it is written, the tags of its words in their order, and the unit that it names."""

    text: str
    tags: tuple[str, ...] = ()
    unit: str | None = None
    foreign: bool = False

    def has(self, *tags: str) -> bool:
        """Whether it has any of these tags."""
        return any(tag in self.tags for tag in tags)


class _Rule(NamedTuple):
    """A heading with all the `needed` tags, and no others but the `allowed`, has the meaning. A higher rank wins."""

    meaning: str
    needed: str
    allowed: str
    rank: float


_OF_A_SIDE = "raw finished size sheet sheets roll stock material needed x y z"
_OF_A_COUNT = "quantity nombre number amount needed raw total per unit sheet sheets roll stock"
_OF_A_TURN = "may grain direction"
_RULES = (
    *(_Rule(side, side, f"{_OF_A_SIDE} {UNKNOWN} l w b h d t a p grain direction", 10) for side in SIDES),
    *(_Rule(side, f"{side} total", _OF_A_SIDE, 2) for side in SIDES[:3]),
    _Rule("length", "l", _OF_A_SIDE, 7),
    _Rule("length", "size x", _OF_A_SIDE, 6),
    _Rule("length", "size first", _OF_A_SIDE, 6),
    _Rule("length", "side first", _OF_A_SIDE, 4),
    _Rule("length", "length side", _OF_A_SIDE, 4),
    _Rule("length", "a", f"{_OF_A_SIDE} side", 2),
    _Rule("width", "w", _OF_A_SIDE, 7),
    _Rule("width", "b", f"{_OF_A_SIDE} side", 6),
    _Rule("width", "size y", _OF_A_SIDE, 6),
    _Rule("width", "size second", _OF_A_SIDE, 6),
    _Rule("width", "side second", _OF_A_SIDE, 4),
    _Rule("width", "short", f"{_OF_A_SIDE} side", 4),
    _Rule("width", "a", _OF_A_SIDE, 3),  # ancho
    _Rule("width", "l", _OF_A_SIDE, 3),  # the French write L and l
    _Rule("height", "h", _OF_A_SIDE, 7),
    *(_Rule("depth", letter, _OF_A_SIDE, 5) for letter in "dtpz"),  # or a thickness, as the values show
    _Rule("depth", "size third", _OF_A_SIDE, 6),
    _Rule("thickness", "thickness", f"{_OF_A_SIDE} {UNKNOWN} t d s e", 10),
    *(_Rule("thickness", letter, _OF_A_SIDE, 4) for letter in "se"),
    _Rule("size", "size", f"{_OF_A_SIDE} {UNKNOWN}", 9),
    _Rule("size", "raw", "", 3),
    _Rule("x", "x", "point raw finished", 9),
    _Rule("y", "y", "point raw finished", 9),
    _Rule("quantity", "quantity", f"{_OF_A_COUNT} {UNKNOWN}", 10),
    _Rule("quantity", "quantity per", f"{_OF_A_COUNT} sets other", 9),
    _Rule("quantity", "number parts", _OF_A_COUNT, 7.5),
    _Rule("quantity", "number sheets", _OF_A_COUNT, 7.5),
    _Rule("quantity", "number needed", _OF_A_COUNT, 7.5),
    _Rule("quantity", "nombre", _OF_A_COUNT, 7),
    _Rule("quantity", "parts", "needed raw total per unit", 7),
    _Rule("quantity", "unit", "number total needed", 6),
    _Rule("quantity", "needed", "total", 6),
    _Rule("quantity", "q", "", 6),
    _Rule("quantity", "sets size", "", 6),  # "Batch size"
    _Rule("quantity", "amount", "needed", 5),
    _Rule("quantity", "number", "", 3),
    _Rule("quantity", "n", "", 3),
    _Rule("quantity", "raw", "", 2),  # "Cut", as on sewing patterns
    _Rule("name", "name", f"sheet sheets stock roll {UNKNOWN}", 10),
    _Rule("name", "designation", "sheet name description", 9),
    _Rule("name", "part", "description", 8.5),
    _Rule("name", "nombre", "sheet", 6.5),
    _Rule("name", "description", "sheet", 6),
    _Rule("name", "id", "sheet", 5),
    _Rule("name", "part id", "", 5.5),
    _Rule("name", "parts", "", 4),
    _Rule("name", "part type", "", 4),
    _Rule("name", "sheet", "", 3),
    _Rule("name", "roll", "", 3),
    _Rule("name", "offcut", "", 7),
    _Rule("material", "material name", "sheet", 11),
    _Rule("material", "material", f"sheet stock raw nombre designation decor {UNKNOWN}", 10),
    _Rule("material", "material", "type id description thickness", 6),
    _Rule("material", "decor", "name id sheet", 5),
    _Rule("material", "sheet", "type stock", 3.5),
    _Rule("material", "stock", "type", 2),
    _Rule("material", "type", "", 1),
    _Rule("grain", "grain", f"may angle direction lock length material {UNKNOWN}", 10),
    _Rule("grain", "direction", "", 4),
    _Rule("rotations", "rotate", f"may angle enabled {UNKNOWN}", 10),
    *(_Rule("rotations", f"grain {denial}", "direction", 6) for denial in ("not", "number")),  # "No" is both
    _Rule("rotations", "not direction", "", 6),
    _Rule("rotations", "direction", "may", 3),
    *(_Rule("lock", f"rotate {denial}", _OF_A_TURN, 7) for denial in ("lock", "not", "number", "disabled")),
    _Rule("lock", "lock", "direction", 5),
    _Rule("mirror", "mirror", "may", 10),
    _Rule("priority", "priority", "", 10),
    _Rule("unit", "unit", "size length", 7),
    _Rule("enabled", "enabled", "raw", 7),
    _Rule("enabled", "raw", "a", 2),  # "To cut", "À couper"
    _Rule("disabled", "disabled", "", 7),
    _Rule("disabled", "not", "raw", 6),
    _Rule("point", "point", "id number", 7),
    _Rule("ring", "ring", "id number", 7),
)
_OF_A_PRICE = f"money per unit sheet roll quantity finished raw other height not {UNKNOWN}"  # as in HT, sin IVA
_STOCK_RULES = (
    _Rule("quantity", "stock", f"{_OF_A_COUNT} {UNKNOWN}", 7.5),
    _Rule("quantity", "sheets", "total", 7),
    _Rule("name", "stock", "sheet id", 3),
    _Rule("name", "sheet", "", 4),
    _Rule("enabled", "stock", "", 5),  # "Available", over yes and no
    _Rule("price", "price", _OF_A_PRICE, 10),
    _Rule("price", "money", _OF_A_PRICE, 6),
    _Rule("drawing", "drawing", "name", 9),
    _Rule("outline", "outline", "", 9),
)
_ALWAYS_ALLOWED = {"part", "parts", "offcut"}
_UNKNOWN_WORD_COST = 3


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    """What stands in brackets explains the rest, so it counts only where it tells one column from another."""
    plain = _plain(text)
    tags, unit = _tags_and_unit(_BRACKETS.sub(" ", plain), bracketed=False)
    for aside in _BRACKETS.findall(plain):
        more, own_unit = _tags_and_unit(aside, bracketed=True)
        unit = own_unit or unit
        if set(tags) <= {"size", "raw", "finished"} and UNKNOWN not in more:
            tags += more
        else:
            tags += [tag for tag in more if tag in ("raw", "finished", "total", "edge")]
    if len(tags) == 2 and tags[0] in _SIDE_OF_TAG and tags[1] in ("first", "second"):
        tags.append("edge")  # L1, L2, W1 and W2 are the four edges
    if len(tags) > 1 and tags[-1] == "number":
        tags[-1] = "id"  # "Part no.", unlike "No. of parts"
    return Heading(text, tuple(tags), unit, any(map(is_foreign, re.findall("[a-z]+", plain))))


@lru_cache(maxsize=4096)
def possible_meanings(heading: Heading, stock: bool) -> dict[str, float]:
    """The rank of each meaning that the heading may have, in a stock table or in a table of parts."""
    tags = set(heading.tags)
    ranks: dict[str, float] = {}
    for rule in (*_RULES, *_STOCK_RULES) if stock else _RULES:
        needed = set(rule.needed.split())
        if needed <= tags <= needed | set(rule.allowed.split()) | _ALWAYS_ALLOWED:
            rank = rule.rank + _preference(heading, rule.meaning, stock)
            if rank > ranks.get(rule.meaning, 0):
                ranks[rule.meaning] = rank
    if len(named_sides(heading)) > 1 and not heading.has("edge", "other", UNKNOWN):  # as in "L x W"
        ranks["size"] = CLEAR_RANK - 1 + _preference(heading, "size", stock)
    return ranks


def named_sides(heading: Heading) -> list[str]:
    """The sides that it names, in their order."""
    return [_SIDE_OF_TAG[tag] for tag in heading.tags if tag in _SIDE_OF_TAG]


def _preference(heading: Heading, meaning: str, stock: bool) -> float:
    """What is cut goes before what is finished, and the count for the whole job before that for one unit."""
    preference = -_UNKNOWN_WORD_COST * float(heading.tags.count(UNKNOWN))
    if meaning in (*SIDES, "size", "thickness"):
        if heading.has("raw") and not heading.has("finished"):
            preference += 1
        if heading.has("finished") or (heading.has("material") and meaning != "thickness"):
            preference -= 0.5
    if meaning == "quantity":
        if heading.has("total"):
            preference += 1
        if heading.has("per"):
            preference -= 1
        if heading.has("stock") and heading.has("needed"):  # what there should be, not what there is
            preference -= 5
    if meaning == "price" and heading.has("other"):
        preference -= 1
    if heading.has("sheet", "sheets", "stock") and not stock and meaning not in ("material", "name"):
        preference -= 2.5
    return preference


def _plain(text: str) -> str:
    text = text[:_LONGEST_HEADING]
    with contextlib.suppress(UnicodeError):
        text = text.encode("cp1252").decode()  # "LÃ¤nge", from UTF-8 that was once opened as Windows-1252
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).replace("\ufffd", "").replace("_", " ")
    plain = folded(re.sub("[″”“]|''", '"', text))
    for pattern, replacement in _REWRITINGS:
        plain = re.sub(pattern, replacement, plain)
    return plain


def _tags_and_unit(text: str, bracketed: bool) -> tuple[list[str], str | None]:
    words = re.findall(r'[^\W\d]+|\d+|"', text)
    tags: list[str] = []
    unit = None
    for position, word in enumerate(words, 1):
        named = find_unit(word)
        if named == "pt" and not bracketed:
            named = None
        if named and (position == len(words) or word not in ("in", "m", "po", "mil")):
            unit = named
        else:
            tags += tags_of(word)
    return tags, unit
