"""Sweeps and audits."""

from .checking import Checking


class Sweeping(Checking):
    pass
