"""`binpack2d inspect`, on files of our own, on real ones, and on damaged ones."""

import csv
import json
import random
import re

import pytest
from typer.testing import CliRunner

from binpack2d import InputError
from binpack2d.cli import app
from binpack2d.packing.formats.inspection.facts import inspect_files
from support import SHARED

PLATE = '<g fill="none" stroke="#000"><rect width="90" height="50"/><circle cx="9" cy="9" r="4" stroke="#00f"/>{}</g>'


def labelled(folder):
    if not (SHARED / folder).is_dir():
        return [pytest.param(None, None, marks=pytest.mark.skip(reason="../shared is absent"))]
    rows = csv.DictReader((SHARED / folder / "expected.csv").read_text(encoding="utf-8").splitlines())
    return [pytest.param(SHARED / folder / row["file"], row, id=row["file"]) for row in rows]


def test_parts_roles_and_units_are_listed_and_drawn(svg, save, tmp_path):
    files = [f"{svg(PLATE.format(''))}:3", str(save("list.csv", "name,width,height\n$a$,3,4"))]
    result = CliRunner().invoke(app, ["inspect", *files, "--out", tmp_path / "a.png", "--out", tmp_path / "a.json"])
    assert result.exit_code == 0
    for line in ("3 parts, 3 holes", r"Unit: mm \(the page", r"90 × 50 +1 +3", r"#0000ff +cut \(a guess\) +1 hole"):
        assert re.search(line, result.output)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((tmp_path / "a.json").read_text()) == inspect_files(files)


def test_a_refused_file_shows_its_lines_and_open_ends(svg):
    path = svg(PLATE.format('<path d="M100 0h50v50h-50v-45"/>'))
    (facts,) = inspect_files(path)
    assert ("cannot be closed" in facts["error"], facts["open_ends"]) == (True, [[100, 0], [100, -5]])
    assert sorted(line["kind"] for line in facts["lines"]) == ["hole", "open", "outline"]
    assert isinstance(CliRunner().invoke(app, ["inspect", str(path)]).exception, InputError)
    assert "never overwritten" in str(CliRunner().invoke(app, ["inspect", f"{path}:2", "--out", path]).exception)


@pytest.mark.parametrize(
    ("path", "expected"), labelled("cases/files") + labelled("cases/more_files") + labelled("drawings")
)
def test_labelled_files_are_read_as_labelled(path, expected):
    (facts,) = inspect_files(path, units="mm", file_units=expected["options"].removeprefix("--file-units ") or None)
    parts = facts["parts"]
    assert str(sum(part["quantity"] for part in parts)) in expected["parts"].split("|")
    assert expected["holes"] in ("", str(sum(part["holes"] * part["quantity"] for part in parts)))
    if expected["largest_mm"]:
        by_area, by_length = max(parts, key=lambda part: part["area"])["size"], max(max(part["size"]) for part in parts)
        assert pytest.approx(float(expected["largest_mm"]), rel=0.01) in (max(by_area), by_length)


def damaged(content, chance):
    """With a stretch cut out, doubled or overwritten, or with some numbers changed."""
    start = chance.randrange(len(content))
    end = start + chance.choice([1, 3, 30, 300])
    numbers = [b"0", b"-1", b"7", b"0.001", b"55.5", b"1e9", b"1e300", b"nan", b""]
    share = chance.choice([0.005, 0.05])
    return chance.choice(
        [
            content[:start],
            content[:start] + content[end:],
            content[:end] + content[start:],
            content[:start] + chance.randbytes(2) + content[start + 2 :],
            *[re.sub(rb"\d+\.?\d*", lambda old: chance.choice(numbers) if chance.random() < share else old[0], content)]
            * 4,
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_gives_parts_or_a_clear_error(dxf, svg, save, seed, monkeypatch):
    monkeypatch.setattr("ezdxf.options.write_fixed_meta_data_for_testing", True)  # no dates, so that runs repeat
    dxf.box(0, 0, 100, 60)
    dxf.lines((40, 0), (40, 60))
    dxf.space.add_arc((20, 20), 8, 0, 358)
    dxf.space.add_spline([(50, 9), (60, 30), (70, 9), (50, 9)])
    more = '<path d="M90 0c9 9 30 0 30 25a9 9 0 0 1 -9 25H90M20 9v30"/><path fill="red" d="M30 9h9v9h-9zm3 3h9v9z"/>'
    samples = [
        dxf.file(),
        svg("<style>g path { stroke-opacity: 1 }</style>" + PLATE.format(more)),
        save("a.csv", "name,length,width,qty,thickness,grain\nA,30.5,20,2,18,90\nB,10,5,1,18,0\n"),
        save("a.json", json.dumps({"sheet": [9, 9], "parts": [{"copies": 2, "outline": [[0, 0], [4, 0], [0, 3]]}]})),
        *sorted(SHARED.glob("cases/files/?_*")),
    ]
    chance = random.Random(seed)
    for sample in samples:
        for _ in range(3):
            (facts,) = inspect_files(save(f"damaged{sample.suffix}", damaged(sample.read_bytes(), chance)))
            assert "damaged" in facts["error"] if facts["error"] else all(part["area"] > 0 for part in facts["parts"])
            json.dumps(facts, allow_nan=False)
