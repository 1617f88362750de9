"""With `--as`, rewrites each surface model as ISO 10303-508 or 509. Every face is kept.

For 509 it cuts the face sets where they are not manifold. Later steps split them into their pieces, turn faces that
then disagree, and write a piece without a boundary as closed.

Risk: 509 no longer says that the faces at a cut are joined, so a mesher may put different nodes on its two sides.
Few programs read 508 at all.
"""

from __future__ import annotations

from ...instance import Instance
from ...part21.values import Reference
from ...rules.results import Finding
from ..cutting import Cut
from ..topology import flag, listings, one, plain_shell, uses_of
from ..work import Done, NotMendedError, Recipe, Work

# For each form: its representation, its surface model, and the attribute that lists the face sets.
_FORMS = {
    "508": ("non_manifold_surface_shape_representation", "face_based_surface_model", "fbsm_faces"),
    "509": ("manifold_surface_shape_representation", "shell_based_surface_model", "sbsm_boundary"),
}
_MODELS = [model for _, model, _ in _FORMS.values()]
_CLAIMS = [*(claim for claim, _, _ in _FORMS.values()), "advanced_brep_shape_representation", "shape_representation"]


def _requests(work: Work) -> list[Finding]:
    if not (form := work.options.form):
        return []
    (claim, kind, _), branching = _FORMS[form], {v.instance for v in work.result.representations if v.manifold is False}
    requests: list[Finding] = []
    for _, shape in sorted(work.instances.items()):
        models = _surface_models(shape)
        is_right = claim in shape.labels and all(kind in model.labels for model in models)
        has_other_claim = not shape.labels.isdisjoint(_CLAIMS[:2]) and claim not in shape.labels
        is_own = has_other_claim or (models and not _is_an_aspect(work, shape))
        if is_own and (not is_right or (form == "509" and shape.id in branching and models)):
            message = f"representation #{shape.id} is to be written as ISO 10303-{form}"
            requests.append(Finding(f"as-{form}", "error", shape.id, shape.properties["_line"], [], message))
    return requests


def _surface_models(shape: Instance) -> list[Instance]:
    items = shape.many("items") if "shape_representation" in shape.labels else []
    return [item for item in items if not item.labels.isdisjoint(_MODELS)]


def _is_an_aspect(work: Work, shape: Instance) -> bool:
    """Such a representation only names a model that another holds, as to state its area."""
    properties = [each for tie in work.users(shape, "used_representation") for each in tie.many("definition")]
    named = [each for own in properties for each in own.many("definition")]
    return bool(named) and all("shape_aspect" in each.labels for each in named)


def _mend(work: Work, findings: list[Finding]) -> Done:
    form, shape = work.options.form or "", work[findings[0].instance]
    claim, kind, _ = _FORMS[form]
    if not work.taken:
        work.taken.update(each.id for solid in work.instances.values() for each in _topology_of(solid))
    for model in (each for each in _surface_models(shape) if each.id not in work.taken):
        work.taken.add(model.id)
        if kind not in model.labels:
            work.document[model.id].retype(next(name for name in _MODELS if name in model.labels), kind)
        for listed in model.many("sbsm_boundary") + model.many("fbsm_faces"):
            if (face_set := plain_shell(listed)) is not listed and not flag(listed, "orientation"):
                raise NotMendedError(f"#{listed.id} uses a shell the other way round")
            new = _as_face_set(work, face_set) if form == "508" else _as_shell(work, face_set)
            work.document[model.id].replace({listed.id: new})
    items, models = shape.many("items"), _surface_models(shape)
    others = [i for i in items if i not in models and i.labels.isdisjoint(("axis2_placement_3d", "mapped_item"))]
    if not others or not models:
        if claim not in shape.labels:
            work.document[shape.id].retype(next(name for name in _CLAIMS if name in shape.labels), claim)
        return Done(f"wrote it as ISO 10303-{form}")
    # The form allows no solids or curves beside the surface models, so those get a representation of their own.
    context = Reference(one(shape, "context_of_items").id)
    own = work.document.add(claim, "", [Reference(model.id) for model in models], context)
    work.memory.origins[own] = shape.id
    work.document.add("shape_representation_relationship", "", "", Reference(shape.id), Reference(own))
    work.document[shape.id].set_members(models[0].id, [item.id for item in items if item not in models])
    for old in (name for name in _CLAIMS[:2] if name in shape.labels):
        work.document[shape.id].retype(old, "shape_representation")
    return Done(f"moved its surface models to #{own}, which follows ISO 10303-{form}")


def _topology_of(solid: Instance) -> list[Instance]:
    """A solid stays as it is, so a surface model gets copies of what the two share."""
    shells = [plain_shell(each) for each in solid.many("outer") + solid.many("voids")]
    uses = [use for shell in shells for listing in listings(shell) for use in uses_of(listing.face)]
    return shells + [each for use in uses for each in (*use[:6], use.bound.one("bound")) if each]


def _own(work: Work, face_set: Instance) -> int:
    is_taken = face_set.id in work.taken
    work.taken.add(face_set.id)
    return work.copy(face_set.id) if is_taken else face_set.id


def _kind_of(face_set: Instance) -> str:
    return next(name for name in ("open_shell", "closed_shell", "connected_face_set") if name in face_set.labels)


def _as_face_set(work: Work, face_set: Instance) -> int:
    id_ = _own(work, face_set)
    if (kind := _kind_of(face_set)) != "connected_face_set":
        work.document[id_].retype(kind, "connected_face_set")
    return id_


def _as_shell(work: Work, face_set: Instance) -> int:
    faces, id_ = listings(face_set), _own(work, face_set)
    cut = Cut(work, faces)
    ids = cut.rebuild()
    # 509 has no oriented faces.
    for face in dict.fromkeys(each.face for each in faces if not each.forward):
        for turned in cut.ids_of(face, [face, *face.many("bounds")]):
            work.document[turned].flip()
    work.document[id_].set_members(faces[0].listed.id, list(ids.values()))
    if (kind := _kind_of(face_set)) == "connected_face_set" or (kind == "closed_shell" and cut.branches):
        work.document[id_].retype(kind, "open_shell" if cut.has_boundary else "closed_shell")
    return id_


RECIPE = Recipe(("as-508", "as-509"), _mend, requests=_requests)
