"""The triangles of faces: closed where the solid is sound, open where it is not, and within the tolerance."""

import json
import math

import cascade_solids
import numpy as np
import pytest
from curved_shapes import block, circle, face, in_units, level, loop, part, rectangle, rod_faces, sheet, turn
from large_shapes import perforated_plate
from rule_cases import checked
from step_builder import Step
from test_measurements import EXACT, stored

from stepgraph import Progress
from stepgraph.geometry import budget
from stepgraph.geometry.meshing.mesh import area_vectors
from stepgraph.geometry.meshing.tolerance import Tolerance
from stepgraph.scene.meshes import read_meshes


def meshed(repository, key, *ids, chord=None):
    return list(read_meshes(repository._store, {key: ids}, Tolerance(chord), Progress()).values())


def side_counts(mesh):
    """How often each side is used, and by how much more in one direction, where points are equal to the last bit."""
    points, numbers = np.unique(mesh.points + 0.0, axis=0, return_inverse=True)
    corners = numbers.ravel()[mesh.triangles]
    starts, ends = corners.ravel(), corners[:, [1, 2, 0]].ravel()
    keys = np.minimum(starts, ends) * len(points) + np.maximum(starts, ends)
    _, sides, uses = np.unique(keys, return_inverse=True, return_counts=True)
    return uses, np.bincount(sides, np.sign(ends - starts))


def is_closed(mesh):
    uses, balances = side_counts(mesh)
    return len(uses) > 0 and (uses == 2).all() and not balances.any()


def volume(mesh):
    corners = mesh.points[mesh.triangles] - mesh.points.mean(0)
    return np.einsum("nc,nc", corners[:, 0], area_vectors(corners)) / 3


def area(mesh):
    return np.linalg.norm(area_vectors(mesh.points[mesh.triangles]), axis=1).sum()


def solid_file(build):
    step = Step()
    part(step, build(step))
    return step


@pytest.fixture(scope="module")
def solids(shared_repository, tmp_path_factory):
    """For each sound solid: its measurements, and its mesh at the default tolerance and at 0.01 mm."""
    folder = tmp_path_factory.mktemp("solids")
    files = {name: cascade_solids.written(make(), folder / "written") for name, make in cascade_solids.SOLIDS.items()}
    files |= {f"own {name}": solid_file(build) for name, (build, *_) in EXACT.items()}
    with checked(shared_repository, folder, files, select=["file.syntax"]) as models:
        found = {name: stored(shared_repository, model.key)[0] for name, model in models.items()}
        wanted = {solid["_model"]: [solid["_id"]] for solid in found.values()}
        coarse, fine = (read_meshes(shared_repository._store, wanted, Tolerance(c), Progress()) for c in (None, 0.01))
    return {name: (s, coarse[s["_model"], s["_id"]], fine[s["_model"], s["_id"]]) for name, s in found.items()}


@pytest.mark.parametrize("name", [*cascade_solids.SOLIDS, *(f"own {name}" for name in EXACT)])
def test_a_sound_solid_gives_a_closed_mesh_of_its_volume(solids, name):
    solid, coarse, fine = solids[name]
    assert (coarse.unmeshed, is_closed(coarse), is_closed(fine)) == ({}, True, True)
    assert (volume(coarse), area(coarse)) == pytest.approx((solid["_volume"], solid["_area"]), rel=0.012)
    assert abs(volume(fine) - solid["_volume"]) <= 0.01 * solid["_area"]
    # The normals are of unit length, and on the side to which the triangles face.
    assert np.linalg.norm(coarse.normals, axis=1) == pytest.approx(1, abs=1e-5)
    facing = np.einsum("nc,nc", area_vectors(coarse.points[coarse.triangles]), coarse.normals[coarse.triangles].mean(1))
    assert facing > 0.95 * area(coarse)


DISTANCES = {
    "ball": lambda p: np.linalg.norm(p, axis=-1) - 9,
    "ring": lambda p: np.hypot(np.hypot(p[..., 0], p[..., 1]) - 20, p[..., 2]) - 6,
}


@pytest.mark.parametrize("name", ["ball", "ring", "spline ball", "spline ring"])
def test_the_triangles_lie_within_the_tolerance(solids, name):
    corners = solids[name][2].points[solids[name][2].triangles]
    samples = np.concatenate([corners.mean(1, keepdims=True), (corners + corners[:, [1, 2, 0]]) / 2], 1)
    assert 0.002 < np.abs(DISTANCES[name.split()[-1]](samples)).max() <= 0.01


def test_the_default_grows_with_a_large_radius_and_a_given_tolerance_does_not(repository, check):
    step = Step()
    in_units(step, 1000)
    part(step, solid := step.solid(rod_faces(step, radius=5, height=20)))
    key = check(step, select=["file.syntax"]).key
    (default,), (given,) = meshed(repository, key, solid), meshed(repository, key, solid, chord=0.1)
    assert default.lines.counts.tolist() == [181, 181]
    assert 5000 * (1 - math.cos(math.pi / (given.lines.counts[0] - 1))) <= 0.1
    assert volume(given) == pytest.approx(math.pi * 500e9, rel=1e-4)


def test_a_wall_that_is_thinner_than_the_sag_of_its_chords(repository, check):
    step = Step()
    # Its vertex stands half a chord on from the outer one, so that the two polygons cross.
    start = step.vertex((9.995 * math.cos(0.06), 9.995 * math.sin(0.06), 0))
    inner = step.add("edge_curve", "", start, start, step.add("circle", "", step.placement(), 9.995), True)
    outer = circle(step, 10)
    sheet(step, ring := level(step, 0, loop(step, outer), loop(step, (inner, False))))
    (mesh,) = meshed(repository, check(step, select=["file.syntax"]).key, ring)
    uses, _ = side_counts(mesh)
    assert (uses == 1).sum() == (mesh.lines.counts - 1).sum() > 2 * 48
    assert (area_vectors(mesh.points[mesh.triangles])[:, 2] > 0).all()


def test_faults_show_as_they_are_written(repository, check):
    step = Step()
    faces = step.box_faces(size=(40, 20, 10))
    leaky = step.solid(faces[1:])
    step.unstitch()
    faces = step.box_faces(size=(40, 20, 10))
    turn(step, faces[1])
    turned = step.solid(faces)
    step.unstitch()
    faces = step.box_faces(size=(40, 20, 10))
    step.unstitch()
    lifted = step.solid([faces[0], step.face(rectangle(0, 0, 40, 20, 10.001)), *faces[2:]])
    crossing = level(step, 0, step.loop([(0, 0, 0), (10, 10, 0), (10, 0, 0), (0, 10, 0)]))
    part(step, leaky, turned, lifted)
    meshes = meshed(repository, check(step, select=["file.syntax"]).key, leaky, turned, lifted, crossing)
    counts = [side_counts(mesh) for mesh in meshes[:3]]
    assert [((uses == 1).sum(), (np.abs(balances) == 2).sum()) for uses, balances in counts] == [(4, 0), (0, 4), (8, 0)]
    assert area(meshes[3]) == pytest.approx(50)


def test_a_face_that_cannot_be_meshed_keeps_its_edges_and_says_why(repository, check):
    step = Step()
    rim = circle(step, 5)
    endless = face(step, step.add("cylindrical_surface", "", step.placement(), 5.0), loop(step, rim))
    surface = step.add("cylindrical_surface", "", step.placement(), -5.0)
    negative = face(step, surface, step.loop(rectangle(0, 0, 1, 1)))
    shell = step.add("open_shell", "", [endless, negative, sound := step.face(rectangle(5, 5, 1, 1))])
    csg = step.add("csg_solid", "", step.add("sphere", "", 1.0, step.point(0, 0, 0)))
    shape = step.representation([step.add("shell_based_surface_model", "", [shell]), csg], "shape_representation")
    (mesh,) = meshed(repository, check(step, select=["file.syntax"]).key, shape)
    assert mesh.unmeshed == {
        endless: "its loops enclose nothing",
        negative: f"#{surface} has no usable radius or angle",
        csg: "it is not described by faces",
    }
    assert (mesh.faces.tolist(), sorted(mesh.lines.counts)) == ([sound], [2] * 8 + [49])


def test_a_face_that_is_thinner_than_the_gaps_at_its_vertices(repository, check):
    step = Step()
    ends = step.vertex((0, 0, 0)), step.vertex((9, 0, 0))
    low, high = (step.add("edge_curve", "", *ends, step.line((0, y, 0), (9, y, 0)), True) for y in (-0.005, 0.005))
    sheet(step, sliver := level(step, 0, loop(step, low, (high, False))))
    (mesh,) = meshed(repository, check(step, select=["file.syntax"]).key, sliver)
    assert (mesh.unmeshed, 0.05 < area(mesh) <= 0.09) == ({}, True)


def test_many_holes(repository, check):
    key = check(perforated_plate(400), select=["file.syntax"]).key
    (plate,) = [each for each in stored(repository, key, "face") if each["_area"] > 400][:1]
    assert area(meshed(repository, key, plate["_id"])[0]) == pytest.approx(plate["_area"], rel=0.01)


def test_faces_beyond_the_budget_are_counted(repository, check, monkeypatch):
    step = Step()
    part(step, solid := block(step))
    key = check(step, select=["file.syntax"]).key
    monkeypatch.setattr(budget, "STEPS_PER_MODEL", 0)
    monkeypatch.setattr(budget, "STEPS_PER_INSTANCE", 10)
    assert set(meshed(repository, key, solid)[0].unmeshed.values()) == {budget.EXHAUSTED}


@pytest.mark.corpus
def test_the_sound_solids_of_the_corpus(shared_repository, corpus, corpus_result):
    """A solid with a reversed face is meshed as written, so it does not count as sound."""
    rows = {row["file"]: row for row in map(json.loads, (corpus / "geometry.jsonl").read_text().splitlines())}
    files = {model.key: rows[model.name] for model in corpus_result.models}
    wanted = {key: list(map(int, row.get("solids", ()))) for key, row in files.items()}
    results, unmeshed = [], 0
    for (key, id), mesh in read_meshes(shared_repository._store, wanted, Tolerance(), Progress()).items():
        row = files[key]
        turned = [*row.get("reversed_faces", ()), *row.get("doubtful_faces", ())]
        unmeshed += len(mesh.unmeshed)
        if not np.isin(turned, mesh.faces).any():
            results.append(is_closed(mesh) and abs(volume(mesh) / row["solids"][str(id)]["volume"] - 1) < 0.01)
    assert len(results) > 550
    assert unmeshed < 50
    assert sum(results) >= 0.98 * len(results)
