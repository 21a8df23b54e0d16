"""Searches, workers and files all end, and none of them takes the server along."""

import os
import sys

import pytest

from binpack2d.web import worker
from support import run_cli

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.slow


def workers_of(server):
    return psutil.Process(server.process.pid).children()


def have_ended(processes):
    """One that nobody has collected yet has ended too."""
    return all(process.status() == psutil.STATUS_ZOMBIE for process in psutil.wait_procs(processes, timeout=3)[1])


def start_long_search(server):
    server.ask("POST", "example")
    server.fill_in(sheets=[{"length": "600", "width": "400"}], quantity="2", time_limit="3600")
    server.ask("POST", "start")
    server.until(lambda state: state["search"]["curve"])


def test_ctrl_c_during_a_search_leaves_nothing(start_server):
    server = start_server()
    start_long_search(server)
    workers = workers_of(server)
    assert len(workers) == 2 and server.files()
    status, errors = server.end()
    assert status == 0 and [line for line in errors.splitlines() if "compiling" not in line] == []
    assert have_ended(workers) and not list(server.folder.iterdir())


def test_the_workers_clear_up_after_a_killed_server(start_server):
    server = start_server()
    server.upload("empty.csv", "name")
    server.fill_in()
    workers = workers_of(server)
    server.process.kill()
    server.process.communicate(timeout=60)  # which ends when the workers let go of its standard error
    assert workers and have_ended(workers) and not list(server.folder.iterdir())


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="it looks into /proc")
def test_no_worker_waits_on_standard_input(server):
    """On Windows, that would hang the import of SciPy."""
    assert {os.readlink(f"/proc/{each.pid}/fd/0") for each in workers_of(server)} == {os.devnull}


def test_a_worker_steps_out_of_the_folder_that_it_removes(tmp_path, monkeypatch):
    """Windows would refuse otherwise."""
    folder = tmp_path / "job"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "argv", ["worker", str(folder)])
    monkeypatch.setattr(os, "_exit", sys.exit)
    with pytest.raises(SystemExit):
        worker._leave()
    assert not folder.exists() and os.path.samefile(os.getcwd(), tmp_path)


def test_one_search_runs_at_a_time_and_a_lost_worker_is_an_error(server):
    start_long_search(server)
    assert "stop it first" in server.ask("POST", "start", status=400)["error"]
    assert "spacing" in server.fill_in(spacing="wide")["errors"]  # files are still read meanwhile
    max(workers_of(server), key=lambda worker: worker.memory_info().rss).kill()
    search = server.until(lambda state: state["search"]["phase"] != "searching")["search"]
    assert search["phase"] == "failed" and "ended unexpectedly" in search["error"]
    server.fill_in(sheets=[{"length": "600", "width": "400"}], agent="fast", time_limit="")
    assert server.search()["phase"] == "done"
    server.download("json")
    server.ask("POST", "clear")
    assert server.files() == []


def test_a_taken_port_is_one_line_of_error(server):
    result = run_cli("serve", "--port", server.port, "--no-browser", timeout=120)
    assert result.returncode == 1 and result.stderr.startswith(f"error: cannot listen on port {server.port}: ")
    assert result.stderr.endswith("Choose another with --port\n")
