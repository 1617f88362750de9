"""The HTML report in headless Chromium. Every test also fails on a console error or a request."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from report_samples import HOSTILE, HOSTILE_PRODUCT, SHARED_EDGE, many_models, supplier, swept_twice, unnamed
from step_builder import Step, tee

pytestmark = pytest.mark.browser

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
ROWS = "#table .rows > [role=row]"
# The box around the pixels that have the colour of a fault.
FAULT_BOX = """canvas => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data, width } = copy.getImageData(0, 0, canvas.width, canvas.height);
  const xs = [], ys = [];
  for (let i = 0; i < data.length; i += 4) {
    if (data[i] > 190 && data[i + 1] < 60 && data[i + 3] > 250) {
      xs.push((i / 4) % width);
      ys.push(Math.floor(i / 4 / width));
    }
  }
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}"""


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)


@pytest.fixture
def opened(browser, repository, tmp_path):
    page, file, noise = (
        browser.new_page(viewport={"width": 1400, "height": 900}),
        tmp_path / "report.html",
        [],
    )
    for event in ("console", "pageerror", "dialog"):
        page.on(event, noise.append)
    page.on("request", lambda request: request.url == file.as_uri() or noise.append(request.url))

    def open_(result):
        repository.report(result, file)
        page.goto(file.as_uri())
        return page

    yield open_
    page.close()
    assert noise == []


def column(page, name, line=1):
    index = page.get_by_role("columnheader").all_text_contents().index(name)
    return page.locator(f"{ROWS} > :nth-child({index + 1}) > :nth-child({line})")


def picture(page, script="canvas => canvas.toDataURL()"):
    view = page.locator("#view")
    expect(view).to_be_visible()
    expect(view).to_have_attribute("aria-busy", "false")
    return view.evaluate(script)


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
    left, top, right, bottom = picture(page, FAULT_BOX)
    page.press("#view", "Shift+ArrowRight")
    assert picture(page, FAULT_BOX) == pytest.approx([left + 20, top, right + 20, bottom], abs=1)
    before = picture(page)
    page.mouse.wheel(0, 200)
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert picture(page) != before


def test_choosing_a_finding_zooms_to_it(opened, repository, tmp_path):
    step = Step()
    solids = [step.solid(step.box_faces((x, 0, 0))[x != 50 :]) for x in (0, 50, 100)]
    step.product("boxes", step.representation(solids))
    page = opened(repository.check(step.save(tmp_path / "boxes.step")))
    page.click("#row-1")
    expect(page.locator("#details")).to_contain_text(f"closed shell #{solids[2] - 1}")
    left, top, right, bottom = picture(page, FAULT_BOX)
    size = page.locator("#view").bounding_box()
    assert left < size["width"] / 2 < right
    assert top < size["height"] / 2 < bottom
    page.click("#to-part")
    far = picture(page, FAULT_BOX)
    assert far[0] > size["width"] * 0.6
    assert far[3] - far[1] < (bottom - top) / 2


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
    expect(page.get_by_label("Severity")).to_contain_text("warning (30)")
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
