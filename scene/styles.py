"""Reads what a file's styles say of surfaces: their colours, and which are invisible."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..geometry.ragged import Array
from ..store.connection import Row, Store

# Red, green, blue and opacity, from 0 to 1. The first three are as a screen shows them (sRGB).
Colour = tuple[float, float, float, float]
# Of a face to which the file gives none.
PLAIN: Colour = (0.72, 0.74, 0.77, 1.0)
# The key of a model, and an id in it.
Address = tuple[str, int]

# Those that ISO 10303-46 names.
_NAMED = {
    "red": (1, 0, 0),
    "green": (0, 1, 0),
    "blue": (0, 0, 1),
    "yellow": (1, 1, 0),
    "magenta": (1, 0, 1),
    "cyan": (0, 1, 1),
    "black": (0, 0, 0),
    "white": (1, 1, 1),
}
# No exporter overrides a style so often. It ends a cycle too.
_LONGEST_CHAIN = 50
_NODES = """UNWIND $keys AS key
MATCH (model:Model {key: key}) USING INDEX SEEK model:Model(key) WHERE $label IN model.labels
MATCH (node:Instance {_model: key}) USING INDEX SEEK node:Instance(_model, _id) WHERE node._id IS NOT NULL"""
# The styles of edges, vertices and annotations are many, and say nothing of surfaces.
_STYLES = f"""{_NODES} AND node:styled_item&!annotation_occurrence
MATCH (item)<-[:item]-(node)-[:styles]->(assignment) WHERE NOT item:edge|vertex|point
RETURN key, collect([
  node._id, item._id, item:mapped_item|representation,
  [(item)-[:face_element]->(face) | face._id] + COLLECT {{
    MATCH (item)-[:open_shell_element|closed_shell_element*0..1]->()-[:HAS_FACE]->(face) RETURN face._id
  }},
  [(node)-[:over_ridden_style]->(other) | other._id][0],
  [(node)-[:style_context]->(context) | context._id] + [(assignment)-[:style_context]->(context) | context._id],
  COLLECT {{
    MATCH (assignment)-[:styles]->(usage)-[:style]->(side) WHERE usage:surface_style_usage
    MATCH (side)-[:styles]->()-[:fill_area|fill_styles|fill_colour|surface_colour*1..3]->(colour) WHERE colour:colour
    WITH usage, side, colour ORDER BY usage.side = 'negative', colour._id DESC
    RETURN [
      toStringOrNull(colour.name), [colour.red, colour.green, colour.blue],
      [(side)-[:styles]->()-[:properties]->(each) WHERE each:surface_style_transparent | each.transparency][0]
    ]
  }}
]) AS styles
"""
# What is invisible in one saved view alone is not hidden.
_INVISIBLE = f"""{_NODES} AND node:invisibility&!context_dependent_invisibility
MATCH (node)-[:invisible_items]->()-[:assigned_items*0..1]->(item)
RETURN DISTINCT key, item._id AS id, item:mapped_item|representation AS is_holder
"""
# A style names its occurrence by the relationship that places it, by a shape of the usage, or by a mapped item.
_CONTEXTS = """
UNWIND $rows AS row
MATCH (node:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK node:Instance(_model, _id)
WITH row, node,
  [(node)<-[:representation_relation]-()-[:represented_product_relation]->()-[:definition]->(usage) | usage] +
  [(node)<-[:used_representation]-()-[:definition]->()-[:definition]->(usage)
    WHERE usage:assembly_component_usage | usage] +
  [(node)-[:mapping_target]->()<-[:PLACED_AT]-(usage)-[:related_product_definition]->()-[:HAS_SHAPE]->()
    <-[:mapped_representation]-()<-[:mapping_source]-(node) | usage] AS usages
RETURN row[0] AS key, row[1] AS id, node:mapped_item AS is_mapped,
  node:mapped_item|shape_representation|representation_relationship_with_transformation OR usages <> [] AS is_place,
  [usage IN usages | usage._id] + [(node)<-[:HAS_SHAPE]-(owner) | owner._id] AS same,
  COLLECT {
    UNWIND usages AS usage
    MATCH (usage)-[:upper_usage|next_usage*1..50]->(step) WHERE NOT step:specified_higher_usage_occurrence
    RETURN DISTINCT step._id
  } AS steps
"""


class Style(NamedTuple):
    instance: int
    # The id of a body, a shape, a shell or a face. None stands for all that lies in the context.
    item: int | None
    # The ids of the faces that the item stands for, if it is a shell or an oriented face.
    faces: Sequence[int]
    colour: Colour | None
    is_invisible: bool = False
    # The ids of the styles that it overrides, at first hand or not.
    overridden: frozenset[int] = frozenset()
    # It holds in an occurrence if each of these sets has a usage, a mapped item or a shape on the way down to that.
    context: tuple[frozenset[int], ...] = ()
    # Whether it is meant for one occurrence, and not merely handed down by an assembly that has a colour.
    is_of_occurrence: bool = False


class Styles:
    """The styles of some models."""

    def __init__(self, store: Store, keys: Sequence[str]) -> None:
        # Those without a context, by each instance that they name, and the others by each member of their last set.
        self._general: dict[Address, list[Style]] = defaultdict(list)
        self._in_context: dict[Address, list[Style]] = defaultdict(list)
        # All the usages, mapped items and shapes that a context names.
        self.places = set[Address]()
        for key, style in _read(store, list(keys)):
            self.places.update((key, id_) for some in style.context for id_ in some)
            for id_ in style.context[-1] if style.context else _named_by(style):
                (self._in_context if style.context else self._general)[key, id_].append(style)

    def holding_in(self, places: frozenset[Address]) -> list[tuple[str, Style]]:
        """Lists the styles with a context that hold in the occurrence below these places, each with its model's key."""
        return [
            (key, style)
            for key, id_ in sorted(places)
            for style in self._in_context.get((key, id_), ())
            if all(any((key, each) in places for each in some) for some in style.context)
        ]

    def of_body(
        self, body: Address, shapes: Sequence[int], members: Array, in_context: Sequence[tuple[str, Style]] = ()
    ) -> tuple[Array, Array]:
        """Gives the (n, 4) colours of a body's faces or curves with these n ids, and whether each is invisible.

        The style of a face comes before that of its body, and that before those of its shapes and its assemblies.
        Among equals, an occurrence's comes first, and then the one that overrides most.
        """
        key, own = body[0], defaultdict[int, list[Style]](list)
        for style in (style for model, style in in_context if model == key):
            for id_ in _named_by(style):
                own[id_].append(style)

        def naming(id_: int) -> list[Style]:
            return [*self._general.get((key, id_), ()), *own.get(id_, ())]

        levels = [
            naming(body[1]),
            [style for id_ in shapes for style in naming(id_)],
            [style for _, style in in_context if style.item is None],
        ]
        whole = [(style.is_of_occurrence, -level, style) for level, some in enumerate(levels) for style in some]
        ranked = sorted(whole, key=lambda each: (*each[:2], _rank(each[2])), reverse=True)
        first = next((style for *_, style in ranked if style.colour), Style(0, None, (), PLAIN))
        colours = np.tile(first.colour or PLAIN, (len(members), 1))
        invisible = np.full(len(members), any(style.is_invisible for *_, style in whole))
        for index, id_ in enumerate(members.tolist()):
            if id_ != body[1] and (found := naming(id_)):
                invisible[index] |= any(style.is_invisible for style in found)
                if coloured := [each for each in found if each.colour and each.instance not in first.overridden]:
                    colours[index] = max(coloured, key=lambda s: (s.is_of_occurrence, s.item == id_, _rank(s))).colour
        return colours, invisible


def _rank(style: Style) -> tuple[int, int, int]:
    return len(style.context), len(style.overridden), style.instance


def _named_by(style: Style) -> list[int]:
    return [] if style.item is None else [style.item, *style.faces]


def _read(store: Store, keys: list[str]) -> Iterator[tuple[str, Style]]:
    rows = [
        (row["key"], *each) for row in store.read(_STYLES, keys=keys, label="styled_item") for each in row["styles"]
    ]
    invisible = {(r["key"], r["id"]): r["is_holder"] for r in store.read(_INVISIBLE, keys=keys, label="invisibility")}
    overrides = {(key, id_): other for key, id_, _, _, _, other, _, _ in rows}
    # A layer may hide an item that has no style.
    rows += [(*address, address[1], holds, [], None, [], []) for address, holds in invisible.items()]
    named = {(key, id_) for key, _, item, holds, _, _, ids, _ in rows for id_ in ids + [item] * holds}
    contexts = {(row["key"], row["id"]): row for row in store.read(_CONTEXTS, rows=list(map(list, named)))}
    for key, id_, item, is_holder, faces, _, context_ids, colours in rows:
        colour = next(filter(None, (_colour(*each) for each in colours)), None)
        if not colour and (key, id_) not in invisible:
            continue
        chain = [id_]
        while len(chain) < _LONGEST_CHAIN and (other := overrides.get((key, chain[-1]))) is not None:
            chain.append(other)
        context = tuple(some for each in context_ids for some in _sets_of(contexts.get((key, each))))
        style = Style(
            id_, item, faces, colour, (key, id_) in invisible, frozenset(chain) - {id_}, context, bool(context)
        )
        yield key, style
        if is_holder and (holder := contexts.get((key, item))) and (own := _sets_of(holder)):
            # The context's own set stays last, since far fewer styles share it.
            is_of_occurrence = bool(context) or holder["is_mapped"]
            yield key, style._replace(item=None, context=own + context, is_of_occurrence=is_of_occurrence)


def _sets_of(context: Row | None) -> tuple[frozenset[int], ...]:
    """Gives no set for a context that is no place in the assembly, such as a presentation of the whole."""
    if not context or not context["is_place"]:
        return ()
    return tuple(frozenset([step]) for step in context["steps"]) or (frozenset([context["id"], *context["same"]]),)


def _colour(name: str | None, channels: list[Any], transparency: Any) -> Colour | None:
    if not (rgb := channels if all(map(_is_number, channels)) else _NAMED.get((name or "").lower())):
        return None
    red, green, blue, clear = (min(max(float(x), 0), 1) for x in (*rgb, _is_number(transparency) and transparency))
    return red, green, blue, 1 - clear


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)
