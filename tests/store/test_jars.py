"""The download of the server, against a mirror on loopback that misbehaves on request."""

import hashlib
import http.server
import threading

import pytest

from stepgraph import Progress, ServerError
from stepgraph.server import jars
from stepgraph.server.launch import free_port

CONTENT = {"/org/a/1/a-1.jar": bytes(range(256)) * 2000, "/org/b/1/b-1.jar": b"b" * 1000}


class Mirror(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.server.requests.append((self.path.rpartition("/")[2], start))
        body = self.server.content[self.path][start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: self.server.hangs_up_after])

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.content, server.requests, server.hangs_up_after = dict(CONTENT), [], None
        monkeypatch.setenv("STEPGRAPH_MAVEN_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("STEPGRAPH_CACHE", str(tmp_path / "cache"))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(tmp_path):
    pins = tmp_path / "test.tsv"
    rows = (f"{name[1:]}\t{len(data)}\t{hashlib.sha256(data).hexdigest()}\n" for name, data in CONTENT.items())
    pins.write_text("".join(rows))
    return lambda: jars.fetch(pins, Progress())


def test_jars_are_fetched_once_and_a_damaged_one_again(mirror, fetch):
    paths = fetch()
    fetch()
    assert sorted(mirror.requests) == [("a-1.jar", 0), ("b-1.jar", 0)]
    paths[1].write_bytes(b"x" * 1000)
    assert [path.read_bytes() for path in fetch()] == list(CONTENT.values())
    assert mirror.requests[2:] == [("b-1.jar", 0)]


def test_a_broken_download_resumes(mirror, fetch):
    mirror.hangs_up_after = 2**18
    assert fetch()[0].read_bytes() == CONTENT["/org/a/1/a-1.jar"]
    assert [start for name, start in mirror.requests if name == "a-1.jar"] == [0, 2**18]


def test_a_jar_with_another_checksum_is_never_used(mirror, fetch, tmp_path):
    mirror.content["/org/b/1/b-1.jar"] = b"c" * 1000
    with pytest.raises(ServerError, match=r"b-1\.jar .*checksum"):
        fetch()
    assert not list(tmp_path.glob("cache/*/b-1*"))


def test_without_a_network_the_message_says_what_to_do_and_hides_the_password(mirror, fetch, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("STEPGRAPH_MAVEN_MIRROR", f"http://me:hunter2@127.0.0.1:{free_port()}")
        with pytest.raises(ServerError, match=r"Check the network.*STEPGRAPH_MAVEN_MIRROR") as failure:
            fetch()
    assert "hunter2" not in str(failure.value)
    assert len(fetch()) == 2


@pytest.mark.parametrize("variable", ["REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"])
def test_a_missing_ca_bundle_is_named(mirror, fetch, monkeypatch, tmp_path, variable):
    monkeypatch.setenv("STEPGRAPH_MAVEN_MIRROR", f"https://127.0.0.1:{mirror.server_port}")
    monkeypatch.delenv("REQUESTS_CA_BUNDLE", raising=False)
    monkeypatch.setenv(variable, str(tmp_path / "absent.pem"))
    with pytest.raises(ServerError, match=rf"absent\.pem does not exist\. Correct {variable}"):
        fetch()
