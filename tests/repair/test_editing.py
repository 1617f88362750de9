"""Edits of single tokens, which leave the rest of a file as it is."""

import pytest
from step_builder import cube

from stepgraph.part21.editing import Document, NotEditableError

HEAD, TAIL = "/* a; 'note */ISO-10303-21;\r\nHEADER;ENDSEC;\r\nDATA;\r\n", "\r\nENDSEC;END-ISO-10303-21;"


def edited(text, edit, encoding="latin-1"):
    document = Document(f"{HEAD}{text}{TAIL}".encode(encoding))
    edit(document)
    return document.content().decode(encoding).removeprefix(HEAD).removesuffix(TAIL)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-16-be"])
def test_only_the_token_changes(encoding):
    text = "#1 = A('é;.T. #2', /* .T. #2 */ #2,\r\n\t.\r\nT.) ;#2=B(.T.);"
    assert edited(text, lambda d: d[1].flip(), encoding) == text.replace(".\r\nT.", ".F.\r\n")
    assert edited(text, lambda d: d[1].replace({2: 30}), encoding) == text.replace("*/ #2", "*/ #30")


@pytest.mark.parametrize(
    ("members", "expected"),
    [([3, 2, 1], "( #3,\n#2, #1 )"), ([2], "( #2\n  )"), ([1, 2, 3, 4], "( #1,\n#2, #3,#4 )")],
)
def test_a_list_keeps_its_lines(members, expected):
    assert edited("#9=A(#1,( #1,\n#2, #3 ));", lambda d: d[9].set_members(1, members)) == f"#9=A(#1,{expected});"


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        ("open_shell", "closed_shell", "opnshl('',(#2))", "CLOSED_SHELL('',(#2))"),
        (
            "open_shell",
            "closed_shell",
            "(CONNECTED_FACE_SET((#2))OPEN_SHELL())",
            "(CLOSED_SHELL()CONNECTED_FACE_SET((#2)))",
        ),
        ("face_outer_bound", "face_bound", "(FACE_BOUND(#2,.T.)FACE_OUTER_BOUND()R(''))", "(FACE_BOUND(#2,.T.)R(''))"),
        ("face_bound", "face_outer_bound", "(FACE_BOUND(#2,.T.)R(''))", "(FACE_BOUND(#2,.T.)FACE_OUTER_BOUND()R(''))"),
    ],
)
def test_simple_and_complex_instances_get_another_type(old, new, before, after):
    assert edited(f"#1={before};", lambda d: d[1].retype(old, new)) == f"#1={after};"


def test_new_instances_come_last_and_take_no_id_that_is_referred_to():
    def edit(document):
        document[document.copy(1)].flip()
        document.remove(2)

    assert edited("#2=B(\r\n);#1=A(#3,.T.);", edit) == "\r\n#1=A(#3,.T.);\r\n#4=A(#3,.F.);"


def test_a_step_is_undone_as_a_whole():
    document = Document(content := cube().text().encode())
    document[document.copy(9)].flip()
    document[9].flip()
    with pytest.raises(NotEditableError, match="#1 has no single flag"):
        document[1].flip()
    document.undo()
    assert (document.content(), document.keep()) == (content, [])
