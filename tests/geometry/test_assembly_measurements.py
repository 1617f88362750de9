"""What the measurements say of parts and assemblies: totals, interferences and the shipped queries."""

import json
import math

import pytest
from assemblies import spread
from curved_shapes import ball_faces, block, change, in_units, part, rod_faces, shape_of, stated
from step_builder import Step, cube


def product(step, name, *items):
    shape = step.representation(list(items) or [step.placement()], "shape_representation")
    return step.product(name, shape), shape


def volumes(repository, model):
    return {row["name"]: row["volume_mm3"] for row in repository.query("bom", models=model)}


def test_totals_follow_a_change_in_a_file_two_levels_down(repository, tmp_path):
    top = spread("top", {"middle": (2, "middle.stp")})
    unit = in_units(top)
    definition = next(id for id, text in top.instances.items() if text.startswith("PRODUCT_DEFINITION("))
    volume = stated(top, shape_of(top, definition), unit, volume=48)["volume"]
    top.save(tmp_path / "top.stp")
    spread("middle", {"nut": (3, "nut.stp")}).save(tmp_path / "middle.stp")
    cube("nut", size=(2, 2, 2)).save(tmp_path / "nut.stp")

    def doubted():
        model = next(model for model in repository.check(tmp_path / "top.stp").models if model.name == "top.stp")
        return [(f.instance, f.severity) for f in model.findings if f.rule == "geometry.stated-value"]

    assert doubted() == []
    assert volumes(repository, "top.stp") == {"top": 48, "middle": 24, "nut": 8}
    repository.load(cube("nut", size=(2, 2, 1)).save(tmp_path / "nut.stp"))
    assert volumes(repository, "top.stp") == {"top": 24, "middle": 12, "nut": 4}
    assert doubted() == [(volume, "error")]
    repository.remove("nut.stp")
    assert set(volumes(repository, "top.stp").values()) == {None}


def test_a_shape_that_is_mapped_twice_counts_twice(check, repository):
    step = Step()
    source = step.add("representation_map", step.placement(), step.representation([block(step)]))
    targets = [step.placement((0, 0, 50), axis=(1, 0, 0), reference=(0, 1, 0)), step.placement()]
    part(step, *(step.add("mapped_item", "", source, target) for target in targets))
    model = check(step)
    assert (volumes(repository, model.key), model.size_mm) == ({"part": 16000}, [40, 40, 70])


def machine():
    """Two pairs of a block and a ball. Each ball touches its own block, and the first dips into the second block."""
    step = Step()
    brick, ball = product(step, "brick", block(step)), product(step, "ball", step.solid(ball_faces(step)))
    pair, top = product(step, "pair"), product(step, "machine")
    step.occurrence(pair, brick)
    step.occurrence(pair, ball, (20, 10, 15))
    return step, [step.occurrence(top, pair, (0, 0, z)) for z in (0, 18)]


def test_components_that_interfere_as_placed(repository, cli, tmp_path):
    step, (lower, upper) = machine()
    repository.load(step.save(tmp_path / "machine.step"))
    result = repository.interferences("machine.step")
    (found,) = result.interferences
    assert (result.solids, result.not_checked) == (4, [])
    assert (found.first.path, found.first.occurrences[0]) == (["machine", "pair", "ball"], lower)
    assert (found.second.path, found.second.occurrences[0]) == (["machine", "pair", "brick"], upper)
    assert found.volume == pytest.approx(math.pi * 4 * (5 - 2 / 3), rel=0.05)
    assert 18 < found.point[2] < 20 and 0.5 < found.depth <= 2
    done = cli("interference", "machine.step")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "machine.step: 1 interference among 4 placed solids.")
    assert (
        json.loads(cli("interference", "machine.step", "-f", "json").stdout)["interferences"][0]["depth"] == found.depth
    )


@pytest.mark.parametrize(("axis", "count"), [("0.0,0.0,1.0", 0), ("0.0,1.0,0.0", 1)])
def test_a_rotation_decides_whether_a_rod_hits(repository, tmp_path, axis, count):
    step = Step()
    brick, rod = product(step, "brick", block(step)), product(step, "rod", step.solid(rod_faces(step, 1, 30)))
    top = product(step, "top")
    step.occurrence(top, brick)
    step.occurrence(top, rod, (20, -5, 5))
    change(step, max(i for i, t in step.instances.items() if t == "DIRECTION('',(0.0,0.0,1.0))"), "0.0,0.0,1.0", axis)
    repository.load(step.save(tmp_path / "top.step"))
    found = repository.interferences("top.step").interferences
    assert [each.volume for each in found] == [pytest.approx(20 * math.pi, rel=0.05)] * count


def test_what_cannot_be_compared_is_listed(repository, tmp_path):
    repository.load(spread("top", {"nut": (2, "nut.stp")}).save(tmp_path / "top.stp"))
    assert repository.interferences("top.stp").not_checked == ["nut, whose file is not loaded (2 times)"]


def test_the_shipped_queries_on_measurements(repository, tmp_path):
    step = Step()
    step.vertices[40, 20, 10] = step.add("vertex_point", "", step.point(40, 20, 10.03))
    faces = step.box_faces(size=(40, 20, 10))
    part(step, step.solid(faces), name="block")
    pin = rod_faces(step, 0.25, 8)
    part(step, step.solid(pin), name="pin")
    key = repository.load(step.save(tmp_path / "model.step"))[0].key

    def ask(name, columns, **parameters):
        return [tuple(map(row.get, columns.split())) for row in repository.query(name, parameters, models=key)]

    assert ask("mass-properties", "part volume_mm3 mass_g centroid_mm", density=7.85) == [
        ("block", 8000, 62.8, [20, 10, 5]),
        ("pin", round(math.pi / 2, 6), round(math.pi / 2 * 7.85e-3, 6), [0, 0, 4]),
    ]
    assert ask("largest-gaps", "role gap_mm") == [("edge", 0.03), ("edge", 0.03), ("face", 0.03)]
    assert ask("smallest-features", "instance measure size_mm", count=1) == [(pin[0], "radius", 0.25)]
