"""`binpack2d data`. Downloads go to a loopback server of the tests' own, never to the public address."""

import hashlib
import io
import json
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import shapely
from typer.testing import CliRunner

from binpack2d import read_instance
from binpack2d.cli import app
from binpack2d.packing.datasets import catalogue, fetch, sources
from binpack2d.packing.datasets.sources import load_instances
from binpack2d.packing.model.errors import InputError
from support import SHARED, needs_shared

ENTRIES = ("terashima1/TA001.txt", "terashima1/OpTA001.txt", "terashima2/TA001C5.txt", "terashima2/TS001C5.txt")
FILES = {entry: f"1\r 10 10\r 3 0 0 {size} 0 0 1\r".encode() for size, entry in enumerate(ENTRIES, 1)}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


ARCHIVE = zipped({f"datasets-0/2d_irregular/{entry}": data for entry, data in FILES.items()} | {"README.md": b"x"})

TRIANGLE = [{"x": 0, "y": 0}, {"x": 4, "y": 0}, {"x": 0, "y": 3}]
STRIP = {"strip_height": 9, "items": [{"demand": 2, "shape": {"type": "rectangle", "data": {"width": 2, "height": 1}}}]}
BOARD = {
    "bin_types": [{"type": "rectangle", "width": 20, "height": 10}],
    "item_types": [{"type": "polygon", "vertices": TRIANGLE, "copies": 3, "allow_mirroring": True}],
}
JOB_FILES = {
    "/a/b/c0/data/strip.json": json.dumps(STRIP).encode(),
    "/a/b/c0/data/table.json": json.dumps(BOARD).encode(),
}
JOBS = {"roll_strip": ("strip", 1), "sheet_table": ("table", 1), "sheet_table_batch": ("table", 4)}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        status = {"/moved": 302, "/absent": 404}.get(self.path, 200)
        body = {"/page": b"<html>Sign in</html>", **JOB_FILES}.get(self.path, ARCHIVE)
        self.send_response(status)
        self.send_header("Location", "/sets.zip")
        if self.path != "/unsized":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if self.path == "/cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


@pytest.fixture(autouse=True)
def only_loopback(server, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(fetch, "PUBLIC_URL", f"{server}/moved")
    monkeypatch.setattr(fetch, "PUBLIC_JOB_URL", server + "/{job.repository}/{job.commit}/{job.path}")


def stand_in(monkeypatch, jobs):
    digests = {entry: hashlib.sha256(data).hexdigest() for entry, data in FILES.items()}
    digests |= {job.entry: job.sha256 for job in jobs.values()}
    for module in (catalogue, fetch):
        monkeypatch.setattr(module, "checksums", lambda: digests)
    for module in (catalogue, fetch, sources):
        monkeypatch.setattr(module, "real_jobs", lambda: jobs)


@pytest.fixture
def small_sets(monkeypatch):
    """Four made-up files stand in for the public ones."""
    stand_in(monkeypatch, {})


@pytest.fixture
def small_jobs(monkeypatch):
    """So do they, and three jobs of two files."""
    jobs = {}
    for name, (stem, batch) in JOBS.items():
        digest = hashlib.sha256(JOB_FILES[f"/a/b/c0/data/{stem}.json"]).hexdigest()
        jobs[name] = catalogue.RealJob(name, "a/b", "c0", f"data/{stem}.json", digest, batch)
    stand_in(monkeypatch, jobs)


def stored(cache):
    return {path.relative_to(cache / "data").as_posix(): path.read_bytes() for path in cache.rglob("*.*")}


def data(*arguments):
    return CliRunner().invoke(app, ["data", *map(str, arguments)])


def test_the_shipped_checksums_define_the_sets():
    assert [catalogue.set_status(name).total for name in catalogue.SET_NAMES] == [780, 540, 480, 22, 10, 12]


def test_the_default_download_makes_the_sets_usable(small_jobs, cache, server, monkeypatch):
    """It follows a redirect. Once all is there, nothing is downloaded again."""
    assert data("list").output.count("not fetched") == 6
    assert data("fetch").output.count("ready") == 6
    assert stored(cache).keys() == {*FILES, "real-jobs/strip.json", "real-jobs/table.json"}
    assert [instance.name for instance in load_instances("paper")] == ["TA001", "TS001C5"]
    assert [instance.name for instance in load_instances("terashima2")] == ["TA001C5", "TS001C5"]
    monkeypatch.setattr(fetch, "PUBLIC_URL", f"{server}/absent")
    monkeypatch.setattr(fetch, "PUBLIC_JOB_URL", f"{server}/absent")
    assert fetch.fetch() == (0, [])


def test_real_jobs_load_by_name_with_their_batches_and_unlimited_sheets(small_jobs):
    with pytest.raises(InputError, match="Run: binpack2d data fetch real-jobs"):
        load_instances("sheet_table")
    assert "Added 2 files" in data("fetch", "real-jobs").output
    assert "sheet_table_batch" in data("list").output
    jobs = load_instances(["real-sheets", "roll_strip", "real-jobs"])
    assert [(job.name, len(job)) for job in jobs] == [("sheet_table", 3), ("sheet_table_batch", 12), ("roll_strip", 2)]
    assert (jobs[1].sheet, jobs[1].beyond_identical_bins, jobs[1].pieces[0].mirror) == ((20, 10), None, False)
    (other,) = load_instances("sheet_table", sheet=["30x30", "10x10"], mirror=True)
    assert (len(other.stock), other.pieces[0].mirror) == (2, True)
    assert "cannot be fetched" in str(data("fetch", "generated").exception)


@pytest.mark.parametrize(
    ("address", "path", "cause", "ready"),
    [
        ("PUBLIC_URL", "absent", "404", "real-jobs"),
        ("PUBLIC_JOB_URL", "absent", "404", "paper"),
        ("PUBLIC_JOB_URL", "page", "fail their checksums", "paper"),
    ],
)
def test_one_address_that_fails_does_not_stop_the_other(small_jobs, server, monkeypatch, address, path, cause, ready):
    monkeypatch.setattr(fetch, address, f"{server}/{path}")
    with pytest.raises(InputError, match=cause):
        fetch.fetch()
    assert [name for name in ("paper", "real-jobs") if catalogue.is_fetched(name)] == [ready]


def test_a_file_that_only_has_a_jobs_name_fails_only_a_source_of_jobs(small_jobs, tmp_path):
    (tmp_path / "other.zip").write_bytes(zipped(FILES | {"table.json": b"{}"}))
    assert fetch.fetch(tmp_path / "other.zip") == (4, [])
    (tmp_path / "jobs.zip").write_bytes(zipped(JOB_FILES | {"/a/b/c0/data/table.json": b"{}"}))
    assert fetch.fetch(tmp_path / "jobs.zip") == (1, ["real-jobs/table.json"])
    with pytest.raises(InputError, match="2 of its 3 instances are missing"):
        load_instances("real-jobs")


@needs_shared
@pytest.mark.slow
def test_the_authors_files_give_the_jobs_of_the_published_figures():
    """Those were measured on copies whose coordinates have six decimals."""
    assert fetch.fetch(SHARED / "job_sources") == (19, [])
    for job in load_instances("real-jobs"):
        copy = read_instance(SHARED / "jobs" / f"{job.name}.json")
        assert (job.sheets, job.spacing, job.margin) == (copy.sheets, copy.spacing, copy.margin)
        assert [piece.orientations for piece in job.pieces] == [piece.orientations for piece in copy.pieces]
        ours, theirs = ([piece.polygon for piece in each.pieces] for each in (job, copy))
        assert shapely.equals_exact(ours, theirs, 1e-6).all()


def test_a_download_of_unstated_size_reports_progress(small_sets, server):
    seen = []
    assert fetch.fetch(f"{server}/unsized", lambda *progress: seen.append(progress)).added == 4
    assert seen[-1] == (len(ARCHIVE), None)


@pytest.mark.parametrize(("path", "cause"), [("absent", "404"), ("cut", "ended after 100"), ("page", "not a usable")])
def test_a_failed_download_names_the_cause_and_leaves_nothing(small_sets, server, cache, path, cause):
    with pytest.raises(InputError, match=cause):
        fetch.fetch(f"{server}/{path}")
    assert not cache.exists()


def test_an_oversized_download_is_stopped(small_sets, server, monkeypatch):
    monkeypatch.setattr(fetch, "MAX_DOWNLOAD_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        fetch.fetch(f"{server}/unsized")


@pytest.mark.parametrize("content", [ARCHIVE, zipped({"sets/Terashima1.zip": ARCHIVE})], ids=["plain", "nested"])
@pytest.mark.parametrize("source", ["in/terashima.zip", "in"])
def test_a_zip_or_a_folder_with_one_is_a_source(small_sets, tmp_path, cache, content, source):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "terashima.zip").write_bytes(content)
    fetch.fetch(tmp_path / source)
    assert stored(cache) == FILES


def test_names_in_a_zip_never_decide_where_a_file_goes(small_sets, tmp_path, cache):
    """Nor is a member that unpacks to far too much kept."""
    members = {"../../TA001.txt": FILES[ENTRIES[0]], "../stray.txt": b"x", "TS001C5.txt": bytes(10**7)}
    (tmp_path / "odd.zip").write_bytes(zipped(members))
    assert fetch.fetch(tmp_path / "odd.zip") == (1, [ENTRIES[3]])
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == ["TA001.txt", "odd.zip"]
    assert stored(cache) == {ENTRIES[0]: FILES[ENTRIES[0]]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ARCHIVE[:-30], "truncated"),
        (zipped(FILES, zipfile.ZIP_STORED).replace(b"3 0 0 4", b"3 0 0 5"), "Bad CRC"),
        (zipped(FILES, zipfile.ZIP_BZIP2), "unpack the zip"),
        (zipped({"other.txt": b"x"}), "none of the files"),
        (zipped({"TA001.txt": b"x"}), "fail their checksums"),
        (zipped({f"{copy}/TA001.txt": b"x" for copy in range(40)}), "too many copies"),
    ],
    ids=["truncated", "corrupt", "bzip2", "unrelated", "altered", "repeated"],
)
def test_a_bad_zip_names_the_cause_and_leaves_nothing(small_sets, tmp_path, cache, content, cause):
    (tmp_path / "bad.zip").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        fetch.fetch(tmp_path / "bad.zip")
    assert not cache.exists()


def test_a_source_that_is_none_of_the_three_is_refused(tmp_path):
    for source, cause in ((tmp_path / "absent", "no such folder or zip"), (tmp_path.as_uri(), "must start with")):
        with pytest.raises(InputError, match=cause):
            fetch.fetch(source)


def test_a_damaged_cache_is_noticed_and_mended(small_sets, cache, tmp_path):
    """A source whose copy is bad too makes the command fail."""
    fetch.fetch()
    (cache / "data" / ENTRIES[3]).write_bytes(FILES[ENTRIES[0]])
    with pytest.raises(InputError, match="1 of its 2 instances are missing or damaged"):
        load_instances("paper")
    (tmp_path / "bad.zip").write_bytes(zipped(FILES | {ENTRIES[3]: b"x"}))
    assert ENTRIES[3] in str(data("fetch", "--from", tmp_path / "bad.zip").exception)
    assert fetch.fetch().added == 1
    assert stored(cache) == FILES


@needs_shared
def test_the_papers_files_give_two_of_the_three_sets():
    assert "Added 1,530 files" in data("fetch", "paper", "--from", SHARED / "data").output
    assert [len(catalogue.set_files(name)) for name in ("paper", "terashima1")] == [780, 540]
    with pytest.raises(InputError, match=r"240 of its 480 instances are missing .*TA001C5 to TO030C15"):
        load_instances("terashima2")


def test_generate_writes_instances_and_their_optima(tmp_path):
    assert "4 generated" in data("generate", "--out", tmp_path / "g", "--types", "az", "--count", 2, "--seed", 7).output
    expected = [f"{prefix}Gen{kind}00{seed}.txt" for prefix in ("", "Op") for kind in "AZ" for seed in (7, 8)]
    assert sorted(path.name for path in (tmp_path / "g").iterdir()) == expected
    assert "unknown instance type '7'" in str(data("generate", "--out", tmp_path / "h", "--types", "A7").exception)
    assert not (tmp_path / "h").exists()
