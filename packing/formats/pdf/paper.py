"""A page of the PDF. Lengths are in points, from its lower-left corner."""

from collections.abc import Iterable
from functools import cache
from typing import Literal, NamedTuple

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import LoadFlags
from matplotlib.lines import Line2D

from ...drawing.scene import INK, PAPER, SHEET_EDGE

POINTS_PER_INCH = 72
WIDTH, HEIGHT = 842, 595
"""A4, lying."""
BORDER = 36
"""Half an inch, which any printer reaches."""
TITLE_FONT, BODY_FONT, SMALL_FONT = 16, 9.5, 8
LEADING = 1.45
"""From one line to the next, in font sizes."""
_FAMILY = "DejaVu Sans"  # Matplotlib brings it along
_RULE = 0.4

Alignment = Literal["left", "centre", "right"]
_SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}


class Typeface:
    """The usual font, and installed ones for the letters of `texts` that it lacks. `missing` are those in none."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.families = [_FAMILY]
        usual = font_manager.findfont(FontProperties(family=[_FAMILY]))
        self.missing = _lacking(usual, {letter for text in texts for letter in text})
        for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.fname) if self.missing else ():
            regular = font.style == "normal" and font.weight == 400 and font.fname.lower().endswith(".ttf")
            if regular and "last resort" not in font.name.lower():  # that one has a box for every letter
                rest = _lacking(font.fname, self.missing)
                self.families += [font.name] if rest != self.missing else []
                self.missing = rest

    def font(self, size: float, bold: bool) -> FontProperties:
        return _font(tuple(self.families), size, bold)

    def fitting(self, text: str, size: float, room: float, bold: bool = False) -> str:
        """The text, cut short if it is wider than the room."""
        if text_width(text, size, bold) <= room:
            return text
        used = text_width("…", size, bold)
        for count, letter in enumerate(text):
            if (used := used + text_width(letter, size, bold)) > room:
                return text[:count] + "…"
        return text


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * sum(_advance(letter, bold) for letter in text)


def wrapped(text: str, size: float, room: float) -> list[str]:
    """Lines that fit the room, broken at spaces where there are any."""
    lines, start, used = [], 0, 0.0
    for end, letter in enumerate(text):
        if (used := used + text_width(letter, size)) > room and end > start:
            stop = text.rfind(" ", start, end) + 1 or end
            lines.append(text[start:stop].rstrip())
            start, used = stop, text_width(text[stop : end + 1], size)
    return [*lines, text[start:]]


@cache
def _font(families: tuple[str, ...], size: float, bold: bool) -> FontProperties:
    return FontProperties(family=list(families), style="normal", weight="bold" if bold else "normal", size=size)


@cache
def _advance(letter: str, bold: bool) -> float:
    """In font sizes. A letter of another font is taken to be square, as those of East Asia are."""
    font = font_manager.get_font(font_manager.findfont(_font((_FAMILY,), BODY_FONT, bold)))
    if not font.get_char_index(ord(letter)):
        return 1.0
    font.set_size(BODY_FONT, POINTS_PER_INCH)
    return font.load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance / 2**16 / BODY_FONT  # it is fixed-point


def _lacking(font_file: str, letters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(font_file)
    except (OSError, RuntimeError):  # it was removed or damaged since Matplotlib listed it
        return letters
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


class _Word(NamedTuple):
    text: str
    x: float
    y: float
    font: FontProperties


class _Words(Artist):
    """Plain text, never read as mathematics. Matplotlib's `Text` takes several times as long for each label."""

    zorder = 3

    def __init__(self) -> None:
        super().__init__()
        self.words: list[_Word] = []

    def draw(self, renderer: RendererBase) -> None:
        context = renderer.new_gc()
        context.set_foreground(INK)
        for text, x, y, font in self.words:
            renderer.draw_text(context, x, y, text, font, 0)
        context.restore()


class Page:
    """A figure, with words and rules on it."""

    def __init__(self, typeface: Typeface) -> None:
        self.typeface, self._words = typeface, _Words()
        self.figure = Figure((WIDTH / POINTS_PER_INCH, HEIGHT / POINTS_PER_INCH), POINTS_PER_INCH, facecolor=PAPER)
        self.figure.set_layout_engine("none")  # whatever the user's matplotlib settings say
        self.figure.add_artist(self._words)

    def write(
        self,
        text: str,
        x: float,
        y: float,
        size: float = BODY_FONT,
        *,
        align: Alignment = "left",
        bold: bool = False,
        room: float = WIDTH - 2 * BORDER,
    ) -> None:
        """`y` is that of the baseline."""
        if text := self.typeface.fitting(text, size, room, bold):
            left = x - _SHARE_BEFORE[align] * text_width(text, size, bold)
            self._words.words.append(_Word(text, left, y, self.typeface.font(size, bold)))

    def rule(self, left: float, right: float, y: float) -> None:
        line = Line2D([left / WIDTH, right / WIDTH], [y / HEIGHT] * 2, linewidth=_RULE, color=SHEET_EDGE)
        self.figure.add_artist(line)
