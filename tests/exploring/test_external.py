"""Assemblies in several files."""

import gzip
import itertools

import pytest
from assemblies import assembly, refer, spread
from step_builder import Ref, cube, tee

from stepgraph import Settings
from stepgraph.loader.sources import find_sources

WHOLE = {"top": ("assembly", 1), "sub": ("assembly", 2), "nut": ("part", 6)}


@pytest.fixture(autouse=True)
def few_rules(repository):
    repository.settings = Settings(select=["file.external", "assembly-cycle", "edge-shared"])


@pytest.fixture
def files(tmp_path):
    return [
        spread("top", {"sub": (2, "Parts\\SUB.STP")}).save(tmp_path / "top.stp"),
        spread("sub", {"nut": (3, "nut.stp")}).save(tmp_path / "parts" / "sub.stp"),
        cube("nut").save(tmp_path / "parts" / "nut.stp"),
    ]


def bill(repository, name="top.stp"):
    return {row["name"]: (row["kind"], row["quantity"]) for row in repository.query("bom", models=name)}


def findings(result):
    return [(model.name, finding.rule) for model in result.models for finding in model.findings]


def test_the_top_file_brings_the_others_and_one_query_crosses_them(repository, files):
    assert [each.path for each in repository.load(files[0])] == list(map(str, files))
    assert bill(repository) == WHOLE
    crossing = """MATCH (top:product {id: 'top'})-[:HAS_COMPONENT|RESOLVES_TO*]->()-[:HAS_SOLID]->(solid)
        WHERE top._model IN $models RETURN count(solid) AS solids"""
    assert repository.query(crossing, models="top.stp") == [{"solids": 6}]
    used = repository.query("where-used", {"part": "nut"})
    assert [(row["model"], row["direct"], row["quantity"], row["top"]) for row in used] == [
        ("top.stp", 0, 6, True),
        ("sub.stp", 3, 3, False),
    ]
    assert [(line.model, line.total) for line in repository.tree("top.stp")] == [
        ("top.stp", 1),
        ("sub.stp", 2),
        ("nut.stp", 6),
    ]
    assert repository.query("recurring-parts") == []


def test_a_fault_in_a_file_below_fails_the_check_of_the_top(repository, files):
    assert not repository.check(files[0]).failed
    tee("nut").save(files[2])
    assert findings(repository.check(files[0])) == [("nut.stp", "edge-shared-by-more-than-two-faces")]
    assert repository.tree("top.stp")[0].findings_below == {"error": 1}


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_files_are_linked_in_any_order(repository, files, order):
    for number in order:
        assert len(repository._connection.load(find_sources([files[number]]))) == 1
    assert bill(repository) == WHOLE


def test_a_repository_without_references_is_not_searched_for_them(repository, files, queries):
    repository.load(files[2])
    assert not any("document._names" in query for query, _ in queries)
    repository.load(files[0])
    assert any("document._names" in query for query, _ in queries)
    assert bill(repository) == WHOLE


def test_links_follow_replacement_and_removal(repository, files):
    repository.load(files[0])
    spread("sub", {"nut": (4, "nut.stp")}).save(files[1])
    repository.load(files[1])
    assert bill(repository)["nut"] == ("part", 8)
    repository.remove("nut.stp")
    assert bill(repository)["nut"] == ("external", 8)
    assert repository.tree("top.stp")[-1].unresolved == "nut.stp is not loaded"
    cube("renamed").save(files[2])
    repository.load(files[2])
    assert bill(repository)["renamed"] == ("part", 8)
    repository.remove("top.stp", "sub.stp")
    assert bill(repository, "nut.stp") == {"renamed": ("part", 1)}


def test_the_finding_of_a_missing_file_stays_current(repository, files):
    assert findings(repository.check(files[0])) == []
    files[2].unlink()
    assert findings(repository.check(files[0])) == [("sub.stp", "file.external-missing")]
    assert bill(repository)["nut"] == ("external", 6)
    repository.remove("nut.stp")
    repository.load(cube("nut").save(files[2].with_name("NUT.stp")))
    assert (findings(repository.check()), bill(repository)) == ([], WHOLE)


def test_nothing_outside_the_given_folder_is_opened(repository, tmp_path):
    secret = cube("secret").save(tmp_path / "other" / "secret.stp")
    names = {
        "../other/secret.stp": "outside",
        "..\\other\\secret.stp": "outside",
        "link.stp": "outside",
        "door/secret.stp": "outside",
        str(secret): "outside",
        "C:\\parts\\secret.stp": "outside",
        "https://example.invalid/secret.stp": "url",
        "absent.stp": "missing",
        "folder.stp": "missing",
        "loop.stp": "missing",
        "top.stp/inner.stp": "missing",
        "long" * 100 + ".stp": "missing",
        "secret.jt": "not-step",
    }
    top = spread("top", {f"p{n}": (1, name) for n, name in enumerate(names)}).save(tmp_path / "rig" / "top.stp")
    top.with_name("link.stp").symlink_to(secret)
    top.with_name("door").symlink_to(secret.parent)
    top.with_name("loop.stp").symlink_to("loop.stp")
    top.with_name("folder.stp").mkdir()
    assert findings(repository.check(top)) == [
        ("top.stp", f"file.external-{state}")
        for state in sorted(names.values(), key=["missing", "not-step", "outside", "url"].index)
    ]
    assert [model.name for model in repository.models()] == ["top.stp"]
    assert {row["reference"]: row["state"] for row in repository.query("external-references")} == names
    # The user may load it, and then it is linked.
    repository.load(secret)
    assert bill(repository)["secret"] == ("part", 3)


def test_a_wider_folder_lets_a_reference_go_up(repository, tmp_path):
    top = spread("top", {"nut": (1, "../library/nut.stp")}).save(tmp_path / "rig" / "top.stp")
    cube("nut").save(tmp_path / "library" / "nut.stp")
    assert findings(repository.check(top)) == [("top.stp", "file.external-outside")]
    assert findings(repository.check(tmp_path)) == []
    assert bill(repository)["nut"] == ("part", 1)


def test_the_ways_to_name_a_file(repository, tmp_path):
    names = ("folder", "packed", "ap203", "ap242")
    step, products = assembly({"top": dict.fromkeys(names, 1)})
    refer(step, products["folder"][0], "folder.stp", "parts")
    refer(step, products["packed"][0], "packed.stp")
    kind, definition = step.add("document_type", "cad_filename"), products["ap203"][0]
    links = [Ref(definition - 1), Ref(definition - 3), [step.add("document", "1", "ap203.stp", "", kind)]]
    step.add("product_definition_with_associated_documents", "", "", *links, id=definition)
    formation = step.add("product_definition_formation", "", "", step.add("product", "paper", "paper", "", []))
    file = step.add("document_file", "ap242.stp", "", "", kind, "", None)
    step.add("product_definition_with_associated_documents", "", "", formation, None, [file])
    document = step.add("document", "", "", "", kind)
    step.add("document_product_equivalence", "equivalence", "", document, formation)
    step.add("applied_document_reference", document, "", [products["ap242"][0]])
    for name in ("parts/folder", "ap203", "ap242"):
        cube(name.removeprefix("parts/")).save(tmp_path / f"{name}.stp")
    (tmp_path / "packed.stpZ").write_bytes(gzip.compress(cube("packed").text().encode()))
    assert findings(repository.check(step.save(tmp_path / "top.stp"))) == []
    assert bill(repository) == {"top": ("assembly", 1), **dict.fromkeys(names, ("part", 1))}


def test_a_part_may_name_its_own_file_and_other_documents(repository, tmp_path):
    step = cube("nut")
    definition = next(id for id, text in step.instances.items() if text.startswith("PRODUCT_DEFINITION("))
    refer(step, definition, "nut.stp")
    refer(step, definition, "datasheet.pdf")
    assert findings(repository.check(step.save(tmp_path / "nut.stp"))) == []
    assert bill(repository, "nut.stp") == {"nut": ("part", 1)}


def test_a_cycle_of_files_is_found_and_forgotten(repository, tmp_path):
    for name, following in ("ab", "bc", "ca"):
        spread(name, {following: (1, f"{following}.stp")}).save(tmp_path / f"{name}.stp")
    top = tmp_path / "a.stp"
    assert set(findings(repository.check(top))) == {(f"{name}.stp", "assembly-cycle") for name in "abc"}
    assert bill(repository, "a.stp") == dict.fromkeys("abc", ("assembly", None))
    assert [line.cycle for line in repository.tree("a.stp")] == [False, False, False, True]
    repository.load(cube("c").save(tmp_path / "c.stp"))
    assert findings(repository.check()) == []
    repository.load(spread("c", {"a": (1, "a.stp")}).save(tmp_path / "c.stp"))
    assert len(findings(repository.check())) == 6
    repository.remove("b.stp")
    assert [rule for _, rule in findings(repository.check()) if rule == "assembly-cycle"] == []


def test_a_sweep_that_removes_the_last_file_of_a_folder_breaks_its_cycle(repository, tmp_path):
    spread("a", {"b": (1, "sub/b.stp")}).save(tmp_path / "a.stp")
    inner = spread("b", {"a": (1, "../a.stp")}).save(tmp_path / "sub" / "b.stp")
    assert findings(repository.check(tmp_path)).count(("a.stp", "assembly-cycle")) > 0
    inner.unlink()
    repository.sweep(inner.parent, allow_empty=True)
    assert ("a.stp", "assembly-cycle") not in findings(repository.check())


def test_unchanged_links_are_read_once_and_not_written(repository, store, files, tmp_path, queries):
    repository.load(tmp_path)
    changed_at = store.read("MATCH (store:StepgraphStore) RETURN store.changed_at")
    for given in (tmp_path, files[0]):
        queries.clear()
        assert [each.action for each in repository.load(given)] == ["unchanged"] * 3
        # One asks whether the repository has any, and one reads those of all three files.
        assert ["RESOLVES_TO" in query for query, _ in queries if "EXTERNAL" in query] == [False, True]
    assert store.read("MATCH (store:StepgraphStore) RETURN store.changed_at") == changed_at
