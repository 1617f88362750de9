"""Puts together all that is stored for the dimensions, tolerances and datums of one model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, cast

from ..instance import Instance
from .annotations import Annotation, Instances, follow, part_of, targets_of
from .dimensions import items_of, read_dimension
from .features import Feature, Features
from .sizes import Item, Vector, measure
from .tolerances import read_tolerance
from .values import text

DIMENSIONS = ("dimensional_size", "dimensional_location")
ENTITIES = ("geometric_tolerance", *DIMENSIONS, "datum")


def read_annotations(
    instances: Instances, tied: Mapping[int, Sequence[int]], items: Mapping[int, Item]
) -> Iterator[tuple[int, Annotation]]:
    """`tied` holds the ids of the `items` at each aspect. Raises `TooManyStepsError` after those that it has given."""
    features = Features(instances, tied)
    for instance in instances.all:
        if instance.labels.isdisjoint(ENTITIES):
            continue
        feature = features.of(instance)
        if "geometric_tolerance" in instance.labels:
            annotation = read_tolerance(instance, feature, instances)
        elif "datum" in instance.labels:
            callout = f"datum {text(instance, 'identification') or '?'}"
            annotation = Annotation({"_type": "datum", "_callout": callout, "_metric_callout": callout})
        else:
            annotation = read_dimension(instance, instances)
        annotation.items = {id_: {"all_over": True} if feature.is_all_over else {} for id_ in feature.items}
        if not instance.labels.isdisjoint(DIMENSIONS):
            ends = (
                [features.of(end) for end in targets_of(instance)] if "dimensional_location" in instance.labels else []
            )
            for number, end in enumerate(ends, 1):
                for id_ in end.items:
                    annotation.items.setdefault(id_, {}).setdefault("ends", []).append(number)
            if feature.is_exact:
                _measure(annotation, ends or [feature], items, _direction(instance, instances))
        box = min((box for id_ in feature.items if (box := items[id_].box)), key=list, default=None)
        annotation.properties |= {"_part": part_of(instance), "_place": box}
        yield instance.id, annotation


def _measure(annotation: Annotation, ends: Sequence[Feature], items: Mapping[int, Item], along: Vector | None) -> None:
    own = annotation.properties
    unit = "degrees" if own["_type"] == "angle" else "mm"
    nominal = own.get(f"_value_{unit}", sum(limits) / 2 if (limits := own.get(f"_limits_{unit}")) else None)
    measured = measure(own["_type"], nominal, [[items[id_] for id_ in end.items] for end in ends], along)
    for id_, size in measured.items():
        annotation.items.setdefault(id_, {})[f"measured_{unit}"] = round(size, 6)
    own[f"_measured_{unit}"] = sorted({round(size, 4) for size in measured.values()}) or None


def _direction(dimension: Instance, instances: Instances) -> Vector | None:
    """An oriented dimension is measured along the x axis of a placement."""
    for placement in (each for each in items_of(dimension, instances) if "axis2_placement_3d" in each.labels):
        directions = (each.properties.get("direction_ratios") for each in follow([placement], "ref_direction"))
        ratios = next((cast(list[Any], each) for each in directions if isinstance(each, list)), [1.0, 0.0, 0.0])
        if len(ratios) == 3 and all(type(each) in (int, float) for each in ratios):
            return ratios
    return None
