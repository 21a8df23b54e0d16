"""The style of SVG elements, from attributes and CSS, which tinycss2 parses and cssselect2 matches."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2
from tinycss2 import ast
from tinycss2.color3 import RGBA, parse_color

from ...model.errors import InputError
from ..base.parts import check_limit
from ..base.xml_tree import local_name
from .elements import LENGTH, NUMBER_PATTERN

MAX_MATCHING_STEPS = 20_000_000
"""A selector of several descendants tries every choice of ancestors, so a short style sheet can take for ever."""
MARKERS = ("marker-start", "marker-mid", "marker-end")
FONT_PROPERTIES = ("font-family", "font-weight", "font-style")
_INHERITED = (
    *("fill", "fill-opacity", "fill-rule", "stroke", "stroke-opacity", "stroke-width", "stroke-dasharray"),
    *("visibility", "color", "-inkscape-stroke", *MARKERS),
    *("font", "font-size", "text-anchor", "dominant-baseline", *FONT_PROPERTIES),
)
_OWN = (
    *("display", "opacity", "overflow", "transform", "transform-origin", "transform-box"),
    *("clip-path", "mask", "filter"),
)
_CASELESS = {
    *("display", "visibility", "overflow", "fill-rule"),
    *("transform", "transform-origin", "transform-box", "translate", "rotate", "scale"),
}
_BOX = ("x", "y", "width", "height")
_GEOMETRY = {
    "rect": (*_BOX, "rx", "ry"),
    "circle": ("cx", "cy", "r"),
    "ellipse": ("cx", "cy", "rx", "ry"),
    "path": ("d",),
    "svg": _BOX,
    "symbol": _BOX,
    "use": _BOX,
}
"""The attributes of each element that SVG 2 lets CSS set."""
_HARMLESS_RULES = ("charset", "namespace", "font-face", "page", "keyframes", "color-profile")
_VARIABLE = re.compile(r"var\(\s*(--[\w-]+)\s*(?:,\s*((?:[^()]|\([^()]*\))*))?\)")
_VARIABLE_LEVELS = 3  # of variables that stand for others
_LONGEST_VALUE = 10_000  # letters, with the variables filled in
_TRANSPARENT = re.compile(r"#[0-9a-f]{3}0|#[0-9a-f]{6}00|\w+\(.*/\s*(?:0+\.?0*|\.0+)%?\s*\)")
Style = dict[str, str]
_Declared = tuple[Style, Style]
"""The normal declarations, and the important ones."""


class StyleSheet:
    """The rules of all <style> elements of a file, as they hold on a screen. `unread` names those passed over."""

    def __init__(self, root: Element) -> None:
        self.matches: dict[Element, list[_Declared]] = {}
        self.unread: list[str] = []
        sheets = [element for element in root.iter() if local_name(element.tag) == "style"]
        text = "\n".join("".join(sheet.itertext()) for sheet in sheets if self._holds_on(sheet.get("media") or "all"))
        if text.strip():
            try:
                self._match(root, text)
            except RecursionError:
                raise InputError("its style sheet is nested too deeply") from None

    def _match(self, root: Element, text: str) -> None:
        wrappers = list(cssselect2.ElementWrapper.from_xml_root(root).iter_subtree())
        depth = max(len(wrapper.ancestors) for wrapper in wrappers)
        widest = max(len(wrapper.etree_element) for wrapper in wrappers)
        matcher = cssselect2.Matcher()
        steps = 0
        for rule in self._rules(tinycss2.parse_stylesheet(text, skip_comments=True, skip_whitespace=True)):
            try:
                selectors = cssselect2.compile_selector_list(rule.prelude)
            except cssselect2.SelectorError:
                continue  # as a browser does
            for written in tinycss2.serialize(rule.prelude).split(","):
                tries = _most_tries(written, depth, widest)
                if tries > 1:
                    steps += tries * len(wrappers)
            check_limit(steps, MAX_MATCHING_STEPS, "steps in matching its style sheet")
            if any(isinstance(node, ast.CurlyBracketsBlock) for node in rule.content):
                self.unread.append("rule inside a rule of its style sheet (such rules are not applied)")
            declared = _declarations(tinycss2.serialize(rule.content))
            for selector in selectors:
                if selector.pseudo_element is None:
                    matcher.add_selector(selector, declared)
        self.matches = {wrapper.etree_element: [match[-1] for match in matcher.match(wrapper)] for wrapper in wrappers}

    def declared(self, element: Element) -> Style:
        """What the element's attributes and rules say, by the order of the cascade."""
        style = {key: value.strip() for key, value in element.items() if key in _INHERITED or key in _OWN}
        cascade = [*self.matches.get(element, ()), _declarations(element.get("style", ""))]
        for declared in [normal for normal, _ in cascade] + [important for _, important in cascade]:
            style |= declared
        return style

    def style(self, element: Element, parent: Style) -> Style:
        """With what it inherits, and with its variables filled in."""
        inherited = {key: value for key, value in parent.items() if key in _INHERITED or key.startswith("--")}
        own = {key: value for key, value in self.declared(element).items() if value not in ("inherit", "unset", "")}
        style = inherited | own
        style |= {key: _resolved(key, value, style) for key, value in own.items()}
        return {key: value for key, value in style.items() if value not in ("initial", "")}

    def _rules(self, nodes: Iterable[ast.Node]) -> Iterator[ast.QualifiedRule]:
        for node in nodes:
            if isinstance(node, ast.QualifiedRule):
                yield node
            elif isinstance(node, ast.AtRule) and node.lower_at_keyword == "media":
                if node.content and self._holds_on(tinycss2.serialize(node.prelude)):
                    yield from self._rules(tinycss2.parse_rule_list(node.content))
            elif isinstance(node, ast.AtRule) and not node.lower_at_keyword.endswith(_HARMLESS_RULES):
                self.unread.append(f"@{node.lower_at_keyword} in its style sheet (such rules are not applied)")

    def _holds_on(self, media: str) -> bool:
        """Whether a list of media has the screen. A condition, such as on the window's width, has no answer."""
        queries = {query.strip().removeprefix("only ") for query in media.lower().split(",")}
        if queries & {"all", "screen"}:
            return True
        if queries != {"print"}:
            self.unread.append("@media with a condition (such rules are not applied)")
        return False


def _most_tries(selector: str, depth: int, widest: int) -> int:
    """How many choices of ancestors and siblings a selector may try for one element, in a tree of this size."""
    ancestors = len(re.findall(r"[^\s>+~]\s+[^\s>+~]", selector))
    siblings = selector.count("~") + selector.count(":has")
    return math.comb(depth, min(ancestors, depth // 2)) * widest ** min(siblings, 9)


def paint(style: Style, key: str) -> str:
    """The "fill" or the "stroke" as "#rrggbb"; empty if nothing is painted. A gradient or a pattern counts as grey."""
    value = style.get(key, "black" if key == "fill" else "none").lower()
    value = style.get("color", "black") if value == "currentcolor" else value
    return "" if value == "none" or is_zero(style.get(f"{key}-opacity", "1")) else _colour(value[:100])


def is_zero(value: str) -> bool:
    """Whether an opacity or a width is 0, in any unit."""
    number = re.fullmatch(rf"({NUMBER_PATTERN})[a-zA-Z%]*", value)
    return number is not None and float(number[1]) == 0


def has_no_width(style: Style) -> bool:
    """Whether the stroke has the width 0, and so is not drawn. Inkscape draws its hairlines whatever their width."""
    return is_zero(style.get("stroke-width", "1")) and style.get("-inkscape-stroke") != "hairline"


def geometry(element: Element, style: Style) -> dict[str, str]:
    """The element's attributes, where its style overrules those that give its place and shape."""
    attributes = dict(element.attrib)
    for key, value in styled_geometry(element, style):
        if value:
            attributes[key] = value
        elif value is not None:
            attributes.pop(key, None)
    return attributes


def styled_geometry(element: Element, style: Style) -> list[tuple[str, str | None]]:
    """The attributes that its style sets. A value is empty if it is unset, and None if it cannot be read."""
    keys = _GEOMETRY.get(local_name(element.tag), ())
    return [(key, _as_attribute(key, style[key])) for key in keys if key in style]


def _as_attribute(key: str, value: str) -> str | None:
    if value in ("auto", "none"):
        return ""
    if key == "d":
        path = re.fullmatch(r"""(?is)path\(\s*["'](.*)["']\s*\)""", value)
        return path[1] if path else None
    return value if LENGTH.fullmatch(value.lower()) else None


@lru_cache(maxsize=1024)
def _colour(value: str) -> str:
    if _TRANSPARENT.fullmatch(value):
        return ""
    colour = parse_color(re.sub(r"\s+icc-color.*", "", value))
    plain = re.fullmatch(r"rgba?\(([\d.]+)[ ,]+([\d.]+)[ ,]+([\d.]+).*", value)
    if plain and not isinstance(colour, RGBA):
        colour = parse_color(f"rgb({','.join(channel.partition('.')[0] for channel in plain.groups())})")
    if not isinstance(colour, RGBA):
        return "#808080"
    if not colour.alpha:
        return ""
    return "#" + "".join(f"{round(255 * min(max(share, 0), 1)):02x}" for share in colour[:3])


def _resolved(key: str, value: str, style: Style) -> str:
    """With its variables filled in."""
    if "var(" in value and not key.startswith("--"):
        for _ in range(_VARIABLE_LEVELS):
            check_limit(len(value), _LONGEST_VALUE, "letters in a style's value with variables")
            value = _VARIABLE.sub(lambda use: style.get(use[1].lower(), use[2] or "")[:_LONGEST_VALUE], value)
    return value.lower() if key in _CASELESS else value


@lru_cache(maxsize=1024)
def _declarations(text: str) -> _Declared:
    normal: Style = {}
    important: Style = {}
    try:
        for node in tinycss2.parse_declaration_list(text, skip_comments=True, skip_whitespace=True):
            if isinstance(node, ast.Declaration):
                declared = important if node.important else normal
                name = node.lower_name.removeprefix("-webkit-")
                keys = MARKERS if name == "marker" else (name,)
                declared.update(dict.fromkeys(keys, tinycss2.serialize(node.value).strip()))
    except RecursionError:
        raise InputError("a style is nested too deeply") from None
    return normal, important
