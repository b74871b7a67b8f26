import http.client
import os
import signal
import socket
import subprocess
import sys

import httpx
import pytest

from jaxfem.app import launch
from jaxfem.app.guard import MAX_REQUEST_BYTES
from jaxfem.cli.main import main


def status_of(client, method, path, headers):
    """Only the headers are sent, exactly as given."""
    connection = http.client.HTTPConnection(client.base_url.host, client.base_url.port, timeout=10)
    try:
        connection.request(method, path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


def test_the_page_may_load_nothing_from_elsewhere(client):
    reply = client.get("/")
    assert "<canvas" in reply.text
    assert reply.headers["content-security-policy"].startswith("default-src 'self';")
    assert "javascript" in client.get("/main.js").headers["content-type"]


@pytest.mark.parametrize(
    "host", ["site.invalid", "localhost.site.invalid:80", "127.0.0.1:80@site.invalid", ""]
)
def test_another_host_header_is_refused(client, host):
    assert client.get("/", headers={"Host": host}).status_code == 403


@pytest.mark.parametrize("origin", ["http://site.invalid", "null", "http://127.0.0.1:1"])
def test_another_origin_is_refused(client, origin):
    assert client.post("/api/start", json={}, headers={"Origin": origin}).status_code == 403


def test_its_own_origin_is_served_under_both_names(client):
    for name in ("127.0.0.1", "localhost"):
        host = f"{name}:{client.base_url.port}"
        reply = client.post("/api/start", json={}, headers={"Host": host, "Origin": f"http://{host}"})
        assert reply.status_code == 200


def test_a_form_cannot_post(client):
    assert client.post("/api/start", content="{}", headers={"Content-Type": "text/plain"}).status_code == 415


@pytest.mark.parametrize(
    ("header", "status"),
    [({"Content-Length": str(MAX_REQUEST_BYTES + 1)}, 413), ({"Transfer-Encoding": "chunked"}, 411)],
)
def test_a_request_must_be_known_to_be_small_before_it_is_read(client, header, status):
    assert status_of(client, "POST", "/api/solve", {"Content-Type": "application/json"} | header) == status


@pytest.mark.parametrize("path", ["/../server.py", "/%2e%2e/server.py", "/core/../../server.py"])
def test_only_the_page_is_served(client, path):
    assert status_of(client, "GET", path, {}) == 404


@pytest.mark.parametrize("body", ["", "[]", "{", "[" * 100_000], ids=["empty", "list", "cut", "nested"])
def test_a_body_that_is_no_object_is_refused(client, body):
    reply = client.post("/api/solve", content=body, headers={"Content-Type": "application/json"})
    assert reply.status_code == 400


def test_it_listens_on_loopback_only():
    with launch.listen(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_taken_port_is_bad_input(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["app", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "Choose another with --port" in capsys.readouterr().err


def test_a_missing_model_is_bad_input(capsys, tmp_path):
    assert main(["app", str(tmp_path / "none.toml"), "--no-browser", "--port", "0"]) == 2
    assert "none.toml" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="Ctrl+C cannot be sent to one process")
def test_the_command_serves_until_it_is_interrupted():
    command = [sys.executable, "-m", "jaxfem", "app", "--no-browser", "--port", "0"]
    environment = os.environ | {"JAXFEM_CACHE": ""}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as server:
        try:
            address = server.stdout.readline().split()[-1]
            assert httpx.get(address, timeout=60, trust_env=False).status_code == 200
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 0
            assert "Traceback" not in server.stderr.read()
        finally:
            server.kill()
