"""Each screen of the workbench, as a user drives it."""

import re
import shutil
import socket
from pathlib import Path
from urllib.parse import urlencode

import pytest
from assemblies import group, part
from marionette_driver import Wait
from marionette_driver.marionette import Marionette
from pages import ROWS, click_on, is_fault, is_green, is_result, is_yellow, press, share
from playwright.sync_api import expect
from step_builder import Step
from sweep_samples import FREE_EDGES, box
from test_workbench import ENDLESS
from view_samples import paint, pair

from stepgraph import Settings

pytestmark = pytest.mark.browser

MARKUP = "<img src=x onerror=alert(1)>"
LARGE_FACES = "MATCH (f:face) WHERE f._model IN $models AND f._area > 150 RETURN f, f._area AS area"
MODELS = ".models tbody td:nth-child(2) a"


def address(workbench, screen, **state):
    return f"{workbench.url}#/{screen}?{urlencode(state)}"


@pytest.fixture
def visit(workbench, open_address):
    """In this order, the pages close before their server."""
    own = workbench.url.partition("?")[0]
    return lambda screen, **state: open_address(address(workbench, screen, **state), own)


@pytest.fixture
def row(repository, tmp_path):
    repository.load(file := pair().save(tmp_path / "row.step"))
    return file


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def model_in(page, text="Findings ("):
    """The frame of the 3D view, once it is whole."""
    expect(page.frame_locator("iframe:visible").locator("#tabs")).to_contain_text(text)
    return page.locator("iframe:visible").element_handle().content_frame()


def type_in(page, cypher):
    page.click(".CodeMirror")
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(cypher)


def run(page, cypher):
    type_in(page, cypher)
    press(page, "Run")


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return Path(download.value.path()).read_text("utf-8")


def test_an_empty_repository_says_how_to_fill_it(visit):
    expect(visit("repository").locator("#repository")).to_contain_text("stepgraph sweep FOLDER")


def test_from_the_repository_to_a_finding_and_back(visit, repository, tmp_path):
    (folder := tmp_path / "models").mkdir()
    for name in ("good", "bad"):
        box(f"{name} {MARKUP}").save(folder / f"{name}.step")
    repository.sweep(folder)
    box(fault="missing").save(folder / "bad.step")
    repository.sweep(folder)

    page = visit("repository")
    expect(page.locator(".models .badge")).to_have_text(["failed", "open", "passed", "manifold"])
    expect(page.locator("canvas[aria-busy=false]")).to_have_count(2)
    assert page.locator("canvas").last.evaluate("c => c.getContext('2d').getImageData(64, 48, 1, 1).data[3]") == 255
    page.fill("#find", "onerror")
    page.keyboard.press("Enter")
    expect(page.locator(".models tbody tr")).to_have_text([re.compile(f"good.step.*{re.escape(MARKUP)}")])

    link(page, "Audit").click()
    link(page, FREE_EDGES).first.click()
    expect(page.locator(MODELS)).to_have_text([re.compile("bad.step")])
    page.click(MODELS)
    for _ in range(2):
        model = model_in(page)
        expect(model.locator("#details")).to_contain_text(FREE_EDGES)
        assert share(model, is_fault) > 0
        page.reload()
    model_in(page)
    page.go_back()
    expect(page.locator(".chip")).to_contain_text(FREE_EDGES)

    link(page, "Sweeps").click()
    expect(page.locator(".trend h2").first).to_contain_text("last 2 sweeps: 0 → 1")
    link(page, FREE_EDGES).first.click()
    expect(model_in(page).locator("#details")).to_contain_text(FREE_EDGES)


def test_what_no_longer_speaks_of_its_file_is_said_to_be_so(visit, repository, row):
    box().save(row)
    page = visit("repository", tab="audit")
    expect(page.get_by_role("note")).to_contain_text("count 1 model as loaded")
    repository.query("MATCH (f:face) WHERE f._model IN $models SET f.name = 'x'", models=[row], write=True)
    page.reload()
    expect(page.get_by_role("note")).to_have_text("The tables leave out 1 model, edited in the graph.")
    model_in(page := visit("model", path=row))
    expect(page.get_by_role("note")).to_contain_text("edited in the graph")


def test_references_lead_both_ways(visit, row):
    page = visit("model", path=row)
    model = model_in(page)
    click_on(model, is_yellow)
    title = model.locator("#details h2")
    expect(title).to_contain_text("advanced_face")
    face = title.inner_text()
    for entity in ("plane", "advanced_face", "closed_shell"):
        model.locator("#references").get_by_role("button", name=re.compile(entity, re.IGNORECASE)).first.click()
        expect(title).to_contain_text(entity)
    page.go_back()
    expect(title).to_have_text(face)


def test_two_faces_have_a_distance(visit, repository, tmp_path):
    step = Step()
    top = group(step, "two")
    for colour, origin in (("yellow", (0, 0, 0)), ("green", (4, 5, 0))):
        block = part(step, colour)
        paint(step, block[1], colour)
        step.occurrence(top, block, origin)
    repository.load(file := step.save(tmp_path / "two.step"))
    model = model_in(visit("model", path=file))
    model.locator("#view").press("z")
    click_on(model, is_yellow)
    press(model, "Measure from here")
    click_on(model, is_green)
    expect(model.locator("#details")).to_contain_text(re.compile(r"distance from #\d+5 mmalong x, y and z3, 4, 0 mm"))


def test_an_answer_on_the_model_as_a_table_and_as_a_graph(visit, row):
    page = visit("query", path=row)
    model, asked = model_in(page), []
    page.on("request", lambda request: asked.append(request.url.partition("?")[0].rpartition("/")[2]))
    click_on(model, is_yellow)
    expect(page.locator("#selected")).to_contain_text("$selected is #")
    picked = page.locator("#selected").inner_text().split()[-1]

    run(page, LARGE_FACES)
    expect(model.locator(ROWS)).to_have_count(2)
    assert share(model, is_result) > 0.01
    run(page, "MATCH (f:Instance {_model: $selected._model, _id: $selected._id})-[:face_geometry]->(s) RETURN f, s")
    press(page, "Table")
    expect(page.locator(ROWS)).to_have_text([re.compile(f"{picked}=ADVANCED_FACE.*=PLANE")])
    press(page, "Graph")
    expect(page.locator("#graph .type")).to_have_text(["face_geometry"])
    assert set(asked) <= {"query", "marks", "state", "instance", "vocabulary"}
    page.locator("#graph circle").last.click()
    expect(model_in(page).locator("#details h2")).to_contain_text("plane")


def test_the_editor_completes_marks_errors_and_cancels(visit, row, store):
    page = visit("query")
    expect(page.locator("#actions .main")).to_be_visible()
    for start, typed, hint in (("MATCH (n:", "closed_s", "closed_shell"), ("MATCH (n) RETURN n.", "_are", "_area")):
        type_in(page, start)
        page.keyboard.type(typed)
        expect(page.locator(".CodeMirror-hint").first).to_have_text(hint)
    page.keyboard.press("Escape")
    run(page, "MATCH (n:face)\nRETURN missing")
    expect(page.locator(".CodeMirror .fault")).to_have_text("missing")

    def wait_until_running(count):
        running = "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery CONTAINS $text RETURN currentQuery"
        for _ in range(200):
            if len(store.read(running, text=ENDLESS)) == count:
                return
            page.wait_for_timeout(100)
        pytest.fail(f"it is not running {count} times")

    run(page, ENDLESS)
    wait_until_running(1)
    press(page, "Cancel")
    expect(page.locator("#outcome")).to_have_text("Cancelled.")
    wait_until_running(0)


def test_shipped_saved_and_earlier_queries_and_what_downloads(visit, row, repository, tmp_path):
    page = visit("query", name="where-used")
    page.get_by_label("part", exact=True).fill("short")
    page.keyboard.press("Enter")
    expect(page.locator(ROWS)).to_have_text([re.compile("row")])

    press(page, "Edit as Cypher")
    expect(page).to_have_url(re.compile("cypher=.*%22short%22"))
    expect(page.locator(ROWS)).to_have_text([re.compile("row")])
    run(page, LARGE_FACES)
    expect(page.locator(ROWS)).to_have_count(2)
    assert downloaded(page, "CSV").splitlines()[0] == "f,area"
    page.get_by_label("Name to save it under").fill("Large faces")
    press(page, "Save")
    (rules := tmp_path / "rules").mkdir()
    (rules / "large.cypher").write_text(downloaded(page, "Save as a rule"))
    repository.settings = Settings(rules=[rules])
    assert [finding.rule for finding in repository.check(row).models[0].findings].count("own.large-faces") == 2

    page.get_by_label("History").select_option(label="where-used short")
    expect(page.locator(ROWS)).to_have_count(1)
    page.reload()
    page.get_by_label("Saved").select_option(label="Large faces")
    expect(page.locator(ROWS)).to_have_count(2)


def test_two_models_are_compared(visit, repository, tmp_path):
    old, new = box().save(tmp_path / "old.step"), box(size=(10, 20, 31)).save(tmp_path / "new.step")
    repository.load(tmp_path)
    page = visit("compare", old=old)
    page.get_by_label("New").fill("new")
    expect(page.locator("#New-models option")).to_have_attribute("value", str(new))
    page.get_by_label("New").fill(str(new))
    press(page, "Compare")
    expect(model_in(page, "Changes").locator("#details")).to_contain_text("largest deviation is 1 mm")


def test_a_replaced_or_removed_model_is_said_to_be_so(visit, repository, row):
    page = visit("model", path=row)
    expect(model_in(page).locator(ROWS)).to_have_count(4)
    repository.load(box(fault="missing").save(row))
    expect(page.get_by_role("note")).to_contain_text("has been replaced")
    expect(model_in(page).locator(ROWS)).to_have_text([re.compile("box")])
    repository.remove(row)
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("may have been removed")


@pytest.fixture
def firefox(tmp_path):
    """Through Mozilla's own driver, since Playwright's needs a patched build."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    driver = Marionette(bin=program, port=port, headless=True, workspace=str(tmp_path), gecko_log=str(tmp_path))
    try:
        driver.start_session()
        driver.timeout.implicit = 60
        yield driver
    finally:
        driver.cleanup()


def test_every_screen_in_firefox(firefox, workbench, row):
    def find(selector):
        return firefox.find_element("css selector", selector)

    def shows(text, selector):
        script = """const pages = [document, ...Array.from(frames, (frame) => frame.document)];
            return pages.map((page) => page.querySelector(arguments[0])?.textContent).join()"""
        Wait(firefox, timeout=60).until(lambda _: text in firefox.execute_script(script, [selector]), message=text)

    firefox.navigate(workbench.url)
    shows("passed", ".models .badge")
    find(MODELS).click()
    shows("Findings", "#tabs")
    shows("short", "#row-2")
    firefox.find_element("link text", "Query").click()
    find("#actions .main").click()
    shows("Result", "#tabs")
    shows("12 rows in", "#outcome")
    firefox.find_element("xpath", "//button[.='Graph']").click()
    shows("ADVANCED_FACE", "#graph svg")
    firefox.navigate(address(workbench, "compare", old=row, new=row))
    shows("same", "h1")
    assert firefox.execute_script('return document.getElementById("problems").textContent') == ""
