"""A Neo4j in Docker for the tests, if STEPGRAPH_TEST_CONTAINER is set."""

import contextlib
import secrets

from testcontainers.community.neo4j import Neo4jContainer
from testcontainers.core.config import testcontainers_config

from stepgraph.server.launch import FLEET_SETTINGS, LOOPBACK, USERNAME, VERSION

IMAGE = f"neo4j:{VERSION}-community"
_SETTINGS = {
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
    **FLEET_SETTINGS,
}
# As the image spells them.
QUIET = {f"NEO4J_{name.replace('_', '__').replace('.', '_')}": value for name, value in _SETTINGS.items()}


@contextlib.contextmanager
def neo4j_container():
    """Yields the variables that lead to it."""
    # The container that would clean up after a killed run publishes a port on every address.
    testcontainers_config.ryuk_disabled = True
    password = secrets.token_hex(16)
    container = Neo4jContainer(IMAGE, username=USERNAME, password=password).with_envs(**QUIET)
    container.ports = {str(container.port): (LOOPBACK, None)}
    with container:
        yield {
            "NEO4J_URI": f"bolt://{LOOPBACK}:{container.get_exposed_port(container.port)}",
            "NEO4J_USERNAME": USERNAME,
            "NEO4J_PASSWORD": password,
            "NEO4J_DATABASE": "neo4j",
        }
