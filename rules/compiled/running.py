"""Compiles rules for some surveyed models, and runs them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import NamedTuple, TypeVar

from ...compiler import usage
from ...compiler.checks import Check, Compiled, compile_constraint, new_session
from ...compiler.cypher import GIVING_UP, NotCompilableError
from ...compiler.instances import qualified
from ...compiler.passes import joined_query
from ...compiler.population import Surveyed
from ...compiler.scope import Session
from ...errors import QueryError, ServerError, TooLargeError
from ...express.library import SchemaFile
from ...store.connection import BATCH_RETRIES, Row, Store
from ...store.models import MODELS_BY_KEY
from ...store.waiting import as_completed
from ..results import Finding, milder, position
from ..runner import Outcome
from .catalogue import CompiledRule, stamp_of
from .survey import Survey, all_kinds

T = TypeVar("T")
_Job = Sequence[tuple[CompiledRule, Check]]

# Planning grows faster than the text, so a pass is cut at about this many characters.
_PASS_SIZE = 6000
_PASS = f"""{MODELS_BY_KEY}
CALL (model) {{
@
}}
RETURN key, place, subject._id AS instance, subject._line AS line, subject._entity AS entity,
  [other IN related | other._id] AS related
"""
_MODEL = "MATCH (model:Model {key: $key}) USING INDEX SEEK model:Model(key)"
_LACKING_FACTS = f"""{MODELS_BY_KEY}
WITH key, model.express_facts AS stamps WHERE NOT $stamp IN coalesce(stamps, [])
RETURN key, stamps IS NOT NULL AS has_others
"""
_FORGET_FACTS = """
MATCH (item:Instance {{_model: $key}}) USING INDEX SEEK item:Instance(_model, _id)
WHERE item._id IS NOT NULL AND item.{0} IS NOT NULL
CALL (item) {{ REMOVE item.{0}, item.{1} }} IN TRANSACTIONS OF 20000 ROWS
"""
_SET_FACTS = "CALL (item, used, held) {{ SET item.{0} = used, item.{1} = held }} IN TRANSACTIONS OF 20000 ROWS"
_HAS_FACTS = f"{_MODEL} SET model.express_facts = coalesce(model.express_facts, []) + $stamp"


class _Pass(NamedTuple):
    job: _Job
    query: str
    surveys: Sequence[Survey]


class _Results(NamedTuple):
    """By a model's key and a rule's id: the violations, and why the rule could not be evaluated."""

    rows: dict[tuple[str, str], list[Row]]
    failures: dict[tuple[str, str], str]


class Run:
    """Of one schema's rules. `due` has those that each model's key needs."""

    def __init__(
        self, store: Store, schema: SchemaFile, due: Mapping[str, Sequence[CompiledRule]], pool: Executor
    ) -> None:
        self._store, self._schema, self._pool = store, schema, pool
        self._due = {key: {rule.id: rule for rule in rules} for key, rules in due.items()}
        self.outcomes: dict[str, dict[str, Outcome]] = {key: {} for key in due}

    def judge(self, surveys: Sequence[Survey]) -> None:
        """The models must agree. What fails for them together is compiled again for fewer, down to each alone."""
        session = self._session(surveys)
        rules = {id_: rule for each in surveys for id_, rule in self._due[each.key].items()}
        compiled: dict[str, Compiled] = {}
        results = _Results(defaultdict(list), {})
        for id_, rule in sorted(rules.items()):
            try:
                compiled[id_] = compile_constraint(session, rule.constraint)
            except NotCompilableError as error:
                results.failures.update({(each.key, id_): f"it cannot be compiled: {error}" for each in surveys})
        jobs = _jobs((rules[id_], check) for id_, each in compiled.items() for check in each.checks)
        passes = [_Pass(job, _query_of(session, job), surveys) for job in jobs]
        if any(usage.fact_names(session)[0] in each.query for each in passes):
            self._derive_facts(session, surveys)
        while passes:
            passes = self._run(session, passes, results)
        for each in surveys:
            self._record(each, compiled, results, is_alone=len(surveys) == 1)
        for half in _halves([each for each in surveys if self._due[each.key]]):
            self.judge(half)

    def _session(self, surveys: Sequence[Survey]) -> Session:
        kinds = all_kinds(surveys) if surveys[1:] else surveys[0].kinds.values()
        return new_session(Surveyed(self._schema.specification, kinds), stamp_of(self._schema))

    def _run(self, session: Session, passes: Sequence[_Pass], results: _Results) -> list[_Pass]:
        """Returns the halves of those that failed, so that a failure stays with its rule and its model."""

        def read(each: _Pass) -> list[Row]:
            return self._store.read(each.query, **_parameters(each.query, session, each.surveys, each.job[0][1].entity))

        again: list[_Pass] = []
        futures = {self._pool.submit(read, each): each for each in passes}
        for future in as_completed(futures):
            job, query, surveys = futures[future]
            try:
                for row in future.result():
                    results.rows[row["key"], job[int(row["place"])][0].id].append(row)
            except (QueryError, ServerError) as error:
                if not (reason := _reason(error, is_alone=len(job) == len(surveys) == 1)):
                    raise
                if len(job) > 1:
                    again += [_Pass(half, _query_of(session, half), surveys) for half in _halves(job)]
                elif len(surveys) > 1 and (GIVING_UP in str(error) or not _code(error).endswith("SyntaxError")):
                    again += [_Pass(job, query, half) for half in _halves(surveys)]
                else:
                    results.failures.update({(each.key, job[0][0].id): reason for each in surveys})
        return again

    def _record(self, model: Survey, compiled: Mapping[str, Compiled], results: _Results, *, is_alone: bool) -> None:
        """Leaves due what failed, unless the model was alone."""
        own, due, has_flaws = self._session([model]), self._due[model.key], model.has_flaws
        for id_, rule in list(due.items()):
            if failure := results.failures.get((model.key, id_)):
                if is_alone:
                    self.outcomes[model.key][due.pop(id_).id] = Outcome(not_evaluated=failure)
                continue
            try:
                # What a model's flaws cast doubt on must not depend on the models that are checked with it.
                result = compile_constraint(own, rule.constraint) if has_flaws and not is_alone else compiled[id_]
            except NotCompilableError:
                continue
            reasons = sorted(result.doubts or result.gaps) if has_flaws else []
            findings = _findings(rule, results.rows[model.key, id_], in_doubt=bool(reasons and result.doubts))
            kinds = {kind for entity in result.entities for kind in own.population.extent(entity)}
            examined = max(sum(kind.count for kind in kinds), len(findings))
            self.outcomes[model.key][due.pop(id_).id] = Outcome(examined, findings, reasons[0] if reasons else "")

    def _derive_facts(self, session: Session, surveys: Sequence[Survey]) -> None:
        store, names = self._store, usage.fact_names(session)
        query = f"{_MODEL}\nCALL (model) {{\n{usage.facts_query(session)}\n}}\n{_SET_FACTS.format(*names)}"
        by_key = {each.key: each for each in surveys}

        def derive(row: Row) -> None:
            if row["has_others"]:
                store.write_in_batches(_FORGET_FACTS.format(*names), retries=BATCH_RETRIES, key=row["key"])
            parameters = _parameters(query, session, [by_key[row["key"]]], "")
            store.write_in_batches(query, retries=BATCH_RETRIES, key=row["key"], **parameters)
            store.write(_HAS_FACTS, key=row["key"], stamp=session.stamp)

        in_parallel(self._pool, derive, store.read(_LACKING_FACTS, keys=list(by_key), stamp=session.stamp))


def in_parallel(pool: Executor, work: Callable[[Row], T], rows: Iterable[Row]) -> list[T]:
    futures = [pool.submit(work, row) for row in rows]
    for future in as_completed(futures):
        future.result()
    return [future.result() for future in futures]


def _parameters(query: str, session: Session, surveys: Sequence[Survey], entity: str) -> Row:
    """Those that a compiled query reads. With an entity, its models are those that have one."""
    population, schema = session.population, session.schema
    assert isinstance(population, Surveyed)

    def ids(each: Survey, name: str) -> list[int]:
        return [id_ for kind in population.extent(name) for id_ in each.ids.get(kind.name, ())]

    names = {kind.name for kind in population.extent(entity)}
    surveys = [each for each in surveys if not entity or not names.isdisjoint(each.kinds)]
    parameters: Row = {
        "keys": [each.key for each in surveys],
        "ids": {name: {s.key: ids(s, name) for s in surveys} for name in set(re.findall(r"\$ids\.(\w+)", query))},
    }
    if "$types" in query:
        types = session.built_types | {kind.name: schema.type_names(kind.entities) for kind in population.kinds}
        parameters["types"] = {name: qualified(session, each) for name, each in types.items()}
    if "$roles" in query:
        parameters["roles"] = {
            kind.name: {slot.name: ".".join((schema.name, *key)).upper() for key, slot in kind.slots.items()}
            for kind in population.kinds
        }
    return parameters


def _query_of(session: Session, job: _Job) -> str:
    return _PASS.replace("@", joined_query(session, [check for _, check in job]))


def _halves(items: Sequence[T]) -> list[Sequence[T]]:
    return [half for half in (items[: len(items) // 2], items[len(items) // 2 :]) if half]


def _jobs(checks: Iterable[tuple[CompiledRule, Check]]) -> list[_Job]:
    """The checks of one entity share a pass. The longest passes come first."""
    passes: dict[str, list[list[tuple[CompiledRule, Check]]]] = defaultdict(lambda: [[]])
    for rule, check in checks:
        jobs = passes[rule.id if check.form == "key" else check.entity]
        if jobs[-1] and sum(other.code.size for _, other in jobs[-1]) + check.code.size > _PASS_SIZE:
            jobs.append([])
        jobs[-1].append((rule, check))
    return sorted((job for jobs in passes.values() for job in jobs), key=lambda job: -sum(c.code.size for _, c in job))


def _reason(error: QueryError | ServerError, *, is_alone: bool) -> str | None:
    """Why a rule could not be evaluated. None if the fault is the server's, which ends the check."""
    if given_up := re.search(f'"{GIVING_UP}([^"]*)"', str(error)):
        return given_up[1]
    if isinstance(error, TooLargeError):
        return None if is_alone else str(error)
    if isinstance(error, QueryError) and ".Statement." in _code(error):
        return f"its Cypher failed: {str(error).splitlines()[0].partition(' (line ')[0][:200]}"
    return "Neo4j could not run its Cypher" if re.search("ExecutionFailed|StackOverFlow", _code(error)) else None


def _code(error: Exception) -> str:
    return str(getattr(error.__cause__, "code", ""))


def _findings(rule: CompiledRule, rows: Iterable[Row], *, in_doubt: bool) -> list[Finding]:
    findings: list[Finding] = []
    # Where nothing needs mending, why not says more than what the rule demands.
    detail = rule.meaning if rule.severity == "info" else rule.title
    for row in {row["instance"]: row for row in rows}.values():
        subject = "the file" if row["instance"] is None else f"#{row['instance']} ({row['entity']})"
        others = f", like #{row['related'][0]}" if row["related"] else ""
        verb = "may break" if in_doubt else "breaks"
        message = f"{subject}{others} {verb} {rule.constraint.name}: {detail}"
        severity = milder(rule.severity, "warning") if in_doubt else rule.severity
        findings.append(
            Finding(
                rule.id,
                severity,
                row["instance"],
                row["line"],
                row["related"],
                message,
                row["entity"],
                undecided=in_doubt,
                same_as=rule.same_as,
            )
        )
    return sorted(findings, key=position)
