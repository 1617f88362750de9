"""Sound shapes that are large in one respect."""

import math

import assemblies
from curved_shapes import ball_faces, circle, level, loop, part, prism_faces, rectangle, rod_faces, sheet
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


def shared_points(faces):
    """A tessellated strip of that many faces of 100 triangles, which all index one list of points."""
    step = Step("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF")
    points = [[float(n // 2), float(n % 2), 0.0] for n in range(100 * faces + 2)]
    shared = step.add("coordinates_list", "", len(points), points)
    triangles = [[n + 1 + n % 2, n + 2 - n % 2, n + 3] for n in range(100)]
    items = [
        step.add("triangulated_face", "", shared, 102, [], None, list(range(first + 1, first + 103)), triangles)
        for first in range(0, 100 * faces, 100)
    ]
    shell = step.add("tessellated_shell", "", items, None)
    step.product("strip", step.representation([shell], "tessellated_shape_representation"))
    return step


def pictured_balls(count):
    """So many balls in one part, each with an octahedron as its mesh. No link says which pictures which."""
    step, solids, meshes = Step("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF"), [], []
    sides = [[a, b, 5] for a, b in ((1, 2), (2, 3), (3, 4), (4, 1))] + [
        [b, a, 6] for a, b in ((1, 2), (2, 3), (3, 4), (4, 1))
    ]
    for x, y in (divmod(4 * n, 200) for n in range(count)):
        solids.append(step.solid(ball_faces(step, 1, (4 * x, y, 0))))
        arms = ((1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1))
        points = step.add("coordinates_list", "", 6, [[4.0 * x + a, 1.0 * y + b, 1.0 * c] for a, b, c in arms])
        face = step.add("triangulated_face", "", points, 6, [], None, [], sides)
        meshes.append(step.add("tessellated_solid", "", [face], None))
    exact, meshed = step.representation(solids), step.representation(meshes, "tessellated_shape_representation")
    step.product("balls", exact)
    step.add("shape_representation_relationship", "", "", exact, meshed)
    return step


def nested_maps(levels):
    """Each level maps the one below it ten times."""
    step = Step()
    shape = step.representation([step.solid(step.box_faces())])
    for level_ in range(levels):
        items = [assemblies.mapped(step, shape, (2.0 * n * 10**level_, 0, 0)) for n in range(10)]
        shape = step.representation(items, "shape_representation")
    step.product("row", shape)
    return step


def board(chips):
    """One part that is placed so many times."""
    step = Step()
    top, chip = assemblies.group(step, "board"), assemblies.part(step, "chip")
    for number in range(chips):
        step.occurrence(top, chip, (*divmod(2 * number, 200), 0))
    return step


def populated_board(count):
    """A board on which so many chips and balls lie, each in a place of its own. Every other chip touches the next."""
    step = Step()
    top, chip = assemblies.group(step, "top"), assemblies.part(step, "chip", (2, 1, 1))
    ball = assemblies.holding(step, "ball", step.solid(ball_faces(step, 0.5, (1, 0.5, 0.5))))
    step.occurrence(top, assemblies.part(step, "board", (3 * (count // 100 + 1), 200, 2)), (0, 0, -2))
    for number in range(count - 1):
        x, y = divmod(number, 100)
        step.occurrence(top, ball if number % 4 == 3 else chip, (3 * x, 2 * y - (number % 4 == 1), 0))
    return step


def _askew(x, y, z):
    return tuple(round(each / 3, 9) for each in (2 * x - y + 2 * z, 2 * x + 2 * y - z, 2 * y + 2 * z - x))


def triangulated_bar(faces):
    """A round bar of long thin triangles, as from an STL file, that lies along no axis."""
    step, ring = Step(), [(50 * x / math.hypot(x, y), 50 * y / math.hypot(x, y)) for x, y in _round(faces // 4)]
    low, high = ([_askew(x, y, z) for x, y in ring] for z in (0, 200))
    triangles = [
        triangle
        for a, b, c, d in ((low[n - 1], low[n], high[n], high[n - 1]) for n in range(len(ring)))
        for triangle in ([a, b, c], [a, c, d], [b, a, _askew(0, 0, 0)], [d, c, _askew(0, 0, 200)])
    ]
    part(step, step.solid(list(map(step.face, triangles))))
    return step


def wire_bundle(wires):
    """Long wires side by side, along no axis. Only the last two run into each other."""
    step = Step()
    top, bundle = (assemblies.group(step, name) for name in ("top", "bundle"))
    wire = assemblies.holding(step, "wire", step.solid(rod_faces(step, 0.4, 1000, seam=True)))
    places = [divmod(number, math.isqrt(wires)) for number in range(wires - 1)]
    for number, (x, y) in enumerate([*places, (places[-1][0] + 0.3, places[-1][1])]):
        step.occurrence(bundle, wire, (x, y, number / wires))
    tilted = step.placement((0, 0, 0), _askew(0, 0, 1), _askew(1, 0, 0))
    assemblies.relate(step, top, bundle, step.add("item_defined_transformation", "", "", step.placement(), tilted))
    return step


def revised(step):
    """Moves the whole, and one point a little more. No face is written as it was."""
    points = [id for id, text in step.instances.items() if text.startswith("CARTESIAN_POINT")]
    for id in points:
        x, y, z = map(float, step.instances[id].split("(")[2].strip(")").split(","))
        step.add("cartesian_point", "", [x + 7, y + 0.5 * (id == points[len(points) // 2]), z], id=id)
    return step
