"""Writes the text as other readers need it: no byte order mark, capitals, standard reals, and no stray commas.

Risk: a comma before a closing bracket may stand where a value was lost. In a list, nothing can tell.
"""

from __future__ import annotations

import re

from ...part21.editing import Statement
from ...part21.strings import escape_unprintable
from ...part21.tokens import COMMENT, RESOURCE, SEPARATORS, STRING
from ...rules.results import Finding
from ..work import Done, NotMendedError, Recipe, Work

_NOT_SYNTAX = re.compile(f"{STRING}|{COMMENT}|{RESOURCE}")
# For each rule, what a statement must hold, apart from its strings and comments, to be worth a closer look.
_SUSPECTS = {
    "file.not-portable": r"[a-z]",
    "file.syntax": r", *\)",
    "file.number-format": r"(?<![\w#.])(?:\d+[EeDd]|\.\d|\d+\.\d*[Dd])|[Ee][+-]?\d+\.",
    "file.nonstandard-syntax": r"^;|^#\d+ *= *\(.*\) *,",
}
_REAL = re.compile(r"([+-]?)(\d*)\.?(\d*)(?:[EeDd]([+-]?\d+)\.?)?")


def _mend(work: Work, findings: list[Finding]) -> Done:
    rule, document, done = findings[0].rule, work.document, dict[str, None]()
    if rule == "file.not-portable" and (document.is_wide or document.head.startswith("\ufeff")):
        done["wrote it in ASCII" if document.is_wide else "removed the byte order mark"] = None
    elif rule == "file.nonstandard-syntax" and not re.fullmatch(SEPARATORS, re.sub(r"[\s\ufeff]", "", document.head)):
        done["removed what stood before the opening marker"] = None
    # Without its mark, the file no longer tells its encoding.
    escapes = bool(done) and rule == "file.not-portable"
    for key, text in document.texts():
        if (escapes and not text.isascii()) or re.search(_SUSPECTS[rule], _NOT_SYNTAX.sub("''", text)):
            done |= dict.fromkeys(_rewrite(document[key], rule, escapes) if not text.startswith("<") else ())
    if not done:
        raise NotMendedError("it is none of the slips that repair knows")
    if escapes:
        document.head, document.is_wide = document.head.lstrip("\ufeff"), False
    elif "removed what stood before the opening marker" in done:
        document.head = re.sub(r"[^\r\n\ufeff]", "", document.head)
    return Done(", ".join(done), is_partial=True)


def _rewrite(statement: Statement, rule: str, escapes: bool) -> list[str]:
    done, depth, tokens = list[str](), 0, statement.tokens
    for place, token in enumerate(tokens):
        depth += (token.text == "(") - (token.text == ")")
        is_between_parts = token.text == "," and depth == 1 and tokens[2].text == "("
        if rule == "file.not-portable" and token.kind == "string" and escapes and not token.text.isascii():
            token.rewrite(escape_unprintable(token.text))
            done.append("escaped the characters outside ASCII")
        elif (
            rule == "file.not-portable" and token.kind not in ("string", "literal") and token.text != token.text.upper()
        ):
            token.rewrite(token.text.upper())
            done.append("wrote the keywords in capitals")
        elif rule == "file.number-format" and token.kind == "odd_real" and (parts := _REAL.fullmatch(token.text)):
            token.rewrite(f"{parts[1]}{parts[2] or 0}.{parts[3]}" + (f"E{parts[4]}" if parts[4] else ""))
            done.append("wrote the reals in the standard form")
        elif rule == "file.syntax" and token.text == "," and tokens[place + 1].text == ")":
            statement.remove_token(place)
            done.append("removed a trailing comma")
        elif rule == "file.nonstandard-syntax" and (is_between_parts or len(tokens) == 1):
            statement.remove_token(place)
            done.append("removed a stray comma or semicolon")
    return done


RECIPE = Recipe(tuple(_SUSPECTS), _mend, lambda _, finding: finding.rule)
