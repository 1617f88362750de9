"""Headless Chromium. A test that opens a page also fails on a console message or a request."""

import functools
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from step_builder import Step

from stepgraph import Settings
from stepgraph.progress import Progress
from stepgraph.workbench.server import Workbench

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def launch():
    expect.set_options(timeout=60_000)

    @functools.cache
    def browser(has_webgl):
        flags = FLAGS + ["--disable-3d-apis"] * (not has_webgl)
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        # Without a graphics card, each frame of a flight is dear.
        return chromium.new_context(viewport={"width": 1440, "height": 900}, reduced_motion="reduce")

    with sync_playwright() as playwright:
        yield browser


@pytest.fixture
def open_address(launch):
    """The page may ask only for addresses that start with `own`."""
    pages, noise = [], []

    def open_(address, own, has_webgl=True):
        page = launch(has_webgl).new_page()
        pages.append(page)
        for event in ("pageerror", "dialog"):
            page.on(event, noise.append)
        # Without a graphics card, Chromium says this of every WebGL page.
        page.on("console", lambda message: "GPU stall due to ReadPixels" in message.text or noise.append(message))
        page.on("request", lambda request: request.url.startswith(own) or noise.append(request.url))
        page.goto(address)
        return page

    yield open_
    for page in pages:
        page.close()
    assert noise == []


@pytest.fixture
def open_page(open_address, tmp_path):
    """Takes a function that writes the page to a file."""
    file = tmp_path / "page.html"

    def open_(write, *, has_webgl=True):
        write(file)
        return open_address(file.as_uri(), file.as_uri(), has_webgl)

    return open_


@pytest.fixture
def workbench(repository):
    with Workbench(Settings(), Progress(), port=0) as served:
        yield served


@pytest.fixture
def opened(open_page, repository):
    return lambda result, **options: open_page(lambda file: repository.report(result, file), **options)


@pytest.fixture
def viewed(open_page, repository, tmp_path):
    def view(step, query=None, name="model.step", **options):
        file = step.save(tmp_path / name) if isinstance(step, Step) else step
        if query:
            return open_page(lambda page: repository.view_query(query, page, model=file, **options))
        return open_page(lambda page: repository.view(file, page), **options)

    return view
