"""Compiled Cypher on the oldest Neo4j that a shared server may run."""

import json

import pytest
import test_constraints
import test_expressions
from express_samples import step_text, subjects

from stepgraph import Repository, Settings

pytestmark = pytest.mark.lts


@pytest.fixture
def check(lts):
    def run(file, schema):
        settings = Settings(express=[schema], select=["express"])
        address = {name.removeprefix("NEO4J_").lower(): value for name, value in lts.items()}
        with Repository(**address, settings=settings) as shared:
            model = shared.check(file).models[0]
        assert model.not_evaluated == {}
        return model

    return run


def test_every_construct_and_constraint(check, tmp_path):
    assert test_expressions.results(check(*test_expressions.write_files(tmp_path))) == test_expressions.CASES
    (tmp_path / "shop.exp").write_text(test_constraints.SCHEMA.replace("FORMAT(1, '1I')", "'1'"))
    (tmp_path / "shop.step").write_text(step_text(test_constraints.FAULTY, "SHOP"))
    assert subjects(check(tmp_path / "shop.step", tmp_path / "shop.exp")) == test_constraints.FAULTS


@pytest.mark.corpus
def test_a_published_schema_on_an_assembly(check, corpus):
    name = "CadQuery+AnalysisSitus/0051_flipping_joystick_assembly.stp"
    lines = map(json.loads, (corpus / "express.jsonl").read_text("utf-8").splitlines())
    expected = next(line["violations"] for line in lines if line["file"] == name)
    found = subjects(check(corpus / "models" / name, corpus.parent / "schemas" / "ap214e3.exp"))
    assert found == {rule: each["ids"] or [None] for rule, each in expected.items()}
