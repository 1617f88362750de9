"""What a read-only query may hold. tests/test_shared_server.py shows that the refused ones would fetch."""

import socket

import pytest
from step_builder import cube
from subquery_places import HIDDEN, PLACES, fetching

from stepgraph import QueryError, RuleError
from stepgraph.queries.catalogue import shipped_queries
from stepgraph.rules.catalogue import load_rules
from stepgraph.store.cypher_tokens import tokens
from stepgraph.store.read_only import _END, _refusals_of_text


def let_through(repository, queries, cause):
    def is_refused(query):
        try:
            repository.query(query)
        except QueryError as error:
            return str(error).startswith(f"a read-only query may not {cause}")
        return False

    return [query for query in queries if not is_refused(query)]


@pytest.fixture
def address():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/x"
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_no_place_or_spelling_hides_load_csv(repository, address):
    assert let_through(repository, fetching(address), "") == []


def test_no_place_or_spelling_hides_a_procedure(repository):
    queries = [place.replace("@", "CALL db.info() YIELD id") for place in PLACES]
    newer = (f"LET a = {HIDDEN} RETURN a", f"FILTER {HIDDEN} = [] RETURN 1", f"RETURN 1 AS a NEXT RETURN {HIDDEN} AS b")
    queries += [f"CYPHER 25 {each}".replace("@", "CALL db.info() YIELD id") for each in newer]
    for call in ("call `db`.`info`", "CALL/**/db . // a\n info", "OPTIONAL \\u0043ALL db.inf\\u006f"):
        queries.append(f"RETURN {HIDDEN}".replace("@", f"WITH 1 AS call {call}() YIELD id"))
    assert let_through(repository, [*queries, "CALL db.info"], "call db.info") == []


def test_no_spelling_hides_a_plugin_function(repository):
    names = ("apoc.cypher.runFirstColumnMany", "`apoc`.cypher/**/.`runFirstColumnMany` ", "APOC.Load.json", "ai.text.x")
    assert let_through(repository, [f"RETURN [i IN [1] | {name}('RETURN 1')]" for name in names], "call") == []


def test_an_interpolated_string_hides_nothing(repository, address):
    clauses = (f"LOAD CSV FROM '{address}' AS line", "CALL db.info() YIELD id")
    queries = [f'CYPHER 25 RETURN s"{{size({HIDDEN})}}"'.replace("@", clause) for clause in clauses]
    assert let_through(repository, [*queries, "CYPHER 25 RETURN s'{apoc.load.json(1)}'"], "") == []


def test_a_rule_is_judged_alike(check, tmp_path, address):
    (tmp_path / "mine.cypher").write_text(
        "// id: mine\n// severity: error\n// title: Mine\n\n"
        + f"RETURN model AS subject, {{message: {HIDDEN}}} AS finding".replace("@", f"LOAD CSV FROM '{address}' AS l")
    )
    with pytest.raises(RuleError, match="may not use LOAD CSV"):
        check(cube(), rules=[tmp_path], select=["own"])


@pytest.mark.parametrize(
    ("query", "value"),
    [
        ("RETURN 'LOAD CSV' + \"CALL db.info()\" AS a", "LOAD CSVCALL db.info()"),
        ("RETURN 'it\\'s apoc.load.json(' AS a // LOAD CSV, isn't it\n/* CALL db.info() */", "it's apoc.load.json("),
        ("RETURN 'C:\\\\users \\u00e9 \\\\u00e9' AS a", "C:\\users \u00e9 \\u00e9"),
        ("WITH 1 AS `LOAD CSV`, 2 AS `CALL db.info()` RETURN `LOAD CSV` + `CALL db.info()` AS a", 3),
        ("WITH {call: 1, load: 2, csv: 3} AS m WHERE m.call IN [1] AND m.call IS NOT NULL RETURN m.call AS a", 1),
        ("WITH 1 AS call, 2 AS load, 3 AS csv ORDER BY call DESC RETURN CASE call WHEN 1 THEN call END AS a", 1),
        ("OPTIONAL MATCH (call:call)-[:load]->(csv) WITH call RETURN call {.call} AS a", None),
        ("CALL { RETURN 1 AS b } CALL (b) { RETURN b AS call } CALL (*) { RETURN call AS a } RETURN a", 1),
        ("RETURN [i IN [1] | EXISTS { CALL db.labels() YIELD label RETURN label }] AS a", [True]),
        ("CYPHER 25 WITH 1 AS b RETURN s\"LOAD CSV {b}{coalesce(null, '!')}\" AS a", "LOAD CSV 1!"),
    ],
)
def test_harmless_queries_run(repository, query, value):
    assert repository.query(query) == [{"a": value}]


def test_an_unclosed_string_is_a_plain_mistake(repository):
    with pytest.raises(QueryError, match=r"line 1, column 8"):
        repository.query("RETURN 'a")


def test_a_copy_of_a_shipped_query_or_rule_is_let_through():
    texts = [each.cypher for each in (*shipped_queries(), *load_rules())]
    assert [refusal for text in texts for refusal in _refusals_of_text([*tokens(text), _END, _END])] == []
