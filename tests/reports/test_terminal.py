"""Fitting text and tables to the width of a terminal."""

import io

import pytest
from curved_shapes import in_units, part
from hypothesis import given, strategies as st
from step_builder import Step, cube, tee
from tessellations import TETRAHEDRON, tessellated, triangulated

from stepgraph.reports.text.terminal import Terminal
from stepgraph.reports.text.wrapping import width_of

WORDS = st.text("ab/é漢", min_size=1, max_size=12)


def written(width, write):
    stream = io.StringIO()
    out = Terminal(stream)
    out.width = width
    write(out)
    return stream.getvalue().splitlines()


@given(st.lists(WORDS, min_size=1, max_size=40), st.integers(40, 80))
def test_a_line_is_broken_between_words_only(words, width):
    lines = written(width, lambda out: out.line("  ", (" ".join(words), "dim")))
    assert max(map(width_of, lines)) <= width
    assert " ".join(lines).split() == words


def test_a_number_keeps_its_unit_and_a_long_path_breaks_at_a_slash():
    assert written(40, lambda out: out.line("x" * 33, " is 0.5 mm off")) == ["x" * 33 + " is", "  0.5 mm off"]
    assert written(40, lambda out: out.line("folder/" * 8 + "a.step")) == [
        "folder/" * 5,
        "  " + "folder/" * 3 + "a.step",
    ]


def test_lines_in_a_file_stay_whole():
    assert len(written(None, lambda out: out.line("word " * 100))) == 1


@given(st.lists(st.lists(st.lists(WORDS, max_size=8).map(" ".join), min_size=5, max_size=5), max_size=4), st.booleans())
def test_a_table_fits_and_loses_nothing(rows, titled):
    # A title that is repeated would be written once.
    rows = [[*row[:-1], f"{row[-1]} {number}"] for number, row in enumerate(rows)]
    lines = written(80, lambda out: out.table("VWXYZ", rows, "  ", titled=titled))
    assert max(map(width_of, lines), default=0) <= 80
    assert sorted(c for c in "".join(lines) if c not in " VWXYZ") == sorted(
        "".join(map("".join, rows)).replace(" ", "")
    )


def open_box():
    step = Step()
    in_units(step, 1000)
    part(step, step.solid(step.box_faces((0.06, 0, 0), (0.01, 0.01, 0.01))[1:]))
    return step


def open_mesh():
    step = Step()
    tessellated(step, triangulated(step, TETRAHEDRON[:2]), entity="tessellated_shell")
    return step


@pytest.mark.parametrize(
    ("build", "shape"), [(cube, "manifold"), (open_box, "open"), (open_mesh, "open"), (tee, "non-manifold")]
)
def test_check_and_audit_have_one_word_for_a_shape(repository, check, build, shape):
    result = check(build())
    assert (result.shape, result.manifold) == (shape, shape != "non-manifold")
    assert repository.audit(result.path).tables["models"].rows[0]["topology"] == shape


def test_a_point_is_printed_in_millimetres_and_json_keeps_the_files_own(repository, tmp_path):
    result, text = repository.check(open_box().save(tmp_path / "box.step")), io.StringIO()
    repository.report(result, text)
    (finding,) = result.models[0].findings
    assert (finding.point, finding.point_mm) == ([0.06, 0, 0], [60, 0, 0])
    assert "at (60, 0, 0) mm]" in text.getvalue()
