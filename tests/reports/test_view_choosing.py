"""In the 3D view, a row leads to its place, a click to its row, and both to the sizes that an engineer measures."""

from pathlib import Path

import pytest
from assemblies import group, holding
from curved_shapes import cone_faces, hollow, part, prism_faces
from pages import (
    CHOSEN_ROW,
    ROWS,
    box_round,
    click_on,
    column,
    is_chosen,
    is_fault,
    is_green,
    is_grey,
    is_result,
    is_yellow,
    like,
    pixels,
    press,
    share,
)
from playwright.sync_api import expect
from pmi_samples import toleranced
from step_builder import Step
from view_samples import drilled_plate, named_box, paint, pair, shape_of_usage

from stepgraph import Settings

pytestmark = pytest.mark.browser

VALVE_BLOCK = Path(__file__).parents[2] / "examples" / "valve_block.step"
FACES = "MATCH (f:advanced_face) WHERE f._model IN $models AND {} RETURN f ORDER BY f._id"
is_greatest = like(245, 225, 40)


def sizes(page, row):
    """What the panel says of the face in this row of the result."""
    page.click(f"#row-{row}")
    expect(page.locator("#details h2")).to_contain_text(page.locator(CHOSEN_ROW).inner_text().split("=")[0].strip())
    names, values = (page.locator(f"#details dl >> nth=0 >> {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def test_a_bore_has_a_diameter_and_a_depth_and_a_side_its_extents(viewed):
    page = viewed(VALVE_BLOCK, FACES.format("f._id IN [543, 765]"))
    side, bore = sizes(page, 0), sizes(page, 1)
    assert (bore["diameter"], bore["depth"], "width" in bore) == ("18 mm", "32 mm", False)
    assert side["extents"] == "130 \u00d7 32 mm"


def test_a_cone_has_its_angle_and_a_slanted_side_its_own_extents(viewed):
    step = Step()
    cone, wedge = cone_faces(step, 5, 5), prism_faces(step, [(20, 0), (24, 0), (20, 3)], 2)
    part(step, step.solid(cone), step.solid(wedge))
    page = viewed(step, FACES.format(f"(f._id = {cone[0]} OR abs(f._area - 10) < 1e-6)"))
    found = sizes(page, 0)
    assert (found["angle"], found["diameter"], found["length"]) == ("90°", "0 to 10 mm", "5 mm")
    assert sizes(page, 1)["extents"] == "5 \u00d7 2 mm"


@pytest.mark.parametrize(
    ("query", "options", "text"),
    [
        ("bill-of-materials", {"colour_by": "quantity"}, "long"),
        ("occurrences", {}, "short"),
        ("where-used", {"parameters": {"part": "short"}}, "row"),
    ],
)
def test_a_click_on_a_marked_product_chooses_its_row(viewed, query, options, text):
    page = viewed(pair(), query, **options)
    page.press("#view", "z")
    click_on(page, is_greatest if "colour_by" in options else is_result)
    expect(page.locator(CHOSEN_ROW)).to_contain_text(text)
    expect(page.locator("#details")).to_contain_text("In the result")


def test_a_bore_is_clicked_through_the_block(viewed):
    step, holes, _ = drilled_plate("plate", [2])
    page = viewed(step, "holes")
    page.press("#view", "x")
    click_on(page, lambda seen: seen[..., 0] > seen[..., 2] + 25)
    expect(page.locator("#details h2")).to_have_text(f"#{holes[0]} advanced_face")


def test_the_section_moves_to_a_row_on_the_side_that_is_cut_away(viewed):
    page = viewed(drilled_plate("plate", [1, 2, 3])[0], "holes")
    press(page, "Section")
    press(page, "Cut across x")
    expect(page.locator("#section output")).to_have_text("15 mm")
    for row, place in ((2, 25), (0, 25)):
        page.click(f"#row-{row}")
        expect(page.locator("#section output")).to_have_text(f"{place} mm")
        assert min(share(page, is_chosen), share(page, is_grey)) > 0.001


def test_folded_findings_are_visited_one_by_one(viewed, opened, repository):
    repository.settings = Settings(select=["geometry.short-edge"])
    step, corners = Step(), [(x + nick, 0) for x in range(0, 60, 10) for nick in (0, 0.0005)]
    part(step, step.solid(prism_faces(step, [*corners, (60, 0), (60, 10), (0, 10)])))
    page = viewed(step)
    page.get_by_role("tab", name="Findings (1)").click()
    page.click(ROWS)
    result = repository.check(repository.model("model.step").path)
    for each in (page, opened(result)):
        quoted, places = [], set()
        for number in range(1, 13):
            expect(each.locator("#details")).to_contain_text(f"{number} of 12")
            quoted.append(int(each.locator("#details code.subject").inner_text()[1:].split("=")[0]))
            if number in (1, 6, 12):
                each.click("#to-part")
                places.add(tuple(box_round(each, is_fault)))
            each.press("#table", "ArrowRight")
        assert (sorted(quoted), len(places)) == (sorted(f.instance for f in result.models[0].findings), 3)
        press(each, "Previous")
        expect(each.locator("#details")).to_contain_text("12 of 12")
        each.keyboard.press("Enter")
        expect(each.locator("#details")).to_contain_text("11 of 12")


def overlapping():
    step = Step()
    part(step, named_box(step, "", size=(4, 4, 4)), named_box(step, "", (2, 2, 2), (4, 4, 4)))
    return step


def test_what_a_thorough_check_finds_is_shown(viewed, open_page, cli, tmp_path):
    file = overlapping().save(tmp_path / "overlapping.step")
    page = viewed(file)
    expect(page.get_by_role("tab").last).to_have_text("Findings (0)")
    expect(page.locator("#gaps")).to_contain_text("Not checked: faces that cut each other")
    thorough = open_page(lambda output: cli("view", file, "--thorough", "-o", output))
    for each in (thorough, viewed(file)):
        expect(each.get_by_role("tab").last).to_have_text("Findings (2)")


def test_the_scale_is_of_what_is_shown_and_every_colour_has_a_key(viewed, repository, tmp_path):
    repository.load(drilled_plate("other", [4.5])[0].save(tmp_path / "other.step"))
    cypher = """MATCH (f:advanced_face)-[:face_geometry]->(c:cylindrical_surface)
        UNWIND CASE c.radius WHEN 1 THEN [1, 9] WHEN 2 THEN [null] WHEN 3 THEN [3] ELSE [1000] END AS v RETURN f, v"""
    page = viewed(drilled_plate("plate", [1, 2, 3])[0], cypher, colour_by="v")
    expect(page.locator("#legend")).to_contain_text("v 1 9no number")
    expect(page.locator("#problems")).to_contain_text("1 marked instance is in several rows that differ in v")
    assert box_round(page, is_greatest)[2] < pixels(page).shape[1] / 2
    click_on(page, is_greatest)
    expect(page.locator("#details")).to_contain_text("In 2 rows of the result")


def test_a_tab_comes_back_as_it_was_left(viewed):
    page = viewed(drilled_plate("plate", [1, 3, 2, 1.1])[0], "holes")
    press(page, "diameter_mm")
    page.fill("#search", "plate")
    page.click("#row-1")
    chosen = page.locator("#details h2").inner_text()
    page.get_by_role("tab", name="Tree").click()
    expect(page.locator("#search")).to_have_value("")
    page.get_by_role("tab", name="Result").click()
    expect(column(page, "diameter_mm")).to_have_text(["6", "4", "2.2", "2"])
    expect(page.locator("#search")).to_have_value("plate")
    expect(page.locator(CHOSEN_ROW)).to_have_id("row-1")
    expect(page.locator("#details h2")).to_have_text(chosen)


def test_a_tolerance_lights_its_faces_and_datums_and_a_face_lists_its_tolerances(viewed):
    plate, position = toleranced()
    page, is_datum = viewed(plate.step, "tolerances"), like(40, 170, 70)
    page.locator(ROWS, has_text="flatness").click()
    assert share(page, is_datum) == 0
    page.locator(ROWS, has_text="position").click()
    expect(page.locator("#details h2")).to_contain_text(f"#{position} ")
    expect(page.locator("#legend")).to_contain_text("datum")
    page.press("#view", "y")
    assert share(page, is_datum) > 0.01
    page.press("#view", "z")
    assert share(page, is_chosen) > 0
    page.click("#view")
    expect(page.locator("#details li")).to_contain_text(["⏥ | 0.2 mm"])


def test_the_size_is_of_what_is_shown(viewed):
    page = viewed(pair())
    expect(page.locator("#caption")).to_have_text("About 50 \u00d7 20 \u00d7 5 mm")
    page.get_by_label("Isolate short").click()
    expect(page.locator("#caption")).to_have_text("Shown: about 10 \u00d7 10 \u00d7 5 mm")


def test_a_void_outside_its_solid_is_shown_with_the_solid(viewed, opened, repository):
    step = Step()
    part(step, hollow(step, step.box_faces(size=(10, 10, 10)), step.box_faces((80, 0, 0), (2, 2, 2))))
    page = viewed(step)
    page.get_by_role("tab", name="Findings").click()
    page.locator(ROWS, has_text="void").first.click()
    for each in (page, opened(repository.check(repository.model("model.step").path))):
        expect(each.locator("#details h2").first).to_contain_text("void")
        assert share(each, is_grey) > 0.005
        assert share(each, is_fault) > 0


def test_bodies_and_occurrences_have_their_names_their_colours_and_their_visibility(viewed):
    step = Step()
    lid, clip = named_box(step, "Lid", size=(10, 10, 1)), named_box(step, "Clip", (0, 20, 0), (10, 10, 1))
    top, case = group(step, "top"), holding(step, "case", lid, clip)
    green = paint(step, lid, "green")
    step.add("invisibility", [paint(step, clip, "blue")])
    step.occurrence(top, case)
    spare = step.occurrence(top, case, (20, 0, 0), "spare")
    paint(step, lid, "yellow", green, by_context=shape_of_usage(step, spare))
    page = viewed(step)
    expect(page.locator(f"{ROWS} .node > span:not(.dim)")).to_have_text(
        ["top", "case", "Lid", "Clip", "case (spare)", "Lid", "Clip"]
    )
    expect(page.locator("#problems")).to_contain_text("invisible starts hidden")
    page.press("#view", "z")
    assert box_round(page, is_green)[2] < box_round(page, is_yellow)[0]
    assert share(page, like(40, 40, 255)) == 0
    press(page, "Show all")
    assert share(page, like(40, 40, 255)) == pytest.approx(2 * share(page, is_green), rel=0.05)
