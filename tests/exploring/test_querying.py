"""Ad-hoc queries, `show`, the shell and the commands."""

import csv
import json
import threading
from io import StringIO

import pytest
from assemblies import assembly, spread
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from step_builder import cube, tee

from stepgraph import Progress, QueryError, Repository, ServerError, Settings, UsageError
from stepgraph.cli.shell import CypherCompleter
from stepgraph.queries import running
from stepgraph.queries.spelling import Names, ends_statement, written_names
from stepgraph.reports.rows import write_rows
from stepgraph.store.lifecycle import pending_models


class Notes(Progress):
    def __init__(self):
        self.notes, self.noted = [], threading.Event()

    def note(self, message):
        self.notes.append(message)
        self.noted.set()


@pytest.fixture
def noting(repository):
    with Repository(settings=Settings(), progress=(progress := Notes())) as other:
        yield other, progress


def printed(repository, format_, cypher, **parameters):
    with repository.stream(cypher, parameters) as rows:
        write_rows(stream := StringIO(), format_, rows)
    return stream.getvalue()


def test_a_query_writes_only_when_allowed_and_then_results_are_forgotten(repository, check):
    result = check(tee(), select=["edge-shared"])
    cut = "MATCH (f:face {_model: $key}) WITH f LIMIT 1 DETACH DELETE f"
    for cypher in (cut, f"PROFILE {cut}"):
        with pytest.raises(QueryError, match="may not write"):
            repository.query(cypher, {"key": result.key})
    assert len(repository.check().models[0].findings) == 1
    repository.query(cut, {"key": result.key}, write=True)
    assert repository.check().models[0].findings == []


@pytest.mark.parametrize("write", [False, True])
def test_a_mistake_has_its_position(repository, tmp_path, write):
    with pytest.raises(QueryError, match=r"`m` not defined \(line 2, column 8\)"):
        repository.query("MATCH (n)\nRETURN m", write=write)
    (path := tmp_path / "mine.cypher").write_text("// param: n (integer, default 1) how many\n\nRETURN $n,\n m")
    with pytest.raises(QueryError, match=r"mine\.cypher:4: "):
        repository.query(path, write=write)


def test_files_and_parameters(repository, tmp_path):
    (plain := tmp_path / "plain.cypher").write_text("\ufeff// note: mine\nRETURN $a AS a;\n", "utf-8")
    (typed := tmp_path / "typed.cypher").write_text("// param: a (instance, default #3) one\nRETURN $a AS a")
    assert repository.query(str(plain), {"a": [1]}) == [{"a": [1]}]
    assert repository.query(typed) + repository.query(typed, {"a": "#57"}) == [{"a": 3}, {"a": 57}]
    for query, parameters, cause in [
        ("where-usd", {}, "Did you mean 'where-used'"),
        ("where-used", {}, "needs the parameter part"),
        ("units", {"part": 1}, "no parameter 'part'"),
        ("units", {"model": "absent.stp"}, "no stored model"),
        ("cylindrical-faces", {"min": "wide"}, "type number"),
        ("absent.cypher", {}, "No such file"),
        (" ", {}, "empty"),
    ]:
        with pytest.raises(UsageError, match=cause):
            repository.query(query, parameters)
    with pytest.raises(UsageError, match=r"must use \$models"):
        repository.query("RETURN 1", models="any")


def test_a_misspelt_name_gets_a_suggestion(noting, tmp_path):
    repository, progress = noting
    repository.load(cube().save(tmp_path / "cube.stp"))
    repository.query("MATCH (f:ADVANCED_FACE)-[:bound_s]->(:face_bound {name: 'a:b'}) RETURN f {x: f._id}")
    assert progress.notes == [
        "No node has the label ADVANCED_FACE. Did you mean advanced_face?",
        "No relationship has the type bound_s. Did you mean bounds?",
    ]


def test_names_are_told_from_maps_strings_and_comments():
    cypher = """MATCH (a:b|c&!`d e` {k: v, l: 'x:y'})<-[r:T|U*1..2]-() // :no
        WHERE a:f AND a.g IS :: STRING AND EXISTS { (a)--(:h) } RETURN [n IN x WHERE n:i | n], {m: n}"""
    assert dict(written_names(cypher)) == {
        **dict.fromkeys(["b", "c", "d e", "f", "h", "i"], False),
        "T": True,
        "U": True,
    }
    assert [ends_statement(text) for text in ("RETURN 1; // x", "RETURN 'a;", "RETURN 1 // ;")] == [
        True,
        False,
        False,
    ]


def test_a_load_under_way_is_awaited_and_then_announced(noting, store, monkeypatch):
    repository, progress = noting
    pending = "MATCH (m:StepgraphPending) RETURN count(m) AS n"

    def load():
        with pending_models(store) as models:
            models.announce(["one"])
            started.set()
            progress.noted.wait(60)

    started = threading.Event()
    (thread := threading.Thread(target=load)).start()
    started.wait(60)
    assert repository.query(pending) == [{"n": 0}]
    thread.join()
    assert [note[:7] for note in progress.notes] == ["Waiting"]
    monkeypatch.setattr(running, "PATIENCE_SECONDS", 0)
    with pending_models(store) as models:
        models.announce(["two"])
        assert repository.query(pending) == [{"n": 1}]
    assert "may include part of a model" in progress.notes[-1]
    assert repository.query(pending) == [{"n": 0}]


def test_a_model_that_goes_while_it_is_read_is_an_error(repository, tmp_path):
    repository.load(cube().save(tmp_path / "cube.stp"))
    with pytest.raises(ServerError, match="replaced or removed"), repository.stream("entity-counts"):
        repository.remove("cube.stp")


def test_rows_in_each_format(repository, tmp_path):
    step = cube("=1+1\x1b[2J")
    key = repository.load(step.save(tmp_path / "cube.stp"))[0].key
    edge = step.edge((0, 0, 0), (0, 1, 0))
    cypher = """MATCH path = (e:Instance {_model: $key, _id: $id})-[:edge_start]->()
        RETURN e, path, $text AS text, -1000 AS n, null AS none, 0.0 / 0 AS nan, date('2026-01-02') AS day"""
    parameters = {"key": key, "id": int(edge), "text": "=1+1\x1b[2J"}
    path = f"#{edge}=EDGE_CURVE -[:edge_start]-> #{step.vertex((0, 0, 0))}=VERTEX_POINT"
    table = printed(repository, "text", cypher, **parameters).splitlines()
    assert table[1:] == [f"#{edge}=EDGE_CURVE  {path}  =1+1\\x1b[2J  -1000        nan  2026-01-02", "(1 row)"]
    rows = list(csv.reader(StringIO(printed(repository, "csv", cypher, **parameters))))
    assert rows[1] == [f"#{edge}=EDGE_CURVE", path, "'=1+1\\x1b[2J", "-1000", "", "nan", "2026-01-02"]
    (row,) = json.loads(printed(repository, "json", cypher, **parameters))
    assert (row["e"]["_id"], "edge" in row["e"]["_labels"], row["text"]) == (edge, True, parameters["text"])
    assert (row["path"]["relationships"], row["nan"]) == ([{"_type": "edge_start"}], None)


@pytest.mark.parametrize("count", [0, 1000, 2001])
def test_json_is_one_list_however_many_rows(repository, count):
    text = printed(repository, "json", "UNWIND range(1, $count) AS n RETURN n", count=count)
    assert json.loads(text) == [{"n": n + 1} for n in range(count)]


def test_rows_arrive_before_the_query_ends(repository):
    seen = []
    with (
        pytest.raises(QueryError, match="by zero"),
        repository.stream("UNWIND range(30000, 0, -1) AS n RETURN 1 / n") as rows,
    ):
        seen.extend(rows)
    assert len(seen) >= 20_000


def test_an_interrupt_does_not_wait_for_the_query(noting):
    repository, _ = noting
    endless = "UNWIND range(1, 10000000000000) AS n WITH n WHERE n < 0 RETURN n"
    with pytest.raises(KeyboardInterrupt), repository.stream(endless):
        raise KeyboardInterrupt
    assert repository.query("RETURN 1 AS n") == [{"n": 1}]


def test_profile_gives_the_plan(repository):
    rows = repository.query("profile UNWIND [1, 2] AS n RETURN n")
    assert (rows[0]["operator"], rows[0]["rows"]) == ("ProduceResults", 2)


def test_show(repository, tmp_path):
    step = tee()
    repository.load(step.save(tmp_path / "tee.stp"))
    edge = step.edge((0, 0, 0), (0, 10, 0))
    view = repository.show("tee.stp", f"#{edge}")
    assert (view.entity, view.line, view.text) == (
        "edge_curve",
        step.line_of(edge),
        f"#{edge}={step.instances[edge]};",
    )
    assert list(view.attributes) == ["name", "edge_start", "edge_end", "edge_geometry", "same_sense"]
    assert {each.attribute: each.entity for each in view.refers_to} == {
        "edge_start": "vertex_point",
        "edge_end": "vertex_point",
        "edge_geometry": "line",
    }
    assert [each.entity for each in view.referred_by] == ["oriented_edge"] * 3
    with pytest.raises(UsageError, match="no instance #999"):
        repository.show("tee.stp", 999)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("MATCH (n:ed", ["edge", "edge_curve"]),
        ("MATCH (n)-[:ed", ["edge_start"]),
        ("MATCH (n)-[:edge_start|", ["edge_start", "HAS_FACE"]),
        ("MATCH (n {a: ed", []),
        ("RETURN ed", []),
        (":tr", [":tree"]),
        (":tree ", ["'a b.stp'"]),
        (":run wh", ["where-used"]),
    ],
)
def test_completion_at_the_prompt(typed, offered):
    completer = CypherCompleter(Names(["edge_curve", "edge", "face"], ["HAS_FACE", "edge_start"]), ["a b.stp"])
    assert [each.text for each in completer.get_completions(Document(typed), CompleteEvent())] == offered


def test_the_commands(repository, cli, tmp_path):
    step, products = assembly({"rig": {"leg": 4, "top!": 1}, "leg": {"screw": 2}})
    (tmp_path / "rig.stp").write_text(step.text().replace("!", "\\X\\1B"))
    repository.load(tmp_path / "rig.stp")
    assert cli("tree", "rig.stp").stdout.replace("\N{MULTIPLICATION SIGN}", "x").splitlines()[:4] == [
        "rig  (rig.stp)",
        "├─ 4 x leg  (leg:1, leg:2, leg:3, leg:4)",
        "│  └─ 2 x screw  (screw:1, screw:2; 8 in all)",
        "└─ 1 x top\\x1b  (top\\x1b:1)",
    ]
    definition = products["leg"][0]
    shown = cli("show", "rig.stp", f"#{definition}").stdout
    assert f"formation           #{definition - 1}=PRODUCT_DEFINITION_FORMATION" in shown
    assert shown.count("NEXT_ASSEMBLY_USAGE_OCCURRENCE") == 6
    used = cli("query", "where-used", "--param", "part=screw", "--model", "rig.stp", "--format", "json")
    assert [row["quantity"] for row in json.loads(used.stdout)] == [8, 2]
    assert (
        cli("query", "-p", "a=1", "-p", "b=#1", "-f", "csv", input="RETURN $a + 1 AS a, $b AS b").stdout
        == "a,b\n2,#1\n"
    )
    wrong = cli("query", "MATCH (n RETURN n")
    assert (wrong.returncode, wrong.stdout, "(line 1, column 10)" in wrong.stderr) == (2, "", True)
    assert "bill-of-materials" in cli("queries").stdout
    assert cli("export", "rig.stp", "-o", "cut.stp", "--root", f"#{definition}").returncode == 0
    assert (tmp_path / "cut.stp").read_text().count("\n#") == 6
    shell = cli("shell", input="RETURN\n 'a;' AS x;\nRETURN y;\n:run units model=rig.stp\n:quit\nRETURN 77;")
    assert (shell.returncode, shell.stdout.splitlines()[:2]) == (2, ["x", "a;"])
    assert ("millimetre" in shell.stdout, "77" in shell.stdout, "`y` not defined" in shell.stderr) == (
        True,
        False,
        True,
    )
    words = {"_STEPGRAPH_COMPLETE": "complete_bash", "COMP_WORDS": "stepgraph query wh", "COMP_CWORD": "2"}
    assert cli(env=words).stdout.split() == ["where-used"]


def test_a_query_on_an_assembly_says_that_it_leaves_files_out_or_covers_them(cli, tmp_path):
    cube("pin").save(tmp_path / "pin.step")
    spread("rig", {"pin": (2, "pin.step")}).save(tmp_path / "rig.step")
    alone, whole, crossing = (
        cli("query", name, "--model", "rig.step", "--format", "json", *more)
        for name, *more in (["mass-properties"], ["mass-properties", "--all-files"], ["bom", "--all-files"])
    )
    assert (json.loads(alone.stdout), "leaves out 1 more" in alone.stderr) == ([], True)
    assert ([row["part"] for row in json.loads(whole.stdout)], whole.stderr) == (["pin"], "")
    assert [(row["name"], row["quantity"]) for row in json.loads(crossing.stdout)] == [("rig", 1), ("pin", 2)]
