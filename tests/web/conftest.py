"""A real `binpack2d serve` on loopback, and what the tests ask of it."""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
import time
from urllib.parse import urlencode

import pytest

PATIENCE = 300  # seconds: the kernel may have to be compiled first
RUNNING = ("waiting", "searching", "stopping")


class Server:
    """Its temporary files go into `folder`."""

    def __init__(self, folder, **environment):
        self.folder = folder
        self.process = subprocess.Popen(
            [sys.executable, "-m", "binpack2d", "serve", "--port", "0", "--no-browser"],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"TMPDIR": str(folder), **environment},
        )
        found = re.search(r"http://127\.0\.0\.1:(\d+)/", self.process.stdout.readline())
        assert found, self.process.communicate()[1]
        self.address, self.port = found[0], int(found[1])

    def request(self, method, path, body=None, **headers):
        """The status, the headers and the content."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
            response = connection.getresponse()
            return response.status, response.headers, response.read()
        finally:
            connection.close()

    def ask(self, method, path, body=None, status=200):
        given, _, content = self.request(method, f"/api/{path}", body)
        assert given == status, content
        return json.loads(content)

    def upload(self, name, content, purpose="parts", status=200):
        content = content.encode() if isinstance(content, str) else content
        return self.ask("POST", f"uploads/{purpose}?{urlencode({'name': name})}", content, status)

    def fill_in(self, **form):
        """Replace the form, and give its review."""
        self.ask("PUT", "form", json.dumps(form))
        return self.until(lambda state: not state["reading"])["review"]

    def until(self, holds):
        state, end = self.ask("GET", "state"), time.monotonic() + PATIENCE
        while not holds(state):
            assert time.monotonic() < end, state
            state = self.ask("GET", f"state?seen={state['revision']}")
        return state

    def search(self):
        """Start, and give the state of the search once it has ended."""
        assert self.ask("POST", "start")["review"]["errors"] == {}
        return self.until(lambda state: state["search"]["phase"] not in RUNNING)["search"]

    def download(self, kind):
        self.ask("POST", f"downloads/{kind}")
        return self.request("GET", f"/api/downloads/{kind}")[2]

    def files(self):
        return sorted(path for path in self.folder.rglob("*") if path.is_file())

    def end(self):
        """Ctrl-C. The result is the exit status and standard error."""
        self.process.send_signal(signal.SIGINT)
        try:
            errors = self.process.communicate(timeout=60)[1]
        finally:
            self.process.kill()
        return self.process.returncode, errors


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    pytest.importorskip("starlette")
    pytest.importorskip("uvicorn")
    started = []

    def start(**environment):
        started.append(Server(tmp_path_factory.mktemp("server"), **environment))
        return started[-1]

    yield start
    for each in started:
        if each.process.poll() is None:
            status, errors = each.end()
            assert status == 0 and "Traceback" not in errors, errors


@pytest.fixture(scope="session")
def shared_server(start_server):
    return start_server()


@pytest.fixture
def server(shared_server):
    """The tests' common server, with an empty job."""
    for upload in shared_server.ask("POST", "clear")["uploads"]:
        shared_server.ask("DELETE", f"uploads/{upload['token']}")
    shared_server.fill_in()
    return shared_server


@pytest.fixture
def drawing():
    """A plate with a blue circle in it, and a wedge. Neither has a name, so they are called after their file."""
    return """<svg xmlns="http://www.w3.org/2000/svg" width="200mm" height="100mm" viewBox="0 0 200 100">
      <g fill="none" stroke="#000000">
        <path d="M10 10h80v60h-80z"/><circle cx="50" cy="40" r="20" stroke="#0000ff"/><path d="M110 10h70l-50 40z"/>
      </g>
    </svg>"""
