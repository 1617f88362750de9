"""The stored measurements, against formulas and against Open CASCADE."""

import math
import random
import re

import cascade_solids
import numpy as np
import pytest
from curved_shapes import (
    ball_faces,
    block,
    change,
    cone_faces,
    face,
    faceted,
    filleted_rod_faces,
    hollow,
    in_units,
    loop,
    part,
    rod_faces,
    sheet,
)
from large_shapes import perforated_plate
from rule_cases import checked
from scipy.spatial.transform import Rotation
from step_builder import Raw, Step

from stepgraph import Settings
from stepgraph.geometry import budget

PI = math.pi
STORED = """MATCH (n:Instance {_model: $key}) WHERE n._id IS NOT NULL AND $label IN labels(n)
RETURN properties(n) AS n ORDER BY n._id"""


def stored(repository, key, label="manifold_solid_brep"):
    return [row["n"] for row in repository._store.read(STORED, key=key, label=label)]


def found(model):
    return sorted((finding.rule, finding.severity, finding.instance) for finding in model.findings)


def whole_torus(step, major, minor, entity="toroidal_surface", *select):
    surface = step.add(entity, "", step.placement(), float(major), float(minor), *select)
    at = (0, 0, math.sqrt(minor**2 - major**2)) if select else (major + minor, 0, 0)
    return step.solid([face(step, surface, step.add("vertex_loop", "", step.vertex(at)))])


def lemon_volume(major, minor):
    half = math.sqrt(minor**2 - major**2)
    return 2 * PI * (minor**2 * half - half**3 / 3 - major * minor**2 * math.asin(half / minor))


CONE = 250 * PI / 3, PI * 5 * (5 + math.hypot(5, 10)), [-5, -5, 0, 5, 5, 10]
BALL = 500 * PI / 3, 100 * PI, [-5, -5, -5, 5, 5, 5]
# Each solid with its volume, area and box.
EXACT = {
    "block": (block, 8000, 2800, [0, 0, 0, 40, 20, 10]),
    "poly loops": (faceted, 8000, 2800, [0, 0, 0, 40, 20, 10]),
    "rod": (lambda s: s.solid(rod_faces(s)), 500 * PI, 250 * PI, [-5, -5, 0, 5, 5, 20]),
    "rod with a seam": (lambda s: s.solid(rod_faces(s, seam=True)), 500 * PI, 250 * PI, [-5, -5, 0, 5, 5, 20]),
    **{
        f"cone with {apex}": (lambda s, apex=apex: s.solid(cone_faces(s, apex=apex)), *CONE)
        for apex in ("nothing", "vertex loop", "seam", "degenerate edge")
    },
    **{
        f"ball with {kind}": (lambda s, kind=kind: s.solid(ball_faces(s, kind=kind)), *BALL)
        for kind in ("vertex loop", "seam", "equator", "poles")
    },
    "torus": (lambda s: whole_torus(s, 10, 2), 80 * PI**2, 80 * PI**2, [-12, -12, -2, 12, 12, 2]),
    "lemon": (
        lambda s: whole_torus(s, 3, 5, "degenerate_toroidal_surface", False),
        lemon_volume(3, 5),
        20 * PI * (4 - 3 * math.asin(0.8)),
        [-2, -2, -4, 2, 2, 4],
    ),
    "fillet": (
        lambda s: s.solid(filleted_rod_faces(s)),
        PI * (1700 + 147 + 31.5 * PI + 18),
        PI * (100 + 340 + 49 + 21 * PI + 18),
        [-10, -10, 0, 10, 10, 20],
    ),
    "void": (
        lambda s: hollow(s, s.box_faces(size=(40, 20, 10)), ball_faces(s, 3, (20, 10, 5))),
        8000 - 36 * PI,
        2800 + 36 * PI,
        [0, 0, 0, 40, 20, 10],
    ),
}


@pytest.mark.parametrize("millimetres", [1, 25.4])
def test_volumes_areas_and_boxes_equal_the_formulas(repository, tmp_path, millimetres):
    step = Step()
    in_units(step, millimetres)
    for build, *_ in EXACT.values():
        step.unstitch()
        part(step, build(step))
    solids = stored(repository, repository.load(step.save(tmp_path / "all.step"))[0].key)
    for solid, (name, (_, volume, area, box)) in zip(solids, EXACT.items(), strict=True):
        assert solid["_volume"] == pytest.approx(volume * millimetres**3, rel=1e-6), name
        assert solid["_area"] == pytest.approx(area * millimetres**2, rel=1e-6), name
        assert solid["_box"] == pytest.approx(np.multiply(box, millimetres), abs=1e-5 * millimetres), name
    assert solids[0]["_centroid"] == pytest.approx(np.multiply([20, 10, 5], millimetres))
    assert solids[0]["_inertia"] == pytest.approx(np.array([500, 1700, 2000]) * 8000 / 12 * millimetres**5)


def test_edges_and_faces_have_their_kind_and_size(repository, tmp_path):
    step = Step()
    in_units(step, 25.4)
    part(step, step.solid(rod_faces(step, 1, 2, seam=True)))
    edge, line = step.edge((1, 0, 0), (1, 0, 2)), next(i for i, t in step.instances.items() if t.startswith("LINE"))
    trims = [[Raw(f"PARAMETER_VALUE({value}.)")] for value in (2, 0)]
    trimmed = step.add("trimmed_curve", "", line, *trims, False, Raw(".PARAMETER."))
    change(step, edge, f"#{line},.T.", f"#{step.add('surface_curve', '', trimmed, [], Raw('.CURVE_3D.'))},.F.")
    key = repository.load(step.save(tmp_path / "rod.step"))[0].key
    edges = [(e["_kind"], e["_length"], e["_gap"], e.get("_reversed")) for e in stored(repository, key, "edge_curve")]
    assert edges == [("circle", pytest.approx(50.8 * PI), 0, None)] * 2 + [("line", 50.8, 0, None)]
    faces = [(each["_kind"], each.get("_radius")) for each in stored(repository, key, "face")]
    assert sorted(faces) == [("cylindrical_surface", 25.4), ("plane", None), ("plane", None)]
    assert stored(repository, key, "closed_shell")[0]["_box"] == [-25.4, -25.4, 0, 25.4, 25.4, 50.8]


def rare_surface(step, kind):
    """Each is the plane z = 0, with its normal upwards."""
    plane = step.add("plane", "", step.placement((0, 0, -1)))
    if kind == "offset":
        return step.add("offset_surface", "", plane, 1.0, False)
    if kind == "offset of a spline":
        net = [[step.point(x, y, -1) for y in (-9, 9)] for x in (-9, 9)]
        spline = step.add("bezier_surface", "", 1, 1, net, Raw(".UNSPECIFIED."), False, False, False)
        return step.add("offset_surface", "", spline, 1.0, False)
    if kind == "replica":
        move = step.add(
            "cartesian_transformation_operator_3d", "", "", None, None, None, step.point(0, 0, 2), 2.0, None
        )
        return step.add("surface_replica", "", plane, move)
    if kind == "trimmed":
        level = step.add("plane", "", step.placement())
        return step.add("rectangular_trimmed_surface", "", level, -9.0, 9.0, -9.0, 9.0, True, True)
    if kind == "extrusion":
        along = step.add("vector", "", step.direction(0, 1, 0), 3.0)
        return step.add("surface_of_linear_extrusion", "", step.line((0, 0, 0), (1, 0, 0)), along)
    spoke = step.add("polyline", "", [step.point(9, 0, 0), step.point(0, 0, 0)])
    axis = step.add("axis1_placement", "", step.point(0, 0, 0), step.direction(0, 0, 1))
    return step.add("surface_of_revolution", "", spoke, axis)


def test_the_rare_kinds_of_curve_and_surface(repository, tmp_path):
    step = Step()
    kinds = ["offset", "offset of a spline", "replica", "trimmed", "extrusion", "revolution"]
    for kind in kinds:
        step.unstitch()
        low, high = (3, -4, 0), (3, 4, 0)
        parabola = step.add("parabola", "", step.placement((-1, 0, 0)), 1.0)
        bow = step.add("edge_curve", "", step.vertex(high), step.vertex(low), parabola, False)
        sheet(step, face(step, rare_surface(step, kind), loop(step, step.edge(low, high), bow)))
    model = repository.check(step.save(tmp_path / "rare.step")).models[0]
    assert [finding.message for finding in model.findings if finding.rule.startswith("geometry.")] == []
    areas = dict(zip(kinds, (each["_area"] for each in stored(repository, model.key, "face")), strict=True))
    assert areas == pytest.approx(dict.fromkeys(kinds, 2 / 3 * 8 * 4), rel=1e-5)


def test_a_face_with_many_holes(repository, tmp_path):
    model = repository.check(perforated_plate(400).save(tmp_path / "plate.step")).models[0]
    assert (model.findings, stored(repository, model.key, "face")[0]["_area"]) == ([], pytest.approx(61**2 - 400 * PI))


def test_work_beyond_the_budget_is_undecided(check, monkeypatch):
    monkeypatch.setattr(budget, "STEPS_PER_MODEL", 15_000)
    monkeypatch.setattr(budget, "STEPS_PER_INSTANCE", 0)
    model = check(perforated_plate(9))
    assert [(f.undecided, "budget of work is used up" in f.message) for f in model.findings] == [(True, True)]


@pytest.fixture(scope="module")
def cascade(shared_repository, tmp_path_factory):
    """The folder, and for each solid its text, Open CASCADE's measurements and our thorough result."""
    folder = tmp_path_factory.mktemp("cascade")
    shapes = {name: make() for name, make in cascade_solids.SOLIDS.items()}
    texts = {name: cascade_solids.written(shape, folder / f"{name}.step") for name, shape in shapes.items()}
    with checked(shared_repository, folder, {}, thorough=True) as models:
        yield {name: (texts[name], cascade_solids.measured(shapes[name]), models[name]) for name in shapes}


@pytest.mark.parametrize("name", cascade_solids.SOLIDS)
def test_open_cascade_measures_the_same(shared_repository, cascade, name):
    _, expected, model = cascade[name]
    assert [finding.message for finding in model.findings if finding.rule.startswith("geometry.")] == []
    if name == "extruded oval":
        # Its own integration is 3% off on this surface.
        expected = {"_volume": 1200 * PI, "_area": 1495.5682, "_centroid": [2, 0, 10]}
    (solid,) = stored(shared_repository, model.key)
    for key, value in expected.items():
        scale = max(np.abs(value).max(), 1)
        assert solid[key] == pytest.approx(value, abs=scale * (2e-3 if key == "_inertia" else 1e-4)), key


def test_measurements_from_the_graph_equal_those_of_the_load(repository, cascade):
    keys = [cascade[name][2].key for name in ("drilled loft", "hollow block", "revolved oval", "spline ball")]

    def everything():
        return [
            each for key in keys for label in ("edge", "face", "solid_model") for each in stored(repository, key, label)
        ]

    before = everything()
    repository._store.write(
        """MATCH (model:Model) WHERE model.key IN $keys REMOVE model.measured
        WITH model MATCH (face:face {_model: model.key}) SET face._area = -1, face._crossing_width = 9""",
        keys=keys,
    )
    repository.check(
        *(cascade[name][2].path for name in ("drilled loft", "hollow block", "revolved oval", "spline ball"))
    )
    assert everything() == before


TRIPLE = re.compile(r"(CARTESIAN_POINT|DIRECTION)\('',\(([^,()]+),([^,()]+),([^,()]+)\)\)")
SIZES = {"CIRCLE": 1, "CYLINDRICAL_SURFACE": 1, "SPHERICAL_SURFACE": 1, "ELLIPSE": 2, "TOROIDAL_SURFACE": 2}
SIZES |= {"HYPERBOLA": 2, "CONICAL_SURFACE": 1}


def with_triples(text, convert):
    def replace(match):
        values = convert(match[1], np.array(match.groups()[1:], dtype=float))
        return f"{match[1]}('',({','.join(f'{value:.15E}' for value in values)}))"

    return TRIPLE.sub(replace, text)


def moved(text, seed):
    """After a rigid motion, and in metres."""
    rotation, shift = Rotation.random(random_state=seed), np.random.default_rng(seed).uniform(-900, 900, 3)
    text = with_triples(
        text, lambda kind, x: rotation.apply(x) if kind == "DIRECTION" else (rotation.apply(x) + shift) / 1000
    )

    def in_metres(match):
        values = match[3].split(",")
        values[: SIZES[match[1]]] = [f"{float(value) / 1000:.15E}" for value in values[: SIZES[match[1]]]]
        return f"= {match[1]}('',{match[2]},{','.join(values)})"

    text = re.sub(rf"= ({'|'.join(SIZES)})\('',(#\d+),([^)]*)\)", in_metres, text)
    text = re.sub(r"LENGTH_MEASURE\(([^)]*)\)", lambda match: f"LENGTH_MEASURE({float(match[1]) / 1000:.6E})", text)
    return text.replace(".MILLI.,.METRE.", "$,.METRE.")


def damaged(text, defect, generator):
    """The text with one defect, the rule that must find it, and its subject. None if it has no such instance."""
    lines = {int(id): body for id, body in re.findall(r"^#(\d+) = (.*);$", text, re.MULTILINE)}

    def targets(id):
        return list(map(int, re.findall(r"#(\d+)", lines[id])))

    def rewritten(id, body):
        return text.replace(f"\n#{id} = {lines[id]};", f"\n#{id} = {body};")

    def curve_of(edge):
        curve = targets(edge)[2]
        return lines[targets(curve)[0] if lines[curve].startswith(("SURFACE_CURVE", "SEAM_CURVE")) else curve]

    def inverted(id):
        return rewritten(id, lines[id][:-4] + (".F.)" if lines[id].endswith(".T.)") else ".T.)"))

    edges = [id for id, body in lines.items() if body.startswith("EDGE_CURVE")]
    faces = {id: lines[targets(id)[-1]] for id, body in lines.items() if body.startswith("ADVANCED_FACE")}
    round_ = [id for id, surface in faces.items() if surface.startswith(("CYL", "SPH", "TOR"))]
    open_ = [id for id, surface in faces.items() if surface.startswith(("PLANE", "CYL", "CON", "SURFACE_OF_LIN"))]
    pool = {
        "vertex": edges,
        "radius": round_,
        "face": open_,
        "edge": [e for e in edges if curve_of(e).startswith("LINE")],
    }
    if not pool[defect]:
        return None
    chosen = generator.choice(pool[defect])
    if defect == "vertex":
        vertex = targets(chosen)[0]
        point = targets(vertex)[0]
        return (
            rewritten(point, with_triples(lines[point], lambda _, x: np.add(x, [0.9, -0.7, 0.5]))),
            "vertex-off-edge",
            vertex,
        )
    if defect == "radius":
        surface = targets(chosen)[-1]
        head, _, radius = lines[surface][:-1].rpartition(",")
        return rewritten(surface, f"{head},{float(radius) + 0.4})"), "edge-off-face", chosen
    return inverted(chosen), "face-against-surface" if defect == "face" else "edge-against-curve", chosen


def test_a_defect_is_found_at_its_instance_and_no_motion_or_unit_changes_that(repository, cascade, tmp_path):
    generator, expected = random.Random(7), {}
    for name, (text, _, _) in cascade.items():
        variants = {"sound": (text, None, None)}
        variants |= {defect: damaged(text, defect, generator) for defect in ("vertex", "radius", "face", "edge")}
        for defect, variant in variants.items():
            if variant:
                (tmp_path / f"{name}, {defect}.step").write_text(variant[0])
                (tmp_path / f"{name}, {defect}, moved.step").write_text(moved(variant[0], generator.randrange(1000)))
                expected[f"{name}, {defect}"] = variant[1:]
    repository.settings = Settings(select=["geometry"])
    models = {model.name.removesuffix(".step"): found(model) for model in repository.check(tmp_path).models}
    assert len(expected) > 80
    assert {
        name: (models[name], models[f"{name}, moved"]) for name in expected if models[name] != models[f"{name}, moved"]
    } == {}
    missed = {
        name: models[name]
        for name, (rule, subject) in expected.items()
        if ((f"geometry.{rule}", "error", subject) not in models[name] if rule else models[name])
    }
    assert missed == {}


def test_absurd_numbers_end_in_findings_and_never_in_a_crash(repository, cascade, tmp_path):
    generator = random.Random(3)
    absurd = ["0.", "-1.", "1.E-300", "1.E18", "-1.E59", "1.E300", "1.E999", "$", "'x'", "(1.)", "#1"]
    for name, (text, _, _) in cascade.items():
        head, data = text.split("DATA;")
        for number in range(2):
            spoilt = re.sub(
                r"(?<=[(,])(-?\d+\.[\dE+-]*|#\d+)(?=[,)])",
                lambda match: generator.choice(absurd) if generator.random() < 0.01 else match[0],
                data,
            )
            (tmp_path / f"{name} {number}.step").write_text(f"{head}DATA;{spoilt}")
    repository.settings = Settings(select=["geometry"], thorough=True)
    models = repository.check(tmp_path).models
    assert sum(bool(model.findings) for model in models) > 20
    # Each model was measured to the end, so whatever lacks a measurement says why.
    faces = [each for model in models for each in stored(repository, model.key, "face")]
    assert [each for each in faces if ("_area" in each) == ("_unmeasured" in each)] == []
