"""Results at Python's prompt and in a notebook."""

import json

import pytest
from pages import is_green, share
from sweep_samples import FREE_EDGES, box
from view_samples import pair

from stepgraph import UsageError


def test_each_result_is_short_inert_and_a_data_frame(repository, tmp_path):
    (folder := tmp_path / "models").mkdir()
    good, bad = box().save(folder / "<b>good.step"), box(fault="missing").save(folder / "<b>bad.step")
    check, audit = repository.check(folder), repository.audit()
    repair = repository.repair(box(fault="turned").save(tmp_path / "turned.step"), tmp_path / "mended.step")
    tables = audit.tables.values()
    for result in (check, *check.models, repository.sweep(folder), audit, *tables, repository.diff(good, bad), repair):
        assert len(repr(result)) < 300
        assert "<table>" in result._repr_html_()
        assert "<b>good" not in result._repr_html_()
        assert result.to_pandas().ndim == 2
    assert sorted(check.to_pandas("models")["status"]) == ["failed", "passed"]
    assert list(check.to_pandas("findings")["rule"]) == [FREE_EDGES]
    with pytest.raises(UsageError, match="there are"):
        check.to_pandas("nothing")


def test_the_rows_of_a_query_stay_a_list(repository):
    rows = repository.query("UNWIND range(1, 30) AS n RETURN n, '<i>' AS text")
    assert json.loads(json.dumps(rows))[0] == rows[0] == {"n": 1, "text": "<i>"}
    assert (rows._repr_html_().count("&lt;i&gt;"), rows.to_pandas()["n"].sum()) == (25, 465)
    assert list(repository.query("UNWIND [] AS n RETURN n").to_pandas().columns) == ["n"]


@pytest.mark.browser
def test_a_view_shows_inline(repository, open_page, tmp_path):
    view = repository.view(pair().save(tmp_path / "row.step"))
    page = open_page(lambda file: file.write_text(f"<meta charset=utf-8>{view._repr_html_()}", "utf-8"))
    assert share(page.frames[1], is_green) > 0.01
