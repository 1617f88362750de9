"""Load STEP files into Neo4j and check them with rules written in Cypher."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from .errors import QueryError, RuleError, ServerError, StepgraphError, UsageError
from .moved import MovedModules
from .progress import Progress

if TYPE_CHECKING:
    from .api.exploring import GraphKind
    from .api.repository import Repository
    from .api.training_run import prepare_server
    from .audit.results import AuditResult, Cell, Table
    from .history.results import Action, SweepResult, SweepSummary, SweptFile, SweptFinding
    from .loader.load import Loaded
    from .measurements.interference import Interference, InterferenceResult, PlacedSolid
    from .queries.catalogue import Parameter, Query
    from .queries.instance import InstanceView, Neighbour
    from .queries.running import Rows
    from .queries.spelling import Names
    from .queries.structure import Quantity
    from .queries.tree import TreeLine
    from .reports.formats import ReportFormat
    from .reports.results import Result
    from .rules.catalogue import Rule, Severity
    from .rules.examples import ExampleResult
    from .rules.results import CheckResult, FailOn, Finding, ModelResult, Shape, Verdict
    from .rules.settings import Limits, Settings
    from .server.browser import BrowserServer
    from .server.private import PrivateServer, ServerStatus
    from .store.address import Address
    from .store.cypher_file import CypherFile
    from .store.models import Model

__all__ = [
    "Action",
    "Address",
    "AuditResult",
    "BrowserServer",
    "Cell",
    "CheckResult",
    "CypherFile",
    "ExampleResult",
    "FailOn",
    "Finding",
    "GraphKind",
    "InstanceView",
    "Interference",
    "InterferenceResult",
    "Limits",
    "Loaded",
    "Model",
    "ModelResult",
    "Names",
    "Neighbour",
    "Parameter",
    "PlacedSolid",
    "PrivateServer",
    "Progress",
    "Quantity",
    "Query",
    "QueryError",
    "ReportFormat",
    "Repository",
    "Result",
    "Rows",
    "Rule",
    "RuleError",
    "ServerError",
    "ServerStatus",
    "Settings",
    "Severity",
    "Shape",
    "StepgraphError",
    "SweepResult",
    "SweepSummary",
    "SweptFile",
    "SweptFinding",
    "Table",
    "TreeLine",
    "UsageError",
    "Verdict",
    "prepare_server",
]

# Imported on first use, since the driver takes longer to import than `--help` may take in all.
_EXPORTS = {
    ".api.exploring": ["GraphKind"],
    ".api.repository": ["Repository"],
    ".api.training_run": ["prepare_server"],
    ".audit.results": ["AuditResult", "Cell", "Table"],
    ".history.results": ["Action", "SweepResult", "SweepSummary", "SweptFile", "SweptFinding"],
    ".loader.load": ["Loaded"],
    ".measurements.interference": ["Interference", "InterferenceResult", "PlacedSolid"],
    ".queries.catalogue": ["Parameter", "Query"],
    ".queries.instance": ["InstanceView", "Neighbour"],
    ".queries.running": ["Rows"],
    ".queries.spelling": ["Names"],
    ".queries.structure": ["Quantity"],
    ".queries.tree": ["TreeLine"],
    ".reports.formats": ["ReportFormat"],
    ".reports.results": ["Result"],
    ".rules.catalogue": ["Rule", "Severity"],
    ".rules.examples": ["ExampleResult"],
    ".rules.results": ["CheckResult", "FailOn", "Finding", "ModelResult", "Shape", "Verdict"],
    ".rules.settings": ["Limits", "Settings"],
    ".server.browser": ["BrowserServer"],
    ".server.private": ["PrivateServer", "ServerStatus"],
    ".store.address": ["Address"],
    ".store.cypher_file": ["CypherFile"],
    ".store.models": ["Model"],
}

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> object:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(module, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
