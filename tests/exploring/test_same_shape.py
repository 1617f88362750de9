"""Equal shapes across the repository."""

from collections import defaultdict

import pytest
from cascade_solids import box, cut, elsewhere, in_halves, mirrored, rod, splines, written
from sweep_samples import box as plain_box, lifted, renumbered

from stepgraph.measurements import shape_groups


def bracket(x=10.0):
    return cut(box(size=(60, 30, 10)), rod(3, 10, (x, 10, 0)), rod(2.5, 6, (40, 18, 4)))


def groups(repository, folder):
    """The names in each group, each with those of its mirror images."""
    rows, names = repository.query("same-shape", models=folder), defaultdict(set)
    for row in rows:
        names[row["group"]].add(row["model"].removesuffix(".step"))
    return {" ".join(sorted(names[row["group"]])): " ".join(sorted(names[row["mirror_of"]])) for row in rows}


def test_groups_mirror_images_and_nearest_shapes(repository, tmp_path):
    shapes = {"a": bracket(), "askew": elsewhere(in_halves(bracket())), "splines": splines(bracket())}
    shapes |= {"left": mirrored(bracket()), "nudged": bracket(10.005), "moved": bracket(14)}
    for name, shape in shapes.items():
        (path := tmp_path / f"{name}.step").write_text(written(shape, path).replace("Open CASCADE STEP", name))
    plain_box().save(tmp_path / "box.step")
    renumbered(plain_box("other", (30, 10, 20), inches=True)).save(tmp_path / "inches.step")
    lifted(0.05).save(tmp_path / "gap.step")
    plain_box(fault="missing").save(tmp_path / "open.step")
    assert groups(repository, tmp_path) == {"a askew splines": "left", "left": "a askew splines", "box inches": ""}

    [name] = {row["part"] for row in repository.query("mass-properties", models="a.step")}
    rows = repository.query("same-shape", {"part": name, "count": 6}, models=tmp_path)
    assert [(row["model"].removesuffix(".step"), row["difference"] > 0) for row in rows] == [
        *((each, False) for each in ("a", "askew", "splines", "left")),
        *((each, True) for each in ("nudged", "moved")),
    ]
    # A group outlasts its first member, and a changed file leaves it.
    written(elsewhere(mirrored(bracket())), tmp_path / "a.step")
    written(bracket(14), tmp_path / "box.step")
    assert groups(repository, tmp_path) == {"askew splines": "a left", "a left": "askew splines", "box moved": ""}


def test_only_solids_with_the_same_invariants_are_compared(repository, tmp_path, monkeypatch):
    compared, congruence = [], shape_groups.congruence
    monkeypatch.setattr(shape_groups, "congruence", lambda *sides: compared.append(1) or congruence(*sides))
    for number in range(30):
        plain_box(size=(10, 20, 30 + number)).save(tmp_path / f"{number}.step")
    plain_box(size=(35, 20, 10)).save(tmp_path / "turned.step")
    plain_box(size=(10, 20, 37)).save(tmp_path / "copy.step")
    assert (groups(repository, tmp_path), len(compared)) == ({"5 turned": "", "7 copy": ""}, 1)


def test_a_shape_that_another_command_has_just_grouped_gets_no_second_group(repository, tmp_path, monkeypatch):
    first, second = (plain_box().save(tmp_path / f"{name}.step") for name in ("first", "second"))
    repository.load(tmp_path)
    run = shape_groups.Grouping.run

    def overtaken(grouping, known):
        monkeypatch.undo()
        repository.query("same-shape", models=second)
        return run(grouping, known)

    monkeypatch.setattr(shape_groups.Grouping, "run", overtaken)
    repository.query("same-shape", models=first)
    assert groups(repository, tmp_path) == {"first second": ""}


def test_a_solid_without_a_volume_is_said_to_be_left_out(cli, tmp_path):
    plain_box(fault="missing").save(tmp_path / "open.step")
    says = "open.step: the search for equal shapes leaves out 1 solid without a volume."
    assert says in cli("query", "same-shape", "-m", "*.step").stderr


@pytest.mark.corpus
def test_one_assembly_from_two_exporters(repository, corpus):
    files = [next(corpus.glob(f"models/*/{name}")) for name in ("as1-oc-214.stp", "trj3_as1-tc-214.stp")]
    rows = repository.query("same-shape", models=files)
    assert (len(rows), len({(row["group"], row["part"]) for row in rows})) == (10, 5)
