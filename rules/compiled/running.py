"""Compiles rules for some surveyed models, and runs them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...compiler.checks import Check, Compiled, compile_constraint, new_session
from ...compiler.constructs import usage
from ...compiler.operations.instances import qualified
from ...compiler.operations.scope import Session
from ...compiler.passes import joined_query
from ...compiler.survey.population import Surveyed
from ...compiler.target.cypher import GIVING_UP, NotCompilableError
from ...errors import QueryError, ServerError, TooLargeError
from ...express.library import SchemaFile
from ...log import log_caught
from ...store.connection import BATCH_RETRIES, TIMED_OUT, Row, Store
from ...store.models import MODELS_BY_KEY
from ...store.stages import Record, Stage, already_stored
from ...store.waiting import halves, in_threads
from ..results import Finding, milder, position
from ..runner import Outcome
from .catalogue import CompiledRule, stamp_of
from .survey import Survey, all_kinds

# By a model's key, the rules that have no outcome yet.
Pending = Mapping[str, Sequence[CompiledRule]]
_Job = Sequence[tuple[CompiledRule, Check]]

# A rule that finds no memory is not evaluated, so more at once could change the result.
THREADS = 2
# Planning grows faster than the text, so a pass is cut at about this many characters.
_PASS_SIZE = 6000
# A pass gets `rule-seconds` for so many instances, and more time for more. docs/express.md states it.
_INSTANCES_PER_LIMIT = 500_000
_TOO_SLOW = f"{TIMED_OUT}, which the setting rule-seconds raises"
_PASS = f"""{MODELS_BY_KEY}
CALL (model) {{
@
}}
RETURN key, place, subject._id AS instance, subject._line AS line, subject._entity AS entity,
  [other IN related | other._id] AS related
"""
_MODEL = "MATCH (model:Model {key: $key}) USING INDEX SEEK model:Model(key)"
_FORGET_FACTS = """
MATCH (item:Instance {{_model: $key}}) USING INDEX SEEK item:Instance(_model, _id)
WHERE item._id IS NOT NULL AND item.{0} IS NOT NULL
CALL (item) {{ REMOVE item.{0}, item.{1} }} IN TRANSACTIONS OF 20000 ROWS
"""
_SET_FACTS = "CALL (item, used, held) {{ SET item.{0} = used, item.{1} = held }} IN TRANSACTIONS OF 20000 ROWS"


class _Pass(NamedTuple):
    job: _Job
    query: str
    surveys: Sequence[Survey]


class _Results(NamedTuple):
    """Holds, by a model's key and a rule's id, the violations, and why the rule could not be evaluated."""

    rows: dict[tuple[str, str], list[Row]]
    failures: dict[tuple[str, str], str]


class Run:
    """Runs the rules of one schema."""

    def __init__(self, store: Store, schema: SchemaFile, pending: Pending, seconds: float) -> None:
        self._store, self._schema, self._seconds = store, schema, seconds
        self._pending = {key: {rule.id: rule for rule in rules} for key, rules in pending.items()}
        self.outcomes: dict[str, dict[str, Outcome]] = {key: {} for key in pending}

    def judge(self, surveys: Sequence[Survey]) -> None:
        """The models must agree. What fails for them together is compiled again for fewer, down to each alone."""
        session = self._session(surveys)
        rules = {id_: rule for each in surveys for id_, rule in self._pending[each.key].items()}
        compiled: dict[str, Compiled] = {}
        results = _Results(defaultdict(list), {})
        for id_, rule in sorted(rules.items()):
            try:
                compiled[id_] = compile_constraint(session, rule.constraint)
            except NotCompilableError as error:
                log_caught()
                results.failures.update({(each.key, id_): f"it cannot be compiled: {error}" for each in surveys})
        jobs = _jobs((rules[id_], check) for id_, each in compiled.items() for check in each.checks)
        passes = [_Pass(job, _query_of(session, job), surveys) for job in jobs]
        if any(usage.fact_names(session)[0] in each.query for each in passes):
            self._derive_facts(session, surveys)
        while passes:
            passes = self._run(session, passes, results)
        for each in surveys:
            self._record(each, compiled, results, is_alone=len(surveys) == 1)
        for half in halves([each for each in surveys if self._pending[each.key]]):
            self.judge(half)

    def _session(self, surveys: Sequence[Survey]) -> Session:
        kinds = all_kinds(surveys) if surveys[1:] else surveys[0].kinds.values()
        return new_session(Surveyed(self._schema.specification, kinds), stamp_of(self._schema))

    def _run(self, session: Session, passes: Sequence[_Pass], results: _Results) -> list[_Pass]:
        """Returns the halves of those that failed, so that a failure stays with its rule and its model."""

        def run(each: _Pass) -> list[tuple[_Job, Sequence[Survey]]]:
            job, query, surveys = each
            instances = sum(kind.count for survey in surveys for kind in survey.kinds.values())
            seconds = self._seconds * max(instances / _INSTANCES_PER_LIMIT, 1)
            try:
                rows = self._store.read(
                    query, seconds=seconds, **_parameters(query, session, surveys, job[0][1].entity)
                )
            except (QueryError, ServerError) as error:
                if not (reason := _reason(error, is_alone=len(job) == len(surveys) == 1)):
                    raise
                log_caught()
                if len(job) > 1:
                    return [(half, surveys) for half in halves(job)]
                if len(surveys) > 1 and (GIVING_UP in str(error) or not _code(error).endswith("SyntaxError")):
                    return [(job, half) for half in halves(surveys)]
                results.failures.update({(survey.key, job[0][0].id): reason for survey in surveys})
                return []
            for row in rows:
                results.rows[row["key"], job[int(row["place"])][0].id].append(row)
            return []

        again = [half for some in in_threads(THREADS, run, passes) for half in some]
        return [_Pass(job, _query_of(session, job), surveys) for job, surveys in again]

    def _record(self, model: Survey, compiled: Mapping[str, Compiled], results: _Results, *, is_alone: bool) -> None:
        """Notes the outcomes of one model. A rule that failed stays pending, unless the model was checked alone."""
        alone, pending, has_flaws = self._session([model]), self._pending[model.key], model.has_flaws
        for id_, rule in list(pending.items()):
            if failure := results.failures.get((model.key, id_)):
                if is_alone:
                    self.outcomes[model.key][pending.pop(id_).id] = Outcome(
                        not_evaluated=failure, is_lasting=failure != _TOO_SLOW
                    )
                continue
            try:
                # What a model's flaws cast doubt on must not depend on the models that are checked with it.
                result = compile_constraint(alone, rule.constraint) if has_flaws and not is_alone else compiled[id_]
            except NotCompilableError:
                log_caught()
                continue
            reasons = sorted(result.doubts or result.gaps) if has_flaws else []
            findings = _findings(rule, results.rows[model.key, id_], in_doubt=bool(reasons and result.doubts))
            kinds = {kind for entity in result.entities for kind in alone.population.extent(entity)}
            examined = max(sum(kind.count for kind in kinds), len(findings))
            self.outcomes[model.key][pending.pop(id_).id] = Outcome(examined, findings, reasons[0] if reasons else "")

    def _derive_facts(self, session: Session, surveys: Sequence[Survey]) -> None:
        names = usage.fact_names(session)
        query = f"{_MODEL}\nCALL (model) {{\n{usage.facts_query(session)}\n}}\n{_SET_FACTS.format(*names)}"
        by_key = {each.key: each for each in surveys}

        def derive(store: Store, models: Sequence[Row]) -> Record:
            for key, stamps in ((model["key"], model["mark"]) for model in models):
                # Facts of an earlier graph may still be there.
                if stamps is not None:
                    store.write_in_batches(_FORGET_FACTS.format(*names), retries=BATCH_RETRIES, key=key)
                parameters = _parameters(query, session, [by_key[key]], "")
                store.write_in_batches(query, retries=BATCH_RETRIES, key=key, **parameters)
            return already_stored

        stage = Stage("express_facts", session.stamp, derive, shares_mark=True, threads=THREADS)
        stage.ensure(self._store, list(by_key))


def _parameters(query: str, session: Session, surveys: Sequence[Survey], entity: str) -> Row:
    """Gives the parameters that a compiled query reads. With an entity, its models are those that have one."""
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
    """Says why a rule could not be evaluated, or gives None if the fault is the server's, which ends the check."""
    if given_up := re.search(f'"{GIVING_UP}([^"]*)"', str(error)):
        return given_up[1]
    if str(error) == TIMED_OUT:
        return _TOO_SLOW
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
