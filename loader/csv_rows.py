"""Spells fragments as the CSV that Neo4j's bulk importer reads.

A file of it has one header, which gives each property one type. It cannot hold an empty list or `['']`, and some other
values are not worth the trouble. What it cannot hold is handed back, to be written over Bolt.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from math import isfinite
from typing import Any, NamedTuple, cast

import msgspec

from .derive.facts import Properties
from .fragments import Fragment, LinkGroup, NodeGroup

ARRAY_DELIMITER = "\x1f"
# A row has to fit the importer's buffer of a million characters.
_LONGEST_CELL = 100_000
_SCALARS: dict[type, str] = {int: "long", float: "double", bool: "boolean", str: "string"}


class Rows(NamedTuple):
    header: str
    # Whether a value has a line break. The importer reads such a file on one core.
    is_multiline: bool
    text: bytes


class _Column(NamedTuple):
    type: str
    cells: Sequence[str]
    # The places of the values that it cannot hold.
    left_out: Sequence[int] = ()


def as_csv(fragment: Fragment, base: int) -> tuple[list[Rows], Fragment | None]:
    """Gives the rows, and what they leave out. `base` is added to each id, to keep the models apart."""
    rows: list[Rows] = []
    updates: list[tuple[int, Properties]] = []
    for group in fragment.nodes:
        id_column: dict[str, Sequence[Any]] = {"_id": group.ids} if fragment.has_instances else {}
        header, cells, left_out = _table(id_column | _columns_of(group))
        shared = sorted(group.shared.items())
        header += [":LABEL", *(f"{name}:string" for name, _ in shared)]
        ending = ",".join(map(_quoted, [ARRAY_DELIMITER.join(group.labels), *(value for _, value in shared)]))
        rows.append(_rows([":ID", *header], [_shifted(group.ids, base), *cells], ending))
        updates += ((group.ids[place], {name: value}) for place, name, value in left_out)
    is_whole = fragment.has_instances or not updates
    for links in (each for each in fragment.links if each.sources):
        header, cells, left_out = _table(_columns_of(links))
        ends = (_shifted(each, base) for each in (links.sources, links.targets))
        rows.append(_rows([":START_ID", ":END_ID", *header, ":TYPE"], [*ends, *cells], _quoted(links.type)))
        is_whole = is_whole and not left_out
    if is_whole:
        return rows, Fragment(fragment.key, updates=updates) if updates else None
    # Only an instance can be found again, to give it the rest.
    if fragment.has_instances:
        return rows[: len(fragment.nodes)], Fragment(fragment.key, links=fragment.links, updates=updates)
    return [], fragment


def _columns_of(group: NodeGroup | LinkGroup) -> dict[str, Sequence[Any]]:
    maps = [each or {} for each in group.maps or ()]
    return group.columns | {name: [each.get(name) for each in maps] for name in set[str]().union(*maps)}


def _table(columns: Mapping[str, Sequence[Any]]) -> tuple[list[str], list[Sequence[str]], list[tuple[int, str, Any]]]:
    """Gives the header, the cells of each column, and the place, name and value of what they leave out."""
    header: list[str] = []
    cells: list[Sequence[str]] = []
    left_out: list[tuple[int, str, Any]] = []
    for name, values in sorted(columns.items()):
        column = _uniform(values) or _mixed(values)
        left_out += ((place, name, values[place]) for place in column.left_out)
        if column.type:
            header.append(f"{name}:{column.type}")
            cells.append(column.cells)
    return header, cells, left_out


def _uniform(values: Sequence[Any]) -> _Column | None:
    """Spells numbers, booleans or lists of them at the speed of JSON, if all are alike and can be held."""
    kinds = set(map(type, values))
    is_list = kinds == {list} and all(values)
    if is_list:
        kinds = set(map(type, chain.from_iterable(values)))
    if len(kinds) > 1 or (kind := kinds.pop()) not in _SCALARS:
        return None
    if kind is str:
        if is_list or max(map(len, distinct := set(values))) > _LONGEST_CELL:
            return None
        return _Column("string", list(map({text: _quoted(text) for text in distinct}.__getitem__, values)))
    # JSON has null for a number that is not finite.
    if "null" in (text := msgspec.json.encode(values).decode()):
        return None
    if not is_list:
        return _Column(_SCALARS[kind], text[1:-1].split(","))
    cells = text[2:-2].replace(",", ARRAY_DELIMITER).split(f"]{ARRAY_DELIMITER}[")
    return _Column(f"{_SCALARS[kind]}[]", cells) if max(map(len, cells)) <= _LONGEST_CELL else None


def _mixed(values: Sequence[Any]) -> _Column:
    """Keeps the values of the commonest type."""
    spelled = [_spelled(value) for value in values]
    type_ = max(counts := Counter(each[0] for each in spelled if each), key=counts.__getitem__, default="")
    cells = [each[1] if each and each[0] == type_ else "" for each in spelled]
    return _Column(type_, cells, [place for place, cell in enumerate(cells) if not cell and values[place] is not None])


def _spelled(value: Any) -> tuple[str, str] | None:
    """Gives a value's type and its cell, or None if it is absent or cannot be held."""
    if value is None:
        return None
    is_list = type(value) is list
    members = cast(list[Any], value if is_list else [value])
    if len(kinds := set(map(type, members))) != 1 or (kind := kinds.pop()) not in _SCALARS:
        return None
    if kind is float and not all(map(isfinite, members)):
        return None
    cell = ARRAY_DELIMITER.join(map(str, members))
    if len(cell) > _LONGEST_CELL or (is_list and (not cell or cell.count(ARRAY_DELIMITER) >= len(members))):
        return None
    return _SCALARS[kind] + "[]" * is_list, _quoted(cell) if kind is str else cell


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _shifted(ids: Iterable[int], base: int) -> Sequence[str]:
    return msgspec.json.encode(list(map(base.__add__, ids))).decode()[1:-1].split(",")


def _rows(header: Sequence[str], cells: Sequence[Sequence[str]], ending: str) -> Rows:
    """`ending` holds the last cells, which all rows have alike."""
    lines: Iterator[str] = map(",".join, zip(*cells, strict=True))
    text = f",{ending}\n".join(chain(lines, [""]))
    return Rows(",".join(header), "\r" in text or text.count("\n") > len(cells[0]), text.encode())
