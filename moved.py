"""Keeps the old import paths of public types working after their modules have moved."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

_NEW_NAMES = {
    "stepgraph.api.practice": "stepgraph.api.training_run",
    "stepgraph.reports.parts": "stepgraph.reports.results",
    "stepgraph.store.browser": "stepgraph.server.browser",
    "stepgraph.store.private": "stepgraph.server.private",
}


class MovedModules(Loader):
    """An entry of `sys.meta_path` that answers an old name with the new module."""

    def find_spec(self, name: str, path: object = None, target: object = None, /) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NEW_NAMES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_NEW_NAMES[module.__name__])
