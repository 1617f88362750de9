"""Seeded random models: sound shells pass, injected defects are found, and damage is reported."""

import random
import re

import pytest
import rule_shapes as g
from rule_cases import Cases, Expected, checked
from rule_shapes import SQUARE, A, B
from step_builder import Step, box_sides

EDGE, FACE = "edge-shared-by-more-than-two-faces", "face-in-several-face-sets"
VERTEX, FREE = "non-manifold-vertex", "closed-shell-with-free-edges"
TURNED, APART = "inconsistent-face-orientation", "disconnected-face-set"
DEFECTS = "none", "fin", "hole", "turn", "island", "pinch", "second set", "swap", "outer", "open"

cases = Cases()
results = cases.fixture()


def random_polygons(rng):
    """A sphere or a torus, with faces raised to pyramids at random. That keeps it manifold and oriented."""
    if rng.random() < 0.5:
        polygons = box_sides()
    else:
        m, n = rng.randint(3, 4), rng.randint(3, 5)
        corner = {(i, j): (i + rng.random(), j + rng.random(), rng.random()) for i in range(m) for j in range(n)}
        steps = (0, 0), (1, 0), (1, 1), (0, 1)
        polygons = [[corner[(i + a) % m, (j + b) % n] for a, b in steps] for i, j in corner]
    for _ in range(rng.randint(0, 10)):
        base, apex = polygons.pop(rng.randrange(len(polygons))), far(rng)
        polygons += [[base[i - 1], base[i], apex] for i in range(len(base))]
    rng.shuffle(polygons)
    return polygons


def far(rng):
    return tuple(rng.uniform(10, 20) for _ in range(3))


def tetrahedron(s, a, b, c, d):
    return [s.face(side) for side in ([a, c, b], [a, b, d], [b, c, d], [c, a, d])]


def disguised(s, rng, corners):
    """The face, written in one of the ways that mean the same."""
    bound, wrapper = rng.random() < 0.7, rng.random() < 0.8
    loop = s.loop(corners if bound == wrapper else corners[::-1])
    face = s.add("advanced_face", "", [g.bound(s, loop, True, bound)], s.plane(corners), rng.random() < 0.5)
    return face if wrapper else g.turned(s, face)


@cases.each(*((defect, seed) for defect in DEFECTS for seed in range(8 if defect == "none" else 4)))
def shell(s, defect, seed):
    rng = random.Random(f"{defect} {seed}")
    chosen, *others = random_polygons(rng)
    faces = [disguised(s, rng, corners) for corners in others]
    face = s.face(chosen[::-1] if defect == "turn" else chosen)
    loop, whole = g.named(s, "edge_loop")[-1], s.reserve()
    faces += [face] * (defect != "hole")
    finds = {"hole": {FREE: [whole]}, "turn": {TURNED: [whole]}, "open": {"open-shell-is-closed": [whole]}}
    finds = finds.get(defect, {})
    if defect == "fin":
        faces.append(s.face([*chosen[:2], far(rng)]))
        finds = {EDGE: [s.edge(*chosen[:2])], FREE: [whole]}
    elif defect in ("island", "pinch"):
        faces += tetrahedron(s, chosen[0] if defect == "pinch" else far(rng), far(rng), far(rng), far(rng))
        finds = {VERTEX: [s.vertex(chosen[0])]} if defect == "pinch" else {APART: [whole]}
    elif defect == "second set":
        s.add("open_shell", "", [face])
        finds = {FACE: [face]}
    elif defect == "swap":
        first, second = re.findall(r"#\d+", s.instances[loop])[:2]
        g.restate(s, loop, f"{first},{second}", f"{second},{first}")
        finds = {"loop-not-head-to-tail": [loop], "loop-not-closed": [loop]}
    elif defect == "outer":
        extra = g.bound(s, s.add("vertex_loop", "", s.vertex(far(rng))), outer=True)
        finds = {"face-with-several-outer-bounds": [g.restate(s, face, ",(#", f",(#{extra},#")]}
    rng.shuffle(faces)
    s.add("open_shell" if defect == "open" else "closed_shell", "", faces, id=whole)
    s.instances = dict(rng.sample(list(s.instances.items()), len(s.instances)))
    return Expected(finds, [rule for rule in (EDGE, FACE, VERTEX, TURNED, APART) if rule not in finds])


@pytest.mark.parametrize("name", cases)
def test_case(name, results):
    cases.verify(name, results)


def model_of_everything():
    """Sound but for one gap, which sets the search for coinciding edges to work."""
    s = Step()
    g.use_units(s, 25.4)
    surfaces = [g.patch(s), g.offset_surface(s, g.extrusion(s, g.polyline(s, 3))), None]
    curves = [g.rational_spline(s), g.surface_curve(s), g.replica(s, g.offset_curve(s, g.spline(s)))]
    for part, surface, curve in zip(("508", "509", "509"), surfaces, curves, strict=True):
        s.unstitch()
        face = g.square(s, surface=surface, curve=curve)
        shape = g.represent(s, part, [g.turned(s, face) if part == "508" else face, g.ball(s)])
        s.representation([g.mapped(s, shape)], g.KINDS[part])
    s.unstitch()
    half = g.edge_on(s, g.circle(s, 0.5, (0.5, 0, 0)), A, B)
    back = g.edge_on(s, g.spline(s, [B, (0.5, 1, 0), A]), B, A)
    bounds = [g.bound(s, g.loop_of(s, use)) for use in (g.ring(s), (g.ring(s, 1), False))]
    leaking = [g.disc(s, 0, half, back), g.face_on(s, g.cylinder(s), *bounds)]
    g.represent(s, "509", leaking)
    g.restate(s, g.named(s, "open_shell")[-1], "OPEN", "CLOSED")
    points = {}
    s.add("closed_shell", "", [g.poly_face(s, corners, points) for corners in (SQUARE, [B, A, (0, 0, 1)])])
    void = s.add("oriented_closed_shell", "", g.STAR, g.named(s, "closed_shell")[-1], False)
    solid = s.representation([s.add("brep_with_voids", "", s.add("closed_shell", "", [g.ball(s)]), [void])])
    top = s.representation([s.placement()], "shape_representation")
    s.occurrence((s.product("top", top), top), (s.product("part", solid), solid))
    return s


# A value in the text of an instance: a reference, a number, an enumeration value or a plain list.
VALUE = re.compile(r"(?<=[(,])(#\d+|-?\d[-+.E\d]*|\.\w+\.|'[^']*'|\([^()]+\))(?=[,)])")
# Nothing accepts any of these: `#{0}` is an instance that nothing may refer to.
WRONG = ["#99999", "#{0}", "(#{0},#{0})", "((1.,'a'),())", "(.T.,3)", ".NONSENSE.", "NONSENSE(1.)"]
# Some attributes accept these, so they only have to do no harm.
ODD = ["$", "*", "'a'", "0", "-1", "0.", "1.E308", "-1.#IND", "9" * 30, ".U.", "()", "('a','b','c')", "(1,2)"]
ODD += ["(.T.,.F.)", "((1.,2.),(3.,4.))", '"0F"', "@1", "#{1}", "#{2}", "(#{1},#{1},#{2})", "(1.E999,0.,0.)"]
HAVE_OPTIONAL_VALUES = ("AXIS2_PLACEMENT_3D", "(")
# A value that the schema derives.
NOT_JUDGED = "NAMED_UNIT("


def damaged(seed):
    """The model, and the instances that must be reported."""
    rng, s = random.Random(seed), model_of_everything()
    ids, stranger, reported = list(s.instances), s.add("approval_status", ""), []
    for id in rng.sample(ids, (1, 12, 40, 150)[seed % 4]):
        if not (values := list(VALUE.finditer(s.instances[id]))):
            continue
        text, value, way = s.instances[id], rng.choice(values), rng.random()
        if way < 0.1:
            new = f"{value[0]},{value[0]}" if text.count("(", 0, value.start()) == 1 else "#99999"
        elif way < 0.2 and value[0][0] != "'" and not text.startswith(HAVE_OPTIONAL_VALUES):
            new = rng.choice(["$", "*", "'a'"])
        else:
            new = rng.choice(WRONG if way < 0.5 else ODD).format(stranger, id, rng.choice(ids))
        s.instances[id] = text[: value.start()] + new + text[value.end() :]
        reported += [id] * (way < 0.5 and not text[: value.start()].endswith(NOT_JUDGED))
    return s, reported


SEEDS = range(48)


@pytest.fixture(scope="module")
def damaged_results(shared_repository, tmp_path_factory):
    files = {str(seed): damaged(seed)[0] for seed in SEEDS} | {"undamaged": model_of_everything()}
    for seed in SEEDS[:12]:
        step = files[f"{seed}-backwards"] = damaged(seed)[0]
        step.instances = dict(reversed(step.instances.items()))
    with checked(shared_repository, tmp_path_factory.mktemp("damaged"), files, all_faces=True) as found:
        yield found


def about_the_text(model):
    return {f.instance for f in model.findings if f.rule.startswith(("schema.", "file."))}


def test_undamaged_model_fits_the_schema(damaged_results):
    assert about_the_text(damaged_results["undamaged"]) == set()


@pytest.mark.parametrize("seed", SEEDS)
def test_damage_is_reported(seed, damaged_results):
    (step, reported), model = damaged(seed), damaged_results[str(seed)]
    assert model.instances == len(step.instances)
    assert [step.instances[id] for id in reported if id not in about_the_text(model)] == []


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_the_order_of_the_instances_changes_no_finding(seed, damaged_results):
    def told(name):
        findings = [f for f in damaged_results[name].findings if not f.rule.startswith("file.")]
        return {(f.rule, f.instance, f.message, f.severity) for f in findings}, {f.fingerprint for f in findings}

    assert told(f"{seed}-backwards") == told(str(seed))
