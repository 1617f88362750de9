"""The HTML report in headless Chromium. Every test also fails on a console error or a request."""

import pytest
from curved_shapes import in_units, part
from pages import ROWS, box_round, column, is_back, is_fault, is_grey, like, picture, pixels, press, share
from playwright.sync_api import expect
from report_samples import HOSTILE, HOSTILE_PRODUCT, SHARED_EDGE, many_models, supplier, swept_twice, unnamed
from step_builder import Step, box_sides, tee
from tessellations import TETRAHEDRON, tetrahedron
from view_samples import drilled_plate

from stepgraph.reports.html import shading

pytestmark = pytest.mark.browser


def test_the_table_filters_sorts_and_opens_a_finding(opened, repository, tmp_path):
    page = opened(repository.check(supplier(tmp_path / "parts")))
    details = page.locator("#details")
    expect(page.locator("#summary")).to_contain_text("1 failed1 unreadable1 passed")
    expect(page.locator("#gaps")).to_contain_text("Not checked: faces that cut each other")
    expect(column(page, "Rule")).to_have_text(["file.truncated", SHARED_EDGE])
    expect(details).to_contain_text("The file could not be read")
    page.get_by_role("button", name="Rule", exact=True).click()
    expect(column(page, "Rule")).to_have_text([SHARED_EDGE, "file.truncated"])
    page.fill("#search", "TEE bounds")
    expect(page.locator("#count")).to_have_text("1 of 2")
    page.click(ROWS)
    expect(details.locator("code")).to_contain_text(["=EDGE_CURVE(", *["=ADVANCED_FACE("] * 3])
    expect(details).to_contain_text("claims ISO 10303-509; does not conform")
    page.get_by_role("button", name="1 passed").click()
    expect(column(page, "Model")).to_have_text(["cube.step"])
    expect(details).to_contain_text("claims ISO 10303-514; conforms")
    expect(page.locator("#stage")).to_be_hidden()


def test_the_view_rotates_pans_and_zooms(opened, repository, tmp_path):
    page = opened(repository.check(tee().save(tmp_path / "tee.step")))
    pictures = [picture(page)]
    page.hover("#view")
    page.mouse.down()
    page.mouse.move(1200, 300)
    page.mouse.up()
    pictures.append(picture(page))
    for key in ("ArrowLeft", "ArrowUp", "+", "-"):
        page.press("#view", key)
        pictures.append(picture(page))
    assert len(set(pictures[:5])) == 5
    left, top, right, bottom = box_round(page, is_fault)
    page.press("#view", "Shift+ArrowRight")
    assert box_round(page, is_fault) == pytest.approx([left + 20, top, right + 20, bottom], abs=1)
    before = picture(page)
    page.mouse.wheel(0, 200)
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert picture(page) != before


def test_choosing_a_finding_zooms_to_it(opened, repository, tmp_path):
    step = Step()
    solids = [step.solid(step.box_faces((x, 0, 0))[x != 50 :]) for x in (0, 50, 100)]
    step.product("boxes", step.representation(solids))
    page = opened(repository.check(step.save(tmp_path / "boxes.step")))
    page.emulate_media(reduced_motion="no-preference")
    page.click("#row-1")
    expect(page.locator("#details")).to_contain_text(f"closed shell #{solids[2] - 1}")
    left, top, right, bottom = box_round(page, is_fault)
    size = page.locator("#view").bounding_box()
    assert left < size["width"] / 2 < right
    assert top < size["height"] / 2 < bottom
    near = share(page, is_grey)
    page.click("#to-part")
    assert box_round(page, is_fault)[0] > size["width"] * 0.6
    assert share(page, is_grey) < near / 2


def box_in_a_box():
    """The fault is inside: the inner box lacks a face."""
    step = Step()
    outer = step.add("closed_shell", "", step.box_faces(size=(10, 10, 10)))
    inner = step.add("closed_shell", "", step.box_faces((3, 3, 3), (4, 4, 4))[1:])
    part(step, step.add("manifold_solid_brep", "", outer), step.add("manifold_solid_brep", "", inner))
    return step


def test_faces_hide_edges_but_not_the_fault(opened, repository, tmp_path):
    page = opened(repository.check(box_in_a_box().save(tmp_path / "box.step")))
    press(page, "Whole part")
    page.press("#view", "z")
    seen = pixels(page)
    height, width = seen.shape[:2]
    # The labels are above and to the right.
    middle = seen[height // 2 : -height // 4, width // 3 : width // 2 - 5]
    # From above, the top covers the inner box. Only its free edges show through it, and not in full red.
    is_marked = middle[..., 0] > middle[..., 1] + 40
    assert 0.01 < is_marked.mean() < 0.2
    assert not is_fault(middle).any()
    assert middle[~is_marked][:, :3].min() > 120
    press(page, "See through")
    assert share(page, is_fault) > 0.002


def test_the_section_opens_a_part_and_the_view_fills_the_window(opened, repository, tmp_path):
    step = Step()
    part(step, step.solid(step.box_faces(size=(10, 10, 10))[1:]))
    page = opened(repository.check(step.save(tmp_path / "box.step")))
    page.press("#view", "z")
    assert share(page, is_back) == 0
    press(page, "Section")
    expect(page.locator("#section output")).to_have_text("5 mm")
    assert share(page, is_grey) < 0.02
    page.press("#view", "ArrowUp")
    assert share(page, is_back) > 0.01
    press(page, "Fill window")
    assert pixels(page).shape[:2] == (900, 1440)
    page.keyboard.press("Escape")
    assert pixels(page).shape[1] < 720


def test_a_turned_face_is_marked_and_shows_its_back(opened, repository, tmp_path):
    step, sides = Step(), box_sides()
    faces = [step.face(side[::-1] if side is sides[0] else side) for side in sides]
    part(step, step.solid(faces))
    page = opened(repository.check(step.save(tmp_path / "turned.step")))
    expect(page.locator("#details")).to_contain_text(f"face #{faces[0]} is turned over")
    # It is the bottom, so the camera has gone below.
    assert share(page, is_fault) > 0.05
    step = Step()
    part(step, step.solid([step.face(side[::-1]) for side in sides]))
    page = opened(repository.check(step.save(tmp_path / "turned.step")))
    # The whole solid is at fault, and so has a red tint.
    assert share(page, like(94, 147, 146)) > 0.15 > 0.01 > share(page, is_grey)


def test_specks_that_lie_far_apart_are_visited_in_turn(opened, repository, tmp_path):
    step, holes, _ = drilled_plate("plate", [0.2] * 3)
    shell = next(id_ for id_, text in step.instances.items() if text.startswith("CLOSED_SHELL"))
    step.instances[shell] = step.instances[shell].replace(f",#{holes[0]}", "").replace(f",#{holes[2]}", "")
    page = opened(repository.check(step.save(tmp_path / "plate.step")))
    for number in (1, 2):
        expect(page.locator("#to-finding")).to_have_text(f"Finding {number}/4")
        left, _, right, _ = box_round(page, is_fault)
        assert 40 < right - left < 200
        page.click("#to-finding")


def test_the_hole_in_a_tessellation_is_outlined(opened, repository, tmp_path):
    page = opened(repository.check(tetrahedron(TETRAHEDRON[:3]).save(tmp_path / "open.step")))
    expect(page.locator("#details")).to_contain_text("3 free edges")
    assert 0.005 < share(page, is_fault) < 0.02 < share(page, is_back)


def test_lengths_carry_their_unit_and_a_rule_stands_apart_from_its_breach(opened, repository, tmp_path):
    step = Step()
    in_units(step, 25.4)
    part(step, step.solid(step.box_faces((1, 2, 3))[1:]))
    page = opened(repository.check(step.save(tmp_path / "inches.step")))
    rule = repository.rule("closed-shell-with-free-edges")
    expect(page.locator("#details")).to_contain_text("at (25.4, 50.8, 76.2) mm or (1, 2, 3) as written")
    expect(page.locator("h3:text('Must hold') + p")).to_have_text(f"{rule.title}. ({rule.source})")
    expect(page.locator("h3:text('What a finding means') + p")).to_have_text(rule.meaning)


def test_without_webgl_or_triangles_it_is_a_wireframe(opened, repository, tmp_path, monkeypatch):
    result = repository.check(box_in_a_box().save(tmp_path / "box.step"))
    page = opened(result, has_webgl=False)
    expect(page.locator("#legend")).to_contain_text("no WebGL")
    assert share(page, is_fault) > 0.002 > share(page, is_grey)
    monkeypatch.setattr(shading, "INSTANCES_PER_MODEL", 100)
    page = opened(result)
    expect(page.locator("#caption")).to_contain_text("Not shaded: too large")
    expect(page.get_by_role("button", name="Section")).to_be_hidden()
    assert share(page, is_fault) > 0.002 > share(page, is_grey)


def test_a_long_name_is_shown_whole(opened, repository, tmp_path):
    name = "Push_button_4.2x3.2mm_h2.5_beige.step"
    page = opened(repository.check(tee().save(tmp_path / "parts" / "bolton" / name).parents[1]))
    for tab, below in (("Findings", "bolton/ · tee"), ("Models", "bolton/")):
        page.get_by_role("tab", name=tab).click()
        expect(column(page, "Model")).to_have_text([name])
        expect(column(page, "Model", 2)).to_have_text([below])
        assert page.locator("#table, .name > *").evaluate_all("all => all.every(e => e.scrollWidth <= e.clientWidth)")


def test_the_keyboard_reaches_rows_tabs_and_search(opened):
    page = opened(many_models(3, 50))
    page.press("#table", "End")
    expect(page.locator("[role=row][aria-selected=true]")).to_contain_text("fault 2/49.")
    page.press("#table", "ArrowUp")
    expect(page.locator("#details")).to_contain_text("fault 2/47.")
    page.keyboard.type("/1/48.")
    expect(column(page, "Rule", 2)).to_have_text(["fault 1/48."])
    page.get_by_role("tab", name="Findings").press("ArrowRight")
    expect(page.get_by_role("tab", name="Models")).to_be_focused()
    expect(column(page, "Errors")).to_have_text(["25"] * 3)


def test_it_follows_the_colour_scheme_and_its_own_switch(opened):
    page = opened(many_models(1, 1))
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
    page.click("#theme")
    expect(page.locator("html")).to_have_css("color-scheme", "light")


def test_hostile_names_stay_text(opened, repository, tmp_path):
    tee(HOSTILE_PRODUCT, system=HOSTILE_PRODUCT).save(tmp_path / "parts" / f"{HOSTILE}.step")
    repository.load(tmp_path / "parts")
    page = opened(repository.audit(tmp_path / "parts"))
    shown = HOSTILE.replace("\x1b", "\\u001b").replace("\u202e", "\\u202e")
    expect(column(page, "Name")).to_have_text([f"{shown}.step"])
    expect(page.locator("#caption b")).to_have_text(HOSTILE_PRODUCT)
    for tab in page.get_by_role("tab").all():
        tab.click()
        expect(page.locator("img, #injected")).to_have_count(0)
    page.get_by_role("tab", name="Exporters").click()
    expect(page.locator(ROWS)).to_contain_text("</script><b id=injected>")


def test_a_sweep_shows_its_trend_and_changes(opened, repository, tmp_path):
    page = opened(swept_twice(repository, tmp_path / "share"))
    expect(column(page, "Change")).to_have_text(["new", "unchanged", "fixed", "dropped"])
    expect(page.locator(".trend h2")).to_contain_text("3 → 2")
    expect(page.locator(".trend [role=img]")).to_have_count(2)
    page.get_by_role("button", name="1 fixed").click()
    expect(column(page, "Model")).to_have_text(["fixed.step"])
    expect(page.locator("#details")).to_contain_text("No longer found in fixed.step")


def test_a_habit_is_one_row_beside_the_size_of_its_model(opened, repository, tmp_path):
    page = opened(repository.check(unnamed(30).save(tmp_path / "part.step")))
    expect(column(page, "Times")).to_have_text(["30"])
    expect(page.get_by_label("Severity")).to_contain_text("info (1)")
    for text in (
        "And 29 more like it",
        "List its 30 findings",
        "Size: 1 \u00d7 1 \u00d7 1 mm. Length unit: millimetre.",
    ):
        expect(page.locator("#details")).to_contain_text(text)


def test_lines_that_cannot_be_quoted_are_explained(opened, repository, tmp_path):
    file = tmp_path / "tee.step"
    file.write_text(tee().text().replace("\n", ""))
    result = repository.check(file)
    expect(opened(result).locator("#details")).to_contain_text("several instances start")
    file.unlink()
    details = opened(result).locator("#details")
    expect(details).to_contain_text("The file has changed or is out of reach")
    expect(details.locator("code").first).to_have_text(f"#{result.models[0].findings[0].instance} EDGE_CURVE …")


def test_a_hundred_thousand_findings_make_few_rows(opened):
    page = opened(many_models(1000, 100))
    expect(page.locator("#count")).to_have_text("100,000 rows")
    assert 15 < page.locator(ROWS).count() < 60
    page.get_by_role("button", name="Line", exact=True).click()
    expect(column(page, "Rule", 2).first).to_have_text("fault 999/99.")
    page.locator("#table").evaluate("table => table.scrollTo(0, table.scrollHeight)")
    expect(column(page, "Rule", 2).last).to_have_text("fault 0/0.")
    assert 15 < page.locator(ROWS).count() < 60
    page.get_by_label("Severity").select_option(label="warning (50,000)")
    page.fill("#search", "part-512.step")
    expect(page.locator("#count")).to_have_text("50 of 100,000")
