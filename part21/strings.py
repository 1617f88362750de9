"""The escapes of Part 21 strings, both ways."""

import re

from ..log import log_caught

_WIDE = r"\\X2\\(?P<x2>(?:[0-9A-F]{4})*)\\X0\\|\\X4\\(?P<x4>(?:[0-9A-F]{8})*)\\X0\\|\\X\\(?P<x>[0-9A-F]{2})"
_HEXADECIMAL = re.compile(_WIDE)
_ESCAPE = re.compile(
    _WIDE.replace("A-F", "A-Fa-f")
    + r"|\\S\\(?P<upper>[ -~])|\\P(?P<page>[A-I])\\|(?P<print>\\[NF]\\)|(?P<double>''|\\\\)|\\"
)
_CODECS = {"x": "latin-1", "x2": "utf-16-be", "x4": "utf-32-be"}
_UNPRINTABLE = re.compile(r"([^ -~\U00010000-\U0010ffff]+)|[\U00010000-\U0010ffff]+")
# Some writers give each half of a surrogate pair a run of its own.
_SPLIT_PAIR = re.compile(r"(?<=[Dd][89ABab][0-9A-Fa-f]{2})\\X0\\\\X2\\(?=[Dd][C-Fc-f])")


def decode_string(written: str) -> tuple[str, bool]:
    """The value of what stands between the apostrophes, and whether its escapes are sound.

    One bad backslash suggests a path that was never escaped, so then all stay as they are, except in
    hexadecimal escapes, which do not arise by chance.
    """
    if "\\" not in written:
        return written.replace("''", "'"), True
    page = "iso8859-1"

    def replace(escape: re.Match[str]) -> str:
        nonlocal page
        match escape.lastgroup:
            case None:
                raise ValueError
            case "double":
                return escape[0][0]
            case "upper":
                return bytes([ord(escape["upper"]) + 128]).decode(page)
            case "page":
                page = f"iso8859-{ord(escape['page']) - ord('A') + 1}"
                return ""
            case "print":
                return ""
            case _:
                return _from_hexadecimal(escape, "strict")

    written = _SPLIT_PAIR.sub("", written)
    try:
        return _ESCAPE.sub(replace, written), True
    except ValueError:
        log_caught()
        text = written.replace("''", "'")
        return _HEXADECIMAL.sub(lambda escape: _from_hexadecimal(escape, "replace"), text), False


def _from_hexadecimal(escape: re.Match[str], errors: str) -> str:
    form = str(escape.lastgroup)
    return bytes.fromhex(escape[form]).decode(_CODECS[form], errors)


def encode_string(value: str) -> str:
    return escape_unprintable(value.replace("\\", "\\\\").replace("'", "''"))


def escape_unprintable(text: str) -> str:
    return _UNPRINTABLE.sub(_to_hexadecimal, text)


def _to_hexadecimal(run: re.Match[str]) -> str:
    form = "x2" if run[1] else "x4"
    return f"\\{form}\\{run[0].encode(_CODECS[form], 'replace').hex()}\\X0\\".upper()
