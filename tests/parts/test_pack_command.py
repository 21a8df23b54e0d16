"""`binpack2d pack`."""

import json
import os
import re
import runpy
import signal
import subprocess
import sys

import ezdxf
import pytest
from typer.testing import CliRunner

from binpack2d import InputError, load_agents, read_layout, verify_layout
from binpack2d.agents import pack as packing
from binpack2d.agents.choice import choose_agent
from binpack2d.cli import app
from binpack2d.packing.model.errors import StockError
from support import ROOT, STORED, run_cli

LIST = "name,width,height,quantity\nA,10,10,3"


def run(*arguments):
    return CliRunner().invoke(app, ["pack", *map(str, arguments)], catch_exceptions=False)


def test_a_workshop_command_writes_every_format_and_a_summary(dxf, svg, tmp_path):
    dxf.space.add_circle((0, 0), 100)
    outputs = [tmp_path / "new" / f"nest.{suffix}" for suffix in ("json", "svg", "PNG", "dxf")]
    options = ["--sheet", "2440x1220", "--spacing", 3, "--margin", "1cm", "--quantity", 2]
    result = run(
        dxf.file(),
        svg('<rect width="50" height="80"/><text x="200">A</text>'),
        *options,
        *(f"--out={o}" for o in outputs),
    )
    assert "4 parts on 1 sheet of 2440 x 1220 mm, spacing 3 mm, margin 10 mm" in result.stdout
    assert "2.4%" in result.stdout
    assert result.stderr.startswith("warning: ") and "lie on no part" in result.stderr
    assert all(path.stat().st_size for path in outputs)
    verify_layout(read_layout(outputs[0]))
    assert len(ezdxf.readfile(outputs[3]).modelspace().query("CIRCLE")) == 2


def test_options_reach_the_instance_and_the_packer(save, tmp_path, monkeypatch):
    calls, real = [], packing.pack
    monkeypatch.setattr(packing, "pack", lambda *given, **named: calls.append((*given, named)) or real(given[0], 32))
    flags = "--sheet 30x30 --rotations 0,45 --mirror --no-holes --no-concavities --units cm --tolerance 1mm"
    run(save("a.csv", LIST), *flags.split(), "--seed", 4, "--time-limit", 2, "--djd-max-group", 3, "--workers", 1)
    ((instance, agent, named),) = calls
    del named["callback"]
    assert (agent, named) == (
        "balanced",
        {"seed": 4, "time_limit": 2, "djd_max_group": 3, "workers": 1, "partial": False},
    )
    assert (instance.use_holes, instance.use_concavities, instance.units) == (False, False, "cm")
    assert (instance.tolerance, instance.pieces[0].rotations, instance.pieces[0].mirror) == (0.1, (0, 45), True)


def test_a_heuristic_by_name_or_number_gives_one_layout(save, tmp_path):
    for agent in ("bfd+cad", "32"):
        run(save("a.csv", LIST), "--sheet", "20x10", "--agent", agent, "--out", tmp_path / f"{agent}.json")
    assert (tmp_path / "32.json").read_text() == (tmp_path / "bfd+cad.json").read_text()
    assert len(json.loads((tmp_path / "32.json").read_text())["bins"]) == 2


def test_an_ehh_of_a_front_is_chosen_by_index(save):
    front = next(STORED.rglob("front*.json"))
    agents = load_agents(front)
    assert str(choose_agent(str(front))) == str(agents[0])
    assert str(choose_agent(f"{front}:{len(agents) - 1}")) == str(agents[-1])
    assert "3 parts" in run(save("a.csv", LIST), "--sheet", "20x10", "--agent", f"{front}:0").stdout
    with pytest.raises(InputError, match="there is no agent 999"):
        choose_agent(f"{front}:999")


def test_outputs_are_checked_before_packing_and_never_replace_an_input(save, svg, tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "pack", lambda *_, **__: pytest.fail("packing started"))
    drawing, front = svg('<circle r="5"/>'), save("front.json", "{}")
    (tmp_path / "link.svg").symlink_to(drawing)
    (tmp_path / "folder.svg").mkdir()
    cases = {drawing: "an input", "link.svg": "an input", front: "an input", "a.doc": "must end in"}
    for out, cause in (cases | {"folder.svg": "a folder", drawing / "a.svg": "not a folder"}).items():
        with pytest.raises(InputError, match=cause):
            run(drawing, "--sheet", "20x20", "--agent", f"{front}:1", "--out", tmp_path / out)


def test_no_output_replaces_stock_or_a_file_with_a_quantity(save, svg, tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "pack", lambda *_, **__: pytest.fail("packing started"))
    part, offcut = svg('<circle r="5"/>'), svg('<circle r="50"/>')
    stock = save("stock.csv", f"name,drawing\nround,{offcut.name}")
    cases = ("--save-stock", stock), ("--out", stock), ("--out", part), ("--out", tmp_path / "drawing{n}.svg")
    for flag, path in cases:
        with pytest.raises(InputError, match="this is an input"):
            run(f"{part}:12", "--stock", stock, flag, path)


def test_a_job_that_runs_out_of_stock_is_finished_from_what_it_saved(save, tmp_path):
    parts = save("a.csv", "name,length (mm),width (mm),quantity\nA,600,400,3")
    stock = save("stock.csv", "name,length,width,unit,quantity,price\nboard,1500,400,mm,1,20")
    with pytest.raises(StockError):
        run(parts, "--stock", stock)
    result = run(
        parts, "--stock", stock, "--partial", "--save-stock", tmp_path / "left.csv", "--out", tmp_path / "{n}.svg"
    )
    assert result.exit_code == 3 and "Left over: 1 part: 1 x A." in result.stdout and (tmp_path / "1.svg").exists()
    result = run(save("b.csv", "name,length (mm),width (mm)\nB,290,390"), "--stock", tmp_path / "left.csv", "--partial")
    assert result.exit_code == 0 and "offcut 1.1 of a, 300 x 400 mm" in result.stdout and "Cost: 0." in result.stdout


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_layout(save, tmp_path):
    rows = "".join(f"p{n},0,0\np{n},{30 + 3 * n},{n}\np{n},{2 * n},{70 - n}\n" for n in range(25))
    options = ["--roll", "150", "--time-limit", "600", "--workers", "1", "--out", tmp_path / "best.json"]
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "binpack2d", "pack", save("a.csv", "name,x,y\n" + rows), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, text=True) as process:
        os.close(theirs)
        try:
            shown = b""
            while not re.search(rb"\d s  best so far: [\d.]+ of roll, density", shown):
                shown += os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
            summary = process.communicate(timeout=60)[0]
        finally:
            process.kill()
            os.close(ours)
    assert process.returncode == 0 and "Length used" in summary
    verify_layout(read_layout(tmp_path / "best.json"))


def test_an_error_is_one_line_without_a_traceback(save):
    result = run_cli("pack", save("a.csv", LIST))
    assert result.returncode == 1
    assert result.stderr.startswith("error: ") and "--sheet" in result.stderr and result.stderr.count("\n") == 1


def test_the_example_packs_its_parts(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "pack_parts.py"), run_name="__main__")
    assert "sheet 1" in capsys.readouterr().out
    sheets = [ezdxf.readfile(path).modelspace() for path in tmp_path.glob("sheet-*.dxf")]
    assert sum(len(sheet.query('*[layer=="ENGRAVE"]')) for sheet in sheets) == 6
    assert (tmp_path / "nest.png").exists() and (tmp_path / "nest.pdf").exists()


def test_a_drawn_part_can_be_given_mirroring_grain_and_priority(svg, tmp_path):
    path = svg('<rect width="50" height="80"/>')
    changes = [f"--change=0.0:{each}" for each in ("mirror=Yes", "grain=90", "priority=1", "thickness=0.3cm")]
    assert run(path, "--sheet", "300x200", *changes, "--out", tmp_path / "job.json").exit_code == 0
    layout = read_layout(tmp_path / "job.json")
    (piece,) = layout.instance.pieces
    assert (piece.mirror, piece.grain, piece.priority, piece.thickness) == (True, 90, 1, 3)
    assert layout.bins[0][0].angle % 180 == 90
    for change in ("mirror=maybe", "grain=up", "priority=nan", "thickness=thin", "colour=red"):
        with pytest.raises(InputError, match="must be"):
            run(path, "--sheet", "300x200", f"--change=0.0:{change}")


def test_the_flags_for_cut_files_reach_them(svg, tmp_path):
    job = [svg('<rect width="50" height="80"/>'), "--quantity", 2, "--sheet", "300x200", "--kerf", "0.2"]
    assert "cut twice" in run(*job).stderr
    flags = ["--shared-lines", "--labels", "--sheet-edge", "--dxf-version", "R12"]
    result = run(*job, *flags, "--out", tmp_path / "{n}.dxf")
    assert result.stderr == "" and "Shared lines save" in result.stdout
    document = ezdxf.readfile(tmp_path / "1.dxf")
    assert document.acad_release == "R12"
    assert {entity.dxf.layer for entity in document.modelspace()} == {"CUT", "LABELS", "SHEET"}
