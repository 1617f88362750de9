"""Models and results for the tests of the reports."""

import base64
import json
import re
import zlib

from step_builder import Step, box_sides, cube, tee

from stepgraph import CheckResult, Finding, ModelResult

SHARED_EDGE = "edge-shared-by-more-than-two-faces"
# It holds no slash, so that it can name a file too.
HOSTILE = "=cmd|'x';=1<img src=x onerror=alert(1)><!--<script>]]>&\"$data\x1b[2J\u202e[a](b){0}"
HOSTILE_PRODUCT = "</script><b id=injected>" + HOSTILE.replace("\x1b", "").replace("\u202e", "")


def supplier(folder):
    """One model that passes, one that fails and one that cannot be read."""
    cube().save(folder / "cube.step")
    tee().save(folder / "sub folder" / "tee #1.step")
    (folder / "cut.step").write_text(cube().text()[:900])
    return folder


def swept_twice(repository, folder, **options):
    """The second sweep has one finding each that is new, fixed, unchanged and dropped."""
    for name in ("fixed", "unchanged", "dropped"):
        tee(name).save(folder / f"{name}.step")
    repository.sweep(folder)
    cube().save(folder / "fixed.step")
    (folder / "dropped.step").unlink()
    tee("new").save(folder / "new.step")
    return repository.sweep(folder, **options)


def open_can(radius=5.0):
    """A closed shell of one disc, whose free edge is a circle."""
    step = Step()
    circle, vertex = step.add("circle", "", step.placement(), radius), step.vertex((radius, 0, 0))
    edge = step.add("edge_curve", "", vertex, vertex, circle, True)
    loop = step.add("edge_loop", "", [step.oriented(edge)])
    face = step.face(None, surface=step.add("plane", "", step.placement()), loop=loop)
    step.product("can", step.representation([step.solid([face])]))
    return step, edge


def faceted_box_without_a_lid():
    step = Step()
    points = {corner: step.point(*corner) for side in box_sides() for corner in side}
    loops = [step.add("poly_loop", "", [points[corner] for corner in side]) for side in box_sides()[1:]]
    faces = [step.add("face", "", [step.add("face_outer_bound", "", loop, True)]) for loop in loops]
    brep = step.add("faceted_brep", "", step.add("closed_shell", "", faces))
    step.product("box", step.representation([brep], "faceted_brep_shape_representation"))
    return step


def unnamed(count=30):
    """A sound cube, with so many products that have no name."""
    step = cube()
    context = next(id_ for id_, text in step.instances.items() if text.startswith("PRODUCT_CONTEXT"))
    for number in range(count):
        step.add("product", f"spare {number}", None, "", [context])
    return step


def many_models(models, findings):
    """Of models that are not stored."""

    def model(number):
        found = [
            Finding(f"rule-{i % 7}", ("error", "warning")[i % 2], i, number + i, [], f"fault {number}/{i}.")
            for i in range(findings)
        ]
        examined = {f"rule-{i}": i < 50 for i in range(90)}
        name = f"part-{number}.step"
        return ModelResult(name, f"/{name}", name, "failed", 9, 9, 1, False, found, [], examined, [])

    return CheckResult(list(map(model, range(models))), [], "error")


def raw_data(path):
    return json.loads(re.search('<script id="data"[^>]*>(.*?)</script>', path.read_text(encoding="utf-8"))[1])


def unpacked(text):
    return json.loads(zlib.decompress(base64.b64decode(text)))


def page_data(path):
    """What an HTML report holds, with each model's details unpacked."""
    data = raw_data(path)
    for model in data["models"]:
        model["details"] = unpacked(model["details"])
    return data
