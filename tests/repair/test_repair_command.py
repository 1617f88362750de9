"""The command: its options, its two conversions, what it refuses, and the files that it takes."""

import gzip
import json
import math
import zipfile
from pathlib import Path

import pytest
from curved_shapes import part
from pmi_samples import Plate
from step_builder import STAR, Step, box_sides, cube, tee
from sweep_samples import box
from view_samples import drilled_plate, paint

from stepgraph import Settings

TEE = Path(__file__).parents[2] / "examples" / "models" / "three_faces_on_an_edge.step"
SPOILT = box(fault="turned").text()


@pytest.fixture
def repaired(repository, tmp_path):
    """Returns what was done, and the check of the output."""

    def run(step, **options):
        path = step.save(tmp_path / "in.step") if isinstance(step, Step) else step
        [file] = repository.repair(path, tmp_path / f"out_{path.name}", **options).files
        return file, repository.check(file.output).models[0]

    return run


def verdicts(model):
    return [(each.claims, each.conforms, each.manifold) for each in model.representations]


def test_the_report_and_the_exit_status(cli, repository, tmp_path):
    (tmp_path / "box.step").write_text(SPOILT)
    stored = repository.models()
    dry = cli("repair", "box.step", "--dry-run")
    assert (dry.returncode, [each.name for each in tmp_path.iterdir()]) == (0, ["box.step"])
    assert dry.stdout.splitlines()[:2] == [
        "box.step: 1 repair, 2 edits; passed (failed before)",
        "  mended inconsistent-face-orientation",
    ]
    assert "155 - #148=ADVANCED_FACE('',(#142),#147,.T.);" in dry.stdout
    other = cli("repair", "box.step", "-o", "same.step", "--select", "geometry", "-f", "json")
    [file] = json.loads(other.stdout)["files"]
    assert (other.returncode, file["left"][0]["reason"]) == (1, "it was not selected")
    assert ((tmp_path / "same.step").read_text(), repository.models()) == (SPOILT, stored)
    assert "can try to mend: inconsistent-face-orientation." in cli("check", "box.step").stdout
    assert "It turns the outer shell." in cli("explain", "geometry.inside-out").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("in/box.step", "name the file or folder to write"),
        ("in/box.step -o in/box.step", "never writes over"),
        ("in/box.step -o link.step", "never writes over"),
        ("in/box.step -o in", "never writes over"),
        ("in -o in/out", "lies in the folder"),
        ("in/box.step -o no/out.step", "its folder does not exist"),
        ("in/box.step -o out.step --tolerance 0", "the tolerance must be"),
        ("in/box.step -o out.step --select inside-outt", "no rule is called"),
        ("in/cut.step -o out.step", "the file cannot be read"),
    ],
)
def test_nothing_is_written_and_the_status_is_2(cli, tmp_path, arguments, cause):
    file = box(fault="turned").save(tmp_path / "in" / "box.step")
    (tmp_path / "in" / "cut.step").write_text(SPOILT[:900])
    (tmp_path / "link.step").hardlink_to(file)
    done = cli("repair", *arguments.split())
    assert (done.returncode, cause in done.stderr + done.stdout) == (2, True), done.stderr
    assert (file.read_text(), (tmp_path / "out.step").exists()) == (SPOILT, False)


def test_packed_files_other_encodings_and_slips_of_the_text(repository, tmp_path):
    folder, named = tmp_path / "in", box("部品", fault="turned").text()
    sound = cube("é").text()
    slips = sound.replace("DATA;", "DATA;;").replace("(0.0,0.0,1.0)", "(0.0,.0,1D0)").replace("(#150)", "(#150,)")
    contents = {
        "sound.step": sound.replace("\n", "\r\n").encode("cp1252"),
        "packed.stpz": gzip.compress(SPOILT.encode()),
        "japanese.step": named.encode("cp932"),
        "wide.step": named.encode("utf-16"),
        "marked.step": b"\xef\xbb\xbf" + sound.lower().encode(),
        "slips.step": b"junk" + slips.encode(),
    }
    folder.mkdir()
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    with zipfile.ZipFile(folder / "both.stpz", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in (("a.stp", cube().text()), ("b/b.stp", SPOILT), ("readme.txt", "as it is")):
            archive.writestr(name, text)
    result = repository.repair(folder, tmp_path / "out")
    assert (result.failed, len(result.files)) == (False, 8)
    out = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    mended = gzip.decompress(out["packed.stpz"]).decode()
    assert out["sound.step"] == contents["sound.step"]
    assert out["japanese.step"] == mended.replace("'box'", "'部品'").encode("cp932")
    assert out["wide.step"] == mended.replace("'box'", r"'\X2\90E854C1\X0\'").encode()
    assert out["slips.step"] == sound.replace("(0.0,0.0,1.0)", "(0.0,0.0,1.E0)").encode()
    assert out["marked.step"].upper() == sound.replace("é", "\\X2\\00E9\\X0\\").upper().encode()
    assert b"=CARTESIAN_POINT(" in out["marked.step"]
    with zipfile.ZipFile(tmp_path / "out" / "both.stpz") as archive:
        assert [archive.read(name).decode() for name in archive.namelist()] == [cube().text(), mended, "as it is"]
    repository.repair(folder / "packed.stpz", tmp_path / "plain.step")
    assert (tmp_path / "plain.step").read_text() == mended


def with_a_raised_lid(gap):
    step, sides = Step(), box_sides(size=(10, 10, 10))
    faces = [step.face(side) for side in sides if side is not sides[1]]
    part(step, step.solid([*faces, step.face([(x, y, z + gap) for x, y, z in sides[1]])]))
    return step


def test_a_gap_is_bridged_only_within_the_tolerance_and_never_for_the_worse(repaired):
    file, _ = repaired(with_a_raised_lid(0.005))
    assert (file.repairs, "--tolerance of 1e-06 mm" in file.left[0].reason) == ([], True)
    file, model = repaired(with_a_raised_lid(0.005), tolerance=0.01)
    assert ([each.gap_mm for each in file.repairs], model.findings) == ([pytest.approx(0.005)], [])
    file, _ = repaired(with_a_raised_lid(0.5), tolerance=1)
    assert (file.status, file.repairs) == ("failed", [])
    assert "dropped, since it would bring an error of geometry.edge-off-face" in file.left[0].reason


def test_a_cap_has_its_holes(repaired, repository):
    step, _, top = drilled_plate("plate", [2, 3], 25.4)
    shell = next(id_ for id_, text in step.instances.items() if text.startswith("CLOSED_SHELL"))
    step.instances[shell] = step.instances[shell].replace(f",#{top}", "")
    assert "--cap" in repaired(step)[0].left[0].reason
    file, model = repaired(step, cap=True)
    [row] = repository.query("mass-properties", models=model.key)
    assert ([each.text for each in file.repairs], model.findings) == (["added 1 flat face"], [])
    assert row["volume_mm3"] == pytest.approx((200 - 13 * math.pi) * 25.4**3)


def test_pmi_follows_an_edge_that_is_stitched_away(repaired, repository):
    plate = Plate()
    step, side = plate.step, box_sides(size=(20, 10, 1))[5]
    step.unstitch()
    loose = step.face(side)
    shell = plate.last("CLOSED_SHELL")
    step.instances[shell] = step.instances[shell].replace(f"#{plate.right},", f"#{loose},")
    del step.instances[plate.right]
    plate.tolerance("straightness", 0.1, plate.aspect(dropped := step.edge(*side[:2])))
    _, model = repaired(step)
    [row] = repository.query("tolerances", models=model.key)
    assert (model.status, len(row["edges"]), dropped in row["edges"]) == ("passed", 1, False)


def test_the_tee_in_both_forms(repaired):
    file, model = repaired(TEE, form="508")
    assert (file.status, model.faces, verdicts(model)) == ("passed", 3, [("508", True, False)])
    assert repaired(Path(file.output), form="508")[0].repairs == []
    for path in (TEE, Path(file.output)):
        cut, model = repaired(path, form="509")
        assert (cut.status, model.faces, verdicts(model), model.findings) == ("passed", 3, [("509", True, True)], [])
    assert repaired(Path(cut.output), form="509")[0].repairs == []


def test_two_cells_become_two_closed_shells_with_a_wall_each(repaired, repository):
    step = Step()
    left, right = step.box_faces(), [step.face(side) for side in box_sides((1, 0, 0))[:4] + box_sides((1, 0, 0))[5:]]
    wall = step.add("oriented_face", "", STAR, left[5], False)
    cells = [step.add("connected_face_set", "", faces) for faces in (left, [*right, wall])]
    paint(step, left[5], "red")
    items = [step.add("face_based_surface_model", "", cells)]
    step.product("cells", step.representation(items, "non_manifold_surface_shape_representation"))
    file, model = repaired(step, form="509")
    text = Path(file.output).read_text()
    assert (model.faces, model.shape, verdicts(model), model.findings) == (12, "manifold", [("509", True, True)], [])
    assert (text.count("=CLOSED_SHELL"), text.count("=STYLED_ITEM")) == (2, 2)


def test_a_surface_model_beside_a_solid_gets_a_representation_of_its_own(repaired):
    step = tee()
    shape = next(id_ for id_, text in step.instances.items() if text.startswith("MANIFOLD_SURFACE"))
    solid = step.solid(step.box_faces((20, 20, 20)))
    step.instances[shape] = step.instances[shape].replace("MANIFOLD_SURFACE_", "").replace("(#", f"(#{solid},#")
    _, model = repaired(step, form="508")
    assert (model.status, verdicts(model)) == ("passed", [(None, None, True), ("508", True, False)])


def test_what_the_settings_leave_out_or_waive_stays(repository, tmp_path):
    (path := tmp_path / "box.step").write_text(SPOILT)
    repository.settings = Settings(ignore=["inconsistent-face-orientation"])
    assert repository.repair(path, dry_run=True).files[0].repairs == []
    repository.settings = Settings(root=tmp_path)
    repository.waive(path, "inconsistent-face-orientation", reason="known", author="QA")
    [file] = repository.repair(path, dry_run=True).files
    assert (file.status, file.repairs) == ("passed", [])
