"""The style of SVG elements: attributes, simple CSS rules and inline styles."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

import svgelements

from ..base.xml_tree import local_name

_INHERITED = ("fill", "stroke", "stroke-dasharray", "visibility", "color")
_OWN = ("display", "opacity", "transform", "transform-origin", "clip-path", "mask")
Style = dict[str, str]


class StyleSheet:
    """The rules of a file whose selector is `*`, a tag, a class or an id, which is all that drawing programs write."""

    def __init__(self, root: Element) -> None:
        self.rules: dict[str, list[tuple[int, Style]]] = defaultdict(list)
        text = "".join(element.text or "" for element in root.iter() if local_name(element.tag) == "style")
        first, *rest = text.split("/*")
        for order, rule in enumerate((first + "".join(part.partition("*/")[2] for part in rest)).split("}")):
            selectors, _, body = rule.rpartition("{")
            declared = _declarations(body)
            for selector in selectors.split(","):
                self.rules[selector.strip()].append((order, declared))

    def style(self, element: Element, parent: Style) -> Style:
        """The element's style, the more specific rule winning."""
        tag, classes = local_name(element.tag), element.get("class", "").split()
        style = {key: element.attrib[key].strip() for key in (*_INHERITED, *_OWN) if key in element.attrib}
        by_class = [f".{name}" for name in classes]
        for selectors in (["*"], [tag], by_class, [tag + name for name in by_class], [f"#{element.get('id')}"]):
            matches = [rule for selector in selectors for rule in self.rules.get(selector, ())]
            for _, declared in sorted(matches, key=lambda rule: rule[0]):
                style |= declared
        style |= _declarations(element.get("style", ""))
        inherited = {key: parent[key] for key in _INHERITED if key in parent}
        return inherited | {key: value for key, value in style.items() if value != "inherit"}


def paint(style: Style, key: str) -> str | None:
    """The "fill" or the "stroke" in one spelling, such as "#ff0000"; None if there is none."""
    value = style.get(key, "black" if key == "fill" else "none").lower()
    value = style.get("color", "black") if value == "currentcolor" else value
    if value in ("none", "transparent"):
        return None
    try:
        return value if value.startswith("url") else svgelements.Color(value).hexrgb
    except (ValueError, TypeError):
        return value


def _declarations(text: str) -> Style:
    pairs = (entry.partition(":") for entry in text.split(";"))
    return {key.strip().lower(): re.sub("!important", "", value).strip() for key, _, value in pairs if value}
