"""Computes once what a block or an expression would compute several times."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache

from msgspec.structs import replace

from ...express import syntax
from ...express.specification import Specification
from ...express.syntax import Expression, Node
from ...log import log_caught
from ..operations.scope import Scope, names_in
from ..operations.values import Value
from ..target import cypher
from ..target.cypher import Const, NotCompilableError, Var


def hoisted(scope: Scope, tree: object, body: Callable[[Scope], Value]) -> Value:
    """`body` compiles the tree, in a scope that knows the repeated expressions."""
    bindings: list[tuple[Var, cypher.Code]] = []

    def variable(hint: str, code: cypher.Code) -> Var:
        bindings.append((Var(hint), code))
        return bindings[-1][0]

    code, type_ = body(knowing_repeats(scope, tree, variable))
    for each, bound in reversed(bindings):
        code = cypher.let(each, bound, code)
    return Value(code, type_)


def knowing_repeats(scope: Scope, tree: object, variable: Callable[[str, cypher.Code], Var]) -> Scope:
    for expression in _repeats(tree):
        is_variable = isinstance(expression, syntax.Name) and expression.name in scope.variables
        if is_variable or expression in scope.known or _may_recurse(scope.session.schema, expression):
            continue
        try:
            found = scope.value(expression)
        except NotCompilableError:
            log_caught()
            # It may stand where it is never reached.
            continue
        if not isinstance(found.code, Var | Const):
            hint = expression.name if isinstance(expression, syntax.Name | syntax.Dot | syntax.Call) else "member"
            found = Value(variable(hint, found.code), found.type)
        scope = replace(scope, known={**scope.known, expression: found})
    return scope


@cache
def assigned_in(tree: object) -> tuple[str, ...]:
    nodes = list(syntax.walk(tree))
    targets = [node.target for node in nodes if isinstance(node, syntax.Assignment)]
    targets += [
        a for n in nodes if isinstance(n, syntax.Call) and n.name in ("insert", "remove") for a in n.arguments[:1]
    ]
    return tuple(sorted(set(map(root, targets))))


def root(target: Expression) -> str:
    while isinstance(target, syntax.Dot | syntax.Group | syntax.Index):
        target = target.base
    if not isinstance(target, syntax.Name):
        raise NotCompilableError("it assigns to something that is no variable")
    return target.name


@cache
def _repeats(tree: object) -> list[Expression]:
    """Inner ones first. What a loop does not change counts as repeated."""
    counts = Counter[Expression]()

    def visit(node: Node, times: int, changing: frozenset[str]) -> None:
        is_costly = isinstance(node, syntax.Name | syntax.Dot | syntax.Index | syntax.Query | syntax.Call)
        # TYPEOF is compiled together with the test that it stands in.
        if (
            is_costly
            and not (isinstance(node, syntax.Call) and node.name == "typeof")
            and changing.isdisjoint(names_in(node))
        ):
            if node not in counts:
                visit_inside(node, 1, changing)
            counts[node] += times
        else:
            visit_inside(node, times, changing)

    def visit_inside(node: Node, times: int, changing: frozenset[str]) -> None:
        for child, variable in _inside(node):
            visit(child, times if variable is None else 2, changing if variable is None else changing | {variable})

    for node in syntax.children((tree,)):
        visit(node, 1, frozenset(assigned_in(tree)))
    return [expression for expression, count in counts.items() if count > 1]


def _inside(node: Node) -> Iterator[tuple[Node, str | None]]:
    """Each child, with the variable of the loop that it stands in."""
    if isinstance(node, syntax.Query):
        yield from ((node.source, None), (node.condition, node.variable))
    elif isinstance(node, syntax.Repeat):
        yield from ((bound, None) for bound in node.bounds)
        yield from ((child, node.variable or "") for child in syntax.children((node.while_, node.until, node.body)))
    elif not isinstance(node, syntax.Alias):
        yield from ((child, None) for child in syntax.children(node))


def _may_recurse(schema: Specification, expression: Expression) -> bool:
    """Such a call must stay behind the test that ends its recursion."""
    return any(name in schema.callees(name) for name in syntax.called_in(expression))
