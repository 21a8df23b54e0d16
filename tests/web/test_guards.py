"""Each guard of the server, tried on one that these tests start."""

import asyncio
import json
import re

import pytest

from binpack2d.web import uploads
from support import STORED

PANELS = "name,width (mm),height (mm)\nshelf,300,120\n"
SHEET = [{"length": "600", "width": "400"}]


def test_it_listens_on_loopback_only(start_server):
    from binpack2d.web.serving import listen

    with listen([0]) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.invalid:{port}"},
        {"Host": "127.0.0.1.example.invalid:{port}"},
        {"Host": "127.0.0.1"},
        {"Host": "example.invalid:{port}", "Origin": "http://example.invalid:{port}"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "https://127.0.0.1:{port}"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
    ],
)
def test_a_foreign_request_is_refused_and_changes_nothing(server, headers):
    headers = {name: value.format(port=server.port) for name, value in headers.items()}
    for method, path in [("GET", "/"), ("GET", "/api/state"), ("POST", "/api/example")]:
        assert server.request(method, path, **headers)[0] == 403
    assert server.ask("GET", "state")["uploads"] == []


def test_its_own_page_and_a_link_to_it_are_served(server):
    for host in (f"127.0.0.1:{server.port}", f"localhost:{server.port}"):
        own = {"Host": host, "Origin": f"http://{host}", "Sec_Fetch_Site": "same-origin"}
        assert server.request("POST", "/api/clear", **own)[0] == 200
    link = {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "document"}
    assert [server.request("GET", path, **link)[0] for path in ("/", "/api/state")] == [200, 403]


@pytest.mark.parametrize("path", ["/", "/main.js", "/api/state", "/missing"])
def test_every_answer_has_the_policy(server, path):
    headers = server.request("GET", path)[1]
    policy = headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
    assert headers["X-Content-Type-Options"] == "nosniff" and "Access-Control-Allow-Origin" not in headers


def test_only_the_page_and_written_downloads_are_served(server):
    token = server.upload("panels.csv", PANELS)["uploads"][0]["token"]
    for path in (
        "/../session.py",
        "/..%2Fsession.py",
        f"/{token}.csv",
        f"/api/downloads/..%2F{token}.csv",
        "/api/downloads/..",
    ):
        assert server.request("GET", path)[0] == 404
    assert "no finished layout" in server.ask("POST", "downloads/pdf", status=400)["error"]


def test_an_upload_beyond_the_limit_is_refused_whether_or_not_it_says_its_size(server):
    path = "/api/uploads/parts?name=large.dxf"
    status, _, content = server.request("POST", path, Content_Length=str(uploads.MAX_UPLOAD_BYTES + 1))
    assert (status, json.loads(content)["error"]) == (
        413,
        "large.dxf: the file is larger than the page's limit of 64 MB",
    )
    blocks = [bytes(uploads.MEGABYTE)] * (uploads.MAX_UPLOAD_BYTES // uploads.MEGABYTE) + [b"0"]
    assert server.request("POST", path, iter(blocks))[0] == 413
    assert server.files() == []


def test_the_files_of_a_job_are_bounded_together(tmp_path):
    async def blocks():
        yield b"12"

    other = uploads.Upload("u0", "other.dxf", "parts", uploads.MAX_SESSION_BYTES - 1)
    with pytest.raises(uploads.TooLargeError, match="together"):
        asyncio.run(uploads.store(uploads.new_upload("a.dxf", "parts", []), blocks(), tmp_path, [other]))
    assert not list(tmp_path.iterdir())
    with pytest.raises(uploads.TooLargeError, match="more files"):
        uploads.new_upload("a.dxf", "parts", [other] * uploads.MAX_UPLOADS)


def test_a_name_never_becomes_a_path(server):
    names = ["../../up.csv", "C:\\jobs\\up.csv", "nul\0.csv", "..", "x" * 5000 + ".csv", "a.csv:12", "Ünï çode.CSV"]
    for name in names:
        server.upload(name, PANELS)
    shown = [upload["name"] for upload in server.ask("GET", "state")["uploads"]]
    assert shown == ["up.csv", "up (2).csv", "nul.csv", "..", "x" * 120 + ".csv", "a.csv-12", "Ünï çode.CSV"]
    stored = [path.relative_to(server.folder).as_posix() for path in server.files()]
    assert len(stored) == len(names) and all(re.fullmatch(r"binpack2d-\w+/u[0-9a-f]{12}(\.csv)?", s) for s in stored)


def test_the_limits_of_the_readers_hold(server):
    server.upload("deep.svg", '<svg xmlns="http://www.w3.org/2000/svg">' + "<g>" * 200 + "</g>" * 200 + "</svg>")
    [error] = server.fill_in(sheets=SHEET)["errors"].values()
    assert error.startswith("deep.svg") and "100" in error
    server.ask("POST", "clear")
    server.upload("panels.csv", PANELS)
    assert "limit of 100,000" in server.fill_in(sheets=SHEET, quantity="100001")["errors"]["stock"]
    assert server.ask("POST", "start")["search"] is None


def test_a_stock_table_cannot_name_a_file_of_the_machine(server, drawing, tmp_path):
    (tmp_path / "private.svg").write_text(drawing)
    server.upload("panels.csv", PANELS)
    server.upload("stock.csv", f"name,drawing\noffcut,{tmp_path / 'private.svg'}\n", "stock")
    assert "stock.csv: line 2: a drawing cannot be named here" in server.fill_in(supply="stock")["errors"]["stock"]


@pytest.mark.slow
def test_no_policy_is_loaded_under_any_name(server):
    for purpose in uploads.PURPOSES:
        assert "takes no .zip" in server.upload("policy.ZIP", b"PK\3\4", purpose, status=400)["error"]
    server.upload("policy.json", b"PK\3\4\0\xff", "front")
    assert server.fill_in(agent="front")["errors"]["agent"].startswith("policy.json: the front is corrupt")
    for agent in ("policy.zip", str(STORED / "evolution-1" / "front.json")):
        assert server.fill_in(agent=agent)["errors"]["agent"].startswith("choose a front.json, or a preset")


@pytest.mark.parametrize(
    "body",
    [
        "",
        "[]",
        pytest.param("[" * 2000, id="deep"),
        '{"out": "a"}',
        '{"spacing": 3}',
        '{"roles": [["a"]]}',
        '{"sheets": [{"a": []}]}',
    ],
)
def test_a_malformed_form_leaves_the_last_one(server, body):
    server.fill_in(spacing="3")
    assert "form" in server.ask("PUT", "form", body, status=400)["error"]
    assert server.ask("GET", "documents/form")["spacing"] == "3"


def test_a_form_has_a_size_limit(server):
    from binpack2d.web.routes import MAX_FORM_BYTES

    assert "limit" in server.ask("PUT", "form", b" " * (MAX_FORM_BYTES + 1), status=413)["error"]
