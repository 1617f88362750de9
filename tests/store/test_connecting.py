"""Why a server cannot be used. Each address is a loopback port of the test's own, or the server under test."""

import contextlib
import select
import socket
import socketserver
import ssl
import subprocess
import threading
from urllib.parse import urlsplit

import pytest

from stepgraph import Repository, ServerError, Settings
from stepgraph.server.launch import free_port


@contextlib.contextmanager
def listening(handle):
    def quietly(connection, *_):
        with contextlib.suppress(OSError):
            handle(connection)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), quietly) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


@pytest.fixture
def connect(repository):
    address = repository.connect()

    def run(scheme, port):
        login = {"username": address.username, "password": address.password, "database": address.database}
        with Repository(uri=f"{scheme}://127.0.0.1:{port}", settings=Settings(), **login) as other:
            return other.query("RETURN 1 AS a")

    return run


@pytest.fixture
def tls_port(repository, tmp_path):
    """The server under test behind TLS, with the self-signed certificate `cert.pem`."""
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", "key.pem", "-out", "cert.pem"], cwd=tmp_path, check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    real = urlsplit(repository.connect().uri)

    def relay(connection):
        with (
            context.wrap_socket(connection, server_side=True) as client,
            socket.create_connection((real.hostname, real.port)) as server,
        ):
            while data := (ready := select.select([client, server], [], [])[0][0]).recv(1 << 16):
                (server if ready is client else client).sendall(data)

    with listening(relay) as port:
        yield port


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_tls_mismatch_is_named(repository, connect, tls_port, scheme):
    with pytest.raises(ServerError, match=rf"does not use TLS.* {scheme}://"):
        connect(f"{scheme}+s", urlsplit(repository.connect().uri).port)
    with pytest.raises(ServerError, match=rf"requires TLS.* {scheme}\+s://"):
        connect(scheme, tls_port)
    with pytest.raises(ServerError, match=r"not trusted: self.signed"):
        connect(f"{scheme}+s", tls_port)


def test_both_remedies_for_a_certificate_work(connect, tls_port, tmp_path, monkeypatch):
    assert connect("bolt+ssc", tls_port) == [{"a": 1}]
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert.pem"))
    assert connect("bolt+s", tls_port) == [{"a": 1}]


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (b"\0\0\4\4", "too old; stepgraph needs 5.26"),
        (b"\0\0\0\0", "too old; stepgraph needs 5.26"),
        (b"HTTP/1.1 400 Bad Request\r\n\r\n", "the Bolt port"),
        (b"SSH-2.0\r\n", "cannot reach"),
    ],
)
def test_the_answer_to_the_greeting_is_explained(connect, scheme, answer, cause):
    def greet(connection):
        connection.recv(20)
        connection.sendall(answer)

    with listening(greet) as port, pytest.raises(ServerError, match=cause):
        connect(scheme, port)


def test_a_closed_port_cannot_be_reached(connect):
    with pytest.raises(ServerError, match="cannot reach"):
        connect("bolt", free_port())
