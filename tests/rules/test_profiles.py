"""A user's own limits decide, profiles bundle them, and conformance stays the standard's matter."""

import json

import pytest
from assemblies import group, part as box_part, refer
from deliveries import bracket, clamp, plate
from rule_cases import subjects
from step_builder import Step
from sweep_samples import sheet

from stepgraph import Settings, UsageError
from stepgraph.rules.check import Checker
from stepgraph.rules.profiles import shipped_profiles, with_profile

GAPS = ["geometry.vertex-off-edge", "geometry.edge-off-face"]


def errors(model):
    return sorted(finding.rule for finding in model.findings if finding.severity == "error")


def settings_of(folder, text, **profiles):
    for name, profile in profiles.items():
        (folder / f"{name}.toml").write_text(profile)
    (folder / "stepgraph.toml").write_text(text)
    return Settings.load(folder / "stepgraph.toml")


@pytest.mark.corpus
def test_a_loose_uncertainty_does_not_lift_a_hard_limit(repository, corpus):
    files = [corpus / "faults" / f"gap_{name}.step" for name in ("honest", "loose_uncertainty")]
    assert [model.status for model in repository.check(files).models] == ["failed", "passed"]
    repository.settings = Settings(accept={"max-gap": 0.005}, select=["accept"])
    for model in repository.check(files).models:
        assert (model.accepted, max(finding.value for finding in model.findings)) == (False, pytest.approx(0.5**0.5))


@pytest.mark.parametrize(
    ("gap", "limit", "status", "conforms"), [(0.05, 0.005, "failed", True), (0.7, 5, "passed", False)]
)
def test_conformance_goes_by_the_default_limits(check, gap, limit, status, conforms):
    model = check(bracket(gap), limits={"gap_error": limit, "gap_warning": limit})
    [verdict] = model.representations
    assert (model.status, verdict.claims, verdict.conforms) == (status, "514", conforms)
    assert sorted(verdict.broken_rules) == ([] if conforms else sorted(GAPS))


def test_a_requirement_leaves_conformance_alone(check):
    model = check(plate(0.005)[0], accept={"min-edge": 0.01})
    assert (model.accepted, errors(model), model.representations[0].conforms) == (False, ["accept.min-edge"], True)


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        ({"severities": {"geometry.short-edge": "error"}}, "To fail on those, set min-edge under [accept]."),
        ({"limits": {"gap_error": 0.005}}, "max-gap under [accept] holds whatever a file declares."),
        ({"limits": {"gap_warning": 0.5}}, "gap-warning = 0.5 under [limits] gives no warning"),
        ({"severities": {"accept.units": "warning"}}, "since no such key is set under [accept]."),
        ({"accept": {"units": "mm"}}, "leaves out units under [accept], so no model counts as accepted."),
    ],
)
def test_a_setting_without_effect_says_so(repository, tmp_path, settings, says):
    files = plate(0.005)[0].save(tmp_path / "plate.step"), bracket(0.7, uncertainty=1).save(tmp_path / "loose.step")
    repository.settings = Settings(select=["geometry.short-edge", *GAPS], **settings)
    result = repository.check(files)
    assert [note for note in result.notes if says in note]
    assert {model.accepted for model in result.models} == {None if "accept" in settings else True}
    repository.settings = Settings(select=["geometry.short-edge", *GAPS])
    assert repository.check(files).notes == []


def test_a_clash_between_files_comes_and_goes_with_the_part(repository, tmp_path):
    top = Step()
    whole, base, jaw = (group(top, name) for name in ("clamp", "base", "jaw"))
    top.occurrence(whole, base)
    occurrence = top.occurrence(whole, jaw, (40, 10, 10))
    for name, product in (("base", base), ("jaw", jaw)):
        refer(top, product[0], f"{name}.step")
    top.save(tmp_path / "clamp.step")
    repository.settings, found = Settings(accept={"no-clashes": True}, select=["accept"]), []
    for name, size in (("jaw", (10, 20, 15)), ("base", (60, 40, 10)), ("base", (60, 40, 12)), ("base", (60, 40, 10))):
        box_part(step := Step(), name, size)
        step.save(tmp_path / f"{name}.step")
        [model] = (model for model in repository.sweep(tmp_path).check.models if model.name == "clamp.step")
        found.append([(f.instance, f.product, f.value and round(f.value, 2)) for f in model.findings])
    assert found == [[(None, None, None)], [], [(occurrence, "clamp", 2)], []]


def test_one_sweep_holds_each_supplier_to_their_own_profile(cli, tmp_path):
    settings_of(
        tmp_path,
        '[accept]\nunits = ["mm"]\n[per-path-profiles]\n"in/acme/" = "meshing"\n"in/bolt/" = "bolt.toml"\n'
        '"in/gone/" = "printing"',
        bolt='profile = "meshing"\n[accept]\nno-clashes = false\nmin-edge = 0.0001',
    )
    for supplier in ("acme", "bolt", "other"):
        clamp(2).save(tmp_path / "in" / supplier / "clamp.step")
    done = cli("sweep", "in", "--report", "sweep.json")
    assert done.returncode == 1
    assert "Under the profile bolt.toml: 1 accepted.\nUnder the profile meshing: 1 not accepted.\n" in done.stdout
    assert '"in/gone/" under [per-path-profiles] matches none of these files.' in done.stderr
    models = json.loads((tmp_path / "sweep.json").read_text())["models"]
    assert [(m["profile"], m["accepted"], m["requirements"]["units"]) for m in models] == [
        ("meshing", False, ["mm"]),
        ("bolt.toml", True, ["mm"]),
        (None, True, ["mm"]),
    ]
    # Under a milder profile the findings are not examined, and so not fixed.
    milder = json.loads(cli("sweep", "in", "--profile", "printing", "--format", "json").stdout)
    assert ({m["profile"] for m in milder["models"]}, milder["fixed"]) == ({"printing"}, [])
    assert sorted(finding["rule"] for finding in milder["not_checked"]) == ["accept.min-edge", "accept.no-clashes"]


def test_a_printed_profile_can_be_copied(cli, tmp_path):
    assert [name for name in shipped_profiles() if f"\n{name} " not in cli("profiles").stdout] == []
    (tmp_path / "mine.toml").write_text(cli("profiles", "printing").stdout)
    sheet().save(tmp_path / "sheet.step")
    done = cli("check", "sheet.step", "--profile", "mine.toml", "--select", "accept")
    assert (done.returncode, "Under the profile mine.toml: 1 not accepted." in done.stdout) == (1, True)


@pytest.mark.parametrize("name", shipped_profiles())
def test_each_limit_of_a_shipped_profile_has_its_reason(name):
    text = shipped_profiles()[name].read_text("utf-8")
    limits = [line for line in text.splitlines() if line[:1].isalpha()]
    assert len(limits) == len(with_profile(Settings(), name).accept.demands()) > 3
    assert [line for line in limits if " # " not in line] == []


def test_which_limit_goes_first(tmp_path):
    settings = settings_of(tmp_path, 'profile = "meshing"\n[accept]\nmax-gap = 1\nmanifold = false')
    own, given = (with_profile(settings, name).accept.demands() for name in (None, "printing"))
    assert (own["max-gap"], own["min-edge"], "manifold" in own) == (1, 0.001, False)
    assert (given["max-gap"], "min-edge" in given, given["manifold"]) == (0.05, False, True)


@pytest.mark.parametrize(
    ("text", "profile", "says"),
    [
        ("[accept]\nmax_gap = 1", "", r"stepgraph.toml: .*Did you mean max-gap, under \[accept\]"),
        ("[accept]\nmax-gap = -1", "", "stepgraph.toml: .*max-gap"),
        ("[accept]\nmax-gap = nan", "", "stepgraph.toml: .*max-gap"),
        ("[accept]\nmax-gap = true", "", "takes a value, or false"),
        ("[accept]\nunits = ['furlong']", "", "no unit is called 'furlong'"),
        ("select = ['accept.units']", "", "would check nothing"),
        ("profile = 'meshin'", "", "Did you mean meshing"),
        ("profile = 'own.toml'", "profile = 'own.toml'", "own.toml: the profile starts from itself"),
        ("profile = 'own.toml'", "", "own.toml: the profile sets nothing"),
        ("profile = 'own.toml'", "keep-sweeps = 3", "own.toml: keep-sweeps belongs in the settings file"),
        ("profile = 'own.toml'", "[accept]\n\nmax-gap", r"own.toml: .*\(at end of document\)"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_loaded(tmp_path, text, profile, says):
    with pytest.raises(UsageError, match=says):
        Checker(settings_of(tmp_path, text, own=profile))


def test_a_requirement_can_be_a_warning_or_be_ignored_for_a_path(check):
    step, [edge] = plate(0.005)
    settings = {"accept": {"min-edge": 0.01}, "select": ["accept"]}
    model = check(step, severities={"accept.min-edge": "warning"}, **settings)
    assert (model.accepted, subjects(model)) == (True, {"accept.min-edge warning": [edge]})
    model = check(step, per_path_ignores={"model.step": ["accept.min-edge"]}, **settings)
    assert (model.accepted, model.requirements) == (True, {})
