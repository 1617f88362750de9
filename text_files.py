"""Decodes the small text files that users write: settings, baselines, rules and queries."""

from .errors import UsageError

_UTF_16_MARKS = (b"\xff\xfe", b"\xfe\xff")


def decode(data: bytes, name: object) -> str:
    """UTF-8, or UTF-16 as Windows PowerShell writes it. A code page cannot be told from another, so it is refused."""
    # Without its mark, UTF-16 shows by the zero byte that goes with an ASCII character.
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(b"\0", 0, 2), "utf-8-sig")
    encoding = "utf-16" if data.startswith(_UTF_16_MARKS) else unmarked
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{name}:{line}: the text is not UTF-8 or UTF-16. Save it as UTF-8.") from error
