"""How long the 3D pages take to write, and to open in headless Chromium."""

from __future__ import annotations

import shutil
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from .bench import Bench, row
from .scale import generate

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
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        page = browser.new_page(viewport={"width": 1440, "height": 900}, reduced_motion="reduce")
        started = time.perf_counter()
        page.goto(file.as_uri())
        # Reading a pixel waits for the drawing.
        page.locator("#stage:not([hidden]) [aria-busy=false]").evaluate(
            "canvas => canvas.getContext('2d').getImageData(0, 0, 1, 1).width", timeout=300_000
        )
        return time.perf_counter() - started
