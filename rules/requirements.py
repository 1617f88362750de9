"""The `[accept]` table: what a user demands of a model. Each key switches on the rule `accept.KEY`."""

from __future__ import annotations

import re
from typing import Annotated, Any, cast

import msgspec

from ..errors import UsageError
from .setting_values import read_fields

# The group of these rules, and the start of their ids.
ACCEPT = "accept"
# Of the keys that are no lengths.
UNITS = {"max-crease": "degrees", "min-face-area": "mm²", "min-solid-volume": "mm³", "max-degree": ""}
_Amount = Annotated[float, msgspec.Meta(ge=0, le=1e100)]
_Names = Annotated[list[str], msgspec.Meta(min_length=1)] | str | bool | None
_Size = Annotated[list[_Amount], msgspec.Meta(min_length=3, max_length=3)] | _Amount | bool | None
_SWITCHES = ("closed-solid", "manifold", "no-clashes", "no-duplicates")
_MILLIMETRES = {
    name: size
    for size, names in (
        (0.001, "um micrometre micrometer"),
        (1.0, "mm millimetre millimeter"),
        (10.0, "cm centimetre centimeter"),
        (1000.0, "m metre meter"),
        (25.4, "in inch"),
        (304.8, "ft foot"),
    )
    for name in names.split()
}


class Requirements(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, rename="kebab"):
    """Lengths are in millimetres, and angles in degrees. False takes back what a profile demands."""

    closed_solid: bool | None = None
    manifold: bool | None = None
    no_clashes: bool | None = None
    no_duplicates: bool | None = None
    max_gap: _Amount | bool | None = None
    max_crease: _Amount | bool | None = None
    min_edge: _Amount | bool | None = None
    min_face_width: _Amount | bool | None = None
    min_face_area: _Amount | bool | None = None
    min_radius: _Amount | bool | None = None
    min_solid_volume: _Amount | bool | None = None
    min_size: _Amount | bool | None = None
    # The longest side of the model's box, or all three in any order.
    max_size: _Size = None
    max_degree: Annotated[int, msgspec.Meta(ge=1, le=1000)] | bool | None = None
    max_uncertainty: _Amount | bool | None = None
    units: _Names = None
    schemas: _Names = None

    def __post_init__(self) -> None:
        read_fields(self)
        for name in ("units", "schemas"):
            if isinstance(one := getattr(self, name), str):
                msgspec.structs.force_setattr(self, name, [one])
        demands = self.demands()
        for key, value in demands.items():
            if value is True and key not in _SWITCHES:
                raise UsageError(f"{key} under [accept] takes a value, or false, and not true")
        if unknown := [name for name in demands.get("units", ()) if name.lower() not in _MILLIMETRES]:
            raise UsageError(f"units under [accept]: no unit is called {unknown[0]!r}. Use um, mm, cm, m, in or ft")
        if wrong := [name for name in demands.get("schemas", ()) if not re.fullmatch(r"[A-Za-z]\w*", name)]:
            raise UsageError(f"schemas under [accept]: {wrong[0]!r} is no name of a schema, such as AP242")

    def demands(self) -> dict[str, Any]:
        """Gives the keys that are in force, as a settings file spells them, with their values."""
        values = ((name.replace("_", "-"), value) for name, value in msgspec.structs.asdict(self).items())
        return {key: value for key, value in values if value is not None and value is not False}

    def parameters(self) -> dict[str, Any]:
        """Gives what a rule reads as `$accept`. A size has three sides, the longest first, and a unit its length."""
        values = {key.replace("-", "_"): value for key, value in self.demands().items()}
        if (size := values.get("max_size")) is not None:
            values["max_size"] = sorted(cast(list[float], size), reverse=True) if isinstance(size, list) else [size] * 3
        if "units" in values:
            values["units"] = [{"name": name, "millimetres": _MILLIMETRES[name.lower()]} for name in values["units"]]
        return values
