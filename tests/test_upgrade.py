"""A home and a baseline that the first release wrote, opened by this code. The release comes from the git history."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from step_builder import Step, box_sides, cube, tee
from sweep_samples import FREE_EDGES, SHARED_EDGE, TURNED, fan, pairs, renumbered, shell, twins

from stepgraph import Repository, Settings
from stepgraph.server.private import PrivateServer

RELEASE = "62936ca"
ROOT = Path(__file__).parent.parent
# It runs under the release, so it may use only what that had.
WRITE = """
import json, stepgraph
with stepgraph.Repository(settings=stepgraph.Settings()) as repository:
    sweeps = {name: repository.sweep(name, baseline=f"{name}.json", update_baseline=True) for name in FOLDERS}
    repository.check("inside out.step")
    print(json.dumps({
        "package": stepgraph.__file__,
        "rules": [rule.id for rule in repository.rules()],
        "models": {model.path: [model.key, model.instances] for model in repository.models()},
        "findings": [[f.model, f.rule, f.fingerprint, f.first_seen] for f in sweeps["same"].unchanged],
    }))
"""


def samples(suffix=""):
    """Sound and faulty files, with findings that have a point, only an instance's span, or no place at all."""
    sloppy = cube(f"sloppy{suffix}")
    sloppy.instances = {id_: text.replace("_BREP(''", "_BREP($") for id_, text in sloppy.instances.items()}
    for _ in range(2):
        sloppy.raw("APPLICATION_CONTEXT($)")
    sloppy.raw("NO_SUCH_ENTITY('')")
    return {
        "cube.step": cube(f"cube{suffix}"),
        "acme/tee.step": tee(f"tee{suffix}"),
        "gap.step": shell([0], name=f"gap{suffix}"),
        "turned.step": shell(turned=[0], name=f"turned{suffix}"),
        "unstitched.step": shell(unstitched=[0], name=f"unstitched{suffix}"),
        "twins.step": twins(**{f"left{suffix}": [0], f"right{suffix}": [0]}),
        "sloppy.step": sloppy,
    }


# Before and after.
RESIZED = {
    "second gap.step": (shell([0]), shell([0, 1])),
    "spread gap.step": (shell([5]), shell([5, 0], name="other")),
    "more turned.step": (shell(turned=[0]), shell(turned=[0, 1])),
    "fourth face.step": (fan(3), fan(4, "other")),
    "gap less.step": (shell([5, 0]), shell([5])),
    "face less.step": (fan(4), fan(3)),
}


def save(steps, folder):
    for name, step in steps.items():
        step.save(folder / name)


def inside_out():
    step = Step()
    step.product("cube", step.representation([step.solid([step.face(side[::-1]) for side in box_sides()])]))
    return step


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """What the release left behind. The server that it started serves this code too."""
    root = tmp_path_factory.mktemp("upgrade").resolve()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extraction_filter = getattr(tarfile, "data_filter", None)
        tar.extractall(root / "release" / "stepgraph")
    for folder in ("same", "renamed"):
        save(samples(), root / folder)
        (root / folder / "junk.step").write_text("junk")
    save({name: steps[0] for name, steps in RESIZED.items()}, root / "resized")
    inside_out().save(root / "inside out.step")
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("STEPGRAPH_HOME", str(root / "home"))
        patch.setenv("STEPGRAPH_AUTO_PREPARE", "0")
        try:
            done = subprocess.run(
                [sys.executable, "-P", "-c", f"FOLDERS = ['same', 'renamed', 'resized']{WRITE}"],
                cwd=root,
                env=os.environ | {"PYTHONPATH": str(root / "release")},
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, done.stderr
            written = SimpleNamespace(root=root, **json.loads(done.stdout))
            assert Path(written.package).is_relative_to(root / "release")
            (root / "inside out.step").unlink()
            with Repository(settings=Settings()) as written.repository:
                written.opened = {model.path: [model.key, model.instances] for model in written.repository.models()}
                yield written
        finally:
            PrivateServer(root / "home").stop()


def sweeps(release, name):
    """Against the history, then against the baseline. Of each, what is new, fixed and unchanged under the old rules."""
    for baseline in (None, release.root / f"{name}.json"):
        result = release.repository.sweep(release.root / name, baseline=baseline)
        assert (result.problems, result.dropped, result.not_checked) == ([], [], [])
        yield [[f for f in some if f.rule in release.rules] for some in (result.new, result.fixed, result.unchanged)]


def test_the_store_opens_whole(release):
    assert len(release.opened) == 2 * (len(samples()) + 1) + len(RESIZED) + 1
    assert release.opened == release.models
    query = "MATCH (model:Model) RETURN model.key AS key, COUNT { (:Instance {_model: model.key}) } AS count"
    counts = {row["key"]: row["count"] for row in release.repository.query(query)}
    kept = [entry for path, entry in release.models.items() if Path(path).is_relative_to(release.root / "same")]
    assert [[key, counts[key]] for key, _ in kept] == kept


def test_nothing_is_new_or_fixed(release):
    expected = sorted((model, rule, first_seen) for model, rule, _, first_seen in release.findings)
    assert {FREE_EDGES, SHARED_EDGE, TURNED, "schema.missing-attribute", "file.not-step"} <= {e[1] for e in expected}
    for new, fixed, unchanged in (*sweeps(release, "same"), *sweeps(release, "same")):
        assert (new, fixed) == ([], [])
        assert sorted((f.model, f.rule, f.first_seen) for f in unchanged) == expected


def test_nothing_is_new_or_fixed_after_the_products_are_renamed(release):
    for steps in (samples(" 2"), {name: renumbered(step) for name, step in samples(", final").items()}):
        save(steps, release.root / "renamed")
        for new, fixed, unchanged in sweeps(release, "renamed"):
            assert (new, fixed) == ([], [])
            assert pairs(unchanged) == sorted((model, rule) for model, rule, _, _ in release.findings)


def test_what_has_grown_since_is_new(release):
    save({name: steps[1] for name, steps in RESIZED.items()}, release.root / "resized")
    for new, fixed, unchanged in sweeps(release, "resized"):
        assert pairs(new) == [
            ("fourth face.step", SHARED_EDGE),
            ("more turned.step", TURNED),
            ("second gap.step", FREE_EDGES),
            ("spread gap.step", FREE_EDGES),
        ]
        assert (fixed, pairs(unchanged)) == ([], [("face less.step", SHARED_EDGE), ("gap less.step", FREE_EDGES)])


def test_sarif_still_has_the_fingerprints_of_the_release(release):
    stream = io.StringIO()
    release.repository.report(release.repository.check(release.root / "same"), stream, "sarif")
    results = [each for each in json.loads(stream.getvalue())["runs"][0]["results"] if each["ruleId"] in release.rules]
    prints = sorted(each["partialFingerprints"]["stepgraph/v1"] for each in results)
    assert prints == sorted(fingerprint for _, _, fingerprint, _ in release.findings)


def test_a_model_whose_file_is_gone_is_measured_from_the_graph(release):
    path = str(release.root / "inside out.step")
    key = release.models[path][0]
    [model] = [model for model in release.repository.check().models if model.path == path]
    assert (model.key, model.size_mm) == (key, [1, 1, 1])
    measured = [(f.rule, f.value) for f in model.findings if f.rule.startswith("geometry.")]
    assert measured == [("geometry.inside-out", pytest.approx(-1))]
    query = f"MATCH (solid:manifold_solid_brep {{_model: '{key}'}}) RETURN solid._volume AS volume"
    assert [row["volume"] for row in release.repository.query(query)] == [pytest.approx(-1)]


def test_a_copy_of_a_rule_of_the_release_works_with_the_present_fragments(release, tmp_path):
    originals = {
        "schema.missing-attribute": "schema/missing-attribute",
        "schema.abstract-entity": "schema/abstract-entity",
        "file.unknown-entity": "file/unknown-entity",
        SHARED_EDGE: f"topology/{SHARED_EDGE}",
    }
    for id_, name in originals.items():
        text = (release.root / "release" / "stepgraph" / "rules" / f"{name}.cypher").read_text()
        (tmp_path / f"{id_}.cypher").write_text(text.replace("// id: ", "// id: my."))
    save(samples(), tmp_path / "files")
    with Repository(settings=Settings(rules=[tmp_path], select=["my.", *originals])) as repository:
        models = repository.check(tmp_path / "files").models

    def outcomes(id_):
        return [(m.examined[id_], [(f.instance, f.message) for f in m.findings if f.rule == id_]) for m in models]

    assert [outcomes(f"my.{id_}") for id_ in originals] == list(map(outcomes, originals))
    assert [sum(len(found) for _, found in outcomes(id_)) for id_ in originals] == [3, 0, 1, 1]
