"""The note to a supplier, as Markdown and as the print layout of the HTML report."""

import hashlib
import io

import pytest
from assemblies import group, part
from deliveries import bracket, clamp
from markdown_it import MarkdownIt
from playwright.sync_api import expect
from report_samples import HOSTILE, HOSTILE_PRODUCT
from step_builder import Step, cube, tee

from stepgraph import Settings
from stepgraph.reports.note.content import MOST_PLACES


@pytest.fixture
def note(repository):
    def write(*paths, **settings):
        repository.settings, stream = Settings(**settings), io.StringIO()
        repository.report(repository.check(*paths), stream, "markdown")
        return stream.getvalue()

    return write


def test_each_cause_stands_once(note, tmp_path):
    """Three rules find the gap."""
    file = bracket(0.7).save(tmp_path / "bracket.step")
    cube().save(tmp_path / "a_cube.step")
    (tmp_path / "cut.step").write_text(cube().text()[:900])
    text = note(tmp_path, profile="meshing")
    assert text.startswith("# Delivery not accepted\n")
    assert f"| bracket.step | not accepted | meshing | {hashlib.sha256(file.read_bytes()).hexdigest()} |" in text
    assert "| a_cube.step | accepted | meshing |" in text.replace("\\", "")
    assert [line.rpartition("(")[2] for line in text.splitlines() if line.startswith("###")] == [
        "`accept.max-gap`)",
        "`file.truncated`)",
    ]
    assert " | bracket | 18 | (0, 0, -0.7) mm | 0.7 mm | 0.02 mm |\n\n**Remedy:** Sew" in text
    assert "solids that overlap" not in text


def test_a_requirement_that_was_left_out_accepts_nothing(note, tmp_path):
    text = note(cube().save(tmp_path / "cube.step"), profile="meshing", select=["accept.manifold"])
    assert text.startswith("# Delivery not judged\n")


def test_many_places_are_counted(note, tmp_path):
    step = Step()
    whole, nut = group(step, "whole"), part(step, "nut")
    for _ in range(MOST_PLACES + 4):
        step.occurrence(whole, nut)
    text = note(step.save(tmp_path / "nuts.step"), accept={"no-duplicates": True}, select=["accept"])
    assert (text.count("places nut where"), "And at 3 more places" in text) == (MOST_PLACES, True)


def test_text_from_a_file_stays_text(note, tmp_path):
    text = note(tee(HOSTILE_PRODUCT + " `a` *b* www.example.com").save(tmp_path / f"{HOSTILE}.step"))
    tokens = MarkdownIt("commonmark").enable("table").parse(text)
    inline = [child for token in tokens for child in token.children or ()]
    assert {token.type for token in inline} == {"text", "code_inline", "strong_open", "strong_close"}
    assert HOSTILE_PRODUCT + " `a` *b* www.example.com" in [token.content for token in inline]
    assert "\x1b" not in text


@pytest.mark.browser
def test_the_report_prints_as_the_note(open_page, repository, tmp_path):
    repository.settings = Settings(profile="meshing", root=tmp_path)
    bracket(0.7).save(tmp_path / "in" / "bracket.step")
    repository.waive(clamp(2).save(tmp_path / "in" / "clamp.step"), "accept.min-edge", reason=HOSTILE_PRODUCT)
    page = open_page(lambda file: repository.report(repository.check(tmp_path / "in"), file), has_webgl=False)
    expect(page.locator("#summary")).to_contain_text("1 waived")
    note = page.locator("#note")
    page.get_by_role("button", name="Note to print").click()
    expect(note.locator("h3")).to_contain_text(["No gap is wider than 0.02 mm", "No two solids share volume"])
    expect(note).to_contain_text(HOSTILE_PRODUCT)
    expect(note.locator("svg circle")).to_have_count(2)
    page.get_by_role("button", name="Back to the report").click()
    expect(note).to_be_hidden()
    page.emulate_media(media="print")
    expect(note.locator("h1")).to_be_visible()
    expect(page.locator("#summary")).to_be_hidden()
