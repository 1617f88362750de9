"""HAS_FACE_SET, HAS_FACE, USES_EDGE, HAS_VERTEX and the edges of poly loops."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator

from .facts import Facts, Relationship
from .outline import Outline

_TO_FACE_SETS = "outer|voids|sbsm_boundary|fbsm_faces|open_shell_element|closed_shell_element"
_FACES_PER_STEP = 1000


class Topology:
    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._face_sets = outline.instances("connected_face_set") - outline.instances(
            "oriented_open_shell", "oriented_closed_shell", "connected_face_sub_set"
        )
        self._unwrap_face, self._unwrap_path, self._unwrap_edge = map(self._unwrapper, ("face", "path", "edge"))
        holders = {holder for step in _TO_FACE_SETS.split("|") for holder in outline.step(step).ids} | self._face_sets
        # For each representation, the shells of its own solids and surface models.
        self.face_sets_of = {
            representation: self._face_sets_below(holders.intersection(outline.follow(representation, "items")))
            for representation in sorted(outline.instances("representation"))
        }

    def relationships(self, facts: Facts, on_step: Callable[[float], None]) -> Iterator[Relationship]:
        outline = self._outline
        for representation, face_sets in self.face_sets_of.items():
            yield from ((representation, "HAS_FACE_SET", face_set, None) for face_set in face_sets)
        faces = outline.instances("face")
        listed_in: dict[int, list[tuple[int, bool | None]]] = defaultdict(list)
        for face_set in sorted(self._face_sets):
            listed = (self._unwrap_face(each, True) for each in outline.follow(face_set, "cfs_faces"))
            for face, forward in dict.fromkeys(listed):
                if face in faces:
                    listed_in[face].append((face_set, forward))
        # A face's relationships stay together, so that a transaction has few nodes to find.
        for done, face in enumerate(sorted(faces)):
            if done % _FACES_PER_STEP == 0:
                on_step(done / len(faces))
            listings = listed_in.pop(face, [])
            yield from ((face_set, "HAS_FACE", face, {"forward": forward}) for face_set, forward in listings)
            yield from self._of_face(face, [face_set for face_set, _ in listings], facts)

    def _face_sets_below(self, items: set[int]) -> list[int]:
        reached = set(items)
        while items:
            items = {below for item in items for below in self._outline.follow(item, _TO_FACE_SETS)} - reached
            reached |= items
        return sorted(reached & self._face_sets)

    def _of_face(self, face: int, face_sets: list[int], facts: Facts) -> Iterator[Relationship]:
        outline = self._outline
        starts, ends = outline.step("edge_start"), outline.step("edge_end")
        vertices: list[int] = []
        for bound in outline.step("bounds").all(face):
            sense = _times(True, outline.value(bound, "orientation"))
            for loop in outline.step("bound").all(bound):
                vertices += outline.step("loop_vertex").all(loop)
                if face in outline.instances("oriented_face"):
                    continue
                path, along = self._unwrap_path(loop, sense)
                for listed in () if path is None else outline.step("edge_list").all(path):
                    edge, forward = self._unwrap_edge(listed, along)
                    if edge is not None:
                        own = starts.all(edge), ends.all(edge)
                        vertices += (*own[0], *own[1])
                        start, end = (each[0] if each else None for each in own)
                        use = {"forward": forward, "start": start, "end": end, "face_sets": face_sets}
                        yield face, "USES_EDGE", edge, use
                if loop in outline.instances("poly_loop"):
                    vertices += (points := outline.follow(loop, "polygon"))
                    for a, b in zip(points, points[1:] + points[:1], strict=True):
                        facts.poly_edges[min(a, b), max(a, b)].append((face, _times(sense, a <= b), face_sets))
        shared = {"face_sets": face_sets}
        yield from ((face, "HAS_VERTEX", vertex, shared) for vertex in dict.fromkeys(vertices))

    def _unwrapper(self, kind: str) -> Callable[[int, bool | None], tuple[int | None, bool | None]]:
        """A function to find what stands behind oriented faces, paths or edges, times their orientations."""
        outline = self._outline
        wrappers, elements = outline.instances(f"oriented_{kind}"), outline.single(f"{kind}_element")

        def unwrap(listed: int, forward: bool | None) -> tuple[int | None, bool | None]:
            instance: int | None = listed
            seen: set[int] = set()
            while instance in wrappers:
                if instance in seen:
                    return None, None
                seen.add(instance)
                instance, forward = elements.first(instance), _times(forward, outline.value(instance, "orientation"))
            return instance, forward

        return unwrap


def _times(forward: bool | None, orientation: object) -> bool | None:
    """None if either is not a boolean."""
    return forward == orientation if forward is not None and isinstance(orientation, bool) else None
