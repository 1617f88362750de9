"""The page of `diff --view` in headless Chromium."""

import numpy as np
import pytest
from assemblies import group, part
from pages import ROWS, box_round, column, is_grey, like, pixels, press, share
from playwright.sync_api import expect
from report_samples import HOSTILE_PRODUCT
from step_builder import Step

pytestmark = pytest.mark.browser

is_added, is_removed, is_modified = like(0, 114, 178), like(213, 94, 0), like(240, 228, 66)


def row_of_blocks(*blocks):
    step = Step()
    top = group(step, "row")
    for name, size, x in (("base", (20, 30, 5), 0), *blocks):
        step.occurrence(top, part(step, name, size), (x, 0, 0))
    return step


@pytest.fixture
def page(open_page, repository, tmp_path):
    old = row_of_blocks(("lid", (10, 20, 5), 25), ("gone", (10, 8, 3), 40)).save(tmp_path / "old.step")
    new = row_of_blocks(("lid", (10, 20, 6), 25), (HOSTILE_PRODUCT, (12, 12, 4), 60)).save(tmp_path / "new.step")
    page = open_page(lambda file: repository.diff(old, new, view=file))
    page.press("#view", "z")
    return page


def test_each_mode_shows_its_changes_in_their_colours(page):
    def shown():
        seen = pixels(page)
        return [bool(each(seen).mean() > 0.002) for each in (is_grey, is_modified, is_removed, is_added)]

    assert shown() == [True] * 4
    for mode, colours in (("Old", [True, False]), ("New", [False, True]), ("Side by side", [True, True])):
        press(page, mode)
        assert shown() == [True, True, *colours]
    assert box_round(page, is_removed)[2] < pixels(page).shape[1] / 2 < box_round(page, is_added)[0]


def test_a_row_leads_to_its_place_and_a_click_leads_back(page):
    texts = ["face moved 1 mm in +z", f"{HOSTILE_PRODUCT} added", "gone removed", "lid changed in shape"]
    expect(column(page, "What")).to_have_text(texts)
    x, y = np.reshape(box_round(page, is_modified), (2, 2)).mean(0)
    page.click("#view", position={"x": float(x), "y": float(y)})
    expect(page.locator("#details h2")).to_have_text(texts[0])
    expect(page.locator(f"{ROWS}[aria-selected=true]")).to_contain_text(texts[0])
    far = share(page, is_added)
    page.locator(ROWS).nth(1).click()
    assert share(page, is_added) > 3 * far
    press(page, "Back to the whole")
    expect(page.locator("#details")).to_contain_text("The largest deviation is")
    assert page.locator("#injected").count() == 0
