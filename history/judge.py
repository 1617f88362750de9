"""A check as a user gets it: the findings of the rules, with the waivers applied."""

from __future__ import annotations

from ..progress import Progress
from ..rules.check import Checker
from ..rules.results import CheckResult
from ..rules.settings import Settings
from .waiver_file import WaiverFile


class Judge:
    """Raises on construction if the settings or the waivers are wrong, before anything is loaded."""

    def __init__(self, settings: Settings, progress: Progress) -> None:
        self.checker, self.waivers, self._progress = Checker(settings), WaiverFile(settings.root), progress

    def finish(self, check: CheckResult) -> CheckResult:
        """Applies the waivers to what `checker` has found, and passes on its notes about the settings."""
        if self.waivers.entries:
            from .waivers import apply_waivers

            apply_waivers(self.waivers, check, self.checker.coverage)
        for note in check.notes:
            self._progress.note(note)
        return check
