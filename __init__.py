"""Load STEP files into Neo4j and check them with rules written in Cypher."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import QueryError, RuleError, ServerError, StepgraphError, UsageError
from .progress import Progress

if TYPE_CHECKING:
    from .api.repository import Repository
    from .rules.results import CheckResult, Finding, ModelResult, Verdict
    from .rules.settings import Settings
    from .store.models import Model

__all__ = [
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
    "UsageError",
    "Verdict",
]

# Imported on first use, since the driver takes longer to import than `--help` may take in all.
_HOMES = {
    "Repository": ".api.repository",
    "Settings": ".rules.settings",
    "Model": ".store.models",
    **dict.fromkeys(("CheckResult", "Finding", "ModelResult", "Verdict"), ".rules.results"),
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
