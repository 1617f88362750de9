"""The product's Cypher: the files that hold it, and the queries that the rules come to."""

from collections import defaultdict
from pathlib import Path

from stepgraph import Settings
from stepgraph.rules.catalogue import load_rules
from stepgraph.rules.runner import first_query, parameters_of, query_of
from stepgraph.rules.screens import batch_of


def source_files():
    folders = [path for path in Path(__file__).parents[1].glob("[a-z]*/") if path.name != "tests"]
    return [file for folder in folders for kind in ("py", "cypher") for file in folder.rglob(f"*.{kind}")]


def rule_queries(key):
    """Each rule's whole text, and the screens as a check joins them, with their parameters and by their rules' ids."""
    batches = defaultdict(list)
    for rule in load_rules():
        batches[batch_of(rule), rule.group == "accept"].append(rule)
    found = {query_of(rule): (rule.id, rule) for rule in reversed(load_rules())}
    for rules in reversed(batches.values()):
        found.setdefault(first_query(rules), ("screens of " + " ".join(rule.id for rule in rules), rules[0]))
    return {name: (query, parameters_of(rule, [key], Settings())) for query, (name, rule) in found.items()}
