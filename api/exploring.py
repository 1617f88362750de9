"""Querying, showing and exporting models."""

from __future__ import annotations

import contextlib
import io
import os
from collections.abc import Generator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..errors import UsageError
from ..measurements.upkeep import ensure_measured
from ..queries.catalogue import Query, find_query, instance_id, shipped_queries
from ..queries.running import Rows, referred_files, run_query, whole_models
from ..queries.spelling import Names, names_in_use
from ..rules.check import Checker
from ..store.models import Model, find_model, list_models, longer_names
from .checking import Checking

# What only one method needs is imported there, so that no command pays for the others.
if TYPE_CHECKING:
    import networkx as nx

    from ..measurements.interference import InterferenceResult
    from ..queries.instance import InstanceView
    from ..queries.tree import TreeLine
    from ..server.browser import BrowserServer

GraphKind = Literal["instances", "assembly", "faces"]


class Exploring(Checking):
    def queries(self) -> list[Query]:
        """The shipped queries."""
        return shipped_queries()

    def query(
        self,
        query: str | Path | Query,
        parameters: Mapping[str, Any] | None = None,
        *,
        models: str | Sequence[str] = (),
        write: bool = False,
        all_files: bool = False,
    ) -> list[dict[str, Any]]:
        """The rows of Cypher, of a `.cypher` file or of a shipped query, each keyed by column.

        `$models` holds the keys of the models named in `models`, or else of all. `all_files` adds the files that
        they refer to. Nodes, relationships and paths are those of the `neo4j` driver.
        """
        with self.stream(query, parameters, models=models, write=write, all_files=all_files) as rows:
            return list(rows)

    @contextlib.contextmanager
    def stream(
        self,
        query: str | Path | Query,
        parameters: Mapping[str, Any] | None = None,
        *,
        models: str | Sequence[str] = (),
        write: bool = False,
        all_files: bool = False,
    ) -> Generator[Rows]:
        """As `query`, for a result too large to hold: `with repository.stream(...) as rows`."""
        found = query if isinstance(query, Query) else find_query(query)
        given = dict(parameters or {})
        names = [models] if isinstance(models, str) else list(models)
        declared = found.parameters
        if declared is not None and "model" in given and all(each.name != "model" for each in declared):
            names.append(str(given.pop("model")))
        bound = found.bind(given)
        if "$models" in found.cypher and (names or "models" not in bound):
            stored = list_models(self._store)
            chosen = [self._model_or_file(name, stored) for name in names] or stored
            bound["models"] = list(dict.fromkeys(model.key for model in chosen))
            others = referred_files(self._store, bound["models"]) if names and not found.crosses_files else []
            if all_files:
                bound["models"] += others
            elif others:
                self._progress.note(
                    f"This leaves out {len(others):,} more of the assembly's files. --all-files adds them."
                )
            if found.shipped and (longer := longer_names({model.path: model.name for model in stored})):
                found, bound["longer_names"] = found.with_longer_names(), longer
        elif names:
            raise UsageError("to be limited to models, a query must use $models: WHERE n._model IN $models")
        with run_query(self._store, found, bound, self._progress, write=write) as rows:
            try:
                yield rows
            except (KeyboardInterrupt, BrokenPipeError):
                # Hanging up ends the query. Closing its session would wait for it.
                self.close()
                raise

    def tree(self, model: str, *, depth: int | None = None, check: bool = False) -> list[TreeLine]:
        """The assembly through all its files, from the top down.

        Findings are counted for the models that have been checked; with `check`, for all.
        """
        from ..queries.structure import read_structure
        from ..queries.tree import tree_lines

        store, key = self._store, self._model_or_file(model).key
        with whole_models(store, [key]):
            structure = read_structure(store, key)
            paths = [file.path for file in structure.files if check or file.checked]
            results = Checker(self.settings).check(store, paths, self._progress).models if paths else []
        return tree_lines(structure, {result.key: result.findings for result in results}, depth)

    def interferences(self, model: str) -> InterferenceResult:
        """The solids of an assembly's components that share volume as they are placed, through all its files."""
        from ..measurements.interference import interferences

        store, found = self._store, self._model_or_file(model)
        ensure_measured(store, [found.path], self._progress)
        self._progress.start(f"Comparing the components of {found.name}")
        with whole_models(store, [found.key]):
            return interferences(store, found, self.settings.limits.gap_warning)

    def show(self, model: str, instance: int | str) -> InstanceView:
        """An instance, given as `57` or `'#57'`, with its attributes and the references from and to it."""
        from ..queries.instance import view_instance

        id_, found = instance_id(instance), self._model_or_file(model)
        with whole_models(self._store, [found.key]):
            return view_instance(self._store, found, id_)

    def networkx(self, model: str, graph: GraphKind = "instances") -> nx.Graph[Any]:
        """A model's instances, its assembly or its face adjacency. docs/exploring.md lists the attributes."""
        from ..export import graphs

        makers = {
            "instances": graphs.instance_graph,
            "assembly": graphs.assembly_graph,
            "faces": graphs.face_graph,
        }
        if graph not in makers:
            raise UsageError(f"no graph is called {graph!r}; there are {', '.join(makers)}")
        key = self._model_or_file(model).key
        with whole_models(self._store, [key]):
            return makers[graph](self._store, key)

    def export(
        self,
        model: str,
        output: str | Path,
        *,
        roots: int | str | Sequence[int | str] = (),
        graph: GraphKind = "instances",
    ) -> int:
        """Writes Part 21, GraphML, glTF or STL, by the extension. Returns how many instances, nodes or triangles.

        With `roots`, only those instances and all that they refer to. `graph` is as for `networkx`.
        """
        from ..export.destination import replacing
        from ..export.part21_file import needed_instances, write_part21

        path = Path(output)
        root_ids = list(map(instance_id, [roots] if isinstance(roots, int | str) else roots))
        suffix = path.suffix.lower()
        is_graphml = suffix == ".graphml"
        if suffix not in (".stp", ".step", ".p21", ".graphml", ".glb", ".stl"):
            raise UsageError(f"{path}: the extension must be .stp, .step, .p21, .graphml, .glb or .stl")
        if graph != "instances" and (root_ids or not is_graphml):
            raise UsageError(f"the {graph} graph can only be written whole, as .graphml")
        store, found = self._store, self._model_or_file(model)
        if path.exists() and Path(found.path).exists() and path.samefile(found.path):
            raise UsageError(f"{path} is the model's own file; choose another name")
        if not found.readable and not found.instances:
            raise UsageError(f"{found.name} could not be read, so there is nothing to export")
        if not found.readable:
            self._progress.note(f"{found.name} is unreadable now; this is what it held when it was last read.")
        elif not found.complete:
            self._progress.note(f"{found.name} has instances or references that could not be read or followed.")
        self._progress.start(f"Exporting {found.name}")
        with replacing(path) as stream, whole_models(store, [found.key]):
            if suffix in (".glb", ".stl"):
                from ..export.meshes import write_meshes

                return write_meshes(
                    store, found, root_ids, suffix, stream, self.settings.chord_tolerance, self._progress
                )
            ids = needed_instances(store, found, root_ids) if root_ids else None
            if not is_graphml:
                with io.TextIOWrapper(stream, encoding="utf-8", newline="\n") as text:
                    return write_part21(store, found, text, ids)
            from ..export.graphs import instance_graph, write_graphml

            made = instance_graph(store, found.key, ids) if ids else self.networkx(found.key, graph)
            write_graphml(made, stream)
            return len(made)

    def py2neo(self) -> Any:
        """A connected `py2neo.Graph`, for existing scripts. It needs the `py2neo` extra."""
        try:
            from py2neo import Graph  # pyright: ignore[reportMissingTypeStubs]
        except ImportError as error:
            raise UsageError("py2neo is not installed: pip install 'stepgraph[py2neo]'") from error
        address = self.connect()
        return Graph(address.uri, name=address.database, auth=(address.username, address.password))

    def browse(self, port: int = 0) -> BrowserServer:
        """Serves Neo4j Browser on this machine until it is closed: `with repository.browse() as browser`."""
        from ..server.browser import BrowserServer

        return BrowserServer(self.connect(), port, self._progress)

    def schema_names(self) -> Names:
        """The labels and the relationship types that are in use."""
        return names_in_use(self._store)

    def _model_or_file(self, name: str, stored: list[Model] | None = None) -> Model:
        """If no stored model has this name and a file has, the file is loaded."""
        try:
            return find_model(stored or list_models(self._store), name)
        except UsageError:
            if not os.path.isfile(name):  # noqa: PTH113
                raise
        self.load(name)
        return self.model(name)
