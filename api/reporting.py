"""Writing the result of a check, a sweep or an audit."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TextIO

from ..audit.results import AuditResult
from ..history.results import SweepResult
from ..reports.formats import ReportFormat, format_of, require_fitting
from ..reports.machine.history_json import audit_document, sweep_document
from ..reports.machine.json_text import check_document, to_json
from ..reports.results import Result
from ..reports.text.audit import write_audit
from ..reports.text.check import write_check
from ..reports.text.sweep import write_sweep
from ..reports.text.terminal import Terminal
from .connected import Connected


class Reporting(Connected):
    def report(
        self,
        result: Result,
        to: str | Path | TextIO,
        format: ReportFormat | None = None,
        *,
        verbose: bool = False,
    ) -> None:
        """Writes the result of `check`, `sweep` or `audit` to a file or an open text stream.

        The format defaults to the one that the file's extension names, and to text for a stream.
        `verbose` unfolds the text format. HTML draws the models, so it needs them still to be stored.
        """
        if isinstance(to, str | Path):
            # The old report stays if the new one cannot be made.
            text = io.StringIO()
            self.report(result, text, format or format_of(Path(to)), verbose=verbose)
            Path(to).write_text(text.getvalue(), encoding="utf-8", newline="")
            return
        format = format or "text"
        require_fitting(format, dry_run=isinstance(result, SweepResult) and result.dry_run)
        if format != "text":
            to.write(self._formatted(result, format))
        elif isinstance(result, SweepResult):
            write_sweep(Terminal(to), result, verbose=verbose)
        elif isinstance(result, AuditResult):
            write_audit(Terminal(to), result)
        else:
            write_check(Terminal(to), result, verbose=verbose)

    def _formatted(self, result: Result, format_: ReportFormat) -> str:
        if format_ == "html":
            from ..reports.html.document import to_html

            return to_html(self._store, result, self.settings, self._progress)
        if format_ == "csv":
            from ..reports.machine.csv_text import to_csv

            return to_csv(result)
        if format_ == "junit":
            from ..reports.machine.junit import to_junit

            return to_junit(result)
        if format_ == "sarif":
            from ..reports.machine.sarif import sarif_document

            return to_json(sarif_document(result))
        if isinstance(result, SweepResult):
            return to_json(sweep_document(result))
        return to_json(audit_document(result) if isinstance(result, AuditResult) else check_document(result))
