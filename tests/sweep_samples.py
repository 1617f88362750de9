"""Files for sweeps and audits, and short views of their results."""

import random
import re

from step_builder import Raw, Step, box_sides

SHARED_EDGE = "edge-shared-by-more-than-two-faces"
FREE_EDGES = "closed-shell-with-free-edges"
TURNED = "inconsistent-face-orientation"


def box(name="box", size=(10, 20, 30), fault=None, inches=False, **options):
    """A solid with one face `missing`, `unstitched` or `turned`, or sound. `size` is in millimetres."""
    step = Step(**options)
    *sides, last = box_sides(size=[x / 25.4 for x in size] if inches else size)
    faces = [step.face(side) for side in sides]
    if fault == "unstitched":
        step.unstitch()
    if fault != "missing":
        faces.append(step.face(last[::-1] if fault == "turned" else last))
    step.product(name, step.representation([step.solid(faces)]))
    if inches:
        [unit] = [id for id, text in step.instances.items() if ".MILLI." in text]
        millimetre = step.raw(step.instances[unit])
        factor = step.add("length_measure_with_unit", Raw("LENGTH_MEASURE(25.4)"), millimetre)
        exponents = step.add("dimensional_exponents", 1.0, *[0.0] * 6)
        step.complex(unit, conversion_based_unit=["INCH", factor], length_unit=(), named_unit=[exponents])
    return step


def shell(missing=(), turned=(), unstitched=(), name="box", step=None):
    """A box with those sides at fault: 0 and 1 face each other, as do 2 and 3, and 4 and 5."""
    step = step or Step()
    sides, faces = box_sides(size=(10, 20, 30)), []
    step.unstitch()
    for number in sorted(set(range(6)) - set(missing), key=lambda number: number in unstitched):
        if number in unstitched:
            step.unstitch()
        faces.append(step.face(sides[number][::-1] if number in turned else sides[number]))
    step.product(name, step.representation([step.solid(faces)]))
    return step


def twins(**missing):
    """For each name, a product with the same box, of which those sides are missing."""
    step = Step()
    for name, sides in missing.items():
        shell(sides, name=name, step=step)
    return step


def fan(wings, name="fan"):
    """So many faces on one edge."""
    step = Step()
    ends = ((-10, 0), (10, 0), (0, 10), (0, -10), (7, 7))[:wings]
    faces = [step.face([(0, 0, 0), (x, 0, z), (x, 10, z), (0, 10, 0)]) for x, z in ends]
    model = step.add("shell_based_surface_model", "", [step.add("open_shell", "", faces)])
    step.product(name, step.representation([model], "manifold_surface_shape_representation"))
    return step


def lifted(by, name="box"):
    """A box with a corner so far above its edges and its top."""
    step = shell(name=name)
    step.add("vertex_point", "", step.point(10, 20, 30 + by), id=step.vertex((10, 20, 30)))
    return step


def sheet(name="sheet", **options):
    """One face in an open shell: manifold, with a boundary."""
    step = Step(**options)
    shell = step.add("open_shell", "", [step.face(box_sides()[0])])
    model = step.add("shell_based_surface_model", "", [shell])
    step.product(name, step.representation([model], "manifold_surface_shape_representation"))
    return step


def renumbered(step, seed=1):
    """The text that another save would give: other ids, in another order."""
    ids = list(step.instances)
    new = dict(zip(ids, random.Random(seed).sample(range(1, 10 * len(ids)), len(ids)), strict=True))
    other = Step(step.schema, system=step.system)
    for id in sorted(ids, key=new.get):
        other.instances[new[id]] = re.sub(r"#(\d+)", lambda m: f"#{new[int(m[1])]}", step.instances[id])
    return other


def truncate(path):
    path.write_text(path.read_text()[:1500])


def move(folder, old, new):
    (folder / new).parent.mkdir(parents=True, exist_ok=True)
    (folder / old).rename(folder / new)


def pairs(findings):
    return sorted((finding.model, finding.rule) for finding in findings)


def actions(result):
    """Those of the files that changed."""
    return {file.name: file.action for file in result.files if file.action != "unchanged"}


def keys(repository, folder):
    return {m.name: m.key for m in repository.models() if m.path.startswith(str(folder))}
