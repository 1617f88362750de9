"""Waivers, and `check --baseline`."""

import csv
import datetime
import io
import json

import pytest
from deliveries import clamp, plate
from step_builder import tee
from sweep_samples import FREE_EDGES, SHARED_EDGE, move, renumbered, shell

from stepgraph import Settings, UsageError

SHORT, NAME = "accept.min-edge", "stepgraph-waivers.toml"
TODAY, DAY = datetime.date.today(), datetime.timedelta(1)
SETTINGS = 'select = ["accept"]\n[accept]\nmin-edge = 0.01\n'


@pytest.fixture
def desk(repository, tmp_path):
    """A folder with settings, in which the first of the two short edges of in/plate.step is waived."""
    (tmp_path / "stepgraph.toml").write_text(SETTINGS)
    repository.settings = Settings.load(tmp_path / "stepgraph.toml")
    step, edges = plate(0.005, 0.006)
    file = step.save(tmp_path / "in" / "plate.step")
    repository.waive(file, SHORT, edges[0], reason="agreed", until=TODAY + DAY, author="Incoming inspection")
    return tmp_path


def standings(result):
    """Of each finding, by its value; and the states of the idle waivers."""
    check = getattr(result, "check", result)
    found = {round(f.value, 5): f.standing for model in check.models for f in model.findings}
    return found, [idle.state for idle in check.idle_waivers]


def test_a_waiver_accepts_one_finding_and_follows_it(repository, desk):
    file = desk / "in" / "plate.step"
    result = repository.check(file)
    assert (standings(result), result.failed) == (({0.005: "waived", 0.006: "error"}, []), True)
    exports = {
        "renumbered": (renumbered(plate(0.005)[0]), {0.005: "waived"}, []),
        "renamed": (plate(0.005, name="other")[0], {0.005: "waived"}, []),
        "in inches": (plate(0.005, millimetres=25.4)[0], {0.005: "waived"}, []),
        "a little better": (plate(0.007)[0], {0.007: "waived"}, []),
        "worse": (plate(0.004)[0], {0.004: "error"}, ["grown"]),
        "elsewhere": (plate(1, 0.005)[0], {0.005: "error"}, ["unused"]),
        "mended": (plate()[0], {}, ["unused"]),
    }
    for name, (step, *expected) in exports.items():
        step.save(file)
        result = repository.check(desk / "in")
        assert (name, *standings(result), result.failed) == (name, *expected, "error" in expected[0].values())


def test_a_waiver_is_for_its_own_file_unless_that_has_moved(repository, desk):
    both = {0.005: "waived", 0.006: "error"}
    copy = plate(0.005, 0.006)[0].save(desk / "other" / "plate.step")
    assert standings(repository.check(copy)) == ({0.005: "error", 0.006: "error"}, [])
    move(desk, "in/plate.step", "done/sheet.step")
    assert standings(repository.check(desk / "done")) == (both, [])
    plate()[0].save(desk / "done" / "sheet.step")
    assert standings(repository.check(desk / "done")) == ({}, ["unused"])
    (desk / NAME).write_text((desk / NAME).read_text().replace('"in/plate.step"', '"*/plate.step"'))
    assert standings(repository.check(copy)) == (both, [])


def test_a_waiver_that_ends_fails_a_sweep_of_known_findings(repository, desk):
    plate(0.005)[0].save(desk / "in" / "plate.step")
    text, outcomes = (desk / NAME).read_text(), []
    for until in (TODAY + DAY, TODAY, TODAY - DAY):
        (desk / NAME).write_text(text.replace(f"until = {TODAY + DAY}", f"until = {until}"))
        result = repository.sweep(desk / "in", fail_on_new=True)
        outcomes.append((*standings(result), result.failed))
    assert outcomes == [({0.005: "waived"}, [], False)] * 2 + [({0.005: "error"}, ["expired"], True)]


def test_a_waiver_whose_rule_did_not_run_is_not_called_unused(repository, desk):
    repository.settings = repository.settings.replace(accept={}, select=[FREE_EDGES])
    assert repository.check(desk / "in").idle_waivers == []


def test_a_waived_clash_outlasts_an_export_but_not_a_deeper_clash(repository, tmp_path):
    repository.settings = Settings(root=tmp_path, accept={"no-clashes": True}, select=["accept"])
    file = clamp(2).save(tmp_path / "clamp.step")
    repository.waive(file, "accept.no-clashes", reason="a press fit")
    accepted = [repository.check(step.save(file)).models[0].accepted for step in (renumbered(clamp(2)), clamp(3))]
    assert accepted == [True, False]


def test_a_waiver_of_a_hole_ends_with_a_second_hole(repository, tmp_path):
    repository.settings = Settings(root=tmp_path, select=[FREE_EDGES])
    repository.waive(file := shell([0]).save(tmp_path / "box.step"), FREE_EDGES, reason="the lid comes later")
    assert [repository.check(shell(sides).save(file)).failed for sides in ([0], [0, 1], [1])] == [False, True, True]


def test_the_command_and_every_format(cli, tmp_path):
    step = tee()
    step.save(tmp_path / "tee.step")
    edge = step.edge((0, 0, 0), (0, 10, 0))
    terms = "--reason", '=a "rib"', "--until", "2999-01-31", "--author", "Goods in"
    done = cli("waive", "tee.step", SHARED_EDGE, "--instance", f"#{edge}", *terms)
    assert (done.returncode, f"Waived {SHARED_EDGE} in tee.step: edge #{edge} " in done.stdout) == (0, True)
    reports = [f"--report=out.{extension}" for extension in ("json", "csv", "xml", "sarif", "md")]
    done, said = cli("check", "tee.step", *reports), f'waived by Goods in on {TODAY}, until 2999-01-31: =a "rib"'
    assert (done.returncode, said in done.stdout) == (0, True)
    out = {path.suffix: path.read_text("utf-8") for path in tmp_path.glob("out.*")}
    [model] = json.loads(out[".json"])["models"]
    [finding], [verdict] = model["findings"], model["representations"]
    assert (model["accepted"], model["manifold"], verdict["conforms"]) == (True, False, False)
    assert (finding["severity"], finding["waived"]["author"]) == ("error", "Goods in")
    [row] = csv.DictReader(io.StringIO(out[".csv"]))
    assert (row["waived"], row["remedy"]) == (said, finding["remedy"]) != (said, "")
    [suppression] = json.loads(out[".sarif"])["runs"][0]["results"][0]["suppressions"]
    assert (suppression["status"], suppression["justification"]) == ("accepted", '=a "rib"')
    assert ("<failure" in out[".xml"], "waived by Goods in" in out[".xml"]) == (False, True)
    assert (out[".md"].startswith("# Delivery accepted\n"), "waived by Goods in" in out[".md"]) == (True, True)


def test_waiving_again_replaces_the_waiver_and_keeps_a_person_s_comments(repository, desk):
    _, edges = plate(0.005, 0.006)
    file = desk / "in" / "plate.step"
    repository.waive(file, SHORT, edges[1], reason="second")
    head, _, rest = (desk / NAME).read_text().rpartition("[[waiver]]")
    (desk / NAME).write_bytes(f"\ufeff{head}# See the order.\n[[waiver]]{rest}".replace("\n", "\r\n").encode())
    repository.waive(file, SHORT, edges[0], reason="renewed")
    [model] = repository.check(file).models
    assert {f.instance: f.waived.reason for f in model.findings} == {edges[0]: "renewed", edges[1]: "second"}
    text = (desk / NAME).read_bytes().decode("utf-8-sig")
    assert (text.count("[[waiver]]"), "# See the order.\r\n[[waiver]]" in text) == (2, True)


@pytest.mark.parametrize(
    ("rule", "instances", "terms", "says"),
    [
        (SHORT, [], {}, "has 2 findings of accept.min-edge. Give an --instance: #"),
        (SHORT, [1], {}, "no finding of accept.min-edge for #1. There are some for #"),
        ("accept.units", [], {}, "nothing to waive. Give the --profile"),
        ("accept.min-egde", [], {}, "Did you mean accept.min-edge"),
        (SHORT, [], {"reason": " "}, "needs a reason"),
        (SHORT, [], {"until": "31.1.2999"}, "is no date"),
    ],
)
def test_what_cannot_be_waived(repository, desk, rule, instances, terms, says):
    before = (desk / NAME).read_text()
    with pytest.raises(UsageError, match=says):
        repository.waive(desk / "in" / "plate.step", rule, *instances, **{"reason": "why not"} | terms)
    assert (desk / NAME).read_text() == before


def test_a_damaged_file_of_waivers_stops_the_check(repository, desk):
    text = (desk / NAME).read_text()
    for old, new, says in (("until =", "untill =", f"{NAME}:4: .*untill"), ("reason =", "<<<<<<<", "line 7")):
        (desk / NAME).write_text(text.replace(old, new))
        with pytest.raises(UsageError, match=says):
            repository.check(desk / "in")


def test_check_and_sweep_share_a_baseline(cli, tmp_path):
    (tmp_path / "stepgraph.toml").write_text(SETTINGS)
    for name in "ab":
        plate(0.005)[0].save(tmp_path / "in" / f"{name}.step")
    baseline = "--baseline", "known.json"
    assert cli("check", "in", *baseline).returncode == 2
    assert cli("check", "in", *baseline, "--update-baseline").returncode == 0
    renumbered(plate(0.005)[0]).save(tmp_path / "in" / "a.step")
    assert [cli(*run, *baseline).returncode for run in (("check", "in/a.step"), ("sweep", "in"))] == [0, 0]
    plate(1, 0.005)[0].save(tmp_path / "in" / "a.step")
    done = cli("check", "in/a.step", *baseline)
    assert (done.returncode, "1 new, 1 fixed, 0 unchanged" in done.stdout) == (1, True)
    # An update from one file keeps what is known of the other.
    assert cli("check", "in/a.step", *baseline, "--update-baseline").returncode == 0
    assert json.loads(cli("check", "in", *baseline, "--format=json").stdout)["summary"]["unchanged"] == 2
