"""Results kept in the graph, so that a rule runs again only when it or the model has changed.

A model's `results` holds, as JSON, each rule's version and how many subjects and findings it had. The
findings are nodes. They count only while their number is the one recorded, so a write that was cut short,
or two at once, lead to a fresh run and never to a wrong result. Why a rule was not evaluated follows its
version on a second line, where earlier releases can still read the entry. What it breaks under the default limits
follows on a third.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import lru_cache
from typing import Any

import msgspec

from ..store.connection import BATCH_RETRIES, Store, Transaction
from ..store.models import MODELS_BY_KEY, UPDATE_MODELS
from ..store.stages import LOCK_AND_READ
from ..store.waiting import in_chunks
from .results import Finding, position
from .runner import Outcome

_CHUNK = 10_000
_FIELDS = [field.name for field in fields(Finding) if field.name not in ("remedy", "waived")]

# Reading a node's properties at once is quicker than one by one, and a list is quicker to send than a map.
_READ = f"""{MODELS_BY_KEY}
RETURN key, model.results AS results,
  [f IN [(model)-[:HAS_FINDING]->(node) WHERE node.rule IN $rules | properties(node)]
    | [{", ".join(f"f.{name}" for name in _FIELDS)}]] AS findings
"""
_DELETE = """
UNWIND $rows AS row
MATCH (model:Model {key: row[0]})-[:HAS_FINDING]->(finding) USING INDEX SEEK model:Model(key)
WHERE finding.rule IN row[1]
CALL (finding) { DETACH DELETE finding } IN TRANSACTIONS OF 10000 ROWS
"""
_CREATE = """
UNWIND $rows AS row
MATCH (model:Model {key: row[0]}) USING INDEX SEEK model:Model(key)
CREATE (model)-[:HAS_FINDING]->(finding:Finding) SET finding += row[1]
WITH row, finding
MATCH (subject:Instance {_model: row[0], _id: row[1].instance}) USING INDEX SEEK subject:Instance(_model, _id)
CREATE (finding)-[:ABOUT]->(subject)
"""


def read_outcomes(store: Store, keys: Sequence[str], versions: Mapping[str, str]) -> dict[str, dict[str, Outcome]]:
    """Reads for each model the outcomes that are stored for these versions of the rules."""
    outcomes: dict[str, dict[str, Outcome]] = {}
    for row in store.read(_READ, keys=keys, rules=list(versions)):
        findings: dict[str, list[Finding]] = defaultdict(list)
        for values in row["findings"]:
            findings[values[0]].append(Finding(*values))
        outcomes[row["key"]] = {
            rule: Outcome(examined, sorted(findings[rule], key=position), **_remarks(version))
            for rule, (version, examined, count) in _decode(row["results"]).items()
            if versions.get(rule) == version.partition("\n")[0] and count == len(findings[rule])
        }
    return outcomes


def write_outcomes(store: Store, outcomes: Mapping[str, Mapping[str, Outcome]], versions: Mapping[str, str]) -> None:
    def record(tx: Transaction, *, done: bool) -> None:
        # The first statement takes the locks, so that two checks do not overwrite each other's entries.
        rows = tx.run(LOCK_AND_READ, keys=sorted(outcomes), mark="results")
        updates: list[Any] = []
        for row in rows:
            fresh = outcomes[row["key"]]
            results = {rule: entry for rule, entry in _decode(row["mark"]).items() if rule not in fresh}
            if done:
                results |= {id_: (_remarked(versions[id_], o), o.examined, len(o.findings)) for id_, o in fresh.items()}
            updates.append([row["key"], {"results": msgspec.json.encode(results).decode()}])
        tx.run(UPDATE_MODELS, rows=updates)

    store.transact(lambda tx: record(tx, done=False))
    store.write_in_batches(
        _DELETE, retries=BATCH_RETRIES, rows=[[key, list(by_rule)] for key, by_rule in outcomes.items()]
    )
    rows: list[Any] = [
        [key, {name: getattr(finding, name) for name in _FIELDS}]
        for key in sorted(outcomes)
        for outcome in outcomes[key].values()
        for finding in outcome.findings
    ]
    in_chunks(rows, _CHUNK, lambda some: store.write(_CREATE, rows=some))
    store.transact(lambda tx: record(tx, done=True))


def forget_outcomes(store: Store) -> None:
    """Makes every rule and stage due, and counts every model as edited until it has been compared with its file."""
    # Measuring outdates the other stages. An empty list of facts says that stale ones must be removed.
    store.write(
        "MATCH (model:StepgraphModel) SET model.results = null, model.measured = null, "
        "model.edited = true, model.compared = null, model.express_facts = model.express_facts[..0]"
    )


def _remarked(version: str, outcome: Outcome) -> str:
    if outcome.breaks is None:
        return f"{version}\n{outcome.not_evaluated}".removesuffix("\n")
    return f"{version}\n\n{' '.join(map(str, outcome.breaks))}"


def _remarks(version: str) -> dict[str, Any]:
    rest = version.partition("\n")[2]
    return {"breaks": list(map(int, rest.split()))} if rest.startswith("\n") else {"not_evaluated": rest}


@lru_cache(maxsize=256)
def _decode(results: str | None) -> dict[str, tuple[str, int, int]]:
    return msgspec.json.decode(results or "{}", type=dict[str, tuple[str, int, int]])
