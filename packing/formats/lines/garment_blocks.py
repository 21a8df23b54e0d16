"""The blocks of a garment pattern: which piece and size each is, by its texts or its name."""

import re
from collections import Counter
from typing import NamedTuple

from ..base.strokes import Stroke
from . import curves
from .joining import grouped
from .part_builder import lines_of
from .sketch import DrawnLabel, Sketch

OUTLINE, MIRROR, GRAIN, CUT_OUT, SEAM_LINE = "1", "6", "7", "11", "14"
_TEXT = re.compile(r"\s*([a-z][a-z ]*?)\s*:\s*(.*?)\s*", re.IGNORECASE | re.DOTALL)
_KEYS = {"unit": "units", "qty": "quantity", "base size": "sample size", "size name": "size"}  # other spellings
_SEAM = 0.6  # of the outline's length: a second line on its layer that is longer is the seam line, not a cut-out
_SUFFIXED = re.compile(r"(.+)[_ -]([^_ -]+)")


class PatternBlock(NamedTuple):
    name: str
    size: str
    texts: dict[str, str]
    strokes: list[Stroke]
    labels: list[DrawnLabel]


def texts_of(labels: list[DrawnLabel]) -> dict[str, str]:
    found = (_TEXT.fullmatch(label.text[:500]) for label in reversed(labels))
    return {_KEYS.get(match[1].lower(), match[1].lower()): match[2] for match in found if match}


def length_of(stroke: Stroke) -> float:
    return curves.extent(curves.plane(stroke.curve))


def blocks_of(sketch: Sketch) -> list[PatternBlock]:
    """Without a text for it, a piece's size is the end of its block's name, after its own name."""
    labelled = grouped((label for label in sketch.labels if label.groups), lambda label: label.groups[0])
    labels = {own[0].groups[0]: own for own in labelled}
    titles = [_SUFFIXED.fullmatch(stroke.groups[0][1]) for stroke in sketch.strokes if stroke.groups]
    suffixed = texts_of(sketch.labels).get("sample size") in {title[2] for title in titles if title}
    blocks, seen = [], Counter[tuple[str, str]]()
    for strokes in grouped((stroke for stroke in sketch.strokes if stroke.groups), lambda stroke: stroke.groups[0]):
        if any(stroke.layer == OUTLINE for stroke in strokes):
            own, title = labels.get(strokes[0].groups[0], []), strokes[0].groups[0][1] or strokes[0].name
            texts = texts_of(own)
            name = texts.get("piece name") or title
            size = texts.get("size", "")
            if not size and title.startswith(name):
                size = title[len(name) :].strip("_- ")
                if not size and suffixed and "piece name" not in texts and (parts := _SUFFIXED.fullmatch(title)):
                    name, size = parts.groups()
            elif size and "piece name" not in texts:
                name = name.removesuffix(size).rstrip("_- ") or name
            seen[name, size] += 1
            name += f" {seen[name, size]}" if seen[name, size] > 1 else ""
            blocks.append(PatternBlock(name, size, texts, _with_seam(strokes), own))
    stems = [block.name.removesuffix(block.size).rstrip("_- ") or block.name for block in blocks]
    sizes, repeats = Counter(stems), Counter(zip(stems, (block.size for block in blocks), strict=True))
    names = Counter(block.name for block in blocks)
    return [  # some programs end each piece's name with its size
        block._replace(name=stem) if sizes[stem] > 1 and repeats[stem, block.size] == names[block.name] == 1 else block
        for block, stem in zip(blocks, stems, strict=True)
    ]


def _with_seam(strokes: list[Stroke]) -> list[Stroke]:
    """A piece has one outline. A second that is nearly as large goes to the layer for seam lines."""
    rings = sorted((line for line in strokes if line.layer == OUTLINE and line.closed), key=length_of)
    large = [ring for ring in rings[:-1] if length_of(ring) > _SEAM * length_of(rings[-1])]
    seams = {id(ring) for ring in large if lines_of(rings[-1:]).convex_hull.contains_properly(lines_of([ring]))}
    return [line._replace(layer=SEAM_LINE, pen=OUTLINE) if id(line) in seams else line for line in strokes]
