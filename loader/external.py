"""Assemblies in several files: loads the files that a model names, and links the models.

A reference has a `_state` and a `_path`, which say what was on disk when its model was last loaded or found
unchanged. It is linked to whichever stored model has that path.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path, PureWindowsPath

from ..measurements.upkeep import TOTALLED
from ..store.connection import Row, Store, Transaction
from ..store.lifecycle import remove_models
from ..store.models import MODELS_BY_KEY
from .folder_tree import FolderTree, Place
from .load import Loaded
from .sources import STEP_NAME, Source, find_sources, prefix_of

# `linked` is absent until a model has been matched with all references, so an interrupted run is made up for.
_INVOLVED = "(model.linked IS NULL OR (model)-[:HAS_EXTERNAL_REFERENCE]->())"
_REFERENCES = """
RETURN model.key AS key, model.path AS path, model.linked AS linked,
  [(model)-[:HAS_EXTERNAL_REFERENCE]->(document) WHERE model.readable | {
    id: document._id, names: document._names, hollow: document._hollow, state: document._state,
    path: document._path, cycle: document._cycle,
    target: [(document)-[:RESOLVES_TO]->(target:Model) | target.key][0]
  }] AS references
"""
# The server answers this from its counts.
_ANY_REFERENCE = "MATCH ()-[link:HAS_EXTERNAL_REFERENCE]->() RETURN count(link) > 0 AS any"
_BELOW = f"""
UNWIND $keys AS key
MATCH (top:Model {{key: key}}) USING INDEX SEEK top:Model(key)
MATCH (top)-[:REFERS_TO*0..]->(model)
WITH DISTINCT model
WITH model WHERE model:Model AND {_INVOLVED}
{_REFERENCES}"""
# The write puts this in one order with every change to the set of models.
_ALL = f"""
MATCH (store:StepgraphStore) SET store.changed_at = timestamp()
WITH store
MATCH (model:StepgraphModel) WHERE {_INVOLVED}
{_REFERENCES}"""
_PATHS = "MATCH (model:StepgraphModel) RETURN model.path AS path, model.key AS key"
_MEMBERS = """
UNWIND $prefixes AS prefix
MATCH (model:StepgraphModel) USING INDEX SEEK model:StepgraphModel(path)
WHERE model.path STARTS WITH prefix AND model.member IS NOT NULL
RETURN model.key AS key, model.path AS path
"""
_REFERRING = f"{MODELS_BY_KEY} MATCH (model)<-[:REFERS_TO]-(above) RETURN DISTINCT above.key AS key"
_ANY_CYCLE = "MATCH (:StepgraphModel)-[:HAS_EXTERNAL_REFERENCE]->(document) WHERE document._cycle RETURN 1 LIMIT 1"
_MARK = f"{MODELS_BY_KEY} SET model.linked = true"
_RELINK = """
UNWIND $rows AS row
MATCH (model:Model {key: row.key}) USING INDEX SEEK model:Model(key)
SET model.results = null
WITH model, row.references AS references
CALL (model) {
  UNWIND [model] + COLLECT {
    MATCH (model)-[:HAS_EXTERNAL_REFERENCE]->(document)
    OPTIONAL MATCH (document)<-[:DEFINED_IN]-(stub)-[:formation]->()-[:of_product]->(product)
    UNWIND [document, stub, product] AS node
    RETURN DISTINCT node
  } AS node
  MATCH (node)-[link:REFERS_TO|RESOLVES_TO]->()
  DELETE link
}
UNWIND references AS reference
MATCH (document:Instance {_model: model.key, _id: reference.id}) USING INDEX SEEK document:Instance(_model, _id)
SET document._state = reference.state, document._path = reference.path, document._cycle = reference.cycle
WITH model, document, reference.target AS targetKey
MATCH (target:Model {key: targetKey}) USING INDEX SEEK target:Model(key)
CREATE (document)-[:RESOLVES_TO]->(target)
MERGE (model)-[:REFERS_TO]->(target)
WITH document, targetKey
// A definition that lists components itself would have them twice.
MATCH (document)<-[:DEFINED_IN]-(stub)-[:formation]->()-[:of_product]->(product)
WHERE NOT (stub)-[:MADE_OF]->()
WITH stub, product, COLLECT {
  MATCH (top:product_definition {_model: targetKey}) USING INDEX SEEK top:product_definition(_model)
  MATCH (top)-[:formation]->(formation)-[:of_product]->(other)
  WHERE top <> stub AND NOT (formation)<-[:related_product]-(:document_product_association)
  WITH top, other, EXISTS { (top)<-[:MADE_OF]-() } AS used,
    coalesce(other.id = product.id, false) AS namesake
  WHERE namesake OR NOT used
  RETURN {top: top, product: other, namesake: namesake}
  ORDER BY namesake DESC, used, EXISTS { (top)-[:MADE_OF|HAS_SHAPE]->() } DESC, top._id
} AS candidates
// The file's product of the same id, or else all that stands at its top.
UNWIND CASE WHEN candidates[0].namesake THEN candidates[..1] ELSE candidates END AS candidate
WITH stub, product, candidate.top AS top, candidate.product AS other
MERGE (stub)-[:RESOLVES_TO]->(top)
MERGE (product)-[:RESOLVES_TO]->(other)
"""


def load_with_references(
    store: Store, sources: Sequence[Source], load: Callable[[Sequence[Source]], list[Loaded]], *, follow: bool
) -> list[Loaded]:
    """Loads the sources, and brings all links up to date.

    With `follow`, it also loads the files that they name, and the further members of archives.
    """
    files: dict[str, Source] = {}

    def load_whole(some: Sequence[Source]) -> list[Loaded]:
        files.update({source.path: source for source in some})
        loaded = load(some)
        if not follow:
            return loaded
        members = {each.path: each for root in loaded for each in map(files[root.path].inside, root.members[1:])}
        files.update(members)
        _remove_former_members(store, [each.path for each in loaded if each.action == "replaced"], members)
        return loaded + load(list(members.values())) if members else loaded

    outcomes = load_whole(sources)
    relinked: list[str] = []
    # Whoever stores the first reference links it to the models that are there by then.
    if store.read(_ANY_REFERENCE)[0]["any"]:
        tree = FolderTree([source.whole_file for source in sources])
        outcomes, relinked = _resolve(store, outcomes, files, tree, load_whole if follow else None)
    TOTALLED.ensure(store, [outcome.key for outcome in outcomes] + relinked)
    return outcomes


def _resolve(
    store: Store,
    outcomes: list[Loaded],
    files: Mapping[str, Source],
    tree: FolderTree,
    load: Callable[[Sequence[Source]], list[Loaded]] | None,
) -> tuple[list[Loaded], list[str]]:
    """Finds the files that the models name, and links them. `load` loads further files, and adds them to `files`.

    Returns all outcomes, and the keys of the models whose links have changed.
    """
    places: dict[tuple[str, int], Place] = {}
    models: dict[str, Row] = {}
    targets: set[str] = set()
    fresh = outcomes
    while fresh:
        # The first answer holds all that is linked below, so a further one is needed only after a change.
        if any(outcome.action == "replaced" or outcome.key not in targets for outcome in fresh):
            rows = store.read(_BELOW, keys=[outcome.key for outcome in fresh])
            models |= {row["key"]: row for row in rows}
        targets = {reference["target"] for row in models.values() for reference in row["references"]}
        named: dict[str, Path] = {}
        for outcome in fresh:
            for reference in models[outcome.key]["references"] if outcome.key in models else ():
                source = files[outcome.path]
                place = tree.find_in_archive(source, reference["names"]) if source.member or outcome.members else None
                place = places[outcome.key, reference["id"]] = place or _find(tree, source.file, reference)
                if place.file and place.path not in files:
                    named[place.path] = place.file
        fresh = load(find_sources(named.values())) if load and named else []
        outcomes = outcomes + fresh
    keys = {outcome.path: outcome.key for outcome in outcomes}
    is_current = all(_is_current(models[key], places, keys) for key in keys.values() if key in models)
    return outcomes, [] if is_current else store.transact(lambda tx: _link(tx, places, tree))


def remove_with_references(store: Store, keys: Sequence[str], *, visitors_only: bool = False) -> None:
    """Removes models. The others forget a cycle of files that this breaks, and totals that rested on them."""
    referring = [row["key"] for row in store.read(_REFERRING, keys=list(keys))]
    remove_models(store, keys, visitors_only=visitors_only)
    # Each model of a cycle is referred to.
    if referring and store.read(_ANY_CYCLE):
        store.transact(lambda tx: _link(tx, {}, FolderTree([])))
    TOTALLED.ensure(store, referring)


def _remove_former_members(store: Store, archives: Sequence[str], present: Collection[str]) -> None:
    rows = store.read(_MEMBERS, prefixes=list(map(prefix_of, archives))) if archives else []
    if former := [row["key"] for row in rows if row["path"] not in present]:
        remove_with_references(store, former)


def _find(tree: FolderTree, referrer: Path, reference: Row) -> Place:
    return tree.find(referrer, reference["names"], hollow=reference["hollow"])


def _is_current(model: Row, places: dict[tuple[str, int], Place], keys: dict[str, str]) -> bool:
    return bool(model["linked"]) and all(
        (place := places[model["key"], reference["id"]])[:2] == (reference["state"], reference["path"])
        and (place.state != "found" or keys.get(place.path, reference["target"]) == reference["target"])
        # A cycle may have been broken by the removal of another model.
        and not reference["cycle"]
        for reference in model["references"]
    )


def _link(tx: Transaction, places: dict[tuple[str, int], Place], tree: FolderTree) -> list[str]:
    models = tx.run(_ALL)
    new = [model for model in models if not model["linked"]]
    new_names = {_stem(model["path"]) for model in new}
    stored = tx.run(_PATHS) if any(model["references"] for model in models) else []
    keys = {row["path"]: row["key"] for row in stored}
    folded = {path.casefold(): key for path, key in keys.items()}
    wanted: dict[str, list[Row]] = defaultdict(list)
    for model in models:
        for reference in model["references"]:
            place = places.get((model["key"], reference["id"]))
            if not place and reference["state"] == "missing" and new_names & set(map(_stem, reference["names"])):
                again = _find(tree.around(Path(model["path"])), Path(model["path"]), reference)
                place = again if again.file else None
            state, path = place[:2] if place else (reference["state"], reference["path"])
            target = keys.get(path) if state == "found" else None
            if state == "outside":
                target = keys.get(path) or folded.get(path.casefold())
            wanted[model["key"]].append(reference | {"state": state, "path": path, "target": target})
    for key, references in wanted.items():
        for reference in references:
            reference["cycle"] = _reaches(wanted, reference["target"], key) or None
    changed = {model["key"] for model in models if model["references"] != wanted.get(model["key"], [])}
    # A finding about a cycle depends on every file in it.
    changed.update(key for key, some in wanted.items() if changed and any(each["cycle"] for each in some))
    if changed:
        tx.run(_RELINK, rows=[{"key": key, "references": wanted[key]} for key in sorted(changed)])
    tx.run(_MARK, keys=[model["key"] for model in new])
    return list(changed)


def _reaches(references: dict[str, list[Row]], start: str | None, goal: str) -> bool:
    seen, pending = {start}, [start]
    while pending and goal not in seen:
        further = {reference["target"] for reference in references.get(pending.pop() or "", ())} - seen
        seen |= further
        pending += further
    return goal in seen


def _stem(name: str) -> str:
    return STEP_NAME.sub("", PureWindowsPath(name).name).casefold()
