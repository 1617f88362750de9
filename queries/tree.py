"""An assembly as indented lines, with quantities and the number of findings in each product."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..rules.results import Finding
from .structure import Definition, Quantity, Structure, TreeBody


@dataclass(frozen=True, slots=True)
class TreeLine:
    """A product within the nearest line above that has a smaller `depth`.

    `quantity` is how many that one holds, and `total` how many that makes in the top. `findings` counts the
    product's own by severity, and is None if its model is not checked. `findings_below` counts those of all
    that it contains, each product once. The components of a `repeated` assembly are listed further up.
    `occurrences` has the names that the assembly gives to this product's, and `bodies` the product's own.
    """

    depth: int
    id: str
    name: str
    quantity: Quantity
    total: Quantity
    model: str
    definition: int
    components: int
    findings: dict[str, int] | None
    findings_below: dict[str, int]
    repeated: bool
    cycle: bool
    unresolved: str | None
    occurrences: list[str] = field(default_factory=list[str])
    bodies: list[TreeBody] = field(default_factory=list[TreeBody])


def tree_lines(structure: Structure, findings: Mapping[str, Sequence[Finding]], depth: int | None) -> list[TreeLine]:
    """`findings` is by model key. Each assembly is opened once, or the lines could be exponentially many."""
    own = _own_findings(structure, findings)
    below = _findings_below(structure, own)
    lines: list[TreeLine] = []
    opened: set[Definition] = set()
    path: dict[Definition, None] = {}
    pending: list[tuple[Definition, int, Quantity, Quantity]] = [(top, 0, 1, 1) for top in structure.tops[::-1]]
    while pending:
        definition, level, quantity, total = pending.pop()
        while len(path) > level:
            path.popitem()
        cycle = definition in path
        lines.append(
            TreeLine(
                depth=level,
                id=definition.id,
                name=definition.name,
                quantity=quantity,
                total=total if abs(total) < 2**63 else float(min(total, 1e308)),
                model=definition.file.name,
                definition=definition.instance,
                components=len(definition.components),
                findings=dict(own.get(definition, ())) if definition.file.key in findings else None,
                findings_below=dict(below.get(definition, ())),
                repeated=definition in opened and not cycle,
                cycle=cycle,
                unresolved=definition.unresolved,
                occurrences=next(reversed(path)).occurrences.get(definition, []) if path else [],
                bodies=definition.bodies,
            )
        )
        if definition.components and definition not in opened and (depth is None or level < depth):
            opened.add(definition)
            path[definition] = None
            components = reversed(definition.components.items())
            pending += [(component, level + 1, n, n * lines[-1].total) for component, n in components]
    return lines


def _own_findings(structure: Structure, findings: Mapping[str, Sequence[Finding]]) -> dict[Definition, Counter[str]]:
    counts: dict[Definition, Counter[str]] = defaultdict(Counter)
    if not any(findings.values()):
        return counts
    owners: dict[tuple[str, int | None], list[Definition]] = defaultdict(list)
    first: dict[str, Definition] = {}
    for definition in structure.definitions:
        first.setdefault(definition.file.key, definition)
        for instance in (definition.instance, *definition.shapes):
            owners[definition.file.key, instance].append(definition)
    for key in findings.keys() & first.keys():
        for finding in findings[key]:
            instances = (finding.instance, *finding.representations)
            candidates = {owner for instance in instances for owner in owners.get((key, instance), ())}
            # A finding also names the shapes into which its own is mapped.
            innermost = [each for each in candidates if candidates.isdisjoint(each.components)]
            # What belongs to no product counts for the top of its file.
            for owner in innermost or candidates or [first[key]]:
                counts[owner][finding.severity] += 1
    return counts


def _findings_below(structure: Structure, own: Mapping[Definition, Counter[str]]) -> dict[Definition, Counter[str]]:
    users: dict[Definition, list[Definition]] = defaultdict(list)
    for definition in structure.definitions if own else ():
        for component in definition.components:
            users[component].append(definition)
    below: dict[Definition, Counter[str]] = defaultdict(Counter)
    for definition, counts in own.items():
        for user in _above(definition, users):
            below[user].update(counts)
    return below


def _above(definition: Definition, users: Mapping[Definition, list[Definition]]) -> Iterable[Definition]:
    seen, pending = {definition}, [definition]
    while pending:
        further = set(users.get(pending.pop(), ())) - seen
        seen |= further
        pending += further
    return seen - {definition}
