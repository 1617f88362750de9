"""What holds for all built-in rules together, and their documentation."""

import importlib
import re
from pathlib import Path

import pytest

from stepgraph.errors import UsageError
from stepgraph.rules.catalogue import BUILT_IN, load_rules, matching
from stepgraph.scripts.generate_rule_reference import PAGE, reference

HERE = Path(__file__).parent
RULES = load_rules()
IDS = {rule.id for rule in RULES}
# Their failing cases take more than one file's content: a folder, or a link.
TESTED_APART = re.compile(r"assembly-cycle|file\.external-(?!instance).*|file\.read-error")


def test_each_rule_has_a_passing_and_a_failing_case():
    modules = [importlib.import_module(path.stem) for path in HERE.glob("test_*.py")]
    stated = [expected for module in modules for _, expected in getattr(module, "cases", {}).values()]
    failing = {rule for expected in stated for rule, ids in expected.finds.items() if ids}
    passing = {rule for expected in stated for rule in expected.passes}
    apart = set(filter(TESTED_APART.fullmatch, IDS))
    failing |= {rule.removesuffix(" warning").removesuffix(" info") for rule in failing}
    assert IDS - apart - failing == set()
    assert IDS - apart - passing == set()
    others = "".join(p.read_text("utf-8") for p in HERE.parent.rglob("test_*.py") if p != Path(__file__))
    # The tests of external references are parametrised by the end of the id.
    names = {rule: (f'"{rule}"', f'"{rule.removeprefix("file.external-")}"') for rule in apart}
    assert {rule for rule in apart if not any(name in others for name in names[rule])} == set()


def test_each_rule_explains_itself():
    assert [rule.id for rule in RULES if not (rule.source and rule.meaning and rule.remedy)] == []


def test_each_fragment_is_used():
    used = {path for rule in RULES for path, _ in rule.file.origins}
    # That one is for users' rules, and tests/test_upgrade.py runs it.
    assert [path.stem for path in set((BUILT_IN / "fragments").rglob("*.cypher")) - used] == ["suspects"]


def test_reference_is_current():
    assert PAGE.read_text("utf-8") == reference(), "run python -m stepgraph.scripts.generate_rule_reference"


def test_table_of_clauses_names_each_rule_of_both_parts():
    named = set(re.findall(r"`(50[89]\.\w+)`", (PAGE.parent / "standards.md").read_text("utf-8")))
    assert named == {rule for rule in IDS if rule.startswith("50")}


def test_table_of_criteria_names_each_rule_that_cites_one():
    table = dict(re.findall(r"(?m)^\| `(\w+)` \| (.*) \|$", (PAGE.parent / "criteria.md").read_text("utf-8")))
    assert len(table) == 86
    assert {rule for text in table.values() for rule in re.findall("`(.*?)`", text)} <= IDS
    cited = [(r.id, name) for r in RULES for name in re.findall(r"\w+_\w+", r.source.partition("10303-59")[2])]
    assert [(rule, name) for rule, name in cited if f"`{rule}`" not in table[name]] == []


@pytest.mark.parametrize(
    ("pattern", "ids"),
    [
        ("509.WR1", {"509.WR1"}),
        ("509.wr10", {"509.WR10"}),
        ("514", {f"514.WR{n}" for n in range(1, 7)}),
        ("508.IP", {f"508.IP{n}" for n in range(1, 6)}),
        ("loop-", {"loop-not-closed", "loop-not-head-to-tail"}),
    ],
)
def test_patterns(pattern, ids):
    assert matching(RULES, [pattern]) == ids


@pytest.mark.parametrize("pattern", ["", "509.WR15", "loop-not-closd"])
def test_pattern_that_matches_nothing_is_a_mistake(pattern):
    with pytest.raises(UsageError, match="no rule is called"):
        matching(RULES, [pattern])


def test_nothing_but_its_filter_lets_a_row_past_a_screen():
    """A model is skipped if the condition holds for no row. A clause that went on, or a UNION, could hide a finding."""
    screened = [rule for rule in RULES if rule.screen]
    assert len(screened) == len([rule for rule in RULES if "// examined" in rule.cypher]) > 90
    for rule in screened:
        start, variable, condition = rule.screen
        rest = rule.cypher.removeprefix(f"{start}// examined: {variable}\n").removeprefix(f"WITH * WHERE{condition}\n")
        rest = re.sub(r"(?m)^\s*//.*\n", "", rest)
        assert re.match(r"(WITH|MATCH|CALL|UNWIND|RETURN) ", rest), rule.id
        assert not re.search(r"(?m)^UNION|^// examined", start + rest), rule.id
