"""The sweeps of a folder and their findings, in the graph (docs/sweeps.md).

A sweep is written in many transactions and counts from the last, which labels it `Sweep`. Until then
whatever it opened or closed is ignored, so an interruption hides nothing from the next sweep.
"""

from __future__ import annotations

import secrets
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import asdict, fields
from typing import Any

from ..errors import ServerError
from ..store.connection import Row, Store, Transaction
from ..store.waiting import in_chunks
from .comparison import Comparison
from .known import Known, KnownFindings
from .results import Revision, SweepSummary, SweptFinding

_CHUNK = 10_000
# No sweep takes this long to write itself down.
_ABANDONED_SECONDS = 3600
_FINDING_FIELDS = [field.name for field in fields(SweptFinding)]

_IS_OPEN = "NOT (finding)<-[:OPENED]-(:!Sweep) AND NOT (finding)<-[:CLOSED]-(:Sweep)"
_READ_FINDINGS = f"""
MATCH (finding:StepgraphSweptFinding {{folder: $folder}}) WHERE finding.model IS NOT NULL AND {_IS_OPEN}
RETURN [{", ".join(f"finding.{name}" for name in _FINDING_FIELDS)}] AS fields,
  finding.fatal AS fatal, finding.all_faces AS all_faces, finding.value AS value,
  coalesce(finding.trace, '') AS trace, elementId(finding) AS node
ORDER BY finding.line, finding.fingerprint
"""
_READ_SWEEPS = f"""
MATCH (sweep:StepgraphSweep {{folder: $folder}})
WHERE CASE WHEN sweep:Sweep THEN coalesce(sweep.shard, '') = coalesce($shard, '')
  ELSE timestamp() - sweep.recorded_at > {_ABANDONED_SECONDS} * 1000 END
RETURN sweep.key AS key, sweep:Sweep AS finished,
  coalesce(sweep.scope, '') AS scope, [{", ".join(f"sweep.{field.name}" for field in fields(SweepSummary))}] AS fields
ORDER BY sweep.recorded_at
"""
_BEGIN = "CREATE (:StepgraphSweep {folder: $folder, key: $key, shard: $shard, recorded_at: timestamp()})"
_SWEEP = "MATCH (sweep:StepgraphSweep {folder: $folder, key: $key})"
_OPEN = f"""{_SWEEP}
UNWIND $rows AS row
CREATE (sweep)-[:OPENED]->(finding:SweptFinding:StepgraphSweptFinding {{folder: $folder}}) SET finding += row
"""
# Each model's findings are read once, however many of them the rows name. A fingerprint would not do to name
# them: it is among what is rewritten.
_EACH_FINDING = f"""{_SWEEP}
UNWIND keys($rows) AS model
MATCH (finding:StepgraphSweptFinding {{folder: $folder, model: model}})
USING INDEX SEEK finding:StepgraphSweptFinding(folder, model)
WITH sweep, finding, $rows[model][elementId(finding)] AS value WHERE value IS NOT NULL AND {_IS_OPEN}
"""
_CLOSE = f"{_EACH_FINDING} CREATE (sweep)-[:CLOSED {{reason: value}}]->(finding)"
_REWORD = f"{_EACH_FINDING} SET finding += value"
_FINISH = f"{_SWEEP} SET sweep:Sweep, sweep += $summary, sweep.scope = $scope RETURN sweep.key"
_REVISE = f"""{_SWEEP}
UNWIND $rows AS row
CREATE (sweep)-[:REVISED]->(revision:Revision {{folder: $folder, at: datetime($at)}}) SET revision += row
"""
_IN_BATCHES = f"IN TRANSACTIONS OF {_CHUNK} ROWS"
# The findings go first, since they would be open again without their sweep.
_DELETE = (
    f"""{_SWEEP}-[link]->(finding) WHERE type(link) = CASE WHEN sweep:Sweep THEN 'CLOSED' ELSE 'OPENED' END
    CALL (finding) {{ DETACH DELETE finding }} {_IN_BATCHES}""",
    f"{_SWEEP}-[:REVISED]->(revision) CALL (revision) {{ DETACH DELETE revision }} {_IN_BATCHES}",
    f"{_SWEEP}-[link]->() CALL (link) {{ DELETE link }} {_IN_BATCHES}",
    f"{_SWEEP} DETACH DELETE sweep",
)


_LATEST = f"""
MATCH (sweep:StepgraphSweep&Sweep)
WITH sweep ORDER BY sweep.recorded_at
WITH sweep.folder AS folder, sweep.shard AS shard, collect(sweep) AS sweeps
WITH folder, shard, sweeps, sweeps[-1] AS last
RETURN folder, shard,
  [sweep IN sweeps WHERE coalesce(sweep.scope, '') = coalesce(last.scope, '')
    | sweep {{{", ".join(f".{field.name}" for field in fields(SweepSummary))}}}] AS trend,
  COUNT {{ (last)-[:OPENED]->() }} AS new_count,
  COLLECT {{
    MATCH (last)-[:OPENED]->(finding)
    RETURN finding {{.model, .rule, .severity, .line, .message}}
    ORDER BY finding.severity <> 'error', finding.severity <> 'warning', finding.model, finding.line LIMIT $most
  }} AS new,
  COUNT {{ (last)-[:REVISED]->(revision) WHERE revision.shape <> 'same' }} AS changed_count,
  COLLECT {{
    MATCH (last)-[:REVISED]->(revision) WHERE revision.shape <> 'same'
    RETURN revision {{.name, .path, .shape, .summary}} ORDER BY revision.name LIMIT $most
  }} AS changed
ORDER BY last.recorded_at DESC LIMIT $most
"""


def latest_sweeps(store: Store, most: int) -> list[Row]:
    """Reads each swept folder's trend, with so many of the last sweep's new findings and changed shapes."""
    return store.read(_LATEST, most=most)


class Record:
    """The history of one folder, as one shard sees it when this is made. `scope` stands for what this sweep covers."""

    def __init__(self, store: Store, folder: str, shard: str | None, scope: str) -> None:
        self._store, self._folder, self._shard, self._scope = store, folder, shard, scope
        self._key = secrets.token_hex(6)
        rows = store.read(_READ_SWEEPS, folder=folder, shard=shard)
        self._abandoned = [row["key"] for row in rows if not row["finished"]]
        # By key, oldest first.
        self.sweeps = {row["key"]: SweepSummary(*row["fields"]) for row in rows if row["finished"]}
        # Those that covered the same. The counts of the others would show a change where there is none.
        self.comparable = [self.sweeps[row["key"]] for row in rows if row["finished"] and row["scope"] == scope]
        self.findings: KnownFindings = {}
        for row in store.read(_READ_FINDINGS, folder=folder):
            finding = SweptFinding(*row["fields"])
            known = Known(finding, row["fatal"], row["all_faces"], row["value"], row["trace"], row["node"])
            self.findings.setdefault(finding.model, []).append(known)

    def add(
        self,
        summary: SweepSummary,
        changes: Comparison,
        revisions: list[Revision],
        along: Callable[[Transaction], None],
    ) -> None:
        """`along` runs in the transaction that makes the sweep count."""
        self._write(_BEGIN, shard=self._shard)
        closed = [(old, "fixed") for old in changes.fixed] + [(old, "dropped") for old in changes.dropped]
        closed += [(known, "worsened") for known in changes.new if known.node]
        self._write_each(_CLOSE, closed)
        earlier = {known.node: known for some in self.findings.values() for known in some}
        self._write_each(_REWORD, ((k, _properties(k)) for k in changes.unchanged if k.node and k != earlier[k.node]))
        in_chunks(changes.new, _CHUNK, lambda some: self._write(_OPEN, rows=list(map(_properties, some))))

        def finish(tx: Transaction) -> None:
            along(tx)
            if rows := list(map(asdict, revisions)):
                tx.run(_REVISE, folder=self._folder, key=self._key, at=summary.started_at, rows=rows)
            if not tx.run(_FINISH, folder=self._folder, key=self._key, summary=asdict(summary), scope=self._scope):
                raise ServerError(f"the sweep of {self._folder} stalled and was cleared. Run it again.")

        self._store.transact(finish)

    def prune(self, keep: int) -> None:
        """Of the earlier sweeps, deletes all but the last `keep`. Open findings stay."""
        for key in self._abandoned + list(self.sweeps)[: max(len(self.sweeps) - keep, 0)]:
            for statement in _DELETE:
                self._store.write_in_batches(statement, folder=self._folder, key=key)

    def _write_each(self, query: str, values: Iterable[tuple[Known, Any]]) -> None:
        def write(some: Iterable[tuple[Known, Any]]) -> None:
            rows: dict[str, dict[str | None, Any]] = defaultdict(dict)
            for known, value in some:
                rows[known.finding.model][known.node] = value
            self._write(query, rows=dict(rows))

        in_chunks(list(values), _CHUNK, write)

    def _write(self, query: str, **parameters: Any) -> None:
        self._store.write(query, folder=self._folder, key=self._key, **parameters)


def _properties(known: Known) -> dict[str, Any]:
    properties = {name: getattr(known.finding, name) for name in _FINDING_FIELDS}
    return properties | {"fatal": known.fatal, "all_faces": known.all_faces, "value": known.value, "trace": known.trace}
