"""The start of a rule decides for which models the rest is run, and is planned while the files load."""

import threading
from dataclasses import replace

import pytest
from step_builder import cube, tee

from processes import wait_until
from stepgraph import Settings
from stepgraph.errors import RuleError, TooLargeError
from stepgraph.rules import engine
from stepgraph.rules.check import Checker
from stepgraph.rules.runner import query_of, run_rules
from stepgraph.rules.screens import batch_of
from stepgraph.store.planning import planning_ahead

EDGE = "edge-shared-by-more-than-two-faces"


def test_the_whole_rule_runs_only_where_its_screen_leaves_a_row(repository, tmp_path, queries):
    sound, faulty = repository.check(cube().save(tmp_path / "cube.step"), tee().save(tmp_path / "tee.step")).models
    assert [(model.examined[EDGE], len(model.findings)) for model in (sound, faulty)] == [(12, 0), (10, 1)]
    whole = {query_of(rule): rule.id for rule in repository.rules() if rule.screen}
    assert [(whole[query], given["models"]) for query, given in queries if query in whole] == [(EDGE, [faulty.key])]


def test_a_copy_of_a_built_in_rule_gives_the_same(repository, tmp_path):
    copy = tmp_path / "mine.cypher"
    copy.write_text(f"// id: mine\n// severity: error\n// title: Mine\n\n{repository.rule(EDGE).cypher}")
    repository.settings = Settings(rules=[copy], select=["mine", EDGE])
    sound, faulty = repository.check(cube().save(tmp_path / "cube.step"), tee().save(tmp_path / "tee.step")).models
    assert (sound.examined, sound.findings) == ({EDGE: 12, "mine": 12}, [])
    assert sorted((finding.rule, finding.instance) for finding in faulty.findings) == [(EDGE, 31), ("mine", 31)]


def test_a_screen_of_a_user_hides_nothing(check, tmp_path):
    (rule := tmp_path / "mine.cypher").write_text(
        "// id: mine\n// severity: error\n// title: Mine\n\n"
        "MATCH (subject:face)\n// examined: subject\nWITH * WHERE subject._area > 5\nOR subject._area < 5\n"
        "RETURN subject, {} AS finding"
    )
    check(tee())
    model = check(cube(), rules=[rule], select=["mine"])
    assert (model.examined, len(model.findings)) == ({"mine": 6}, 6)


def test_a_screen_that_fails_among_others_is_named(repository, store, tmp_path):
    key = repository.load(cube().save(tmp_path / "cube.step"))[0].key
    first, second = map(repository.rule, ("geometry.loops-cross", "geometry.narrow-face"))
    cypher = second.cypher.replace("WITH * WHERE", "WITH * WHERE 1 / (0 * subject._id) > 0 AND")
    second = replace(second, file=replace(second.file, cypher=cypher))
    assert batch_of(first) == batch_of(second)
    with pytest.raises(RuleError, match=r"rule geometry\.narrow-face could not run: .*zero"):
        run_rules(store, [first, second], [key], Settings())


def test_what_is_planned_ahead_is_what_a_check_sends(repository, store, tmp_path, queries):
    (loaded,) = repository.load(cube().save(tmp_path / "cube.step"))
    labels = store.read("MATCH (model:Model {key: $key}) RETURN model.labels AS labels", key=loaded.key)[0]["labels"]
    ahead = {query for query, _ in Checker(repository.settings).first_queries(set(labels))}
    queries.clear()
    repository.check(loaded.path)
    assert ahead <= {query for query, _ in queries}
    assert {query for query, given in queries if "rule" in given} <= ahead


def test_a_query_is_planned_ahead_once_and_its_error_is_left_for_later(store, queries):
    with planning_ahead(store) as plan:
        plan([("RETURN 1 +", {}), ("RETURN $a", {"a": 1}), ("RETURN $a", {"a": 2}), ("RETURN 3", {})])
        wait_until(lambda: len(queries) >= 3)
    assert sorted(query for query, _ in queries) == ["RETURN $a", "RETURN 1 +", "RETURN 3"]


def test_the_line_alone_is_a_comment_in_the_rule_of_a_user(check, tmp_path):
    (rule := tmp_path / "mine.cypher").write_text(
        "// id: mine\n// severity: error\n// title: Mine\n\n"
        "// examined: faces\nMATCH (subject:face) RETURN subject, null AS finding"
    )
    assert check(cube(), rules=[rule], select=["mine"]).examined == {"mine": 6}


def test_a_rule_that_found_no_memory_beside_others_runs_again_alone(check, monkeypatch):
    def crowded(*arguments):
        if threading.current_thread() is not threading.main_thread():
            raise TooLargeError("no memory")
        return run_rules(*arguments)

    monkeypatch.setattr(engine, "run_rules", crowded)
    assert [finding.rule for finding in check(tee()).findings] == [EDGE]
