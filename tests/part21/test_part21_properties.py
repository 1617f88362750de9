"""What holds for every file."""

import io
import math
from unittest import mock

import pytest
from hypothesis import given, settings, strategies as st
from part21_samples import HEADER, careful_outcome, exact, outcome, read, refusal, wrap

from stepgraph.part21 import archives
from stepgraph.part21.reader import parse_value
from stepgraph.part21.values import DERIVED, Enumeration, Literal, Reference, Typed
from stepgraph.part21.writer import format_instance, format_value, write

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

names = st.builds(str.__add__, st.sampled_from("ae_n"), st.text("ae_n19", max_size=4))
keywords = names | names.map("!".__add__) | st.sampled_from(["nan", "inf", "data", "endsec"])
ids = st.integers(1, 2**63 - 1)
values = st.recursive(
    st.one_of(
        st.sampled_from([None, DERIVED, *map(Literal, ['"0FF"', "<a#b>", "@1", "#PI"])]),
        st.integers(),
        st.floats(allow_nan=False, allow_infinity=False),
        st.text(max_size=8),
        st.text("'\\SX2;#=/*()", max_size=8),
        ids.map(Reference),
        names.map(Enumeration),
    ),
    lambda inner: st.lists(inner, max_size=4) | st.builds(Typed, keywords, inner),
    max_leaves=6,
)
records = st.tuples(keywords, st.lists(values, max_size=4))
complexes = st.lists(records, min_size=1, max_size=3).map(
    lambda parts: (tuple(name for name, _ in parts), [values for _, values in parts])
)
instances = st.lists(st.builds(lambda id, body: (id, *body), ids, records | complexes), max_size=5)
fragments = st.sampled_from(
    [*"'\\;#=(),.$*/+-E1 \n\"~<[{:é\0", "/*", "*/", "''", "\\S\\", "#7=A(", ");", "T(", "E999", "true", "NaN", "e"]
)


def written(envelope, rows):
    stream = io.StringIO()
    write(stream, envelope, rows)
    return stream.getvalue().encode("ascii")


def data_of(instances):
    return "\n".join(format_instance(*instance) for instance in instances)


@seeded
@given(instances)
def test_write_then_read_is_the_identity(instances):
    envelope = read(wrap("")).envelope
    reading = read(written(envelope, [(id, 8, *body) for id, *body in instances]))
    assert (reading.content, reading.envelope, reading.deviations) == (exact(instances), envelope, [])


@seeded
@given(values | st.sampled_from([math.nan, math.inf, -math.inf]))
def test_parse_value_inverts_format_value(value):
    assert exact(parse_value(format_value(value))) == exact(value)


@pytest.mark.parametrize("text", ["", "1;", "1,2", "'a", "(" * 99])
def test_parse_value_takes_one_value(text):
    with pytest.raises(ValueError, match="is not a value"):
        parse_value(text)


def test_written_form():
    values = ["é'\\\n🔧", 1e-7, 2.0, 1e22, Typed("t", [Reference(3)]), Enumeration("t"), None, DERIVED]
    expected = r"#1=A('\X2\00E9\X0\''\\\X2\000A\X0\\X4\0001F527\X0\',1.E-07,2.,1.E+22,T((#3)),.T.,$,*);"
    assert format_instance(1, "a", values) == expected


def test_edition_3_sections_are_written_back():
    text = (
        f"ISO-10303-21;\nHEADER;\n{HEADER}ENDSEC;\nANCHOR;\n<a>=(#1,'b'){{c:1}};\nENDSEC;\n"
        "REFERENCE;\n#10=<b.stp#c>;\nENDSEC;\nDATA('one',('S'));\n#1=A(#10);\nENDSEC;\n"
        "DATA('two',('S'));\nENDSEC;\nDATA('three',('S'));\n#2=B();\nENDSEC;\n"
        "DATA('four',('S'));\nENDSEC;\nEND-ISO-10303-21;\n"
    )
    reading = read(f"{text}SIGNATURE;QQ==ENDSEC;")
    assert written(reading.envelope, reading.instances).decode() == text
    reading = read(text.replace("'b'", "'é'").replace("b.stp", "é.stp"))
    expected = text.replace("'b'", "'\\X2\\00E9\\X0\\'").replace("b.stp", "%C3%A9.stp")
    assert written(reading.envelope, reading.instances).decode() == expected


@settings(seeded, max_examples=500)
@given(instances, st.lists(st.tuples(st.integers(0, 999), st.integers(0, 1), fragments), max_size=3))
def test_the_fast_path_agrees_with_the_careful_one(instances, edits):
    data = data_of(instances)
    for position, removed, fragment in edits:
        position %= len(data) + 1
        data = data[:position] + fragment + data[position + removed :]
    assert outcome(wrap(data)) == careful_outcome(wrap(data))


@seeded
@given(instances, st.integers(32, 99))
def test_block_boundaries_do_not_matter(instances, block):
    with mock.patch.object(archives, "BLOCK", block):
        reading = read(wrap(data_of(instances)).replace("\n", "/*;*/\r\n"))
    assert (reading.content, reading.deviations) == (exact(instances), [])
    assert reading.lines == list(range(8, 8 + len(instances)))


@settings(seeded, max_examples=20)
@given(instances)
def test_every_prefix_without_the_end_marker_fails(instances):
    text = wrap(data_of(instances)).rstrip()
    assert {refusal(text[:length]).kind for length in range(1, len(text))} == {"truncated"}
