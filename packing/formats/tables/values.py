"""What the text of a single cell is: a number, a size, a count, a yes or a no, a direction."""

import re
from functools import lru_cache

from ...model.units import find_length, find_unit, is_ambiguous, roll_width, split_length, split_sides
from .vocabulary import folded

TICKS = ("x", "✓", "✔", "✔️", "☑", "☒", "✅", "√")
NO_TURN = re.compile(
    r"none|fix(?:ed|e|iert)?|lock(?:ed)?|no rotation|not allowed|never|fest|gesperrt|keine?"
    r"|nicht (?:drehen|drehbar|erlaubt)|aucune|interdite?|bloquee?|fij[oa]|ninguna|bloquead[oa]"
)
ANY_TURN = re.compile(r"free|any|frei|beliebig|libre")
_YES = re.compile(r"1|y(es)?|t(rue)?|on|ok|allowed|ja?|wahr|erlaubt|o(ui)?|vrai|autorise|si?|verdadero|permitido")
_NO = re.compile(r"0|no?|f(alse)?|off|nein|falsch|non|faux|falso|[☐✗✘❌]")
_NOTHING = ("", "-", "--", "–", "—", "/", "n/a", "n.a.", "na", "nan", "none", "null", "any")
_UNLIMITED = re.compile(
    r"-|∞|inf(init[eyo]|ini)?|any|many|enough|plenty|lots|n/a|unlimited|no limit|as (needed|required)|unbegrenzt"
    r"|beliebig|genug|unendlich|illimitee?s?|a volonte|ilimitad[oa]s?|sin limite"
)
_COUNT = re.compile(
    r"(?:[x×*] ?|qty:? ?|cut )?(\d[\d.,' ]*?(?:e\+?\d+)?) ?(?:[x×*+]|(?:pcs?|pces?|pieces?|parts?|ea|each|off|nos?|nr"
    r"|units?|copies|sheets?|boards?|panels?|rolls?|st|stk|stck|stue?ck|mal|teile?|platten?|tafeln?|rollen?|u|unites?|ex|fois"
    r"|panneaux?|plaques?|feuilles?|uds?|unds?|unid|unidad(?:es)?|pzas?|pzs?|piezas?|tableros?|hojas?)\.?)?"
)
_SOLD_OUT = re.compile(r"out of stock|sold out|ausverkauft|nicht vorrae?tig|epuise|rupture|agotado|sin stock")
_PAIRS = re.compile(r"(\d{1,6}) ?(?:pairs?|prs?|paare?|paires?|par|pares)\.?")
_SUM = re.compile(r"(\d{1,6}) ?\+ ?(\d{1,6})")
_SIDE_LABEL = re.compile(r"^([LWBHTD]) ?[:=]? ?(?=\d)|(?<=[\d\"”″ m])\(?([LWBHTD])\)?$")
_MATERIAL = re.compile(
    r"\b(?:mdf|hdf|osb|mfc|hpl|dm|ply|oak|birch|pine|maple|walnut|ash|cherry|beech|poplar|steel|alu|acier|acero|pmma"
    r"|pvc|eiche|buche|birke|fichte|kiefer|chene|hetre|bouleau|sapin|peuplier|cp|roble|pino|haya|abedul)\b|plywood"
    r"|melamin|chipboard|hardboard|particle|acryl|acrilic|plexi|alumini|multiplex|sperrholz|spanplatte|tischlerplatte"
    r"|contreplaque|agglo|aglomerado|contrachapado"
)
_HARDWARE = re.compile(
    r"(?:input )?(?:hardware|edg(?:e ?band)?ing|edge ?band|labou?r|accessor(?:y|ies))|input group|beschla(?:g|ge|ege)"
    r"|zubehor|kante(?:nband)?|umleimer|quincaillerie|accessoires?|(?:bande de )?chants?|herrajes?|accesorios?|cantos?"
)
_FITTING = re.compile(
    r"\b(?:hinge|screw|bolt|nail|dowel|handle|knob|pull|slide|runner|caster|castor|pin|glue|rivet|washer|banding"
    r"|charniere|vis|poignee|coulisse|tourillon|taquet|colle|bisagra|tornillo|tirador|guia|espiga|pomo)(?:e?s)?"
    r"(?: (?:de|a|para|pour|for) .*)?$"
    r"|(?:scharnier|topfband(?:er)?|schraube|dubel|griff|auszug|bodentrager|leim)[en]?$"
)
_DIRECTIONS = {
    "none": r"none|no grain|without|free|either|doesn.t matter|no matter|ignore|keine?|ohne|egal|frei|sans|aucune?"
    r"|indifferente?|libre|sin( veta)?|ninguna?|indiferente",
    "across": r"across|cross(wise|grain)?|short|q|quer|travers|transvers(e|al|ale)|a traves|perpendicular|contrefil",
    "width": r"w|b|a|width(wise|ways)?|breite|largeur|larg|ancho|anchura",
    "along": r"l|length(wise|ways)?|long(itudinale?)?|lae?ngs|lae?nge|longueur|largo|longitud|parallel|with grain"
    r"|along( grain)?$|droit fil",
    "horizontal": r"h|horiz(ontale?)?|waagerecht|↔",
    "vertical": r"v|vert(icale?|ikal)?|senkrecht|height|hoe?he|hauteur|alto|↕",
}


@lru_cache(maxsize=4096)
def word_of(cell: str) -> str:
    """The cell in the form in which words are compared."""
    return " ".join(folded(cell[:200]).split())


def is_nothing(cell: str) -> bool:
    return word_of(cell) in _NOTHING


def is_length(cell: str) -> bool:
    return find_length(cell) is not None


def is_fraction(cell: str) -> bool:
    """Whether it is one such as 3/4 or ½, with no whole number before it."""
    return bool(re.fullmatch(r"\d+/\d+", split_length(cell)[0])) and is_length(cell)


def rough_length(cell: str, unit: str | None = None) -> float | None:
    """For comparing columns before the decimal mark is known: in mm, and with 1.200 as thousands where that may be."""
    length = find_length(cell)
    if length is None:
        return None
    may_be_thousands = is_ambiguous(split_length(cell)[0]) and (length.unit or unit) in (None, "mm")
    return length.value * 1000 if may_be_thousands and length.value < 10 else length.to("mm", unit)


def is_unit(cell: str) -> bool:
    return find_unit(cell) is not None


def without_roll(cell: str) -> str:
    """The width in "roll 1500", and any other cell as it is."""
    return roll_width(cell) or cell


def sides_of(cell: str) -> list[str]:
    """The sides of a size such as "600 x 400" or "L600 x W400 x T18", still as text."""
    return [_SIDE_LABEL.sub("", side).strip() for side in split_sides(cell[:200])]


def side_labels(cell: str) -> str:
    """The "W L" of "400 W x 600 L". It is empty unless each side has a letter."""
    labels = [_SIDE_LABEL.search(side) for side in split_sides(cell[:200])]
    letters = [label[1] or label[2] for label in labels if label]
    return " ".join(letters) if len(letters) == len(labels) else ""


def is_size(cell: str) -> bool:
    sides = sides_of(cell)
    return (len(sides) in (2, 3) and all(map(is_length, sides))) or is_length(roll_width(cell) or "")


@lru_cache(maxsize=4096)
def is_measure(cell: str) -> bool:
    """Whether it is a number, a length or a size."""
    return is_length(cell) or is_size(cell)


def has_size(cells: list[str]) -> bool:
    """Whether a row's cells hold two lengths, or a size."""
    return sum(1 for cell in cells if is_length(cell)) > 1 or any(map(is_size, cells))


def count_text(cell: str) -> str | None:
    """The number in a count such as "2", "x2", "2 Stk.", "1 pair" or "4+1", still as text."""
    word = word_of(cell)
    if _SOLD_OUT.fullmatch(word):
        return "0"
    if pairs := _PAIRS.fullmatch(word):
        return str(2 * int(pairs[1]))
    if terms := _SUM.fullmatch(word):
        return str(int(terms[1]) + int(terms[2]))
    match = _COUNT.fullmatch(word)
    return match[1] if match else None


def count_of(cell: str) -> int | None:
    """The whole number that a cell counts, if it does."""
    number = find_length(count_text(cell) or "")
    return int(number.value) if number and number.value.is_integer() else None


def is_running_number(cells: list[str]) -> bool:
    """Whether the cells number their rows: 0, 1, 2 or 1, 2, 3 or 10, 20, 30."""
    numbers = [count_of(cell) for cell in cells]
    if len(numbers) > 1 and numbers == list(range(len(numbers))):
        return True
    step = numbers[0] if numbers else None
    return step in (1, 10) and numbers == [step * row for row in range(1, len(cells) + 1)]


def is_unlimited(cell: str) -> bool:
    return bool(_UNLIMITED.fullmatch(word_of(cell)))


def yes_or_no(cell: str) -> bool | None:
    """None if it is neither."""
    word = word_of(cell)
    if word in TICKS or _YES.fullmatch(word):
        return True
    return False if _NO.fullmatch(word) else None


def direction_of(cell: str) -> str | None:
    """One of none, across, width, along, horizontal and vertical, from words such as "along the length"."""
    word = word_of(cell)
    for direction, pattern in _DIRECTIONS.items():
        if re.search(rf"(?:^|\s)(?:{pattern})(?:$|[\s.])", re.sub(r"^a (?=l[oa] )", "", word)):
            return direction
    return None


def names_hardware(cell: str) -> bool:
    """Whether it is a kind of item that is not cut from sheets: hardware, edge banding or labour."""
    return bool(_HARDWARE.fullmatch(word_of(cell).strip(" :")))


def names_fitting(cell: str) -> bool:
    """Whether it names something bought, such as "Hinges 110°", and not a part for it, such as "Hinge block"."""
    words = re.findall(r"(?<!\S)[a-z]{3,}|\b(?:de|a)\b", word_of(cell))
    return names_hardware(cell) or bool(_FITTING.search(" ".join(words)))


def names_material(cell: str) -> bool:
    return bool(_MATERIAL.search(word_of(cell)))
