"""The repository loses nothing of any corpus file."""

import pytest
from cascade import ask_each
from round_trip import content

pytestmark = pytest.mark.corpus


@pytest.fixture(scope="module")
def exports(shared_repository, corpus, corpus_result, tmp_path_factory):
    """For each name, the original and its export. The folders are kept, so that references between files hold."""
    folder, pairs = tmp_path_factory.mktemp("exports"), {}
    for model in corpus_result.models:
        export = folder / model.name
        export.parent.mkdir(parents=True, exist_ok=True)
        assert shared_repository.export(model.key, export) == model.instances
        pairs[model.name] = corpus / "models" / model.name, export
    assert len(pairs) == len((corpus / "expected.jsonl").read_text().splitlines())
    return pairs


def test_every_export_has_the_same_instances_and_values(exports):
    assert [name for name, (original, export) in exports.items() if content(original) != content(export)] == []


def test_open_cascade_finds_as_many_faces_in_every_export(exports):
    originals, exported = (ask_each("faces", paths) for paths in zip(*exports.values(), strict=True))
    counts = {name: pair for name, *pair in zip(exports, originals, exported, strict=True) if pair[0] is not None}
    assert {name: pair for name, pair in counts.items() if pair[0] != pair[1]} == {}
    assert sum(bool(original) for original, _ in counts.values()) > len(exports) / 2
