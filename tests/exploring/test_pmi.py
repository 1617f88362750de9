"""Dimensions, tolerances and datums in the graph, in the shipped queries and in a comparison."""

import csv
import json
from collections import Counter
from pathlib import Path

import pytest
from pmi_samples import Plate, toleranced
from rule_cases import subjects
from step_builder import Raw, cube
from sweep_samples import renumbered

from stepgraph import Settings
from stepgraph.measurements.pmi import ANNOTATED
from stepgraph.pmi import features


@pytest.fixture
def ask(repository, tmp_path):
    def run(step, name, columns):
        key = repository.load(step.save(tmp_path / "model.step"))[0].key
        return [tuple(row[column] for column in columns.split()) for row in repository.query(name, models=key)]

    return run


def test_frames_read_as_on_a_drawing(ask):
    p = Plate()
    step, top, holes = p.step, p.aspect(p.top), p.composite(p.composite(*map(p.aspect, p.holes)))
    upper = p.tolerance("position", 0.01, holes, "A Bm-Cm", "inch", ["maximum_material_requirement"], "spherical")
    lower = p.tolerance("position", 0.1, p.size("diameter", 4, *p.holes), "B A", zone="cylindrical or circular")
    step.add("projected_zone_definition", p.last("TOLERANCE_ZONE("), [], top, p.measure(5))
    step.add("geometric_tolerance_relationship", "composite", "", upper, lower)
    per_area = {"geometric_tolerance_with_defined_area_unit": [Raw(".SQUARE."), None]}
    p.tolerance("flatness", 0.1, top, geometric_tolerance_with_defined_unit=[p.measure(25)], **per_area)
    around = p.composite(p.aspect(p.left, p.right), entity="all_around_shape_aspect")
    p.tolerance("line_profile", 1, around, unequally_disposed_geometric_tolerance=[p.measure(0.2)])
    p.tolerance("surface_profile", 2, p.shape)
    every = sorted([p.top, p.bottom, p.front, p.back, p.left, p.right, *p.holes])
    assert ask(step, "tolerances", "type value_mm datums frame faces below") == [
        ("position", 0.254, ["A", "B-C"], "⌖ | SØ0.01 in Ⓜ | A | BⓂ-CⓂ", p.holes, None),
        ("position", 0.1, ["B", "A"], "⌖ | Ø0.1 mm Ⓟ 5 mm | B | A", p.holes, upper),
        ("flatness", 0.1, [], "⏥ | 0.1 mm / 25 mm \u00d7 25 mm", [p.top], None),
        ("line_profile", 1, [], "⌒ | 1 mm Ⓤ 0.2 mm, all around", [p.left, p.right], None),
        ("surface_profile", 2, [], "⌓ | 2 mm, all over", every, None),
    ]
    assert ask(step, "datums", "part letter tolerances faces") == [
        ("plate", "A", 2, [p.bottom]),
        ("plate", "B", 2, [p.front]),
        ("plate", "C", 1, [p.left]),
    ]


def test_dimensions_stand_beside_what_their_faces_measure(ask):
    p = Plate(radii=(2, 3))
    p.size("diameter", 0.157, p.holes[0], unit="inch", bounds=(0, 0.002))
    p.size("diameter", None, *p.holes)
    p.size("radius", 3, p.holes[1], fit=("H", "7"), note="auxiliary")
    p.distance(10, p.front, p.back, note="theoretical")
    p.distance(5, p.left, p.holes[0], limits=(4.9, 5.1))
    p.angle(90, p.top, p.left, bounds=(-0.5, 0.5))
    assert ask(p.step, "dimensions", "kind callout nominal_mm bounds basic measured_mm measured_degrees") == [
        ("diameter", "Ø0.157 +0.002/0 in", 3.9878, [0, 0.002], False, [4], None),
        ("diameter", "Ø?", None, None, False, [4, 6], None),
        ("radius", "(R3 mm H7)", 3, None, False, [3], None),
        ("linear distance", "[10 mm]", 10, None, True, [10], None),
        ("linear distance", "4.9 to 5.1 mm, nominal 5", 5, None, False, None, None),
        ("angle", "90 ±0.5°", None, [-0.5, 0.5], False, None, [90]),
    ]


def test_the_forms_of_files_before_ap242(ask):
    p = Plate(schema="AUTOMOTIVE_DESIGN")
    step, hole = p.step, p.aspect()
    shape = step.representation([p.holes[0], step.placement()], "shape_representation")
    step.add("shape_definition_representation", step.add("property_definition", "", "", hole), shape)
    first = step.add("referenced_modified_datum", 1, p.datums["B"], Raw(".LEAST_MATERIAL_CONDITION."))
    more = {
        "geometric_tolerance_with_datum_reference": [[step.add("datum_reference", 2, p.datums["A"]), first]],
        "modified_geometric_tolerance": [Raw(".MAXIMUM_MATERIAL_CONDITION.")],
    }
    p.tolerance("position", 0.1, hole, **more)
    assert ask(step, "tolerances", "frame faces") == [("⌖ | 0.1 mm Ⓜ | BⓁ | A", p.holes[:1])]


def test_three_lines_ask_the_repository_and_a_hole_has_its_own(repository, ask, tmp_path):
    plate, _ = toleranced(0.04)
    plate.tolerance("surface_profile", 1, plate.shape)
    plate.distance(5, plate.left, plate.holes[0])
    repository.load(toleranced(0.4)[0].step.save(tmp_path / "coarse.step"))
    frame = "⌖ | Ø0.04 mm | A | B"
    assert ask(plate.step, "hole-table", "dimensions tolerances") == [(["Ø4 ±0.1 mm"], [frame]), ([], [frame])]
    rows = repository.query(
        """MATCH (tolerance:position_tolerance)-[:TO_DATUM]->(:datum {identification: 'A'})
        MATCH (tolerance)-[:APPLIES_TO]->(face:face) WHERE tolerance._value_mm < 0.05
        RETURN face"""
    )
    own = {model.key for model in repository.models() if Path(model.path).parent == tmp_path}
    assert sorted(row["face"]["_id"] for row in rows if row["face"]["_model"] in own) == plate.holes


def test_a_model_without_pmi_is_never_due_and_an_edit_is_followed(repository, store, tmp_path):
    plain, model = repository.load(cube().save(tmp_path / "a.step"), toleranced()[0].step.save(tmp_path / "b.step"))
    assert [row["key"] for row in ANNOTATED.due(store, [plain.key, model.key])] == [model.key]
    assert len(list(repository.query("tolerances", models=model.key))) == 2
    edit = "MATCH (t:flatness_tolerance)-[:magnitude]->(m) WHERE t._model IN $models SET m.value_component = 0.3"
    repository.query(edit, models=model.key, write=True)
    assert [row["value_mm"] for row in repository.query("tolerances", models=model.key)] == [0.3, 0.04]


def test_what_is_left_out_is_said(repository, cli, tmp_path, monkeypatch):
    step = cube()
    step.add("draughting_callout", "", [])
    done = cli("query", "tolerances", "--model", step.save(tmp_path / "drawn.step"))
    assert "its annotations, which are only drawn, with no meaning attached" in done.stderr
    monkeypatch.setattr(features, "_MOST_STEPS", 20)
    [model] = repository.check(toleranced()[0].step.save(tmp_path / "large.step")).models
    assert "the tolerances of whatever lies beyond its budget of work" in model.not_checked


def test_a_comparison_names_what_was_added_removed_and_changed(repository, tmp_path):
    def revision(name, position, radius, flat, more):
        p = Plate(radii=(radius, 2))
        for hole, value in zip(p.holes, position, strict=True):
            p.tolerance("position", value, p.aspect(hole), "A B")
        p.size("diameter", 2 * radius, p.holes[0])
        p.tolerance("flatness", 0.2, p.aspect(getattr(p, flat)))
        more(p)
        return p.step.save(tmp_path / name), p

    def changes(new):
        result = repository.diff(old, new)
        return result.summary, [each.text.partition(" (#")[0] for each in result.other]

    old, plate = revision("old.step", (0.1, 0.3), 2, "top", lambda p: p.distance(20, p.left, p.right))
    assert changes(renumbered(plate.step).save(tmp_path / "again.step")) == ("same shape", [])
    new, _ = revision(
        "new.step", (0.3, 0.1), 2, "back", lambda p: p.datum("D", p.aspect(p.top, entity="datum_feature"))
    )
    assert changes(new) == (
        "same shape; 1 datum, 1 dimension, 3 tolerances changed",
        [
            "tolerance ⌖ | 0.1 mm | A | B -> ⌖ | 0.3 mm | A | B",
            "tolerance ⌖ | 0.3 mm | A | B -> ⌖ | 0.1 mm | A | B",
            "tolerance ⏥ | 0.2 mm is now on other faces",
            "dimension 20 mm removed",
            "datum D added",
        ],
    )
    wider, _ = revision("wider.step", (0.1, 0.3), 3, "top", lambda p: p.distance(20, p.left, p.right))
    assert changes(wider)[1] == ["dimension Ø4 mm -> Ø6 mm"]


def test_a_dimension_that_can_no_longer_be_compared_is_not_fixed(repository, tmp_path):
    def sweep(*faces_and_sizes):
        p = Plate()
        for count, nominal in faces_and_sizes:
            p.size("diameter", nominal, *p.holes[:count])
        p.step.save(tmp_path / "plate.step")
        return [finding.rule for finding in repository.sweep(tmp_path).fixed]

    assert [sweep((1, 5), (2, 4)), sweep((0, 5), (2, 4)), sweep()] == [[], [], []]
    assert sorted(sweep((1, 4), (2, 4))) == ["pmi.dimension-contradicted", "pmi.no-feature"]


@pytest.mark.corpus
def test_nists_files(repository, corpus):
    files = [*(corpus / "pmi").glob("*.stp"), corpus / "models" / "usnistgov+smstestbed" / "827-9999-904.stp"]
    repository.settings = Settings(select=["pmi"])
    models = {model.path.rpartition("/")[2]: model for model in repository.check(*files).models}
    tolerances = {name: list(repository.query("tolerances", models=model.key)) for name, model in models.items()}
    for expected in map(json.loads, (corpus / "pmi" / "pmi.jsonl").read_text().splitlines()):
        key = models[expected["file"]].key
        assert [row["letter"] for row in repository.query("datums", models=key)] == expected["datum_letters"]
        assert {
            row["instance"]: [row[name] for name in ("type", "value", "unit", "datums")]
            for row in tolerances[expected["file"]]
        } == {
            each["id"]: [each["type"], pytest.approx(each["value"]), each["unit"], each["datums"]]
            for each in expected["tolerances"]
        }
        rows = {row["instance"]: row for row in repository.query("dimensions", models=key)}
        assert sorted(rows) == sorted(each["id"] for each in expected["dimensions"])
        for each in expected["dimensions"]:
            row, values = rows[each["id"]], {value["name"]: value["value"] for value in each["values"]}
            found = [row["nominal"], *(row["limits"] or [None, None]), *(row["bounds"] or [])]
            stated = [values.get(name) for name in ("nominal value", "lower limit", "upper limit")]
            assert found == pytest.approx(stated + [value for value, _ in each.get("bounds", ())])
            assert (bool(row["fit"]), {v["unit"] for v in each["values"]} <= {row["unit"]}) == ("fit" in each, True)
            assert row["faces"] + row["edges"]
    for row in csv.DictReader((corpus / "pmi" / "nist-tolerances.tsv").read_text().splitlines(), delimiter="\t"):
        own = Counter(
            (each["type"], round(each["value"], 6), each["unit"], "|".join(each["datums"]))
            for each in tolerances[row["file"]]
        )
        assert own[row["type"], float(row["value"]), row["unit"], row["datums"]] == int(row["in_file"]), row
    older = "older_nist_ctc_03_asme1_ap242-e1.stp"
    assert {name: found for name, model in models.items() if (found := subjects(model))} == {
        "827-9999-904.stp": {
            "pmi.bounds-out-of-order": [38471, 59696, 62851, 70551, 73741, 103256, 105496],
            "pmi.dimension-contradicted": [49491],
        },
        "nist_ctc_01_asme1_ap242-e1.stp": {"pmi.no-value": [24, 25, 126, 127]},
        "nist_ctc_03_asme1_ap242-e2.stp": {"pmi.no-value": [269]},
        "nist_stc_08_asme1_ap242-e3.stp": {"pmi.mixed-units": [234], "pmi.no-feature": [234]},
        older: {"pmi.mixed-units": [row["instance"] for row in tolerances[older]]},
    }
