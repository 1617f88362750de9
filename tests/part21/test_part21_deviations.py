"""Files that depart from the standard: what is kept, what is lost and what is said."""

import math

import pytest
from part21_samples import HEADER, exact, read, refusal, wrap

from stepgraph.part21 import archives, limits

CLEAN = wrap("#1=A('a');\n#2=B(2.);")


def between(statement):
    return read(wrap(f"#1=A('a');\n{statement}\n#3=C('');\n/* #9=A(); */ #4=D('d');"))


@pytest.mark.parametrize(
    ("written", "value", "kind"),
    [
        ("-2E-11", -2e-11, "number-format"),
        (".5", 0.5, "number-format"),
        ("1.D3", 1000.0, "number-format"),
        ("6E-16.", 6e-16, "number-format"),
        ("-1.#IND", math.nan, "non-finite-number"),
        ("1.#QNAN0", math.nan, "non-finite-number"),
        ("nan", math.nan, "non-finite-number"),
        ("-nan(ind)", math.nan, "non-finite-number"),
        ("-1.#INF00E+000", -math.inf, "non-finite-number"),
        ("Infinity", math.inf, "non-finite-number"),
        ("1.E999", math.inf, "non-finite-number"),
        ("9" * 400 + ".", math.inf, "non-finite-number"),
        (r"'C:\Users\N\part.stp'", r"C:\Users\N\part.stp", "bad-escape"),
        (r"'\\server\share\'", "\\\\server\\share\\", "bad-escape"),
        (r"'C:\caf\X2\00E9\X0\'", "C:\\café", "bad-escape"),
        (r"'\X2\00E'", r"\X2\00E", "bad-escape"),
        (r"'\X2\D800\X0\'", "\ufffd", "bad-escape"),
        (r"'\X4\00110000\X0\'", "\ufffd", "bad-escape"),
        (r"'C:\S\'", "C:\\S\\", "bad-escape"),
        (r"'a\S\''b'", "a§b", "bad-escape"),
        ("'a\0'", "a", "nonstandard-syntax"),
    ],
)
def test_tolerated_values(written, value, kind):
    reading = between(f"#2=B({written},1);")
    assert reading.ids == [1, 2, 3, 4]
    assert exact(reading.instances[1][3]) == exact([value, 1])
    assert reading.places == [(kind, 9, 2)]


@pytest.mark.parametrize("block", [archives.BLOCK, 61])
@pytest.mark.parametrize(
    "statement",
    [
        "#2=B(1)",
        "#2=B(1",
        "#2=B(1));",
        "#2=B((1);",
        "#2=B(1 2);",
        "#2=B(1,,2);",
        "#2=B(1,);",
        "#2=B(1),(2);",
        "#2=B('it's');",
        "#2=B('open,1);",
        "#2=B('open)",
        "#2=B(1)';",
        "#2=B('/*',,';');",
        "#2=B(,/* ; #9=A(); */);",
        "#2=B(-#1);",
        "#2=B(#);",
        "#2=B(~);",
        "#2=B(null);",
        "#2=B(true);",
        "#2=B([1]);",
        "#2=B(1.2.3);",
        "#2=B(.T);",
        '#2=B("XY");',
        "#2=B(T());",
        "#2=B(T(1,2));",
        "#2=B(1,\0\0\0);",
        "#2=Bé(1);",
        "#2=B;",
        "#2=();",
        "#2=(B(1)(2));",
        "#2 B(1);",
    ],
)
def test_a_broken_instance_costs_no_other(statement, block, monkeypatch):
    monkeypatch.setattr(archives, "BLOCK", block)
    reading = between(statement)
    assert list(zip(reading.ids, reading.lines, strict=True)) == [(1, 8), (3, 10), (4, 11)]
    assert [place for place in reading.places if place[0] != "guessed-encoding"] == [("syntax", 9, 2)]


@pytest.mark.parametrize("statement", ["B(1);", "2=B(1);", "'", "some words", "\0" * 99, "=======", "ENDSCOPE;"])
def test_a_statement_without_an_id(statement):
    reading = between(statement)
    assert (reading.ids, reading.places) == ([1, 3, 4], [("syntax", 9, None)])


@pytest.mark.parametrize("statement", ["#2=B('open);", "#2=B(1)", "#2=&SCOPE"])
def test_the_last_instance_is_broken(statement):
    reading = read(wrap(f"#1=A('');\n{statement}"))
    assert (reading.ids, reading.places) == ([1], [("syntax", 9, 2)])


def test_a_stray_apostrophe_far_from_the_next(monkeypatch):
    monkeypatch.setattr(limits, "STRING", 5000)
    reading = read(wrap("#1=A('a);" + "".join(f"#{id}=B('');" for id in range(2, 999)) + "#999=C('c');"))
    assert (reading.ids, reading.places) == (list(range(2, 1000)), [("syntax", 8, 1)])


def test_brackets_do_not_balance_across_instances():
    reading = read(wrap("#1=A(1),(2);\n#2=B((3);\n#3=C(4));"))
    assert (reading.ids, [kind for kind, *_ in reading.places]) == ([], ["syntax"] * 3)


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("DATA;", "", 8),
        ("ENDSEC;\nDATA", "\nDATA", 7),
        ("ENDSEC;\nEND-", "\nEND-", 11),
        ("ENDSEC;\nEND-", "ENDSEC;ENDSEC;\nEND-", 10),
        ("(2.);", "(2.);;", 9),
        ("B(2.)", "(B(2.),C())", 9),
        ("ISO-10303-21;\nH", "xISO-10303-21;\nH", 1),
        ("END-ISO-10303-21;\n", "END-ISO-10303-21;\nSent from my phone", 12),
    ],
)
def test_harmless_slips(old, new, line):
    reading = read(CLEAN.replace(old, new))
    assert reading.ids == [1, 2]
    assert [place[:2] for place in reading.places] == [("nonstandard-syntax", line)]


def test_id_zero():
    reading = read(wrap("#0=A();"))
    assert (reading.ids, reading.places) == ([0], [("nonstandard-syntax", 8, 0)])


@pytest.mark.parametrize("more", [CLEAN, "#3=C();", "1.,2.));\n#3=C();"])
def test_data_after_the_end_marker_is_an_error(more):
    reading = read(CLEAN + more)
    assert (reading.ids, reading.places) == ([1, 2], [("syntax", 12, None)])


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));", "", 7, "no FILE_SCHEMA"),
        ("('AUTOMOTIVE_DESIGN')", "'AUTOMOTIVE_DESIGN'", 5, "not a list of strings"),
        ("'sample',", "", 4, "6 attributes"),
        ("'sample'", "$", 4, "name of FILE_NAME"),
        ("'sample'", "'O'Brien'", 4, "left out"),
        ("'2;1');", "'2;1')", 3, "left out"),
        ("FILE_SCHEMA", "FILE_SCHEMA(('B'));FILE_SCHEMA", 5, "more than once"),
        ("HEADER;", "", 3, "without `HEADER;`"),
    ],
)
def test_header_faults(old, new, line, words):
    reading = read(CLEAN.replace(old, new))
    assert (reading.ids, reading.places) == ([1, 2], [("header", line, None)])
    assert words in reading.deviations[0].message


def test_no_header_at_all():
    reading = read("ISO-10303-21;DATA;#1=A();ENDSEC;END-ISO-10303-21;")
    assert (reading.ids, reading.places) == ([1], [("header", 1, None)] * 3)


def test_several_schemas_are_kept():
    reading = read(wrap("", HEADER.replace("'AUTOMOTIVE_DESIGN'", "'IFC4','OWN'")))
    assert (reading.envelope.header[2][1], reading.deviations) == ([["IFC4", "OWN"]], [])


def test_the_same_mistake_many_times(monkeypatch):
    text = wrap("\n".join(f"#{id}=A(1E3);" for id in range(1, 7001)))
    assert read(text).places == [("number-format", id + 7, id) for id in range(1, 7001)]
    monkeypatch.setattr(limits, "DEVIATIONS_OF_ONE_KIND", 10)
    deviations = read(text).deviations
    assert len(deviations) == 11
    assert deviations[-1] == ("number-format", "6,990 more of this kind are not listed", None, None)


@pytest.mark.parametrize(
    ("content", "kind", "line", "words"),
    [
        ("", "not-step", None, "empty"),
        ("\ufeff \r\n\0", "not-step", None, "empty"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", "not-step", 1, "Git LFS"),
        ("<?xml version='1.0'?>\n<iso_10303_28/>", "not-step", 1, "STEP XML"),
        ("\n<!DOCTYPE html>\n<title>404</title>", "not-step", 2, "HTML"),
        (f"<html><pre>{CLEAN}</pre></html>", "not-step", 1, "HTML"),
        ("solid cube\x1b[31m", "not-step", 1, "`solid cube[31m`"),
        (bytes(range(255, 0, -1)), "not-step", 1, "not STEP"),
        (f"<<<<<<< ours\n{CLEAN}", "merge-conflict", 1, "merge conflict"),
        (CLEAN.replace("#2", "<<<<<<< ours\n=======\n>>>>>>> theirs\n#2"), "merge-conflict", 9, "conflict"),
        (f"{CLEAN}>>>>>>> theirs\n", "merge-conflict", 12, "merge conflict"),
        (CLEAN[: CLEAN.index("2.")], "truncated", 9, "cut off"),
        (CLEAN[: CLEAN.index("#2")] + "\0" * 99, "truncated", 8, "cut off"),
        (CLEAN.replace("#2", "/* #2"), "truncated", 9, "comment"),
        (wrap(f"#{2**63}=A();"), "limit", 8, "63 bits"),
        (wrap(f"#1=A(#{2**63});"), "limit", 8, "63 bits"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_unreadable_files(content, kind, line, words):
    deviation = refusal(content)
    assert (deviation.kind, deviation.line) == (kind, line)
    assert words in deviation.message


def test_a_banner_is_no_conflict():
    assert read(wrap("/*\n=======\n<<<<<<<<<<<<\n*/")).deviations == []
