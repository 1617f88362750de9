"""A small shaded picture of a scene, drawn by scattering points over its triangles."""

from __future__ import annotations

import numpy as np

from ..geometry.ragged import Array
from ..scene.scene import Body, Scene

WIDTH, HEIGHT = 128, 96
# So many that a pixel is seldom missed, also where several surfaces lie behind each other.
_POINTS = 400_000
# The rows are right, down and towards the eye, which is at the corner that a view starts from.
_AXES = np.array([[0.866, 0.5, 0], [0.25, -0.433, -0.866], [0.433, -0.75, 0.5]])
_LIGHT = np.array([-0.3, -0.5, 0.81])


def thumbnail(scene: Scene) -> bytes | None:
    """Gives its (HEIGHT, WIDTH, 4) bytes of red, green, blue and opacity, or None for a scene without triangles."""
    placements: dict[Body, list[Array]] = {}
    for part, matrix in scene.placed():
        for body in (each for each in part.bodies if len(each.mesh.triangles) and not each.is_invisible):
            placements.setdefault(body, []).append(_AXES @ matrix[:3])
    crosses = {
        body: np.cross(*np.diff(body.mesh.points[body.mesh.triangles], axis=1).swapaxes(0, 1)) for body in placements
    }
    areas = {body: np.nan_to_num(np.linalg.norm(each, axis=1), posinf=0) for body, each in crosses.items()}
    if not 0 < (total := sum(areas[body].sum() * len(some) for body, some in placements.items())) < np.inf:
        return None
    chance, points, colours = np.random.default_rng(0), list[Array](), list[Array]()
    for body, some in ((body, some) for body, some in placements.items() if areas[body].sum()):
        count = 1 + int(_POINTS * areas[body].sum() * len(some) / total)
        chosen = chance.choice(len(areas[body]), count, p=areas[body] / areas[body].sum())
        own = np.einsum(
            "nk,nkc->nc", chance.dirichlet(np.ones(3), count), body.mesh.points[body.mesh.triangles[chosen]]
        )
        matrices = np.array(some)[chance.integers(len(some), size=count)]
        points.append(np.einsum("nij,nj->ni", matrices[..., :3], own) + matrices[..., 3])
        normals = np.einsum("nij,nj->ni", matrices[..., :3], crosses[body][chosen])
        light = 0.45 + 0.55 * np.abs(normals @ _LIGHT) / np.linalg.norm(normals, axis=1)
        colours.append(body.colours.repeat(body.mesh.triangle_counts, 0)[chosen, :3] * light[:, None])
    seen, size = np.nan_to_num(np.concatenate(points)), np.array([WIDTH, HEIGHT])
    low, high = seen[:, :2].min(0), seen[:, :2].max(0)
    scale = ((size - 6) / np.maximum(high - low, 1e-30)).min()
    # The nearest come last, and so stay.
    order = np.argsort(seen[:, 2])
    x, y = ((seen[order, :2] - (low + high) / 2) * scale + size / 2).astype(int).clip(0, size - 1).T
    picture = np.zeros((HEIGHT, WIDTH, 4), np.uint8)
    picture[y, x] = 255 * np.pad(np.nan_to_num(np.concatenate(colours)[order]), ((0, 0), (0, 1)), constant_values=1)
    return picture.tobytes()
