"""Speed is guarded by what the queries do, not by the clock."""

import re

import large_shapes
import pytest
from rule_queries import rule_queries, source_files
from step_builder import cube, tee

from stepgraph import Settings
from stepgraph.api.checking import EXAMPLES
from stepgraph.geometry.box_tree import BoxTree
from stepgraph.queries.catalogue import shipped_queries
from stepgraph.rules.location import LOCATE
from stepgraph.rules.runner import first_query, query_of
from stepgraph.store.bulky import read_bulky
from stepgraph.store.connection import Transaction
from stepgraph.store.read_only import operators


def hits_in(plan):
    return sum(operator.get("dbHits", 0) for operator in operators(plan))


def hits(store, key):
    """The database hits of each query of the rules on one model."""
    return {name: hits_in(store.profile(*query)) for name, query in rule_queries(key).items()}


def scans(plan):
    found = (f"{o['operatorType']} {o['args'].get('Details')}" for o in operators(plan) if "Scan" in o["operatorType"])
    # There are only ever a few pending models.
    return [scan for scan in found if "StepgraphPending" not in scan]


@pytest.fixture
def plans(monkeypatch):
    """Those by which transactions run their queries from now on, each with its database hits."""
    found = []

    def profiling(transaction, query, **parameters):
        result = transaction._send(f"CYPHER 5 PROFILE {query}", parameters)
        rows = [dict(record) for record in result]
        found.append((query, result.consume().profile))
        return rows

    monkeypatch.setattr(Transaction, "run", profiling)
    return found


@pytest.mark.first
def test_no_query_of_a_first_check_scans(repository, plans):
    """To the planner a scan of a new store is cheap, and its plans are kept while the store grows."""
    repository.settings = Settings(thorough=True)
    repository.check(EXAMPLES / "face_in_two_sets.step")
    repository.check(EXAMPLES)
    assert len(dict(plans)) > 60
    # The store's own node is the only one of its label.
    assert {scan for _, plan in plans for scan in scans(plan)} <= {"NodeByLabelScan@neo4j store:StepgraphStore"}


def test_no_rule_scans(repository, store, tmp_path):
    repository.load(tee().save(tmp_path / "tee.step"), cube().save(tmp_path / "cube.step"))
    queries = rule_queries("key") | {"locate": (LOCATE, {"subjects": []})}
    assert {name: found for name, query in queries.items() if (found := scans(store.profile(*query)))} == {}
    assert scans(store.profile("MATCH (face:advanced_face {_model: 'key'}) RETURN face", {}))


def test_every_index_hint_asks_for_a_seek(repository):
    texts = [query_of(rule) for rule in repository.rules()]
    texts += [query.cypher for query in shipped_queries()]
    assert {word for text in texts for word in re.findall(r"USING INDEX (\w+)", text)} == {"SEEK"}


def test_no_instance_is_sought_by_a_value_that_its_own_pattern_yields():
    """On an empty store the planner would seek by the model alone, and so read all of it for each row."""

    def faults(text):
        for seek in re.finditer(r", _id: (\w+)\.", text):
            patterns = re.split(r"\b(?:WITH|UNWIND|CALL)\b", text[: seek.start()])[-1]
            yield from re.findall(rf"[(\[]{seek[1]}\b", patterns)

    assert list(faults("MATCH (a)-[link]->(b) MATCH (c:Instance {_model: key, _id: link.occurrence})"))
    assert [file.name for file in source_files() if any(faults(file.read_text("utf-8")))] == []


def test_a_rule_on_one_model_does_not_read_the_others(repository, store, tmp_path):
    step = large_shapes.deep_chain(3)
    step.unstitch()
    step.product("block", step.representation([step.solid(step.box_faces()[1:])]))
    key = repository.check(step.save(tmp_path / "one.step")).models[0].key
    alone = hits(store, key)
    for number in range(20):
        step.save(tmp_path / "others" / f"{number}.step")
    repository.check(tmp_path / "others")
    assert min(alone.values()) > 0
    assert hits(store, key) == alone


@pytest.mark.parametrize("shape", ["prism", "perforated_plate", "pyramid", "long_list", "deep_chain"])
def test_the_work_of_each_rule_is_linear(repository, store, tmp_path, shape):
    paths = [getattr(large_shapes, shape)(size).save(tmp_path / f"{size}.step") for size in (100, 400)]
    small, large = repository.check(*paths).models
    # A chain this deep is not evaluated.
    assert ([f for f in small.findings + large.findings if not f.undecided], large.manifold) == ([], True)
    few, many = hits(store, small.key), hits(store, large.key)
    assert {rule: (few[rule], many[rule]) for rule in few if many[rule] > 4.5 * few[rule]} == {}


@pytest.mark.parametrize(("shape", "size"), [("pictured_balls", 50), ("shared_points", 20), ("nested_maps", 3)])
def test_the_work_of_every_query_of_a_check_is_linear(repository, tmp_path, plans, shape, size):
    def work(size):
        path = getattr(large_shapes, shape)(size).save(tmp_path / f"{size}.step")
        plans.clear()
        [model] = repository.check(path).models
        assert [finding.rule for finding in model.findings if finding.severity == "error"] == []
        # The writes of a load would drown the reads. Linking the meshes writes too, but is mostly a search.
        searches = [(re.sub(r"(?m)^(FOREACH|CALL \(mesh\) \{ MATCH).*$", "", query), plan) for query, plan in plans]
        reads = [plan for query, plan in searches if not re.search(r"\b(CREATE|SET|DELETE|REMOVE)\b", query)]
        return sum(map(hits_in, reads)), sum(hits_in(plan) for _, plan in plans)

    (few_reads, few), (many_reads, many) = work(size), work(4 * size)
    assert (many_reads < 4.5 * few_reads, many < 4.5 * few) == (True, True)


def test_a_shared_list_of_points_is_read_by_no_rule_and_last_by_an_export(repository, store, tmp_path):
    path = large_shapes.shared_points(8).save(tmp_path / "strip.step")
    key = repository.check(path).models[0].key
    assert "position_coords" not in first_query([repository.rule("mesh.bad-index")])
    assert [each["_entity"] for each in read_bulky(store, key).values()] == ["coordinates_list"]
    assert repository.export(path, tmp_path / "strip.stl") == 800
    repository.export(path, tmp_path / "again.step")
    assert repository.check(tmp_path / "again.step").models[0].size_mm == [400, 1, 0]


@pytest.mark.parametrize("shape", ["triangulated_bar", "wire_bundle"])
def test_the_search_for_collisions_is_nearly_linear(repository, tmp_path, monkeypatch, shape):
    tested, search = [], BoxTree.search

    def counting(tree, groups, test):
        return search(tree, groups, lambda own, boxes: (tested.append(len(own)), test(own, boxes))[1])

    def work(size):
        path = getattr(large_shapes, shape)(size).save(tmp_path / f"{size}.step")
        tested.clear()
        if shape == "wire_bundle":
            assert len(repository.interferences(path).interferences) == 1
        else:
            assert repository.check(path).models[0].findings == []
        return sum(tested)

    monkeypatch.setattr(BoxTree, "search", counting)
    repository.settings = Settings(select=["geometry.faces-cross"])
    # The square would be 16 times. A tree is a level deeper.
    assert work(800) < 8 * work(200)
