"""Whether a shape is the same, moved or changed, and which of its faces and components changed."""

import numpy as np
import pytest
from assemblies import group, holding, part
from cascade_solids import (
    SOLIDS,
    ball,
    box,
    cut,
    elsewhere,
    fuse,
    in_halves,
    in_quarters,
    mirrored,
    rod,
    rounded,
    splines,
    transformed,
)
from curved_shapes import ball_faces, block, change, cone_faces, faceted, part as part_of, rod_faces
from defects import first
from OCP.gp import gp_Pnt
from revision_samples import SHIFT, TURN, bracket, changes, components, diff_all, faces, moved_text, rig
from step_builder import Step, cube, tee
from sweep_samples import box as plain_box, lifted, renumbered, shell
from tessellations import CORNERS, TETRAHEDRON, tessellated, tetrahedron, triangulated


def made(build, *arguments, **options):
    step = Step()
    part_of(step, build(step, *arguments, **options))
    return step


def solid(faces_of, *arguments, **options):
    return made(lambda step: step.solid(faces_of(step, *arguments, **options)))


def mesh(points=CORNERS, triangles=TETRAHEDRON):
    step = Step()
    tessellated(step, triangulated(step, triangles, points))
    return step


def two_halves(as_parts):
    step = Step()
    halves = block(step, size=(15, 20, 10)), block(step, (15, 0, 0), (25, 20, 10))
    if not as_parts:
        part_of(step, *halves)
        return step
    top = group(step, "top")
    for number, half in enumerate(halves):
        step.occurrence(top, holding(step, f"half {number}", half))
    return step


def unmeasurable(radius):
    """A rod whose side lies on a cylinder with a negative radius."""
    step = solid(rod_faces)
    change(step, first(step, "CYLINDRICAL_SURFACE"), "5.0", f"-{radius}.")
    return step


def nested(origin):
    """The nuts of `rig` in a subassembly."""
    step = rig(nuts=())
    top = first(step, "PRODUCT_DEFINITION"), first(step, "SHAPE_REPRESENTATION")
    pack, nut = group(step, "pack"), part(step, "nut", (4, 3, 2))
    step.occurrence(top, pack, origin)
    for x in (0, 20):
        step.occurrence(pack, nut, (x, 0, 0))
    return step


CURVED = ("drilled block", "rounded block", "pipe with a side hole", "sliced cone", "ball on a rod", "drilled loft")
SAME = {
    "renumbered and renamed": (cube("a"), renumbered(cube("b"))),
    "in inches": (plain_box(), plain_box(inches=True)),
    "faceted": (made(block), made(faceted)),
    "with a seam": (solid(rod_faces), solid(rod_faces, seam=True)),
    # The one loop of such a face has no extent along its surface's axis.
    "a cone with a seam": (solid(cone_faces, 0.7, 0.3), solid(cone_faces, 0.7, 0.3, "seam")),
    "a ball in halves": (solid(ball_faces, kind="equator"), solid(ball_faces, kind="poles")),
    "two solids": (made(block), two_halves(as_parts=False)),
    "two parts": (two_halves(as_parts=True), made(block)),
    "in a subassembly": (rig(), nested((10, 10, 5))),
    "faces merged": (fuse(box(size=(15, 30, 20)), box((15, 0, 0), (25, 30, 20))), box()),
    "a broken solid": (shell([0]), renumbered(shell([0]))),
    "a sheet": (tee(), renumbered(tee())),
    "a mesh": (tetrahedron(), mesh(triangles=TETRAHEDRON[::-1])),
    "a finer mesh": (tetrahedron(), mesh([*CORNERS, (2, 3, 0)], [(1, 5, 2), (2, 5, 3), (3, 5, 1), *TETRAHEDRON[1:]])),
    "a face that cannot be measured": (unmeasurable(5), renumbered(unmeasurable(5))),
    "a hole a hair further": (bracket(), bracket((10.0004, 10))),
    **{f"{name} as splines": (SOLIDS[name](), splines(SOLIDS[name]())) for name in CURVED},
    **{f"{name} in halves": (in_halves(SOLIDS[name]()), SOLIDS[name]()) for name in CURVED[2:5]},
    "in quarters": (bracket(), in_quarters(bracket())),
}
MOVED = {
    "a broken solid turned": (shell([0, 2]), moved_text(shell([0, 2]).text())),
    "an assembly turned": (rig(), moved_text(rig().text())),
    "a mesh turned": (tetrahedron(), mesh((np.array(CORNERS) @ TURN.T + SHIFT).tolist())),
    "turned, and not measurable": (unmeasurable(5), moved_text(unmeasurable(5).text())),
    "a cone turned": (solid(cone_faces, 0.7, 0.3), moved_text(solid(cone_faces, 0.7, 0.3).text())),
    "shifted by 0.005": (cube(), cube(origin=(0.005, 0, 0))),
    "a ball elsewhere": (ball(9), elsewhere(ball(9))),
    "turned and in quarters": (bracket(), elsewhere(in_quarters(bracket()))),
    "turned and as splines": (splines(bracket()), elsewhere(in_halves(bracket()))),
    "the mirror image of a symmetric part": (SOLIDS["sliced cone"](), mirrored(SOLIDS["sliced cone"]())),
}
# Each has the words for its changes, and how many faces were added, removed and modified.
CHANGED = {
    "wider": (bracket(), bracket(blind=6), ["hole 5 -> 6 mm"], [0, 0, 3]),
    "wider, as splines": (splines(bracket()), bracket(blind=6), ["hole 5 -> 6 mm"], [0, 0, 3]),
    "a hole moved": (bracket(), bracket((8, 10)), ["hole 6 mm moved 2 mm in -x"], [0, 0, 3]),
    "a hole moved by 0.005": (bracket(), bracket((10, 10.005)), ["hole 6 mm moved 0.005 mm in +y"], [0, 0, 3]),
    "a pinhole": (bracket(), bracket((10, 10), 5, rod(0.05, 10, (25, 7, 0))), ["hole 0.1 mm added"], [1, 0, 2]),
    "a hole less": (bracket((10, 10), 5, rod(2, 10, (25, 7, 0))), bracket(), ["hole 4 mm removed"], [0, 1, 2]),
    "turned and wider": (bracket(), elsewhere(bracket(blind=6)), ["hole 5 -> 6 mm"], [0, 0, 3]),
    "longer": (cube(size=(10, 20, 30)), cube(size=(10, 20, 31)), ["face moved 1 mm in +z"], [0, 0, 5]),
    "a void": (box(), cut(box(), ball(0.5, (20, 15, 10))), ["face added"], [1, 0, 0]),
    "a face lost": (shell(), shell([0]), ["face removed"], [0, 1, 0]),
}
OTHERWISE_CHANGED = {
    "mirrored": (bracket(), mirrored(bracket())),
    "mirrored and in quarters": (in_quarters(bracket()), elsewhere(mirrored(bracket()))),
    "scaled": (bracket(), transformed(bracket(), "SetScale", gp_Pnt(30, 15, 5), 1.0003)),
    "other fillets": (rounded(box(), 4), rounded(box(), 4.02)),
    "a corner lifted": (shell(), lifted(0.5)),
    "a longer sheet": (tee(), tee(length=10.01)),
    "a corner of a mesh": (tetrahedron(), mesh([*CORNERS[:3], (0, 0, 10.005)])),
    "a mesh with a hole": (tetrahedron(), tetrahedron(TETRAHEDRON[1:])),
    "nothing left": (cube(), Step()),
}
TWO_NUTS = (10, 10, 5), (30, 10, 5)
ASSEMBLIES = {
    "a nut pushed in": (rig(), rig([(10, 10, 3), TWO_NUTS[1]]), ["nut moved 2 mm in -z"]),
    "a nut more": (rig(), rig([(20, 25, 5), *TWO_NUTS]), ["nut added", "nut: quantity 2 -> 3"]),
    "a nut less": (rig(), rig(TWO_NUTS[1:]), ["nut removed", "nut: quantity 2 -> 1"]),
    "nuts in another order": (rig(), rig(TWO_NUTS[::-1]), []),
    "nuts renamed": (rig(), rig(nut="M4"), ["nut renamed to M4"] * 2),
    "nuts named as the pin": (rig(nut="pin"), rig([(10, 12, 5), TWO_NUTS[1]], nut="pin"), ["pin moved 2 mm in +y"]),
    "a thicker pin": (rig(), rig(pin=4), ["pin changed in shape"]),
    "more glue": (rig(glue=1), rig(glue=2), ["glue: quantity 1 -> 2"]),
    "a subassembly moved": (nested((10, 10, 5)), nested((10, 11, 5)), ["nut moved 1 mm in +y"] * 2),
    "all turned and a nut less": (rig(), moved_text(rig(TWO_NUTS[1:]).text()), ["nut removed", "nut: quantity 2 -> 1"]),
}
DOUBTFUL = {"not measurable": (unmeasurable(5), unmeasurable(6))}


@pytest.fixture(scope="module")
def diffs(shared_repository, tmp_path_factory):
    cases = SAME | MOVED | CHANGED | OTHERWISE_CHANGED | ASSEMBLIES | DOUBTFUL
    return diff_all(shared_repository, tmp_path_factory.mktemp("diffs"), {n: case[:2] for n, case in cases.items()})


@pytest.mark.parametrize("name", SAME)
def test_another_way_of_writing_is_the_same_shape(diffs, name):
    result = diffs[name]
    assert (result.shape, result.motion, result.faces, result.not_compared) == ("same", None, [], [])
    assert result.deviation.distance <= result.tolerance
    assert {each.change for each in result.components} <= {"renamed"}


@pytest.mark.parametrize("name", MOVED)
def test_one_rigid_motion_is_a_move(diffs, name):
    result = diffs[name]
    assert (result.shape, result.faces, result.mirrored) == ("moved", [], False)
    assert np.linalg.det(result.motion.rotation) == pytest.approx(1)


@pytest.mark.parametrize("name", ["an assembly turned", "all turned and a nut less"])
def test_the_motion_is_given(diffs, name):
    motion = diffs[name].motion
    assert np.column_stack([motion.rotation, motion.translation]) == pytest.approx(np.column_stack([TURN, SHIFT]))


def test_a_symmetric_shape_gets_the_motion_that_turns_least(diffs):
    assert diffs["shifted by 0.005"].motion.text == "moved 0.005 mm in +x"


@pytest.mark.parametrize("name", CHANGED)
def test_a_changed_feature_is_named(diffs, name):
    result = diffs[name]
    assert (result.shape, changes(result), faces(result)) == ("changed", *CHANGED[name][2:])
    assert bool(result.motion) == name.startswith("turned")


@pytest.mark.parametrize("name", OTHERWISE_CHANGED)
def test_other_changes_are_seen(diffs, name):
    result = diffs[name]
    assert (result.shape, bool(result.faces), result.mirrored) == ("changed", True, name.startswith("mirrored"))


@pytest.mark.parametrize(
    ("name", "distance"),
    [
        ("a hole a hair further", 0.0004),
        ("a hole moved by 0.005", 0.005),
        ("longer", 1),
        ("a corner lifted", 0.5),
        ("a corner of a mesh", 0.005),
        ("a thicker pin", 1),
        ("other fillets", 0.02 * (3**0.5 - 1)),
    ],
)
def test_the_largest_deviation(diffs, name, distance):
    assert diffs[name].deviation.distance == pytest.approx(distance, rel=0.05)


def test_the_deviation_and_the_faces_name_instance_and_line(diffs):
    result, new = diffs["longer"], CHANGED["longer"][1]
    top = [id for id, text in new.instances.items() if text.startswith("ADVANCED_FACE")][1]
    [moved] = [face for face in result.faces if not face.trimmed]
    assert (moved.old, moved.new, moved.old_line, moved.new_line) == (top, top, new.line_of(top), new.line_of(top))
    deviation = result.deviation
    assert (deviation.side, deviation.point[2], deviation.line) == ("new", 31, new.line_of(deviation.face))
    totals = [(each.volume, each.area, each.size) for each in (result.old_totals, result.new_totals)]
    assert totals == [(6000, 2200, [10, 20, 30]), (6200, 2260, [10, 20, 31])]


@pytest.mark.parametrize("name", ASSEMBLIES)
def test_components_are_matched_by_shape_and_place(diffs, name):
    result = diffs[name]
    assert components(result) == ASSEMBLIES[name][2]
    assert result.shape == ("same" if name in ("nuts in another order", "nuts renamed", "more glue") else "changed")


def test_what_cannot_be_compared_is_listed_and_is_not_the_same(diffs):
    result = diffs["not measurable"]
    assert (result.shape, result.failed) == ("unknown", True)
    assert ["1 face of not measurable.step that cannot be measured" in each for each in result.not_compared] == [True]


def test_the_unit_and_the_findings_that_came_are_told(diffs):
    assert [each.text for each in diffs["in inches"].other] == ["unit: millimetre -> inch"]
    assert [(each.change, each.rule) for each in diffs["a face lost"].findings if each.severity == "error"] == [
        ("new", "closed-shell-with-free-edges")
    ]
    assert diffs["a broken solid turned"].findings == []
