"""Layouts as JSON."""

import copy
import dataclasses
import json
import math

import numpy as np
import pytest
import shapely
from shelves import on_shelves

from binpack2d.packing.formats.layout_json.document import layout_document, read_layout
from binpack2d.packing.model.errors import InputError
from binpack2d.packing.model.instance import Instance
from binpack2d.packing.model.layout import Layout
from binpack2d.packing.model.storage import write_json
from support import STORED


def assert_same(read, layout):
    assert read == layout
    assert read.instance.__getstate__() == layout.instance.__getstate__()
    assert len(read.instance.distinct_pieces) == len(layout.instance.distinct_pieces)


def test_a_layout_reads_back_whole(layout, tmp_path):
    """Also with settings that are NumPy numbers."""
    settings = {"spacing": np.float32(3), "tolerance": 0.5, "kind": "A", "optimum": np.int64(2), "use_holes": False}
    layout = Layout(dataclasses.replace(layout.instance, **settings), layout.bins)
    write_json(tmp_path / "layout.json", layout_document(layout))
    assert_same(read_layout(tmp_path / "layout.json"), layout)


def test_the_stored_sample_of_format_1_still_opens(layout):
    assert_same(read_layout(STORED / "layout-1.json"), layout)


def test_stock_materials_grain_and_what_is_left_over_read_back_whole(workshop, tmp_path):
    workshop.save(tmp_path / "layout.json")
    read = read_layout(tmp_path / "layout.json")
    assert_same(read, workshop)
    assert read.instance.pieces[-1].free_rotation and read.instance.fingerprint == workshop.instance.fingerprint
    document = json.loads((tmp_path / "layout.json").read_text())
    assert (document["format"], document["left_over"], document["summary"]["cost"]) == (2, [4], pytest.approx(169))
    assert document["sheets"][3] == {"stock": 2, "size": pytest.approx([450, 600])}


def test_a_bare_roll_reads_back(tmp_path):
    layout = on_shelves(Instance.from_polygons([shapely.box(0, 0, 3, 2)] * 3, (math.inf, 5)))
    layout.save(tmp_path / "layout.json")
    read = read_layout(tmp_path / "layout.json")
    assert (read.instance.sheet, read.length, read.bins) == ((math.inf, 5), 6, layout.bins)


def test_the_stored_sample_of_format_2_still_opens(workshop):
    assert_same(read_layout(STORED / "layout-2.json"), workshop)


def test_a_stored_kerf_holds_when_the_layout_is_written_again(layout, tmp_path):
    layout = Layout(dataclasses.replace(layout.instance, kerf=0.5), layout.bins, (0, 0))
    layout.save(tmp_path / "layout.json")
    for path in (tmp_path / "layout.json", STORED / "layout-3-kerf.json"):
        read = read_layout(path)
        assert_same(read, layout)
        read.save(tmp_path / "{n}.svg")
        assert "A0.25 0.25" in (tmp_path / "2.svg").read_text()


@pytest.mark.parametrize("junk", [{}, [[], 0.5], [None], [10**400], -1e400])
def test_junk_in_any_field_of_format_2_is_an_input_error(workshop, tmp_path, junk):
    document = layout_document(workshop)
    for key, index in (("", 0), ("parts", 1), ("stock", 0), ("stock", 1), ("sheets", 0)):
        for name in (document[key][index] if key else document).keys() - {"summary", "left_over"}:
            spoiled = copy.deepcopy(document)
            (spoiled[key][index] if key else spoiled)[name] = junk
            (tmp_path / "layout.json").write_text(json.dumps(spoiled))
            if (key, name) != ("sheets", "size"):  # which is only for other programs
                with pytest.raises(InputError, match=r"layout\.json"):
                    read_layout(tmp_path / "layout.json")


def test_other_programs_get_placed_outlines_and_a_summary(layout):
    document = layout_document(layout)
    assert (document["format"], document["sheet"], document["units"]) == (1, [400, 250], "mm")
    frame, _, wedge = document["bins"][0]
    assert [wedge[key] for key in ("name", "x", "y", "angle", "mirrored")] == ["wedge", 220, 10, 30, True]
    expected = shapely.box(10, 10, 210, 210) - shapely.box(50, 50, 170, 170)
    assert shapely.Polygon(frame["outline"], frame["holes"]).equals(expected)
    assert document["summary"]["sheets"] == 2
    assert document["summary"]["sheet_utilisation"] == pytest.approx([0.392, 0.1])
    assert document["summary"]["utilisation"] == pytest.approx(0.246)


def test_an_outline_that_contradicts_its_placement_is_refused(layout, tmp_path):
    document = layout_document(layout)
    document["bins"][1][0]["x"] += 1
    write_json(tmp_path / "layout.json", document)
    with pytest.raises(InputError, match="bin 2, placement 1: its outline is not"):
        read_layout(tmp_path / "layout.json")


@pytest.mark.parametrize(("text", "cause"), [('{"format": 1, "bi', "truncated"), ('{"format": 4}', "newer")])
def test_a_truncated_or_newer_file_says_so(tmp_path, text, cause):
    (tmp_path / "layout.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_layout(tmp_path / "layout.json")


@pytest.mark.parametrize("junk", [{}, [[], 0.5], [[[1, 2]]], [None], [10**400], -1e400])
def test_junk_in_any_field_is_an_input_error(layout, tmp_path, junk):
    document = layout_document(layout)
    for holder in (lambda top: top, lambda top: top["parts"][0], lambda top: top["bins"][0][0]):
        for key in holder(document).keys() - {"summary", "name"}:
            spoiled = copy.deepcopy(document)
            holder(spoiled)[key] = junk
            (tmp_path / "layout.json").write_text(json.dumps(spoiled))
            with pytest.raises(InputError, match=r"layout\.json"):
                read_layout(tmp_path / "layout.json")
