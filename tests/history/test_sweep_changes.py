"""Which changes to a file make a finding new: growth does, and shrinking, new ids and new names do not."""

import json
import shutil

import pytest
from step_builder import tee
from sweep_samples import FREE_EDGES, SHARED_EDGE, TURNED, fan, lifted, pairs, renumbered, shell, twins

from stepgraph import Settings, UsageError
from stepgraph.store.lifecycle import remove_models

OFF_EDGE, OFF_FACE = "geometry.vertex-off-edge", "geometry.edge-off-face"
# Before, after, a rule, and how many of its findings are then new, fixed and unchanged.
GROWN, SAME, OTHER = (1, 0, 0), (0, 0, 1), (1, 1, 0)
CASES = {
    "a second gap": (shell([0]), shell([0, 1]), FREE_EDGES, GROWN),
    "a wider gap": (shell([0]), shell([0, 2]), FREE_EDGES, GROWN),
    "a gap that spreads to another corner": (shell([5]), shell([5, 0]), FREE_EDGES, GROWN),
    "a wider gap with as many edges": (shell([0, 2]), shell([0, 2, 5]), FREE_EDGES, GROWN),
    "a wider gap with fewer edges": (shell([0, 1]), shell([0, 1, 2, 4]), FREE_EDGES, GROWN),
    "an unstitched face is lost": (shell(unstitched=[0]), shell([0]), FREE_EDGES, GROWN),
    "more unstitched": (shell(unstitched=[0]), shell(unstitched=[0, 1]), FREE_EDGES, GROWN),
    "more turned": (shell(turned=[0]), shell(turned=[0, 1]), TURNED, GROWN),
    "a fourth face": (fan(3), fan(4), SHARED_EDGE, GROWN),
    "grown and renamed": (shell([0]), renumbered(shell([0, 1], name="other")), FREE_EDGES, GROWN),
    "a vertex further off": (lifted(0.5), lifted(2), OFF_EDGE, GROWN),
    "a face further off": (lifted(0.5), lifted(2), OFF_FACE, GROWN),
    "a gap less": (shell([0, 1]), shell([0]), FREE_EDGES, SAME),
    "a gap that leaves its corner": (shell([5, 0]), renumbered(shell([5], name="other")), FREE_EDGES, SAME),
    "fewer turned": (shell(turned=[0, 1]), shell(turned=[1]), TURNED, SAME),
    "a face less": (fan(4), fan(3), SHARED_EDGE, SAME),
    "a vertex less far off": (lifted(2), renumbered(lifted(0.5)), OFF_EDGE, SAME),
    "a face less far off": (lifted(2), lifted(0.5), OFF_FACE, SAME),
    "hardly further off": (lifted(0.5), lifted(0.51), OFF_EDGE, SAME),
    "a measurement renumbered": (lifted(0.5), renumbered(lifted(0.5)), OFF_FACE, SAME),
    "a smaller gap elsewhere": (shell([0, 2]), shell([1]), FREE_EDGES, GROWN),
    "the gap changes sides": (shell([0]), shell([1]), FREE_EDGES, OTHER),
    "renamed": (tee("translator 7.8 1"), tee("translator 7.8 2"), SHARED_EDGE, SAME),
    "renamed and renumbered": (tee("left"), renumbered(tee("right")), SHARED_EDGE, SAME),
    "twins renamed": (twins(a=[0], b=[0, 1]), renumbered(twins(z=[0], y=[0, 1])), FREE_EDGES, (0, 0, 2)),
    "twins counted on": (twins(p1=[0], p2=[]), twins(p0=[0], p1=[]), FREE_EDGES, SAME),
    "a twin is spoiled": (twins(a=[], b=[0]), twins(a=[0], b=[0]), FREE_EDGES, (1, 0, 1)),
    "a twin is repaired": (twins(a=[0], b=[0]), twins(a=[], b=[0]), FREE_EDGES, (0, 1, 1)),
    "the fault changes twins": (twins(a=[0], b=[]), twins(a=[], b=[0]), FREE_EDGES, OTHER),
}


@pytest.fixture(scope="module")
def sweeps(shared_repository, tmp_path_factory):
    """After every case's change: against the history, against a baseline in another checkout, and once more."""
    root = tmp_path_factory.mktemp("changes")
    folder, baseline = root / "parts", root / "baseline.json"
    for name, case in CASES.items():
        case[0].save(folder / f"{name}.step")
    shared_repository.sweep(folder, baseline=baseline, update_baseline=True)
    for name, case in CASES.items():
        case[1].save(folder / f"{name}.step")
    results = {"history": shared_repository.sweep(folder, fail_on_new=True)}
    results["again"] = shared_repository.sweep(folder, fail_on_new=True)
    results["baseline"] = shared_repository.sweep(shutil.copytree(folder, root / "checkout"), baseline=baseline)
    yield results
    remove_models(shared_repository._store, {model.key for each in results.values() for model in each.check.models})


@pytest.mark.parametrize("against", ["history", "baseline"])
@pytest.mark.parametrize("name", CASES)
def test_what_a_change_makes_of_a_finding(sweeps, name, against):
    result, (_, _, rule, counts) = sweeps[against], CASES[name]
    kinds = (result.new, result.fixed, result.unchanged)
    assert tuple(pairs(some).count((f"{name}.step", rule)) for some in kinds) == counts


def test_a_change_is_reported_once(sweeps):
    history, again = sweeps["history"], sweeps["again"]
    assert history.failed and sweeps["baseline"].failed
    assert (again.new, again.fixed, again.not_checked, again.failed) == ([], [], [], False)
    assert set(again.unchanged) == {*history.new, *history.unchanged}


def test_the_right_twin_is_named(sweeps):
    result = sweeps["history"]
    assert [f.product for f in result.new if f.model == "a twin is spoiled.step"] == ["a"]
    assert [f.product for f in result.fixed if f.model == "a twin is repaired.step"] == ["a"]


def test_small_steps_add_up(repository, tmp_path):
    repository.settings = Settings(select=[OFF_EDGE])
    counts = []
    for by in (1, 1.15, 1.3, 1.45):
        lifted(by).save(tmp_path / "box.step")
        counts.append(len(repository.sweep(tmp_path).new))
    assert counts == [1, 0, 1, 0]


def test_a_doubt_that_turns_out_to_be_a_fault_is_new(repository, tmp_path):
    repository.settings = Settings(select=[OFF_FACE], severities={OFF_FACE: "warning"})
    step = lifted(1)
    planes = {id_: text for id_, text in step.instances.items() if text.startswith("PLANE")}
    step.instances |= dict.fromkeys(planes, "PLANE('',$)")
    step.save(tmp_path / "box.step")
    assert {finding.undecided for finding in repository.sweep(tmp_path).check.models[0].findings} == {True}
    step.instances |= planes
    step.save(tmp_path / "box.step")
    assert pairs(repository.sweep(tmp_path).new) == [("box.step", OFF_FACE)]


def test_a_name_in_a_message_is_no_change(repository, tmp_path):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules" / "named.cypher").write_text(
        "// id: named\n// severity: error\n// title: Ours\n\nMATCH (subject:product {_model: model.key})\n"
        "RETURN subject, {message: 'product ' + subject.name + ' has no approval'} AS finding"
    )
    repository.settings = Settings(rules=[tmp_path / "rules"], select=["named"])
    for name in ("left bracket", "right arm (2)"):
        tee(name).save(tmp_path / "tee.step")
        result = repository.sweep(tmp_path)
    assert (result.new, result.fixed) == ([], [])
    assert [finding.message for finding in result.unchanged] == ["product right arm (2) has no approval"]


def test_a_baseline_that_windows_has_rewritten(repository, tmp_path):
    folder, baseline = tee().save(tmp_path / "parts" / "gr\u00f6\u00dfe.step").parent, tmp_path / "baseline.json"
    repository.sweep(folder, baseline=baseline, update_baseline=True)
    text = json.dumps(json.loads(baseline.read_bytes()), ensure_ascii=False)
    for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"):
        baseline.write_text(text, encoding=encoding)
        result = repository.sweep(folder, baseline=baseline)
        assert (result.new, len(result.unchanged)) == ([], 1)
    baseline.write_text(text, encoding="cp1252")
    with pytest.raises(UsageError, match=r"baseline\.json:1: the text is not UTF-8 or UTF-16"):
        repository.sweep(folder, baseline=baseline)
