"""What a supplier might send. `save` wrote examples/delivery."""

from assemblies import group, holding, part
from curved_shapes import block, in_units, part as product
from step_builder import Step, box_sides
from sweep_samples import renumbered


def nicked(step, *lengths, size=(60, 40, 10)):
    """A block with an edge of each length, one at each corner of its top. Returns the solid and those edges."""
    step.unstitch()
    sides, ends = box_sides(size=size), []
    top = list(sides[1])
    for length, start, end in zip(lengths, top, top[1:], strict=False):
        share = length / max(abs(a - b) for a, b in zip(start, end, strict=True))
        ends.append((start, end, tuple(a + share * (b - a) for a, b in zip(start, end, strict=True))))
    faces = []
    for side in sides:
        corners = list(side)
        for start, end, between in ends:
            if start in side and end in side:
                low, high = sorted(map(corners.index, (start, end)))
                corners.insert(high if high == low + 1 else len(corners), between)
        faces.append(step.face(corners, surface=step.plane(side)))
    return step.solid(faces), [step.edge(start, between) for start, _, between in ends]


def plate(*lengths, name="plate", millimetres=1.0):
    """A file with such a block, and its short edges. The lengths are in millimetres."""
    step = Step()
    in_units(step, millimetres)
    solid, edges = nicked(step, *(x / millimetres for x in lengths), size=[x / millimetres for x in (60, 40, 10)])
    product(step, solid, name=name)
    return step, edges


def bracket(gap, uncertainty=1e-6):
    """A block with one corner so far below its edges."""
    step = Step()
    in_units(step, tolerance=uncertainty)
    product(step, block(step), name="bracket")
    step.add("vertex_point", "", step.point(0, 0, -gap), id=step.vertex((0, 0, 0)))
    return step


def clamp(sunk, short=0.0005):
    """A jaw that is sunk so far into a base with one short edge."""
    step = Step()
    whole = group(step, "clamp")
    step.occurrence(whole, holding(step, "base", nicked(step, short)[0]), name="base")
    step.occurrence(whole, part(step, "jaw", (10, 20, 15)), (40, 10, 10 - sunk), "jaw")
    return step


def save(folder):
    bracket(0.7, uncertainty=1).save(folder / "first" / "bracket.step")
    clamp(2).save(folder / "first" / "clamp.step")
    bracket(0).save(folder / "corrected" / "bracket.step")
    renumbered(clamp(0)).save(folder / "corrected" / "clamp.step")
