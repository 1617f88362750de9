"""The measurements and the geometry rules on public files, against values that other programs worked out."""

import json
from collections import defaultdict

import pytest

from stepgraph import Limits, Settings

pytestmark = pytest.mark.corpus

MEASURED = """UNWIND $keys AS key
CALL (key) {
  MATCH (n:face {_model: key}) RETURN n
  UNION ALL MATCH (n:edge {_model: key}) WHERE n._gap > 0 RETURN n
  UNION ALL MATCH (n:manifold_solid_brep {_model: key}) RETURN n
}
RETURN key, collect(n {._id, ._volume, ._area, ._gap, ._gap_kind, face: n:face&!oriented_face}) AS instances"""


@pytest.fixture(scope="module")
def files(shared_repository, corpus, corpus_result):
    """For each file: what is expected, its result, and its measurements by id."""
    expected = {row["file"]: row for row in map(json.loads, (corpus / "geometry.jsonl").read_text().splitlines())}
    rows = shared_repository._store.read(MEASURED, keys=[model.key for model in corpus_result.models])
    measured = defaultdict(dict, {row["key"]: {n["_id"]: n for n in row["instances"]} for row in rows})
    return [(expected[model.name], model, measured[model.key]) for model in corpus_result.models]


def subjects(model, rule):
    return {finding.instance for finding in model.findings if finding.rule == rule and not finding.undecided}


def test_volumes_and_areas(files):
    agree = [
        (own[int(id)]["_volume"], own[int(id)]["_area"]) == pytest.approx((solid["volume"], solid["area"]), rel=1e-3)
        for expected, _, own in files
        for id, solid in expected.get("solids", {}).items()
    ]
    assert len(agree) > 500
    assert sum(agree) >= 0.99 * len(agree)


def test_gaps(files):
    """A face's gap takes in its vertices, which the expected ones leave out. Those can only make it wider."""
    wrong, count = [], 0
    for expected, model, own in files:
        widest = defaultdict(float)
        for holder, _, gap, _ in expected.get("vertex_gaps", []) + expected.get("edge_gaps", []):
            widest[holder] = max(widest[holder], gap)
        for holder, gap in widest.items():
            count += 1
            ours = min(own[holder]["_gap"], gap) if own[holder]["_gap_kind"] == "vertex" else own[holder]["_gap"]
            # The expected values are samples, and a few miss the very end of an edge by a ten-thousandth.
            if not 0.95 * gap <= ours <= 1.05 * gap + 1e-4 * (ours > gap):
                wrong.append((model.name, holder, ours, gap))
    assert (wrong, count > 300) == ([], True)


def test_exactly_the_reversed_faces_and_voids(files):
    for expected, model, _ in files:
        faces = subjects(model, "geometry.face-against-surface") - set(expected.get("doubtful_faces", ()))
        assert faces == set(expected.get("reversed_faces", ())), model.name
        voids = [id for finding in model.findings if finding.rule == "geometry.void-reversed" for id in finding.related]
        assert len(voids) == len(expected.get("reversed_voids", ())), model.name


def test_no_other_error_than_those_that_were_looked_into(files):
    errors = {
        (model.name.rpartition("/")[2], finding.rule.removeprefix("geometry."))
        for _, model, _ in files
        for finding in model.findings
        if finding.rule.startswith("geometry.") and finding.severity == "error"
    }
    assert {pair for pair in errors if pair[1] != "face-against-surface"} == {
        ("0090_w-storage_grabcad-rana.step", "edge-off-face"),
        ("0090_w-storage_grabcad-rana.step", "vertex-off-edge"),
        ("core_operations.step", "bad-size"),
        ("geometry_topology.step", "bad-size"),
        ("test2.step", "inside-out"),
    }


def test_few_faces_are_undecided(files):
    areas = [each["_area"] for _, _, own in files for each in own.values() if each["face"]]
    assert len(areas) > 22_000
    assert areas.count(None) < 0.01 * len(areas)


def test_stated_values_agree_within_half_a_per_cent(repository, corpus):
    repository.settings = Settings(select=["geometry.stated-value"], limits=Limits(stated_warning=0.005))
    models = repository.check(corpus / "more").models
    assert [(model.name, finding.message) for model in models for finding in model.findings] == []
    assert min(model.examined["geometry.stated-value"] for model in models) >= 3


# The rule, the severity and the subjects of every geometry finding.
CASES = {
    "inside_out": [("inside-out", "error", 150)],
    "face_same_sense_wrong": [("face-against-surface", "error", 80)],
    "edge_same_sense_wrong": [("edge-against-curve", "error", 9)],
    "vertex_off_geometry": [("edge-off-face", "error", 80), ("vertex-off-edge", "error", 56)],
    "face_off_plane": [("edge-off-face", "error", 80)],
    "cone_degrees_in_radian_file": [("bad-size", "error", 50)],
    "knots_wrong_count": [("bad-b-spline", "error", 4)],
    "knots_decreasing": [("bad-b-spline", "error", 4)],
    "zero_direction": [("bad-direction", "error", 76)],
    "parallel_axes": [("bad-direction", "error", 78)],
    "wire_crosses_itself": [("faces-cross", "error", 134, 185), ("loops-cross", "error", 56, 112)],
    "hole_outside_face": [("loop-outside", "error", 74, 148)],
    "void_outside": [("void-outside", "error", 300)],
    "solids_overlap": [("solids-overlap", "warning", 150, 300)],
    "sliver_face": [("narrow-face", "warning", 152), ("short-edge", "warning", 17, 73)],
    "no_units": [("no-unit", "warning", 154)],
    "degenerate_edge_sound": [("short-edge", "info", 14)],
}


def test_files_on_which_the_two_ways_of_evaluating_must_agree(repository, corpus):
    names = ("default_axis", "lemon", "lemon_offset", "lemon_replica")
    models = repository.check(*(corpus / "faults" / f"{name}.step" for name in names)).models
    assert [[f.rule for f in model.findings if f.severity == "error"] for model in models] == [
        [],
        [],
        ["511.WR1"],
        ["511.WR1"],
    ]
    rows = repository._store.read(MEASURED, keys=[model.key for model in models])
    flat, lemon, _, replica = (next(r["instances"] for r in rows if r["key"] == model.key) for model in models)
    assert max(each["_gap"] for each in flat) < 1e-6
    for instances in (lemon, replica):
        assert [each["_volume"] for each in instances if each["_volume"]] == [pytest.approx(28.6498, abs=1e-3)]
    assert models[1].size_mm == models[3].size_mm == pytest.approx([4, 4, 4], abs=1e-3)


def test_the_small_cases(repository, corpus):
    repository.settings = Settings(thorough=True)
    models = {model.name.removesuffix(".step"): model for model in repository.check(corpus / "cases").models}
    for name, model in models.items():
        found = {(f.rule[9:], f.severity, f.instance) for f in model.findings if f.rule.startswith("geometry.")}
        assert found == {(rule, severity, id) for rule, severity, *ids in CASES.get(name, ()) for id in ids}, name
    assert models["degenerate_edge_sound"].status == "passed"
    inches = models["inch_tag_on_mm_numbers"]
    assert (inches.length_unit, inches.size_mm) == ("inch", [1016, 508, 254])
