"""The public corpus against the values that a separate program worked out."""

import json
from collections import defaultdict
from dataclasses import replace

import pytest

pytestmark = pytest.mark.corpus


def is_covered(rule):
    return ".WR" in rule or ("." not in rule and rule != "assembly-cycle")


def test_counts_and_findings_equal_the_expected_ones(corpus, corpus_result):
    expected = {row.pop("file"): row for row in map(json.loads, (corpus / "expected.jsonl").read_text().splitlines())}
    found = {}
    for model in corpus_result.models:
        subjects = defaultdict(list)
        for finding in model.findings:
            if is_covered(finding.rule):
                subjects[finding.rule].append(finding.instance)
        found[model.name] = {
            "instances": model.instances,
            "references": model.references,
            "faces": model.faces,
            "findings": {rule: sorted(ids) for rule, ids in subjects.items()},
        }
    assert found == expected


def test_the_graph_holds_what_the_models_count(shared_repository, corpus_result):
    rows = shared_repository._store.read(
        """UNWIND $keys AS key
        MATCH (n:Instance {_model: key}) WHERE n._id IS NOT NULL
        RETURN key, count(n) AS instances, sum(COUNT { (n)-[r]->() WHERE type(r) = toLower(type(r)) }) AS references""",
        keys=[model.key for model in corpus_result.models],
    )
    counted = {row["key"]: (row["instances"], row["references"]) for row in rows}
    assert counted == {m.key: (m.instances, m.references) for m in corpus_result.models if m.instances}


def test_habits_of_exporters_fail_no_file(corpus_result):
    errors = {
        (model.name.partition("/")[0], finding.rule)
        for model in corpus_result.models
        for finding in model.findings
        if finding.severity == "error" and finding.rule.startswith(("schema.", "file."))
    }
    # That exporter leaves out two attributes of cartesian_transformation_operator_3d, so the rest have slipped.
    # Two AP210 files hold no face, and mostly entities that no built-in schema has.
    assert errors == {("cadmpeg+cadmpeg", "file.attribute-count"), ("expresslang+ap210.org", "file.foreign-schema")}


def test_stored_results_equal_fresh_ones(shared_repository, corpus_result):
    stored = shared_repository.check().models
    # The copy that was loaded is gone.
    assert all(model.out_of_reach and "out of reach" in model.not_checked.pop() for model in stored)
    assert [replace(model, out_of_reach=False) for model in stored] == corpus_result.models


def test_damaged_files_name_their_cause(repository, corpus):
    models = repository.check(corpus / "odd").models
    found = {
        m.name.rpartition("/")[2]: (m.status, {(f.rule, f.line) for f in m.findings if f.severity == "error"})
        for m in models
    }
    assert found == {
        "FlasherThruHole.stp": ("unreadable", {("file.merge-conflict", 1)}),
        "design0_fmt.stp": ("unreadable", {("file.merge-conflict", 1)}),
        "sign_with_trace.stp": ("passed", set()),
    }
