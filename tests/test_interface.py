"""What a program can import."""

import dataclasses
import inspect
import re
from importlib import import_module

import pytest

import stepgraph

# Where the first release had the types that `Repository` takes and returns.
FIRST_HOMES = {
    "api.exploring": "GraphKind",
    "api.practice": "prepare_server",
    "api.repository": "Repository",
    "history.results": "Action AuditResult Cell SweepResult SweepSummary SweptFile SweptFinding Table",
    "loader.load": "Loaded",
    "queries.catalogue": "Parameter Query",
    "queries.instance": "InstanceView Neighbour",
    "queries.running": "Rows",
    "queries.spelling": "Names",
    "queries.structure": "Quantity",
    "queries.tree": "TreeLine",
    "reports.formats": "ReportFormat",
    "reports.parts": "Result",
    "rules.catalogue": "Rule Severity",
    "rules.examples": "ExampleResult",
    "rules.results": "CheckResult FailOn Finding ModelResult Verdict",
    "rules.settings": "Settings",
    "store.browser": "BrowserServer",
    "store.connection": "Address",
    "store.cypher_file": "CypherFile",
    "store.models": "Model",
    "store.private": "PrivateServer ServerStatus",
}
# Those of Python and of networkx.
FOREIGN = {
    "Any",
    "Callable",
    "Generator",
    "Graph",
    "Iterator",
    "Literal",
    "Mapping",
    "None",
    "Path",
    "Sequence",
    "TextIO",
}


@pytest.mark.parametrize("module", FIRST_HOMES)
def test_types_still_import_from_where_they_were(module):
    for name in FIRST_HOMES[module].split():
        assert getattr(import_module(f"stepgraph.{module}"), name) is getattr(stepgraph, name)


def test_every_type_that_the_repository_takes_or_returns_is_exported():
    exported = {name: getattr(stepgraph, name) for name in stepgraph.__all__}
    methods = inspect.getmembers(stepgraph.Repository, inspect.isfunction)
    annotations = [text for name, method in methods if name[0] != "_" for text in method.__annotations__.values()]
    for each in filter(dataclasses.is_dataclass, exported.values()):
        annotations += [field.type for field in dataclasses.fields(each)]
    named = set(re.findall(r"\b[A-Z]\w+", " ".join(annotations)))
    assert {"Loaded", "Rule", "Address", "SweptFile"} <= named
    assert named - FOREIGN - exported.keys() == set()
