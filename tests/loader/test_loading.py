"""Which files are loaded, and what becomes of a model when its file changes."""

import gzip
import json
import os
import zipfile

import pytest
from step_builder import Raw, Step, cube, tee

from processes import contents, padded_cube
from stepgraph import Settings, UsageError
from stepgraph.api.checking import EXAMPLES
from stepgraph.loader import entities, prepare, sources


def nodes(store):
    return store.read("MATCH (n) RETURN count(n) AS n")[0]["n"]


def rules_and_lines(result):
    return [(finding.rule, finding.line) for finding in result.findings]


def test_folders_are_searched_for_every_step_extension_in_any_case(tmp_path):
    names = ["a.stp", "b.STEP", "c.p21", "d.stpZ", "e.Step.GZ", "sub dir/\u00fc \u90e8\u54c1.stp"]
    for name in [*names, "notes.txt", "x.step.bak", "y.gz"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "loop").symlink_to(tmp_path)
    assert [source.name for source in sources.find_sources([tmp_path, tmp_path / "a.stp"])] == names


def test_an_unchanged_file_is_left_alone_and_a_changed_one_replaces_its_model(repository, store, tmp_path):
    empty = nodes(store)
    path = tee().save(tmp_path / "part.step")
    (first,) = repository.load(path)
    repository.check(path)
    os.utime(path, (0, 0))
    (again,) = repository.load(path)
    assert (first.action, again.action, again.key) == ("added", "unchanged", first.key)
    cube().save(path)
    (changed,) = repository.load(path)
    assert changed.action == "replaced"
    assert [(model.key, model.faces) for model in repository.models()] == [(changed.key, 6)]
    repository.remove("part.step")
    assert nodes(store) == empty


def test_a_change_that_keeps_size_and_time_is_seen(repository, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "_SETTLING_SECONDS", -1)
    path = cube("one").save(tmp_path / "part.step")
    before = path.stat()
    repository.load(path)
    cube("two").save(path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert repository.load(path)[0].action == "replaced"


def test_a_file_that_becomes_unreadable_keeps_its_content_and_never_passes(repository, tmp_path):
    path, text = tmp_path / "part.step", cube().text()
    path.write_text(text)
    key = repository.check(path).models[0].key
    path.write_text(text[:2000])
    repository.settings = Settings(select=["509"])
    for result in (repository.check(path), repository.check()):
        assert (result.failed, result.models[0].status) == (True, "unreadable")
        assert rules_and_lines(result.models[0]) == [("file.truncated", text[:2000].count("\n") + 1)]
    assert [(m.key, m.readable, m.faces) for m in repository.models()] == [(key, False, 6)]
    path.write_text(text)
    assert [(model.key, model.status) for model in repository.check(path).models] == [(key, "passed")]


def test_bad_files_do_not_stop_the_others(repository, store, tmp_path):
    empty = nodes(store)
    cube().save(tmp_path / "good.step")
    (tmp_path / "empty.step").touch()
    (tmp_path / "gone.step").symlink_to(tmp_path / "nowhere")
    os.mkfifo(tmp_path / "pipe.step")
    found = {m.name: (m.status, [f.rule for f in m.findings]) for m in repository.check(tmp_path).models}
    assert found == {
        "empty.step": ("unreadable", ["file.not-step"]),
        "gone.step": ("unreadable", ["file.read-error"]),
        "good.step": ("passed", []),
        "pipe.step": ("unreadable", ["file.read-error"]),
    }
    repository.remove(*found)
    assert nodes(store) == empty


GRAPH = """
MATCH (model:Model {key: $key})
RETURN model {.*, key: null, name: null, path: null, stamp: null, loaded_at: null, locked_at: null, load_seconds: null}
  AS model,
  [(model)-[link]->(node) | [type(link), node.name, node.count, node.message, COUNT { (node)--() }]] AS summaries,
  COLLECT {
    MATCH (node:Instance {_model: $key}) WHERE node._id IS NOT NULL
    OPTIONAL MATCH (node)-[link]->(target)
    RETURN [node {.*, _model: null}, type(link), properties(link), target._id, target._model = $key]
  } AS instances
"""


def test_files_loaded_together_give_the_graphs_that_they_give_alone(repository, store, tmp_path):
    def graph(loaded):
        (row,) = store.read(GRAPH, key=loaded.key)
        lines = (json.dumps(each, sort_keys=True) for each in row["summaries"] + row["instances"])
        return row["model"], sorted(lines)

    metres, faceted = cube(), Step()
    metres.add("vertex_point", "", Raw("#999"))
    loop = faceted.add("poly_loop", "", [faceted.point(n, n * n, 0) for n in range(3)])
    faceted.add("open_shell", "", [faceted.add("face", "", [faceted.add("face_bound", "", loop, True)])])
    table = (EXAMPLES / "table_assembly.step").read_text()
    texts = [tee().text(), metres.text().replace(".MILLI.", "$"), table, table, *[faceted.text()] * 2, Step().text()]
    for folder in ("together", "alone"):
        (tmp_path / folder).mkdir()
        for number, text in enumerate(texts):
            (tmp_path / folder / f"{number}.step").write_text(text)
    together = list(map(graph, repository.load(tmp_path / "together")))
    assert together == [graph(*repository.load(path)) for path in sorted((tmp_path / "alone").iterdir())]
    assert [model["length_unit"] for model, _ in together[:2]] == ["millimetre", "metre"]


def test_a_file_that_proves_unreadable_leaves_nothing_among_those_loaded_with_it(repository, store, tmp_path):
    """The archive is small enough to share their transactions, and breaks off after some of them."""
    (tmp_path / "cut.stpz").write_bytes(gzip.compress(padded_cube(30_000).text()[:-100].encode()))
    (tmp_path / "short.step").write_text(cube().text()[:-100])
    cube().save(tmp_path / "cube.step")
    assert [each.action for each in repository.load(tmp_path)] == ["added", "unreadable", "unreadable"]
    assert contents(store) == {"cube.step": len(cube().instances)}


def test_archives_and_odd_paths_give_the_clean_result(repository, tmp_path):
    data = tee().text().encode()
    (tmp_path / "plain.step").write_bytes(data)
    (tmp_path / "gzip.stpZ").write_bytes(gzip.compress(data))
    (tmp_path / os.fsdecode(b"caf\xe9 'x' `.stp")).write_bytes(b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"))
    with zipfile.ZipFile(tmp_path / "zip.step.gz", "w") as archive:
        archive.writestr("../escaped.stp", data)
    models = repository.check(tmp_path).models
    marked, *others = (model.findings for model in models)
    assert others == [[finding for finding in marked if finding.rule != "file.not-portable"]] * 3
    assert [finding.rule for finding in others[0]] == ["edge-shared-by-more-than-two-faces"]
    assert not (tmp_path.parent / "escaped.stp").exists()


def test_references_and_repeated_ids_across_transactions(check, store):
    step = Step()
    last = step.reserve()
    early = step.add("vertex_point", "", last)
    points = [step.point(i, 0, 0) for i in range(70_000)]
    polyline = step.add("polyline", "", [*points, Raw("#999999")])
    step.add("cartesian_point", "", [0.0, 0.0, 0.0], id=last)
    result = check(step.text().replace("ENDSEC;\nEND", f"#{early}=PLANE('',$);\nENDSEC;\nEND"), select=["file"])
    assert (result.instances, result.references) == (70_003, 70_001)
    assert [(f.rule, f.instance, f.line) for f in result.findings if f.severity == "error"] == [
        ("file.missing-instance", polyline, step.line_of(polyline)),
        ("file.repeated-id", early, step.line_of(last) + 1),
    ]
    order = store.read(
        "MATCH (:Instance {_model: $key, _id: $id})-[r:points]->(p) RETURN p._id AS id ORDER BY r.index",
        key=result.key,
        id=int(polyline),
    )
    assert [row["id"] for row in order] == points


@pytest.mark.parametrize(
    ("instances", "cause"),
    [
        ([f"THING_{n}()" for n in range(entities.MOST_UNKNOWN_ENTITIES + 1)], "2,000 unknown entity names"),
        ([f"THING({','.join('1' * (entities.MOST_ATTRIBUTES + 1))})"], "1,000 attributes"),
        (["T" * (entities.LONGEST_NAME + 1) + "()"], "255 characters"),
        ([f"({'POINT()' * (entities.MOST_PARTS + 1)})"], "100 parts"),
    ],
)
def test_names_past_a_limit_never_reach_the_database(check, store, instances, cause):
    step = Step()
    ids = list(map(step.raw, instances))
    result = check(step)
    assert (result.status, rules_and_lines(result)) == ("unreadable", [("file.limit", step.line_of(ids[-1]))])
    assert cause in result.findings[0].message
    assert not store.read("MATCH (n:Instance {_model: $key}) WHERE n._id > 0 RETURN n", key=result.key)


def test_an_ifc_file_is_loaded_and_says_that_nothing_was_examined(check):
    step = Step("IFC4")
    step.add("ifcwall", "guid", step.add("ifcperson", None))
    result = check(step)
    assert (result.instances, result.references, result.manifold) == (2, 1, None)
    assert [f.rule for f in result.findings] == ["file.foreign-schema"]


def test_another_schema_or_encoding_loads_the_file_anew(check, store, tmp_path):
    schema = tmp_path / "shop.exp"
    schema.write_text("SCHEMA shop; ENTITY drill; maker : STRING; END_ENTITY; END_SCHEMA;")
    step = Step("SHOP")
    step.add("drill", "\u0394")
    data = step.text().encode("iso8859-7")
    assert {"file.guessed-encoding", "file.foreign-schema"} <= {f.rule for f in check(data).findings}
    result = check(data, schemas=[schema], encoding="iso8859-7")
    assert [finding.rule for finding in result.findings] == ["file.nothing-to-check"]
    assert store.read("MATCH (d:drill {_model: $key}) RETURN d.maker AS maker", key=result.key) == [{"maker": "\u0394"}]


def test_a_wrong_name_removes_nothing(repository, tmp_path):
    repository.load(cube().save(tmp_path / "a/part.step"), cube().save(tmp_path / "b/part.step"))
    with pytest.raises(UsageError, match="names 2 models"):
        repository.remove("part.step")
    with pytest.raises(UsageError, match="Did you mean"):
        repository.remove("a/part.step", "prat.step")
    repository.remove("a/part.step")
    assert [model.path for model in repository.models()] == [str(tmp_path / "b/part.step")]


def test_derived_facts_are_whole_across_transactions(check, store):
    """A transaction ends inside a face, which its new relationships make Neo4j store in another way."""
    step = Step()
    corners = [(i, i * i, 0) for i in range(37)]
    loop, plane = step.loop(corners), step.plane(corners)
    step.add("open_shell", "", [step.face(corners, loop=loop, surface=plane) for _ in range(1200)])
    key = check(step, select=["file"]).key
    rows = store.read(
        """MATCH (face:face {_model: $key})
        RETURN DISTINCT COUNT { (face)-[:USES_EDGE]->() } AS edges, COUNT { (face)-[:HAS_VERTEX]->() } AS vertices""",
        key=key,
    )
    assert rows == [{"edges": 37, "vertices": 37}]


def test_a_changed_file_of_the_same_size_is_hashed_once(repository, tmp_path, monkeypatch):
    path = cube("one").save(tmp_path / "part.step")
    repository.load(path)
    hashed = []
    monkeypatch.setattr(prepare, "sha256", lambda stream: hashed.append(stream.name) or sources.sha256(stream))
    assert [each.action for each in repository.load(cube("two").save(path))] == ["replaced"]
    assert hashed == [str(path)]
