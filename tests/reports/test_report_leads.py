"""In the HTML reports, counts agree with their lists, each row leads somewhere, and all fits its screen or paper."""

import re

import pytest
from pages import CHOSEN_ROW, ROWS, column, press
from playwright.sync_api import expect
from report_samples import SHARED_EDGE, many_models, supplier, unnamed
from step_builder import cube, tee
from sweep_samples import box

pytestmark = pytest.mark.browser

_OVERFLOWING = """all => all.filter(e => e.getBoundingClientRect().right > document.documentElement.clientWidth
  || e.getBoundingClientRect().right > e.closest('#table').getBoundingClientRect().right).map(e => e.textContent)"""


@pytest.fixture
def audit(opened, repository, tmp_path):
    folder = tmp_path / "parts"
    tee("old", system="Alpha 2018").save(folder / "a" / "old.step")
    cube("new", system="Alpha 2020").save(folder / "a" / "new.step")
    box(fault="unstitched", system="Beta v3").save(folder / "b" / "box.step")
    for name in ("first", "second", "third"):
        box(system="Beta v3").save(folder / "b" / f"{name}.step")
    repository.load(folder)
    return opened(repository.audit(folder), has_webgl=False)


def tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def test_the_panel_follows_the_search(opened, repository, tmp_path):
    page = opened(repository.check(supplier(tmp_path / "parts")), has_webgl=False)
    details = page.locator("#details")
    expect(details).to_contain_text("cut.step")
    page.fill("#search", "tee")
    expect(details).to_contain_text(SHARED_EDGE)
    page.fill("#search", "no such word")
    expect(details).to_have_text("Choose a row to see more.")
    expect(page.locator("#stage")).to_be_hidden()


def test_each_row_of_an_audit_leads_to_its_files(audit):
    for name, row, files in (
        ("Exporters", "Alpha", ["old.step", "new.step"]),
        ("Rates", SHARED_EDGE, ["old.step"]),
        ("Folders", "/b", ["box.step", "first.step", "second.step", "third.step"]),
        ("Exporter rules", "disconnected-face-set", ["box.step"]),
        ("Schemas", "AUTOMOTIVE", ["old.step", "box.step", "new.step", "first.step", "second.step", "third.step"]),
    ):
        tab(audit, name)
        audit.locator(ROWS, has_text=row).click()
        audit.get_by_role("button", name=f"List its {len(files)} file").click()
        expect(column(audit, "Name")).to_have_text(files)
        expect(audit.locator("#table")).to_be_focused()


def test_exporters_are_grouped_by_product_and_filter_the_findings(audit):
    tab(audit, "Exporters")
    expect(column(audit, "Exporter")).to_have_text(["Alpha", "Beta"])
    expect(audit.locator("#details")).to_contain_text("Alpha 2018 1 of 1 failedAlpha 2020 0 of 1 failed")
    press(audit, "List their findings")
    expect(column(audit, "Model")).to_have_text(["old.step"])
    audit.get_by_label("Exporter", exact=True).select_option(label="Beta (2)")
    expect(column(audit, "Model")).to_have_text(["box.step"] * 2)
    tab(audit, "Parts")
    expect(audit.locator("#details li").first).to_have_text("b/first.step")
    press(audit, "b/third.step")
    expect(column(audit, "Name")).to_have_text(["third.step"])


@pytest.mark.parametrize("width", [390, 1280])
def test_every_table_fits_the_screen(audit, width):
    audit.set_viewport_size({"width": width, "height": 800})
    for each in audit.get_by_role("tab").all():
        each.click()
        assert audit.locator("[role=columnheader], [role=gridcell]").evaluate_all(_OVERFLOWING) == []
        assert audit.evaluate("document.documentElement.scrollWidth") <= width
    tab(audit, "Findings")
    expect(column(audit, "Rule", 2).first).to_be_visible()
    audit.locator(ROWS).last.click()
    expect(audit.locator("#details h2").first).to_be_in_viewport()
    expect(audit.locator("#caption")).not_to_have_css("word-break", "break-all")
    if width < 900:
        press(audit, "Back to the list")
        expect(audit.locator(CHOSEN_ROW)).to_be_in_viewport()


def test_a_count_is_the_length_of_the_list_that_it_opens(opened, repository, tmp_path):
    unnamed(30).save(tmp_path / "parts" / "habit.step")
    page = opened(repository.check(supplier(tmp_path / "parts")), has_webgl=False)
    press(page, "1 info")
    expect(page.locator("#count")).to_have_text("1 of 3, with repeats 30")
    expect(page.get_by_label("Model", exact=True).locator("option:not([hidden])")).to_have_text(
        ["Any model", "habit.step (1)"]
    )
    expect(page.get_by_label("Severity").locator("option")).to_have_text(["Any severity", "error (2)", "info (1)"])
    page.get_by_role("button", name="List its 30 findings").press("Enter")
    expect(page.locator("#table")).to_be_focused()


def test_all_rows_are_printed(opened):
    page = opened(many_models(3, 100))
    page.emulate_media(media="print")
    expect(page.locator("#printed tbody tr:visible")).to_have_count(300)


def luminance(colour):
    """As WCAG 2 defines it."""
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


# Paints what lies behind the element, and then its text, on a canvas, which blends them as the page does.
_INK_AND_GROUND = """element => {
  const pen = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true }), grounds = [];
  for (let each = element; each; each = each.parentElement) grounds.unshift(getComputedStyle(each).backgroundColor);
  const paint = (colour) => {
    Object.assign(pen, { fillStyle: colour }).fillRect(0, 0, 1, 1);
    return [...pen.getImageData(0, 0, 1, 1).data].slice(0, 3).map((channel) => channel / 255);
  };
  return [grounds.map(paint).at(-1), paint(getComputedStyle(element).color)];
}"""


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_chosen_row_can_be_read(opened, scheme):
    page = opened(many_models(1, 2))
    page.emulate_media(color_scheme=scheme)
    expect(page.locator("html")).to_have_css("color-scheme", scheme)
    for row, severity in enumerate(("error", "warning")):
        page.click(f"#row-{row}")
        for text in (page.locator(CHOSEN_ROW).get_by_text(each) for each in (severity, re.compile("^fault"))):
            dark, light = sorted(map(luminance, text.evaluate(_INK_AND_GROUND)))
            assert (light + 0.05) / (dark + 0.05) >= 4.5
