"""The format of rules, shipped queries and derivations: a header of `// key: value` lines, then Cypher."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import RuleError, UsageError
from ..text_files import decode

_FIELD = re.compile(r"//\s?([a-z][a-z-]*):\s*(.*)")
_INCLUDE = re.compile(r"\s*//\s*include:\s*(\S+)\s*")
FRAGMENTS = "fragments"


@dataclass(frozen=True)
class CypherFile:
    path: Path
    # Each field's values, in order, with their lines.
    fields: dict[str, list[tuple[str, int]]]
    cypher: str
    # For each line of `cypher`, the file and line that it came from.
    origins: tuple[tuple[Path, int], ...]

    def value(self, key: str, default: str = "") -> str:
        return self.fields[key][-1][0] if key in self.fields else default

    def values(self, key: str) -> list[str]:
        return [value for value, _ in self.fields.get(key, [])]

    def where(self, line: int | None = None) -> str:
        """`file:line` for a line of `cypher`, counted from 1."""
        path, number = self.origins[min(max(line or 1, 1), len(self.origins)) - 1]
        return f"{path}:{number}"

    def error(self, key: str, message: str) -> RuleError:
        return RuleError(f"{self.path}:{self.fields[key][-1][1] if key in self.fields else 1}: {message}")


def read_cypher_file(path: Path, keys: Collection[str], fragments: Sequence[Path] = ()) -> CypherFile:
    """A header value goes on over indented comment lines. `// include: NAME` stands for a fragment's text."""
    lines = _lines(path)
    fields: dict[str, list[tuple[str, int]]] = {}
    last: list[tuple[str, int]] = []
    start = 0
    for start, line in enumerate([*lines, "end"]):
        if _INCLUDE.fullmatch(line) or (line.strip() and not line.startswith("//")) or (fields and not line.strip()):
            break
        if field := _FIELD.fullmatch(line):
            if field[1] not in keys:
                raise RuleError(f"{path}:{start + 1}: unknown field {field[1]!r}; known: {', '.join(keys)}")
            last = fields.setdefault(field[1], [])
            last.append((field[2].strip(), start + 1))
        elif last and line.startswith("//  "):
            last[-1] = (f"{last[-1][0]} {line[2:].strip()}".strip(), last[-1][1])
    while start < len(lines) and not lines[start].strip():
        start += 1
    body = _expand(path, lines, start, fragments, ())
    cypher = "\n".join(text for text, _ in body).rstrip().removesuffix(";")
    if not cypher:
        raise RuleError(f"{path}:{max(len(lines), 1)}: the header is not followed by a query")
    return CypherFile(path, fields, cypher, tuple(origin for _, origin in body))


def _lines(path: Path) -> list[str]:
    try:
        text = decode(path.read_bytes(), path)
        # Not splitlines, which also breaks at characters that a string or a comment may hold.
        return re.split(r"\r\n?|\n", text.rstrip())
    except OSError as error:
        raise RuleError(f"{path}: {error.strerror}") from error
    except UsageError as error:
        raise RuleError(str(error)) from error


def _expand(
    path: Path, lines: list[str], start: int, folders: Sequence[Path], parents: tuple[Path, ...]
) -> list[tuple[str, tuple[Path, int]]]:
    body: list[tuple[str, tuple[Path, int]]] = []
    for number, line in enumerate(lines[start:], start + 1):
        if not (include := _INCLUDE.fullmatch(line)):
            body.append((line, (path, number)))
            continue
        fragment = _find_fragment(include[1], folders)
        if not fragment or fragment in parents:
            cause = "includes itself" if fragment else "does not exist"
            raise RuleError(f"{path}:{number}: the fragment {include[1]!r} {cause}")
        indent = line[: len(line) - len(line.lstrip())]
        expanded = _expand(fragment, _lines(fragment), 0, folders, (*parents, fragment))
        body += [(indent + text, origin) for text, origin in expanded]
    return body


def _find_fragment(name: str, folders: Sequence[Path]) -> Path | None:
    """Fragments may be grouped in subfolders, which the name need not give."""
    for root in (folder / FRAGMENTS for folder in folders):
        for group in (root, *sorted(root.glob("*/"))):
            if (path := group / f"{name}.cypher").is_file():
                return path
    return None
