"""Revisions of parts, and short views of what `diff` says of them."""

import re

import numpy as np
from assemblies import group, holding, part
from cascade_solids import box, cut, rod, written as written_by_cascade
from curved_shapes import rod_faces
from scipy.spatial.transform import Rotation
from step_builder import Step, written

TURN = Rotation.from_rotvec([0.3, -0.5, 0.7]).as_matrix()
SHIFT = np.array([10.0, 20, -5])
_TRIPLE = re.compile(r"((?:CARTESIAN_POINT|DIRECTION)\s*\(\s*(?:'[^']*'|\$)\s*,\s*)\(([^,()]+),([^,()]+),([^,()]+)\)")


def moved_text(text, turn=TURN, shift=SHIFT):
    """Moves every point and turns every direction of a file in one unit."""

    def move(found):
        triple = turn @ [float(each) for each in found.groups()[1:]] + np.multiply(shift, found[1][0] == "C")
        return found[1] + written(triple.tolist())

    return _TRIPLE.sub(move, text)


def bracket(hole=(10, 10), blind=5, *more):
    """A block with a through hole of 6 mm at that place, and a blind one of that diameter. It is not symmetric."""
    return cut(box(size=(60, 30, 10)), rod(3, 10, (*hole, 0)), rod(blind / 2, 6, (40, 18, 4)), *more)


def save(thing, path):
    """Takes a `Step`, a text, or a shape of Open CASCADE."""
    path.parent.mkdir(parents=True, exist_ok=True)
    text = thing.text() if isinstance(thing, Step) else thing
    path.write_text(text if isinstance(text, str) else written_by_cascade(thing, path))
    return path


def diff_all(repository, root, pairs):
    """Compares `{name: (old, new)}` as two folders, since that loads them together. Gives the results by name."""
    for name, pair in pairs.items():
        for side, thing in zip(("old", "new"), pair, strict=True):
            save(thing, root / side / f"{name}.step")
    return {each.path.removesuffix(".step"): each for each in repository.diff(root / "old", root / "new").files}


def rig(nuts=((10, 10, 5), (30, 10, 5)), nut="nut", pin=3, glue=0, top="rig"):
    """A plate with a pin of that radius on it, and so many equal nuts."""
    step = Step()
    whole, block = group(step, top), nuts and part(step, nut, (4, 3, 2))
    step.occurrence(whole, part(step, "plate", (60, 40, 5)))
    step.occurrence(whole, holding(step, "pin", step.solid(rod_faces(step, pin, 12, seam=True))), (50, 30, 5))
    for place in nuts:
        step.occurrence(whole, block, place)
    without_shape = group(step, "glue") if glue else None
    for _ in range(glue):
        step.occurrence(whole, without_shape)
    return step


def components(result):
    return sorted(each.text for each in result.components)


def changes(result):
    return sorted(each.text for each in result.changes)


def faces(result):
    """How many were added, removed and modified."""
    return [sum(face.change == kind for face in result.faces) for kind in ("added", "removed", "modified")]
