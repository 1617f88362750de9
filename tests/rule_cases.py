"""Cases for the rules. Each builds one file and states all that a check of it finds.

The files of a module are checked together, since one check of many files is far quicker than many checks.
"""

import contextlib
from collections import defaultdict
from dataclasses import dataclass, field

import pytest
from step_builder import Step

from stepgraph import Settings
from stepgraph.rules.catalogue import load_rules
from stepgraph.store.lifecycle import remove_models

SEVERITIES = {rule.id: rule.severity for rule in load_rules()}


@dataclass
class Expected:
    # The subjects of each rule that fires. "rule info" states a severity below the rule's own, and
    # "rule undecided" an undecided finding.
    finds: dict = field(default_factory=dict)
    # Rules that examine something and find nothing.
    passes: list = field(default_factory=list)
    says: str = ""
    point: tuple | None = None
    # The file, if it is not the text of the case's `Step`.
    content: str | bytes | None = None


@contextlib.contextmanager
def checked(repository, folder, files, **settings):
    """Writes and checks files, and yields the result of each by its name."""
    for name, content in files.items():
        text = content.text() if isinstance(content, Step) else content
        (folder / f"{name}.step").write_bytes(text.encode() if isinstance(text, str) else text)
    before = {model.key for model in repository.models()}
    repository.settings = Settings(**settings)
    try:
        result = repository.check(folder)
        repository.settings = Settings()
        yield {model.name.removesuffix(".step").rpartition("/")[2]: model for model in result.models}
    finally:
        repository.settings = Settings()
        remove_models(repository._store, {model.key for model in repository.models()} - before)


def subjects(model):
    found = defaultdict(list)
    for finding in model.findings:
        lowered = "" if finding.severity == SEVERITIES.get(finding.rule, "error") else f" {finding.severity}"
        found[finding.rule + (" undecided" if finding.undecided else lowered)].append(finding.instance)
    return {rule: _in_order(ids) for rule, ids in found.items()}


def _in_order(ids):
    return sorted(ids, key=lambda id: id or 0)


class Cases(dict):
    def __init__(self, disregarded=(), regarded=(), **settings):
        """Findings of the rules that start with one of `disregarded` are not compared.

        Most cases have no product and only token geometry, so those two groups count only if they are `regarded`.
        """
        super().__init__()
        self.disregarded = (*disregarded, *{"geometry.", "product."} - set(regarded))
        self.settings = settings

    def put(self, name, build, *arguments):
        assert name not in self
        step = Step()
        self[name] = step, build(step, *arguments)

    def add(self, build):
        self.put(build.__name__, build)

    def each(self, *variants):
        """A case for each variant, which is the builder's further argument or a tuple of them."""

        def register(build):
            for variant in variants:
                arguments = variant if isinstance(variant, tuple) else (variant,)
                self.put("-".join(map(str, [build.__name__, *arguments])), build, *arguments)

        return register

    def fixture(self):
        @pytest.fixture(scope="module")
        def results(shared_repository, tmp_path_factory):
            files = {name: step if e.content is None else e.content for name, (step, e) in self.items()}
            with checked(shared_repository, tmp_path_factory.mktemp("cases"), files, **self.settings) as found:
                yield found

        return results

    def verify(self, name, results):
        model, (step, expected) = results[name], self[name]
        found = {rule: ids for rule, ids in subjects(model).items() if not rule.startswith(self.disregarded)}
        messages = [finding.message for finding in model.findings]
        assert found == {rule: _in_order(ids) for rule, ids in expected.finds.items() if ids}, messages
        assert [rule for rule in expected.passes if rule in found or not model.examined[rule]] == []
        assert expected.says in "\n".join(messages)
        # The engine's fallback, which shows that a part of the rule's own message was null.
        assert not any("breaks the rule" in message for message in messages)
        assert (model.status == "passed") == all(finding.severity != "error" for finding in model.findings)
        if expected.content is None:
            assert all(f.line == step.line_of(f.instance) for f in model.findings if f.instance)
        if expected.point:
            first = next(finding for finding in model.findings if not finding.rule.startswith(self.disregarded))
            assert first.point == pytest.approx(expected.point, abs=1e-3)
