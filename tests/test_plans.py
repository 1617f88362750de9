"""Speed is guarded by what the queries do, not by the clock."""

import re

import large_shapes
import pytest
from step_builder import cube, tee

from stepgraph import Repository, Settings
from stepgraph.api.training_run import EXAMPLES
from stepgraph.queries.catalogue import shipped_queries
from stepgraph.rules.location import LOCATE
from stepgraph.rules.runner import first_query, parameters_of, query_of
from stepgraph.store.connection import Transaction
from stepgraph.store.read_only import operators


def queries_of(rule):
    """Its screen, if it has one, and its whole text."""
    return {first_query([rule]), query_of(rule)}


def hits(repository, key):
    """The database hits of each distinct rule query on one model."""
    rules = {rule.cypher: rule for rule in reversed(repository.rules())}.values()

    def count(rule, query):
        plan = repository._store.profile(query, parameters_of(rule, [key], repository.settings))
        return sum(operator.get("dbHits", 0) for operator in operators(plan))

    return {rule.id: sum(count(rule, query) for query in queries_of(rule)) for rule in rules}


def scans(store, query, parameters):
    plan = store.plan(f"CYPHER 5 replan=force {query}", parameters)[1]
    found = (f"{o['operatorType']} {o['args'].get('Details')}" for o in operators(plan) if "Scan" in o["operatorType"])
    # There are only ever a few pending models.
    return [scan for scan in found if "StepgraphPending" not in scan]


def test_no_rule_scans(repository, store, tmp_path):
    repository.check(tee().save(tmp_path / "tee.step"), cube().save(tmp_path / "cube.step"))
    queries = {
        query: parameters_of(rule, ["key"], repository.settings)
        for rule in repository.rules()
        for query in queries_of(rule)
    }
    queries[LOCATE] = {"subjects": []}
    assert {query: found for query, parameters in queries.items() if (found := scans(store, query, parameters))} == {}
    assert scans(store, "MATCH (face:advanced_face {_model: 'key'}) RETURN face", {})


def test_no_query_of_a_first_check_scans(tmp_path, monkeypatch):
    """To the planner a scan of a new store is cheap, and its plans are kept while the store grows."""
    found, run = {}, Transaction.run

    def planning(transaction, query, **parameters):
        if query not in found:
            found[query] = scans(store, query, parameters)
        return run(transaction, query, **parameters)

    with Repository(tmp_path / "home", settings=Settings(all_faces=True)) as new:
        try:
            store = new._store
            monkeypatch.setattr(Transaction, "run", planning)
            new.check(EXAMPLES / "face_in_two_sets.step")
            new.check(EXAMPLES)
        finally:
            new.server.stop()
    assert len(found) > 60
    # Linking external references looks at each model's node once.
    assert {scan for some in found.values() for scan in some} <= {
        "NodeByLabelScan@neo4j store:StepgraphStore",
        "NodeByLabelScan@neo4j model:StepgraphModel",
    }


def test_every_index_hint_asks_for_a_seek(repository):
    texts = [query_of(rule) for rule in repository.rules()]
    texts += [query.cypher for query in shipped_queries()]
    assert {word for text in texts for word in re.findall(r"USING INDEX (\w+)", text)} == {"SEEK"}


def test_a_rule_on_one_model_does_not_read_the_others(repository, tmp_path):
    step = large_shapes.deep_chain(3)
    step.unstitch()
    step.product("block", step.representation([step.solid(step.box_faces()[1:])]))
    key = repository.check(step.save(tmp_path / "one.step")).models[0].key
    alone = hits(repository, key)
    for number in range(20):
        step.save(tmp_path / "others" / f"{number}.step")
    repository.check(tmp_path / "others")
    assert min(alone.values()) > 0
    assert hits(repository, key) == alone


@pytest.mark.parametrize("shape", ["prism", "perforated_plate", "pyramid", "long_list", "deep_chain"])
def test_the_work_of_each_rule_is_linear(repository, tmp_path, shape):
    paths = [getattr(large_shapes, shape)(size).save(tmp_path / f"{size}.step") for size in (200, 800)]
    small, large = repository.check(*paths).models
    # A chain this deep is not evaluated.
    assert ([f for f in small.findings + large.findings if not f.undecided], large.manifold) == ([], True)
    few, many = hits(repository, small.key), hits(repository, large.key)
    assert {rule: (few[rule], many[rule]) for rule in few if many[rule] > 4.5 * few[rule]} == {}
