"""Load STEP files into Neo4j and check them with rules written in Cypher."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import QueryError, RuleError, ServerError, StepgraphError, UsageError
from .progress import Progress

if TYPE_CHECKING:
    from .api.practice import prepare_server
    from .api.repository import Repository
    from .history.results import AuditResult, SweepResult
    from .rules.results import CheckResult, Finding, ModelResult, Verdict
    from .rules.settings import Settings
    from .store.models import Model

__all__ = [
    "AuditResult",
    "CheckResult",
    "Finding",
    "Model",
    "ModelResult",
    "Progress",
    "QueryError",
    "Repository",
    "RuleError",
    "ServerError",
    "Settings",
    "StepgraphError",
    "SweepResult",
    "UsageError",
    "Verdict",
    "prepare_server",
]

# Imported on first use, since the driver takes longer to import than `--help` may take in all.
_HOMES = {
    "Repository": ".api.repository",
    "Settings": ".rules.settings",
    "Model": ".store.models",
    "prepare_server": ".api.practice",
    **dict.fromkeys(("AuditResult", "SweepResult"), ".history.results"),
    **dict.fromkeys(("CheckResult", "Finding", "ModelResult", "Verdict"), ".rules.results"),
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
