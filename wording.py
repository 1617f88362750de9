"""Small phrases that messages and reports share."""

import re
from collections import Counter
from collections.abc import Sequence

# What exporters write for a body or an occurrence that nobody has named.
_NO_NAME = re.compile(
    r"(?:nauo|#|\*[a-z]+)?\d*|=>\[.*\]|none|unknown|next assembly relationship|assembly composition", re.IGNORECASE
)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def counted_notes(notes: Counter[str]) -> list[str]:
    """Lists each note, with how often it was made if that is more than once."""
    return [note + f" ({times:,} times)" * (times > 1) for note, times in notes.items() if times]


def some_of(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")


def given_name(text: str | None) -> str:
    """Gives the name of a body or an occurrence, or nothing for an exporter's stopgap."""
    return "" if _NO_NAME.fullmatch(name := (text or "").strip()) else name


def instance_name(id: int, entity: str) -> str:
    return f"#{id}={entity.upper()}"


def rounded(value: float) -> str:
    """Writes a length or an angle with at most four decimals."""
    return f"{round(float(value), 4) + 0.0:.12g}"


def measured(number: float, unit: str | None) -> str:
    """Writes four digits, and more rather than an exponent."""
    digits = f"{number:,.0f}" if 1e3 <= abs(number) < 1e15 else f"{number + 0.0:.4g}"
    return f"{digits} {unit or ''}".rstrip()


def point_text(millimetres: Sequence[float] | None, written: Sequence[float] | None) -> str:
    """Writes a point in millimetres if those are known, and else as the file has it."""
    coordinates = ", ".join(f"{round(x, 9) + 0.0:.6g}" for x in millimetres or written or ())
    return coordinates and f"({coordinates}) {'mm' if millimetres else 'as written'}"
