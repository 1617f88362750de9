"""Verdicts, and where a finding is said to be."""

import random
import re

import pytest
import rule_shapes as g
from rule_cases import checked, subjects
from rule_shapes import SQUARE, A, B
from step_builder import Raw, Step, box_sides, cube, tee

EDGE = "edge-shared-by-more-than-two-faces"
UNREACHED = "product.unreached-shape"
BELONGS = "holds non-manifold topology, which belongs in an ISO 10303-508 representation"
FLAGS = Raw(".UNSPECIFIED."), False, False
WOULD_DO = "is manifold, so ISO 10303-509 would do"


def verdicts(model):
    return [(v.claims, v.conforms, v.manifold, v.broken_rules, v.remark) for v in model.representations]


def sound_509(s):
    g.represent(s, "509", [g.square(s)])


def sound_508(s):
    g.represent(s, "508", [g.square(s)])


def tee_in_508(s):
    g.represent(s, "508", g.wings(s))


def only_one_of_two_is_broken(s):
    g.represent(s, "509", g.wings(s))
    s.representation([s.solid(s.box_faces((5, 0, 0)))])


def tee_without_a_claim(s):
    s.representation([g.surface_model(s, "509", g.wings(s))], "shape_representation")
    s.representation([s.placement()], "shape_representation")


def mapped_tee(s):
    s.representation([g.mapped(s, g.represent(s, "509", g.wings(s)))], g.KINDS["509"])


def item_that_only_one_part_allows(s):
    model = g.surface_model(s, "509", [g.square(s)])
    for part in ("509", "508"):
        s.representation([model], g.KINDS[part])


def broken_advanced_face(s):
    g.represent(s, "509", [g.square(s, "advanced_face", curve=g.trimmed(s))])


def warnings_alone(s):
    g.represent(s, "509", s.box_faces())
    g.restate(s, g.named(s, "face_outer_bound")[0], "OUTER_", "")


def ill_defined_curve(s):
    curve = g.restate(s, g.spline(s), "(3,3)", "(3,9)")
    g.represent(s, "509", [g.square(s, curve=curve)])


def undecided_curve(s):
    g.represent(s, "509", [g.square(s, curve=s.add("b_spline_curve", "", 1, [s.point(*A), s.point(*B)], *FLAGS))])


def lost_instance(s):
    sound_509(s)
    s.raw("ADVANCED_FACE('',,)")


def wrong_reference(s):
    g.represent(s, "509", [s.face(SQUARE, loop=s.add("edge_loop", "", [s.point(*A)]))])
    s.representation([s.solid(s.box_faces((5, 0, 0)))])


def diamonds_of_mapped_items(s):
    """2 ** 40 paths, none of which leads to a face."""
    shape = s.representation([s.placement()], "shape_representation")
    for _ in range(40):
        shape = s.representation([g.mapped(s, shape), g.mapped(s, shape)], "shape_representation")
    s.representation([g.mapped(s, shape)])


VERDICTS = {
    sound_509: [("509", True, True, [], None)],
    sound_508: [("508", True, True, [], WOULD_DO)],
    tee_in_508: [("508", True, False, [], None)],
    only_one_of_two_is_broken: [("509", False, False, [EDGE], BELONGS), ("514", True, True, [], None)],
    tee_without_a_claim: [(None, None, False, [EDGE], None)],
    mapped_tee: [("509", False, False, [EDGE], BELONGS)] * 2,
    item_that_only_one_part_allows: [
        ("509", True, True, [], None),
        ("508", False, True, ["508.WR1", "508.WR2"], WOULD_DO),
    ],
    broken_advanced_face: [("509", False, True, ["511.WR3"], None)],
    warnings_alone: [("509", True, True, [], None)],
    ill_defined_curve: [("509", False, True, ["geometry.bad-b-spline"], None)],
    undecided_curve: [("509", None, True, [], None)],
    lost_instance: [("509", None, None, [], None)],
    wrong_reference: [("509", False, None, ["511.WR2", "schema.wrong-reference"], None), ("514", None, None, [], None)],
    diamonds_of_mapped_items: [("514", False, None, ["514.WR6"], None)],
}


def many_faults():
    s, points = Step(), {}
    left = g.represent(s, "509", g.wings(s))
    s.unstitch()
    curve = g.trimmed(s)
    s.edges[A, B] = g.edge_on(s, curve, A, B)
    faces = [s.face(side) for side in box_sides()[:-1]] + s.box_faces((7, 0, 0))
    right = s.representation([s.solid(faces)])
    fins = [g.poly_face(s, [(9, 9, 9), tip, (8, 8, 8)], points) for tip in SQUARE[1:]]
    s.add("open_shell", "", fins)
    s.add("application_context", None), s.add("application_context", None)
    top = s.representation([s.placement()], "shape_representation")
    assembly = s.product("top", top), top
    for name, shape in (("left", left), ("right", right)):
        s.occurrence(assembly, (s.product(name, shape), shape))
    return s


def renumbered(step, seed):
    rng, ids = random.Random(seed), list(step.instances)
    new = dict(zip(ids, rng.sample(range(1, 10 * len(ids)), len(ids)), strict=True))
    rng.shuffle(ids)
    step.instances = {new[id]: re.sub(r"#(\d+)", lambda m: f"#{new[int(m[1])]}", step.instances[id]) for id in ids}
    return step


@pytest.fixture(scope="module")
def results(shared_repository, tmp_path_factory):
    files = {build.__name__: Step() for build in VERDICTS}
    for build in VERDICTS:
        build(files[build.__name__])
    files |= {f"renumbered {seed}": renumbered(many_faults(), seed) for seed in range(4)}
    files |= {"faults": many_faults(), "tee": tee(), "moved": tee(length=-3), "renamed": tee("other")}
    with checked(shared_repository, tmp_path_factory.mktemp("verdicts"), files) as found:
        yield found


@pytest.mark.parametrize("build", VERDICTS)
def test_verdict(build, results):
    assert verdicts(results[build.__name__]) == VERDICTS[build]


def test_model_is_manifold_or_not_or_unknown(results):
    names = "sound_509", "tee_in_508", "lost_instance", "diamonds_of_mapped_items"
    assert [results[name].manifold for name in names] == [True, False, None, None]
    assert [finding.rule for finding in results["tee_in_508"].findings if finding.severity == "error"] == [UNREACHED]
    assert any("could not be read" in note for note in results["lost_instance"].not_checked)
    assert any("no rule covers" in note for note in results["sound_509"].not_checked)


def test_findings_name_their_product_and_point(results):
    model = results["faults"]
    assert sorted((f.rule, f.product or "", f.point or []) for f in model.findings) == [
        ("511.WR3", "right", [0, 0, 0]),
        ("closed-shell-with-free-edges", "right", [1, 0, 0]),
        ("disconnected-face-set", "right", [0, 0, 0]),
        (EDGE, "", [8, 8, 8]),
        (EDGE, "left", [0, 0, 0]),
        *[("schema.missing-attribute", "", [])] * 2,
    ]
    assert [verdict.product for verdict in model.representations] == ["left", "right"]


@pytest.mark.parametrize("seed", range(4))
def test_fingerprints_survive_renumbering_and_reordering(seed, results):
    before, after = ({f.fingerprint for f in results[name].findings} for name in ("faults", f"renumbered {seed}"))
    assert after == before
    assert len(before) == len(results["faults"].findings)


def test_fingerprints_tell_places_apart_and_survive_a_new_name(results):
    first, moved, renamed = (results[name].findings[0].fingerprint for name in ("tee", "moved", "renamed"))
    assert first == renamed != moved


@pytest.mark.parametrize(
    ("ignored", "conforms", "manifold"),
    [
        ("514.WR3", None, True),
        ("511", None, True),
        ("non-manifold-vertex", None, None),
        ("schema.wrong-reference", None, True),
        ("509", True, True),
        ("file.bad-escape", True, True),
    ],
)
def test_rules_that_are_left_out_prove_nothing(check, ignored, conforms, manifold):
    model = check(cube(), ignore=[ignored])
    assert verdicts(model) == [("514", conforms, manifold, [], None)]
    assert ignored in model.not_checked[0]


def test_severities_change_the_status_but_not_the_verdict(check):
    model = check(tee(), severities={EDGE: "info"})
    assert (model.status, list(subjects(model))) == ("passed", [f"{EDGE} info"])
    assert verdicts(model) == [("509", False, False, [EDGE], BELONGS)]


@pytest.mark.corpus
def test_files_written_by_open_cascade(repository, corpus):
    models = repository.check(corpus / "models" / "opencascade-written").models
    assert {model.name.rpartition("/")[2]: verdicts(model) for model in models} == {
        "pipe_through_plate_default_mode.step": [("509", False, False, [EDGE], BELONGS)],
        "tee_default_mode.step": [("509", False, False, [EDGE], BELONGS)],
        "two_cells_default_mode.step": [("514", True, True, [], None)] * 2,
        "two_cells_nonmanifold_mode.step": [
            (
                "508",
                False,
                False,
                ["508.WR1", "508.WR2", "geometry.face-against-surface", "inconsistent-face-orientation"],
                None,
            )
        ],
    }
