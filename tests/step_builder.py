"""Writes small STEP files for the tests, the examples and the benchmark."""

import itertools
import math
from pathlib import Path

# The corners of each side of a unit cube, anticlockwise seen from outside.
CUBE = (
    ((0, 0, 0), (0, 1, 0), (1, 1, 0), (1, 0, 0)),
    ((0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)),
    ((0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)),
    ((0, 1, 0), (0, 1, 1), (1, 1, 1), (1, 1, 0)),
    ((0, 0, 0), (0, 0, 1), (0, 1, 1), (0, 1, 0)),
    ((1, 0, 0), (1, 1, 0), (1, 1, 1), (1, 0, 1)),
)


class Ref(int):
    """An instance's id. It compares as a number, and is written `#12`."""


class Raw(str):
    """Part 21 text, written as it is: `Raw("*")`, `Raw(".MILLI.")`."""


STAR = Raw("*")


def written(value):
    if isinstance(value, Raw):
        return value
    if isinstance(value, Ref):
        return f"#{value}"
    if value is None:
        return "$"
    if isinstance(value, bool):
        return ".T." if value else ".F."
    if isinstance(value, float):
        mantissa, _, exponent = repr(value).upper().partition("E")
        return mantissa + "." * ("." not in mantissa) + (exponent and f"E{exponent}")
    if isinstance(value, str):
        return "'" + value.replace("\\", "\\\\").replace("'", "''") + "'"
    if isinstance(value, int):
        return str(value)
    return f"({','.join(map(written, value))})"


def box_sides(origin=(0, 0, 0), size=(1, 1, 1)):
    return [
        [tuple(o + c * s for o, c, s in zip(origin, corner, size, strict=True)) for corner in side] for side in CUBE
    ]


class Step:
    """A file in the making. Vertices and edges are shared by their coordinates, until `unstitch`."""

    def __init__(self, schema="AUTOMOTIVE_DESIGN", first_id=1, system="stepgraph"):
        self.schema, self.system = schema, system
        self.instances = {}
        self._ids = itertools.count(first_id)
        self.vertices, self.edges = {}, {}
        self._context = self._application = None

    def reserve(self):
        """An id for a later `add(..., id=...)`, as a cycle needs."""
        return Ref(next(self._ids))

    def add(self, entity, *values, id=None):
        return self.raw(entity.upper() + written(values), id)

    def complex(self, id=None, **parts):
        return self.raw(f"({''.join(name.upper() + written(values) for name, values in parts.items())})", id)

    def raw(self, text, id=None):
        id = id or self.reserve()
        self.instances[id] = text
        return id

    def text(self):
        header = (
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n"
            f"FILE_NAME('','2026-01-01T00:00:00',(''),(''),'',{written(self.system)},'');\n"
            f"FILE_SCHEMA(({written(self.schema)}));\nENDSEC;\nDATA;\n"
        )
        data = "".join(f"#{id}={text};\n" for id, text in self.instances.items())
        return f"{header}{data}ENDSEC;\nEND-ISO-10303-21;\n"

    def line_of(self, id):
        return 8 + list(self.instances).index(id)

    def save(self, path):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(self.text(), encoding="utf-8")
        return path

    def point(self, *coordinates):
        return self.add("cartesian_point", "", list(map(float, coordinates)))

    def direction(self, *ratios):
        return self.add("direction", "", list(map(float, ratios)))

    def placement(self, origin=(0, 0, 0), axis=(0, 0, 1), reference=(1, 0, 0)):
        return self.add(
            "axis2_placement_3d", "", self.point(*origin), self.direction(*axis), self.direction(*reference)
        )

    def line(self, start, end):
        vector = self.add("vector", "", self.direction(*_unit(_minus(end, start))), 1.0)
        return self.add("line", "", self.point(*start), vector)

    def plane(self, corners):
        (x, y, z), (u, v, w) = _minus(corners[1], corners[0]), _minus(corners[2], corners[1])
        normal = _unit((y * w - z * v, z * u - x * w, x * v - y * u))
        return self.add("plane", "", self.placement(corners[0], normal, _unit((x, y, z))))

    def unstitch(self):
        """What is added from now on shares no vertex or edge with what came before."""
        self.vertices, self.edges = {}, {}

    def vertex(self, at):
        if at not in self.vertices:
            self.vertices[at] = self.add("vertex_point", "", self.point(*at))
        return self.vertices[at]

    def edge(self, start, end):
        """The straight edge between two corners, whichever way it runs."""
        if (end, start) in self.edges:
            return self.edges[end, start]
        if (start, end) not in self.edges:
            curve = self.line(start, end)
            self.edges[start, end] = self.add("edge_curve", "", self.vertex(start), self.vertex(end), curve, True)
        return self.edges[start, end]

    def oriented(self, edge, forward=True):
        return self.add("oriented_edge", "", STAR, STAR, edge, forward)

    def loop(self, corners):
        sides = zip(corners, [*corners[1:], corners[0]], strict=True)
        return self.add("edge_loop", "", [self.oriented(self.edge(a, b), (a, b) in self.edges) for a, b in sides])

    def face(self, corners, entity="advanced_face", surface=None, loop=None):
        bound = self.add("face_outer_bound", "", loop or self.loop(corners), True)
        return self.add(entity, "", [bound], surface or self.plane(corners), True)

    def box_faces(self, origin=(0, 0, 0), size=(1, 1, 1), entity="advanced_face"):
        return [self.face(side, entity) for side in box_sides(origin, size)]

    def solid(self, faces):
        return self.add("manifold_solid_brep", "", self.add("closed_shell", "", faces))

    def context(self):
        """Millimetres and radians, with a tolerance of 1e-6."""
        if not self._context:
            length = self.complex(length_unit=(), named_unit=[STAR], si_unit=[Raw(".MILLI."), Raw(".METRE.")])
            angle = self.complex(named_unit=[STAR], plane_angle_unit=(), si_unit=[None, Raw(".RADIAN.")])
            tolerance = self.add("uncertainty_measure_with_unit", Raw("LENGTH_MEASURE(1.E-6)"), length, "", "")
            self._context = self.complex(
                geometric_representation_context=[3],
                global_uncertainty_assigned_context=[[tolerance]],
                global_unit_assigned_context=[[length, angle]],
                representation_context=["", "3D"],
            )
        return self._context

    def representation(self, items, entity="advanced_brep_shape_representation"):
        return self.add(entity, "", items, self.context())

    def product(self, name, representation):
        """Returns its product_definition."""
        self._application = self._application or self.add("application_context", "mechanical design")
        product = self.add(
            "product", name, name, "", [self.add("product_context", "", self._application, "mechanical")]
        )
        context = self.add("product_definition_context", "part definition", self._application, "design")
        formation = self.add("product_definition_formation", "", "", product)
        definition = self.add("product_definition", "design", "", formation, context)
        self.add(
            "shape_definition_representation",
            self.add("product_definition_shape", "", "", definition),
            representation,
        )
        return definition

    def occurrence(self, parent, child, origin=(0, 0, 0), name=""):
        """Places a component. `parent` and `child` are (product_definition, representation)."""
        usage = self.add("next_assembly_usage_occurrence", name, name, "", parent[0], child[0], None)
        move = self.add("item_defined_transformation", "", "", self.placement(), self.placement(origin))
        relationship = self.complex(
            representation_relationship=["", "", child[1], parent[1]],
            representation_relationship_with_transformation=[move],
            shape_representation_relationship=(),
        )
        shape = self.add("product_definition_shape", "", "", usage)
        self.add("context_dependent_shape_representation", relationship, shape)
        return usage


def cube(name="cube", origin=(0, 0, 0), size=(1, 1, 1), **options):
    """A sound solid."""
    step = Step(**options)
    step.product(name, step.representation([step.solid(step.box_faces(origin, size))]))
    return step


def tee(name="tee", length=10, **options):
    """Three faces on the edge from (0, 0, 0) to (0, length, 0), in a 509 representation."""
    step = Step(**options)
    wings = ((-10, 0), (10, 0), (0, 10))
    faces = [step.face([(0, 0, 0), (x, 0, z), (x, length, z), (0, length, 0)]) for x, z in wings]
    model = step.add("shell_based_surface_model", "", [step.add("open_shell", "", faces)])
    step.product(name, step.representation([model], "manifold_surface_shape_representation"))
    return step


def _minus(a, b):
    return tuple(p - q for p, q in zip(a, b, strict=True))


def _unit(vector):
    return tuple(x / math.hypot(*vector) + 0.0 for x in vector)
