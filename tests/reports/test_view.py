"""What `view` and `query --view` put into their page, and what they refuse."""

import json
from pathlib import Path

import pytest
from cascade_solids import box, cut, rod, rounded, written
from report_samples import raw_data, unpacked
from step_builder import cube, tee
from view_samples import drilled_plate, rig

from stepgraph import UsageError
from stepgraph.queries.marks import MARKS
from stepgraph.store.read_only import operators
from stepgraph.viewer import facts, marking, view

EXAMPLE = Path(__file__).parents[2] / "examples" / "valve_block.step"


def content(page):
    data = raw_data(page)
    answer = unpacked(data["answer"]) if data["answer"] else {"notes": []}
    return data | unpacked(data["content"]) | {"answer": answer, "notes": data["notes"] + answer["notes"]}


def marked(data):
    """For each row, the name of the file and the id of what it marks."""
    rows = [[name.split("#") for name in row["marked"]] for row in data["answer"]["rows"]]
    return [[(data["files"][int(file)]["name"], int(id_)) for file, id_ in row] for row in rows]


@pytest.fixture
def asked(repository, tmp_path):
    def ask(query, parameters=None, **options):
        repository.view_query(query, tmp_path / "page.html", parameters, **options)
        return content(tmp_path / "page.html")

    return ask


def test_small_holes_in_an_assembly_of_several_files_take_one_command(cli, tmp_path):
    _, holes = rig(tmp_path)
    done = cli("query", "holes", "-p", "max=3", "-m", "rig.step", "--view", "--no-open", "--format", "json")
    assert (done.returncode, done.stderr) == (0, "Wrote query.view.html.\n")
    assert [(row["part"], row["diameter_mm"]) for row in json.loads(done.stdout)] == [("metric", 2), ("imperial", 2.54)]
    data = content(tmp_path / "query.view.html")
    assert marked(data) == [[(f"{name}.step", holes[name][0])] for name in ("metric", "imperial")]
    assert [body["shape"]["closed"] for body in data["bodies"]] == [True, True]
    assert len(data["parts"][data["tops"][0]]["placements"]) == 3


def test_the_command_loads_a_file_and_heeds_the_tolerance(cli, tmp_path):
    drilled_plate("plate", [4])[0].save(tmp_path / "plate.step")
    assert cli("view", "plate.step", "--no-open").stderr == "Wrote plate.view.html.\n"
    cli("view", "plate.step", "--no-open", "--chord-tolerance", "0.0001", "-o", "fine.html")
    usual, fine = (content(tmp_path / name)["bodies"][0]["shape"] for name in ("plate.view.html", "fine.html"))
    assert fine["triangles"][1] > 5 * usual["triangles"][1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["holes", "--colour-by", "x"], "need --view"),
        (["holes", "--view", "--write"], "no --write"),
        (["holes", "--view", "--page", "a.html", "-o", "a.html"], "both the rows and the page"),
    ],
)
def test_options_that_do_not_fit_are_refused(cli, arguments, cause):
    done = cli("query", *arguments)
    assert (done.returncode, cause in done.stderr) == (2, True)


def test_what_cannot_be_viewed_is_refused_and_the_old_page_stays(repository, asked, tmp_path):
    file, page = cube().save(tmp_path / "cube.step"), tmp_path / "page.html"
    (tmp_path / "cut.step").write_text(cube().text()[:900])
    page.write_text("old")
    for cause, attempt in {
        "must end in .html": lambda: repository.view(file, file),
        "no stored model is called": lambda: repository.view("absent.step", page),
        "could not be read": lambda: repository.view(tmp_path / "cut.step", page),
        "no column 'size' to colour by. Take one of: n": lambda: asked("RETURN 1 AS n", model=file, colour_by="size"),
        "the column 'a' holds no numbers": lambda: asked("RETURN 'a' AS a", model=file, colour_by="a"),
        "names no instance": lambda: asked("RETURN 1"),
    }.items():
        with pytest.raises(UsageError, match=cause):
            attempt()
    assert page.read_text() == "old"


def test_a_stored_model_is_shown_as_its_file_is_now(repository, tmp_path):
    repository.load(cube().save(tmp_path / "part.step"))
    tee().save(tmp_path / "part.step")
    repository.view("part.step", tmp_path / "page.html")
    assert [finding["rule"] for finding in content(tmp_path / "page.html")["findings"]] == [
        "edge-shared-by-more-than-two-faces"
    ]


def test_without_a_model_the_smallest_assembly_that_holds_the_result_is_shown(repository, asked, tmp_path):
    rig(tmp_path)
    cube().save(tmp_path / "cube.step")
    repository.load(tmp_path)
    assert asked("holes", {"max": 2})["name"] == "metric.step"
    data = asked("MATCH (solid:manifold_solid_brep) RETURN solid")
    assert (data["name"], data["notes"]) == ("rig.step", ["1 row cannot be marked for lack of a place in this model"])
    data = asked("MATCH (face:face) RETURN face._id LIMIT 2", model="rig.step")
    assert data["notes"] == ["2 rows cannot be marked for lack of a node, or of an id together with its model"]
    # It follows the files itself, and must not get each of them as a top.
    data = asked("bom", model="rig.step")
    assert sorted(name for [(name, _)] in marked(data)) == ["imperial.step", "metric.step", "rig.step"]


def test_a_row_marks_the_finest_instances_that_it_names(repository, asked, tmp_path):
    step, [hole], top = drilled_plate("plate", [2], 25.4)
    repository.load(step.save(tmp_path / "plate.step"))

    def figures(cypher):
        data = asked(cypher, {"hole": hole, "top": top})
        return [data["answer"]["figures"][name] for name in data["answer"]["rows"][0]["marked"]]

    [face] = figures("MATCH (p:product), (f:face {_id: $hole}) RETURN p, {faces: [f]}")
    assert (face["kind"], str(hole) in face["members"], len(face["members"])) == ("face", True, 3)
    assert figures("MATCH (s:cylindrical_surface) RETURN s") == figures("RETURN $hole AS face") == [face]
    [edge] = figures("MATCH path = ({_id: $hole})-[:USES_EDGE]->()<-[:USES_EDGE]-({_id: $top}) RETURN path")
    assert (edge["kind"], edge["members"][0] in face["members"]) == ("edge", True)
    [vertex] = figures("MATCH (v)-[:vertex_geometry]->({coordinates: [10.0, 10.0, 1.0]}) RETURN v")
    assert (vertex["kind"], vertex["point"], vertex["millimetres"]) == ("vertex", [10, 10, 1], 25.4)
    [solid] = figures("MATCH (s:manifold_solid_brep) RETURN s._id, s._model")
    assert (solid["kind"], len(solid["members"])) == ("body", 7 + 14)


def test_values_that_json_lacks_become_text(asked, tmp_path):
    data = asked("RETURN 0.0 / 0, 9007199254740993, [1, null], null, 1.5", model=cube().save(tmp_path / "cube.step"))
    assert data["answer"]["rows"][0]["cells"] == ["nan", "9007199254740993", "[1, null]", None, 1.5]


def test_each_limit_is_said(repository, asked, tmp_path, monkeypatch):
    top, _ = rig(tmp_path)
    fine = asked("holes", model=top)
    for module, limit, value in ((marking, "MOST_ROWS", 3), (marking, "MOST_MARKS", 2), (view, "MOST_FINE_FACES", 9)):
        monkeypatch.setattr(module, limit, value)
    coarse = asked("holes", model=top)
    assert list(map(len, marked(coarse))) == [1, 1, 0]
    assert coarse["bodies"][0]["shape"]["triangles"][1] < fine["bodies"][0]["shape"]["triangles"][1]
    for words in ("only 16 chords", "first 3 of 4 rows", "1 instance cannot be marked, as the page is full"):
        assert words in " ".join(coarse["notes"])
    for limit, cause in (("MOST_OCCURRENCES", "more than the 3 occurrences"), ("MOST_TRIANGLES", "--chord-tolerance")):
        monkeypatch.setattr(view, limit, 3)
        with pytest.raises(UsageError, match=cause):
            repository.view(top, tmp_path / "page.html")


def test_holes_are_neither_pins_nor_fillets_nor_slots(repository, tmp_path):
    slot = cut(box(), rod(3, 20, (10, 10, 0)), rod(3, 20, (20, 10, 0)), box((10, 7, 0), (10, 6, 20)))
    shapes = {
        "drilled": cut(slot, rod(1, 20, (30, 20, 0)), rod(2, 5, (10, 22, 15))),
        "pocket": cut(box(), rounded(box((5, 5, 5), (20, 20, 30)), 2)),
        "pin": rod(1, 9),
    }
    for name, shape in shapes.items():
        written(shape, tmp_path / f"{name}.step")
    repository.load(tmp_path)
    assert [(row["model"], row["diameter_mm"]) for row in repository.query("holes")] == [
        ("drilled.step", 2),
        ("drilled.step", 4),
    ]
    assert [row["diameter_mm"] for row in repository.query("holes", {"min": 3})] == [4]


def test_the_example_is_sound_and_has_the_holes_of_the_manual(asked):
    data = asked("holes", {"max": 3}, model=EXAMPLE)
    assert (data["findings"], data["notes"]) == ([], [])
    assert [row["cells"][1::2] for row in data["answer"]["rows"]] == [["block", 2.5]] * 2


def test_the_queries_enter_by_an_index(store):
    for query in (MARKS, facts.FACTS):
        plan = store.plan(f"CYPHER 5 {query}", {"key": "", "ids": [], "wanted": []})[1]
        assert [each["operatorType"] for each in operators(plan) if "Scan" in each["operatorType"]] == []
