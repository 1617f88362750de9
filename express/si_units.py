"""The prefixes of ISO 10303-41's si_unit."""

# As powers of ten.
SI_PREFIXES: dict[str | None, int] = {
    **{"exa": 18, "peta": 15, "tera": 12, "giga": 9, "mega": 6, "kilo": 3, "hecto": 2, "deca": 1, None: 0},
    **{"deci": -1, "centi": -2, "milli": -3, "micro": -6, "nano": -9, "pico": -12, "femto": -15, "atto": -18},
}
