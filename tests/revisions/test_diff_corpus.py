"""Real revisions, and real files against their own export and against a moved copy."""

import os
import re

import numpy as np
import pytest
from cascade_solids import elsewhere, in_halves, mirrored, read, splines
from revision_samples import SHIFT, TURN, changes, components, diff_all, faces, moved_text, save

from stepgraph import Settings

pytestmark = pytest.mark.corpus

# The shape, and how many faces were added, removed and modified.
SAME = "same", [0, 0, 0]
PAIRS = {
    "board-chip-added": ("changed", [68, 0, 0]),
    "board-placed-in-case": ("changed", [72, 0, 0]),
    "card-nuts-added": ("changed", [14, 6, 23]),
    "connector-recoloured": SAME,
    "connector-rotated": ("moved", [0, 0, 0]),
    "cover-dowel-holes": ("changed", [4, 0, 1]),
    "header-partsolutions-to-freecad": SAME,
    "led-reexported": SAME,
    "mounting-plate-adjusted": ("changed", [4, 4, 10]),
    # In each of these two, only the old file has two shallow pockets.
    "nist-ctc01-two-exports": ("changed", [0, 34, 1]),
    "nist-ctc03-two-exports": ("changed", [0, 36, 1]),
    "package-leads-moved": ("changed", [0, 0, 0]),
    "radio-module-solidworks-to-onshape": SAME,
    "shaft-notches": ("changed", [6, 0, 1]),
    "switch-recoloured-and-edited": ("changed", [0, 0, 8]),
    "trigger-reshaped": ("changed", [14, 11, 10]),
    "usb-c-assembly-reexported": SAME,
    "wheel-20-to-13-holes": ("changed", [0, 20, 52]),
}
# Each file has to be loaded twice more, so all of them take some twenty minutes.
STRIDE = 1 if os.environ.get("STEPGRAPH_TEST_EVERY_DIFF") else 24


@pytest.fixture(scope="module")
def pairs(shared_repository, corpus):
    """For each name, the result from old to new, and that from new to old."""
    loaded = shared_repository.check(corpus / "pairs").models
    files = {name: [corpus / "pairs" / name / f"{side}.step" for side in ("old", "new")] for name in PAIRS}
    assert len(loaded) == 2 * len(files)
    found = {name: (shared_repository.diff(*pair), shared_repository.diff(*pair[::-1])) for name, pair in files.items()}
    shared_repository.remove(corpus / "pairs")
    return found


@pytest.mark.parametrize("name", PAIRS)
def test_each_real_pair_in_both_directions(pairs, name):
    (forwards, backwards), (shape, (added, removed, modified)) = pairs[name], PAIRS[name]
    assert (forwards.shape, faces(forwards), forwards.not_compared) == (shape, [added, removed, modified], [])
    assert (backwards.shape, faces(backwards), backwards.not_compared) == (shape, [removed, added, modified], [])
    assert backwards.deviation.distance == pytest.approx(forwards.deviation.distance, rel=0.02, abs=1e-6)
    assert bool(forwards.motion) == bool(backwards.motion) == (name in ("connector-rotated", "board-placed-in-case"))


def test_real_components_are_matched_whatever_their_names(pairs):
    def placed(name):
        return [each.text for each in pairs[name][0].components if each.change != "renamed"]

    assert placed("board-chip-added") == ["SOLID (3) added"]
    assert placed("board-placed-in-case") == ["example-impl-C4 v3 added"]
    assert placed("package-leads-moved") == ["lead-1 moved 0.005 mm in +y"] * 8
    assert placed("card-nuts-added")[:2] == ["NUT_M2X1-6L_2 added"] * 2
    assert changes(pairs["cover-dowel-holes"][0]) == ["hole 3.1648 mm added"] * 2


def test_the_bracket(repository, corpus):
    result = repository.diff(*(corpus / "faults" / f"bracket_{each}.step" for each in "ab"))
    assert changes(result) == ["hole 5 -> 6 mm", "hole 6.6 mm moved 2 mm in -x"]


def test_holes_as_splines_and_in_halves_are_the_same(repository, corpus):
    files = (next(corpus.rglob(name)) for name in ("as1-oc-214.stp", "trj3_as1-tc-214.stp"))
    result = repository.diff(*files)
    assert (result.shape, [each for each in components(result) if " renamed to " not in each]) == ("same", [])


def test_real_parts_written_anew_by_a_kernel(repository, corpus, tmp_path):
    cases = {}
    for name in ("mounting-plate-adjusted", "shaft-notches", "trigger-reshaped"):
        file = corpus / "pairs" / name / "new.step"
        cases[f"same {name}"] = file.read_text(), splines(read(file))
        cases[f"moved {name}"] = file.read_text(), elsewhere(in_halves(read(file)))
    cases["changed"] = file.read_text(), mirrored(read(file))
    results = diff_all(repository, tmp_path, cases)
    assert {name: each.shape for name, each in results.items()} == {name: name.split()[0] for name in cases}
    assert results["changed"].mirrored


def moved_copy(text):
    """Coordinates alone can turn only a file that leaves no axis to its default, and shift only one in one unit."""
    has_default = re.search(r"(PLACEMENT(_3D)?|OPERATOR_3D)\s*\([^;]*,\s*\$", text)
    has_units = len(set(re.findall(r"\.(\w*)\.?\s*,\s*\.METRE\.|'(INCH|inch)'", text))) > 1
    return moved_text(text, np.eye(3) if has_default else TURN, 0 if has_units and not has_default else SHIFT)


def test_each_file_against_its_export_and_a_moved_copy(repository, corpus_result, tmp_path):
    # The copy would leave the points of a mesh where they are.
    models = [model for model in corpus_result.models if model.faces and not model.examined.get("mesh.bad-index")]
    models = models[::STRIDE]
    for model in models:
        (export := tmp_path / "same" / model.name).parent.mkdir(parents=True, exist_ok=True)
        repository.export(model.key, export)
        save(moved_copy(export.read_text()), tmp_path / "moved" / model.name)
    repository.settings = Settings(select=["file"])
    repository.load(tmp_path)
    found = {
        (model.name, shape): repository.diff(model.key, tmp_path / shape / model.name).shape
        for model in models
        for shape in ("same", "moved")
    }
    assert {case: shape for case, shape in found.items() if shape != case[1]} == {}
    assert len(models) > 5
