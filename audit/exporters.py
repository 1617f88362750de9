"""Tells an exporter's product from its version."""

import re

# A version starts at a number that begins a word, perhaps after `v` or `Version`, or at an opening bracket.
_VERSION = re.compile(r"[\s,_-]+(?:(?:version|release)\b|v?\d+(?![\dD]))|\s*\(", re.IGNORECASE)
_MAKER = re.compile(r"\s+by\s.*", re.IGNORECASE)


def product_of(exporter: str) -> str:
    """Gives `SolidWorks` for `SolidWorks 2018`, and `ONSHAPE` for `ONSHAPE BY PTC INC, 1.190`."""
    return _MAKER.sub("", _VERSION.split(exporter, maxsplit=1)[0]).strip() or exporter
