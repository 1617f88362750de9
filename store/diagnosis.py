"""Finds out why the driver cannot connect to an address. Its own errors are the same for most causes."""

from __future__ import annotations

import socket
import ssl
from urllib.parse import urlsplit

from ..log import log_caught

_SECONDS = 5
# Bolt's greeting, with an offer of the versions 5.0 to 5.8, 4.0 to 4.4, 3 and 2.
_GREETING = bytes.fromhex("6060b017 00080805 00040404 00000003 00000002")
# Every Neo4j from 5.26 on speaks it.
_OLDEST_BOLT = (5, 6)


def diagnose(uri: str) -> str | None:
    """What to say after the address, or None if nothing there explains it. No password is sent."""
    try:
        parts = urlsplit(uri)
        place = (parts.hostname or "localhost", parts.port or 7687)
        socket.create_connection(place, _SECONDS).close()
    except (OSError, ValueError):
        log_caught()
        return None
    scheme, _, security = parts.scheme.partition("+")
    trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    trusting.check_hostname, trusting.verify_mode = False, ssl.CERT_NONE
    own, other = (trusting, None) if security else (None, trusting)
    try:
        answer = _greet(place, ssl.create_default_context() if security == "s" else own)
    except ssl.SSLCertVerificationError as error:
        log_caught()
        return (
            f"has a TLS certificate that is not trusted: {error.verify_message.rstrip('.')}. Set SSL_CERT_FILE to "
            f"the certificate of its authority, or begin NEO4J_URI with {scheme}+ssc:// to accept any."
        )
    if answer == b"HTTP":
        return "answers in HTTP. Give NEO4J_URI the Bolt port, which is 7687 by default."
    if _is_bolt(answer):
        is_old = (answer[3], answer[2]) < _OLDEST_BOLT
        return "runs a Neo4j that is too old; stepgraph needs 5.26 or later." if is_old else None
    if not _is_bolt(_greet(place, other)):
        return None
    if security:
        return f"does not use TLS. Turn it on there, or begin NEO4J_URI with {scheme}:// to do without."
    return f"requires TLS. Begin NEO4J_URI with {scheme}+s://, or {scheme}+ssc:// for a self-signed certificate."


def _is_bolt(answer: bytes) -> bool:
    return len(answer) == 4 and answer.startswith(b"\0\0")


def _greet(place: tuple[str, int], tls: ssl.SSLContext | None) -> bytes:
    try:
        with (
            socket.create_connection(place, _SECONDS) as plain,
            tls.wrap_socket(plain, server_hostname=place[0]) if tls else plain as connection,
        ):
            connection.sendall(_GREETING)
            return connection.recv(4)
    except ssl.SSLCertVerificationError:
        raise
    except OSError:
        log_caught()
        return b""
