"""Sound shapes that are large in one respect. Their faces share one plane and line, to keep the files small."""

from step_builder import Step


class Lean(Step):
    def __init__(self):
        super().__init__()
        self._line = super().line((0, 0, 0), (1, 0, 0))
        self._plane = super().plane([(0, 0, 0), (1, 0, 0), (1, 1, 0)])

    def line(self, start, end):
        return self._line

    def plane(self, corners):
        return self._plane


def prism(faces):
    """One closed shell of that many faces, two of which have an edge with nearly every other."""
    step, n = Lean(), faces - 2
    low, high = ([(i, i * i, z) for i in range(n)] for z in (0, 1))
    sides = [step.face([low[i - 1], low[i], high[i], high[i - 1]]) for i in range(n)]
    step.representation([step.solid([*sides, step.face(low[::-1]), step.face(high)])])
    return step


def pyramid(edges):
    """A vertex with that many edges."""
    step = Lean()
    base = [(i, i * i, 0) for i in range(edges)]
    sides = [step.face([base[i - 1], base[i], (0, 0, 1)]) for i in range(edges)]
    step.representation([step.solid([*sides, step.face(base[::-1])])])
    return step


def long_list(points):
    step = Step()
    return _on_an_edge(step, step.add("polyline", "", [step.point(i, 0, 0) for i in range(points)]))


def deep_chain(depth):
    """A replica of a replica, and so on, which the curve check of ISO 10303-509 must follow to its end."""
    step = Step()
    curve = step.line((0, 0, 0), (1, 0, 0))
    move = step.add("cartesian_transformation_operator_3d", "", "", None, None, None, step.point(0, 0, 0), None, None)
    for _ in range(depth):
        curve = step.add("curve_replica", "", curve, move)
    return _on_an_edge(step, curve)


def _on_an_edge(step, curve):
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0)]
    step.edges[corners[0], corners[1]] = step.add("edge_curve", "", *map(step.vertex, corners[:2]), curve, True)
    shell = step.add("open_shell", "", [step.face(corners, "face_surface")])
    step.representation([step.add("shell_based_surface_model", "", [shell])], "manifold_surface_shape_representation")
    return step
