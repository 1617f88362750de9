"""Sound files, in the many shapes that they come in."""

import gzip
import io
import zipfile

import pytest
from part21_samples import HEADER, careful_outcome, exact, outcome, read, refusal, stream_of, wrap

from stepgraph.errors import UsageError
from stepgraph.part21 import archives, fast
from stepgraph.part21.reader import Reader, read_lines
from stepgraph.part21.values import DERIVED, Enumeration, Literal, Reference, Typed

DATA = r"""#1=POINT('it''s \X2\00E900E8\X0\',(1.5E-3,-20.,+3.25));
#20=EDGE(*,$,#1,.T.,(),((12,-2),(3)));
#3=(NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#4=MEASURE(LENGTH(2.),SPAN((1,2)),#20);"""
CLEAN = wrap(DATA)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_values_and_lines():
    reading = read(CLEAN)
    units = [[DERIVED], [Enumeration("milli"), Enumeration("metre")]]
    assert exact(reading.instances) == exact(
        [
            (1, 8, "point", ["it's éè", [0.0015, -20.0, 3.25]]),
            (20, 9, "edge", [DERIVED, None, Reference(1), Enumeration("t"), [], [[12, -2], [3]]]),
            (3, 10, ("named_unit", "si_unit"), units),
            (4, 11, "measure", [Typed("length", 2.0), Typed("span", [1, 2]), Reference(20)]),
        ]
    )
    assert reading.deviations == []
    assert reading.envelope.header[2] == ("file_schema", [["AUTOMOTIVE_DESIGN"]])
    assert reading.envelope.sections == [([], 7)]


def test_ordinary_instances_take_the_fast_path():
    text = DATA.replace("\n", " /* a note */ ").replace(",(", " , /* another */ (")
    assert fast.parse(text).ids == [1, 20, 3, 4]


NOT_PORTABLE = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    **{
        f"{encoding}{' mark' * len(mark)}": (mark + CLEAN).encode(encoding)
        for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
        for mark in ("", "\ufeff")
    },
    "lower case": CLEAN.lower().replace("\\x", "\\X"),
    "mark and lower case": "\ufeff" + CLEAN.replace("POINT", "point"),
    "mark in gzip": gzip.compress(CLEAN.encode("utf-8-sig")),
}
SAME_LINES = {
    **NOT_PORTABLE,
    "small exponent": CLEAN.replace("E-3", "e-3"),
    "cr": CLEAN.replace("\n", "\r"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "padding": CLEAN + " \n\0\0\x1a/* done */",
    "spaces and tabs": CLEAN.replace(",", " ,\t ").replace("=", " = ").replace(");", ") ;"),
    "comments": CLEAN.replace(",", ",/* ; ' #9=A(); */").replace("\n", "/*;#9=A(');*/\n"),
    "comment first": "/* by us */" + CLEAN,
    "comment after a star": CLEAN.replace("*", "*/**/"),
    "print directives": CLEAN.replace(",", ",\\N\\"),
    "leading zeros": CLEAN.replace("#", "#000"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in two members": gzip.compress(CLEAN[:99].encode()) + gzip.compress(CLEAN[99:].encode()),
    "zip": zipped({"any name": CLEAN}),
    "zip with litter": zipped({"a/": "", "a/b.STP": CLEAN, "__MACOSX/a/._b.STP": "", "notes.txt": ""}),
    "zip with a root": zipped({"other.stp": "", "ISO-10303.p21": CLEAN}),
}


@pytest.mark.parametrize("block", [archives.BLOCK, 61])
@pytest.mark.parametrize("form", SAME_LINES)
def test_reads_as_the_clean_file(form, block, monkeypatch):
    monkeypatch.setattr(archives, "BLOCK", block)
    reading = read(SAME_LINES[form])
    assert (reading.content, reading.lines) == (read(CLEAN).content, [8, 9, 10, 11])
    assert reading.places == [("not-portable", 1, None)] * (form in NOT_PORTABLE)


@pytest.mark.parametrize(
    ("word", "line"),
    [("FILE_NAME", 4), ("DATA", 7), ("POINT", 8), (".T.", 9), ("SI_UNIT", 10), ("SPAN", 11), ("END-ISO", 13)],
)
def test_the_first_word_in_lower_case_is_named(word, line):
    text = CLEAN.replace(word, word.lower())
    (deviation,) = read(text).deviations
    assert (deviation.kind, deviation.line, f"`{word.lower()}" in deviation.message) == ("not-portable", line, True)
    assert outcome(text) == careful_outcome(text)


def test_lower_case_takes_the_fast_path_once_it_is_noted():
    text = "#1=point(length(1.e-3),.t.);"
    assert (fast.parse(text), fast.parse(text, any_case=True).ids) == (None, [1])
    assert fast.parse("#1=POINT('name',1.e-3);").ids == [1]


def test_no_line_ends():
    reading = read(CLEAN.replace("\n", ""))
    assert (reading.content, reading.lines, reading.deviations) == (read(CLEAN).content, [1] * 4, [])


def test_a_line_break_anywhere():
    clean = read(CLEAN)
    for position in range(len(CLEAN)):
        text = f"{CLEAN[:position]}\n{CLEAN[position:]}"
        starts = [CLEAN.index(f"#{id}=") for id in clean.ids]
        lines = [line + (position <= start) for line, start in zip(clean.lines, starts, strict=True)]
        reading = read(text)
        assert (reading.content, reading.lines, reading.deviations) == (clean.content, lines, [])
        assert reading.envelope.header == clean.envelope.header


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("/* a */", "/* a */"),
        ("a);#9=B(", "a);#9=B("),
        (";ENDSEC;END-ISO-10303-21;", ";ENDSEC;END-ISO-10303-21;"),
        ('"{[~$*', '"{[~$*'),
        ("''''", "''"),
        (r"\\S\\", "\\S\\"),
        (r"a\S\'b", "a§b"),
        (r"\S\'", "§"),
        (r"\S\\", "Ü"),
        (r"\S\D\PE\\S\D", "ÄФ"),
        (r"\X\E9\X\0A", "é\n"),
        (r"\X4\0001F527\X0\ \X2\D83DDD27\X0\ \X2\D83D\X0\\X2\DD27\X0\!", "🔧 🔧 🔧!"),
        (r"a\N\b", "ab"),
    ],
)
def test_strings(written, value):
    reading = read(wrap(f"#1=A('{written}');\n#2=B('');"))
    assert reading.instances == [(1, 8, "a", [value]), (2, 9, "b", [""])]
    assert reading.deviations == []


def test_rare_values():
    reading = read(wrap(f'#1=!OWN("0FF",<a.stp#b;c>,@12,#PI,@E,!A(B((1))),{10**400},007);'))
    literals = [Literal(token) for token in ('"0FF"', "<a.stp#b;c>", "@12", "#PI", "@E")]
    assert reading.content == exact([(1, "!own", [*literals, Typed("!a", Typed("b", [1])), 10**400, 7])])
    assert reading.deviations == []


def test_large_ids():
    reading = read(wrap(f"#{2**32 + 1}=A(#{2**63 - 1});\n#{2**63 - 1}=A(#{'0' * 30}5);"))
    assert reading.instances == [(2**32 + 1, 8, "a", [2**63 - 1]), (2**63 - 1, 9, "a", [5])]


def test_parts_of_a_complex_instance_keep_their_order():
    reading = read(wrap("#1=(B(1) A() C(D(2)));\n#2=(A());"))
    assert reading.content == exact([(1, ("b", "a", "c"), [[1], [], [Typed("d", 2)]]), (2, ("a",), [[]])])


def test_scopes():
    reading = read(wrap("#1=&SCOPE\n#2=&SCOPE\n#3=C();\nENDSCOPE\nB(#3);\nENDSCOPE /#2,#3/ A(#2);\n#4=D();"))
    assert reading.instances == [(3, 10, "c", []), (2, 9, "b", [3]), (1, 8, "a", [2]), (4, 14, "d", [])]
    assert reading.deviations == []


def test_edition_3_sections():
    reading = read(
        f"ISO-10303-21;\nHEADER;\n{HEADER}ENDSEC;\nANCHOR;\n<a>=#1 {{unit:'m;m'}};\nENDSEC;\n"
        "REFERENCE;\n#010=<b.stp#c>;\n@70=<#d>;\nENDSEC;\n"
        "DATA('one',('S'));\n#1=A(#10);\nENDSEC;\nDATA('two',('S'));\n#2=A(@70);\nENDSEC;\n"
        "END-ISO-10303-21;\nSIGNATURE\nQUJD\nRA==\nENDSEC;\nSIGNATURE;QQ==ENDSEC;"
    )
    assert reading.envelope.anchors == ["<a>=#1 {unit:'m;m'}"]
    assert reading.envelope.references == {"#10": "b.stp#c", "@70": "#d"}
    assert reading.envelope.sections == [(["one", ["S"]], 14), (["two", ["S"]], 17)]
    assert reading.envelope.signatures == ["QUJDRA==", "QQ=="]
    assert (reading.lines, reading.deviations) == ([15, 18], [])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Größe 零件", "utf-8"),
        ("Gehäuse", "cp1252"),
        ("Ø12 Révolução", "cp1252"),
        ("凸台 拉伸", "gb18030"),
        ("未知 任何", "gb18030"),
        ("螺钉 淺", "gb18030"),
        ("表示ソ", "cp932"),
        ("ﾎﾞｽ 押し出し", "cp932"),
        ("Корпус детали", "cp1251"),
    ],
)
def test_guessed_encodings(text, encoding):
    content = wrap(f"#1=A();\n#2=A('{text}');").encode(encoding)
    inside = content.index(b"#2=A('") + 6
    for position in range(inside, content.index(b"'", inside)):
        reading = read(content[:position] + b"\r\n" + content[position:])
        assert (reading.instances[1][3], reading.encoding) == ([text], encoding)
    reading = read(content)
    assert reading.places == [("guessed-encoding", 9, None)]
    assert encoding in reading.deviations[0].message


def test_a_given_encoding_is_no_guess():
    reading = read(wrap("#1=A('ř');").encode("cp1250"), encoding="windows-1250")
    assert (reading.instances[0][3], reading.encoding, reading.deviations) == (["ř"], "cp1250", [])


def test_utf_8_is_no_guess_in_edition_3():
    assert read(wrap("#1=A('é');", HEADER.replace("2;1", "4;1"))).deviations == []


def test_bytes_that_do_not_fit_the_encoding():
    reading = read(wrap("#1=A('é');\n#2=A('?');").encode().replace(b"?", b"\xe8"), encoding="utf-8")
    assert [parameters for *_, parameters in reading.instances] == [["é"], ["è"]]
    assert reading.places == [("guessed-encoding", 9, None)]


@pytest.mark.parametrize("encoding", ["klingon", "base64", "utf-7", "unicode_escape"])
def test_unknown_encoding(encoding):
    with pytest.raises(UsageError, match=encoding):
        read(CLEAN, encoding=encoding)


def encrypted():
    content = bytearray(zipped({"a.stp": CLEAN}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


BAD_ARCHIVES = {
    "cut gzip": (gzip.compress(CLEAN.encode())[:-4], "cut off"),
    "gzip checksum": (gzip.compress(CLEAN.encode())[:-8] + bytes(8), "damaged"),
    "cut zip": (zipped({"a.stp": CLEAN})[:-30], "cut off"),
    "zip checksum": (zipped({"a.stp": CLEAN}, zipfile.ZIP_STORED).replace(b"3.25", b"3.26"), "damaged"),
    "empty zip": (zipped({}), "0 files"),
    "no name of a STEP file": (zipped({"a.txt": CLEAN, "b.txt": CLEAN}), "2 files"),
    "one name twice": (zipped({"a.stp": CLEAN, "./a.stp": CLEAN}), "of one name"),
    "encrypted": (encrypted(), "encrypted"),
    "bzip2 in zip": (zipped({"a.stp": CLEAN}, zipfile.ZIP_BZIP2), "deflate"),
    "zstandard": (b"\x28\xb5\x2f\xfd....", "Zstandard"),
}


@pytest.mark.parametrize("form", BAD_ARCHIVES)
def test_bad_archives(form):
    content, cause = BAD_ARCHIVES[form]
    deviation = refusal(content)
    assert deviation.kind == "archive"
    assert cause in deviation.message


def test_batches_stream_with_the_header_first():
    text = wrap("\n".join(f"#{id}=POINT('a;b',({id}.5,2.,3.));" for id in range(1, 120_001)))
    stream = stream_of(text)
    reader = Reader(stream)
    batches = reader.batches()
    first = next(batches)
    assert len(reader.envelope.header) == 3
    assert stream.tell() < len(text)
    assert len(first.ids) < 40_000
    assert [line for batch in (first, *batches) for line in batch.lines] == list(range(8, 120_008))


@pytest.mark.parametrize("block", [archives.BLOCK, 61])
def test_read_lines(block, monkeypatch):
    monkeypatch.setattr(archives, "BLOCK", block)
    text = wrap(f"#1=A('a;b',\n2); #2=B();\n#3=C();#4=D();\n\n#5=E({'1,' * 2000}1);\n#6=F('x);\n#7=G();")
    assert read_lines(stream_of(text), {5, 8, 9, 10, 11, 12, 13, 99}, "utf-8") == {
        5: "FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));",
        8: "#1=A('a;b',2);",
        9: "#2=B();",
        12: f"#5=E({'1,' * 2000}"[:2000] + "...",
        13: "#6=F('x);",
    }
