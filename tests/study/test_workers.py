"""Jobs on local processes and on a real Dask cluster, which listens on 127.0.0.1 only."""

import multiprocessing
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import binpack2d
from binpack2d.envs.user_code import import_user_code
from binpack2d.packing.model.errors import BinPackError, InputError
from binpack2d.training import workers

PART = {"experiments": [5, 8], "ablation": False, "report": False}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def same_runs(part, study):
    """Whether the part has all its runs, with the very results and fronts of the whole study."""
    fronts = list((part.folder / "agents").iterdir())
    assert (len(part.results), len(fronts)) == (14, 12)
    same_fronts = all(file.read_bytes() == (study.folder / "agents" / file.name).read_bytes() for file in fronts)
    return same_fronts and all(result in study.results for result in part.results)


@pytest.fixture
def cluster(tmp_path):
    """(address, worker processes, their working folder). That folder is empty: they are given no path."""
    distributed = pytest.importorskip("distributed")
    home, started = tmp_path / "elsewhere", []
    home.mkdir()

    def start(module, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *arguments, *LOOPBACK]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path / "scratch")}
        started.append(subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL))

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    try:
        start("dask_scheduler", "--port", str(port))
        for _ in range(2):
            start("dask_worker", address, "--no-nanny", "--nthreads", "1")
        with distributed.Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, started[1:], home
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, study, instances, small, tmp_path, monkeypatch):
    """One of two workers is killed mid-study. This process runs no job, and the workers write no file.

    The other one is then sent a user's environment, whose file it cannot import.
    """
    address, processes, home = cluster
    monkeypatch.setattr("binpack2d.training.study.tasks.evolve", None)
    monkeypatch.chdir(tmp_path)
    stored_at_kill = []

    def kill(finished, total):
        if finished == 2:
            processes[0].kill()
            stored_at_kill.append(len(list((tmp_path / "out" / "results").iterdir())))

    part = binpack2d.run_study(instances, out="out", scheduler=address, callback=kill, **PART, **small)
    assert stored_at_kill == [2] and processes[0].wait() != 0 and processes[1].poll() is None
    assert same_runs(part, study)
    assert not list(home.iterdir())
    import_user_code(str(Path(__file__).with_name("shelves.py")))
    own = {"env_id": "Shelves-v0", "experiments": [5], "models": ["ehh-gde3"], "report": False}
    assert len(binpack2d.run_study(out="own", scheduler=address, **own, **small).results) == 3


def test_two_local_processes_give_the_results_of_one(study, instances, small, tmp_path):
    """To the last byte of every front."""
    assert same_runs(binpack2d.run_study(instances, out=tmp_path, **PART, **small | {"workers": 2}), study)


def test_stopping_early_ends_busy_workers():
    """After Ctrl-C or an error nothing runs on, and nothing is waited for."""
    jobs = workers.run_jobs(time.sleep, [(0,), (3600,), (3600,), (3600,)], workers=2)
    next(jobs)
    jobs.close()
    assert not multiprocessing.active_children()


def test_a_local_worker_that_dies_is_reported():
    """The study does not hang."""
    with pytest.raises(BinPackError, match="a worker process died"):
        list(workers.run_jobs(os._exit, [(1,), (1,)], workers=2))


def test_an_absent_scheduler_is_named(monkeypatch):
    """The port is this test's own, and nothing listens on it."""
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            list(workers.run_jobs(abs, [(1,)], scheduler=address))


def test_a_worker_of_another_release_is_refused():
    """Its results could differ."""
    with pytest.raises(BinPackError, match="install the same"):
        workers._on_worker("0.0.0", abs, 1)
