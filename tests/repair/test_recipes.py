"""Each recipe, on a file whose right repair is known. The files are repaired together, as one folder."""

import math
import random
import re
from pathlib import Path

import pytest
from assemblies import group, holding, relate
from curved_shapes import (
    ball_faces,
    block,
    change,
    cone_faces,
    faceted,
    filleted_rod_faces,
    hollow,
    level,
    loop,
    part,
    rod_faces,
    sheet,
    turn,
)
from defects import with_hole
from step_builder import STAR, Step, box_sides
from view_samples import drilled_plate, paint

from stepgraph.repair.catalogue import RULES
from stepgraph.rules.catalogue import load_rules

CASES = {}
FLAGGED = ("ADVANCED_FACE", "FACE_OUTER_BOUND", "FACE_BOUND", "ORIENTED_EDGE", "EDGE_CURVE", "ORIENTED_CLOSED_SHELL")
MEASURES = """MATCH (n:Instance) WHERE n._model IN $models AND n._id IS NOT NULL AND n:manifold_solid_brep|face
RETURN n._id AS id, coalesce(n._volume, n._area) AS size ORDER BY id"""


def case(build):
    """The builder returns the words of each repair, then those of each reason for what is left, and a last check."""
    step = Step()
    CASES[build.__name__] = step, build(step)


def ids(step, entity):
    return [id_ for id_, text in step.instances.items() if text.startswith(f"{entity}(")]


def surfaces(step, *shells, entity="open_shell", claim="manifold_surface_shape_representation"):
    model = step.add("shell_based_surface_model", "", [step.add(entity, "", faces) for faces in shells])
    step.product("sheet", step.representation([model], claim))


def apart(step, sides):
    return [(step.unstitch(), step.face(side))[1] for side in sides]


@case
def a_bound_and_a_face_and_a_void(s):
    solid = hollow(s, s.box_faces(size=(9, 9, 9)), ball_faces(s, 2, (4, 4, 4), "equator"), orientation=True)
    part(s, solid)
    turn(s, ids(s, "FACE_OUTER_BOUND")[0])
    turn(s, ids(s, "ADVANCED_FACE")[1])
    return (
        ["turned flags of 2 faces", "turned its orientation"],
        [],
        lambda text: text.count(".F.") == s.text().count(".F.") - 1,
    )


@case
def a_void_that_is_reversed_twice(s):
    outer = s.box_faces(size=(9, 9, 9))
    part(s, hollow(s, outer, [s.face(side[::-1]) for side in box_sides((2, 2, 2))]))
    return ["turned 1 void"], [], None


@case
def a_lone_face_may_have_either_front(s):
    sheet(s, face := s.face(box_sides()[0]))
    turn(s, face)
    return [], ["two repairs are equally plausible"], None


@case
def the_smaller_group_of_a_sheet_is_turned(s):
    sides = box_sides()
    surfaces(s, [wrong := s.face(sides[0][::-1]), s.face(sides[2]), s.face(sides[4])])
    return ["turned flags of 1 face"], [], lambda text: re.search(rf"#{wrong}=.*\.F\.\);", text)


@case
def a_face_that_is_listed_the_other_way_round(s):
    faces = s.box_faces()
    surfaces(
        s,
        [s.add("oriented_face", "", STAR, faces[0], False), *faces[1:]],
        entity="closed_shell",
        claim="shape_representation",
    )
    return ["turned flags of 1 face"], [], lambda text: re.search(r"ORIENTED_FACE.*\.T\.", text)


@case
def a_loop_out_of_order(s):
    part(s, block(s))
    first = ids(s, "EDGE_LOOP")[0]
    a, b, *_ = re.findall(r"#\d+", s.instances[first])
    change(s, first, f"{a},{b}", f"{b},{a}")
    return ["put the edges in order"], [], None


@case
def a_loop_with_two_vertices_at_one_corner(s):
    surfaces(s, [s.face(box_sides()[0])])
    twin = s.add("vertex_point", "", s.point(0, 0, 0))
    change(s, ids(s, "EDGE_CURVE")[0], f"#{s.vertex((0, 0, 0))},", f"#{twin},")
    return ["merged 1 pair of vertices"], [], lambda text: text.count("VERTEX_POINT") == 4


@case
def outer_bounds(s):
    _, _, top = drilled_plate("plate", [2], step=s)
    for bound in ids(s, "FACE_BOUND"):
        change(s, bound, "FACE_BOUND", "FACE_OUTER_BOUND")
    outer = re.findall(r"#\d+", s.instances[top])[0]
    return ["marked no bound", "marked only", f"marked only {outer} "], [], None


@case
def a_closed_skin_without_outer_bounds(s):
    surfaces(s, rod_faces(s))
    return ["wrote it as a closed shell", "marked only", "marked only"], [], None


@case
def a_closed_shell_that_is_one_face(s):
    surfaces(s, [s.face(box_sides()[0])], entity="closed_shell")
    return ["wrote it as an open shell"], [], None


@case
def a_skin_with_a_missing_face_stays_closed(s):
    surfaces(s, s.box_faces()[1:], entity="closed_shell")
    return [], ["a face may be missing"], None


@case
def loose_faces_keep_their_colours(s):
    sides = box_sides()
    part(s, s.solid(apart(s, [sides[0][::-1], *sides[1:]])))
    paint(s, ids(s, "EDGE_CURVE")[-1], "red")
    return ["stitched 12 pairs", "turned flags of 1 face"], [], lambda text: text.count("=EDGE_CURVE") == 12


@case
def a_lid_whose_circle_starts_elsewhere(s):
    side, bottom, _ = rod_faces(s, seam=True)
    start = s.add("vertex_point", "", s.point(0, 5, 20))
    circle = s.add("circle", "", s.placement((0, 0, 20), (0, 0, -1)), 5.0)
    lid = level(s, 20, loop(s, (s.add("edge_curve", "", start, start, circle, True), False)))
    part(s, s.solid([side, bottom, lid]))
    return ["stitched 1 pair"], [], None


@case
def three_loose_wings(s):
    surfaces(s, apart(s, [[(0, 0, 0), (x, 0, z), (x, 9, z), (0, 9, 0)] for x, z in ((-9, 0), (9, 0), (0, 9))]))
    return ["split it into 3 face sets"], [], None


@case
def two_blocks_that_share_a_corner(s):
    part(s, solid := s.solid(s.box_faces() + s.box_faces((1, 1, 1))))
    s.representation([paint(s, solid, "red")], "mechanical_design_geometric_presentation_representation")
    return ["gave each fan its own vertex", "split it into 2 solids"], [], lambda text: text.count("=STYLED_ITEM") == 2


@case
def a_block_in_a_block(s):
    part(s, s.solid(s.box_faces(size=(9, 9, 9)) + s.box_faces((2, 2, 2))))
    return [], ["one piece may be a void in another"], None


@case
def swapped_placements(s):
    first, second = group(s, "top"), holding(s, "block", block(s), own := s.placement())
    relate(s, first, second, s.add("item_defined_transformation", "", "", ids(s, "AXIS2_PLACEMENT_3D")[0], own))
    return ["exchanged the two placements"], [], None


@case
def a_shape_beside_an_empty_product(s):
    group(s, "empty")
    s.representation([block(s)])
    return ["tied representation"], [], None


@case
def a_shape_beside_two_empty_products(s):
    group(s, "one"), group(s, "other")
    s.representation([block(s)])
    return [], ["it could belong to several products"], None


@pytest.fixture(scope="module")
def repaired(shared_repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    for name, (step, _) in CASES.items():
        step.save(folder / "in" / f"{name}.step")
    files = shared_repository.repair(folder / "in", folder / "out").files
    again = shared_repository.repair(folder / "out", dry_run=True).files
    return {file.name.removesuffix(".step"): (file, second) for file, second in zip(files, again, strict=True)}


@pytest.mark.parametrize("name", CASES)
def test_case(repaired, name):
    (file, again), (step, (repairs, reasons, holds)) = repaired[name], CASES[name]
    for texts, expected in (([r.text for r in file.repairs], repairs), ([e.reason for e in file.left], reasons)):
        assert len(texts) == len(expected), texts
        assert all(words in text for words, text in zip(expected, texts, strict=True)), texts
    assert (file.status, again.repairs) == ("failed" if reasons else "passed", [])
    text = Path(file.output).read_text()
    assert not holds or holds(text)
    # The edits are all that has changed, and each is where it says.
    old, new = step.text().splitlines(), text.splitlines()
    edits = [edit for repair in file.repairs for edit in repair.edits]
    for edit in (each for each in edits if each.line):
        assert old[edit.line - 1] == edit.before
        old[edit.line - 1] = edit.after or ""
    assert sorted(new) == sorted(old + [edit.after for edit in edits if not edit.line])
    assert not any("CARTESIAN_POINT" in (edit.before or edit.after) for edit in edits)


@pytest.mark.parametrize("seed", range(3))
def test_random_flags_are_turned_back(repository, tmp_path, seed):
    step, chance = Step(), random.Random(seed)
    builders = (
        block, faceted, with_hole, lambda s: s.solid(rod_faces(s)), lambda s: s.solid(rod_faces(s, seam=True)),
        lambda s: s.solid(cone_faces(s, apex="seam")), lambda s: s.solid(filleted_rod_faces(s)),
        lambda s: hollow(s, s.box_faces(size=(9, 9, 9)), s.box_faces((2, 2, 2))),
    )  # fmt: skip
    for build in builders * 3:
        own = Step(first_id=max(step.instances, default=0) + 1)
        own.product("part", own.representation([build(own)], "shape_representation"))
        reached = [max(own.instances)]
        for id_ in reached:
            reached += {int(each) for each in re.findall(r"#(\d+)", own.instances[id_])} - set(reached)
        step.instances |= {id_: own.instances[id_] for id_ in sorted(reached)}
    sound, share = step.save(tmp_path / "sound.step"), (0.05, 0.2, 0.5)[seed]
    for id_ in [id_ for entity in FLAGGED for id_ in ids(step, entity) if chance.random() < share]:
        turn(step, id_)
    [file] = repository.repair(step.save(tmp_path / "spoilt.step"), tmp_path / "mended.step").files
    assert (file.status_before, file.status, file.left) == ("failed", "passed", [])
    before, after = (
        [tuple(row.values()) for row in repository.query(MEASURES, models=f)] for f in (sound, file.output)
    )
    assert [a for a, b in zip(before, after, strict=True) if a[0] != b[0] or not math.isclose(a[1], b[1])] == []


def test_the_rules_say_which_of_them_can_be_mended():
    assert {rule.id for rule in load_rules() if rule.repair} == RULES
