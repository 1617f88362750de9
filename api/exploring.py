"""Querying, showing and exporting models."""

from .checking import Checking


class Exploring(Checking):
    pass
