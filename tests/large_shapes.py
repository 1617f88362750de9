"""Sound shapes that are large in one respect."""

import math

from curved_shapes import circle, level, loop, part, prism_faces, rectangle, sheet
from step_builder import Step


def _round(corners):
    """A regular polygon with sides of about 1 mm."""
    radius = corners / math.tau
    return [(radius * math.cos(i / radius), radius * math.sin(i / radius)) for i in range(corners)]


def prism(faces):
    """One closed shell of that many faces, two of which have an edge with nearly every other."""
    step = Step()
    part(step, step.solid(prism_faces(step, _round(faces - 2))))
    return step


def pyramid(edges):
    """A vertex with that many edges."""
    step = Step()
    base = [(x, y, 0) for x, y in _round(edges)]
    sides = [step.face([base[i - 1], base[i], (0, 0, edges)]) for i in range(edges)]
    plane = step.add("plane", "", step.placement(axis=(0, 0, -1)))
    part(step, step.solid([*sides, step.face(base[::-1], surface=plane)]))
    return step


def long_list(points):
    step = Step()
    return _on_an_edge(step, step.add("polyline", "", [step.point(i / (points - 1), 0, 0) for i in range(points)]))


def deep_chain(depth):
    """A replica of a replica, and so on, which the curve check of ISO 10303-509 must follow to its end."""
    step = Step()
    curve = step.line((0, 0, 0), (1, 0, 0))
    move = step.add("cartesian_transformation_operator_3d", "", "", None, None, None, step.point(0, 0, 0), None, None)
    for _ in range(depth):
        curve = step.add("curve_replica", "", curve, move)
    return _on_an_edge(step, curve)


def _on_an_edge(step, curve):
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0)]
    step.edges[corners[0], corners[1]] = step.add("edge_curve", "", *map(step.vertex, corners[:2]), curve, True)
    shell = step.add("open_shell", "", [step.face(corners, "face_surface")])
    model = step.add("shell_based_surface_model", "", [shell])
    step.product("sheet", step.representation([model], "manifold_surface_shape_representation"))
    return step


def perforated_plate(holes):
    """One face with that many holes."""
    step, side = Step(), math.isqrt(holes - 1) + 1
    centres = [(3 * (n % side) + 2, 3 * (n // side) + 2, 0) for n in range(holes)]
    inner = [loop(step, (circle(step, 1, centre), False)) for centre in centres]
    sheet(step, level(step, 0, step.loop(rectangle(0, 0, 3 * side + 1, 3 * side + 1)), *inner))
    return step
