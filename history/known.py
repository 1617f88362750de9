"""A finding as a history or a baseline keeps it."""

from __future__ import annotations

from typing import NamedTuple

from .results import SweptFinding


class Known(NamedTuple):
    finding: SweptFinding
    # Whether it says why its file is unreadable. Every check looks for those, whatever rules are selected.
    fatal: bool
    # Whether a rule that reads geometry found it under --all-faces, without which that rule sees less.
    all_faces: bool
    # The measurement that later ones are held against.
    value: float | None
    # Empty in what the first release wrote.
    trace: str
    # The element id of its node in the history, or of the node that it follows on from.
    node: str | None = None


# By model name.
KnownFindings = dict[str, list[Known]]
