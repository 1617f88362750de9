"""Works out what the findings mean for a model and for each of its representations, from the headers of the rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from ..store.connection import Row
from ..wording import some_of
from .catalogue import Rule
from .fingerprints import give_fingerprints
from .requirements import ACCEPT
from .results import Finding, Shape, Verdict

# A representation is said to conform only if all rules of these groups, and of the part that it claims, have run.
_GROUPS_OF_EVERY_PART = ("511", "topology", "geometry")

# For each model's key, the representations that claim a standard, or hold faces or meshes.
REPRESENTATIONS = """COLLECT {
  MATCH (representation:representation {_model: key}) USING INDEX SEEK representation:representation(_model)
  WITH representation, CASE
    WHEN representation:manifold_surface_shape_representation THEN '509'
    WHEN representation:non_manifold_surface_shape_representation THEN '508'
    WHEN representation:advanced_brep_shape_representation THEN '514'
  END AS claims
  WITH representation, claims, CASE WHEN representation:shape_representation THEN [(representation)-[:items]->(mesh)
    WHERE mesh:tessellated_solid|tessellated_shell AND NOT (mesh)-[:PICTURES]->() | mesh] ELSE [] END AS meshes
  WHERE claims IS NOT NULL OR meshes <> [] OR (representation)-[:HAS_FACE_SET]->()
  RETURN {
    instance: representation._id, line: representation._line, claims: claims,
    has_meshes: meshes <> [], has_open_mesh: any(mesh IN meshes WHERE mesh._free_count > 0),
    name: coalesce(toStringOrNull(representation.name), ''),
    product: reduce(least = null, name IN [(representation)<-[:HAS_SHAPE]-(product) WHERE product:product
      | toStringOrNull(CASE WHEN product.name <> '' THEN product.name ELSE product.id END)]
      | CASE WHEN name < least THEN name ELSE coalesce(least, name) END),
    has_faces: EXISTS {
      MATCH (representation)-[:items|mapping_source|mapped_representation*0..]->(held)
      WITH DISTINCT held
      MATCH (held)-[:HAS_FACE_SET]->()
      RETURN held
    }
  } ORDER BY representation._id
}"""

_THOROUGH = ": --thorough finds them"
_OTHER_FACES = "self-intersection outside ISO 10303-508 and 509 representations: --all-faces tests it"
_NEVER_CHECKED = (
    "swept surfaces and polylines that intersect themselves, and the trimming of unbounded geometry: "
    "no rule covers these"
)
_TRIANGLES = "triangles that cut each other, and how those outside tessellated solids and shells meet"


class Verdicts:
    """Judges one model. `examined` says how many subjects each rule that has run examined.

    `rules` is the whole catalogue by id, and `optional` holds the ids of those without which a check is complete.
    `breaks` is as in `Outcome`, for the rules that ran with a user's limits.
    """

    def __init__(
        self,
        model: Row,
        rules: Mapping[str, Rule],
        examined: Mapping[str, int],
        found: Sequence[Finding],
        optional: Collection[str],
        breaks: Mapping[str, Sequence[int]],
    ) -> None:
        self._model, self._rules, self._found, self._breaks = model, rules, found, breaks
        covered = {other for id_ in examined for other in rules[id_].covers}
        self._optional = [rules[id_] for id_ in rules if id_ in optional and id_ not in covered]
        self._skipped = [rule for id_, rule in rules.items() if id_ not in examined and id_ not in optional]
        self.findings = self._one_for_each_cause(found)
        self._is_whole = is_whole(model["complete"], self.findings, rules)
        # What a rule examined tells best whether there are faces and meshes to judge.
        has = {"faces": "face" in model["labels"], "meshes": any(row["has_meshes"] for row in model["representations"])}
        counted = {rules[id_].manifold for id_, count in examined.items() if count}
        self._unjudged = {rule.manifold for rule in self._skipped}
        self._has = {kind: kind in counted or (has[kind] and kind in self._unjudged) for kind in has}
        self.manifold = self._is_manifold(self.findings, self._has)

    @property
    def shape(self) -> Shape:
        model = self._model
        if self.manifold is None:
            return "no faces" if model["complete"] and not model["faces"] and not self._has["meshes"] else "unknown"
        if not self.manifold:
            return "non-manifold"
        if not model["is_measured"]:
            return "unknown"
        return "open" if model["is_open"] or any(r["has_open_mesh"] for r in model["representations"]) else "manifold"

    def representations(self) -> list[Verdict]:
        """Judges each representation. Conformance is the standard's matter, so the user's settings do not count."""
        by_representation: dict[int, list[Finding]] = defaultdict(list)
        for finding in self.findings:
            for id_ in finding.representations:
                by_representation[id_].append(finding)
        broken_by_default: dict[int, set[str]] = defaultdict(set)
        for rule, ids in self._breaks.items():
            for id_ in ids:
                broken_by_default[id_].add(rule)
        # A doubt may have been left out for an error that only the user's limits make one.
        doubts = (f for f in (self._found if self._breaks else ()) if f.undecided and f.rule in self._breaks)
        doubted = {id_ for finding in doubts for id_ in finding.representations}
        left_out = {rule.group for rule in self._skipped}
        is_seen = self._is_whole and self._model["is_measured"]
        is_unsure = not is_seen or any(rule.hides == "references" for rule in self._skipped)
        verdicts: list[Verdict] = []
        for row in self._model["representations"]:
            claims, findings = row["claims"], by_representation[row["instance"]]
            manifold = self._is_manifold(findings, {"faces": row["has_faces"], "meshes": row["has_meshes"]})
            findings = [finding for finding in findings if _bears_on(self._rules[finding.rule], claims)]
            broken = {f.rule for f in findings if f.severity == "error" or self._rules[f.rule].conformance == "always"}
            broken -= self._breaks.keys()
            broken |= {id_ for id_ in broken_by_default[row["instance"]] if _bears_on(self._rules[id_], claims)}
            in_doubt = is_unsure or any(f.undecided for f in findings) or left_out & {claims, *_GROUPS_OF_EVERY_PART}
            in_doubt = in_doubt or row["instance"] in doubted
            verdicts.append(
                Verdict(
                    **{name: row[name] for name in ("instance", "line", "name", "product", "claims")},
                    conforms=None if not claims else False if broken else None if in_doubt else True,
                    manifold=manifold,
                    broken_rules=sorted(broken),
                    remark=_remark(claims, manifold) if row["has_faces"] else None,
                )
            )
        return verdicts

    def not_checked(self, *, all_faces: bool) -> list[str]:
        notes: list[str] = []
        if self._skipped:
            notes.append(f"rules that were left out: {some_of([rule.id for rule in self._skipped])}")
        if not self._is_whole:
            notes.append("whatever lies behind the instances and references that could not be read or followed")
        if not self._model["is_measured"]:
            notes.append("its geometry, which could not be computed: --debug shows why")
        if self._model["box_is_partial"]:
            notes.append("the size of the solids and face sets that could not be measured: the model's leaves them out")
        if "tessellated_face" in self._model["labels"]:
            notes.append(_TRIANGLES)
        if "face" in self._model["labels"]:
            if wanting := [rule.finds for rule in self._optional if rule.finds]:
                notes.append(" and ".join(wanting) + _THOROUGH)
            if not all_faces:
                notes.append(_OTHER_FACES)
            notes.append(_NEVER_CHECKED)
        return notes

    def _one_for_each_cause(self, findings: Sequence[Finding]) -> list[Finding]:
        """Leaves out that a rule could not measure something, where another finding speaks of the instance at fault."""
        rules = self._rules
        reported = {
            f.instance for f in findings if f.severity == "error" and rules[f.rule].group not in (ACCEPT, "own")
        }
        doubts = [finding for finding in findings if finding.undecided and rules[finding.rule].group == "geometry"]
        hidden = {finding.instance for finding in findings if rules[finding.rule].hides == "triangles"}
        repeats = {
            id(finding)
            for finding in findings
            if finding.undecided and rules[finding.rule].manifold == "meshes" and not hidden.isdisjoint(finding.related)
        }
        # The one that stays must not depend on how the file is ordered or numbered.
        for finding in sorted(doubts, key=lambda f: (f.instance not in f.related, f.rule, f.trace, f.instance or 0)):
            if finding.related and reported.issuperset(finding.related):
                repeats.add(id(finding))
            reported.update(finding.related)
        kept = [finding for finding in findings if id(finding) not in repeats]
        thinned = {finding.rule for finding in doubts if id(finding) in repeats}
        give_fingerprints(finding for finding in kept if finding.rule in thinned)
        return kept

    def _is_manifold(self, findings: Iterable[Finding], has: Mapping[str, bool]) -> bool | None:
        """A mesh that only pictures an exact solid has warnings, and leaves the verdict to that solid."""
        in_doubt = not self._is_whole or any(has[kind] and kind in self._unjudged for kind in has)
        for finding in findings:
            rule = self._rules[finding.rule]
            if (
                rule.manifold in has
                and not finding.undecided
                and (rule.manifold == "faces" or finding.severity == "error")
            ):
                return False
            in_doubt |= rule.hides == "triangles" or (rule.manifold in has and finding.undecided)
        return True if any(has.values()) and not in_doubt else None


def is_whole(complete: bool, findings: Iterable[Finding], rules: Mapping[str, Rule]) -> bool:
    """Tells whether the rules could follow every reference in the shape. If not, finding nothing proves nothing."""
    hiding = (finding for finding in findings if rules[finding.rule].hides == "references")
    return complete and not any(finding.severity == "error" or finding.undecided for finding in hiding)


def _bears_on(rule: Rule, claims: str | None) -> bool:
    """An instance that representations of two kinds share answers to each under the part that it claims."""
    return rule.conformance in ("", "always", claims) or (rule.conformance == "except 508" and claims != "508")


def is_usual(note: str) -> bool:
    """Tells whether a note of `not_checked` follows nearly every check, and so says nothing about this model."""
    return note in (_OTHER_FACES, _NEVER_CHECKED, _TRIANGLES) or note.endswith(_THOROUGH)


def _remark(claims: str | None, manifold: bool | None) -> str | None:
    if manifold is False and claims in ("509", "514"):
        return "holds non-manifold topology, which belongs in an ISO 10303-508 representation"
    if manifold and claims == "508":
        return "is manifold, so ISO 10303-509 would do"
    return None
