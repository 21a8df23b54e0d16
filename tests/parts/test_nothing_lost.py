"""No command replaces an input or one of its own outputs, and Ctrl-C never costs a layout."""

import os
import signal
import sys
import unicodedata
from pathlib import Path

import pytest
import shapely
from shelves import on_shelves
from typer.testing import CliRunner

from binpack2d import InputError, Instance, read_layout, write_layout
from binpack2d.agents import pack as packing
from binpack2d.cli import app
from binpack2d.packing.formats import writing
from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.packing.formats.targets import check_outputs
from binpack2d.packing.model import storage
from support import STORED

PARTS = "name,length (mm),width (mm),quantity\nA,10,10,3\n"
SQUARE = '<svg xmlns="http://www.w3.org/2000/svg" width="9mm" viewBox="0 0 9 9"><rect width="5" height="5"/></svg>'
JOB = ("pack", "a.csv", "--sheet", "20x10", "--agent", "BFD+CAD")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(PARTS)
    return tmp_path


def run(*arguments):
    return CliRunner().invoke(app, list(arguments), catch_exceptions=False)


def sheets(count):
    return on_shelves(Instance.from_polygons([shapely.box(0, 0, 9, 9)], (10, 10), quantities=[count], units="mm"))


@pytest.mark.parametrize(
    "words",
    [
        "pack a.csv --out new/../a.csv",
        "pack a.csv --save-stock new/deeper/../../a.csv",
        "pack a.csv:2 --out here/a.csv",
        "pack a.csv --out new/../here/hard.csv",
        "pack soft.csv --out a.csv",
        "pack a.csv --out inner/../../a.csv",  # `inner` leads two folders down
        "pack part-17.svg --out new/../part-{n}.svg",
        "pack p*.svg:3 --out here/part-1{n}.svg",
        "pack 2/cut.svg --out new/../{n}/cut.svg",
        "pack a.csv --stock stock.csv --save-stock new/../stock.csv",
        "pack a.csv --stock stock.csv --out new/../part-17.svg",
        "pack a.csv --agent run:0 --out new/../run/front.json",
        "pack a.csv --agent C:run --out C:run/front.json",
        "pack a.csv --agent trained --out trained/policy.json",
        "inspect part-17.svg:2 --out new/../part-17.svg",
        "show front.svg --plot new/../front.svg",
    ],
)
def test_an_input_is_recognised_under_any_name(folder, words):
    front = (STORED / "evolution-1" / "front.json").read_text()
    files = {"part-17.svg": SQUARE, "2/cut.svg": SQUARE, "stock.csv": "name,drawing\nold,part-17.svg\n"}
    for name, text in (files | dict.fromkeys(["run/front.json", "C:run/front.json", "front.svg"], front)).items():
        storage.write_atomic(name, text)
    storage.write_atomic("trained/policy.json", (STORED / "placement-policy-1.json").read_text())
    os.makedirs("run/deep")
    os.symlink(".", "here")
    os.symlink("run/deep", "inner")
    os.symlink("a.csv", "soft.csv")
    os.link("a.csv", "hard.csv")
    with pytest.raises(InputError, match="this is an input"):
        run(*words.split())
    assert not (folder / "new").exists()


@pytest.mark.parametrize("output", ["PART-{n}.svg", "Part-17.SVG", unicodedata.normalize("NFD", "Tür-{n}.svg")])
def test_an_input_is_recognised_where_the_file_system_ignores_case(folder, monkeypatch, output):
    inputs = ["part-17.svg", "tür-3.svg"]
    for name in inputs:
        Path(name).touch()
    stat = os.stat

    def stat_in_any_case(path, **options):
        return stat(Path(path).parent / unicodedata.normalize("NFC", Path(path).name).lower(), **options)

    monkeypatch.setattr(os, "stat", stat_in_any_case)
    with pytest.raises(InputError, match="this is an input"):
        check_outputs([output], None, inputs)


@pytest.mark.parametrize(
    "names",
    [
        "s{n}.svg s1.svg",
        "s40.svg s{n}.svg",
        "s{n}.dxf s1{n}.dxf",
        "12{n}.svg {n}34.svg",
        "s{n}.svg new/../s{n}.svg",
        "{n}/a.svg here/7/a.svg",
        "job.pdf Job.PDF",
        "job.svg job.svg/more.pdf",
        "job.svg link.svg",
    ],
)
def test_two_outputs_never_share_a_file(names):
    os.symlink(".", "here")
    os.symlink("job.svg", "link.svg")
    with pytest.raises(InputError, match="cannot share a file"):
        write_layout(sheets(1), *names.split())


@pytest.mark.parametrize("names", ["s{n}.svg s{n}.dxf s.svg s0.svg s01.svg", "{n}/a.svg {n}/b.svg", "a.svg ./a.svg"])
def test_outputs_that_only_look_alike_are_written(names):
    assert all(path.exists() for path in write_layout(sheets(2), *names.split()))


@pytest.mark.parametrize(("name", "cause"), [("{n}/../a.svg", "into one file"), ("x" * 300 + ".svg", "too long")])
def test_a_name_that_cannot_work_is_refused_before_packing(name, cause):
    with pytest.raises(InputError, match=cause):
        check_outputs([name], None, ())


def test_every_stale_sheet_is_named():
    sheets(12).save("s{n}.svg")
    for number in (15, *range(100, 200)):
        Path(f"s{number}.svg").touch()
    with pytest.warns(InputWarning) as told:
        sheets(2).save("new/../s{n}.svg")
    listed = str(told[0].message).partition("do not cut them: ")[2].replace("new/../", "").split(", ")
    assert listed == [*(f"s{number}.svg" for number in (*range(3, 13), 15)), "all from s100.svg to s199.svg"]


def test_a_file_that_cannot_be_replaced_costs_no_other_output(monkeypatch):
    sheets(3).save("s{n}.svg")
    replace = Path.replace

    def refuse_the_second(scratch, target):
        if target.name == "s2.svg":
            raise PermissionError(13, "Access is denied")
        return replace(scratch, target)

    monkeypatch.setattr(Path, "replace", refuse_the_second)
    with (
        pytest.warns(InputWarning, match=r"do not cut them: s2\.svg, s3\.svg"),
        pytest.raises(InputError, match=r"s2\.svg: cannot write the file.*\nThe others were written: job\.json"),
    ):
        write_layout(sheets(3), "s{n}.svg", "job.json")
    assert len(read_layout("job.json").bins) == 3


def test_a_run_is_not_overwritten_by_way_of_a_new_folder():
    storage.write_atomic("run/front.json", "kept")
    with pytest.raises(InputError, match="already holds a run"):
        run("evolve", "--out", "new/../run", "--generations", "1", "--population", "4")


@pytest.mark.parametrize(("command", "name"), [("study", "results"), ("compare", "figures"), ("train", "checkpoints")])
def test_overwriting_a_run_removes_no_input(command, name):
    storage.write_atomic(f"{name}/a.csv", PARTS)
    with pytest.raises(InputError, match="--overwrite would remove it"):
        run(command, "--test", f"{name}/a.csv", "--out", ".", "--overwrite")


def press_ctrl_c(times):
    for _ in range(times):
        signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("ends_search", [True, False])
def test_ctrl_c_at_every_line_from_the_end_of_the_search_to_the_last_file(monkeypatch, ends_search):
    """The first press either ends the search, or comes just as that returns by itself."""
    real = packing.pack

    def press_at_each_line(frame, event, _):
        if frame.f_code.co_name == "handle" or "binpack2d" not in frame.f_globals.get("__name__", ""):
            return None
        if not Path("left.csv").exists():
            press_ctrl_c(1)
        return press_at_each_line

    def pack_and_press(*arguments, **options):
        layout = real(*arguments, **options)
        try:
            press_ctrl_c(1)
        except KeyboardInterrupt:
            if not ends_search:
                raise
        finally:
            sys._getframe(1).f_trace = press_at_each_line
            sys.settrace(press_at_each_line)
        return layout

    monkeypatch.setattr(packing, "pack", pack_and_press)
    tracer = sys.gettrace()
    try:
        result = run(*JOB, "--out", "s{n}.svg", "--out", "job.json", "--save-stock", "left.csv")
    finally:
        sys.settrace(tracer)
    assert result.exit_code == 0 and "Wrote s1.svg, s2.svg, job.json, left.csv" in result.stdout
    assert len(read_layout("job.json").bins) == 2
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_first_ctrl_c_while_the_files_are_written_loses_none(monkeypatch):
    write = writing.write_atomic
    monkeypatch.setattr(writing, "write_atomic", lambda *arguments: press_ctrl_c(3) or write(*arguments))
    assert run(*JOB, "--out", "s{n}.svg").exit_code == 0 and Path("s2.svg").exists()


def test_ctrl_c_before_the_first_layout_ends_the_command(monkeypatch):
    monkeypatch.setattr(packing, "pack", lambda *_, **__: press_ctrl_c(1))
    result = run(*JOB, "--out", "job.json")
    assert result.exit_code == 130 and "nothing was written" in result.stderr and not Path("job.json").exists()
