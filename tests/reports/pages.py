"""Reads what a page in the browser shows. A test of a colour takes (..., 4) pixels, and gives a mask."""

import base64

import numpy as np
from playwright.sync_api import expect

ROWS = "#table .rows > [role=row]"
CHOSEN_ROW = f"{ROWS}[aria-selected=true]"
# From a copy, as Chromium warns of a canvas that is read often.
_PIXELS = """canvas => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data, width } = copy.getImageData(0, 0, canvas.width, canvas.height);
  let text = "";
  for (let i = 0; i < data.length; i += 8192) text += String.fromCharCode.apply(null, data.subarray(i, i + 8192));
  return [width, btoa(text)];
}"""


def column(page, name, line=1):
    index = page.get_by_role("columnheader").all_text_contents().index(name)
    return page.locator(f"{ROWS} > :nth-child({index + 1}) > :nth-child({line})")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def click(page, x, y):
    page.click("#view", position={"x": float(x), "y": float(y)})


def click_on(page, has_colour):
    """Clicks the pixel of this colour that is nearest to the middle of them all."""
    spots = np.argwhere(has_colour(pixels(page)))
    y, x = spots[np.linalg.norm(spots - spots.mean(0), axis=1).argmin()]
    click(page, x, y)


def picture(page, script="canvas => canvas.toDataURL()"):
    view = page.locator("#view")
    expect(view).to_be_visible()
    # A change of size is noticed only after the next frame.
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    expect(view).to_have_attribute("aria-busy", "false")
    return view.evaluate(script)


def pixels(page):
    """(height, width, 4). The background is transparent."""
    width, data = picture(page, _PIXELS)
    return np.frombuffer(base64.b64decode(data), np.uint8).reshape(-1, width, 4).astype(int)


def share(page, has_colour):
    return has_colour(pixels(page)).mean()


def box_round(page, has_colour):
    """Left, top, right and bottom."""
    ys, xs = np.nonzero(has_colour(pixels(page)))
    return [xs.min(), ys.min(), xs.max(), ys.max()]


def like(*colour):
    """The test for this colour, in any light."""

    def has_colour(seen):
        brightest = seen[..., :3].max(-1, keepdims=True)
        apart = np.abs(seen[..., :3] / brightest.clip(1) - np.divide(colour, max(colour))).max(-1)
        return (apart < 0.13) & (seen[..., 3] == 255) & (brightest[..., 0] > 0.4 * max(colour))

    return has_colour


is_fault, is_back, is_chosen, is_result = like(226, 32, 48), like(70, 170, 165), like(20, 115, 240), like(240, 100, 20)
is_green, is_yellow = like(40, 255, 40), like(255, 255, 40)


def is_grey(seen):
    """A face without a colour, but not the axes or the scale."""
    return like(196, 201, 209)(seen) & (seen[..., 0] < 240)
