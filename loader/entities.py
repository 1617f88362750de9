"""The entities that one file uses: how each maps to labels and names, and what was written for it.

The `Entity` and `Attribute` nodes set that beside what the schema declares, so that a schema rule looks
at instances only where the two disagree.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from ..express.dictionary import Dictionary, Domain
from ..express.schema import Attribute
from ..part21.deviations import UnreadableError
from ..part21.values import Deviation, Enumeration, Reference
from ..part21.writer import format_value
from .forms import Column, Kind, members, spell

# Neo4j never frees a label, a relationship type or a property key, and a file chooses these names.
MOST_UNKNOWN_ENTITIES = 2000
MOST_ATTRIBUTES = 1000
LONGEST_NAME = 255
MOST_PARTS = 100

# For each simple type, what may be written for it (as the last item of a Kind), and the forms which that has.
_LEAVES_OF_TYPE = {
    "string": {"string": "s"},
    "integer": {"integer": "i"},
    "real": {"real": "f", "integer": "i"},
    "number": {"real": "f", "integer": "i"},
    "boolean": dict.fromkeys((".T.", ".F."), "be"),
    "logical": dict.fromkeys((".T.", ".F.", ".U."), "be"),
    "binary": {"binary": "l"},
}


class _Declared(NamedTuple):
    """What a schema says of an attribute."""

    type: str
    # Those that may be written.
    forms: list[str]
    domain: Domain
    # Looks up what a typed value of a name may hold.
    domain_of: Callable[[str], Domain | None]

    def admits(self, domain: Domain, kind: Kind) -> bool:
        depth = next((n for n, name in enumerate(kind) if name), len(kind))
        if depth == len(kind):
            # An empty list.
            return depth <= len(domain.aggregates) + 1
        if kind[depth:] == ("$",):
            return 0 < depth <= len(domain.aggregates) and domain.aggregates[depth - 1].sparse
        name, rest = kind[depth], kind[depth + 1 :]
        if depth != len(domain.aggregates):
            return False
        if rest:
            return name in domain.typed and (not (inner := self.domain_of(name)) or self.admits(inner, rest))
        return name in _leaves(domain)


@dataclass(slots=True, eq=False)
class AttributeUse:
    name: str
    part: int
    position: int
    declared: _Declared | None
    forms: set[str] = field(default_factory=set[str])
    # What it held: enumeration values, the members of typed values and mixed lists, and the entities referred to.
    values: set[str] = field(default_factory=set[str])
    kinds: set[Kind] = field(default_factory=set[Kind])
    targets: set[EntityUse] = field(default_factory=set["EntityUse"])
    sizes: set[int] = field(default_factory=set[int])
    row_sizes: set[int] = field(default_factory=set[int])
    repeats: bool = False

    def observe(self, form: str, column: Column, made_of: list[set[Kind]]) -> None:
        self.forms.add(form)
        self.kinds.update(*made_of)
        if form in ("b", "e"):
            self.values.update(column)
        elif form == "0" or form.isupper():
            self._observe_aggregates(form, column)

    def _observe_aggregates(self, form: str, column: Column) -> None:
        self.sizes.update(map(len, column))
        if len(form) == 2:
            self.row_sizes.update(map(len, chain.from_iterable(column)))
        if form[0] in "BE":
            self.values.update(str(member) for value in column for _, member in members(value))
        aggregates = self.declared.domain.aggregates if self.declared else ()
        if aggregates and aggregates[0].unique and not self.repeats:
            self.repeats = any(map(_has_repeat, column))

    def properties(self) -> dict[str, Any] | None:
        """None where no schema rule could have anything to say."""
        declared = self.declared
        if not declared or (self.forms == {"s"} and declared.forms[0] == "s"):
            return None
        domain = declared.domain
        outer, inner = (*domain.aggregates, None, None)[:2]
        held = (declared.domain_of(name) for kind in self.kinds for name in kind[:-1] if name in domain.typed)
        allowed = [domain.entities, *(each.entities for each in held if each)]
        referred = {label for target in self.targets for label in target.labels}
        properties = {
            "name": self.name,
            "part": self.part,
            "position": self.position,
            "written_forms": sorted(self.forms),
            "written_values": sorted(map(str, self.values)) or None,
            "written_kinds": sorted(map(spell, self.kinds)) or None,
            "written_targets": sorted({" ".join(target.labels[1:]) for target in self.targets}) or None,
            "written_sizes": sorted(self.sizes) or None,
            "written_row_sizes": sorted(self.row_sizes) or None,
            "written_repeats": self.repeats or None,
            "type": declared.type,
            "forms": declared.forms,
            "values": sorted(_values(domain)) if self.values else None,
            "typed": bool(domain.typed) or None,
            "whole": domain.whole or None,
            "kinds": sorted(spell(kind) for kind in self.kinds if declared.admits(domain, kind))
            if self.kinds
            else None,
            # A select may name hundreds of entities; only those that the file refers to here can matter.
            "targets": sorted({label for some in allowed for label in referred & some}) if self.targets else None,
            "fewest": outer and outer.fewest,
            "most": outer and outer.most,
            "row_fewest": inner and inner.fewest,
            "row_most": inner and inner.most,
        }
        return _present(properties)


@dataclass(slots=True, eq=False)
class EntityUse:
    """An entity, or a combination of them, written with one number of attributes."""

    number: int
    name: str
    labels: list[str]
    is_complex: bool
    counts: tuple[int, ...]
    attributes: list[AttributeUse]
    # How many attributes each part should have; -1 for an unknown part.
    declared_counts: list[int]
    abstract: tuple[str, ...]
    omitted: tuple[str, ...]
    schema: str
    count: int = 0

    @property
    def unknown(self) -> list[str]:
        return [part for part, n in zip(self.name.split("+"), self.declared_counts, strict=True) if n < 0]

    @property
    def miscounted(self) -> bool:
        return any(0 <= n != written for n, written in zip(self.declared_counts, self.counts, strict=True))

    def properties(self) -> dict[str, Any]:
        properties = {
            "name": self.name,
            "count": self.count,
            "labels": self.labels[1:],
            "complex": self.is_complex,
            "attributes": [attribute.name for attribute in self.attributes],
            "written_counts": list(self.counts),
            "counts": self.declared_counts if self.miscounted else None,
            "unknown": self.unknown or None,
            "abstract": list(self.abstract) or None,
            "omitted": list(self.omitted) or None,
            "schema": self.schema,
        }
        return _present(properties)


class Entities:
    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self._by_keyword: dict[tuple[str | tuple[str, ...], tuple[int, ...]], EntityUse] = {}
        self._by_name: dict[tuple[tuple[str, ...], bool, tuple[int, ...]], EntityUse] = {}
        self._unknown: set[str] = set()
        self.all: list[EntityUse] = []

    def use(self, keywords: str | tuple[str, ...], counts: tuple[int, ...], line: int) -> EntityUse:
        if (keywords, counts) not in self._by_keyword:
            is_complex = not isinstance(keywords, str)
            names = tuple(map(self._dictionary.long_name, [keywords] if isinstance(keywords, str) else keywords))
            if (names, is_complex, counts) not in self._by_name:
                self._by_name[names, is_complex, counts] = self._create(names, is_complex, counts, line)
            self._by_keyword[keywords, counts] = self._by_name[names, is_complex, counts]
        return self._by_keyword[keywords, counts]

    def _create(self, names: tuple[str, ...], is_complex: bool, counts: tuple[int, ...], line: int) -> EntityUse:
        _require(len(names) <= MOST_PARTS, f"a complex instance has more than {MOST_PARTS} parts", line)
        _require(sum(counts) <= MOST_ATTRIBUTES, f"an instance has more than {MOST_ATTRIBUTES:,} attributes", line)
        _require(
            max(map(len, names)) <= LONGEST_NAME,
            f"an entity name is longer than {LONGEST_NAME} characters",
            line,
        )
        definition = self._dictionary.define(names, counts, is_complex=is_complex)
        attributes = [AttributeUse(*place) for place in self._dictionary.cached(_places)(names, counts, is_complex)]
        entity = EntityUse(
            number=len(self.all),
            name="+".join(names),
            labels=list(dict.fromkeys(["Instance", *definition.supertypes, *names])),
            is_complex=is_complex,
            counts=counts,
            attributes=attributes,
            declared_counts=[-1 if part is None else len(part) for part in definition.parts],
            abstract=definition.abstract,
            omitted=definition.omitted,
            schema=definition.schema.name,
        )
        self._unknown.update(entity.unknown)
        _require(
            len(self._unknown) <= MOST_UNKNOWN_ENTITIES,
            f"the file uses more than {MOST_UNKNOWN_ENTITIES:,} unknown entity names; give its schema with --schema",
            line,
        )
        self.all.append(entity)
        return entity


def _places(
    dictionary: Dictionary, names: tuple[str, ...], counts: tuple[int, ...], is_complex: bool
) -> list[tuple[str, int, int, _Declared | None]]:
    """The name, part, position and declaration of each attribute. In a small file, these would be much of the work."""
    definition = dictionary.define(names, counts, is_complex=is_complex)
    # Supertypes come first, so the order of a complex instance's parts does not decide who keeps a name.
    declarations = [pair for part in definition.parts for pair in part or ()]
    keeper: dict[str, str] = {}
    for owner, attribute in sorted(declarations, key=lambda pair: definition.supertypes.index(pair[0])):
        keeper.setdefault(attribute.name, owner)
    domain_of = partial(dictionary.domain, definition.schema)
    places: list[tuple[str, int, int, _Declared | None]] = []
    for index, (part, count) in enumerate(zip(definition.parts, counts, strict=True)):
        for position in range(count):
            name, declared = f"attribute_{len(places) + 1}", None
            # A part written twice has no names of its own.
            if part and position < len(part) and names.index(names[index]) == index:
                owner, attribute = part[position]
                name = attribute.name if keeper[attribute.name] == owner else f"{owner}__{attribute.name}"
                if domain := dictionary.written_domain(definition.schema, attribute):
                    declared = _Declared(_describe(attribute), _accepted_forms(attribute, domain), domain, domain_of)
            places.append((name, index, position, declared))
    return places


def _present(properties: dict[str, Any]) -> dict[str, Any]:
    """Most are None, and would be sent only to be ignored."""
    return {name: value for name, value in properties.items() if value is not None}


def _require(within: bool, message: str, line: int) -> None:
    if not within:
        raise UnreadableError(Deviation("limit", message, line))


def _has_repeat(values: Sequence[Any]) -> bool:
    if type(values[0] if values else None) in (Reference, str, Enumeration) and len(set(map(type, values))) == 1:
        return len(set(values)) < len(values)
    return len(set(map(format_value, values))) < len(values)


def _leaves(domain: Domain) -> dict[str, str]:
    """All that a domain admits, other than lists and typed values, each with its forms."""
    leaves = {leaf: form for name in domain.simple_types for leaf, form in _LEAVES_OF_TYPE[name].items()}
    leaves |= {f".{value.upper()}.": "be" for value in domain.enumeration}
    return leaves | ({"reference": "r"} if domain.entities else {})


def _values(domain: Domain) -> list[str]:
    return [leaf.strip(".").lower() for leaf in _leaves(domain) if leaf.startswith(".")]


def _accepted_forms(declared: Attribute, domain: Domain) -> list[str]:
    forms = "".join(dict.fromkeys(_leaves(domain).values())) + "t" * bool(domain.typed)
    accepted = list(forms)
    if depth := len(domain.aggregates):
        accepted = [form.upper() * depth for form in forms if form not in "tl" and depth <= 2] + ["0"]
        # Integers among reals, `.U.` among logicals and typed values all make a list mixed.
        if depth > 2 or set(forms) & set("fbtl") or domain.aggregates[0].sparse:
            accepted.append("M")
    # Edition 3 lets a constant or an outside value stand anywhere.
    return [*accepted, "l"] + ["$"] * declared.optional + ["*"] * declared.derived


def _describe(declared: Attribute) -> str:
    member, prefix = declared.type, ""
    while not isinstance(member, str):
        member, prefix = member.member, f"{prefix}{'lists' if prefix else 'list'} of "
    return prefix + member
