"""Surfaces that a representation holds without faces get a size and a mesh."""

import math

import numpy as np
import pytest
from curved_shapes import in_units
from rule_cases import checked
from step_builder import Raw, Step
from test_meshing import area, meshed

from stepgraph.geometry.meshing.mesh import area_vectors

PI = math.pi


def surface(step, entity, *sizes):
    return step.add(entity, "", step.placement(), *map(float, sizes))


def trimmed(step, basis, u, v):
    return step.add("rectangular_trimmed_surface", "", basis, *map(float, (*u, *v)), u[0] < u[1], v[0] < v[1])


def boundary(step, *curves):
    segments = [step.add("composite_curve_segment", Raw(".CONTINUOUS."), True, curve) for curve in curves]
    return step.add("boundary_curve", "", segments, False)


def polyline(step, *corners):
    return step.add("polyline", "", [step.point(*corner) for corner in corners])


def ring(step, radius, centre=(0, 0, 0)):
    return boundary(step, step.add("circle", "", step.placement(centre), float(radius)))


def bounded(step, basis, *boundaries, implicit_outer=False):
    return step.add("curve_bounded_surface", "", basis, list(boundaries), implicit_outer)


def slope(step):
    rows = [[step.point(x, y, x) for y in (0, 5)] for x in (0, 3)]
    return step.add("bezier_surface", "", 1, 1, rows, Raw(".UNSPECIFIED."), False, False, False)


def triangle(step, last=(0, 0, 0)):
    sides = polyline(step, (0, 0, 0), (4, 0, 0), (0, 3, 0)), polyline(step, (0, 3, 0), last)
    return bounded(step, surface(step, "plane"), boundary(step, *sides))


def half_disc(step):
    ends = [[Raw(f"PARAMETER_VALUE({angle})")] for angle in (0.0, PI)]
    arc = step.add("trimmed_curve", "", surface(step, "circle", 2), *ends, True, Raw(".PARAMETER."))
    return bounded(step, surface(step, "plane"), boundary(step, arc, polyline(step, (-2, 0, 0), (2, 0, 0))))


def plate(step):
    return trimmed(step, surface(step, "plane"), (0, 20), (0, 10))


# Each with its area and the sides of its box, in the file's unit.
SURFACES = {
    "plate": (plate, 200, [20, 10, 0]),
    "turned plate": (lambda s: trimmed(s, surface(s, "plane"), (20, 0), (0, 10)), 200, [20, 10, 0]),
    "drilled plate": (
        lambda s: bounded(s, plate(s), ring(s, 2, (5, 5, 0)), implicit_outer=True),
        200 - 4 * PI,
        [20, 10, 0],
    ),
    "washer": (lambda s: bounded(s, surface(s, "plane"), ring(s, 5), ring(s, 2)), 21 * PI, [10, 10, 0]),
    "triangle": (triangle, 6, [4, 3, 0]),
    "half disc": (half_disc, 2 * PI, [4, 2, 0]),
    "tube": (lambda s: trimmed(s, surface(s, "cylindrical_surface", 2), (0, 2 * PI), (0, 7)), 28 * PI, [4, 4, 7]),
    "gutter": (lambda s: trimmed(s, surface(s, "cylindrical_surface", 2), (0, PI), (0, 7)), 14 * PI, [4, 2, 7]),
    "ball": (lambda s: surface(s, "spherical_surface", 3), 36 * PI, [6, 6, 6]),
    "dome": (lambda s: trimmed(s, surface(s, "spherical_surface", 3), (0, 2 * PI), (0, PI / 2)), 18 * PI, [6, 6, 3]),
    "lune": (
        lambda s: trimmed(s, surface(s, "spherical_surface", 3), (0, PI / 2), (-PI / 2, PI / 2)),
        9 * PI,
        [3, 3, 6],
    ),
    "tyre": (lambda s: surface(s, "toroidal_surface", 4, 1), 16 * PI**2, [10, 10, 2]),
    "spline": (slope, 15 * math.sqrt(2), [3, 5, 3]),
    "offset": (lambda s: s.add("offset_surface", "", slope(s), 1.0, False), 15 * math.sqrt(2), [3, 5, 3]),
}
UNUSABLE = {
    "open": (lambda s: triangle(s, (0, 1, 0)), "is not closed"),
    "offset washer": (
        lambda s: s.add("offset_surface", "", SURFACES["washer"][0](s), 1.0, False),
        "cannot be evaluated",
    ),
    "endless": (lambda s: surface(s, "plane"), "without bounds"),
}


@pytest.fixture(scope="module")
def sheets(shared_repository, tmp_path_factory):
    """In centimetres. Gives each one's result, its id and its mesh."""
    files, ids = {}, {}
    for name, (build, *_) in (SURFACES | UNUSABLE).items():
        files[name] = step = Step()
        in_units(step, 10)
        ids[name] = build(step)
        held = step.add("geometric_set", "", [ids[name]])
        step.product(name, step.representation([held], "geometrically_bounded_surface_shape_representation"))
    with checked(shared_repository, tmp_path_factory.mktemp("sheets"), files, select=["file.syntax"]) as models:
        yield {name: (m, ids[name], meshed(shared_repository, m.key, ids[name])[0]) for name, m in models.items()}


@pytest.mark.parametrize("name", SURFACES)
def test_a_bounded_surface_has_its_size_and_its_area(sheets, shared_repository, name):
    (model, id_, mesh), (_, exact, sides) = sheets[name], SURFACES[name]
    [row] = shared_repository.query(
        "MATCH (p:product_definition {_model: $key}) RETURN p._loose_area AS a", {"key": model.key}
    )
    assert (row["a"], model.size_mm) == (
        pytest.approx(100 * exact, rel=1e-5),
        pytest.approx(np.multiply(sides, 10), abs=1e-4),
    )
    assert (mesh.faces.tolist(), mesh.unmeshed, area(mesh)) == ([id_], {}, pytest.approx(100 * exact, rel=0.01))


def test_the_triangles_face_as_the_parameters_say(sheets):
    meshes = (sheets[name][2] for name in ("plate", "turned plate"))
    assert [np.sign(area_vectors(mesh.points[mesh.triangles])[:, 2].sum()) for mesh in meshes] == [1, -1]


@pytest.mark.parametrize("name", UNUSABLE)
def test_any_other_has_no_size_and_says_why(sheets, name):
    model, id_, mesh = sheets[name]
    assert (model.size_mm, len(mesh.triangles), UNUSABLE[name][1] in mesh.unmeshed[id_]) == (None, 0, True)
