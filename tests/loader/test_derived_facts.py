"""Facts that are derived for several files in one transaction, and from damaged values."""

import re

import pytest
from step_builder import Step

SIDES = """
MATCH (model:Model {key: $key})-[:HAS_POLY_EDGE]->(edge)<-[use:USES_EDGE]-(face)
RETURN face._id AS face, use.start AS start, use.end AS end, use.forward AS forward, use.face_sets AS face_sets,
  COLLECT { MATCH (edge)-[:ENDS_AT]->(point {_model: $key}) RETURN point._id AS id ORDER BY id } AS ends
ORDER BY start, end
"""
PLACES = """
MATCH (:product {_model: $key})-[link:HAS_COMPONENT]->()
RETURN link.quantity AS quantity, link.location AS location, link.rotation AS rotation
"""


def test_files_of_one_transaction_keep_their_own_poly_edges(repository, store, tmp_path):
    expected = {}
    for name, order, sense in (("a", (0, 1, 2), True), ("b", (2, 1, 0), True), ("c", (0, 1, 2), False)):
        step = Step()
        points = [step.point(*at) for at in ((0, 0, 0), (1, 0, 0), (0, 1, 0))]
        loop = step.add("poly_loop", "", [points[i] for i in order])
        face = step.add("face", "", [step.add("face_outer_bound", "", loop, sense)])
        shell = step.add("open_shell", "", [face])
        step.save(tmp_path / f"{name}.step")
        expected[f"{name}.step"] = [
            {
                "face": face,
                "start": points[start],
                "end": points[end],
                "forward": along == (name == "a"),
                "face_sets": [shell],
                "ends": [points[start], points[end]],
            }
            for start, end, along in ((0, 1, True), (0, 2, False), (1, 2, True))
        ]
    assert {each.name: store.read(SIDES, key=each.key) for each in repository.load(tmp_path)} == expected


@pytest.mark.parametrize(
    ("coordinates", "location"),
    [
        ("(7.,8.,9.)", [7, 8, 9]),
        ("(7,8)", [7, 8, 0]),
        *((damaged, None) for damaged in ("(7.)", "()", "7.", "$", "('x',8.,9.)", "(1.E308,8.,9.)", "#1")),
    ],
)
def test_an_occurrence_has_a_place_only_if_its_point_is_sound(repository, store, tmp_path, coordinates, location):
    step = Step()
    shapes = {name: step.representation([], "shape_representation") for name in ("whole", "part")}
    step.occurrence(*((step.product(name, shape), shape) for name, shape in shapes.items()), (7, 8, 9))
    (path := tmp_path / "model.step").write_text(re.sub(r"\(7\.0?,8\.0?,9\.0?\)", coordinates, step.text()))
    rotation = location and [1, 0, 0, 0, 1, 0, 0, 0, 1]
    found = store.read(PLACES, key=repository.load(path)[0].key)
    assert found == [{"quantity": 1, "location": location, "rotation": rotation}]


@pytest.mark.parametrize(
    ("axis", "x"), [((1, 0, 0), (0, 1, 0)), ((-1, 6e-17, 0), (0, 1, 0)), ((1, 1e-9, 0), (0, -1, 0))]
)
def test_an_occurrence_without_a_ref_direction_is_turned_as_the_standard_says(repository, store, tmp_path, axis, x):
    """`first_proj_axis` projects (1, 0, 0), unless the axis lies along it."""
    step = Step()
    shapes = {name: step.representation([], "shape_representation") for name in ("whole", "part")}
    step.placement = lambda origin=None: step.add(
        "axis2_placement_3d", "", step.point(0, 0, 0), step.direction(*axis) if origin else None, None
    )
    step.occurrence(*((step.product(name, shape), shape) for name, shape in shapes.items()))
    (found,) = store.read(PLACES, key=repository.load(step.save(tmp_path / "model.step"))[0].key)
    assert found["rotation"][::3] == pytest.approx(x, abs=1e-8)
