"""Cut files of real drawings read back as the same parts, without any option."""

import csv
import dataclasses
import shlex

import numpy as np
import pytest
from shelves import on_shelves

from binpack2d import Instance, read_instance
from binpack2d.packing.formats.lines import curves
from binpack2d.packing.formats.writing import write_layout
from support import SHARED

LISTING = SHARED / "drawings" / "expected.csv"
ROWS = list(csv.DictReader(LISTING.read_text(encoding="utf-8").splitlines())) if LISTING.exists() else []
SHEET = "6000x5000mm"
TURNS = ((37.0, True), (90.0, False), (0.0, True))

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not ROWS, reason="the real drawings in ../shared are absent"),
    pytest.mark.filterwarnings("ignore::binpack2d.packing.formats.base.parts.InputWarning"),
]


def measures(piece):
    """What no turn or mirroring changes: the area, and the lengths of the outline, holes, slits and marks."""
    drawing = piece.drawing
    groups = drawing.cuts[:1], drawing.cuts[1:], drawing.slits, drawing.marks
    lengths = [sum(length_of(stroke) for stroke in strokes) * drawing.scale for strokes in groups]
    return [piece.polygon.area, len(drawing.cuts), *lengths]


def length_of(stroke):
    points = curves.flatten(stroke.curve, 1e-4 * curves.extent(curves.plane(stroke.curve).ravel())).points
    return abs(np.diff(points)).sum() + stroke.closed * abs(points[-1] - points[0])


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_a_cut_file_reads_back_as_the_same_parts(row, tmp_path):
    words = shlex.split(row["options"])
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    drawn = read_instance(LISTING.parent / row["file"], sheet=SHEET, **options)
    pieces = [
        dataclasses.replace(piece, name=f"part {number}", rotations="free", mirror=True, grain=None, material="")
        for number, piece in enumerate(drawn.distinct_pieces)
    ]
    layout = on_shelves(Instance(pieces, drawn.sheet, spacing=drawn.sheet[0] / 2000, units=drawn.units), TURNS)
    for suffix in ("svg", "dxf"):
        read = read_instance(write_layout(layout, tmp_path / f"{{n}}.{suffix}"), sheet=SHEET)
        assert (read.units, len(read)) == (drawn.units, len(pieces)), suffix
        found = {piece.name: piece for piece in read.pieces}
        for piece in pieces:
            assert measures(found[piece.name]) == pytest.approx(measures(piece), rel=0.005), (suffix, piece.name)
