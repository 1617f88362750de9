"""Users' own rules, the settings that choose among rules, and stored results."""

import json
import re
import shutil
import socket
from pathlib import Path

import pytest
from rule_cases import subjects
from step_builder import cube, tee

from stepgraph import Progress, Repository, Settings
from stepgraph.errors import RuleError, UsageError

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "rules"
EDGE = "edge-shared-by-more-than-two-faces"
HEADER = "// id: mine\n// severity: error\n// title: Faces are fine\n\n"
FACES = "MATCH (subject:face {_model: model.key})\n"
ALL_FAIL = FACES + "RETURN subject, {message: 'face {subject} is bad'} AS finding"


@pytest.fixture
def write(tmp_path):
    """Writes a file into the folder of rules, which it returns."""

    def run(text, name="mine.cypher"):
        path = tmp_path / "rules" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / "rules"

    return run


def test_rule_sees_one_model_at_a_time(repository, write, tmp_path):
    cube().save(tmp_path / "cube.step")
    tee().save(tmp_path / "tee.step")
    folder = write(HEADER + ALL_FAIL.replace(" {_model: model.key}", ""))
    repository.settings = Settings(rules=[folder], select=["own"])
    models = repository.check(tmp_path).models
    assert [(len(m.findings), m.examined, m.status) for m in models] == [(n, {"mine": n}, "failed") for n in (6, 3)]
    finding = models[1].findings[0]
    assert (finding.message, finding.product) == (f"face #{finding.instance} is bad", "tee")


def test_a_misspelt_need_skips_no_model(check, write):
    folder = write("// needs: advanced_fase\n" + HEADER + ALL_FAIL)
    assert len(check(cube(), rules=[folder], select=["own"]).findings) == 6


def test_all_that_a_finding_can_say(check, write):
    write("MATCH (subject)-[:bounds]->(bound)", "fragments/bounds.cypher")
    finding = "{message: 'see {related}', related: [bound], point: [1, 2, 3], severity: 'info'}"
    text = f"\ufeff{HEADER}// include: advanced-faces\nWITH face AS subject\n// include: bounds\n"
    folder = write(f"{text}RETURN subject, {finding} AS finding;\n".replace("\n", "\r\n"), "deep/mine.cypher")
    found = check(tee(), rules=[folder], select=["mine"]).findings[0]
    assert (found.severity, found.point, found.message) == ("info", [1, 2, 3], f"see #{found.instance - 6}")
    assert found.related == [found.instance - 6]


def test_finding_about_the_file(check, write):
    folder = write(HEADER + "RETURN model AS subject, {undecided: true} AS finding")
    model = check(cube(), rules=[folder], select=["mine"])
    assert subjects(model) == {"mine undecided": [None]}
    assert (model.status, model.findings[0].message) == ("passed", "the file breaks the rule: Faces are fine")


@pytest.mark.parametrize(
    ("field", "id_", "severity", "verdict"),
    [
        ("meaning: None of them", "mine", "error", (True, True)),
        ("meaning: None of them", "511.mine", "error", (True, False)),
        ("manifold: faces", "mine", "warning", (False, True)),
        ("manifold: meshes", "mine", "warning", (True, True)),
        ("conformance: always", "mine", "warning", (True, False)),
        ("conformance: never", "mine", "error", (True, True)),
        ("conformance: 509", "mine", "error", (True, True)),
        ("conformance: 514", "mine", "error", (True, False)),
        ("conformance: except 508", "mine", "error", (True, False)),
        ("hides: references", "product.mine", "error", (None, None)),
        ("hides: triangles", "mine", "warning", (None, True)),
        ("meaning: From before the field", "509.mine", "error", (True, True)),
        ("meaning: From before the field", "product.mine", "error", (True, True)),
    ],
)
def test_the_header_says_whether_a_514_solid_is_manifold_and_conforms(check, write, field, id_, severity, verdict):
    header = f"// {field}\n" + HEADER.replace("mine", id_).replace("error", severity)
    model = check(cube(), rules=[write(header + ALL_FAIL)])
    assert (len(model.findings), model.manifold, model.representations[0].conforms) == (6, *verdict)


def test_whole_id_does_not_match_longer_ones(check, write):
    write(HEADER.replace("mine", "mine-too") + ALL_FAIL, "too.cypher")
    model = check(cube(), rules=[write(HEADER + ALL_FAIL)], select=["own"], ignore=["mine"])
    assert list(model.examined) == ["mine-too"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (HEADER.replace("severity: error", "severity: fatal") + ALL_FAIL, 2, "error, warning or info"),
        (HEADER.replace("title", "titel") + ALL_FAIL, 3, "unknown field 'titel'"),
        (HEADER.replace("// title: Faces are fine\n", "") + ALL_FAIL, 1, "lacks the line `// title"),
        (HEADER.replace("mine", "my rule") + ALL_FAIL, 1, "an id is made of"),
        (HEADER.replace("mine", "509.wr1") + ALL_FAIL, 1, "is taken by"),
        ("// reads: minds\n" + HEADER + ALL_FAIL, 1, "reads must be geometry or collisions"),
        (
            "// conformance: 510\n" + HEADER + ALL_FAIL,
            1,
            "conformance must be 508, 509, 514, except 508, always or never",
        ),
        (HEADER, 3, "not followed by a query"),
        ("", 1, "not followed by a query"),
        (HEADER + "// include: nothing\n" + ALL_FAIL, 5, "'nothing' does not exist"),
        (HEADER.encode() + b"// \xe9\n" + ALL_FAIL.encode(), 5, "not UTF-8"),
        (HEADER + FACES + "WHERE WHERE subject\nRETURN subject, null AS finding", 6, "Invalid input"),
        (HEADER + "// a\x0cb\n" + FACES + "RETURN subject, nothing AS finding", 7, "`nothing` not defined"),
        (HEADER + "// include: advanced-faces\nRETURN subject, null AS finding", 6, "`subject` not defined"),
        (HEADER + FACES + "RETURN subject", 6, "A rule ends by returning"),
        (HEADER + FACES + "RETURN subject, 'bad' AS finding", 6, "A rule ends by returning"),
        (HEADER + FACES + "RETURN subject, {severity: 'grave'} AS finding", 5, "severity must be"),
        (HEADER + FACES + "RETURN subject, {message: 1 / (subject._id * 0)} AS finding", 5, "by zero"),
    ],
)
def test_mistake_is_named_by_file_and_line(check, write, text, line, cause):
    with pytest.raises(RuleError, match=rf"mine\.cypher:{line}: (?s:.*){re.escape(cause)}"):
        check(cube(), rules=[write(text)], select=["own"])


@pytest.mark.parametrize(("text", "cause"), [("WITH 1 AS a\nWITH b", "`b`"), ("\n// include: part", "itself")])
def test_mistake_in_a_fragment_is_named_there(check, write, text, cause):
    write(text, "fragments/part.cypher")
    with pytest.raises(RuleError, match=rf"part\.cypher:2: .*{cause}"):
        check(cube(), rules=[write(f"{HEADER}// include: part\n{ALL_FAIL}")], select=["own"])


def test_folder_without_rules_is_a_mistake(check, tmp_path):
    with pytest.raises(UsageError, match="no such file or folder"):
        check(cube(), rules=[tmp_path / "absent"])
    with pytest.raises(UsageError, match=r"holds no \.cypher file"):
        check(cube(), rules=[tmp_path])


@pytest.mark.parametrize(
    ("clause", "cause"),
    [
        ("SET subject.spoilt = true", "may not write"),
        ("CREATE (:Spoilt {spoilt: true})", "may not write"),
        ("DETACH DELETE subject", "may not write"),
        ("CALL db.createLabel('Spoilt')", "may not call db.createLabel"),
        ("CALL db.ping() YIELD success", "may not call db.ping"),
    ],
)
def test_rule_only_reads(check, store, write, clause, cause):
    folder = write(f"{HEADER}{FACES}{clause}\nRETURN subject, null AS finding")
    with pytest.raises(RuleError, match=cause):
        check(cube(), rules=[folder], select=["own"])
    assert store.read("MATCH (n) WHERE n.spoilt RETURN count(n) AS n") == [{"n": 0}]
    assert check(cube()).examined["511.WR1"] == 6


def test_rule_cannot_make_the_server_fetch(check, write):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/a.csv"
        folder = write(f"{HEADER}LOAD CSV FROM '{address}' AS row\nRETURN model AS subject, null AS finding")
        with pytest.raises(RuleError, match="may not use LOAD CSV"):
            check(cube(), rules=[folder], select=["own"])
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_time_limit(check, write):
    endless = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b\nWITH model, sum(a % b) AS sum\n"
    folder = write(f"{HEADER}{endless}RETURN model AS subject, {{message: sum}} AS finding")
    with pytest.raises(RuleError, match=r"mine\.cypher:5: .*time limit"):
        check(cube(), rules=[folder], select=["own"], rule_seconds=0.5)


def test_documented_example(cli, tmp_path):
    page = (ROOT / "docs" / "writing-rules.md").read_text("utf-8")
    assert (EXAMPLE / "small-radius.cypher").read_text("utf-8") in page
    shutil.copytree(EXAMPLE, tmp_path / "examples" / "rules")
    tested, checked = (cli(*line.split()) for line in re.findall(r"^stepgraph (.*)", page, re.MULTILINE))
    assert tested.returncode == checked.returncode == 0
    assert all(path.name in tested.stdout for path in EXAMPLE.rglob("*.step"))
    assert re.findall(r"has a radius of (\S+) mm", checked.stdout) == ["0.4"]


def test_examples_that_do_not_do_what_they_say(repository, cli, tmp_path):
    good, bad, none = (next(EXAMPLE.rglob(f"{kind}-*")).read_text() for kind in ("pass", "fail", "na"))
    right = {"pass-a": good, "fail-a": bad, "fail-b": re.sub(r"/\*.*\*/", "", bad), "na-a": none}
    wrong = {"pass-b": bad, "pass-c": none, "fail-c": good, "na-b": good, "na-c": "", "fail-e": ""}
    wrong["fail-d"] = bad.replace("expect: ", "expect: #1, ")
    for name, text in (right | wrong | {"other": bad}).items():
        (tmp_path / f"{name}.step").write_text(text)
    before = repository.models()
    done = cli("test-rule", "shop.small-radius", ".", "--rules", EXAMPLE, "--format", "json")
    outcomes = {Path(file["name"]).stem: file["ok"] for file in json.loads(done.stdout)["files"]}
    assert (done.returncode, outcomes) == (1, dict.fromkeys(right, True) | dict.fromkeys(wrong, False))
    assert repository.models() == before


def test_rule_without_examples(repository, write):
    repository.settings = Settings(rules=[write(HEADER + ALL_FAIL)])
    cube().save(repository.settings.rules[0] / "mine" / "cube.step")
    with pytest.raises(UsageError, match="no pass-"):
        repository.test_rule("mine")


SETTINGS = """
select = ["topology", "mine"]
ignore = ["loop-"]
rules = ["rules"]
severities = {topology = "info", edge-shared = "warning"}
per-path-ignores = {"vendor/" = ["mine"]}
"""


@pytest.mark.parametrize(("name", "table"), [("stepgraph.toml", ""), ("pyproject.toml", "[tool.stepgraph]")])
def test_settings_from_a_folder_above(repository, write, tmp_path, monkeypatch, name, table):
    write(HEADER + ALL_FAIL)
    (tmp_path / name).write_text(table + SETTINGS)
    for folder in ("ours", "vendor"):
        tee().save(tmp_path / "parts" / folder / "tee.step")
    (tmp_path / "parts" / "pyproject.toml").write_text("[tool.other]")
    monkeypatch.chdir(tmp_path / "parts")
    repository.settings = Settings.load()
    ours, vendor = repository.check(".").models
    assert (ours.status, set(subjects(ours))) == ("failed", {f"{EDGE} warning", "mine"})
    assert (vendor.status, set(subjects(vendor))) == ("passed", {f"{EDGE} warning"})
    assert ours.examined.keys().isdisjoint(["loop-not-closed", "509.WR1"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("selct = []", "selct"),
        ("select = 'mine'", "select"),
        ("severities = {a = 'fatal'}", "fatal"),
        ("=", "line 1"),
    ],
)
def test_mistake_in_the_settings(tmp_path, text, cause):
    (tmp_path / "stepgraph.toml").write_text(text)
    with pytest.raises(UsageError, match=rf"stepgraph\.toml: .*{cause}"):
        Settings.load(tmp_path / "stepgraph.toml")


class RunsOfRules(Progress):
    total = 0

    def start(self, task, total=None):
        self.total += total if task == "Checking" else 0


def test_only_a_changed_rule_runs_again(repository, write, tmp_path):
    path = tee().save(tmp_path / "tee.step")
    write("WITH subject", "fragments/part.cypher")
    folder = write(HEADER + ALL_FAIL.replace("RETURN", "// include: part\nRETURN"))

    def run(**options):
        runs = RunsOfRules()
        with Repository(settings=Settings(rules=[folder]), progress=runs) as again:
            findings = again.check(path, **options).models[0].findings
        return runs.total, findings

    everything, findings = run()
    assert everything > 50
    assert run() == (0, findings)
    write("WITH subject WHERE false", "fragments/part.cypher")
    assert run() == (1, [finding for finding in findings if finding.rule != "mine"])
    assert run(afresh=True)[0] == everything
