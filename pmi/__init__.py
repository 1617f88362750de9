"""Reads the dimensions, tolerances and datums of a model (semantic PMI) from its instances. It knows no database."""
