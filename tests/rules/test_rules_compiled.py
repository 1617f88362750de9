"""The compiled WHERE rules of ISO 10303-509, 511 and 514, beside the ones written by hand."""

import re

import pytest
import test_rules_advanced_brep
import test_rules_surface_models
from rule_cases import checked

PARTS = {
    "manifold_surface_shape_representation": "509",
    "advanced_face": "511",
    "advanced_brep_shape_representation": "514",
}
CASES = {
    name: case
    for module in (test_rules_advanced_brep, test_rules_surface_models)
    for name, case in module.cases.items()
    if "508" not in name and (not name.startswith("cycle") or name.endswith("replica-start"))
}
# What only the compiled rules find, or only the others. docs/standards.md has the reasons.
DIFFERENCES = {
    # The faces of a void count as oriented faces.
    "sound_solids": {"514.WR3"},
    "void_that_is_not_reversed": {"514.WR3"},
    # Where a subject is absent, the published rules about that subject fail too.
    "plain_edge": {"511.WR3"},
    "face_without_surface-509": {"509.WR6"},
    "oriented_face-509-plain": {"509.WR6"},
    "oriented_face-509-sound": {"509.WR6"},
    "edge_without_curve-509-edge": {"509.WR10"},
    "edge_without_curve-509-subedge": {"509.WR10"},
    "vertex_without_point-509-edge": {"509.WR12"},
    "vertex_without_point-509-loop": {"509.WR14"},
    # The published text does not exempt an advanced face behind an oriented one.
    "advanced_face_is_exempt-509-oriented": {"509.WR6", "509.WR9", "509.WR10", "509.WR11", "509.WR12"},
}
# The published checks never end on a cycle, and AP214 has no vertex shell.
NOT_EVALUATED = {"cycle-curve replica-start", "cycle-surface replica-start", "replica_of_itself", "kinds_of_shell"}


def by_hand(expected):
    return {rule for rule, ids in expected.finds.items() if ids and re.fullmatch(r"(509|511|514)\.WR\d+", rule)}


def renamed(rules):
    return {f"{PARTS[entity]}.{label.upper()}" for _, entity, label in (rule.split(".") for rule in rules)}


@pytest.mark.corpus
def test_they_agree_except_where_the_published_text_is_defective(shared_repository, corpus, tmp_path):
    # WR8 to WR14 of 509 take a face's bound for its loop. With that mended, they can be compared too.
    published = (corpus.parent / "schemas" / "ap214e3.exp").read_text("latin-1")
    (tmp_path / "mended.exp").write_text(
        re.sub(r"(_fbnds)\s*(\\\s*(path|vertex_loop))", r"\1.bound\2", published), "latin-1"
    )
    files = {f"case{n}": step if e.content is None else e.content for n, (step, e) in enumerate(CASES.values())}
    settings = {"express": [tmp_path / "mended.exp"], "select": [f"express.{entity}.wr" for entity in PARTS]}
    with checked(shared_repository, tmp_path, files, **settings) as results:
        models = {name: results[file] for name, file in zip(CASES, files, strict=True)}
    found = {name: renamed(finding.rule for finding in model.findings) for name, model in models.items()}
    differences = {
        name: (found[name] ^ by_hand(CASES[name][1])) - renamed(models[name].not_evaluated) for name in CASES
    }
    assert {name: rules for name, rules in differences.items() if rules} == DIFFERENCES
    assert {name for name, model in models.items() if model.not_evaluated} == NOT_EVALUATED
    assert len(set().union(*found.values())) >= 28
