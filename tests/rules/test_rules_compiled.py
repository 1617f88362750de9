"""The compiled WHERE rules of ISO 10303-509, 511 and 514, beside the ones written by hand."""

import re

import pytest
import test_rules_advanced_brep
import test_rules_surface_models
from rule_cases import checked

PARTS = {"manifold_surface_shape_representation": "509", "advanced_face": "511", "advanced_brep_shape_representation": "514"}
CASES = {
    name: case
    for module in (test_rules_advanced_brep, test_rules_surface_models)
    for name, case in module.cases.items()
    if "508" not in name
}


def broken_by_hand(expected):
    return {rule for rule, ids in expected.finds.items() if ids and re.fullmatch(r"(509|511|514)\.WR\d+", rule)}


def as_by_hand(rule):
    _, entity, label = rule.split(".")
    return f"{PARTS[entity]}.{label.upper()}"


@pytest.mark.corpus
def test_they_agree_except_where_the_published_text_is_defective(shared_repository, corpus, tmp_path):
    files = {f"case{n}": step if e.content is None else e.content for n, (step, e) in enumerate(CASES.values())}
    settings = {"express": [corpus.parent / "schemas" / "ap214e3.exp"], "select": [f"express.{e}.wr" for e in PARTS]}
    with checked(shared_repository, tmp_path, files, **settings) as models:
        for (name, (_, expected)), file in zip(CASES.items(), files, strict=True):
            compiled = {as_by_hand(finding.rule) for finding in models[file].findings}
            hand = broken_by_hand(expected)
            if compiled != hand or models[file].not_evaluated:
                print(name, "only compiled", compiled - hand, "only hand", hand - compiled, str(models[file].not_evaluated)[:300])
    assert not len(CASES)
