"""Headless Chromium. A test that opens a page also fails on a console message or a request."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright
from step_builder import Step

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def launch():
    expect.set_options(timeout=60_000)
    browsers = {}
    with sync_playwright() as playwright:

        def browser(has_webgl):
            if has_webgl not in browsers:
                flags = FLAGS + ["--disable-3d-apis"] * (not has_webgl)
                chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
                # Without a graphics card, each frame of a flight is dear.
                window = {"viewport": {"width": 1440, "height": 900}, "reduced_motion": "reduce"}
                browsers[has_webgl] = chromium.new_context(**window)
            return browsers[has_webgl]

        yield browser


@pytest.fixture
def open_page(launch, tmp_path):
    """Takes a function that writes the page to a file."""
    file, pages, noise = tmp_path / "page.html", [], []

    def open_(write, *, has_webgl=True):
        write(file)
        page = launch(has_webgl).new_page()
        pages.append(page)
        for event in ("pageerror", "dialog"):
            page.on(event, noise.append)
        # Without a graphics card, Chromium says this of every WebGL page.
        page.on("console", lambda message: "GPU stall due to ReadPixels" in message.text or noise.append(message))
        page.on("request", lambda request: request.url == file.as_uri() or noise.append(request.url))
        page.goto(file.as_uri())
        return page

    yield open_
    for page in pages:
        page.close()
    assert noise == []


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
