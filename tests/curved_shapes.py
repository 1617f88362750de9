"""Faces and solids with exact geometry, written in the several ways that exporters have."""

import math

from step_builder import STAR, Raw, box_sides


def in_units(step, millimetres=1.0, degrees=False, tolerance=1e-6):
    """Gives the file's context other units. The numbers are written as they are given."""
    length = step.complex(length_unit=(), named_unit=[STAR], si_unit=[Raw(".MILLI."), Raw(".METRE.")])
    angle = step.complex(named_unit=[STAR], plane_angle_unit=(), si_unit=[None, Raw(".RADIAN.")])
    exponents = step.add("dimensional_exponents", *[0.0] * 7)
    if millimetres != 1:
        factor = step.add("length_measure_with_unit", Raw(f"LENGTH_MEASURE({millimetres})"), length)
        length = step.complex(conversion_based_unit=["INCH", factor], length_unit=(), named_unit=[exponents])
    if degrees:
        factor = step.add("plane_angle_measure_with_unit", Raw(f"PLANE_ANGLE_MEASURE({math.pi / 180})"), angle)
        angle = step.complex(conversion_based_unit=["DEGREE", factor], named_unit=[exponents], plane_angle_unit=())
    uncertainty = step.add("uncertainty_measure_with_unit", Raw(f"LENGTH_MEASURE({tolerance:.9f})"), length, "", "")
    step._context = step.complex(
        geometric_representation_context=[3],
        global_uncertainty_assigned_context=[[uncertainty]],
        global_unit_assigned_context=[[length, angle]],
        representation_context=["", "3D"],
    )
    return length


def part(step, *solids, name="part"):
    return step.product(name, step.representation(list(solids)))


def sheet(step, *faces):
    model = step.add("shell_based_surface_model", "", [step.add("open_shell", "", list(faces))])
    step.product("sheet", step.representation([model], "shape_representation"))


def change(step, id, old, new):
    """Rewrites the last `old` in an instance."""
    head, found, tail = step.instances[id].rpartition(old)
    assert found
    step.instances[id] = head + new + tail
    return id


def turn(step, face):
    text = step.instances[face]
    return change(step, face, *((".T.", ".F.") if text.endswith(".T.)") else (".F.", ".T.")))


def circle(step, radius, centre=(0, 0, 0)):
    """A closed edge that runs anticlockwise about z."""
    vertex = step.vertex((centre[0] + radius, *centre[1:]))
    return step.add(
        "edge_curve", "", vertex, vertex, step.add("circle", "", step.placement(centre), float(radius)), True
    )


def arc(step, start, end, centre, axis):
    radius, reference = math.dist(start, centre), [a - b for a, b in zip(start, centre, strict=True)]
    curve = step.add("circle", "", step.placement(centre, axis, reference), radius)
    return step.add("edge_curve", "", step.vertex(start), step.vertex(end), curve, True)


def loop(step, *uses):
    """Each use is an edge, or an edge and False to run against it."""
    return step.add("edge_loop", "", [step.oriented(*(use if isinstance(use, tuple) else (use,))) for use in uses])


def face(step, surface, *loops, sense=True):
    return step.add("advanced_face", "", [step.add("face_bound", "", each, True) for each in loops], surface, sense)


def level(step, z, *loops, up=True):
    return face(step, step.add("plane", "", step.placement((0, 0, z))), *loops, sense=up)


def rectangle(x, y, width, height, z=0):
    return [(x, y, z), (x + width, y, z), (x + width, y + height, z), (x, y + height, z)]


def block(step, origin=(0, 0, 0), size=(40, 20, 10)):
    step.unstitch()
    return step.solid(step.box_faces(origin, size))


def faceted(step, size=(40, 20, 10)):
    sides = box_sides(size=size)
    points = {corner: step.point(*corner) for side in sides for corner in side}
    loops = [step.add("poly_loop", "", [points[corner] for corner in side]) for side in sides]
    faces = [step.add("face", "", [step.add("face_outer_bound", "", each, True)]) for each in loops]
    return step.add("faceted_brep", "", step.add("closed_shell", "", faces))


def rod_faces(step, radius=5, height=20, origin=(0, 0, 0), seam=False):
    """The side first."""
    step.unstitch()
    x, y, z = origin
    low, high = circle(step, radius, origin), circle(step, radius, (x, y, z + height))
    surface = step.add("cylindrical_surface", "", step.placement(origin), float(radius))
    if seam:
        up = step.edge((x + radius, y, z), (x + radius, y, z + height))
        loops = [loop(step, low, up, (high, False), (up, False))]
    else:
        loops = [loop(step, low), loop(step, (high, False))]
    ends = [level(step, z, loop(step, (low, False)), up=False), level(step, z + height, loop(step, high))]
    return [face(step, surface, *loops), *ends]


def cone_faces(step, radius=5, height=10, apex="nothing", radians=1.0):
    """The apex is marked by "nothing", a "vertex loop", a "seam", or a seam and a "degenerate edge"."""
    rim, tip = circle(step, radius), (0, 0, height)
    angle = math.atan2(radius, height) / radians
    surface = step.add("conical_surface", "", step.placement(axis=(0, 0, -1)), float(radius), angle)
    uses = [rim]
    if apex in ("seam", "degenerate edge"):
        up = step.edge((radius, 0, 0), tip)
        uses = [rim, up, (up, False)]
    if apex == "degenerate edge":
        vertex = step.vertex(tip)
        uses.insert(2, step.add("edge_curve", "", vertex, vertex, step.line(tip, (1, 0, height)), True))
    loops = [loop(step, *uses), *[step.add("vertex_loop", "", step.vertex(tip))] * (apex == "vertex loop")]
    return [face(step, surface, *loops), level(step, 0, loop(step, (rim, False)), up=False)]


def ball_faces(step, radius=5, centre=(0, 0, 0), kind="vertex loop"):
    """One face with a "vertex loop" or a "seam", or two halves that meet at the "equator" or across the "poles"."""
    step.unstitch()
    x, y, z = centre
    axes = {"axis": (1, 0, 0), "reference": (0, 1, 0)} if kind == "poles" else {}
    surface = step.add("spherical_surface", "", step.placement(centre, **axes), float(radius))
    if kind == "vertex loop":
        return [face(step, surface, step.add("vertex_loop", "", step.vertex((x, y, z + radius))))]
    if kind == "seam":
        meridian = arc(step, (x, y, z - radius), (x, y, z + radius), centre, (0, -1, 0))
        return [face(step, surface, loop(step, meridian, (meridian, False)))]
    equator = circle(step, radius, centre)
    return [face(step, surface, loop(step, use)) for use in (equator, (equator, False))]


def filleted_rod_faces(step, radius=10, height=20, fillet=3):
    """The fillet first. It has two loops and no seam, so only its neighbours show which part of the torus it is."""
    low, side = circle(step, radius), circle(step, radius, (0, 0, height - fillet))
    top = circle(step, radius - fillet, (0, 0, height))
    torus = step.add(
        "toroidal_surface", "", step.placement((0, 0, height - fillet)), float(radius - fillet), float(fillet)
    )
    cylinder = step.add("cylindrical_surface", "", step.placement(), float(radius))
    return [
        face(step, torus, loop(step, side), loop(step, (top, False))),
        face(step, cylinder, loop(step, low), loop(step, (side, False))),
        level(step, 0, loop(step, (low, False)), up=False),
        level(step, height, loop(step, top)),
    ]


def hollow(step, outer_faces, *voids, orientation=False):
    """Each void is a list of faces that point away from it."""
    shells = [step.add("oriented_closed_shell", "", STAR, step.add("closed_shell", "", f), orientation) for f in voids]
    return step.add("brep_with_voids", "", step.add("closed_shell", "", outer_faces), shells)


def prism_faces(step, outline, height=10):
    """The bottom, the top, and then the sides."""
    low, high = ([(x, y, z) for x, y in outline] for z in (0, height))
    ends = [level(step, 0, step.loop(low[::-1]), up=False), level(step, height, step.loop(high))]
    return ends + [step.face([low[i - 1], low[i], high[i], high[i - 1]]) for i in range(len(outline))]


def stated(step, target, unit, **values):
    """Validation properties: `volume`, `area` and `centroid`. Returns the item of each."""
    items = {}
    for name, value in values.items():
        if name == "centroid":
            items[name] = step.add("cartesian_point", "centre point", list(map(float, value)))
        else:
            power = step.add("derived_unit", [step.add("derived_unit_element", unit, 3.0 if name == "volume" else 2.0)])
            title = "volume measure" if name == "volume" else "surface area measure"
            items[name] = step.add(
                "measure_representation_item", title, Raw(f"{name.upper()}_MEASURE({value:.6f})"), power
            )
    definition = step.add("property_definition", "geometric validation property", "", target)
    values = step.representation(list(items.values()), "representation")
    step.add("property_definition_representation", definition, values)
    return items


def shape_of(step, definition):
    """Its product_definition_shape."""
    ending = f",#{definition})"
    return next(i for i, t in step.instances.items() if t.startswith("PRODUCT_DEFINITION_SHAPE") and t.endswith(ending))
