"""Files that would take for ever are refused before the work starts."""

import json

import numpy as np
import pytest

from binpack2d import InputError, read_instance
from binpack2d.packing.formats.base.text import MAX_INPUT_BYTES


def refused(path, cause, **options):
    with pytest.raises(InputError, match=f"{path.name}.*{cause}"):
        read_instance(path, sheet=(1000, 1000), **options)


@pytest.mark.parametrize("suffix", ["csv", "dxf", "svg", "xml", "json", "txt"])
def test_a_huge_file_is_refused(tmp_path, suffix):
    with (tmp_path / f"a.{suffix}").open("wb") as file:
        file.truncate(MAX_INPUT_BYTES + 1)
    refused(tmp_path / f"a.{suffix}", "larger than the limit")


def test_a_huge_quantity_is_refused(save):
    refused(save("a.csv", "name,width,height,qty\nA,1,1,1e15"), "limit of 100,000")
    refused(save("a.csv", "name,width,height\nA,1,1"), "limit of 100,000", quantity=10**12)


def test_too_many_vertices_are_refused(save):
    item = {"shape": {"type": "simple_polygon", "data": [[0, 0]] * 200_001}}
    refused(save("a.json", json.dumps({"items": [item]})), "vertices.*limit of 200,000")


def test_deep_nesting_is_refused(save, svg, dxf):
    refused(save("a.json", "[" * 100_000), "nested too deeply")
    refused(save("a.xml", "<a>" * 100_000), "nested elements than the limit")
    refused(svg("<g>" * 5000 + "</g>" * 5000), "nested elements than the limit")
    refused(svg("".join(f'<use id="u{n}" href="#u{n + 1}"/>' for n in range(2000)) + '<g id="u2000"/>'), "limit")
    refused(svg("".join(f'<circle r="{n + 1}"/>' for n in range(150))), "outlines inside outlines")
    for level in range(150):
        dxf.document.blocks.new(f"b{level}").add_blockref(f"b{level + 1}", (0, 0))
    dxf.document.blocks.new("b150")
    dxf.space.add_blockref("b0", (0, 0))
    refused(dxf.file(), "blocks in blocks")


@pytest.mark.parametrize("name", ["a.svg", "a.xml"])
def test_xml_entities_are_not_expanded(save, name):
    secret = save("note.txt", "private")
    for entity in ('<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">', f'<!ENTITY b SYSTEM "{secret.as_uri()}">'):
        refused(save(name, f"<!DOCTYPE svg [{entity}]><svg><title>&b;</title></svg>"), "entities, which are never")


@pytest.mark.slow
def test_scribbles_and_heaps_of_outlines_are_refused(svg):
    points = np.random.default_rng(0).uniform(0, 400, 40_000).round(2)
    refused(svg(f'<polygon points="{" ".join(map(str, points))}"/>'), "crosses itself thousands of times")
    refused(svg('<rect width="9" height="9"/>' * 2500), "on top of each other")


def test_a_doctype_without_entities_is_read(svg):
    path = svg('<rect width="5" height="5"/>', head='<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd">')
    assert len(read_instance(path, sheet=(9, 9))) == 1


def test_a_block_or_a_clone_that_contains_itself_is_refused(svg, dxf):
    refused(svg('<g id="a"><g id="b"><use href="#a"/></g></g>'), "'a' contains itself")
    dxf.document.blocks.new("a").add_blockref("b", (0, 0))
    dxf.document.blocks.new("b").add_blockref("A", (0, 0))
    dxf.space.add_blockref("a", (0, 0))
    refused(dxf.file(), "'a' contains itself")


def test_blocks_and_clones_that_multiply_are_refused(svg, dxf):
    levels = "".join(f'<g id="g{n + 1}">' + f'<use href="#g{n}"/>' * 10 + "</g>" for n in range(20))
    refused(svg(f'<defs><circle id="g0" r="1"/>{levels}</defs><use href="#g20"/>'), "clones expanded")
    dxf.document.blocks.new("empty")
    dxf.space.add_blockref("empty", (0, 0)).grid((30_000, 30_000), (1, 1))
    refused(dxf.file(), "blocks expanded")
