"""Querying, showing and exporting models."""

from __future__ import annotations

import contextlib
import io
import re
from collections.abc import Generator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

from ..atomic import explained, replacing
from ..errors import QueryError, UsageError
from ..history.judge import Judge
from ..log import log_caught
from ..measurements.on_demand import USUAL_REACH, Demand, ensure_for_query, topics_of
from ..measurements.upkeep import ensure_measured
from ..notebook import Records
from ..progress import Progress
from ..queries.catalogue import Query, find_query, instance_id, shipped_queries
from ..queries.running import Rows, run_query, whole_models
from ..queries.spelling import Names, names_in_use
from ..store.models import edited_models, list_models, longer_names, read_files
from .connected import Connected, Paths, listed

# What only one method needs is imported there, so that no command pays for the others.
if TYPE_CHECKING:
    import networkx as nx

    from ..measurements.interference import InterferenceResult
    from ..queries.instance import InstanceView
    from ..queries.tree import TreeLine
    from ..server.browser import BrowserServer

GraphKind = Literal["instances", "assembly", "faces"]
# In the code of the server's error.
_MAY_ONLY_READ = re.compile("Forbidden|ReadOnly")


class Exploring(Connected):
    def queries(self) -> list[Query]:
        """Lists the shipped queries."""
        return shipped_queries()

    def query(
        self,
        query: str | Path | Query,
        parameters: Mapping[str, Any] | None = None,
        *,
        models: Paths = (),
        write: bool = False,
        all_files: bool = False,
    ) -> Records:
        """Runs Cypher, a `.cypher` file or a shipped query, and returns its rows, each keyed by column.

        `$models` holds the keys of the models named in `models`, also by a folder or a pattern, or else of all.
        `all_files` adds the files that they refer to. Nodes, relationships and paths are those of the `neo4j` driver.
        """
        with self.stream(query, parameters, models=models, write=write, all_files=all_files) as rows:
            return Records(rows, rows.columns)

    @contextlib.contextmanager
    def stream(
        self,
        query: str | Path | Query,
        parameters: Mapping[str, Any] | None = None,
        *,
        models: Paths = (),
        write: bool = False,
        all_files: bool = False,
    ) -> Generator[Rows]:
        """Works as `query` does, for a result too large to hold: `with repository.stream(...) as rows`."""
        found = query if isinstance(query, Query) else find_query(query)
        given = dict(parameters or {})
        names = listed(models)
        declared = found.parameters
        if declared is not None and "model" in given and all(each.name != "model" for each in declared):
            names.append(str(given.pop("model")))
        bound = found.bind(given)
        if "$models" in found.cypher and (names or "models" not in bound):
            chosen = [model for name in names for model in self._connection.find_all(name)]
            stored = list_models(self._store)
            bound["models"] = list(dict.fromkeys(model.key for model in chosen or stored))
            files = read_files(self._store, *bound["models"]) if names and not found.crosses_files else {}
            others = [key for key in files if key not in bound["models"]]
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
        # A run of writes would otherwise compare the whole repository with its files after each.
        if not names and not write:
            self._connection.compared(edited_models(self._store))
        if topics := topics_of(found.cypher):
            self._work_out(topics, bound.get("models") if "$models" in found.cypher else None, bound, self._progress)
        with run_query(self._store, found, bound, self._progress, write=write) as rows:
            yield rows

    def _work_out(self, topics: frozenset[str], given: object, bound: Mapping[str, Any], progress: Progress) -> None:
        """Runs the stages that a query needs, for these models or for all."""
        within = bound.get("within")
        reach = within if isinstance(within, int | float) and "near misses" in topics else USUAL_REACH
        if not 0 <= reach < 1e9:
            raise UsageError(f"within is a distance in millimetres, so it cannot be {within}")
        keys = list(map(str, cast(list[Any], given))) if isinstance(given, list) else None
        keys = [model.key for model in list_models(self._store)] if keys is None else keys
        try:
            ensure_for_query(self._store, topics, keys, Demand(self.settings.densities, reach), progress)
        except QueryError as error:
            # A user who may only read gets what others have had worked out.
            if not _MAY_ONLY_READ.search(str(getattr(error.__cause__, "code", ""))):
                raise
            log_caught()
            progress.note(f"The {' and '.join(sorted(topics))} could not be stored, and may be missing: {error}")

    def tree(self, model: str | Path, *, depth: int | None = None, check: bool = False) -> list[TreeLine]:
        """Lists the assembly through all its files, from the top down.

        Findings are counted for the models that have been checked; with `check`, for all.
        """
        from ..queries.structure import read_structure
        from ..queries.tree import tree_lines

        store, key = self._store, self._connection.find(model).key
        with whole_models(store, [key]):
            structure = read_structure(store, key)
            paths = [file.path for file in structure.files if check or file.checked]
            judge = Judge(self.settings, self._progress)
            results = judge.finish(judge.checker.check(store, paths, self._progress)).models if paths else []
        return tree_lines(structure, {r.key: [f for f in r.findings if not f.waived] for r in results}, depth)

    def interferences(self, model: str | Path) -> InterferenceResult:
        """Finds the solids of an assembly's components that share volume as they are placed, through all its files."""
        from ..measurements.interference import interferences

        store, found = self._store, self._connection.find(model)
        ensure_measured(store, [found.key], self._progress)
        self._progress.start(f"Comparing the components of {found.name}")
        with whole_models(store, [found.key]):
            return interferences(store, found, self.settings.limits.gap_warning)

    def show(self, model: str | Path, instance: int | str) -> InstanceView:
        """Reads an instance, given as `57` or `'#57'`, with its attributes and the references from and to it."""
        from ..queries.instance import view_instance

        id_, found = instance_id(instance), self._connection.find(model)
        with whole_models(self._store, [found.key]):
            return view_instance(self._store, found, id_)

    def networkx(self, model: str | Path, graph: GraphKind = "instances") -> nx.Graph[Any]:
        """Makes a graph of a model's instances, assembly or adjacent faces. docs/exploring.md lists the attributes."""
        from ..export import graphs

        makers = {
            "instances": graphs.instance_graph,
            "assembly": graphs.assembly_graph,
            "faces": graphs.face_graph,
        }
        if graph not in makers:
            raise UsageError(f"no graph is called {graph!r}; there are {', '.join(makers)}")
        key = self._connection.find(model).key
        with whole_models(self._store, [key]):
            return makers[graph](self._store, key)

    def export(
        self,
        model: str | Path,
        output: str | Path,
        *,
        roots: int | str | Sequence[int | str] = (),
        graph: GraphKind = "instances",
    ) -> int:
        """Writes Part 21, GraphML, glTF or STL, by the extension. Returns how many instances, nodes or triangles.

        With `roots`, only those instances and all that they refer to. `graph` is as for `networkx`.
        """
        from ..export.part21_file import needed_instances, write_part21

        path = Path(output)
        root_ids = list(map(instance_id, [roots] if isinstance(roots, int | str) else roots))
        suffix = path.suffix.lower()
        is_graphml = suffix == ".graphml"
        if suffix not in (".stp", ".step", ".p21", ".graphml", ".glb", ".stl"):
            raise UsageError(f"{path}: the extension must be .stp, .step, .p21, .graphml, .glb or .stl")
        if graph != "instances" and (root_ids or not is_graphml):
            raise UsageError(f"the {graph} graph can only be written whole, as .graphml")
        store, found = self._store, self._connection.find(model)
        if path.exists() and Path(found.path).exists() and path.samefile(found.path):
            raise UsageError(f"{path} is the model's own file; choose another name")
        if not found.readable and not found.instances:
            raise UsageError(f"{found.name} could not be read, so there is nothing to export")
        if not found.readable:
            self._progress.note(f"{found.name} is unreadable now; this is what it held when it was last read.")
        elif not found.complete:
            self._progress.note(f"{found.name} has instances or references that could not be read or followed.")
        self._progress.start(f"Exporting {found.name}")
        with explained(path), replacing(path) as stream, whole_models(store, [found.key]):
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
        """Gives a connected `py2neo.Graph`, for existing scripts. It needs the `py2neo` extra."""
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
        """Lists the labels and the relationship types that are in use."""
        return names_in_use(self._store)
