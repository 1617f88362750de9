"""Solids with one defect each, and sound ones beside them, for the benchmark."""

from pathlib import Path

from curved_shapes import (
    ball_faces,
    block,
    change,
    cone_faces,
    hollow,
    level,
    loop,
    part,
    prism_faces,
    rectangle,
    rod_faces,
    turn,
)
from step_builder import Raw, Step, box_sides

SIZE = (40, 20, 10)
SIDES = box_sides(size=SIZE)


def first(step, entity):
    return next(id for id, text in step.instances.items() if text.startswith(f"{entity}("))


def changed(build, entity, old, new):
    def make(step):
        solid = build(step)
        change(step, first(step, entity), old, new)
        return solid

    return make


def rod(step):
    return step.solid(rod_faces(step, seam=True))


def moved_vertex(step):
    step.vertices[SIZE] = step.add("vertex_point", "", step.point(40, 20, 12))
    return step.solid(step.box_faces(size=SIZE))


def with_top(step, axis=(0, 0, 1), reference=(1, 0, 0), height=10):
    plane = step.add("plane", "", step.placement((0, 0, height), axis, reference))
    return step.solid([step.face(side, surface=plane if side is SIDES[1] else None) for side in SIDES])


def with_spline(step, multiplicities=(2, 2), knots=(0.0, 1.0)):
    ends, unspecified = SIDES[0][:2], Raw(".UNSPECIFIED.")
    form = [1, [step.point(*end) for end in ends], unspecified, False, False, multiplicities, knots, unspecified]
    curve = step.add("b_spline_curve_with_knots", "", *form)
    step.edges[*ends] = step.add("edge_curve", "", *map(step.vertex, ends), curve, True)
    return step.solid(step.box_faces(size=SIZE))


def with_hole(step, x=20):
    side = rod_faces(step, 4, 10, (x, 10, 0))[0]
    low, high = (id for id, text in list(step.instances.items()) if text.startswith("EDGE_CURVE"))
    turn(step, side)
    for id in [id for id, text in step.instances.items() if text.startswith("FACE_BOUND")][-2:]:
        change(step, id, ".T.", ".F.")
    # The rod's own ends are not used.
    bottom = level(step, 0, step.loop(rectangle(0, 0, 40, 20)[::-1]), loop(step, low), up=False)
    top = level(step, 10, step.loop(rectangle(0, 0, 40, 20, 10)), loop(step, (high, False)))
    return step.solid([bottom, top, side, *map(step.face, SIDES[2:])])


def with_void(step, x=20):
    return hollow(step, step.box_faces(size=SIZE), ball_faces(step, 3, (x, 10, 5)))


SOUND = {
    "block": block,
    "rod": rod,
    "cone": lambda s: s.solid(cone_faces(s, apex="seam")),
    "block with a spline": with_spline,
    "block with a hole": with_hole,
    "block with a void": with_void,
}
DEFECTIVE = {
    "a missing face": lambda s: s.solid(s.box_faces(size=SIZE)[1:]),
    "a turned face": lambda s: s.solid([s.face(side[:: -1 if side is SIDES[1] else 1]) for side in SIDES]),
    "a face against its surface": changed(block, "ADVANCED_FACE", ".T.", ".F."),
    "an edge against its curve": changed(block, "EDGE_CURVE", ".T.", ".F."),
    "inside out": lambda s: s.solid([s.face(side[::-1]) for side in SIDES]),
    "a vertex off its edges": moved_vertex,
    "a plane off its edges": lambda s: with_top(s, height=22),
    "a cylinder wider than its circles": changed(rod, "CYLINDRICAL_SURFACE", "5.0", "5.5"),
    "a negative radius": changed(rod, "CYLINDRICAL_SURFACE", "5.0", "-5.0"),
    "degrees for radians": lambda s: s.solid(cone_faces(s, apex="seam", radians=0.0174533)),
    "a zero direction": lambda s: with_top(s, axis=(0, 0, 0)),
    "parallel axes": lambda s: with_top(s, reference=(0, 0, 1)),
    "too few knots": lambda s: with_spline(s, multiplicities=(2, 1)),
    "knots that decrease": lambda s: with_spline(s, knots=(1.0, 0.0)),
    "a loop that crosses itself": lambda s: s.solid(prism_faces(s, [(0, 0), (30, 20), (30, -20), (10, 25)])),
    "a hole outside its face": lambda s: with_hole(s, 60),
    "a void outside its solid": lambda s: with_void(s, 60),
}


def save(folder):
    for kind, builders in (("sound", SOUND), ("defective", DEFECTIVE)):
        for name, build in builders.items():
            step = Step()
            part(step, build(step))
            step.save(Path(folder, kind, f"{name}.step"))
