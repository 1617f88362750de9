"""The rules: each is one `.cypher` file (docs/writing-rules.md)."""

from __future__ import annotations

import difflib
import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Literal, NamedTuple, cast, get_args

from ..errors import RuleError, UsageError
from ..measurements.on_demand import topics_of
from ..store.cypher_file import FRAGMENTS, CypherFile, read_cypher_file
from .requirements import ACCEPT

Severity = Literal["info", "warning", "error"]
# From the least to the most severe.
SEVERITIES: tuple[Severity, ...] = get_args(Severity)

BUILT_IN = Path(__file__).parent
_GROUPS = ("topology", "geometry", "product", "mesh", "pmi", "509", "508", "511", "514", "schema", "file", ACCEPT)
# The group of the rules that are compiled from an EXPRESS schema, and the start of their ids.
COMPILED = "express"
_REQUIRED = ("id", "severity", "title")
# The fields of a header that take one of a few words.
_CHOICES = {
    "severity": SEVERITIES[::-1],
    "reads": ("geometry", "collisions"),
    "manifold": ("faces", "meshes", "gaps"),
    "conformance": ("508", "509", "514", "except 508", "always", "never"),
    "hides": ("references", "triangles", "faces", "dimensions"),
}
_FIELDS = tuple(
    dict.fromkeys([*_REQUIRED, "source", "meaning", "remedy", "repair", "needs", *_CHOICES, "finds", "covers"])
)
# A user's rule has a say in conformance only if its header, or the start of its id, says that it is a standard's.
_CONFORMANCE_BY_ID = {"508.": "508", "509.": "509", "514.": "514", "511.": "", "": "never"}
_EXAMINED = re.compile(r"^// examined: *(\w+) *\n(?:WITH \* WHERE(.*(?:\n[ \t].*)*))?", re.MULTILINE)


class Screen(NamedTuple):
    """The start of a rule, up to its line `// examined: VARIABLE`. It tells for which models the rest must run."""

    cypher: str
    variable: str
    # That of the filter on the next line. No row gets past the filter without it, so none gives a finding.
    condition: str


@dataclass(frozen=True)
class Rule:
    id: str
    severity: Severity
    title: str
    source: str
    meaning: str
    remedy: str
    # A model that has none of these labels holds nothing for the rule, so the query is not run on it.
    needs: frozenset[str]
    reads_geometry: bool
    # The folder of a built-in rule; "own" for a user's.
    group: str
    file: CypherFile
    # Whether it reads CUTS or OVERLAPS, and so runs only with `thorough`, or when it is selected by its whole id.
    reads_collisions: bool = False
    # The text that it was compiled from, if it is a schema's.
    express: str = ""
    # What its findings mean for the verdicts, in the words of its header. docs/writing-rules.md explains them.
    manifold: str = ""
    conformance: str = ""
    hides: str = ""
    finds: str = ""
    # The ids of the rules that report the same faults. A note to a supplier gives such a fault once.
    covers: frozenset[str] = frozenset()
    # What `stepgraph repair` does about its findings, if anything.
    repair: str = ""

    @property
    def cypher(self) -> str:
        return self.file.cypher

    @cached_property
    def screen(self) -> Screen | None:
        mark = _EXAMINED.search(self.cypher)
        # In a user's rule the line alone may be a mere comment, and without a filter every row is counted anyway.
        if not mark or (self.group == "own" and not mark[2]):
            return None
        return Screen(self.cypher[: mark.start()], mark[1], mark[2] or "true")

    @cached_property
    def topics(self) -> frozenset[str]:
        """What must be worked out on demand before it runs."""
        return frozenset() if self.express else topics_of(self.cypher)

    @cached_property
    def version(self) -> str:
        return hashlib.sha256(f"{self.severity} {self.title} {self.cypher}".encode()).hexdigest()[:8]

    def matches(self, pattern: str) -> bool:
        """Matches by id, by group, as `manifold`, or by the start of the id. `509.WR1` does not match `509.WR10`."""
        name, pattern = self.id.lower(), pattern.lower()
        if pattern in ("manifold", "non-manifold") and self.manifold:
            return True
        splits_a_number = pattern[-1:].isdigit() and name[len(pattern) : len(pattern) + 1].isdigit() and "." in pattern
        return pattern == self.group or (name.startswith(pattern) and not splits_a_number)


def load_rules(folders: Iterable[Path] = (), compiled: Iterable[Rule] = ()) -> list[Rule]:
    """Reads the built-in rules, then those in the user's files and folders, and then the compiled ones."""
    rules = list(_built_in())
    for folder in dict.fromkeys(folder.resolve() for folder in folders):
        if not (paths := [folder] if folder.is_file() else _files(folder)):
            raise UsageError(f"{folder}: " + ("holds no .cypher file" if folder.is_dir() else "no such file or folder"))
        known = {rule.file.path for rule in rules if rule.group == "own"}
        fragment_folders = [folder.parent if folder.is_file() else folder, BUILT_IN]
        rules += [_read(path, "own", fragment_folders) for path in paths if path not in known]
    rules += compiled
    seen: dict[str, Rule] = {}
    for rule in rules:
        if (first := seen.setdefault(rule.id.lower(), rule)) is not rule:
            raise rule.file.error("id", f"the id {rule.id} is taken by {first.file.path}")
    return rules


def matching(rules: Sequence[Rule], patterns: Iterable[str]) -> set[str]:
    """Gives the ids that the patterns match. One that matches nothing is a mistake, which could hide findings."""
    ids: set[str] = set()
    for pattern in patterns:
        # A whole id means that rule alone, even if another's starts with it.
        found = {rule.id for rule in rules if rule.id.lower() == pattern.lower()}
        if not (found := found or {rule.id for rule in rules if pattern and rule.matches(pattern)}):
            raise _unknown(rules, pattern)
        ids |= found
    return ids


def find_rule(rules: Sequence[Rule], name: str) -> Rule:
    for rule in rules:
        if rule.id.lower() == name.lower():
            return rule
    raise _unknown(rules, name)


def rule_document(rule: Rule) -> dict[str, str]:
    """Gives what JSON and the pages say of a rule."""
    return {name: getattr(rule, name) for name in ("id", "severity", "group", "title", "source", "meaning", "remedy")}


def is_measuring(rule: str) -> bool:
    """Tells whether the findings of the rule with this id rest on measurements."""
    return rule.startswith(("geometry.", f"{ACCEPT}."))


def is_compiled(pattern: str) -> bool:
    """Tells whether an id or a pattern is about compiled rules."""
    return pattern.lower().partition(".")[0] == COMPILED


@cache
def _built_in() -> list[Rule]:
    return [_read(path, group, [BUILT_IN]) for group in _GROUPS for path in _files(BUILT_IN / group)]


def _unknown(rules: Sequence[Rule], name: str) -> UsageError:
    if is_compiled(name) and not any(rule.group == COMPILED for rule in rules):
        return UsageError(f"no rule is called {name!r}. The rules of a schema need --express and the schema.")
    close = difflib.get_close_matches(name, [rule.id for rule in rules], 1)
    hint = f"Did you mean {close[0]}?" if close else "`stepgraph rules` lists them."
    return UsageError(f"no rule is called {name!r}. {hint}")


def _files(folder: Path) -> list[Path]:
    def in_order(path: Path) -> tuple[bool, str]:
        return not path.name.startswith("WR"), re.sub(r"\d+", lambda number: number[0].zfill(4), str(path))

    paths = folder.rglob("*.cypher")
    return sorted((path for path in paths if FRAGMENTS not in path.relative_to(folder).parts), key=in_order)


def _read(path: Path, group: str, fragment_folders: Sequence[Path]) -> Rule:
    file = read_cypher_file(path, _FIELDS, fragment_folders)
    for key in _REQUIRED:
        if not file.value(key):
            raise RuleError(f"{path}:1: the header lacks the line `// {key}: ...`")
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]*", file.value("id")):
        raise file.error("id", "an id is made of letters, digits, dots, dashes and underscores")
    for key, choices in _CHOICES.items():
        if file.value(key, choices[0]) not in choices:
            raise file.error(key, f"{key} must be {', '.join(choices[:-1])} or {choices[-1]}")
    by_id = next(word for start, word in _CONFORMANCE_BY_ID.items() if file.value("id").startswith(start))
    return Rule(
        id=file.value("id"),
        severity=cast(Severity, file.value("severity")),
        title=file.value("title"),
        source=file.value("source"),
        meaning=file.value("meaning"),
        remedy=file.value("remedy"),
        needs=_needs(file, group),
        reads_geometry=file.value("reads") == "geometry",
        group=group,
        file=file,
        reads_collisions=file.value("reads") == "collisions",
        manifold=file.value("manifold"),
        conformance=file.value("conformance", by_id if group in ("own", ACCEPT) else ""),
        hides=file.value("hides"),
        finds=file.value("finds"),
        covers=frozenset(file.value("covers").split()),
        repair=file.value("repair") if group != "own" else "",
    )


def _needs(file: CypherFile, group: str) -> frozenset[str]:
    needs = frozenset(file.value("needs").lower().replace(",", " ").split())
    if group != "own":
        return needs
    from ..express.dictionary import Dictionary

    # A misspelt name would skip every model, so a rule that needs an unknown entity runs on all.
    return needs if all(map(Dictionary([]).declares, needs)) else frozenset()
