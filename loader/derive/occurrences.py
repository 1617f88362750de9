"""MADE_OF, HAS_COMPONENT, PLACED_AT and PLACED_FROM, for each occurrence of a component in an assembly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...geometry.table import Collector
from .facts import Relationship
from .moves import End, Move, Moves
from .outline import Outline
from .shapes import MAPPED_SHAPE, PRODUCT, Shapes
from .units import Units

_INDIRECT = ("specified_higher_usage_occurrence", "promissory_usage_occurrence", "multi_level_reference_designator")


class _Ends(NamedTuple):
    """Each pair is of the component, and then of the assembly."""

    placements: tuple[int | None, int | None]
    # Known where a relationship names them.
    shapes: tuple[int | None, int | None] = (None, None)


# A usage or a mapped item, with its placements if it has any.
_Occurrence = tuple[int, _Ends | None]


class Occurrences:
    def __init__(self, outline: Outline, geometry: Collector, shapes: Shapes, units: Units) -> None:
        self._outline, self._shapes, self._units, self._moves = outline, shapes, units, Moves(outline, geometry)
        self._definitions = outline.instances("product_definition")
        # The definitions that have components. Whole once `relationships` has been through.
        self.assemblies: set[int] = set()

    def relationships(self) -> Iterator[Relationship]:
        found = [(assembly, *each) for assembly in sorted(self._definitions) for each in self._components(assembly)]
        # All moves are worked out in one call, since numpy has a fixed cost for each.
        moves = iter(self._moves.between([pair for each in found for pair in self._in_units(*each)]))
        placed: set[tuple[int, str, int]] = set()
        for assembly, component, occurrences in found:
            self.assemblies.add(assembly)
            moved = [(node, next(moves) if ends else {}) for node, ends in occurrences]
            yield from self._of_component(assembly, component, moved)
            for node, ends in occurrences:
                for type_, end in zip(("PLACED_FROM", "PLACED_AT"), ends.placements if ends else (), strict=False):
                    if end is not None and (node, type_, end) not in placed:
                        placed.add((node, type_, end))
                        yield node, type_, end, None

    def _components(self, assembly: int) -> Iterable[tuple[int, list[_Occurrence]]]:
        components = self._by_usage(assembly)
        return (components | self._by_mapped_item(assembly, set(components))).items()

    def _by_usage(self, assembly: int) -> dict[int, list[_Occurrence]]:
        """Finds for each component its usages in this next assembly."""
        outline = self._outline
        found: dict[int, list[_Occurrence]] = defaultdict(list)
        for usage in outline.follow(assembly, "<relating_product_definition"):
            if usage in outline.instances("assembly_component_usage") and usage not in outline.instances(*_INDIRECT):
                for named in outline.follow(usage, "related_product_definition"):
                    # AP242 may put a product_definition_occurrence between a usage and the definition.
                    if (component := self._first_definition([named, *outline.follow(named, "definition")])) is not None:
                        found[component].append((usage, self._ends_of_usage(usage, assembly)))
        for component, usages in found.items():
            # Usages that name no placement take the mapped items of the assembly's shape in order, if they are as many.
            if not any(ends for _, ends in usages) and len(items := self._items_of(component, assembly)) == len(usages):
                usages[:] = [(usage, self._ends_of_item(item)) for (usage, _), item in zip(usages, items, strict=True)]
        return found

    def _by_mapped_item(self, assembly: int, used: set[int]) -> dict[int, list[_Occurrence]]:
        """Finds the mapped items that place another product's shape, where no usage speaks of that product."""
        outline = self._outline
        product = outline.first(assembly, *PRODUCT)
        found: dict[int, dict[int, _Ends | None]] = defaultdict(dict)
        for holder in self._shapes.of(assembly) if outline.instances("mapped_item") else ():
            for item in outline.follow(holder, "items"):
                for shape in outline.follow(item, *MAPPED_SHAPE):
                    owners = self._shapes.owners(shape)
                    is_other = shape == holder or product not in owners
                    if (
                        is_other
                        and used.isdisjoint(owners)
                        and (component := self._first_definition(owners)) is not None
                    ):
                        found[component][item] = self._ends_of_item(item)
        return {component: list(items.items()) for component, items in found.items()}

    def _first_definition(self, instances: Sequence[int]) -> int | None:
        return next(filter(self._definitions.__contains__, instances), None)

    def _items_of(self, component: int, assembly: int) -> list[int]:
        """Finds the mapped items of the assembly that place a shape of the component."""
        outline, holders = self._outline, self._shapes.of(assembly).keys()
        items = {
            item
            for shape in self._shapes.of(component)
            for item in outline.follow(shape, "<mapped_representation", "<mapping_source")
        }
        return sorted(item for item in items if not holders.isdisjoint(outline.follow(item, "<items")))

    def _ends_of_usage(self, usage: int, assembly: int) -> _Ends | None:
        outline = self._outline
        for relation in outline.follow(
            usage, "<definition", "<represented_product_relation", "representation_relation"
        ):
            for operator in outline.follow(relation, "transformation_operator"):
                a, b = outline.first(operator, "transform_item_1"), outline.first(operator, "transform_item_2")
                first, second = outline.first(relation, "rep_1"), outline.first(relation, "rep_2")
                if a is None or b is None:
                    a, b = None, operator
                # As in the rule product.placement-swapped.
                elif self._hold(first, b, second, a) and not self._hold(first, a, second, b):
                    a, b = b, a
                # Some exporters name the assembly first.
                is_reversed = first is not None and first in self._shapes.of(assembly)
                return _Ends((b, a), (second, first)) if is_reversed else _Ends((a, b), (first, second))
        items = outline.follow(usage, "<definition", "<definition", "used_representation", "items")
        return next((self._ends_of_item(item) for item in items if item in outline.instances("mapped_item")), None)

    def _hold(self, first: int | None, own: int, second: int | None, other: int) -> bool:
        """Tells whether each of two representations holds its item."""
        return self._outline.refers(first, "items", own) and self._outline.refers(second, "items", other)

    def _ends_of_item(self, item: int) -> _Ends:
        outline = self._outline
        return _Ends((outline.first(item, "mapping_source", "mapping_origin"), outline.first(item, "mapping_target")))

    def _of_component(
        self, assembly: int, component: int, occurrences: Sequence[tuple[int, Move]]
    ) -> Iterator[Relationship]:
        outline = self._outline
        part, whole = (outline.first(each, *PRODUCT) for each in (component, assembly))
        total = 0.0
        for node, move in occurrences:
            quantity = _or_else(outline.number(outline.first(node, "quantity"), "value_component"), 1.0)
            total += quantity
            if part is None or whole is None:
                continue
            names = (
                name for name in ("reference_designator", "name", "id") if (outline.text(node, name) or "").strip()
            )
            name = next((outline.value(node, name) for name in names), None)
            facts = {"occurrence": node, "name": name, "quantity": _whole(quantity)}
            yield whole, "HAS_COMPONENT", part, facts | move
        yield assembly, "MADE_OF", component, {"quantity": _whole(total)}

    def _millimetres(self, definition: int) -> float | None:
        units = map(self._units.millimetres, self._shapes.of(definition))
        return next((unit for unit in units if unit is not None), None)

    def _in_units(self, assembly: int, component: int, occurrences: Sequence[_Occurrence]) -> Iterator[list[End]]:
        """Yields the two ends of each occurrence that is placed, with their units."""
        outer = _or_else(self._millimetres(assembly), 1)
        units = _or_else(self._millimetres(component), outer), outer
        for ends in (ends for _, ends in occurrences if ends):
            yield [
                # An operator that relates two representations has no placement opposite it.
                (placement, _or_else(self._units.millimetres(shape), unit))
                if placement is not None or shape is None
                else (None, None)
                for placement, shape, unit in zip(*ends, units, strict=True)
            ]


def _or_else(number: float | None, default: float) -> float:
    return default if number is None else number


def _whole(quantity: float) -> float:
    """Makes an integer of it, if it is one that a float holds exactly."""
    return int(quantity) if abs(quantity) < 2**53 and quantity.is_integer() else quantity
