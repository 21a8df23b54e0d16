"""The store of compiled code: it heals, it may be unwritable, and it drops only what is ours and unused."""

import errno
import os
import time

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from binpack2d.packing.compiler import cache, decorators
from binpack2d.packing.model.storage import DAY


def triple(number):
    return 3 * number


def compiles():
    """Whether a new dispatcher, as a new process would make, has to compile. Its result must be right."""
    function = decorators.entry(triple)
    assert function(14) == 42
    return bool(function.stats.cache_misses)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("BINPACK2D_CACHE", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(decorators._notice, "kept", "")


def flipped(content):
    middle = len(content) * 2 // 3
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [flipped, lambda content: content[: len(content) // 2], lambda content: b""])
def test_a_damaged_file_is_compiled_again_once(suffix, damage, tmp_path):
    assert compiles()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_code_that_cannot_be_kept_says_so_and_runs(tmp_path, monkeypatch):
    """The cache folder lies under a file, so that not even root can make it."""
    (tmp_path / "file").touch()
    monkeypatch.setenv("BINPACK2D_CACHE", str(tmp_path / "file" / "cache"))
    assert compiles()
    assert "set BINPACK2D_CACHE" in decorators._notice.kept


def test_a_full_disk_loses_only_the_cache(monkeypatch, capsys):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    monkeypatch.setattr(cache._CheckedFiles, "warned", False)
    assert compiles()
    assert "No space left" in capsys.readouterr().err


def test_only_unused_code_of_ours_is_deleted(tmp_path):
    month = 30
    files = {
        "0123456789/kernel_a/step.nbi": (month, False),
        "0123456789-abcdef0123/search_a/step.1.nbc": (month, False),
        "aaaaaaaaaa/last-used": (2, True),  # another installation, in use
        "aaaaaaaaaa/kernel_a/step.nbi": (month, True),
        "aaaaaaaaaa/kernel_a/step.nbi.tmp.0a": (2, False),
        "aaaaaaaaaa/kernel_a/step.nbi.tmp.0b": (0, True),
        "bbbbbbbbbb/notes.txt": (month, True),
        "another_project/step.nbi": (month, True),
    }
    for name, (days, _) in files.items():
        path = tmp_path / "compiled" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        os.utime(path, (time.time() - days * DAY,) * 2)
    assert compiles()
    assert {name: (tmp_path / "compiled" / name).exists() for name in files} == {
        name: kept for name, (_, kept) in files.items()
    }
