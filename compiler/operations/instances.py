"""What is asked of an instance apart from its attributes: its types, its users, and how it is constructed."""

from __future__ import annotations

from collections.abc import Sequence

from msgspec.structs import replace

from ...express import syntax
from ...express.specification import SIMPLE_TYPES, Key
from ..target import cypher
from ..target.cypher import EMPTY, Code, Const, Form, Hop, NotCompilableError
from .scope import Scope, Session
from .stored import first_index
from .values import (
    NOTHING,
    TAG,
    Built,
    Type,
    Value,
    aggregate,
    bind,
    bind_all,
    by_storage,
    condition,
    if_present,
    simple,
    value,
    when_present,
)

_UNQUALIFIED = {*SIMPLE_TYPES, "set", "bag", "list", "array"}
_NAMES = aggregate("set", simple("string"))


def type_named(session: Session, text: str) -> str:
    """The type that a string such as 'SCHEMA.FACE' stands for in TYPEOF. Empty if there is none."""
    schema, _, name = text.lower().rpartition(".")
    is_known = name not in _UNQUALIFIED and schema == session.schema.name if schema else name in _UNQUALIFIED
    return name if is_known and text.isupper() else ""


def qualified(session: Session, names: frozenset[str]) -> list[str]:
    return sorted((name if name in _UNQUALIFIED else f"{session.schema.name}.{name}").upper() for name in names)


def is_a(session: Session, given: Value, name: str) -> Value:
    """Never UNKNOWN, since `?` is of no type."""

    def two_valued(test: Code, part: Value) -> Value:
        if part.type.optional and not cypher.is_const(test, False):
            test = cypher.exists(part.code) if isinstance(test, Const) else cypher.call("coalesce", test, cypher.FALSE)
        return condition(test, False)

    def stored(node: Value) -> Value:
        session.meet(kind for kind in node.type.kinds if not kind.described)
        return two_valued(session.population.test(node.code, node.type.kinds, name), node)

    def built(map_: Value) -> Value:
        some = tuple(each.name for each in map_.type.built if name in session.built_types[each.name])
        is_decided = len(some) in (0, len(map_.type.built))
        return two_valued(
            Const(bool(some)) if is_decided else cypher.infix(cypher.get(map_.code, TAG), "IN", Const(some)), map_
        )

    def other(rest: Value) -> Value:
        if len(answers := {name in names for names in _plain_types(session, rest.type)}) > 1:
            raise NotCompilableError("TYPEOF is asked of a value whose type was not kept")
        return two_valued(Const(True in answers), rest)

    return by_storage(given, stored, built, other)


def count_of_types(session: Session, given: Value, names: Sequence[str]) -> Value:
    """SIZEOF([...] * TYPEOF(given))"""

    def counted(item: Value) -> Value:
        tests = [test for name in names if not cypher.is_const(test := is_a(session, item, name).code, False)]
        counts = session.population.counts(item.type.kinds, names) if item.type.kinds else set[int]()
        counts |= {sum(name in session.built_types[each.name] for name in names) for each in item.type.built}
        counts |= {sum(name in types for name in names) for types in _plain_types(session, item.type)}
        code = cypher.call("size", cypher.filtered(cypher.listed(tests), "holds", lambda test: test))
        return value(code, simple("integer", items=counts | ({0} if item.type.optional else set[int]())))

    return bind(given, "item", counted)


def type_of(session: Session, given: Value) -> Value:
    """The whole set. `$types` has it for each kind and each map."""

    def looked_up(part: Value, key: str) -> Value:
        session.meet(kind for kind in part.type.kinds if not kind.described)
        return Value(Form("coalesce($types[coalesce(@0, '')], [])", cypher.get(part.code, key)), _NAMES)

    def other(rest: Value) -> Value:
        if len(possible := _plain_types(session, rest.type)) > 1:
            raise NotCompilableError("TYPEOF is asked of a value whose type was not kept")
        names = Const(tuple(qualified(session, possible.pop()))) if possible else EMPTY
        return Value(cypher.case([(cypher.exists(rest.code), names)], EMPTY), _NAMES)

    return by_storage(given, lambda node: looked_up(node, "_entity"), lambda map_: looked_up(map_, TAG), other)


def _plain_types(session: Session, type_: Type) -> set[frozenset[str]]:
    """What TYPEOF can give, if the value is neither an instance nor written with its type."""
    if not (type_.simple or type_.aggregations):
        return set()
    schema = session.schema
    names = {name for name in type_.names if name not in schema.entities and len(schema.choices(name)) == 1}
    return {schema.type_names((name,)) for name in names or (type_.simple | type_.aggregations)}


def narrowed(session: Session, type_: Type, name: str) -> Type:
    """The type of a value that is known to be of the named one."""
    built = tuple(each for each in type_.built if name in session.built_types[each.name])
    kinds = session.population.narrowed(type_.kinds, name)
    if name in session.schema.entities:
        return Type(kinds=kinds, built=built, names=frozenset([name]))
    return replace(type_, kinds=kinds, built=built, optional=False)


def group(session: Session, given: Value, entity: str) -> Value:
    """`given\\entity`, which is `?` for any other instance."""
    type_ = narrowed(session, given.type, entity)
    item = cypher.Var("item")
    test = is_a(session, Value(item, replace(given.type, optional=False)), entity).code
    if cypher.is_const(test, True):
        return value(given.code, type_.or_absent(given.type.optional))
    return value(cypher.at(cypher.each(item, cypher.listed([given.code]), test, item), 0), type_.or_absent())


def role_named(session: Session, text: str) -> tuple[str, Key] | None:
    schema, _, rest = text.lower().partition(".")
    entity, _, attribute = rest.partition(".")
    key = session.schema.find(entity, attribute) if schema == session.schema.name else None
    return key and (entity, key)


def users(session: Session, given: Value, role: tuple[str, Key] | None) -> Value:
    """The bag of instances that refer to a value by one attribute of an entity, or by any."""
    population = session.population

    def stored(node: Value) -> Value:
        found = population.users(node.type.kinds, role)
        if role:
            session.meet(user for user, _ in found)
            session.doubts.update(slot.flaw for _, slot in found if slot and slot.flaw and not slot.dangles)
            found = [(user, slot) for user, slot in found if user.described]
        names = {slot.name for _, slot in found if slot}
        code: Code = Hop(node.code, names, "all", backwards=True)
        if role:
            user = cypher.Var("user")
            code = cypher.each(user, code, population.is_user(user, node.type.kinds, role, names), user)
        member = Type(kinds=frozenset(user for user, _ in found), names=frozenset(role[:1] if role else ()))
        has_repeats = not role or any(slot and not slot.forms <= set("r$*") for _, slot in found)
        return value(code, replace(aggregate("bag", member), has_repeats=has_repeats))

    def unused(_: Value) -> Value:
        return Value(EMPTY, aggregate("bag", Type()))

    return if_present(given, lambda present: by_storage(present, stored, unused, unused))


def roles_of(session: Session, given: Value) -> Value:
    """`$roles` has the role of each kind's relationships."""

    def stored(node: Value) -> Value:
        session.meet(user for user, _ in session.population.users(node.type.kinds, None))
        link, user, role = cypher.Var("link"), cypher.Var("user"), cypher.Var("role")
        template = (
            "COLLECT {\n  MATCH (@0)<-[@1]-(@2:Instance)\n  WITH DISTINCT $roles[@2._entity][type(@1)] AS @3\n"
            "  WHERE @3 IS NOT NULL\n  RETURN @3\n}"
        )
        return Value(Form(template, node.code, link, user, role, bound=[link, user, role], looped=0), _NAMES)

    def unused(_: Value) -> Value:
        return Value(EMPTY, _NAMES)

    return if_present(given, lambda present: by_storage(present, stored, unused, unused))


def construct(scope: Scope, expression: syntax.Expression) -> Value:
    """A constructor, or several joined with `||`."""
    session, schema = scope.session, scope.session.schema
    operands = _joined(expression)
    calls = [each for each in operands if isinstance(each, syntax.Call) and each.name in schema.entities]
    given = [scope.value(each) for each in operands if each not in calls]
    if any(each.type.is_void for each in given):
        return NOTHING
    if any(len(each.type.built) != 1 or each.type.kinds for each in given):
        raise NotCompilableError("|| joins an instance that no constructor made")
    entities = schema.ancestry(
        [each.name for each in calls] + [n for each in given for n in each.type.built[0].entities]
    )
    attributes = schema.attributes(entities)
    name = "+".join(sorted(set(entities).difference(*(schema.lineage(each)[:-1] for each in entities))))
    session.built_types[name] = schema.type_names(entities)

    def made(*maps: Value) -> Value:
        fields = [(key, value(cypher.get(m.code, key), type_)) for m in maps for key, type_ in m.type.built[0].fields]
        for call in calls:
            keys = schema.written(call.name, inherited=False)
            if len(keys) != len(call.arguments):
                keys = schema.written(call.name, inherited=True)
            if len(keys) != len(call.arguments):
                raise NotCompilableError(f"{call.name} is constructed with a wrong number of attributes")
            # What the whole instance derives is not computed for its part.
            wanted = (
                (k, a)
                for k, a in zip(keys, call.arguments, strict=True)
                if attributes[k].declaration.section != "derive"
            )
            fields += [(key.name, conformed(session, scope.value(a), attributes[key].first.type)) for key, a in wanted]
        if len(dict(fields)) < len(fields):
            raise NotCompilableError(f"{name} is constructed with two attributes of one name")
        built = Built(name, entities, tuple(sorted((key, each.type) for key, each in fields)))
        return Value(cypher.Map({TAG: Const(name), **{key: each.code for key, each in fields}}), Type(built=(built,)))

    if any(each.type.optional for each in given):
        return when_present(given, made)
    # A map that is written out is taken apart, and any other is computed once.
    return made(*given) if all(isinstance(each.code, cypher.Map) for each in given) else bind_all(given, "part", made)


def _joined(expression: syntax.Expression) -> list[syntax.Expression]:
    if isinstance(expression, syntax.Operation) and expression.operator == "||":
        return _joined(expression.left) + _joined(expression.right)
    return [expression]


def conformed(session: Session, given: Value, declared: syntax.Declared) -> Value:
    """A value as that of a variable of the declared type: `[]` takes its kind, and a SET drops repeats."""
    type_ = given.type
    if isinstance(declared, str) and declared in session.schema.entities and (type_.kinds or type_.built):
        return Value(given.code, replace(type_, names=frozenset([declared])))
    aggregations = session.schema.unfold(declared)[0]
    if not aggregations or not type_.aggregations or (outer := aggregations[0]).kind == "aggregate":
        return given
    low = first_index(outer)
    member = type_.members
    if aggregations[1:] and member.is_void:
        # So that `+` tells a member that is a list from a list of members.
        member = conformed(session, Value(EMPTY, aggregate("aggregate", member)), outer.member).type
    changed = replace(
        type_,
        aggregations=frozenset([outer.kind]),
        member=member,
        low=type_.low if low is None and set(type_.aggregations) == {"array"} else low,
    )
    return as_set(Value(given.code, changed)) if outer.kind == "set" else Value(given.code, changed)


def as_set(given: Value) -> Value:
    type_ = replace(given.type, aggregations=frozenset(["set"]), has_repeats=False, low=1)
    if not given.type.has_repeats or type_.is_empty:
        return value(given.code, type_)
    if not type_.optional:
        return Value(cypher.distinct(given.code), type_)
    return if_present(given, as_set)
