"""Shapes that the tests of the rules share. Each function adds to the `Step` that it is given."""

from step_builder import STAR, Raw

UNKNOWN = Raw(".U.")
UNSPECIFIED = Raw(".UNSPECIFIED.")
SQUARE = A, B, C, D = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
KINDS = {
    "508": "non_manifold_surface_shape_representation",
    "509": "manifold_surface_shape_representation",
    "514": "advanced_brep_shape_representation",
}


def surface_model(s, part, *face_lists):
    if part == "508":
        sets = [s.add("connected_face_set", "", faces) for faces in face_lists]
        return s.add("face_based_surface_model", "", sets)
    return s.add("shell_based_surface_model", "", [s.add("open_shell", "", faces) for faces in face_lists])


def represent(s, part, *face_lists):
    return s.representation([surface_model(s, part, *face_lists)], KINDS[part])


def mapped(s, representation):
    return s.add("mapped_item", "", s.add("representation_map", s.placement(), representation), s.placement())


def turned(s, face, orientation=False, id=None):
    return s.add("oriented_face", "", STAR, face, orientation, id=id)


def bound(s, loop, outer=False, orientation=True):
    return s.add("face_outer_bound" if outer else "face_bound", "", loop, orientation)


def loop_of(s, *uses):
    """Each use is an edge, or (edge, False) for one that is run backwards."""
    return s.add("edge_loop", "", [s.oriented(*use) if type(use) is tuple else s.oriented(use) for use in uses])


def face_on(s, surface, *bounds, entity="advanced_face"):
    return s.add(entity, "", bounds, surface, True)


def edge_on(s, curve, start, end, same_sense=True):
    return s.add("edge_curve", "", s.vertex(start), s.vertex(end), curve, same_sense)


def square(s, entity="face_surface", surface=None, curve=None):
    """With `curve` as the geometry of the edge from A to B."""
    if curve:
        s.edges[A, B] = edge_on(s, curve, A, B)
    return s.face(SQUARE, entity, surface)


def wings(s, count=3, entity="advanced_face"):
    """Faces on the edge from A to D."""
    tips = ((-1, 0), (1, 0), (0, 1), (0, -1))[:count]
    return [s.face([A, (x, 0, z), (x, 1, z), D], entity) for x, z in tips]


def poly_face(s, corners, points, entity="face_surface"):
    """`points` keeps the points that faces share, by their coordinates."""
    points.update({corner: s.point(*corner) for corner in corners if corner not in points})
    return s.face(corners, entity, loop=s.add("poly_loop", "", [points[corner] for corner in corners]))


def circle(s, radius=1, centre=A, axis=(0, 0, 1)):
    return s.add("circle", "", s.placement(centre, axis), float(radius))


def ring(s, z=0, radius=1):
    """A closed edge about the z axis."""
    return edge_on(s, circle(s, radius, (0, 0, z)), (radius, 0, z), (radius, 0, z))


def cylinder(s, radius=1):
    return s.add("cylindrical_surface", "", s.placement(), float(radius))


def disc(s, z, *uses):
    plane = s.add("plane", "", s.placement((0, 0, z)))
    return face_on(s, plane, bound(s, loop_of(s, *uses), outer=True))


def ball(s, vertex=None, entity="advanced_face"):
    loop = s.add("vertex_loop", "", vertex or s.vertex(A))
    surface = s.add("spherical_surface", "", s.placement((0, 0, 1)), 1.0)
    return face_on(s, surface, bound(s, loop), entity=entity)


def polyline(s, count):
    return s.add("polyline", "", [s.point(i / (count - 1), 0, 0) for i in range(count)])


def spline(s, points=(A, (0.5, 0, 0), B), flag=False):
    """One Bezier span."""
    n, control = len(points), [s.point(*point) for point in points]
    knots = [n, n], [0.0, 1.0], UNSPECIFIED
    return s.add("b_spline_curve_with_knots", "", n - 1, control, UNSPECIFIED, False, flag, *knots)


def rational_spline(s, points=(A, (0.5, 0, 0), B), weights=(1, 2, 1), flag=False):
    n = len(points)
    return s.complex(
        b_spline_curve=[n - 1, [s.point(*point) for point in points], UNSPECIFIED, False, flag],
        b_spline_curve_with_knots=[[n, n], [0.0, 1.0], UNSPECIFIED],
        bounded_curve=(),
        curve=(),
        geometric_representation_item=(),
        rational_b_spline_curve=[list(map(float, weights))],
        representation_item=[""],
    )


def patch(s, rows=((A, D), (B, C)), flag=False):
    m, n = len(rows), len(rows[0])
    control = [[s.point(*point) for point in row] for row in rows]
    knots = [m, m], [n, n], [0.0, 1.0], [0.0, 1.0], UNSPECIFIED
    return s.add("b_spline_surface_with_knots", "", m - 1, n - 1, control, UNSPECIFIED, False, False, flag, *knots)


def trimmed(s, basis=None):
    ends = [Raw("PARAMETER_VALUE(0.)")], [Raw("PARAMETER_VALUE(1.)")]
    return s.add("trimmed_curve", "", basis or s.line(A, B), *ends, True, Raw(".PARAMETER."))


def trimmed_surface(s):
    return s.add("rectangular_trimmed_surface", "", s.plane(SQUARE), 0.0, 1.0, 0.0, 1.0, True, True)


def operator(s):
    return s.add("cartesian_transformation_operator_3d", "", "", "", None, None, s.point(*A), None, None)


def replica(s, parent, entity="curve_replica", id=None):
    return s.add(entity, "", parent, operator(s), id=id)


def offset_curve(s, basis, distance=0, flag=False, id=None):
    return s.add("offset_curve_3d", "", basis, float(distance), flag, s.direction(0, 0, 1), id=id)


def offset_surface(s, basis, distance=0, flag=False, id=None):
    return s.add("offset_surface", "", basis, float(distance), flag, id=id)


def extrusion(s, curve, id=None):
    along = s.add("vector", "", s.direction(0, 1, 0), 1.0)
    return s.add("surface_of_linear_extrusion", "", curve, along, id=id)


def flat_line(s, point=None):
    return s.add("line", "", point or s.point(0, 0), s.add("vector", "", s.direction(1, 0), 1.0))


def definition(s, *items):
    context = s.complex(
        geometric_representation_context=[2],
        parametric_representation_context=(),
        representation_context=["", "2D"],
    )
    return s.add("definitional_representation", "", items, context)


def pcurve(s, surface=None, *curves):
    return s.add("pcurve", "", surface or s.plane(SQUARE), definition(s, *curves or [flat_line(s)]))


def surface_curve(s, curve=None, associated=None, entity="surface_curve", id=None):
    return s.add(entity, "", curve or s.line(A, B), associated or [pcurve(s)], Raw(".CURVE_3D."), id=id)


def restate(s, id, old, new):
    """Changes the text of an instance."""
    assert old in s.instances[id]
    s.instances[id] = s.instances[id].replace(old, new, 1)
    return id


def named(s, entity):
    """The ids of the instances whose text starts with the entity."""
    return [id for id, text in s.instances.items() if text.startswith(entity.upper() + "(")]


def use_units(s, millimetres=1, tolerance=1e-6, tolerance_unit=None):
    """Gives the context a length unit of so many millimetres. The tolerance is in that, or an SI prefix's."""

    def si(prefix):
        return s.complex(length_unit=(), named_unit=[STAR], si_unit=[prefix and Raw(prefix), Raw(".METRE.")])

    if millimetres in (1, 1000):
        length = si(".MILLI." if millimetres == 1 else None)
    else:
        factor = s.add("length_measure_with_unit", Raw(f"LENGTH_MEASURE({millimetres})"), si(".MILLI."))
        exponents = s.add("dimensional_exponents", 1.0, *[0.0] * 6)
        length = s.complex(conversion_based_unit=["INCH", factor], length_unit=(), named_unit=[exponents])
    value, unit = Raw(f"LENGTH_MEASURE({tolerance:E})"), si(tolerance_unit) if tolerance_unit else length
    s._context = s.complex(
        geometric_representation_context=[3],
        global_uncertainty_assigned_context=[[s.add("uncertainty_measure_with_unit", value, unit, "", "")]],
        global_unit_assigned_context=[[length]],
        representation_context=["", "3D"],
    )
