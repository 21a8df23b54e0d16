"""The blocks of a garment pattern: which piece and size each is, by its texts or its name."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from ..base.strokes import Stroke
from ..lines import curves
from ..lines.enclosure import lines_of
from ..lines.loops import grouped
from ..lines.sketch import DrawnLabel, Sketch

# The standard's layers.
OUTLINE = "1"
MIRROR = "6"
GRAIN = "7"
CUT_OUT = "11"
DRILL_HOLE = "13"
SEAM_LINE = "14"
NOTCHES = ("4", "80", "81", "82", "83")
UNDRAWN = ("2", "3", "5", "84", "85", "86", "87")  # turn and curve points, the grading axis, and copies for checking

_TEXT = re.compile(r"\s*([a-z][a-z ]*?)\s*:\s*(.*?)\s*", re.IGNORECASE | re.DOTALL)
_KEYS = {"unit": "units", "qty": "quantity", "base size": "sample size", "size name": "size"}  # other spellings
_SEAM = 0.6  # of the outline's length: a second line on its layer that is longer is the seam line, not a cut-out
_SUFFIXED = re.compile(r"(.+)[_ -]([^_ -]+)")


class PatternBlock(NamedTuple):
    """One piece in one size."""

    name: str
    size: str
    texts: dict[str, str]
    strokes: list[Stroke]
    labels: list[DrawnLabel]


def texts_of(labels: list[DrawnLabel]) -> dict[str, str]:
    """Texts such as "Size: M", by their keys in lower case. Of two with one key, the first holds."""
    found = (_TEXT.fullmatch(label.text[:500]) for label in reversed(labels))
    return {_KEYS.get(match[1].lower(), match[1].lower()): match[2] for match in found if match}


def points_of(block: PatternBlock) -> list[DrawnLabel]:
    """Its notches and drill holes."""
    points = (label for label in block.labels if label.kind == "POINT")
    return [point for point in points if point.layer in NOTCHES or point.layer == DRILL_HOLE]


def length_of(stroke: Stroke) -> float:
    return curves.extent(curves.plane(stroke.curve))


def blocks_of(sketch: Sketch) -> list[PatternBlock]:
    """The blocks that have an outline. A second block of the same name and size is numbered."""
    labels = defaultdict(list)
    for label in sketch.labels:
        if label.groups:
            labels[label.groups[0]].append(label)
    in_blocks = [stroke for stroke in sketch.strokes if stroke.groups]
    titles = [_SUFFIXED.fullmatch(stroke.groups[0][1]) for stroke in in_blocks]
    titles_end_in_sizes = texts_of(sketch.labels).get("sample size") in {title[2] for title in titles if title}
    blocks = []
    seen = Counter[tuple[str, str]]()
    for strokes in grouped(in_blocks, lambda stroke: stroke.groups[0]):
        if any(stroke.layer == OUTLINE for stroke in strokes):
            group = strokes[0].groups[0]
            texts = texts_of(labels[group])
            name, size = _name_and_size(group[1] or strokes[0].name, texts, titles_end_in_sizes)
            seen[name, size] += 1
            if seen[name, size] > 1:
                name += f" {seen[name, size]}"
            blocks.append(PatternBlock(name, size, texts, _with_seam(strokes), labels[group]))
    return _without_sizes_in_names(blocks)


def _name_and_size(title: str, texts: dict[str, str], titles_end_in_sizes: bool) -> tuple[str, str]:
    """Without a text for it, a piece's size is the end of its block's title, after its own name."""
    name = texts.get("piece name") or title
    size = texts.get("size", "")
    is_named = "piece name" in texts
    if size:
        return name if is_named else _stem(name, size), size
    suffixed = _SUFFIXED.fullmatch(title)
    if suffixed and titles_end_in_sizes and not is_named:
        return suffixed[1], suffixed[2]
    if title.startswith(name):
        size = title.removeprefix(name).strip("_- ")
    return name, size


def _stem(name: str, size: str) -> str:
    return name.removesuffix(size).rstrip("_- ") or name


def _without_sizes_in_names(blocks: list[PatternBlock]) -> list[PatternBlock]:
    """Some programs end each piece's name with its size."""
    stems = [_stem(block.name, block.size) for block in blocks]
    with_stem = Counter(stems)
    with_stem_and_size = Counter((stem, block.size) for stem, block in zip(stems, blocks, strict=True))
    with_name = Counter(block.name for block in blocks)
    renamed = []
    for block, stem in zip(blocks, stems, strict=True):
        is_one_of_its_sizes = with_stem[stem] > 1 and with_stem_and_size[stem, block.size] == with_name[block.name] == 1
        renamed.append(block._replace(name=stem) if is_one_of_its_sizes else block)
    return renamed


def _with_seam(strokes: list[Stroke]) -> list[Stroke]:
    """A piece has one outline. A second that is nearly as large goes to the layer for seam lines."""
    rings = sorted((line for line in strokes if line.layer == OUTLINE and line.closed), key=length_of)
    large = [ring for ring in rings[:-1] if length_of(ring) > _SEAM * length_of(rings[-1])]
    seams = {id(ring) for ring in large if lines_of(rings[-1:]).convex_hull.contains_properly(lines_of([ring]))}
    return [line._replace(layer=SEAM_LINE, pen=OUTLINE) if id(line) in seams else line for line in strokes]
