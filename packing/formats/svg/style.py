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

MAX_MATCHING_STEPS = 20_000_000
"""A selector of several descendants tries every choice of ancestors, so a short style sheet can take for ever."""
_INHERITED = (
    *("fill", "fill-opacity", "fill-rule", "stroke", "stroke-opacity", "stroke-dasharray", "visibility", "color"),
)
_OWN = ("display", "opacity", "transform", "transform-origin", "transform-box", "clip-path", "mask")
Style = dict[str, str]
_Declared = tuple[Style, Style]
"""The normal declarations, and the important ones."""


class StyleSheet:
    """The rules of all <style> elements of a file, as they hold on a screen."""

    def __init__(self, root: Element) -> None:
        self.matches: dict[Element, list[_Declared]] = {}
        text = "\n".join("".join(each.itertext()) for each in root.iter() if local_name(each.tag) == "style")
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
        for rule in _rules(tinycss2.parse_stylesheet(text, skip_comments=True, skip_whitespace=True)):
            try:
                selectors = cssselect2.compile_selector_list(rule.prelude)
            except cssselect2.SelectorError:
                continue  # as a browser does
            for written in tinycss2.serialize(rule.prelude).split(","):
                tries = _most_tries(written, depth, widest)
                if tries > 1:
                    steps += tries * len(wrappers)
            check_limit(steps, MAX_MATCHING_STEPS, "steps in matching its style sheet")
            declared = _declarations(tinycss2.serialize(rule.content))
            for selector in selectors:
                if selector.pseudo_element is None:
                    matcher.add_selector(selector, declared)
        self.matches = {wrapper.etree_element: [match[-1] for match in matcher.match(wrapper)] for wrapper in wrappers}

    def style(self, element: Element, parent: Style) -> Style:
        """The element's style, by the rules of the cascade."""
        style = {key: element.attrib[key].strip() for key in (*_INHERITED, *_OWN) if key in element.attrib}
        cascade = [*self.matches.get(element, ()), _declarations(element.get("style", ""))]
        for declared in [normal for normal, _ in cascade] + [important for _, important in cascade]:
            style |= declared
        inherited = {key: value for key, value in parent.items() if key in _INHERITED or key.startswith("--")}
        style = inherited | {key: value for key, value in style.items() if value not in ("inherit", "")}
        return {key: _resolved(value, style) if "var(" in value else value for key, value in style.items()}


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


def is_zero(opacity: str) -> bool:
    return bool(re.fullmatch(r"(0+\.?0*|\.0+)%?", opacity))


@lru_cache(maxsize=1024)
def _colour(value: str) -> str:
    colour = parse_color(re.sub(r"\s+icc-color.*", "", value))
    plain = re.fullmatch(r"rgba?\(([\d.]+)[ ,]+([\d.]+)[ ,]+([\d.]+).*", value)
    if plain and not isinstance(colour, RGBA):
        colour = parse_color(f"rgb({','.join(channel.partition('.')[0] for channel in plain.groups())})")
    if not isinstance(colour, RGBA):
        return "#808080"
    if not colour.alpha:
        return ""
    return "#" + "".join(f"{round(255 * min(max(share, 0), 1)):02x}" for share in colour[:3])


def _resolved(value: str, style: Style) -> str:
    variable = re.fullmatch(r"var\(\s*(--[\w-]+)\s*(?:,\s*(.*))?\)", value)
    return style.get(variable[1].lower(), variable[2] or "") if variable else value


def _rules(nodes: Iterable[ast.Node]) -> Iterator[ast.QualifiedRule]:
    for node in nodes:
        if isinstance(node, ast.QualifiedRule):
            yield node
        elif isinstance(node, ast.AtRule) and node.lower_at_keyword == "media" and node.content:
            media = {word.strip() for word in tinycss2.serialize(node.prelude).lower().split(",")}
            if media & {"all", "screen"}:
                yield from _rules(tinycss2.parse_rule_list(node.content))


@lru_cache(maxsize=1024)
def _declarations(text: str) -> _Declared:
    normal: Style = {}
    important: Style = {}
    try:
        for node in tinycss2.parse_declaration_list(text, skip_comments=True, skip_whitespace=True):
            if isinstance(node, ast.Declaration):
                declared = important if node.important else normal
                declared[node.lower_name] = tinycss2.serialize(node.value).strip()
    except RecursionError:
        raise InputError("a style is nested too deeply") from None
    return normal, important
