"""HAS_SHAPE of products and their definitions, and HAS_SOLID and HAS_SHELL for what those shapes hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from .facts import Relationship
from .outline import Outline

MAPPED_SHAPE = ("mapping_source", "mapped_representation")
PRODUCT = ("formation", "of_product")


class Shapes:
    def __init__(self, outline: Outline, face_sets_of: Mapping[int, Sequence[int]]) -> None:
        self._outline, self._face_sets_of = outline, face_sets_of
        # The inner dictionaries are sets that keep their order.
        self._shapes: dict[int, dict[int, None]] = defaultdict(dict)
        self._owners: dict[int, set[int]] = defaultdict(set)
        self._products: set[int] = set()
        for product in sorted(outline.instances("product")):
            for definition in outline.follow(product, "<of_product", "<formation"):
                self._give(product, definition, self._own_shapes(definition))
        if outline.instances("mapped_item"):
            # All are found before any is given, so that two parts may map the same shape in.
            mapped = {each: self._mapped_in(each) for each in sorted(outline.instances("product_definition"))}
            for definition, shapes in mapped.items():
                for product in outline.follow(definition, *PRODUCT):
                    self._give(product, definition, shapes)

    def of(self, owner: int) -> Mapping[int, None]:
        """The shapes of a product or a definition."""
        return self._shapes.get(owner, {})

    def owners(self, shape: int) -> list[int]:
        return sorted(self._owners.get(shape, ()))

    def relationships(self) -> Iterator[Relationship]:
        solids = self._outline.instances("solid_model", "tessellated_solid")
        for owner, shapes in self._shapes.items():
            yield from ((owner, "HAS_SHAPE", shape, None) for shape in shapes)
            if owner in self._products:
                items = {item for shape in shapes for item in self._outline.follow(shape, "items")}
                yield from ((owner, "HAS_SOLID", solid, None) for solid in sorted(items & solids))
                shells = {shell for shape in shapes for shell in self._face_sets_of.get(shape, ())}
                yield from ((owner, "HAS_SHELL", shell, None) for shell in sorted(shells))

    def _give(self, product: int, definition: int, shapes: Iterable[int]) -> None:
        self._products.add(product)
        for shape in shapes:
            self._shapes[product][shape] = self._shapes[definition][shape] = None
            self._owners[shape] |= {product, definition}

    def _own_shapes(self, definition: int) -> Iterator[int]:
        """Those that a shape_definition_representation names, and those tied to them without a placement."""
        outline = self._outline
        for shape in outline.follow(definition, "<definition"):
            links = (
                outline.follow(shape, "<definition") if shape in outline.instances("product_definition_shape") else []
            )
            for link in filter(outline.instances("shape_definition_representation").__contains__, links):
                for main in outline.follow(link, "used_representation"):
                    yield main
                    for tie in filter(self._is_plain_tie, outline.follow(main, "<rep_1|<rep_2")):
                        yield from filter(self._is_free, outline.follow(tie, "rep_1|rep_2"))

    def _is_plain_tie(self, tie: int) -> bool:
        outline = self._outline
        return (
            tie in outline.instances("shape_representation_relationship")
            and tie not in outline.instances("representation_relationship_with_transformation")
            and not outline.follow(tie, "<representation_relation")
        )

    def _is_free(self, shape: int) -> bool:
        """Whether no product names it as its shape."""
        defined = self._outline.follow(shape, "<used_representation", "definition")
        return self._outline.instances("product_definition_shape").isdisjoint(defined)

    def _mapped_in(self, definition: int) -> list[int]:
        """What its shapes map in, at any depth, short of what is a product's shape already."""
        found: dict[int, None] = {}
        pending = list(self.of(definition))
        while pending:
            for inner in self._outline.follow(pending.pop(), "items", *MAPPED_SHAPE):
                if inner not in self._owners and inner not in found:
                    found[inner] = None
                    pending.append(inner)
        return list(found)
