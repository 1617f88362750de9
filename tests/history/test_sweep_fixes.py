"""A sweep calls a finding fixed only where its rule could judge the same thing again."""

import shutil

import pytest
from curved_shapes import change, part, turn
from step_builder import Step, box_sides, tee
from sweep_samples import FREE_EDGES, SHARED_EDGE, box, lifted, pairs, sheet, shell
from tessellations import TETRAHEDRON, tetrahedron

from stepgraph import Settings
from stepgraph.store.lifecycle import remove_models

INSIDE_OUT, REVERSED = "geometry.inside-out", "geometry.face-against-surface"


def inside_out(missing=0):
    step = Step()
    part(step, step.solid([step.face(side[::-1]) for side in box_sides()[missing:]]))
    return step


def spoil(step, face):
    """Gives the plane of the face, which was the last to be made, a normal without length."""
    axis = max(id for id, text in step.instances.items() if text.startswith("AXIS2_PLACEMENT_3D") and id < face)
    step.add("direction", "", [0.0, 0.0, 0.0], id=int(step.instances[axis].split(",")[2][1:]))


def cube_with(*faults):
    """Its last face may be `turned`, `spoiled` or `missing`, and its first `spoiled elsewhere`."""
    step = Step()
    faces = [step.face(side) for side in box_sides()[: 6 - ("missing" in faults)]]
    if "turned" in faults:
        turn(step, faces[-1])
    for fault, face in (("spoiled", faces[-1]), ("spoiled elsewhere", faces[0])):
        if fault in faults:
            spoil(step, face)
    part(step, step.solid(faces))
    return step


def beside_a_cube():
    step = cube_with("turned")
    step.unstitch()
    part(step, step.solid(step.box_faces((5, 5, 5))), name="other")
    return step


def holed(as_sheet, *, beside_a_solid=False, entity="open_shell"):
    step = Step()
    faces = step.box_faces()[1:]
    items = [
        step.add("shell_based_surface_model", "", [step.add(entity, "", faces)]) if as_sheet else step.solid(faces)
    ]
    step.unstitch()
    items += [step.solid(step.box_faces((5, 5, 5))) for _ in range(beside_a_solid)]
    step.product("part", step.representation(items, "shape_representation"))
    return step


def closed_but_called(entity):
    step = Step()
    model = step.add("shell_based_surface_model", "", [step.add(entity, "", step.box_faces())])
    step.product("part", step.representation([model], "shape_representation"))
    return step


def loosened(step):
    [uncertainty] = [id for id, text in step.instances.items() if text.startswith("UNCERTAINTY")]
    change(step, uncertainty, step.instances[uncertainty].split("(")[2].split(")")[0], "1.")
    return step


# Before, after, a rule, and what becomes of its finding.
CASES = {
    "a solid loses a face": (inside_out(), inside_out(missing=1), INSIDE_OUT, "not_checked"),
    "a solid is turned right": (inside_out(), cube_with(), INSIDE_OUT, "fixed"),
    "a face cannot be measured": (cube_with("turned"), cube_with("turned", "spoiled"), REVERSED, "not_checked"),
    "a face is deleted": (cube_with("turned"), cube_with("missing"), REVERSED, "not_checked"),
    "its solid is deleted": (beside_a_cube(), cube_with(), REVERSED, "not_checked"),
    "a face is turned right": (cube_with("turned"), cube_with(), REVERSED, "fixed"),
    "beside an old doubt": (
        cube_with("turned", "spoiled elsewhere"),
        cube_with("spoiled elsewhere"),
        REVERSED,
        "fixed",
    ),
    "a solid becomes a sheet": (holed(False), holed(True), FREE_EDGES, "not_checked"),
    "one of two does": (holed(False, beside_a_solid=True), holed(True, beside_a_solid=True), FREE_EDGES, "not_checked"),
    "a sheet is called open": (holed(True, entity="closed_shell"), holed(True), FREE_EDGES, "fixed"),
    "a shell is called closed": (
        *map(closed_but_called, ("open_shell", "closed_shell")),
        "open-shell-is-closed",
        "fixed",
    ),
    "a hole is closed": (shell([0]), shell(), FREE_EDGES, "fixed"),
    "faces become a mesh": (tee(), tetrahedron(), SHARED_EDGE, "not_checked"),
    "a mesh becomes faces": (tetrahedron(TETRAHEDRON[1:]), box(), "mesh.free-edges", "not_checked"),
    "the uncertainty grows": (lifted(0.5), loosened(lifted(0.5)), "geometry.vertex-off-edge", "unchanged"),
    "a sound solid becomes a sheet": (box(), sheet(), "", ""),
}


@pytest.fixture(scope="module")
def sweeps(shared_repository, tmp_path_factory):
    root = tmp_path_factory.mktemp("fixes")
    folder, baseline = root / "parts", root / "baseline.json"
    for name, case in CASES.items():
        case[0].save(folder / f"{name}.step")
    shared_repository.sweep(folder, baseline=baseline, update_baseline=True)
    for name, case in CASES.items():
        case[1].save(folder / f"{name}.step")
    results = {name: shared_repository.sweep(folder) for name in ("history", "again")}
    results["baseline"] = shared_repository.sweep(shutil.copytree(folder, root / "checkout"), baseline=baseline)
    yield results
    remove_models(shared_repository._store, {model.key for each in results.values() for model in each.check.models})


@pytest.mark.parametrize("against", ["history", "baseline"])
@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case[2]])
def test_what_becomes_of_a_finding(sweeps, name, against):
    _, _, rule, fate = CASES[name]
    kinds = ("fixed", "not_checked", "unchanged")
    assert [kind for kind in kinds if (f"{name}.step", rule) in pairs(getattr(sweeps[against], kind))] == [fate]


def test_the_next_sweep_does_not_call_it_fixed_either(sweeps):
    assert (sweeps["again"].fixed, sweeps["again"].not_checked) == ([], sweeps["history"].not_checked)


def test_a_lost_solid_is_remarked_once(sweeps, shared_repository, tmp_path):
    lost = [{file.name[:-5]: file.solids_lost for file in sweeps[each].files if file.solids_lost} for each in sweeps]
    assert lost == [
        dict.fromkeys(
            ("a solid becomes a sheet", "a sound solid becomes a sheet", "one of two does", "its solid is deleted"), 1
        ),
        {},
        {},
    ]
    shared_repository.report(sweeps["history"], tmp_path / "sweep.txt", "text")
    text = (tmp_path / "sweep.txt").read_text()
    assert "one of two does.step  (it has lost 1 solid)" in text
    assert "Could not be judged again in a solid loses a face.step" in text


def test_a_sweep_of_some_rules_or_files_invents_no_change(repository, tmp_path):
    cube_with("spoiled").save(tmp_path / "spoiled.step")
    tee().save(tmp_path / "tee.step")
    assert len(repository.sweep(tmp_path).new) == 2
    repository.settings = Settings(select=["geometry.narrow-face"])
    some_rules = repository.sweep(tmp_path)
    repository.settings = Settings()
    some_files, whole = repository.sweep(tmp_path, exclude="tee.step"), repository.sweep(tmp_path)
    assert [(each.new, each.fixed) for each in (some_rules, some_files, whole)] == [([], [])] * 3
    assert [[sweep.failed for sweep in each.trend] for each in (some_rules, some_files, whole)] == [[0], [1], [2, 2]]
    assert whole.since == some_files.trend[-1].started_at
