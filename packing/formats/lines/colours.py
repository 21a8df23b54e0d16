"""Colours as a person tells them apart."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

ALIKE = 40
"""Of 255, in each channel. Illustrator's print black is #231f20 and its red #ed1c24."""
_MOST_PENS = 256  # a picture that was traced has more colours, and comparing them all would take long
_NAMES = {
    "black": "#000000",
    "white": "#ffffff",
    "red": "#ff0000",
    "green": "#00ff00",
    "blue": "#0000ff",
    "cyan": "#00ffff",
    "magenta": "#ff00ff",
    "yellow": "#ffff00",
    "grey": "#808080",
    "gray": "#808080",
}
_HEX = re.compile(r"#[0-9a-f]{6}")


def parse_colour(text: str) -> str | None:
    """A colour as "#rrggbb", from that, from "#rgb" or from a plain name."""
    if re.fullmatch(r"#[0-9a-f]{3}", text):
        return "#" + "".join(digit * 2 for digit in text[1:])
    return text if _HEX.fullmatch(text) else _NAMES.get(text)


def alike(first: str, second: str) -> bool:
    if not (_HEX.fullmatch(first) and _HEX.fullmatch(second)):
        return first == second
    return all(abs(one - other) <= ALIKE for one, other in zip(_channels(first), _channels(second), strict=True))


def merged(colours: Iterable[str]) -> dict[str, str]:
    """For each colour, the most used one that looks the same."""
    leaders: list[str] = []
    found = {}
    for colour, _ in Counter(colours).most_common():
        found[colour] = next((leader for leader in leaders if alike(leader, colour)), colour)
        if found[colour] == colour and len(leaders) < _MOST_PENS:
            leaders.append(colour)
    return found


@lru_cache(maxsize=_MOST_PENS)
def hue(colour: str) -> str:
    """The word "black", "red", "green" or "blue" where it plainly is one of these, and otherwise empty."""
    if not _HEX.fullmatch(colour):
        return ""
    channels = _channels(colour)
    _, middle, most = sorted(channels)
    if most <= 2 * ALIKE:
        return "black"
    return ("red", "green", "blue")[channels.index(most)] if middle <= 0.6 * most else ""


def is_for_inner_cuts(colour: str, outline_colour: str) -> bool:
    """Whether laser drawings with such outlines usually have their inner cuts in it."""
    return (hue(colour), hue(outline_colour)) in (("blue", "black"), ("red", "blue"))


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])
