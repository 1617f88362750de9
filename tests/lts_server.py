"""Neo4j 5.26 LTS, the oldest that a shared server may run."""

import contextlib
import os
import secrets
import shutil
import subprocess
import time
from pathlib import Path

import psutil
import pytest

from stepgraph import Progress
from stepgraph.server import jars, launch


def find_java():
    candidates = [
        shutil.which("java", path=Path(os.environ.get("JAVA_HOME", ""), "bin")),
        shutil.which("java"),
    ]
    for java in filter(None, candidates):
        version = subprocess.run([java, "-version"], capture_output=True, text=True).stderr
        if 'version "17' in version or 'version "21' in version:
            return Path(java)
    pytest.fail("Neo4j 5.26 needs Java 17 or 21, in JAVA_HOME or on the PATH.")


@contextlib.contextmanager
def neo4j_lts(folder):
    """Starts one on this machine, and gives the variables that lead to it."""
    port, password = launch.free_port(), secrets.token_urlsafe(16)
    class_path = jars.fetch(Path(__file__).parent / "pins" / "neo4j-5.26.30.tsv", Progress())
    # Some of the private server's tuning has other names in 5.26.
    settings = {"server.config.strict_validation.enabled": "false"}
    # Someone else's server may fetch addresses. This one reaches loopback, of which it blocks an unused corner.
    launch.configure(folder, port, password, settings | {"internal.dbms.cypher_ip_blocklist": "127.9.9.9/32"})
    process = launch.launch(find_java(), class_path, folder, main_class="org.neo4j.server.CommunityEntryPoint")
    try:
        deadline = time.monotonic() + 600
        while psutil.CONN_LISTEN not in launch.sockets(process, port):
            assert launch.is_alive(process), (folder / "server.log").read_text()
            assert time.monotonic() < deadline
            time.sleep(0.1)
        assert {c.laddr.ip.removeprefix("::ffff:") for c in process.net_connections()} == {launch.LOOPBACK}
        yield {
            "NEO4J_URI": f"bolt://{launch.LOOPBACK}:{port}",
            "NEO4J_USERNAME": launch.USERNAME,
            "NEO4J_PASSWORD": password,
            "NEO4J_DATABASE": "neo4j",
        }
    finally:
        process.kill()
        process.wait()
