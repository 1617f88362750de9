"""Real files, from the folder that STEPGRAPH_CORPUS names."""

import json
import os
import re
from pathlib import Path

import pytest
from part21_samples import careful_outcome, outcome, read, refusal

pytestmark = pytest.mark.corpus


def corpus():
    if "STEPGRAPH_CORPUS" not in os.environ:
        pytest.skip("STEPGRAPH_CORPUS is not set")
    return Path(os.environ["STEPGRAPH_CORPUS"])


def content_of(name):
    (path,) = corpus().glob(f"*/*/{name}")
    return path.read_bytes()


def test_instance_counts():
    expected = [json.loads(line) for line in (corpus() / "expected.jsonl").read_text().splitlines()]
    counts = {row["file"]: len(read((corpus() / "models" / row["file"]).read_bytes()).ids) for row in expected}
    assert counts == {row["file"]: row["instances"] for row in expected}


def test_syntax_files():
    places = {}
    paths = sorted(corpus().glob("syntax/*/*"))
    for path in paths:
        content = path.read_bytes()
        reading = read(content)
        starts = [re.match(rb"#(\d+) *= *[^<]", line) for line in content.splitlines()]
        expected = [(int(start[1]), line) for line, start in enumerate(starts, 1) if start]
        assert list(zip(reading.ids, reading.lines, strict=True)) == expected, path.name
        assert outcome(content) == careful_outcome(content), path.name
        if reading.places:
            places[path.name] = reading.places
    assert paths
    assert places == {"ap242_minimal.p21": [("number-format", 8, 1)]}


def test_strings():
    assert read(content_of("strings.p21")).instances[0][3] == ["it's", "a\\b", "é", "Ω", "🙂", "Ä", "Ä"]
    assert read(content_of("el01_edition3_utf8.p21")).content == read(content_of("el01_legacy_escaped.p21")).content


def test_edition_3_sections():
    envelope = read(content_of("ap242_ed3_sections.p21")).envelope
    assert (len(envelope.anchors), len(envelope.sections), len(envelope.signatures)) == (2, 2, 1)
    assert list(envelope.references) == ["#100"]


@pytest.mark.parametrize("name", ["FlasherThruHole.stp", "design0_fmt.stp"])
def test_merge_conflicts(name):
    (path,) = corpus().glob(f"odd/*/{name}")
    deviation = refusal(path.read_bytes())
    assert (deviation.kind, deviation.line) == ("merge-conflict", 1)


def test_ids_in_a_signature_repeat_no_instance():
    reading = read(content_of("sign_with_trace.stp"))
    assert len(set(reading.ids)) == len(reading.ids) == 447
    assert reading.places == [("nonstandard-syntax", 460, None)]
