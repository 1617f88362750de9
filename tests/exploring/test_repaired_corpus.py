"""Real files, repaired, and then read by Open CASCADE and by gmsh. The benchmark does the same for the whole corpus."""

import shutil

import pytest
from cascade import read_worse

pytestmark = pytest.mark.corpus

# A small file for each kind of fault that the corpus has.
MENDED = {
    "0051_flipping_joystick_assembly.stp": "non-manifold-vertex",
    "ColoredBoxes.stp": "product.placement-swapped",
    "JST_SMD_1.0mm-3_Vertical.step": "geometry.void-reversed",
    "Push_SMD_6.2x6.2mm_h7.0mm.step": "geometry.face-against-surface",
    "snap_to_geometry.stp": "closed-shell-with-free-edges",
    "test2.step": "inconsistent-face-orientation",
}


def test_real_faults_are_mended_and_both_readers_get_as_much(repository, corpus, tmp_path):
    files = {path.name: path for folder in ("models", "more") for path in (corpus / folder).rglob("*")}
    (tmp_path / "in").mkdir()
    for name in MENDED:
        shutil.copy(files[name], tmp_path / "in")
    repaired = repository.repair(tmp_path / "in", tmp_path / "out").files
    assert {file.name: file.repairs[0].findings[0].rule for file in repaired} == MENDED
    for form in ("508", "509"):
        repaired += repository.repair(files["tee_default_mode.step"], tmp_path / f"{form}.step", form=form).files
    assert [(file.status, file.left) for file in repaired] == [("passed", [])] * 8
    assert read_worse([(file.path, file.output) for file in repaired]) == {}
