"""Terashima instances and their optimal layouts."""

import pytest

from binpack2d.packing.formats.terashima.files import instance_text, paper_kind, read_optimal_layout, read_terashima
from binpack2d.packing.model.errors import InputError
from binpack2d.packing.model.layout import Placement
from support import needs_shared, terashima

SAMPLE = "2\n10 20\n4 0 0 10 0 10 5 0 5\n3 1 1 5 1 1 4\n"
OPTIMAL = "1 2\n10 20\n3 0 5 4 5 0 8\n4 0 0 10 0 10 5 0 5\n"


def write(folder, text, name="sample.txt"):
    (folder / name).write_bytes(text.encode())
    return folder / name


@pytest.mark.parametrize("separator", ["\n", "\r", "\r\n", " ", "\t", "\n\n "])
def test_any_white_space_separates_numbers(tmp_path, separator):
    instance = read_terashima(write(tmp_path, SAMPLE.replace("\n", separator)))
    assert (instance.name, instance.sheet, instance.kind, instance.optimum) == ("sample", (10, 20), None, None)
    assert [piece.polygon.area for piece in instance.pieces] == [50, 6]


@pytest.mark.parametrize("outline", ["4 0 0 0 5 10 5 10 0", "6 0 0 0 0 10 0 10 5 0 5 0 0", "5 0 0 4 0 10 0 10 5 0 5"])
def test_clockwise_repeated_and_collinear_vertices_just_work(tmp_path, outline):
    (piece,) = read_terashima(write(tmp_path, f"1 10 20 {outline}")).pieces
    assert (piece.polygon.area, piece.polygon.bounds) == (50, (0, 0, 10, 5))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SAMPLE[:-3], "line 4: the file is truncated: it ends before piece 2 of 2"),
        ("2\n10", "truncated: it ends before the bin's size"),
        (" \n", "truncated"),
        (SAMPLE + "3 0 0 1 0 0 1", "line 5: more numbers follow"),
        ("1\n10 10\n4 0 0 5 5 5 0 0 5", "line 3: piece '1': the outline crosses"),
        ("1\n10 10\n3 0 0 1 1 2 2", "line 3: .* no area"),
        ("1\n10 10\n3 0 0 0 0 0 0", "line 3: .* no area"),
        ("1\n10 10\n3 0 0 11 0 0 5", "larger than the bin"),
        ("1\n10 10\n2 0 0 1 1", "line 3: the vertex count of piece 1"),
        ("1\n10 10\n3 0 0 1 nan 2 2", "line 3: expected a number"),
        ("1\n10 ten", "line 2: .*'ten'"),
        ("1\n10 0\n3 0 0 1 0 0 1", "line 2: the bin's size must be positive"),
        ("1.5 10 10", "whole number"),
        ("999999999999 10 10", "from 1 to 100,000"),
    ],
)
def test_a_faulty_file_names_the_place_and_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"sample\.txt.*{cause}"):
        read_terashima(write(tmp_path, text))


def test_an_optimal_layout_is_matched_to_the_instance_beside_it(tmp_path):
    """Its outlines come in another order. Without the instance, they are the pieces."""
    path = write(tmp_path, OPTIMAL, "Opsample.txt")
    assert read_optimal_layout(path).bins == ((Placement(0, 0, 5), Placement(1, 0, 0)),)
    assert read_terashima(write(tmp_path, SAMPLE)).optimum == 1
    assert read_optimal_layout(path).bins == ((Placement(1, 0, 5), Placement(0, 0, 0)),)
    with pytest.raises(InputError, match="optimal layout, not an instance"):
        read_terashima(path)
    with pytest.raises(InputError, match="outline 1 is not a piece"):
        read_optimal_layout(write(tmp_path, OPTIMAL.replace("0 8", "0 9"), "Opsample.txt"))


def test_written_text_reads_back(tmp_path):
    assert instance_text(read_terashima(write(tmp_path, SAMPLE))) == SAMPLE


def test_only_the_papers_instances_have_a_type():
    """The second set also has non-convex variants of types A to O."""
    names = ["TA001", "TU004C5C10", "GenZ007", "TA001C5", "TS001", "parts"]
    assert list(map(paper_kind, names)) == ["A", "U", "Z", None, None, None]


@needs_shared
def test_real_files_have_their_type_and_optimum():
    """Type G has no known optimum."""
    read = [read_terashima(terashima(name)) for name in ("TA001", "TG001", "TV024C8")]
    assert [(len(one), one.kind, one.optimum) for one in read] == [(30, "A", 3), (36, "G", None), (18, "V", 5)]
