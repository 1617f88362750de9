"""How long the 3D pages take to write, and to open in headless Chromium."""

from __future__ import annotations

import contextlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Generator
from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import Locator, Page, sync_playwright

from .bench import Bench, row
from .scale import generate

# As many lines as the editor starts with, so that the picture keeps its size.
_AREAS = "MATCH (face:face)\nWHERE face._model IN $models\nRETURN face, face._area AS area"
# Notes when a page has handed a picture to the graphics card, for which slow software stands in here.
_NOTE_DRAWING = """const { prototype } = CanvasRenderingContext2D, { drawImage } = prototype;
prototype.drawImage = function (...all) { top.drawnAt = Date.now(); drawImage.apply(this, all); };"""
_SINCE_ANSWER = """() => {
  const { responseEnd } = performance.getEntriesByType("resource").findLast(({ name }) => name.includes("/api/query"));
  return [drawnAt, Date.now()].map((time) => (time - performance.timeOrigin - responseEnd) / 1000);
}"""
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def pages(bench: Bench) -> None:
    page = bench.scratch / "page.html"
    for work, module, call in (
        ("200 boxes", "assemblies", "large_assembly()"),
        ("one rod", "view_samples", "rack_of_rods()"),
    ):
        file = generate(bench, module, call)
        bench.run("check", file)
        written = bench.run("view", file, "--output", page, "--no-open")
        _report(f"Opening the view of 10,000 occurrences of {work}", page, written.seconds)
        _workbench(bench, file, f"10,000 occurrences of {work}")

    text, folder = generate(bench, "view_samples", "open_rod()").read_text(), bench.scratch / "failing"
    folder.mkdir()
    for number in range(1_000):
        (folder / f"{number}.step").write_text(text.replace("'rod'", f"'rod {number}'"))
    bench.run("check", folder)
    _report("Opening a report of 1,000 failing models", page, bench.run("check", folder, "--report", page).seconds)


def _report(work: str, page: Path, seconds_to_write: float) -> None:
    notes = f"{page.stat().st_size / 1e6:.1f} MB, written in {seconds_to_write:.1f} s; WebGL in software"
    row(work, f"{sorted(_seconds_to_open(page) for _ in range(3))[1]:.1f} s", "", notes)


def _seconds_to_open(file: Path) -> float:
    """In a new browser, until the first picture has been drawn."""
    with _new_page() as page:
        started = time.perf_counter()
        page.goto(file.as_uri())
        _wait_for_picture(page.locator("#stage:not([hidden])"))
        return time.perf_counter() - started


def _workbench(bench: Bench, file: Path, work: str) -> None:
    command = [sys.executable, "-P", "-m", "stepgraph", "serve", "--no-browser", "--port", "0"]
    environment = {**os.environ, "STEPGRAPH_HOME": str(bench.server.home)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, text=True) as server:
        try:
            assert server.stdout
            address = f"{server.stdout.readline().strip()}#/query?{urlencode({'path': file, 'colour': 'area'})}"
            for visit in ("first", "second"):
                tree, whole, sent, drawn = _seconds_in_workbench(address)
                notes = f"the tree in {tree:.1f} s; an answer's colours sent in {sent:.2f} s, drawn in {drawn:.1f} s"
                row(f"The workbench's {visit} visit to {work}", f"{whole:.1f} s", "", notes)
        finally:
            server.terminate()


def _seconds_in_workbench(address: str) -> tuple[float, ...]:
    with _new_page() as page:
        page.add_init_script(_NOTE_DRAWING)
        started, model = time.perf_counter(), page.frame_locator("iframe")
        page.goto(address)
        model.locator("#row-0").wait_for()
        tree = time.perf_counter()
        model.get_by_role("tab", name="Findings").wait_for()
        _wait_for_picture(model.locator("#stage"))
        whole = time.perf_counter()
        page.goto(f"{address}&{urlencode({'cypher': _AREAS})}")
        model.get_by_role("tab", name="Result").wait_for()
        _wait_for_picture(model.locator("#stage"))
        return tree - started, whole - started, *page.evaluate(_SINCE_ANSWER)


@contextlib.contextmanager
def _new_page() -> Generator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        page = browser.new_page(viewport={"width": 1440, "height": 900}, reduced_motion="reduce")
        page.set_default_timeout(300_000)
        yield page


def _wait_for_picture(stage: Locator) -> None:
    # Reading a pixel waits for the drawing.
    stage.locator("[aria-busy=false]").evaluate("canvas => canvas.getContext('2d').getImageData(0, 0, 1, 1).width")
