"""Keeps text from a file from acting on whatever shows it."""

import re

# Controls, line separators, and the marks that reorder text.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, *, keep_lines: bool = False) -> str:
    """Spells out each character that a terminal would obey."""
    if keep_lines:
        return "\n".join(printable(line.expandtabs(4)) for line in text.split("\n"))
    return _ACTIVE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
