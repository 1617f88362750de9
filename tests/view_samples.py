"""Models for the tests of the 3D pages, and for their benchmark."""

import assemblies
from assemblies import group, spread
from curved_shapes import circle, face, filleted_rod_faces, in_units, level, loop, part, rectangle, rod_faces
from step_builder import Raw, Step, box_sides


def open_rod():
    """A rod with a rounded end and no bottom."""
    step = Step()
    fillet, side, _, top = filleted_rod_faces(step)
    part(step, step.solid([fillet, side, top]), name="rod")
    return step


def rack_of_rods(occurrences=10_000):
    step = Step()
    shape = step.representation([step.solid(rod_faces(step, 4, 30))])
    rod, rack = (step.product("rod", shape), shape), group(step, "rack")
    for number in range(occurrences):
        step.occurrence(rack, rod, (10 * (number % 100), 10 * (number // 100), 0))
    return step


def drilled_plate(name, radii, millimetres=1.0, step=None):
    """10 by 10 by 1 for each hole. Returns the file, the faces of its holes, and its top."""
    step, width = step or Step(), 10 * len(radii)
    in_units(step, millimetres)
    holes, lows, highs = [], [], []
    for number, radius in enumerate(radii):
        x = 5 + 10 * number
        low, high = circle(step, radius, (x, 5, 0)), circle(step, radius, (x, 5, 1))
        surface = step.add("cylindrical_surface", "", step.placement((x, 5, 0)), float(radius))
        holes.append(face(step, surface, loop(step, (low, False)), loop(step, high), sense=False))
        lows.append(loop(step, low))
        highs.append(loop(step, (high, False)))
    bottom = level(step, 0, step.loop(rectangle(0, 0, width, 10)[::-1]), *lows, up=False)
    top = level(step, 1, step.loop(rectangle(0, 0, width, 10, 1)), *highs)
    sides = map(step.face, box_sides(size=(width, 10, 1))[2:])
    part(step, step.solid([bottom, top, *sides, *holes]), name=name)
    return step, holes, top


def paint(step, item, colour, overridden=None, *, transparency=None, by_context=None, in_context=None):
    """`colour` is a name or three numbers. Exporters name an occurrence `by_context` or `in_context`."""
    given = (
        step.add("draughting_pre_defined_colour", colour)
        if isinstance(colour, str)
        else step.add("colour_rgb", "", *map(float, colour))
    )
    fill = step.add("fill_area_style", "", [step.add("fill_area_style_colour", "", given)])
    styles = [step.add("surface_style_fill_area", fill)]
    if transparency:
        clear = step.add("surface_style_transparent", transparency)
        styles.append(step.add("surface_style_rendering_with_properties", Raw(".NORMAL_SHADING."), given, [clear]))
    usage = step.add("surface_style_usage", Raw(".BOTH."), step.add("surface_side_style", "", styles))
    assigned = (
        step.add("presentation_style_by_context", [usage], by_context)
        if by_context
        else step.add("presentation_style_assignment", [usage])
    )
    if in_context:
        return step.add("context_dependent_over_riding_styled_item", "", [assigned], item, overridden, in_context)
    if overridden:
        return step.add("over_riding_styled_item", "", [assigned], item, overridden)
    return step.add("styled_item", "", [assigned], item)


def pair():
    """Seen from above: two green blocks, and between them a yellow one of half their length."""
    step = Step()
    top = group(step, "row")
    long, short = assemblies.part(step, "long", (10, 20, 5)), assemblies.part(step, "short", (10, 10, 5))
    paint(step, long[1], "green")
    paint(step, short[1], "yellow")
    for child, x in ((long, 0), (short, 20), (long, 40)):
        step.occurrence(top, child, (x, 0, 0))
    return step


def shape_of_usage(step, usage):
    shape = step.representation([step.placement()], "shape_representation")
    step.add("shape_definition_representation", step.add("product_definition_shape", "", "", usage), shape)
    return shape


def named_box(step, name, origin=(0, 0, 0), size=(1, 1, 1)):
    step.unstitch()
    return step.add("manifold_solid_brep", name, step.add("closed_shell", "", step.box_faces(origin, size)))


def rig(folder):
    """Three files: a plate in millimetres twice, and one in inches. Returns the top, and the holes of each plate."""
    holes = {}
    for name, radii, millimetres in (("metric", [1, 4], 1.0), ("imperial", [0.05, 1], 25.4)):
        step, holes[name], _ = drilled_plate(name, radii, millimetres)
        step.save(folder / f"{name}.step")
    top = spread("rig", {"metric": (2, "metric.step"), "imperial": (1, "imperial.step")})
    return top.save(folder / "rig.step"), holes
