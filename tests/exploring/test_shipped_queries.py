"""Each shipped query, against values that follow from how the model was built."""

import re
from collections import Counter
from io import StringIO
from itertools import pairwise
from pathlib import Path

import networkx as nx
import pytest
from step_builder import STAR, Raw, Step, box_sides, cube, tee

from stepgraph import Settings
from stepgraph.reports.rows import write_rows
from stepgraph.store.read_only import operators

COOKBOOK = Path(__file__).parents[2] / "docs" / "cookbook.md"


@pytest.fixture
def ask(repository, tmp_path):
    def run(step, name, columns, **parameters):
        key = repository.load(step.save(tmp_path / "model.stp"))[0].key
        rows = repository.query(name, parameters, models=key)
        return [tuple(row[column] for column in columns.split()) for row in rows]

    return run


def references(step):
    return [(id, int(target)) for id, text in step.instances.items() for target in re.findall(r"#(\d+)", text)]


def ids(step, entity):
    return [id for id, text in step.instances.items() if text.startswith(f"{entity}(")]


def block_faces(step, cells):
    """The outside of some unit cubes."""
    sides = [side for cell in cells for side in box_sides(cell)]
    times = Counter(map(frozenset, sides))
    return [step.face(side) for side in sides if times[frozenset(side)] == 1]


def test_entity_counts(ask):
    counts = dict(ask(cube(), "entity-counts", "entity count"))
    assert [counts[name] for name in ("vertex_point", "edge_curve", "oriented_edge", "advanced_face")] == [
        8,
        12,
        24,
        6,
    ]
    assert sum(counts.values()) == len(cube().instances)


def test_geometry_types(ask):
    step = Step()
    sides = box_sides()
    round_face = step.face(sides[0], surface=step.add("cylindrical_surface", "", step.placement(), 1.0))
    step.product("odd", step.representation([step.solid([round_face, *map(step.face, sides[1:])])]))
    assert ask(step, "geometry-types", "part kind type count") == [
        ("odd", "surface", "plane", 5),
        ("odd", "surface", "cylindrical_surface", 1),
        ("odd", "curve", "line", 12),
    ]


def test_shell_topology(ask):
    step = Step()
    ring = [(x, y, 0) for x in range(3) for y in range(3) if (x, y) != (1, 1)]
    for cells in ([(0, 0, 0)], ring, [*ring, (9, 9, 9)]):
        step.unstitch()
        step.solid(block_faces(step, cells))
    step.unstitch()
    step.add("open_shell", "", step.box_faces()[1:])
    for surface, radii in (("spherical_surface", [1.0]), ("toroidal_surface", [2.0, 1.0])):
        loop = step.add("vertex_loop", "", step.vertex((0, 0, len(radii) + 5)))
        step.solid([step.face(None, surface=step.add(surface, "", step.placement(), *radii), loop=loop)])
    assert ask(step, "shell-topology", "vertices edges faces euler genus") == [
        (8, 12, 6, 2, 0),
        (32, 64, 32, 0, 1),
        (40, 76, 38, 2, None),
        (8, 12, 5, 1, None),
        (1, 0, 1, 2, 0),
        (1, 0, 1, 0, 1),
    ]


@pytest.mark.corpus
def test_the_genus_of_real_parts_is_their_number_of_holes(repository, corpus):
    key = repository.load(corpus / "models" / "stepcode+stepcode" / "as1-oc-214.stp")[0].key
    genus = {row["part"]: row["genus"] for row in repository.query("shell-topology", models=key)}
    assert genus == {"nut": 1, "rod": 0, "bolt": 0, "l-bracket": 4, "plate": 6}


def test_face_adjacency(ask):
    step = cube()
    faces = ids(step, "ADVANCED_FACE")
    # Sides are written in opposite pairs.
    expected = [(faces[i], faces[j], 1) for i in range(6) for j in range(i + 1, 6) if i // 2 != j // 2]
    assert ask(step, "face-adjacency", "face neighbour shared") == expected
    assert ask(step, "face-adjacency", "neighbour", face=f"#{faces[5]}") == [(face,) for face in faces[:4]]


def test_boundary_edges(ask):
    step = Step()
    step.add("open_shell", "", step.box_faces()[1:])
    expected = [(edge, list(a), list(b)) for (a, b), edge in step.edges.items() if a[2] == b[2] == 0]
    step.unstitch()
    assert len(expected) == 4
    assert ask(step, "boundary-edges", "edge start end") == expected
    step.representation([step.solid(step.box_faces()[1:])])
    assert ask(step, "boundary-edges", "closed unit") == [(False, "millimetre")] * 4 + [(True, "millimetre")] * 4


def test_cylindrical_faces_are_measured_in_each_representations_unit(ask):
    step = Step()
    millimetre = step.complex(length_unit=(), named_unit=[STAR], si_unit=[Raw(".MILLI."), Raw(".METRE.")])
    factor = step.add("length_measure_with_unit", Raw("LENGTH_MEASURE(25.4)"), millimetre)
    inch = step.complex(conversion_based_unit=["INCH", factor], length_unit=(), named_unit=[None])
    inches = step.complex(
        geometric_representation_context=[3],
        global_unit_assigned_context=[[inch]],
        representation_context=["", ""],
    )
    for name, context, radius in (("imperial", inches, 0.5), ("metric", step.context(), 3.0)):
        face = step.face(box_sides()[0], surface=step.add("cylindrical_surface", "", step.placement(), radius))
        step.product(name, step.add("shape_representation", "", [step.solid([face])], context))
    assert ask(step, "cylindrical-faces", "part radius_mm") == [("metric", 3), ("imperial", 12.7)]
    assert ask(step, "cylindrical-faces", "part", min="3.5") == [("imperial",)]
    assert ask(step, "cylindrical-faces", "part", max=3) == [("metric",)]
    assert ask(step, "cylindrical-faces", "part", radius=12.7) == [("imperial",)]


def test_units(ask):
    assert ask(cube(), "units", "length_unit millimetres tolerance_mm") == [("millimetre", 1, 1e-6)]


def test_referrers(ask):
    step = tee()
    edge = step.edge((0, 0, 0), (0, 10, 0))
    expected = [(source, "edge_element") for source, target in references(step) if target == edge]
    assert len(expected) == 3
    assert ask(step, "referrers", "instance attribute", instance=f"#{edge}") == expected


def test_path_between_follows_only_references(ask):
    step = cube()
    graph = nx.DiGraph(references(step))
    start, end = ids(step, "PRODUCT")[0], step.vertex((0, 0, 0))
    rows = ask(step, "path-between", "instance direction", **{"from": start, "to": end})
    assert (rows[0], rows[-1][0]) == ((start, None), end)
    assert len(rows) == nx.shortest_path_length(graph.to_undirected(), start, end) + 1
    for (before, _), (after, direction) in pairwise(rows):
        assert graph.has_edge(*((before, after) if direction == "refers" else (after, before)))
    assert ask(step, "path-between", "instance", **{"from": end, "to": end}) == [(end,)]


def test_unused_instances(ask):
    step = cube()
    stray = step.point(1, 2, 3)
    unused = sorted(set(step.instances) - {target for _, target in references(step)})
    assert ask(step, "unused-instances", "instance") == [(id,) for id in unused]
    assert ask(step, "unused-instances", "instance", entity="POINT") == [(stray,)]


def test_recurring_parts(repository, tmp_path):
    for name, step in {"a": cube("nut"), "b": tee("nut"), "c": cube("bolt")}.items():
        step.save(tmp_path / f"{name}.stp")
    repository.load(tmp_path)
    expected = {"part": "nut", "count": 2, "models": ["a.stp", "b.stp"], "faces": [6, 3]}
    assert repository.query("recurring-parts") == [expected]
    assert repository.query("recurring-parts", models=["a.stp", "c.stp"]) == []


def test_each_is_documented_and_enters_by_an_index(repository, store, tmp_path):
    repository.load(cube().save(tmp_path / "cube.stp"))
    manual = COOKBOOK.with_name("exploring.md").read_text("utf-8")
    for query in repository.queries():
        assert query.title and query.meaning and f"| `{query.name}` |" in manual
        parameters = query.bind({each.name: 1 for each in query.parameters if each.required}) | {"models": ["key"]}
        plan = store.plan(f"CYPHER 5 {query.with_longer_names().cypher}", parameters | {"longer_names": {}})[1]
        assert [o["operatorType"] for o in operators(plan) if "Scan" in o["operatorType"]] == [], query.name


def test_the_cookbook_gives_the_answers_that_it_prints(repository, monkeypatch):
    repository.check(COOKBOOK.parents[1] / "examples" / "models")
    text = COOKBOOK.read_text("utf-8")
    recipes = re.findall(r"```cypher\n(.*?)```\s*```text\n(.*?)```", text, re.DOTALL)
    assert len(recipes) == text.count("```cypher") > 8
    for cypher, answer in recipes:
        if ":Hole" in cypher:
            monkeypatch.chdir(COOKBOOK.parents[1] / "examples")
            repository.load("valve*.step")
            repository.settings = Settings(densities={"block": 2.7, "elbow": 8.5})
        with repository.stream(cypher) as rows:
            write_rows(printed := StringIO(), "text", rows)
        assert printed.getvalue() == answer, cypher
