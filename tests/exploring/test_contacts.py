"""Solids that touch or nearly do, with the distance and the area that follow from how they were placed."""

import math

import pytest
from assemblies import group, holding, part, refer, relate
from curved_shapes import ball_faces, rod_faces
from step_builder import Step
from view_samples import drilled_plate

from stepgraph import UsageError
from stepgraph.store.lifecycle import remove_models

ROOT_HALF = math.sqrt(0.5)
# What lies on or beside a base of 60 x 40 x 10: its origin, axis and x direction, and the distance and the area.
CASES = {
    "block on top": ("block", (5, 5, 10), (0, 0, 1), (1, 0, 0), 0, 200),
    "block that juts out": ("block", (55, 35, 10), (0, 0, 1), (1, 0, 0), 0, 25),
    "block along an edge": ("block", (60, 5, 10), (0, 0, 1), (1, 0, 0), 0, None),
    "block at a corner": ("block", (60, 40, 10), (0, 0, 1), (1, 0, 0), 0, None),
    "block above": ("block", (5, 5, 10.3), (0, 0, 1), (1, 0, 0), 0.3, None),
    "block just above": ("block", (5, 5, 10.005), (0, 0, 1), (1, 0, 0), 0.005, None),
    "block off a corner": ("block", (60.3, 40.4, 10), (0, 0, 1), (1, 0, 0), 0.5, None),
    "block on its edge": ("block", (20, 5, 10), (-ROOT_HALF, 0, ROOT_HALF), (ROOT_HALF, 0, ROOT_HALF), 0, None),
    "rod on its end": ("rod", (30, 20, 10), (0, 0, 1), (1, 0, 0), 0, 25 * math.pi),
    "rod lying": ("rod", (10, 13, 15), (0.8, 0.6, 0), (0.36, -0.48, 0.8), 0, None),
    "rod above": ("rod", (10, 13, 15.25), (0.8, 0.6, 0), (0.36, -0.48, 0.8), 0.25, None),
    "rod across an edge": ("rod", (55, 20, 20), (0.6, 0, -0.8), (0, 1, 0), 0, None),
    "ball lying": ("ball", (21, 17, 15), (0.6, 0, 0.8), (0, 1, 0), 0, None),
    "ball off a corner": ("ball", (62, 44, 14), (0.6, 0, 0.8), (0, 1, 0), 1, None),
    "ball far off": ("ball", (64, 44, 17), (0, 0, 1), (1, 0, 0), None, None),
}
SUNK = {"rod across an edge"}


def place(step, whole, thing, *frame):
    relate(
        step, whole, thing, step.add("item_defined_transformation", "", "", step.placement(), step.placement(*frame))
    )


@pytest.fixture(scope="module")
def found(shared_repository, tmp_path_factory):
    """Each case is a top of its own in one file."""
    step = Step()
    things = {"base": part(step, "base", (60, 40, 10)), "block": part(step, "block", (10, 20, 15))}
    things["rod"] = holding(step, "rod", step.solid(rod_faces(step)))
    things["ball"] = holding(step, "ball", step.solid(ball_faces(step)))
    for name, (thing, *frame, _, _) in CASES.items():
        step.occurrence(whole := group(step, name), things["base"])
        place(step, whole, things[thing], *frame)
    [model] = shared_repository.load(step.save(tmp_path_factory.mktemp("contacts") / "cases.step"))
    query = """MATCH (model:Model)-[:PLACES]->(one)-[link:TOUCHES|NEAR]->() WHERE model.key IN $models
    RETURN one.path[0] AS name, type(link) AS type, properties(link) AS link"""
    yield {row["name"]: row for row in shared_repository.query(query, {"within": 2}, models=model.key)}
    remove_models(shared_repository._store, [model.key])


@pytest.mark.parametrize("name", CASES)
def test_case(found, name):
    *_, distance, area = CASES[name]
    assert (name in found) == (distance is not None)
    if distance is not None:
        link = found[name]["link"]
        assert link["distance_mm"] == pytest.approx(distance, abs=1e-4)
        assert link.get("area_mm2") == (area and pytest.approx(area, rel=1e-4))
        assert (found[name]["type"], "overlap_mm" in link) == ("NEAR" if distance else "TOUCHES", name in SUNK)
        assert [len(link["faces"]), len(link["other_faces"])] == [1, 1]


def test_a_pin_in_a_hole_through_files_and_after_an_edit(repository, tmp_path):
    plate, [wall], _ = drilled_plate("plate", [2])
    plate.save(tmp_path / "plate.step")
    [hole] = repository.query("hole-table", models=tmp_path / "plate.step")
    x, y, z = hole["position"]
    step = Step()
    whole, stub, pin = (group(step, name) for name in ("rig", "plate", "pin"))
    refer(step, stub[0], "plate.step")
    refer(step, pin[0], "pin.step")
    step.occurrence(whole, stub)
    step.occurrence(whole, pin, (x, y, z - 0.75))
    step.occurrence(whole, pin, (x, y, 100))
    rig = step.save(tmp_path / "rig.step")

    def contacts(radius, **parameters):
        holding(step := Step(), "pin", step.solid(rod_faces(step, radius)))
        step.save(tmp_path / "pin.step")
        rows = repository.query("contacts", parameters, models=rig)
        return [(row["distance_mm"], row["area_mm2"], row["file"], row["faces"], row["other_part"]) for row in rows]

    assert contacts(2) == [(0, pytest.approx(4 * math.pi * 0.75, rel=5e-3), "plate.step", [wall], "pin")]
    floating = "MATCH (m:Model)-[:PLACES]->(s) WHERE m.key IN $models AND NOT (s)-[:TOUCHES]-() RETURN s.centroid AS at"
    assert repository.query(floating, models=rig) == [{"at": pytest.approx([x, y, 110])}]
    assert contacts(1.9) == contacts(1.9, within=0.09) == contacts(1.9, within=1, part="nut") == []
    assert contacts(1.9, within=0.1) == [(0.1, None, "plate.step", [wall], "pin")]
    assert contacts(1.9) == []
    with pytest.raises(UsageError, match="within is a distance"):
        contacts(1.9, within=-1)


def test_a_solid_inside_another_touches_it_and_a_missing_file_is_said(cli, tmp_path):
    step = Step()
    whole, absent = group(step, "whole"), group(step, "absent")
    step.occurrence(whole, part(step, "block", (40, 40, 40)))
    step.occurrence(whole, holding(step, "ball", step.solid(ball_faces(step))), (20, 20, 20))
    step.occurrence(whole, absent)
    refer(step, absent[0], "absent.step")
    step.save(tmp_path / "whole.step")
    done = cli("query", "contacts", "-m", "whole.step", "--format", "csv", "--view", "--no-open")
    assert (len(done.stdout.splitlines()), "cannot be marked" in done.stderr) == (2, False)
    assert "whole.step: the search for contacts leaves out absent, whose file is not loaded." in done.stderr


@pytest.mark.corpus
@pytest.mark.parametrize(
    ("name", "pairs"), [("as1-oc-214.stp", 32), ("trj3_as1-tc-214.stp", 32), ("dm1-id-214.stp", 6)]
)
def test_real_assemblies_have_the_pairs_that_open_cascade_finds(repository, corpus, name, pairs):
    rows = repository.query("contacts", models=next(corpus.glob(f"models/*/{name}")))
    assert len(rows) == pairs
    nuts = [row["area_mm2"] for row in rows if {row["part"], row["other_part"]} == {"bolt", "nut"}]
    assert nuts == pytest.approx([30 * math.pi] * (6 if pairs == 32 else 3), rel=1e-3)
