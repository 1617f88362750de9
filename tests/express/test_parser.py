"""The parser, on expressions and on mistakes."""

from pathlib import Path

import pytest

from stepgraph import UsageError
from stepgraph.express.library import Library
from stepgraph.express.parser import parse, parse_schema
from stepgraph.express.syntax import Name, Number, Operation, Unary

RULE = "SCHEMA s;\nENTITY e;\n  a : INTEGER;\nWHERE\n  wr1: {};\nEND_ENTITY;\nEND_SCHEMA;\n"


def condition(text):
    return parse(Path("s.exp"), RULE.format(text)).entities["e"].constraints[0].condition


def test_operators_bind_as_the_standard_says():
    assert condition("NOT a = -1") == Operation("=", Unary("not", Name("a")), Unary("-", Number("1")))
    assert condition("a OR b AND c < d - e - f * g ** 2") == condition("(a OR (b AND c)) < ((d - e) - (f * (g ** 2)))")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RULE.format("a >"), "s.exp:5: expected an expression, found ';'"),
        (RULE.format("(a > 1"), r"s.exp:5: expected '\)', found ';'"),
        (RULE.format("a > 1;\n  wr1: a < 9"), "s.exp:6: the label wr1 is used twice"),
        (RULE.format("a = (* one"), "s.exp:5: this remark is never closed"),
        (RULE.format('a = "41"'), "s.exp:5: expected eight hexadecimal digits"),
        (RULE.format("(" * 30_000), "s.exp:5: this is nested too deeply"),
        ("SCHEMA s;\nENTITY e; END_ENTITY;\nENTITY e; END_ENTITY;\nEND_SCHEMA;", "s.exp:3: e is declared twice"),
        ("SCHEMA s;\nENTITY e; END_ENTITY;\nRUEL r FOR (e);\nEND_SCHEMA;", "s.exp:3: expected a declaration"),
        ("SCHEMA s;\nENTITY e; END_ENTITY;\n", "s.exp:2: expected a declaration or END_SCHEMA, found the end"),
        ("SCHEMA s;\nEND_SCHEMA;\nENTITY e; END_ENTITY;", "s.exp:3: this declaration stands outside a SCHEMA"),
        ("SCHEMA s;\nFUNCTION f : REAL;\nIF x THEN\nEND_FUNCTION;\nEND_SCHEMA;", "s.exp:4: expected a statement"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named_with_its_line(text, message):
    with pytest.raises(UsageError, match=message):
        parse(Path("s.exp"), text)


def test_a_mistake_in_a_rule_does_not_keep_a_schema_from_naming_attributes(tmp_path):
    (tmp_path / "s.exp").write_text(RULE.format("a >"))
    assert [attribute.name for attribute in parse_schema(tmp_path / "s.exp").entities["e"].attributes] == ["a"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_schema_is_read_as_windows_saves_it(tmp_path, encoding):
    text = "-- Gr\u00f6\u00dfe\n" + RULE.format("a > 1")
    (tmp_path / "s.exp").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    (schema,) = Library([tmp_path], tmp_path).schemas
    assert schema.specification.declarations == parse(Path("s.exp"), text)


def test_a_schema_takes_what_it_uses_from_the_files_beside_it(tmp_path):
    (tmp_path / "base.exp").write_text(RULE.format("a > 1"))
    (tmp_path / "top.exp").write_text("SCHEMA top; USE FROM s; ENTITY f SUBTYPE OF (e); END_ENTITY; END_SCHEMA;")
    (schema,) = Library([tmp_path / "top.exp"], tmp_path).schemas
    assert (schema.specification.lineage("f"), schema.origin("e").name) == (("e", "f"), "base.exp")
    assert schema.specification.requalified("S.E") == "TOP.E"


def test_a_large_schema_is_the_same_from_the_cache_and_when_that_is_spoiled(tmp_path):
    text = f"(* {' ' * 60_000} *)" + RULE.format("{1 < a <= 2.5}")
    for name in ("first", "second", "third"):
        (tmp_path / f"{name}.exp").write_text(text)
        (schema,) = Library([tmp_path / f"{name}.exp"], tmp_path / "cache").schemas
        assert schema.specification.declarations == parse(Path("s.exp"), text)
        (cached,) = (tmp_path / "cache").iterdir()
        if name == "second":
            cached.write_bytes(b"spoiled")
