"""stepgraph as a guest on someone else's server: Neo4j 5.26 LTS, reached through NEO4J_URI."""

import http.server
import json
import secrets
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from rule_queries import rule_queries
from step_builder import Step, cube, tee
from subquery_places import fetching

from stepgraph import QueryError, Repository, ServerError, Settings
from stepgraph.loader import writer
from stepgraph.queries.catalogue import shipped_queries
from stepgraph.store.connection import Address, Store

pytestmark = pytest.mark.lts

ROOT = Path(__file__).parent.parent
SHARED_EDGE = "edge-shared-by-more-than-two-faces"
# Other people's data, with the labels, types and properties that stepgraph uses too.
FOREIGN = """
CREATE (model:Model {foreign: 1, name: 'theirs', path: $folder + '/theirs.step', key: 'theirs', size: 1}),
  (instance:Instance {foreign: 2, _id: 1, name: 'i-0123'}),
  (finding:Finding {foreign: 3, rule: 'edge-shared-by-more-than-two-faces', severity: 'error'}),
  (sweep:Sweep {foreign: 4, folder: $folder, started_at: '2001-01-01T00:00:00+00:00'}),
  (face:face {foreign: 5, name: 'smiling'}),
  (file:SweptFile {foreign: 6, folder: $folder, name: 'theirs.step'}),
  (model)-[:HAS_FINDING]->(finding), (finding)-[:ABOUT]->(instance), (sweep)-[:HAS_FACE]->(face)
"""
SNAPSHOT = """
MATCH (node) WHERE node.foreign IS NOT NULL
RETURN labels(node) AS labels, properties(node) AS properties, COLLECT {
  MATCH (node)-[link]-(other) RETURN [type(link), other.foreign] AS link ORDER BY link
} AS links ORDER BY node.foreign
"""


@pytest.fixture
def guest(lts, monkeypatch, tmp_path):
    """The environment of a user of that server. Afterwards no private server may have been set up."""
    for name, value in lts.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("STEPGRAPH_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    store = Store(Address.shared(lts["NEO4J_URI"], None, None, None))
    store.write("MATCH (node) DETACH DELETE node")
    yield store
    store.close()
    assert not (tmp_path / "home").exists()


def run(*arguments):
    command = [sys.executable, "-m", "stepgraph", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=900)


def test_every_rule_write_and_shipped_query_plans(guest):
    assert guest.version() == (5, 26)
    with Repository(settings=Settings()) as repository:
        repository.connect()
    texts = rule_queries("absent") | {"write": (writer._CREATE, writer._parameters([]))}
    for query in shipped_queries():
        parameters = query.bind({each.name: 1 for each in query.parameters if each.required})
        texts[query.name] = query.cypher, parameters | {"models": []}
    refused = {}
    for name, (cypher, parameters) in texts.items():
        try:
            # Run on nothing, and not explained, so that the other tests find these plans.
            guest.write(cypher, **parameters)
        except QueryError as error:
            refused[name] = str(error)
    assert refused == {}


def test_what_is_worked_out_on_demand(guest):
    with Repository(settings=Settings(densities={"block": 2.7, "elbow": 8.5})) as repository:
        repository.load(list((ROOT / "examples").glob("valve*.step")))
        counts = [len(repository.query(name)) for name in ("contacts", "same-shape")]
        assert counts == [4, 2]
        assert len(repository.query("hole-table", {"min": 5.5, "max": 5.5})) == 8
        assert None not in [row["mass_g"] for row in repository.query("bom")]
        repository.remove(all=True)
    assert guest.read("MATCH (node:Hole|PlacedSolid) RETURN node") == []


def test_the_main_job(guest):
    expected = {
        "sound_solid.step": set(),
        "table_assembly.step": set(),
        "three_faces_on_an_edge.step": {SHARED_EDGE},
        "face_in_two_sets.step": {SHARED_EDGE, "face-in-several-face-sets", "509.WR5"},
    }
    done = run("check", *(next((ROOT / "examples").rglob(name)) for name in expected), "--format", "json")
    assert done.returncode == 1, done.stderr
    models = json.loads(done.stdout)["models"]
    assert {m["name"]: {finding["rule"] for finding in m["findings"]} for m in models} == expected


def test_derived_facts_in_many_transactions(guest, monkeypatch, tmp_path):
    monkeypatch.setattr(writer, "MOST_ROWS", 7)
    with Repository(settings=Settings()) as repository:
        (model,) = repository.check(tee().save(tmp_path / "tee.step")).models
        repository.remove(model.key)
    assert [(finding.rule, finding.product) for finding in model.findings] == [(SHARED_EDGE, "tee")]


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_other_peoples_data_survives_everything(guest, lts, monkeypatch, tmp_path, scheme):
    monkeypatch.setenv("NEO4J_URI", lts["NEO4J_URI"].replace("bolt", scheme))
    folder = tmp_path / "parts"
    guest.write(FOREIGN, folder=str(folder))
    foreign = guest.read(SNAPSHOT)
    cube().save(folder / "cube.step")
    for name in ("repaired", "moved", "deleted"):
        tee(name).save(folder / f"{name}.step")
    first = run("sweep", folder, "--format", "json")
    assert first.returncode == 1, first.stderr
    assert len(json.loads(first.stdout)["new"]) == 3

    cube().save(folder / "repaired.step")
    (folder / "moved.step").rename(folder / "here.step")
    (folder / "deleted.step").unlink()
    holed = Step()
    holed.product("cube", holed.representation([holed.solid(holed.box_faces()[1:])]))
    holed.save(folder / "holed.step")
    with Repository(settings=Settings(keep_sweeps=1)) as repository:
        assert repository.connect().uri.startswith(f"{scheme}://")
        second = repository.sweep(folder)
        assert {file.name: file.action for file in second.files} == {
            "cube.step": "unchanged",
            "deleted.step": "removed",
            "here.step": "moved",
            "holed.step": "added",
            "repaired.step": "replaced",
        }
        changes = (second.new, second.fixed, second.unchanged, second.dropped)
        assert [[finding.model for finding in some] for some in changes] == [
            ["holed.step"],
            ["repaired.step"],
            ["here.step"],
            ["deleted.step"],
        ]
        tables = repository.audit().tables
        assert [row["topology"] for row in tables["models"].rows] == [
            "manifold",
            "non-manifold",
            "open",
            "manifold",
        ]
        assert [(row["name"], row["sound_copies"]) for row in tables["parts"].rows] == [("holed.step", 2)]
        repository.remove(*(model.name for model in repository.models()))
        assert repository.models() == []
    assert guest.read("MATCH (node:Instance|Finding) WHERE node.foreign IS NULL RETURN node") == []
    assert guest.read(SNAPSHOT) == foreign


class Csv(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"a\n")

    def log_message(self, *_):
        pass


def test_queries_that_do_fetch_an_address_are_refused(guest):
    guest.write("CREATE (:Place {a: 1})-[:TO]->()")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Csv) as site, Repository(settings=Settings()) as repository:
        threading.Thread(target=site.serve_forever, args=[0.01], daemon=True).start()
        idle = []
        for query in fetching(f"http://127.0.0.1:{site.server_port}/x"):
            site.requests = 0
            with pytest.raises(QueryError, match="a read-only query may not"):
                repository.query(query)
            assert site.requests == 0
            try:
                guest.read(query)
            except QueryError as error:
                idle.append((query, str(error)[:200]))
            idle += [query] * (not site.requests)
        site.shutdown()
    assert idle == []


def test_someone_elses_failed_index_blocks_nothing(guest):
    # A key this long fails the index that is being built.
    guest.write("CREATE (:Theirs {text: $text})", text=secrets.token_hex(20_000))
    guest.write("CREATE INDEX theirs FOR (n:Theirs) ON (n.text)")
    try:
        with pytest.raises((QueryError, ServerError), match="FAILED"):
            guest.write("CALL db.awaitIndexes(600)")
        assert guest.read("MATCH (store:StepgraphStore) RETURN store") == []
        with Repository(settings=Settings()) as repository:
            assert repository.models() == []
    finally:
        guest.write("DROP INDEX theirs")


def test_a_routed_user_is_never_sent_to_a_home_database(guest, lts, monkeypatch, caplog):
    """Community cannot take the home database from a user, so this reads what the driver asks for."""
    caplog.set_level("DEBUG", "neo4j")
    monkeypatch.setenv("NEO4J_URI", lts["NEO4J_URI"].replace("bolt", "neo4j"))
    with Repository(settings=Settings()) as repository:
        assert repository.models() == []
    routes = [message for message in caplog.messages if "C: ROUTE" in message]
    assert {"'db': 'neo4j'" in route for route in routes} == {True}


def test_a_wrong_password(guest, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-password")
    done = run("models", "--debug")
    assert done.returncode == 2
    assert "refused the password. Check NEO4J_USERNAME and NEO4J_PASSWORD." in done.stderr
    assert "not-the-password" not in done.stdout + done.stderr
