"""Writing the result of a check, a sweep, an audit or a diff."""

from __future__ import annotations

from pathlib import Path
from typing import TextIO

from ..atomic import replacing_text
from ..audit.results import AuditResult
from ..history.results import BaselineResult, SweepResult
from ..reports.formats import DiffFormat, ReportFormat, diff_format_of, format_of, require_fitting
from ..reports.machine.history_json import audit_document, changes_document, sweep_document
from ..reports.machine.json_text import check_document, to_json
from ..reports.results import Result
from ..reports.text.audit import write_audit
from ..reports.text.check import write_check
from ..reports.text.sweep import write_against_baseline, write_sweep
from ..reports.text.terminal import Terminal
from ..revisions.results import DiffResult
from .connected import Connected


class Reporting(Connected):
    def report(
        self,
        result: Result | DiffResult,
        to: str | Path | TextIO,
        format: ReportFormat | DiffFormat | None = None,
        *,
        verbose: bool = False,
    ) -> None:
        """Writes the result of `check`, `sweep`, `audit` or `diff` to a file or an open text stream.

        The format defaults to the one that the file's extension names, and to text for a stream.
        `verbose` unfolds the text format. HTML draws the models, so it needs them still to be stored.
        """
        if isinstance(to, str | Path):
            format = format or (diff_format_of if isinstance(result, DiffResult) else format_of)(Path(to))
            with replacing_text(Path(to)) as text:
                self.report(result, text, format, verbose=verbose)
            return
        format = format or "text"
        if isinstance(result, DiffResult):
            from ..reports.diff import write_diff

            write_diff(to, result, format, verbose=verbose)
            return
        require_fitting(format, dry_run=isinstance(result, SweepResult) and result.dry_run)
        if format != "text":
            to.write(self._formatted(result, format))
        elif isinstance(result, SweepResult):
            write_sweep(Terminal(to), result, verbose=verbose)
        elif isinstance(result, BaselineResult):
            write_against_baseline(Terminal(to), result, verbose=verbose)
        elif isinstance(result, AuditResult):
            write_audit(Terminal(to), result)
        else:
            write_check(Terminal(to), result, verbose=verbose)

    def _formatted(self, result: Result, format_: str) -> str:
        if format_ == "html":
            from ..reports.html.document import to_html

            return to_html(self._store, result, self.settings, self._progress)
        if format_ == "markdown":
            from ..reports.note.content import note_of
            from ..reports.note.markdown import to_markdown

            return to_markdown(note_of(result))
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
        if isinstance(result, BaselineResult):
            return to_json(changes_document(result))
        return to_json(audit_document(result) if isinstance(result, AuditResult) else check_document(result))
