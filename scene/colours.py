"""The colours that a file's styles give to surfaces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..store.connection import Store

# Red, green, blue and opacity, from 0 to 1. The first three are as a screen shows them (sRGB).
Colour = tuple[float, float, float, float]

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
# A later row overrules an earlier one. A style for one occurrence alone is left out, as a part is meshed only once.
_STYLES = """
UNWIND $keys AS key
MATCH (model:Model {key: key}) USING INDEX SEEK model:Model(key) WHERE 'styled_item' IN model.labels
MATCH (styled:Instance {_model: key}) USING INDEX SEEK styled:Instance(_model, _id)
WHERE styled._id IS NOT NULL AND styled:styled_item&!context_dependent_over_riding_styled_item
MATCH (item)<-[:item]-(styled)-[:styles]->()-[:styles]->(usage)-[:style]->(side)
WHERE usage:surface_style_usage
MATCH (side)-[:styles]->()-[:fill_area|fill_styles|fill_colour|surface_colour*1..3]->(colour) WHERE colour:colour
WITH key, item, styled, usage, side, colour
ORDER BY item:face, styled:over_riding_styled_item, usage.side <> 'negative', styled._id, colour._id
RETURN key, collect([
  [item._id] + [(item)-[:face_element]->(face) | face._id] + COLLECT {
    MATCH (item)-[:open_shell_element|closed_shell_element*0..1]->()-[:HAS_FACE]->(face) RETURN face._id
  },
  toStringOrNull(colour.name), [colour.red, colour.green, colour.blue],
  [(side)-[:styles]->()-[:properties]->(each) WHERE each:surface_style_transparent | each.transparency][0]
]) AS styles
"""


def read_colours(store: Store, keys: Sequence[str]) -> dict[tuple[str, int], Colour]:
    """By model and id. The colour of a shell is given to its faces too."""
    colours: dict[tuple[str, int], Colour] = {}
    for row in store.read(_STYLES, keys=list(keys)):
        for ids, name, channels, transparency in row["styles"]:
            if rgb := channels if all(map(_is_number, channels)) else _NAMED.get((name or "").lower()):
                red, green, blue, clear = (
                    min(max(float(x), 0), 1) for x in (*rgb, _is_number(transparency) and transparency)
                )
                colours |= {(row["key"], id_): (red, green, blue, 1 - clear) for id_ in ids}
    return colours


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)
