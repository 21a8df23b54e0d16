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
PAGE_WIDTH, PAGE_HEIGHT = 842, 595
"""A4, lying."""
BORDER = 36
"""Half an inch, which any printer reaches."""
TITLE_FONT = 16
BODY_FONT = 9.5
SMALL_FONT = 8
BASELINE = 0.35  # font sizes below the middle of a line of text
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
        installed = filter(_is_plain_true_type, font_manager.fontManager.ttflist)
        for font in sorted(installed, key=lambda font: font.fname):
            if not self.missing:
                break
            still_missing = _lacking(font.fname, self.missing)
            if still_missing != self.missing:
                self.families.append(font.name)
                self.missing = still_missing

    def font(self, size: float, bold: bool) -> FontProperties:
        return _font(tuple(self.families), size, bold)

    def fitting(self, text: str, size: float, room: float, bold: bool = False) -> str:
        """The text, cut short if it is wider than the room."""
        if text_width(text, size, bold) <= room:
            return text
        used = text_width("…", size, bold)
        for count, letter in enumerate(text):
            used += text_width(letter, size, bold)
            if used > room:
                return text[:count] + "…"
        return text


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * sum(_advance(letter, bold) for letter in text)


def wrapped(text: str, size: float, room: float) -> list[str]:
    """Lines that fit the room, broken at spaces where there are any."""
    lines = []
    start = 0
    used = 0.0
    for end, letter in enumerate(text):
        used += text_width(letter, size)
        if used > room and end > start:
            space = text.rfind(" ", start, end)
            stop = end if space < 0 else space + 1
            lines.append(text[start:stop].rstrip())
            start = stop
            used = text_width(text[stop : end + 1], size)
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


def _is_plain_true_type(font: font_manager.FontEntry) -> bool:
    if "last resort" in font.name.lower():  # it has a box for every letter
        return False
    return font.style == "normal" and font.weight == 400 and font.fname.lower().endswith(".ttf")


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


class PdfPage:
    """A figure, with words and rules on it."""

    def __init__(self, typeface: Typeface) -> None:
        self.typeface = typeface
        self._words = _Words()
        inches = PAGE_WIDTH / POINTS_PER_INCH, PAGE_HEIGHT / POINTS_PER_INCH
        self.figure = Figure(inches, POINTS_PER_INCH, facecolor=PAPER)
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
        room: float = PAGE_WIDTH - 2 * BORDER,
    ) -> None:
        """`y` is that of the baseline."""
        if text := self.typeface.fitting(text, size, room, bold):
            left = x - _SHARE_BEFORE[align] * text_width(text, size, bold)
            self._words.words.append(_Word(text, left, y, self.typeface.font(size, bold)))

    def rule(self, left: float, right: float, y: float) -> None:
        line = Line2D([left / PAGE_WIDTH, right / PAGE_WIDTH], [y / PAGE_HEIGHT] * 2, linewidth=_RULE, color=SHEET_EDGE)
        self.figure.add_artist(line)
