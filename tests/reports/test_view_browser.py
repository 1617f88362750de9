"""The page of `view` and of `query --view` in headless Chromium."""

import numpy as np
import pytest
from assemblies import holding, large_assembly
from pages import (
    ROWS,
    box_round,
    click,
    column,
    is_back,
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
from report_samples import HOSTILE, HOSTILE_PRODUCT
from step_builder import Step, tee
from tessellations import tetrahedron
from view_samples import drilled_plate, pair, rig

from stepgraph import Progress
from stepgraph.queries.answers import Answer
from stepgraph.viewer.view import View

pytestmark = pytest.mark.browser


def test_the_assembly_is_placed_in_its_colours_and_parts_can_be_hidden(viewed):
    page = viewed(pair())
    page.press("#view", "z")
    green, yellow = box_round(page, is_green), box_round(page, is_yellow)
    scale = (green[2] - green[0]) / 50
    assert np.subtract(yellow, green) / scale == pytest.approx([20, 10, -20, 0], abs=0.3)
    both = share(page, is_green)
    page.get_by_label("Show long").first.click()
    assert share(page, is_green) == pytest.approx(both / 2, rel=0.02)
    assert box_round(page, is_green)[0] > yellow[2]
    page.get_by_label("Isolate short").click()
    assert (share(page, is_green), share(page, is_yellow) > 0.4) == (0, True)
    press(page, "Show all")
    assert share(page, is_green) == pytest.approx(both, rel=0.02)
    page.click("#row-2")
    assert (share(page, is_yellow), share(page, is_chosen)) == (0, pytest.approx(both / 4, rel=0.03))
    page.press("#table", " ")
    assert share(page, is_chosen) == 0


@pytest.mark.parametrize("has_webgl", [True, False])
def test_a_click_tells_of_a_face_or_an_edge(viewed, repository, has_webgl):
    step, _, top = drilled_plate("plate", [2], 25.4)
    page = viewed(step, has_webgl=has_webgl)
    details = page.locator("#details")
    page.press("#view", "z")
    height, width = pixels(page).shape[:2]
    # The plate takes this share of the shorter side.
    inch = 0.46 / 0.6 * min(width, height) / 10
    click(page, width / 2 + 3.5 * inch, height / 2)
    expect(details.locator("h2")).to_have_text(f"#{top} advanced_face")
    expect(details).to_contain_text(f"area{(100 - 4 * np.pi) * 25.4**2:.6g} mm²")
    expect(details.locator(".quotes code")).to_contain_text([f"#{top}={step.instances[top]};", "=PLANE("])
    [row] = repository.query(details.locator(".cypher").inner_text())
    assert row["n"]["_id"] == top
    seen = pixels(page)
    face, hole = seen[height // 2, int(width / 2 - 3.5 * inch)], seen[height // 2, width // 2]
    assert (face[2] > 2 * face[0], hole[3]) == (True, 0)
    click(page, width / 2, height / 2 + 2 * inch + 2)
    expect(details).to_contain_text("radius50.8 mm")
    expect(details.locator("h2")).to_contain_text("edge_curve")
    click(page, width / 2, height / 2)
    expect(details).to_contain_text("Click a face")


def test_without_webgl_a_shape_without_edges_is_drawn_by_its_triangles(viewed):
    assert 0.002 < share(viewed(tetrahedron(), has_webgl=False), lambda seen: seen[..., 3] > 0) < 0.05


def test_a_section_is_filled_and_a_mirrored_part_is_not_inside_out(viewed):
    step = Step()
    block = step.representation([step.solid(step.box_faces(size=(10, 10, 10)))])
    axes = [step.direction(*ratios) for ratios in ((-1, 0, 0), (0, 1, 0), (0, 0, 1))]
    mirror = step.add("cartesian_transformation_operator_3d", "", "", "", *axes[:2], step.point(0, 0, 0), 2.0, axes[2])
    holding(
        step, "mirrored", step.add("mapped_item", "", step.add("representation_map", step.placement(), block), mirror)
    )
    page = viewed(step)
    expect(page.locator("#caption")).to_have_text("About 20 \u00d7 20 \u00d7 20 mm")
    whole = share(page, is_grey)
    assert (share(page, is_back), whole > 0.2) == (0, True)
    press(page, "Section")
    assert 0.5 * whole < share(page, is_grey) < 0.8 * whole
    assert share(page, is_back) < 1e-4
    height, width = pixels(page).shape[:2]
    click(page, width / 2, height / 2)
    expect(page.locator("#details h2")).to_contain_text("manifold_solid_brep")


def test_a_result_is_marked_and_coloured_beside_its_table(viewed):
    step, holes, _ = drilled_plate("plate", [1, 3, 2])
    page = viewed(step, "holes", colour_by="diameter_mm")
    expect(column(page, "diameter_mm")).to_have_text(["2", "4", "6"])
    expect(page.locator("#legend")).to_contain_text("diameter_mm 2 6")
    page.press("#view", "z")
    boxes = [box_round(page, like(*colour)) for colour in ((58, 40, 170), (245, 225, 40), (230, 70, 90))]
    assert boxes == sorted(boxes)
    widths = np.array([right - left for left, _, right, _ in boxes])
    assert widths / widths[0] == pytest.approx([1, 3, 2], rel=0.05)
    page.click("#row-2")
    expect(page.locator("#details h2")).to_have_text(f"#{holes[1]} advanced_face")
    assert share(page, is_chosen) > 0


@pytest.mark.parametrize(
    ("cypher", "least", "most"),
    [
        ("MATCH (p:product {name: 'long'}) RETURN p", 0.1, 0.14),
        ("MATCH (u:next_assembly_usage_occurrence) RETURN u ORDER BY u._id LIMIT 1", 0.05, 0.07),
        ("MATCH (e:edge) WHERE e._length > 15 RETURN e", 0.001, 0.01),
        ("MATCH (v:vertex) RETURN v ORDER BY v._id LIMIT 1", 1e-5, 0.001),
    ],
)
def test_products_occurrences_edges_and_vertices_are_marked(viewed, cypher, least, most):
    page = viewed(pair(), cypher)
    page.press("#view", "z")
    assert least < share(page, is_result) < most
    assert share(page, is_green) == 0
    page.get_by_role("tab", name="Tree").click()
    assert (share(page, is_result), share(page, is_green) > 0.1) == (0, True)


def test_a_page_is_given_a_new_answer(viewed, repository, store):
    step, holes, _ = drilled_plate("plate", [1, 3])
    page, model = viewed(step), repository.model("model.step")
    view = View(store, model, repository.check(model.path), repository.settings, Progress())

    def give(instance):
        answer = instance and view.answer(Answer("Asked", ["id"], [[instance]], [[(model.key, instance)]], None))
        page.evaluate("detail => document.dispatchEvent(new CustomEvent('stepgraph:answer', { detail }))", answer)

    page.press("#view", "z")
    marked = []
    # The scene describes no vertex, so the answer has to bring its line.
    for instance in (*holes, step.vertex((0, 0, 1))):
        give(int(instance))
        expect(column(page, "id")).to_have_text([str(int(instance))])
        marked.append(box_round(page, is_result))
    assert marked[2][2] < marked[0][0] < marked[0][2] < marked[1][0]
    expect(page.get_by_role("tab")).to_have_text(["Result", "Tree", "Findings (0)"])
    page.click("#row-0")
    expect(page.locator("#details .quotes code")).to_contain_text(["=VERTEX_POINT("])
    give(10**6)
    expect(page.locator("#problems")).to_contain_text("1 row cannot be marked")
    give(None)
    expect(page.get_by_role("tab")).to_have_text(["Tree", "Findings (0)"])
    expect(page.locator("#problems")).to_be_empty()
    assert share(page, is_result) == 0


def test_a_finding_in_another_file_is_shown_in_the_assembly(viewed, tmp_path):
    top, _ = rig(tmp_path)
    tee("metric", length=200).save(tmp_path / "metric.step")
    (tmp_path / "imperial.step").unlink()
    page = viewed(top)
    expect(page.locator("#problems")).to_have_text("Imperial is left out, since its file is not loaded.")
    assert share(page, is_fault) == 0
    page.get_by_role("tab", name="Findings").click()
    page.locator(ROWS, has_text="bounds 3 faces").click()
    expect(page.locator("#details")).to_contain_text("metric.step")
    expect(page.locator("#details code")).to_have_count(4)
    assert share(page, is_fault) > 0.001


def test_hostile_names_stay_text(viewed, repository):
    page = viewed(tee(HOSTILE_PRODUCT), "MATCH (p:product) RETURN p, p.name AS `<img src=x>`", f"{HOSTILE}.step")
    expect(column(page, "<img src=x>")).to_have_text([HOSTILE_PRODUCT])
    page.click(ROWS)
    [row] = repository.query(page.locator(".cypher").inner_text())
    assert row["n"]["name"] == HOSTILE_PRODUCT
    for tab in page.get_by_role("tab").all():
        tab.click()
        page.click(ROWS)
        expect(page.locator("#details")).to_contain_text("<b id=injected>")
        expect(page.locator("img, #injected")).to_have_count(0)


def test_a_large_tree_opens_folded_and_a_part_is_one_draw(viewed):
    page = viewed(large_assembly(300, parts=2))
    expect(page.locator("#count")).to_have_text("4 of 301")
    page.get_by_label("Open module-1").click()
    expect(page.locator("#count")).to_have_text("103 of 301")
    page.fill("#search", "part-1")
    expect(page.locator("#count")).to_have_text("148 of 301")
    pixels(page)
    page.evaluate("""() => {
      const { prototype } = WebGL2RenderingContext, draw = prototype.drawElementsInstanced;
      window.instances = [];
      prototype.drawElementsInstanced = function (...all) { instances.push(all[4]); draw.apply(this, all); };
    }""")
    page.press("#view", "+")
    assert share(page, is_grey) > 0
    assert sorted(set(page.evaluate("instances"))) == [148, 149]
