"""`batches/` and `evaluation/` give the same points and normals, on seeded random shapes of each kind they share."""

import math

import geometry_samples as g
import numpy as np
import pytest
from numpy.testing import assert_allclose

from stepgraph.geometry.batches.family import Family
from stepgraph.geometry.batches.singles import Singles
from stepgraph.geometry.budget import Budget
from stepgraph.geometry.evaluation.builder import Builder
from stepgraph.geometry.measuring.brep import Brep
from stepgraph.geometry.measuring.topology import Context
from stepgraph.geometry.table import Collector, InstanceTable

# Masked lanes divide by zero, which the public functions silence.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

SHAPES, POINTS = 40, 12
# On either side of each threshold for the default axis that there has been.
NEARLY_X = [(sign, 0, tilt) for sign in (1, -1) for tilt in (0, 6e-17, 1e-11, 1e-8, 1e-5)]


def placement(rng):
    axis = [None, tuple(rng.normal(size=3) * 5), NEARLY_X[rng.integers(len(NEARLY_X))]][rng.integers(3)]
    return g.placement(rng.normal(size=3) * 10, axis, tuple(rng.normal(size=3)) if rng.integers(2) else None)


def size(rng):
    return float(rng.uniform(1, 9))


def knots(rng, degree, count):
    """They may be repeated inside, and need not be clamped."""
    inner = np.sort(rng.choice(np.repeat(np.arange(1.0, 9), degree), count - degree - 1, replace=False))
    ends = np.arange(degree + 1) * rng.integers(2)
    return np.concatenate([-ends[::-1], inner, 9 + ends])


def with_implied_knots(instance, form):
    instance.labels |= {form}
    instance.properties = {k: v for k, v in instance.properties.items() if "knots" not in k and "multipl" not in k}
    return instance


def spline(rng, *, rational=False):
    degree = int(rng.integers(1, 5))
    count = 1 + degree * int(rng.integers(1, 4))
    return g.spline(
        rng.normal(size=(count, 3)), knots(rng, degree, count), rng.uniform(1, 3, count) if rational else None
    )


def patch(rng, *, rational=False, least_degree=1):
    degrees = rng.integers(least_degree, 4, 2)
    counts = 1 + degrees * rng.integers(1, 3, 2)
    net = np.stack([*np.indices(counts), np.zeros(counts)], -1) + rng.normal(size=(*counts, 3)) / 10
    both = [knots(rng, *each) for each in zip(degrees, counts, strict=True)]
    return g.patch(net, *both, rng.uniform(1, 2, counts) if rational else None)


def elementary(kind, rng, **sizes):
    return g.elementary(kind, placement(rng), **sizes)


def torus(rng, kind="toroidal_surface", ratio=2.5, **more):
    minor = size(rng)
    return elementary(kind, rng, major_radius=minor * ratio * rng.uniform(0.5, 1), minor_radius=minor, **more)


DEGENERATE = "toroidal_surface degenerate_toroidal_surface"
FORMS = ("uniform", "quasi_uniform", "bezier")
# For each kind: how to make one, and which of its parameters are angles.
KINDS = {
    "line": (lambda rng, _: g.line(rng.normal(size=3), rng.normal(size=3)), [0]),
    "circle": (lambda rng, _: g.conic("circle", placement(rng), radius=size(rng)), [1]),
    "ellipse": (lambda rng, _: g.conic("ellipse", placement(rng), semi_axis_1=size(rng), semi_axis_2=size(rng)), [1]),
    "polyline": (lambda rng, _: g.polyline(*rng.normal(size=(rng.integers(2, 6), 3))), [0]),
    "spline": (lambda rng, _: spline(rng), [0]),
    "rational spline": (lambda rng, _: spline(rng, rational=True), [0]),
    **{f"{f} curve": (lambda rng, _, f=f: with_implied_knots(spline(rng), f"{f}_curve"), [0]) for f in FORMS},
    "plane": (lambda rng, _: elementary("plane", rng), [0, 0]),
    "cylinder": (lambda rng, _: elementary("cylindrical_surface", rng, radius=size(rng)), [1, 0]),
    "cone": (
        lambda rng, unit: elementary("conical_surface", rng, radius=size(rng), semi_angle=rng.uniform(0.1, 1.4) / unit),
        [1, 0],
    ),
    "sphere": (lambda rng, _: elementary("spherical_surface", rng, radius=size(rng)), [1, 1]),
    "torus": (lambda rng, _: torus(rng), [1, 1]),
    "torus through its axis": (lambda rng, _: torus(rng, ratio=0.9), [1, 1]),
    "apple": (lambda rng, _: torus(rng, DEGENERATE, 0.9, select_outer=True), [1, 1]),
    "lemon": (lambda rng, _: torus(rng, DEGENERATE, 0.9, select_outer=False), [1, 1]),
    "ring that is called a lemon": (lambda rng, _: torus(rng, DEGENERATE, select_outer=False), [1, 1]),
    "patch": (lambda rng, _: patch(rng), [0, 0]),
    "rational patch": (lambda rng, _: patch(rng, rational=True), [0, 0]),
    **{f"{f} surface": (lambda rng, _, f=f: with_implied_knots(patch(rng), f"{f}_surface"), [0, 0]) for f in FORMS},
    "offset patch": (lambda rng, _: g.offset_surface(patch(rng, least_degree=2), rng.uniform(-0.1, 0.1)), [0, 0]),
}


def brep_of(users, radians):
    collector, pending, seen = Collector(), list(users), set()
    while pending:
        if (instance := pending.pop()) not in seen:
            seen.add(instance)
            columns = {name: [np.asarray(value).tolist()] for name, value in instance.properties.items()}
            collector.add_instances("", instance.labels | {"geometric_representation_item"}, [instance.id], columns)
            for name, targets in instance.references.items():
                ids = [target.id for target in targets]
                collector.add_references(name, [instance.id] * len(ids), ids, range(len(ids)))
                pending += targets
    table = InstanceTable([collector])
    return Brep(table, [[Context(None, 1.0, radians, 1e-6)]], Budget(table.sizes))


def batched(instances, radians):
    """The shapes as measuring reads them, from the edges or the faces that use them."""
    if "surface" in instances[0].labels:
        return brep_of([g.face(each) for each in instances], radians).surfaces.shapes
    return brep_of([g.edge(each, (0, 0, 0), (1, 1, 1)) for each in instances], radians).edges.curves


def directions(partials):
    """Unit tangents or normals."""
    vectors = partials[:, 0] if partials.shape[1] == 1 else np.cross(partials[:, 0], partials[:, 1])
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def made(kind, radians, count=SHAPES):
    rng = np.random.default_rng(list(kind.encode()))
    return rng, [KINDS[kind][0](rng, radians) for _ in range(count)]


@pytest.mark.parametrize("radians", [1.0, math.pi / 180], ids=["radians", "degrees"])
@pytest.mark.parametrize("kind", KINDS)
def test_points_and_directions_agree(kind, radians):
    rng, instances = made(kind, radians)
    shapes, builder, is_angle = batched(instances, radians), Builder(radians), np.array(KINDS[kind][1], dtype=bool)
    for number, instance in enumerate(instances):
        single = (builder.surface if len(is_angle) == 2 else builder.curve)(instance)
        low, high = np.nan_to_num(shapes.box[number], posinf=20, neginf=-20).T
        at = rng.uniform(low, high, (POINTS, len(low)))
        points, partials = shapes.evaluate(np.full(POINTS, number), at)
        # Batches choose parameters of their own, where evaluation has to keep those of ISO 10303-42.
        if kind == "line":
            at /= instance.one("dir").properties["magnitude"]
        if kind == "lemon":
            at = math.pi + at * [1, -1]
        expected, slopes = single.evaluate(np.where(is_angle, at / radians, at))
        assert_allclose(points, expected, atol=1e-8, equal_nan=False)
        assert_allclose(directions(partials), single.normal_sense * directions(slopes), atol=1e-4, equal_nan=False)
        if not is_angle.any():
            assert_allclose(shapes.box[number], single.box)


def test_every_family_of_batches_is_compared():
    def subclasses(family):
        return {each for sub in family.__subclasses__() for each in (sub, *subclasses(sub)) if each.__name__[0] != "_"}

    used = {type(family) for kind in KINDS for family in batched(made(kind, 1.0)[1], 1.0)._families}
    # That one hands its shapes to `evaluation/`, which would then be compared with itself.
    assert used == subclasses(Family) - {Singles}


@pytest.mark.parametrize("kind", [kind for kind, (_, angles) in KINDS.items() if len(angles) == 2])
def test_an_identity_replica_has_the_normal_of_its_parent(kind):
    rng, parents = made(kind, 1.0, 5)
    replicas = [g.make("surface surface_replica", parent_surface=p, transformation=g.operator()) for p in parents]
    surfaces = brep_of([g.face(each) for each in parents + replicas], 1.0).surfaces
    faces = np.arange(len(parents))
    low, high = np.nan_to_num(surfaces.shapes.box[faces], posinf=0.4, neginf=0).transpose(2, 0, 1)
    points, partials = surfaces.shapes.evaluate(faces, low + (high - low) * rng.uniform(0.35, 0.65, low.shape))
    if kind == "torus through its axis":
        points, partials = surfaces.shapes.evaluate(faces, np.full(low.shape, 0.1))
    _, feet, normals = surfaces.project(faces + len(parents), points)
    assert_allclose(feet, points, atol=1e-6, equal_nan=False)
    assert_allclose(normals, surfaces.normals(faces, partials), atol=1e-3, equal_nan=False)


@pytest.mark.parametrize(
    ("axis", "x"), [((1, 0, 1e-8), (1e-8, 0, -1)), ((1, 0, 6e-17), (0, 1, 0)), ((-1, 0, 0), (0, 1, 0))]
)
def test_the_default_axis_is_that_of_the_standard(axis, x):
    start = batched([g.circle(1.0, (0, 0, 0), axis)], 1.0).evaluate(np.array([0]), np.zeros((1, 1)))[0]
    assert_allclose(start[0], x, atol=1e-15)


def test_both_refuse_axes_that_are_nearly_parallel():
    circle = g.circle(1.0, (0, 0, 0), (0, 0, 1), (1e-8, 0, 1))
    reason = brep_of([g.edge(circle, (1, 0, 0))], 1.0).edges.failures.reason(0)
    with pytest.raises(Exception, match="has no usable axes") as refusal:
        Builder(1.0).curve(circle)
    assert str(refusal.value) == reason
