"""Keeps text from a file from acting on whatever shows it."""

import re

# Controls, line separators, the marks that reorder text, and what else XML cannot hold.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# Where a formula could start. A spreadsheet that splits rows at semicolons starts a cell after each.
_FORMULA = re.compile('(?:^|(?<=;))(?=[\\s"]*[-+=@\uff0d\uff0b\uff1d\uff20])')

# What could start markup or a link within a line of Markdown. An underscore inside a word cannot.
_MARKUP = re.compile(r"[\\`*{}\[\]<>|~&$@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.", re.IGNORECASE)


def printable(text: str, *, keep_lines: bool = False) -> str:
    """Spells out each character that a terminal would obey."""
    if keep_lines:
        return "\n".join(printable(line.expandtabs(4)) for line in text.split("\n"))
    return _ACTIVE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def markdown_text(text: str, *, for_comment: bool = False) -> str:
    """Escapes text that does not start a line. With `for_comment`, it also names no issue and no person on GitHub."""
    escaped = _MARKUP.sub(lambda match: f"\\{match[0]}", printable(text))
    # GitHub links `#12` and `@name` even after a backslash, but not across an empty comment.
    return escaped.replace("#", "\\#<!---->").replace("\\@", "@<!---->") if for_comment else escaped


def csv_cell(value: object) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe. Numbers stay as they are."""
    if value is None:
        return ""
    if isinstance(value, int | float):
        return str(value).lower()
    return _FORMULA.sub("'", printable(str(value)))
