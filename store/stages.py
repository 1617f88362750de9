"""A stage is something that is worked out for a model from its stored graph, once, when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ..log import carrying_on
from ..progress import Progress
from .connection import Row, Store, Transaction
from .models import MODELS_BY_KEY, UPDATE_MODELS
from .waiting import in_chunks

# Stores what was computed, for the models with these keys. It runs in the transaction that marks them as done.
Record = Callable[[Transaction, list[str]], object]

_DUE = """
WITH model, stamp, model[$mark] AS mark
WHERE NOT coalesce(mark = stamp OR stamp IN [] + mark, false)
RETURN model.key AS key, model.instances AS instances, mark, stamp ORDER BY instances DESC
"""
# Takes the locks of some models, and reads one mark of each.
LOCK_AND_READ = f"{MODELS_BY_KEY} SET model.locked_at = timestamp() RETURN key, model[$mark] AS mark"


class OvertakenError(Exception):
    """A `Record` raises it if another command has changed what the result rests on. It is then computed again."""


@dataclass(frozen=True)
class Stage:
    # The property of a `Model` that holds the stamp of the stage once it is done. Until then the stage is due.
    mark: str
    # Raise it when the same graph would give another result. The stage is then due for every model.
    version: int | str
    # Gets some rows of `_DUE`. If it raises, or returns None because it broke down, the stage stays due.
    compute: Callable[[Store, Sequence[Row]], Record | None]
    # Leads from `$keys` to each `model` that must be done, and to its `stamp`.
    scope: str = f"{MODELS_BY_KEY} WITH model, $version AS stamp"
    # Whether the mark is a list, which holds the stamps of other stages too.
    shares_mark: bool = False
    # The marks that rest on this stage, and are removed when it has run. `results` is that of the rules.
    outdates: Sequence[str] = ()
    models_at_once: int = 1
    # None stands for as many as the server has cores.
    threads: int | None = 1

    def due(self, store: Store, keys: Sequence[str]) -> list[Row]:
        return store.read(self.scope + _DUE, keys=list(keys), mark=self.mark, version=self.version) if keys else []

    def ensure(
        self, store: Store, keys: Sequence[str], progress: Progress | None = None, task: str = ""
    ) -> dict[str, bool]:
        """Runs the stage where it is due. Returns for the key of each such model whether it is done now."""
        progress = progress or Progress()
        if pending := self.due(store, keys):
            progress.start(task, sum(model["instances"] for model in pending))

        def run(models: Sequence[Row]) -> dict[str, bool]:
            stamps = {model["key"]: model["stamp"] for model in models}
            while record := self.compute(store, models):
                with carrying_on(OvertakenError):
                    store.transact(partial(self._finish, stamps=stamps, record=record))
                    break
            progress.advance(sum(model["instances"] for model in models))
            return dict.fromkeys(stamps, bool(record))

        chunks = in_chunks(pending, self.models_at_once, run, self.threads or store.cores)
        return {key: is_done for chunk in chunks for key, is_done in chunk.items()}

    def _finish(self, tx: Transaction, stamps: Row, record: Record) -> None:
        # Under the models' locks: what another check has stored meanwhile may be in use, and must stay.
        marks: Row = {}
        for row in tx.run(LOCK_AND_READ, keys=sorted(stamps), mark=self.mark):
            key, stamp = row["key"], stamps[row["key"]]
            done = (row["mark"] or []) if self.shares_mark else [row["mark"]]
            if stamp not in done:
                marks[key] = {self.mark: [*done, stamp] if self.shares_mark else stamp, **dict.fromkeys(self.outdates)}
        if marks:
            record(tx, list(marks))
            tx.run(UPDATE_MODELS, rows=list(map(list, marks.items())))


def already_stored(_: Transaction, __: list[str]) -> None:
    """Records nothing. It is for a stage whose results take many transactions, so that `compute` stores them itself."""
