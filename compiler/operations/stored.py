"""Reads an explicit attribute from a node, in whichever forms it was written (docs/graph.md)."""

from __future__ import annotations

from collections.abc import Sequence

from msgspec.structs import replace

from ...express import syntax
from ...express.specification import SIMPLE_TYPES
from ...express.syntax import Aggregation, Declared
from ..survey.kinds import Slot
from ..survey.spellings import allowed_forms, member_forms, typed_names
from ..target import cypher
from ..target.cypher import EMPTY, NULL, Code, Const, Form, Hop, Var
from .scope import Session
from .values import TAG, VOID, Built, Type, Value, aggregate, simple, value


def read(session: Session, node: Value, slot: Slot, declared: Declared) -> Value:
    """A form that does not fit the declared type is left out: the slot then has a flaw."""
    forms = slot.forms & allowed_forms(session.schema, declared)
    optional = node.type.optional or slot.dangles or forms != slot.forms
    type_ = _type(session, slot, declared, forms).or_absent(optional)

    def code(owner: Code) -> Code:
        reader = _Reader(session, owner, slot)
        ways = [
            (cypher.exists(reader.note(note)), way(declared))
            for form, note, way in (("t", "type", reader.typed), ("M", "size", reader.mixed))
            if form in forms
        ]
        if rest := forms - {"t", "M"}:
            return cypher.case(ways, reader.plain(declared, rest, optional))
        return cypher.case(ways) if optional or not ways else ways[0][1]

    return value(cypher.sharing(node.code, "owner", code), type_)


def _type(session: Session, slot: Slot, declared: Declared, forms: set[str], *, inside: bool = False) -> Type:
    schema = session.schema
    aggregations, leaf = schema.unfold(declared)
    if not forms:
        return VOID
    if aggregations:
        outer = aggregations[0]
        inner = _type(session, slot, outer.member, {"M"} if forms - {"0"} else set(), inside=inside)
        type_ = replace(
            aggregate(outer.kind, inner.or_absent(outer.sparse)), low=first_index(outer), bounds=_bounds(outer)
        )
    elif leaf in SIMPLE_TYPES:
        name = {"number": "real", "boolean": "logical"}.get(leaf, leaf)
        type_ = simple("real" if name == "integer" and slot.forms & set("fFMt") else name)
    elif schema.is_constructed(leaf, ("enumeration",)):
        type_ = simple("enumeration", items=slot.items if forms == {"e"} else None)
    else:
        typed = [] if inside else [name for name in typed_names(slot) if name in schema.types]
        built = [Built(n, (), (("value", _type(session, slot, n, {"M"}, inside=True)),)) for n in typed]
        session.built_types |= {name: schema.type_names((name,)) for name in typed}
        has_nodes = "r" in member_forms(schema, leaf) and forms != {"t"}
        type_ = Type(kinds=frozenset(slot.targets if has_nodes else ()), built=tuple(built))
    return replace(type_, names=frozenset([declared] if isinstance(declared, str) else ()))


def first_index(aggregation: Aggregation) -> int | None:
    return _integer(aggregation.low) if aggregation.kind == "array" else 1


def _bounds(aggregation: Aggregation) -> tuple[int, int | None] | None:
    low, high = _integer(aggregation.low) if aggregation.low else 0, _integer(aggregation.high)
    is_constant = high is not None or aggregation.high in (None, syntax.Name("?"))
    return (low, high) if low is not None and is_constant else None


def _integer(bound: syntax.Expression | None) -> int | None:
    if isinstance(bound, syntax.Unary) and bound.operator == "-" and (positive := _integer(bound.operand)):
        return -positive
    return int(bound.text) if isinstance(bound, syntax.Number) and bound.text.isdigit() else None


class _Reader:
    def __init__(self, session: Session, owner: Code, slot: Slot) -> None:
        self._schema, self._owner, self._slot = session.schema, owner, slot
        self._property = cypher.get(owner, slot.name)
        self._references = Hop(owner, [slot.name], "ordered")

    def note(self, suffix: str) -> Code:
        return cypher.get(self._owner, f"_{self._slot.name}_{suffix}")

    def plain(self, declared: Declared, forms: set[str], optional: bool) -> Code:
        depth = len(self._schema.unfold(declared)[0])
        if not depth:
            return Hop(self._owner, [self._slot.name], "one") if "r" in forms else self._property
        members = self._references if "R" in forms else self._property
        if depth > 1:
            # `()` has no rows, and is stored as an empty list.
            rows = cypher.call("coalesce", self.note("rows"), self._property)
            return cypher.sharing(members, "members", lambda flat: _in_rows(flat, rows))
        if "R" in forms and optional:
            return cypher.sharing(
                members, "members", lambda some: cypher.case([(cypher.infix(some, "<>", EMPTY), some)], self._property)
            )
        return members

    def typed(self, _: Declared) -> Code:
        ways: dict[str, list[str]] = {}
        for name in typed_names(self._slot):
            aggregations, leaf = self._schema.unfold(name)
            forms = member_forms(self._schema, leaf)
            way = "simple" if not aggregations else "nodes" if "r" in forms else "list"
            is_deep = len(aggregations) > 1 or (aggregations and leaf == "logical")
            ways.setdefault("deep" if is_deep else "select" if aggregations and "t" in forms else way, []).append(name)
        # Of a list of a select, only the references can be read.
        only_nodes = cypher.case([(cypher.exists(self._property), _unreadable(self._slot))], self._references)
        codes = {
            "simple": self._property,
            "nodes": self._references,
            "select": only_nodes,
            "list": cypher.call("coalesce", self._property, EMPTY),
            "deep": _unreadable(self._slot),
        }
        *rare, last = sorted(ways, key=lambda way: len(ways[way])) or ["simple"]
        branches = [(cypher.infix(self.note("type"), "IN", Const(tuple(ways[way]))), codes[way]) for way in rare]
        return cypher.Map({TAG: self.note("type"), "value": cypher.case(branches, codes[last])})

    def mixed(self, declared: Declared) -> Code:
        aggregations, leaf = self._schema.unfold(declared)
        forms = member_forms(self._schema, leaf)
        if forms == "if":
            if len(aggregations) == 1 and not aggregations[0].sparse:
                return self._property
            return _numbers(self.note("text"), len(aggregations))
        if len(aggregations) > 1:
            return _unreadable(self._slot)
        # What is outside the strings, with a token for each member.
        pieces = cypher.call("split", self.note("text"), Const("'"))
        bare = cypher.sharing(
            pieces,
            "pieces",
            lambda some: cypher.folded(
                Const(""),
                Form("range(0, size(@0) - 1, 2)", some),
                "i",
                lambda text, i: cypher.infix(text, "+", cypher.at(some, i)),
            ),
        )
        tokens = Form("split(substring(@0, 1), ',')", bare)
        return cypher.sharing(
            tokens,
            "tokens",
            lambda some: cypher.mapped(
                Form("range(0, size(@0) - 1)", some), "i", lambda i: self._member(some, i, forms)
            ),
        )

    def _member(self, tokens: Code, index: Code, forms: str) -> Code:
        def begins(token: Code, *marks: str) -> Code:
            return cypher.infix(cypher.call("left", token, Const(1)), "IN", Const(marks))

        def count_before(test: Code, token: Var) -> Code:
            return cypher.call("size", cypher.each(token, Form("@0[..@1]", tokens, index), test, token))

        token, other = cypher.at(tokens, index), Var("token")
        stored = cypher.at(self._property, count_before(cypher.not_(begins(other, "#", "$")), other))
        node = cypher.at(self._references, count_before(begins(other, "#"), other))
        branches = [(begins(token, "#"), node)] * bool(self._slot.targets) + [(begins(token, "$"), NULL)]
        if "t" not in forms:
            return cypher.case(branches, _restored(stored, forms))
        name = Form("toLower(split(@0, '(')[0])", token)
        by_forms: dict[str, list[str]] = {}
        for each in typed_names(self._slot):
            by_forms.setdefault(member_forms(self._schema, self._schema.unfold(each)[1]), []).append(each)
        if any(self._schema.unfold(each)[0] for each in typed_names(self._slot)):
            branches.append((cypher.infix(token, "CONTAINS", Const("((")), _unreadable(self._slot)))

        def restored(member: Code) -> Code:
            ways = [(Const(tuple(by_forms[each])), _restored(member, each)) for each in ("if", "b") if each in by_forms]
            return cypher.case([(cypher.infix(name, "IN", names), way) for names, way in ways], member)

        is_uniform = len(by_forms) == 1 and "b" not in by_forms
        held = stored if is_uniform else cypher.sharing(stored, "member", restored)
        return cypher.case(branches, cypher.Map({TAG: name, "value": held}))


def _restored(member: Code, forms: str) -> Code:
    """A list whose members are of different kinds holds them all as strings."""
    if forms == "b":
        return Form("coalesce(toBooleanOrNull(@0), 'unknown')", member)
    return cypher.call("toFloat", member) if forms == "if" else member


def _in_rows(members: Code, sizes: Code) -> Code:
    def step(state: Code, size: Code) -> Code:
        return Form("[@0[0] + [@1[@0[1]..@0[1] + @2]], @0[1] + @2]", state, members, size, looped=0)

    return cypher.at(cypher.folded(Const(((), 0)), sizes, "length", step), 0)


def _numbers(text: Code, depth: int) -> Code:
    """From their Part 21 text. No list of numbers is stored with its shape if integers and reals are mixed."""
    for level in range(depth - 1, -1, -1):
        # The comma between two members of this level becomes a mark of the level.
        text = cypher.call("replace", text, Const(")" * level + "," + "(" * level), Const(f"<{level}>"))
    text = Form("replace(replace(@0, '(', ''), ')', '')", text)

    def split(part: Code, level: int) -> Code:
        if level < 0:
            return cypher.call("toFloatOrNull", part)
        pieces = cypher.call("split", part, Const(f"<{level}>"))
        # An empty row leaves one blank piece.
        pieces = pieces if level else cypher.filtered(pieces, "piece", lambda each: cypher.infix(each, "<>", Const("")))
        return cypher.mapped(pieces, "piece", lambda piece: split(piece, level - 1))

    return split(text, depth - 1)


def _unreadable(slot: Slot) -> Code:
    return cypher.give_up(f"the nested lists in {slot.name} cannot be read from the graph")


def merged(slots: Sequence[Slot]) -> Slot:
    """Those of several kinds, which have one name."""
    whole = Slot(slots[0].name)
    for slot in slots:
        whole.forms |= slot.forms
        whole.spellings |= slot.spellings
        whole.items |= slot.items
        whole.targets |= slot.targets
        whole.dangles |= slot.dangles
    return whole
