"""What learning must do otherwise on Windows, as far as another system can show it."""

import _thread
import codecs
import csv
import io
import ntpath
import os
import shutil
import sys
import threading
from concurrent.futures import Future
from types import SimpleNamespace

import pytest

import binpack2d
from binpack2d.agents import choice
from binpack2d.agents.shipped import SHIPPED
from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.training import threads, workers
from binpack2d.training.comparison import contenders
from binpack2d.training.report.spreadsheet import write_csv
from binpack2d.training.report.table import ReportTable

FRONT = SHIPPED["ehh"]
needs_colons = pytest.mark.skipif(os.name == "nt", reason="it makes a file whose own name spells a Windows path")


@pytest.fixture
def windows_paths(monkeypatch, tmp_path):
    """Names are split as on Windows. To the file system each is still one name, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    for module in (choice, contenders):
        monkeypatch.setattr(module, "os", SimpleNamespace(**vars(os) | {"path": ntpath}))


@needs_colons
@pytest.mark.parametrize("folder", [r"C:\run", "C:run", "D:1", r"C:\my runs\2", r"\\server\share", r"\\?\C:\run"])
def test_a_run_is_not_cut_at_the_colon_of_its_drive(folder, windows_paths):
    os.mkdir(folder)
    shutil.copy(FRONT, f"{folder}/front.json")
    agents = binpack2d.load_agents(FRONT)
    assert choice.choose_agent(folder) == agents[0]
    assert choice.choose_agent(f"{folder}:1") == agents[1] != agents[0]


@pytest.mark.parametrize("folder", [r"C:\run", "C:run", "D:1"])
def test_an_absent_run_is_named_whole(folder, windows_paths):
    for load in (choice.choose_agent, contenders.load_contenders):
        with pytest.raises(binpack2d.InputError) as caught:
            load(folder)
        assert str(caught.value) == f"{folder}: there is no such file or folder"


@needs_colons
@pytest.mark.parametrize("file", [r"C:\code\mine.py", "C:mine.py", r"C:\CODE\MINE.PY"])
def test_an_agent_is_found_in_a_file_on_a_drive(file, windows_paths, tmp_path):
    (tmp_path / file).write_text("import binpack2d\nMine = binpack2d.SingleHeuristic(8)\n", encoding="utf-8")
    (contender,) = contenders.load_contenders(f"{file}:Mine")
    assert (contender.name, contender.agents) == ("Mine", [binpack2d.SingleHeuristic(8)])


@pytest.mark.parametrize(("platform", "most"), [("win32", 61), ("darwin", 128)])
def test_a_pool_is_no_larger_than_the_system_allows(platform, most, monkeypatch):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(workers, "_on_processes", lambda function, calls, processes: [processes])
    assert list(workers.run_jobs(abs, [(1,)] * 200, workers=128)) == [most]


def test_ctrl_c_is_seen_although_it_does_not_end_a_wait():
    """`interrupt_main` only notes the signal, as Windows does."""
    future = Future()
    timers = [threading.Timer(0.05, _thread.interrupt_main), threading.Timer(30, future.set_result, [None])]
    with pytest.raises(KeyboardInterrupt):
        for timer in timers:
            timer.start()
        list(threads.results_as_they_come([future]))
    timers[1].cancel()
    assert not future.done()


def test_a_csv_has_one_byte_order_mark_and_keeps_its_letters(tmp_path):
    write_csv(tmp_path / "runs.csv", [{"run": "Łódź Δ", "waste": 0.1}])
    assert (tmp_path / "runs.csv").read_bytes() == codecs.BOM_UTF8 + "run,waste\r\nŁódź Δ,0.1\r\n".encode()


@pytest.mark.parametrize(
    ("encoding", "errors", "shown"),
    [
        ("cp1252", "strict", r"\u0141ó\u0394"),
        ("cp1252", "surrogateescape", r"\u0141ó\u0394"),
        ("cp1252", "replace", "?ó?"),
        ("utf-8", "strict", "ŁóΔ"),
    ],
)
def test_a_table_prints_in_any_code_page(encoding, errors, shown, monkeypatch):
    output = io.TextIOWrapper(io.BytesIO(), encoding, errors, write_through=True)
    monkeypatch.setattr(sys, "stdout", output)
    ReportTable("ŁóΔ", ["ŁóΔ"], [["ŁóΔ"]], "ŁóΔ").print()
    assert output.buffer.getvalue().decode(encoding).count(shown) == 4


def test_an_evolution_goes_on_while_its_history_cannot_be_replaced(tmp_path, monkeypatch):
    pytest.importorskip("pygmo")
    monkeypatch.setattr("binpack2d.training.evolution.folder.plot_front", lambda front, path: None)
    one = [binpack2d.generate_instance("B", 0)]
    run = {"train": one, "test": one, "population": 4, "generations": 3, "out": tmp_path, "workers": 1}
    history = tmp_path / "history.csv"

    def block(generation):
        if generation.number == 0:
            history.unlink()
            history.mkdir()

    with pytest.warns(InputWarning, match=r"history\.csv: cannot write") as caught:
        result = binpack2d.evolve(**run, callback=block)
    assert len(caught) == 1 and binpack2d.load_agents(tmp_path) == result.front.agents
    history.rmdir()
    binpack2d.evolve(**run, resume=True)
    assert history.read_bytes().startswith(codecs.BOM_UTF8)
    with history.open(encoding="utf-8-sig", newline="") as file:
        assert [row["generation"] for row in csv.DictReader(file)] == ["0", "1", "2", "3"]


def test_the_lock_file_of_an_open_workbook_is_no_instance(tmp_path):
    (tmp_path / "list.csv").write_text("name,width,height\nplate,10,10\n", encoding="utf-8")
    (tmp_path / "~$list.xlsx").write_bytes(b"\x04user".ljust(165))
    assert [instance.name for instance in binpack2d.load_instances(tmp_path, sheet=(20, 20))] == ["list"]
