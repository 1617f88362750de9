import shutil
from urllib.parse import urlsplit

import pytest
import requests
from step_builder import cube

from stepgraph import UsageError
from stepgraph.api.checking import EXAMPLES
from stepgraph.server.browser import starter_queries


def test_the_page_is_served_to_this_machine_only(repository):
    address = repository.connect()
    with repository.browse() as browser, requests.Session() as client:
        client.trust_env = False
        root = browser.url.removesuffix("browser/")
        assert browser.server_address[0] == "127.0.0.1"
        page = client.get(root, headers={"Accept": "text/html"})
        assert "<title>Neo4j Browser</title>" in page.text
        assert f"connect-src 'self' ws://{urlsplit(address.uri).netloc} " in page.headers["Content-Security-Policy"]
        discovery = client.get(root, headers={"Accept": "application/json"})
        assert discovery.json()["bolt_direct"] == address.uri
        assert address.password not in discovery.text
        assert client.get(f"{root}META-INF/MANIFEST.MF").status_code == 404
        assert client.get(browser.url, headers={"Host": "example.invalid"}).status_code == 403
        with pytest.raises(UsageError, match="cannot listen"):
            repository.browse(browser.server_port)


def test_each_starter_query_has_an_answer(repository):
    repository.check(EXAMPLES)
    assert [query for query in starter_queries() if not repository.query(query)] == []


@pytest.mark.browser
def test_logging_in_and_querying_in_chromium(repository, tmp_path):
    from playwright.sync_api import sync_playwright

    repository.load(cube("a plain cube").save(tmp_path / "cube.stp"))
    address = repository.connect()
    with repository.browse() as browser, sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        page, reached = chromium.new_page(viewport={"width": 1400, "height": 900}), set()
        page.set_default_timeout(120_000)
        page.on("response", lambda response: reached.add(urlsplit(response.url).hostname))
        page.goto(browser.url)
        page.get_by_test_id("username").fill(address.username)
        page.get_by_test_id("password").fill(address.password)
        page.get_by_test_id("connect").click()
        page.get_by_text('"cube.stp"').wait_for()
        page.get_by_test_id("activeEditor").click()
        page.keyboard.insert_text("MATCH (p:product) RETURN toUpper(p.name) AS name")
        page.get_by_test_id("editor-Run").click()
        page.get_by_text('"A PLAIN CUBE"').wait_for()
        page.get_by_test_id("navigationFavorites").click()
        page.get_by_text("The faces of one shell").click()
        page.get_by_test_id("editor-Run").click()
        circles = page.locator("g.node")
        circles.nth(18).wait_for()
        assert all("#" in text for text in circles.all_text_contents())
        assert len({circle.get_attribute("fill") for circle in circles.locator("circle.b-outline").all()}) == 3
        page.screenshot(path=tmp_path / "browser.png")
        chromium.close()
    assert reached - {None} == {"127.0.0.1"}
