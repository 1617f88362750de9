"""The queries that the rules come to."""

from collections import defaultdict

from stepgraph import Settings
from stepgraph.rules.catalogue import load_rules
from stepgraph.rules.runner import first_query, parameters_of, query_of
from stepgraph.rules.screens import batch_of


def rule_queries(key):
    """Each rule's whole text, and the screens as a check joins them, with their parameters and by their rules' ids."""
    batches = defaultdict(list)
    for rule in load_rules():
        batches[batch_of(rule), rule.group == "accept"].append(rule)
    found = {query_of(rule): (rule.id, rule) for rule in reversed(load_rules())}
    for rules in reversed(batches.values()):
        found.setdefault(first_query(rules), ("screens of " + " ".join(rule.id for rule in rules), rules[0]))
    return {name: (query, parameters_of(rule, [key], Settings())) for query, (name, rule) in found.items()}
