"""Each kind of constraint, and what is said of rules that cannot be evaluated."""

import json

import pytest
from express_samples import step_text, subjects

from stepgraph import Settings, UsageError
from stepgraph.rules.runner import run_rules

SCHEMA = """SCHEMA shop;
TYPE positive = REAL;
WHERE wr1: SELF > 0;
END_TYPE;
TYPE small = positive; WHERE SELF < 10; END_TYPE;
TYPE count = INTEGER; END_TYPE;
TYPE amount = SELECT (small, count); END_TYPE;
TYPE holder = SELECT (shelf, tool); END_TYPE;
TYPE sturdy_holder = holder; WHERE wr1: NOT ('SHOP.SAW' IN TYPEOF(SELF)); END_TYPE;
ENTITY tool ABSTRACT SUPERTYPE OF (ONEOF (drill, saw) ANDOR (powered AND plugged));
  code : OPTIONAL STRING;
  width : positive;
UNIQUE ur1: code;
WHERE
  narrow: width < 100;
END_ENTITY;
ENTITY drill SUBTYPE OF (tool); END_ENTITY;
ENTITY saw SUBTYPE OF (tool); END_ENTITY;
ENTITY powered SUBTYPE OF (tool); END_ENTITY;
ENTITY plugged SUBTYPE OF (tool); END_ENTITY;
SUBTYPE_CONSTRAINT purpose FOR tool; TOTAL_OVER (drill, saw); END_SUBTYPE_CONSTRAINT;
ENTITY shelf;
  tools : SET OF tool;
  loads : LIST OF amount;
  stands_on : OPTIONAL sturdy_holder;
INVERSE sign : label FOR on;
UNIQUE tools;
END_ENTITY;
ENTITY label; on : shelf; END_ENTITY;
ENTITY link;
  next : OPTIONAL link;
WHERE
  ends: is_finite(SELF);
  printed: FORMAT(1, '1I') = '1';
END_ENTITY;
FUNCTION is_finite(l : link) : BOOLEAN;
  IF EXISTS(l.next) THEN RETURN (is_finite(l.next)); END_IF;
  RETURN (TRUE);
END_FUNCTION;
RULE shelved FOR (drill, shelf);
WHERE
  wr1: SIZEOF(QUERY(d <* drill | SIZEOF(QUERY(s <* shelf | d IN s.tools)) = 0)) = 0;
  wr2: SIZEOF(drill) <= 2;
END_RULE;
RULE stocked FOR (saw);
LOCAL wide : SET OF saw := []; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(saw); IF saw[i].width > 50 THEN wide := wide + saw[i]; END_IF; END_REPEAT;
WHERE
  wr1: SIZEOF(QUERY(s <* wide | NOT EXISTS(s.code))) = 0;
  wr2: SIZEOF(saw) > 0;
END_RULE;
END_SCHEMA;
"""
SOUND = "#1=DRILL('a',1.);#2=SAW($,2.);#3=SHELF((#1,#2),(SMALL(1.),COUNT(-1)),#1);#4=LABEL(#3);"
FAULTY = """
#1=DRILL('',-1.);#2=SAW('',200.);#3=SAW($,60.);#4=TOOL($,1.);
#5=(DRILL()SAW()TOOL($,1.));#6=(DRILL()POWERED()TOOL($,1.));#7=(DRILL()PLUGGED()POWERED()TOOL($,1.));
#10=SHELF((#1,#5,#7),(COUNT(20),SMALL(20.)),#2);#11=SHELF((#7,#5,#1),(SMALL(-1.)),#10);#12=SHELF((),(),$);
#20=LABEL(#10);#21=LABEL(#11);#22=LABEL(#11);
#30=(LABEL(#10)LINK($));
"""
FAULTS = {
    "positive.wr1": [1, 11],
    "small.wr1": [10],
    "sturdy_holder.wr1": [10],
    "tool.narrow": [2],
    "tool.ur1": [1, 2],
    "tool.abstract": [4],
    "tool.supertype": [5, 6],
    "purpose.total_over": [4],
    "shelf.sign": [10, 11, 12],
    "shelf.ur1": [10, 11],
    "shelved.wr1": [6],
    "shelved.wr2": [None],
    "stocked.wr1": [3],
    "complex.unrelated": [30],
}


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "shop.exp").write_text(SCHEMA)
    return tmp_path / "shop.exp"


@pytest.fixture
def check_all(repository, tmp_path, shop):
    def run(files, **settings):
        for name, data in files.items():
            (tmp_path / f"{name}.step").write_text(data if "HEADER" in data else step_text(data, "SHOP"))
        repository.settings = Settings(**{"express": [shop], "select": ["express"], **settings})
        return {model.name.removesuffix(".step"): model for model in repository.check(tmp_path).models}

    return run


def test_each_kind_of_constraint_finds_exactly_its_subjects(check_all, repository, store):
    models = check_all({"sound": SOUND, "faulty": FAULTY, "no-saw": "#1=SHELF((),(),$);#2=LABEL(#1);"})
    sound, faulty = models["sound"], models["faulty"]
    assert (sound.status, sound.findings, sound.not_evaluated) == ("passed", [], {})
    assert (sound.examined["express.tool.narrow"], sound.examined["express.shelved.wr1"]) == (2, 1)
    assert (faulty.status, subjects(faulty)) == ("failed", FAULTS)
    assert subjects(models["no-saw"]) == {"stocked.wr2": [None]}
    assert "#2 (saw) breaks tool.narrow: width < 100" in [finding.message for finding in faulty.findings]
    # The Cypher that `explain` shows is a rule that runs as it stands.
    for name, expected in FAULTS.items():
        rule = repository.rule(f"express.{name}")
        outcome = run_rules(store, [rule], [faulty.key], Settings())[rule.id][faulty.key]
        assert sorted(finding.instance for finding in outcome.findings) == expected, name


def test_what_was_not_evaluated_is_listed_with_the_reason_and_never_passed(check_all):
    files = {
        "chain": "#1=LINK(#2);#2=LINK(#3);#3=LINK($);#4=SAW($,1.);",
        "ring": "#1=LINK(#2);#2=LINK(#1);#4=SAW($,1.);",
        "stranger": "#1=DRILL($,1.);#2=CABINET((#1));#4=SAW('a',200.);",
        "short": "#1=SAW($);#2=DRILL($,1.);#3=SHELF((#2),(),$);#4=LABEL(#3);",
        "text": "#1=SAW($,'wide');",
        "lost": "#1=SHELF((),(),#99);#2=LABEL(#1);#4=SAW($,1.);",
    }
    models = check_all(files)
    reasons = {name: model.not_evaluated for name, model in models.items()}
    assert reasons["chain"] == {"express.link.printed": "it cannot be compiled: it calls FORMAT"}
    assert reasons["ring"]["express.link.ends"] == "is_finite calls itself without end, too deeply or too often"
    assert reasons["short"]["express.tool.narrow"] == "saw has other attributes than the schema declares"
    assert reasons["text"]["express.tool.narrow"] == "tool.width holds a value of another type than the schema declares"
    assert reasons["lost"] == {
        "express.sturdy_holder.wr1": "shelf.stands_on refers to an instance that the file does not hold"
    }
    assert "instances that shop.exp does not describe: cabinet" in models["stranger"].not_checked
    # The cabinet might be a kind of shelf, so it is not sure that the drill is on none. The saw is too wide anyway.
    found = {(f.rule, f.instance, f.severity, f.undecided) for f in models["stranger"].findings}
    assert found == {("express.shelved.wr1", 1, "warning", True), ("express.tool.narrow", 4, "error", False)}
    assert models["chain"].examined["express.link.ends"] == 3
    for model in models.values():
        assert model.examined.keys().isdisjoint(model.not_evaluated)
    assert "express.link.printed: it cannot be compiled: it calls FORMAT" in models["chain"].not_checked
    assert check_all({}) == models


def test_a_fault_that_an_own_rule_reports_is_shown_once(cli, tmp_path, shop):
    (tmp_path / "one.step").write_text(step_text("#1=TOOL($,1.);", "SHOP"))
    command = ("check", "one.step", "--express", shop, "--select", "schema,express.tool.abstract")
    printed = cli(*command).stdout
    assert "schema.abstract-entity" in printed
    assert "1 finding of the same kind left out: express.tool.abstract (error)" in printed
    assert "breaks tool.abstract" not in printed
    assert "breaks tool.abstract" in cli(*command, "--ignore", "schema").stdout


def test_results_are_stored_until_the_schema_changes(check_all, shop, store):
    key = check_all({"one": "#1=SAW($,200.);"}, select=["express.tool.narrow"])["one"].key
    store.write("MATCH (saw:Instance {_model: $key, _id: 1}) SET saw.width = 1.0", key=key)
    assert subjects(check_all({}, select=["express.tool.narrow"])["one"]) == {"tool.narrow": [1]}
    shop.write_text(SCHEMA.replace("< 100", "< 300"))
    assert subjects(check_all({}, select=["express.tool.narrow"])["one"]) == {}


def test_a_folder_of_schemas_is_picked_from_by_file_schema(check_all, tmp_path, shop):
    (tmp_path / "other.EXP").write_text(
        "SCHEMA other; ENTITY saw; c, w : NUMBER; WHERE wr1: w > c; END_ENTITY; END_SCHEMA;"
    )
    files = {name: step_text("#1=SAW(300,200.);", name.upper()) for name in ("other", "unknown")}
    models = check_all(files | {"shop": "#1=SAW('a',200.);"}, express=[tmp_path])
    assert {name: subjects(model) for name, model in models.items()} == {
        "other": {"saw.wr1": [1]},
        "shop": {"tool.narrow": [1]},
        "unknown": {},
    }
    assert (models["shop"].express_schema, models["unknown"].express_schema) == (str(shop), None)
    assert "the EXPRESS rules: no schema was given for UNKNOWN" in models["unknown"].not_checked
    # A schema that is given alone is applied to every file, with a note.
    alone = check_all({}, select=["express.tool.abstract"])
    assert [name for name, model in alone.items() if "shop.exp was used instead" in str(model.not_checked)] == [
        "other",
        "unknown",
    ]


def test_compiled_rules_are_ignored_and_graded_like_any_other(check_all, tmp_path):
    files = {"one": "#1=SAW($,200.);#2=SAW($,-1.);", "two": "#1=SAW($,200.);"}
    models = check_all(
        files,
        ignore=["express.stocked"],
        severities={"express.tool.": "info"},
        per_path_ignores={"two.step": ["express.tool.narrow"]},
        root=tmp_path,
    )
    assert [(f.rule, f.severity) for f in models["one"].findings] == [
        ("express.tool.narrow", "info"),
        ("express.positive.wr1", "error"),
    ]
    assert models["two"].findings == []
    assert (
        "EXPRESS rules that were left out: express.tool.narrow, express.stocked.wr1, express.stocked.wr2"
        in models["two"].not_checked
    )
    # Settings about them do no harm to a check without a schema, but selecting them is a mistake.
    assert check_all({}, express=[], select=["manifold"], ignore=["express.tool.narrow"])["one"].express_schema is None
    with pytest.raises(UsageError, match="need --express"):
        check_all({}, express=[])


def test_a_sweep_tells_a_fault_that_is_gone_from_one_that_was_not_looked_for(repository, tmp_path, shop):
    (folder := tmp_path / "parts").mkdir()

    def sweep(data, **settings):
        (folder / "one.step").write_text(step_text(data, "SHOP"))
        repository.settings = Settings(**{"express": [shop], "select": ["express.tool.narrow"], **settings})
        result = repository.sweep(folder)
        return [len(findings) for findings in (result.new, result.fixed, result.not_checked)]

    assert sweep("#1=SAW($,200.);") == [1, 0, 0]
    assert sweep("#1=SAW($,200.);", select=["express.tool.ur1"]) == [0, 0, 1]
    assert sweep("#1=SAW($,'200');") == [0, 0, 1]
    assert sweep("#1=LINK($);") == [0, 1, 0]


def test_a_rule_that_joins_two_extents_does_linear_work(check_all, store, monkeypatch):
    def hits(plan):
        return plan.get("dbHits", 0) + sum(map(hits, plan.get("children", ())))

    def profiled(query, **parameters):
        if "verdicts" in query:
            work.append(hits(store.profile(query, parameters)))
        return read(query, **parameters)

    work, read = [], store.read
    monkeypatch.setattr(store, "read", profiled)
    for size in (100, 400):
        data = "".join(f"#{n}=DRILL($,1.);#{size + n}=SHELF((#{n}),(),$);" for n in range(1, size))
        model = check_all({"one": data + f"#{size}=DRILL($,1.);"}, select=["express.shelved.wr1"])["one"]
        assert subjects(model) == {"shelved.wr1": [size]}
    few, many = work
    assert few < many < 4.5 * few


def test_a_function_that_only_has_a_published_name_is_compiled_as_written(check_all, shop):
    function = "FUNCTION item_in_context(a, b : REAL) : BOOLEAN; RETURN (a < b); END_FUNCTION;\nEND_SCHEMA;"
    shop.write_text(SCHEMA.replace("width < 100", "item_in_context(width, 100)").replace("END_SCHEMA;", function))
    model = check_all({"one": "#1=SAW($,200.);#2=SAW($,2.);"}, select=["express.tool.narrow"])["one"]
    assert subjects(model) == {"tool.narrow": [1]}


def test_the_commands_take_a_schema(cli, tmp_path, shop):
    (tmp_path / "one.step").write_text(step_text("#1=SAW('a',200.);#2=LINK($);", "SHOP"))
    done = cli("check", "one.step", "--express", shop, "--report", "out.sarif", "--report", "out.xml")
    assert done.returncode == 1
    assert "error express.tool.narrow\n    line 8: #1 (saw) breaks tool.narrow: width < 100" in done.stdout
    assert "Not checked: express.link.printed: it cannot be compiled: it calls FORMAT." in done.stdout
    assert "file.unknown-entity" not in done.stdout
    run = json.loads((tmp_path / "out.sarif").read_text())["runs"][0]
    assert "express.tool.narrow" in [run["tool"]["driver"]["rules"][each["ruleIndex"]]["id"] for each in run["results"]]
    assert "not evaluated: it cannot be compiled" in (tmp_path / "out.xml").read_text()
    explained = cli("explain", "express.tool.narrow", "--express", shop).stdout
    assert "ENTITY tool, shop.exp line 15" in explained
    assert explained.index("narrow: width < 100;") < explained.index("subject.width < 100")
    assert "wide := wide + saw[i];" in cli("explain", "express.stocked.wr1", "--express", shop).stdout
    listed = json.loads(cli("rules", "--express", shop, "--select", "express.shelf", "-f", "json").stdout)
    assert [rule["id"] for rule in listed["rules"]] == ["express.shelf.ur1", "express.shelf.sign"]
    (tmp_path / "stepgraph.toml").write_text('express = ["shop.exp"]')
    for command in (("audit", "one.step"), ("sweep", ".")):
        printed = cli(*command).stdout
        assert "express.tool.narrow" in printed
        assert "Not checked in 1 model: some or all EXPRESS rules." in printed


def test_sets_are_equal_in_any_order(repository, tmp_path):
    (schema := tmp_path / "sets.exp").write_text(
        """SCHEMA probes; ENTITY item; n : INTEGER; END_ENTITY;
        ENTITY holder; numbers : BAG OF INTEGER; items : SET OF item; queue : LIST OF INTEGER; END_ENTITY;
        ENTITY pair; a, b : holder; WHERE same: a = b; END_ENTITY; END_SCHEMA;"""
    )
    holders = ["(1,1,2),(#1,#2),(1,2)", "(2,1,1),(#3,#4),(1,2)", "(1,2,2),(#1,#2),(1,2)", "(1,1,2),(#1,#4),(1,2)"]
    holders.append("(1,1,2),(#1,#2),(2,1)")
    data = "#1=ITEM(1);#2=ITEM(2);#3=ITEM(2);#4=ITEM(1);"
    data += "".join(f"#{10 + n}=HOLDER({each});#{20 + n}=PAIR(#10,#{10 + n});" for n, each in enumerate(holders))
    (path := tmp_path / "sets.step").write_text(step_text(data))
    repository.settings = Settings(express=[schema], select=["express"])
    assert subjects(repository.check(path).models[0]) == {"pair.same": [22, 23, 24]}


def test_a_rule_that_runs_out_of_time_is_not_evaluated_and_is_tried_again(repository, tmp_path):
    (schema := tmp_path / "slow.exp").write_text(
        """SCHEMA probes; ENTITY item; n : INTEGER; WHERE slow: total(n) > 0; END_ENTITY;
        FUNCTION total(n : INTEGER) : INTEGER; LOCAL sum : INTEGER := 0; END_LOCAL;
        REPEAT i := 1 TO n; sum := sum + i MOD 7; END_REPEAT; RETURN (sum); END_FUNCTION; END_SCHEMA;"""
    )
    (path := tmp_path / "slow.step").write_text(step_text("".join(f"#{n}=ITEM(1000000);" for n in range(1, 2000))))
    repository.settings = Settings(express=[schema], select=["express"], rule_seconds=0.1)
    [model] = repository.check(path).models
    assert (model.examined, "rule-seconds" in model.not_evaluated["express.item.slow"]) == ({}, True)
    stored = repository.query("MATCH (m:Model {key: $key}) RETURN m.results AS results", {"key": model.key})
    assert "item.slow" not in str(stored)
