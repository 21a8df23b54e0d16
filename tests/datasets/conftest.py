"""No test of the data sets sees the user's cache."""

import pytest


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BINPACK2D_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"
