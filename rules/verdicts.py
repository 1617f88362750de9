"""What the findings mean for a model and for each of its representations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from ..store.connection import Row
from .catalogue import MANIFOLD_RULES, MESH_RULES, Rule, some_of
from .fingerprints import give_fingerprints
from .results import Finding, Shape, Verdict

# A WHERE rule of ISO 10303-42, which is broken even where that does no harm and the finding is a warning.
_EVER_BREAKING = ("face-with-several-outer-bounds",)
# What these find keeps the other rules from following a reference.
_BLINDING = (
    "schema.wrong-reference",
    "schema.missing-attribute",
    "schema.wrong-value",
    "file.attribute-count",
)
_BAD_INDEX = "mesh.bad-index"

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

_THOROUGH = {"geometry.faces-cross": "faces that cut each other", "geometry.solids-overlap": "solids that overlap"}
_OTHER_FACES = "self-intersection outside ISO 10303-508 and 509 representations: --all-faces tests it"
_NEVER_CHECKED = (
    "swept surfaces and polylines that intersect themselves, and the trimming of unbounded geometry: "
    "no rule covers these"
)
_TRIANGLES = "triangles that cut each other, and how those outside tessellated solids and shells meet"


def one_for_each_cause(findings: Sequence[Finding]) -> list[Finding]:
    """Leaves out that a rule could not measure something, where another finding speaks of the instance at fault."""
    reported = {finding.instance for finding in findings if finding.severity == "error"}
    doubts = [finding for finding in findings if finding.undecided and finding.rule.startswith("geometry.")]
    badly_indexed = {finding.instance for finding in findings if finding.rule == _BAD_INDEX}
    repeats = {
        id(finding)
        for finding in findings
        if finding.undecided and finding.rule in MESH_RULES and not badly_indexed.isdisjoint(finding.related)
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


def is_manifold(
    findings: Iterable[Finding], ran: Collection[str], *, whole: bool, has_faces: bool, has_meshes: bool
) -> bool | None:
    """A mesh that only pictures an exact solid has warnings, and leaves the verdict to that solid."""
    in_doubt = not whole
    for finding in findings:
        if finding.rule in MANIFOLD_RULES or (finding.rule in MESH_RULES and finding.severity == "error"):
            return False
        in_doubt |= finding.rule == _BAD_INDEX or (finding.rule in MESH_RULES and finding.undecided)
    needed = [*(MANIFOLD_RULES if has_faces else ()), *(MESH_RULES if has_meshes else ())]
    return True if needed and not in_doubt and all(rule in ran for rule in needed) else None


def shape_of(model: Row, manifold: bool | None, *, has_meshes: bool) -> Shape:
    if manifold is None:
        return "no faces" if model["complete"] and not model["faces"] and not has_meshes else "unknown"
    if not manifold:
        return "non-manifold"
    return "open" if model["is_open"] or any(row["has_open_mesh"] for row in model["representations"]) else "manifold"


def is_whole(complete: bool, findings: Iterable[Finding]) -> bool:
    """Whether the rules could follow every reference in the shape. If not, finding nothing proves nothing."""
    return complete and not any(f.rule in _BLINDING and (f.severity == "error" or f.undecided) for f in findings)


def judge_representations(
    representations: Sequence[Row],
    findings: Sequence[Finding],
    left_out: Collection[str],
    ran: Collection[str],
    whole: bool,
) -> list[Verdict]:
    """`left_out` holds the groups of which some rule did not run."""
    by_representation: dict[int, list[Finding]] = defaultdict(list)
    for finding in findings:
        for id_ in finding.representations:
            by_representation[id_].append(finding)
    verdicts: list[Verdict] = []
    for row in representations:
        claims, own = row["claims"], by_representation[row["instance"]]
        manifold = is_manifold(own, ran, whole=whole, has_faces=row["has_faces"], has_meshes=row["has_meshes"])
        # An instance that representations of two kinds share answers to each under its own part only.
        own = [f for f in own if f.rule[:3] == claims or f.rule[:4] not in ("508.", "509.", "514.")]
        # The parts say nothing of how a shape is tied to a product.
        own = [finding for finding in own if not finding.rule.startswith("product.")]
        if claims == "508":
            own = [finding for finding in own if finding.rule not in MANIFOLD_RULES]
        broken = sorted(
            {finding.rule for finding in own if finding.severity == "error" or finding.rule in _EVER_BREAKING}
        )
        in_doubt = (
            any(f.undecided for f in own)
            or not (whole and all(rule in ran for rule in _BLINDING))
            or any(g in left_out for g in (claims, "511", "topology", "geometry"))
        )
        verdicts.append(
            Verdict(
                instance=row["instance"],
                line=row["line"],
                name=row["name"],
                product=row["product"],
                claims=claims,
                conforms=None if not claims else False if broken else None if in_doubt else True,
                manifold=manifold,
                broken_rules=broken,
                remark=_remark(claims, manifold) if row["has_faces"] else None,
            )
        )
    return verdicts


def not_checked(
    labels: Collection[str], skipped: Sequence[Rule], optional: Collection[str], *, whole: bool, all_faces: bool
) -> list[str]:
    notes: list[str] = []
    if skipped:
        notes.append(f"rules that were left out: {some_of([rule.id for rule in skipped])}")
    if not whole:
        notes.append("whatever lies behind the instances and references that could not be read or followed")
    if "tessellated_face" in labels:
        notes.append(_TRIANGLES)
    if "face" in labels:
        if wanting := [text for rule, text in _THOROUGH.items() if rule in optional]:
            notes.append(f"{' and '.join(wanting)}: --thorough finds them")
        if not all_faces:
            notes.append(_OTHER_FACES)
        notes.append(_NEVER_CHECKED)
    return notes


def is_usual(note: str) -> bool:
    """Whether a note of `not_checked` follows nearly every check, and so says nothing about this model."""
    return note in (_OTHER_FACES, _NEVER_CHECKED, _TRIANGLES) or note.startswith(tuple(_THOROUGH.values()))


def _remark(claims: str | None, manifold: bool | None) -> str | None:
    if manifold is False and claims in ("509", "514"):
        return "holds non-manifold topology, which belongs in an ISO 10303-508 representation"
    if manifold and claims == "508":
        return "is manifold, so ISO 10303-509 would do"
    return None
