"""What the HTML report holds of each model: its wireframes, marks and lines, and the limits on them."""

import math

import pytest
from report_samples import faceted_box_without_a_lid, many_models, open_can, page_data
from step_builder import Raw, Step, cube, tee

from stepgraph.reports.html import details as page_details, document as html_page, drawing, shading
from stepgraph.store.read_only import operators


@pytest.fixture
def reported(repository, tmp_path):
    def report(result):
        repository.report(result, tmp_path / "report.html")
        return page_data(tmp_path / "report.html")["models"]

    return report


@pytest.fixture
def details_of(repository, reported, tmp_path):
    return lambda step: reported(repository.check(step.save(tmp_path / "model.step")))[0]["details"]


def strokes(details, id_):
    """Each as a list of points."""
    flat = (details["strokes"][index] for index in details["figures"][str(id_)]["strokes"])
    return [list(zip(*[iter(stroke)] * 3, strict=True)) for stroke in flat]


def test_the_edge_and_its_faces_are_drawn_and_quoted(details_of):
    step = tee(first_id=2**60)
    edge = step.edge((0, 0, 0), (0, 10, 0))
    details = details_of(step)
    [(subject, faces, _)] = details["findings"]
    assert subject == str(edge)
    assert sorted(strokes(details, edge)[0]) == [(0, 0, 0), (0, 10, 0)]
    assert [(len(strokes(details, face)), details["figures"][face]["flat"]) for face in faces] == [(4, True)] * 3
    assert len(strokes(details, details["parts"][subject])) == 10
    assert details["quotes"] == {
        str(step.line_of(id_)): f"#{id_}={step.instances[id_]};" for id_ in (edge, *map(int, faces))
    }


@pytest.mark.parametrize("radius", [5.0, 5e-6])
def test_a_circle_is_round(details_of, radius):
    step, edge = open_can(radius)
    [points] = strokes(details_of(step), edge)
    assert len(points) > 24
    assert [math.hypot(*point) for point in points] == pytest.approx([radius] * len(points), rel=1e-3)
    assert min(points)[0] == pytest.approx(-radius, rel=1e-2)


def test_a_b_spline_is_not_its_chord(details_of):
    step = tee()
    edge, corners = step.edge((0, 0, 0), (0, 10, 0)), [(0, 0, 0), (0, 5, 8), (0, 10, 0)]
    form = (2, [step.point(*corner) for corner in corners], Raw(".UNSPECIFIED."), False, False)
    curve = step.add("b_spline_curve_with_knots", "", *form, [3, 3], [0.0, 1.0], Raw(".UNSPECIFIED."))
    step.add("edge_curve", "", step.vertex(corners[0]), step.vertex(corners[2]), curve, True, id=edge)
    [points] = strokes(details_of(step), edge)
    assert len(points) > 8
    assert [z for _, _, z in points] == pytest.approx([0.16 * y * (10 - y) for _, y, _ in points], abs=0.01)


def test_the_queries_enter_by_an_index(store):
    for query in (drawing.HOLDERS, drawing.STROKES):
        plan = store.plan(f"CYPHER 5 {query}", {"key": "", "ids": [], "roots": [], "most": 1})[1]
        kinds = {operator["operatorType"].partition("@")[0] for operator in operators(plan)}
        assert {kind for kind in kinds if "Scan" in kind or "Seek" in kind} == {"NodeIndexSeek"}


def test_a_measured_distance_is_marked_at_its_point(details_of):
    step = cube()
    step.add("vertex_point", "", step.point(1, 1, 1.5), id=step.vertex((1, 1, 1)))
    details = details_of(step)
    pinned = [details["findings"][index] for index in details["pinned"]]
    assert [point for _, _, point in pinned] == [[1, 1, 1.5]]
    assert len(strokes(details, pinned[0][0])) == 4


def test_poly_loops_are_drawn(details_of):
    details = details_of(faceted_box_without_a_lid())
    [(shell, faces, _)] = details["findings"]
    assert len(strokes(details, details["parts"][shell])) == 12
    assert [len(strokes(details, face)) for face in faces] == [4] * 4


def test_only_the_part_that_holds_the_finding_is_drawn(details_of):
    step = Step()
    broken = step.representation([step.solid(step.box_faces((5, 5, 5))[1:])])
    source = step.add("representation_map", step.placement(), broken)
    mapped = step.add("mapped_item", "", source, step.placement((50, 0, 0)))
    step.product("pair", step.representation([step.solid(step.box_faces((20, 20, 20))), mapped]))
    details = details_of(step)
    assert set(details["parts"].values()) == {str(broken)}
    assert {x for stroke in details["strokes"] for x in stroke} == {5, 6}


def test_a_face_set_stands_in_for_a_missing_representation(details_of):
    step = Step()
    shell = step.add("closed_shell", "", step.box_faces()[1:])
    details = details_of(step)
    assert details["parts"] == {str(shell): str(shell)}
    assert len(strokes(details, shell)) == 12


def test_a_failing_model_is_drawn_although_its_finding_has_no_place(details_of):
    step = cube()
    step.raw("PRODUCT_CONTEXT('',#9999,'mechanical')")
    details = details_of(step)
    assert details["findings"]
    assert len(strokes(details, details["firstPart"])) == 12


def test_edges_without_usable_geometry_are_counted(details_of):
    step = tee()
    step.add("vertex_point", "", step.raw("CARTESIAN_POINT('',('a','b','c'))"), id=step.vertex((10, 0, 0)))
    details = details_of(step)
    part = details["figures"][details["firstPart"]]
    assert (len(part["strokes"]), part["unusable"], part["left_out"]) == (8, 2, 0)


def test_a_large_part_keeps_what_is_near_its_finding(details_of, monkeypatch):
    monkeypatch.setattr(page_details, "STROKES_PER_MODEL", 24)
    step = Step()
    solids = [step.solid(step.box_faces((x, 0, 0))[x == 90 :]) for x in range(0, 100, 10)]
    part = step.representation(solids)
    step.product("row", part)
    details = details_of(step)
    assert details["figures"][str(part)]["left_out"] == 120 - 24
    assert {point[0] for stroke in strokes(details, part) for point in stroke} == {80, 81, 90, 91}


def test_models_beyond_the_limit_say_so(repository, reported, tmp_path, monkeypatch):
    monkeypatch.setattr(page_details, "STROKES_IN_ALL", 65)
    for name in "abc":
        tee(name).save(tmp_path / f"{name}.step")
    details = [model["details"] for model in reported(repository.check(tmp_path))]
    assert [len(each.get("strokes", ())) for each in details] == [10, 10, 0]
    assert "size limit" in details[2]["note"]


def test_a_part_has_triangles_for_the_faces_that_a_finding_names(details_of):
    details = details_of(tee())
    [(edge, faces, _)] = details["findings"]
    shape = details["shapes"][details["parts"][edge]]
    assert (shape["faces"], shape["triangles"][1], shape["closed"]) == (faces, 3 * 6, False)
    assert details["figures"][edge]["members"] == [edge]
    assert all({face, edge} < set(details["figures"][face]["members"]) for face in faces)


@pytest.mark.parametrize(
    ("limit", "value", "shaded", "reason"),
    [
        ("TRIANGLES_IN_ALL", 12, 2, "at its size limit"),
        ("INSTANCES_IN_ALL", len(tee().instances), 1, "at its size limit"),
        ("TRIANGLES_PER_MODEL", 5, 0, "too large"),
    ],
)
def test_models_beyond_a_limit_keep_their_wireframe(
    repository, reported, tmp_path, monkeypatch, limit, value, shaded, reason
):
    monkeypatch.setattr(shading, limit, value)
    for name in "abc":
        tee(name).save(tmp_path / f"{name}.step")
    details = [model["details"] for model in reported(repository.check(tmp_path))]
    assert ["shapes" in each for each in details] == [True] * shaded + [False] * (3 - shaded)
    assert all(reason in each["unshaded"] and len(each["strokes"]) == 10 for each in details[shaded:])


def test_too_many_findings_cost_the_largest_model_its_warnings(reported, monkeypatch):
    monkeypatch.setattr(html_page, "MOST_FINDINGS", 12)
    result = many_models(2, 20)
    del result.models[1].findings[2:]
    large, small = reported(result)
    assert ([row[1] for row in large["findings"]], large["unlisted"]) == (["error"] * 10, 10)
    assert (len(small["findings"]), small["unlisted"]) == (2, 0)


def test_a_changed_file_is_not_quoted_and_a_replaced_model_not_drawn(repository, reported, tmp_path):
    result = repository.check(tee().save(tmp_path / "tee.step"))
    tee(length=20).save(tmp_path / "tee.step")
    details = reported(result)[0]["details"]
    assert (details["quotes"], len(details["strokes"])) == (None, 10)
    repository.load(tmp_path / "tee.step")
    details = reported(result)[0]["details"]
    assert "strokes" not in details
    assert "replaced or removed" in details["note"]
