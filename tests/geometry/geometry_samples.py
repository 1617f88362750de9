"""Builds instances as the graph returns them, with the labels that the geometry looks at."""

import itertools
import math

import numpy as np

from stepgraph.geometry.self_intersection.propositions import examine
from stepgraph.instance import Instance

TOLERANCE = 1e-6
_ids = itertools.count(1)


def make(labels, **attributes):
    instance = Instance(next(_ids), frozenset(labels.split()), {})
    for name, value in attributes.items():
        members = value if isinstance(value, list) else [value]
        if linked := [member for member in members if isinstance(member, Instance)]:
            instance.references[name] = linked
        elif value is not None:
            instance.properties[name] = value
    return instance


def floats(values):
    return np.ravel(values).astype(float).tolist()


def point(coordinates):
    return make("point cartesian_point", coordinates=floats(coordinates))


def direction(ratios):
    return ratios and make("direction", direction_ratios=floats(ratios))


def vector(step):
    return make("vector", orientation=direction(tuple(step)), magnitude=math.hypot(*step))


def placement(origin=(0, 0, 0), axis=None, ref_direction=None):
    return make("placement", location=point(origin), axis=direction(axis), ref_direction=direction(ref_direction))


def operator(origin=(0, 0, 0), scale=None, **axes):
    label = f"cartesian_transformation_operator_{len(origin)}d"
    return make(label, local_origin=point(origin), scale=scale, **{k: direction(v) for k, v in axes.items()})


def line(origin, step):
    return make("curve line", pnt=point(origin), dir=vector(step))


def conic(kind, position=None, **sizes):
    return make(f"curve conic {kind}", position=position or placement(), **sizes)


def circle(radius, *position):
    return conic("circle", placement(*position), radius=radius)


def polyline(*points):
    return make("curve polyline", points=[point(p) for p in points])


def trimmed(basis, start, end, sense=True):
    return make("curve trimmed_curve", basis_curve=basis, trim_1=[start], trim_2=[end], sense_agreement=sense)


def composite(*segments):
    made = [make("composite_curve_segment", parent_curve=c, same_sense=sense) for c, sense in segments]
    return make("curve composite_curve", segments=made)


def pcurve(surface, curve):
    definition = make("definitional_representation", items=[curve])
    return make("curve pcurve", basis_surface=surface, reference_to_curve=definition)


def offset_curve(basis, distance, across=(0, 0, 1)):
    return make("curve offset_curve_3d", basis_curve=basis, distance=distance, ref_direction=direction(across))


def elementary(kind, position=None, **sizes):
    return make(f"surface elementary_surface {kind}", position=position or placement(), **sizes)


def extrusion(curve, step=(0, 0, 1)):
    return make("surface surface_of_linear_extrusion", swept_curve=curve, extrusion_axis=vector(step))


def revolution(curve, *axis):
    return make("surface surface_of_revolution", swept_curve=curve, axis_position=placement(*axis))


def offset_surface(basis, distance):
    return make("surface offset_surface", basis_surface=basis, distance=distance)


def _knots(knots, count, values_name, repeats_name):
    """A single Bezier span unless knots are given."""
    values, repeats = np.unique([0] * count + [1] * count if knots is None else knots, return_counts=True)
    return {values_name: floats(values), repeats_name: repeats.tolist()}, int(repeats.sum()) - count - 1


def spline(points, knots=None, weights=None):
    written, degree = _knots(knots, len(points), "knots", "knot_multiplicities")
    return make(
        "curve b_spline_curve" + " rational_b_spline_curve" * (weights is not None),
        degree=degree,
        control_points_list=[point(p) for p in points],
        weights_data=None if weights is None else floats(weights),
        **written,
    )


def patch(net, u_knots=None, v_knots=None, weights=None):
    rows, columns, _ = np.shape(net)
    u, u_degree = _knots(u_knots, rows, "u_knots", "u_multiplicities")
    v, v_degree = _knots(v_knots, columns, "v_knots", "v_multiplicities")
    return make(
        "surface b_spline_surface" + " rational_b_spline_surface" * (weights is not None),
        u_degree=u_degree,
        v_degree=v_degree,
        control_points_list=[point(p) for row in net for p in row],
        _control_points_list_rows=[columns] * rows,
        weights_data=None if weights is None else floats(weights),
        _weights_data_rows=None if weights is None else [columns] * rows,
        **u,
        **v,
    )


# The unit circle, as four rational arcs.
RING = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)])
RING_KNOTS = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
RING_WEIGHTS = np.array([1, math.sqrt(0.5)] * 4 + [1])


def revolved(profile, knots=None, weights=None):
    """A B-spline surface of revolution about z, from the (radius, z) of a profile's control points."""
    net = [[(x * radius, y * radius, z) for radius, z in profile] for x, y in RING]
    return patch(net, RING_KNOTS, knots, np.outer(RING_WEIGHTS, np.ones(len(profile)) if weights is None else weights))


def alpha(a):
    """Control points of (t^3 - a t, t^2, 0) for t from -2 to 2, which for a > 0 passes (0, a, 0) twice."""
    cubes, squares, ts = np.array([(-8, 8, -8, 8), (4, -4 / 3, -4 / 3, 4), (-2, -2 / 3, 2 / 3, 2)])
    return np.stack([cubes - a * ts, squares, np.zeros(4)], 1)


def on_alpha(a, t, z=0.0):
    return t**3 - a * t, t**2, z


def vertex(coordinates):
    return make("vertex vertex_point", vertex_geometry=point(coordinates))


def edge(curve, start, end=None, same_sense=True):
    first = vertex(start)
    last = first if end is None else vertex(end)
    return make("edge edge_curve", edge_start=first, edge_end=last, edge_geometry=curve, same_sense=same_sense)


def oriented(element, orientation=True):
    return make("edge oriented_edge", edge_element=element, orientation=orientation)


def face(surface, *loops, same_sense=True):
    """Each loop is a list of edges."""
    made = [make("loop edge_loop", edge_list=[oriented(e) for e in edges]) for edges in loops]
    bounds = [make("face_bound", bound=loop, orientation=True) for loop in made]
    return make("face face_surface", face_geometry=surface, bounds=bounds, same_sense=same_sense)


def outline(surface, *corners):
    """A loop of edges that run straight in a surface's parameters."""
    vertices = [
        make("vertex", vertex_geometry=make("point point_on_surface", basis_surface=surface, **at))
        for at in ({"point_parameter_u": u, "point_parameter_v": v} for u, v in corners)
    ]
    return [
        make(
            "edge edge_curve",
            edge_start=vertices[i - 1],
            edge_end=vertices[i],
            edge_geometry=pcurve(surface, polyline(corners[i - 1], corners[i])),
            same_sense=True,
        )
        for i in range(len(corners))
    ]


def window(surface, u=(0, 1), v=(0, 1)):
    return face(surface, outline(surface, (u[0], v[0]), (u[1], v[0]), (u[1], v[1]), (u[0], v[1])))


def outcome(subject, *users, tolerance=TOLERANCE):
    """The subject's outcome where faces, or edges of a plane face, use it."""
    faces = [user if "face" in user.labels else face(elementary("plane"), [user]) for user in users]
    (found,) = (o for o in examine(faces, tolerance) if o.instance == subject.id)
    return found
