"""Output that fails, and a process that is killed while it writes."""

import os
import subprocess
import sys
import time

import pytest

from binpack2d.packing.model import storage

COMMAND = [sys.executable, "-m", "binpack2d"]
pytestmark = pytest.mark.slow
posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX pipes and signals")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize("arguments", [["--help"], ["data", "list"]])
def test_a_full_disk_is_one_line_of_error(arguments):
    with open("/dev/full", "w") as full:
        result = subprocess.run([*COMMAND, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (result.returncode, result.stderr) == (
        1,
        "error: cannot write to standard output: No space left on device\n",
    )


@posix_only
def test_a_closed_pipe_is_silent_and_the_work_is_finished(tmp_path):
    (tmp_path / "chatty.py").write_text("for line in range(10_000): print(line)")
    reading, writing = os.pipe()
    os.close(reading)
    arguments = ["--import", "chatty.py", "data", "generate", "--types", "A", "--count", "1", "--out", "."]
    result = subprocess.run([*COMMAND, *arguments], stdout=writing, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, b"")
    assert (tmp_path / "GenA000.txt").exists()


@posix_only
def test_the_next_writer_removes_what_a_killed_one_left(tmp_path):
    code = """if True:
        import os, signal
        from binpack2d.packing.model.storage import atomic_path
        with atomic_path("a.svg") as scratch:
            scratch.write_text("half")
            os.kill(os.getpid(), signal.SIGKILL)
    """
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path)
    assert len(list(tmp_path.iterdir())) == 1
    alive, elsewhere = f".{'a' * 12}-{storage._HOST}-{os.getpid()}.tmp.svg", f".{'b' * 12}-00000000-999999999.tmp"
    old = [f".{'c' * 12}.tmp.json", ".notes.tmp"]
    for name in (alive, elsewhere, *old):
        (tmp_path / name).touch()
    for name in old:
        os.utime(tmp_path / name, (time.time() - 2 * storage.DAY,) * 2)
    storage.write_atomic(tmp_path / "b.txt", "whole")
    assert {path.name for path in tmp_path.iterdir()} == {alive, elsewhere, ".notes.tmp", "b.txt"}
