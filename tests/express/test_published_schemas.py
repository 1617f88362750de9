"""The published schemas on the public files, against the findings of a separate interpreter."""

import json
import re
from pathlib import Path

import pytest
from assemblies import group, part, relate
from express_samples import subjects
from step_builder import Step

from stepgraph import Progress, Settings
from stepgraph.compiler.constructs import expressions
from stepgraph.rules.check import Checker
from stepgraph.rules.compiled.catalogue import library_of, rules_of
from stepgraph.rules.folding import without_repeats

pytestmark = pytest.mark.corpus

ROW = re.compile(r"^\|[^|]+\| `(\w+\.exp)` \| ([\d,]+) \| ([\d,]+) \|", re.MULTILINE)
DOCUMENTED = {
    name: (int(rules.replace(",", "")), int(compiled.replace(",", "")))
    for name, rules, compiled in ROW.findall((Path(__file__).parents[2] / "docs" / "express.md").read_text("utf-8"))
}
# The rule forbids two characteristics of one type. Each of these styles has four, of four different types.
INTERPRETER_IS_WRONG = {("stepcode+stepcode/io1-cm-214.stp", "text_style_with_box_characteristics.wr1")}


@pytest.fixture(scope="module")
def expected(corpus):
    lines = map(json.loads, (corpus / "express.jsonl").read_text("utf-8").splitlines())
    return {line["file"]: line for line in lines if line["schema"] not in (None, "ap209e2")}


@pytest.fixture(scope="module")
def models(corpus_result, shared_repository, corpus, expected):
    names = {model.path: model.name for model in corpus_result.models if model.name in expected}
    checker = Checker(Settings(express=[corpus.parent / "schemas"]))
    return {
        names[model.path]: model for model in checker.check(shared_repository._store, list(names), Progress()).models
    }


def test_the_findings_are_those_of_the_interpreter(models, expected):
    assert {name: Path(model.express_schema).stem for name, model in models.items()} == {
        name: line["schema"] for name, line in expected.items()
    }
    differences = set()
    for name, line in expected.items():
        found = {rule: [id_ for id_ in ids if id_] for rule, ids in subjects(models[name]).items()}
        ours = {rule: {"count": len(ids), "ids": ids[:20]} for rule, ids in found.items()}
        rules = (ours.keys() | line["violations"].keys()) - set(line.get("undecided", ()))
        differences |= {(name, rule) for rule in rules if ours.get(rule) != line["violations"].get(rule)}
    assert differences == INTERPRETER_IS_WRONG


def test_every_rule_that_applies_is_evaluated_unless_it_meets_what_the_schema_lacks(models, expected):
    assert {name for name, model in models.items() if model.not_evaluated} == {
        name for name, line in expected.items() if line.get("opaque")
    }
    evaluated = [rule for model in models.values() for rule in model.examined if rule.startswith("express.")]
    left = [rule for model in models.values() for rule in model.not_evaluated]
    assert len(left) < 0.01 * len(evaluated)
    assert len(set(left) - set(evaluated)) < 0.01 * len(set(evaluated))
    for name, line in expected.items():
        undecided = {f"express.{rule}" for rule in line.get("undecided", ()) if line.get("opaque")}
        # That rule reads a plain product_definition_context there, and nothing that the schema lacks.
        assert undecided - {"express.design_context_for_property.wr1"} <= models[name].not_evaluated.keys(), name


def test_defects_and_habits_fail_no_file_and_no_fault_is_shown_twice(models):
    findings = [finding for model in models.values() for finding in model.findings]
    severities = {finding.rule: finding.severity for finding in findings if not finding.undecided}
    assert severities["express.subtype_mandatory_founded_item.wr1"] == "info"
    assert severities["express.product_requires_id_owner.wr1"] == "info"
    assert severities["express.measure_with_unit.wr1"] == "warning"
    assert severities["express.face.wr2"] == "error"
    shown = {finding.rule for model in models.values() for finding in without_repeats(model.findings)[0]}
    twins = {f"express.{name}" for name in ("face.wr2", "advanced_face.wr1", "advanced_face.wr3", "path.wr1")}
    assert twins <= severities.keys() - shown
    assert {"face-with-several-outer-bounds", "511.WR3", "express.tolerance_value.wr1"} <= shown


def test_a_file_is_told_when_the_schema_is_of_another_edition(models):
    def is_told(name):
        return any("ap214e3.exp was used instead" in note for note in models[name].not_checked)

    assert is_told("stepcode+stepcode/as1-oc-214.stp")
    assert not is_told("CadQuery+AnalysisSitus/0051_flipping_joystick_assembly.stp")


def test_a_negative_tolerance_is_an_error(repository, corpus):
    repository.settings = Settings(express=[corpus.parent / "schemas" / "ap242e1.exp"])
    faulty, sound = repository.check(*sorted((corpus / "cases").glob("pmi_*.step"))).models
    shown, repeats = without_repeats(f for f in faulty.findings if f.severity == "error")
    assert [(f.rule, f.instance) for f in shown] == [("pmi.negative-tolerance", 209)]
    assert [(f.rule, f.instance) for f in repeats] == [("express.geometric_tolerance.wr1", 209)]
    assert (sound.status, sound.not_evaluated, sound.examined["express.geometric_tolerance.wr1"]) == ("passed", {}, 1)


def test_a_rule_that_edition_4_renumbers_keeps_its_severity_and_its_twin(corpus):
    (schema,) = library_of([corpus.parent / "schemas" / "ap242e4.exp"]).schemas
    rules = {rule.constraint.name: (rule.severity, rule.same_as) for rule in rules_of(schema)}
    assert rules["advanced_brep_shape_representation.wr2"] == ("info", "514.WR3")
    assert rules["advanced_brep_shape_representation.wr3"] == ("error", "514.WR4")
    assert rules["advanced_face.wr2"] == ("error", "511.WR3")


def test_the_docs_say_how_many_rules_of_each_schema_compile(corpus):
    counts = {}
    for schema in library_of([corpus.parent / "schemas"]).schemas:
        own = [rule for rule in rules_of(schema) if rule.file.path == schema.path]
        counts[schema.path.name] = len(own), sum(rule.compiles for rule in own)
    assert counts == DOCUMENTED
    assert [name for name, (rules, compiled) in counts.items() if compiled < 0.95 * rules] == []


@pytest.mark.parametrize("schema", ["ap214e3", "ap203e1"])
def test_a_restated_function_says_what_the_published_one_does(repository, corpus, tmp_path, monkeypatch, schema):
    for kind in ("usual", "reversed", "without a shape", "named directly"):
        step = Step()
        top, nut = group(step, "top"), part(step, "nut")
        move = step.add("item_defined_transformation", "", "", step.placement(), step.placement())
        for _ in range(2):
            relate(step, top, nut, move, reverse=kind != "usual")
        if kind == "without a shape":
            step.add("next_assembly_usage_occurrence", "", "", "", top[0], nut[0], None)
        if kind == "named directly":
            step.add("shape_definition_representation", top[0], top[1])
        step.save(tmp_path / f"{kind}.step")
    path = corpus.parent / "schemas" / f"{schema}.exp"
    [file] = library_of([path]).schemas
    function = file.specification.declarations.functions["assembly_shape_is_defined"]
    assert expressions.restated(function, schema) is not function
    rules = [rule.id for rule in rules_of(file) if "assembly_shape_is_defined" in rule.express]
    repository.settings = Settings(express=[path], select=rules)
    quick = [subjects(model) for model in repository.check(tmp_path).models]
    monkeypatch.setattr(expressions, "restated", lambda function, _: function)
    assert quick == [subjects(model) for model in repository.check(tmp_path, afresh=True).models]
    assert any(quick) and not all(quick)
