"""Finds a file's character encoding and decodes it."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator

from ..errors import UsageError
from ..log import carrying_on, log_caught

# UTF-32 comes first: its little-endian mark starts like that of UTF-16.
_UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_SAMPLE_BYTES = 50_000
# Second bytes of double-byte characters start at 0x30, so a word never ends inside a character.
_WORD = re.compile(rb"[\x80-\xff][\x30-\xff]*")
_LAST_PUNCTUATION = re.compile(rb".*[ -/;]", re.DOTALL)
_BROKEN_CHARACTER = re.compile(rb"[\x80-\xff][\r\n]")
_DOUBLE_BYTE = re.compile(rb"[\x81-\xfe][\r\n]*[\x30-\xfe]")
_MULTIBYTE = {
    "utf-8": re.compile(rb"[\xc2-\xf4](?:[\r\n]*[\x80-\xbf]){1,3}"),
    "cp932": re.compile(rb"[\x81-\x9f\xe0-\xfc][\r\n]*[\x40-\xfc]"),
    "gb18030": _DOUBLE_BYTE,
    "gbk": _DOUBLE_BYTE,
}
_MULTIBYTE["shift_jis"] = _MULTIBYTE["cp932"]
_RARE_SCRIPT = re.compile(r"[\u0180-\u03ff\u0460-\u07ff]")
_PROBE = r"ISO-10303-21;\u0041+AEE-"
_AS_LATIN = "stepgraph-latin"


def _as_latin(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace"), error.end


codecs.register_error(_AS_LATIN, _as_latin)


def canonical(encoding: str) -> str:
    """Python's name for an encoding. Codecs with escapes of their own, such as UTF-7, do not count."""
    with carrying_on(LookupError, ValueError):
        name = codecs.lookup(encoding).name
        if name.startswith(("utf-16", "utf-32")):
            # With a mark the file tells its own byte order.
            return name if name in _UNICODE else f"{name}-le"
        if _PROBE.encode().decode(name, _AS_LATIN) == _PROBE:
            return name
    raise UsageError(f"Unknown encoding {encoding!r}. Try utf-8, cp1252, gbk or shift_jis.")


def marked(start: bytes) -> str | None:
    """The encoding that a byte order mark, or the zero bytes of wide characters, leave no doubt about."""
    if start.startswith(codecs.BOM_UTF8):
        return "utf-8"
    for encoding in _UNICODE:
        if start.startswith(tuple(first.encode(encoding) for first in "\ufeffIi/< \r\n")):
            return encoding
    return None


def guess(blocks: Iterable[bytes]) -> str | None:
    """The likeliest encoding, or None for pure ASCII."""
    words: set[bytes] = set()
    length = 0
    for word in _words(blocks):
        words.add(word)
        length += len(word)
        if length > _SAMPLE_BYTES:
            break
    return _likeliest(words) if words else None


def decode(blocks: Iterable[bytes], encoding: str) -> Iterator[tuple[str, bool]]:
    """Pieces of text, each with whether it opens at bytes that do not fit the encoding (told once)."""
    decoder = codecs.getincrementaldecoder(encoding)()
    character = _MULTIBYTE.get(encoding)
    for block in _whole_characters(blocks):
        if character and not block.isascii() and _BROKEN_CHARACTER.search(block):
            block = character.sub(_move_line_break, block)
        state = decoder.getstate()
        try:
            yield decoder.decode(block), False
        except UnicodeDecodeError as error:
            log_caught()
            decoder.setstate(state)
            decoder.errors = _AS_LATIN
            sound = max(0, len(block) - len(error.object) + error.start)
            yield decoder.decode(block[:sound]), False
            yield decoder.decode(block[sound:]), True


def _words(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Each word that is not ASCII, from one byte before the first such character."""
    for block in _whole_characters(blocks):
        if not block.isascii():
            block = b" " + block.translate(None, b"\r\n")
            yield from (block[word.start() - 1 : word.end()] for word in _WORD.finditer(block))


def _whole_characters(blocks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        block = rest + block
        whole = _LAST_PUNCTUATION.match(block)
        end = whole.end() if whole else len(block)
        yield block[:end]
        rest = block[end:]
    yield rest


def _move_line_break(character: re.Match[bytes]) -> bytes:
    """A writer that wraps by bytes can split a character."""
    return character[0].translate(None, b"\r\n") + re.sub(rb"[^\r\n]", b"", character[0])


def _likeliest(words: set[bytes]) -> str:
    samples = sorted(word[:200] for word in words)
    # A UTF-8 file may have a header that is not, and a short GBK word may be UTF-8 of some rare script.
    valid = [word.decode() for word in words if word.decode("utf-8", "ignore").encode() == word]
    if len(valid) == len(words) or 2 * sum(not _RARE_SCRIPT.search(word) for word in valid) >= len(words):
        return "utf-8"

    def likelihood(encoding: str) -> float:
        weigh = _WEIGHTS[encoding]
        texts = (f"  {sample.decode(encoding, 'replace')}  " for sample in samples)
        weights = [
            -1.0 if character == "\ufffd" else weigh(text[index - 2 : index + 3])
            for text in texts
            for index, character in enumerate(text)
            if not character.isascii()
        ]
        return sum(weights) / len(weights)

    return max(_WEIGHTS, key=likelihood)


# Each weighs how usual the middle one of five characters is in its script.


def _western(around: str) -> float:
    character = around[2]
    crowded = re.search(r"[^\0-\x7f]{3}", around)
    if crowded or not ("\xc0" <= character <= "\xff" or character in "°±²³µ®©§º€\u2013\u2019"):
        return 0.2
    return 1.1 if re.search(r"[A-Za-z][^\0-\x7f]+[A-Za-z]", around) else 0.9


def _chinese(around: str) -> float:
    code = around[2].encode("gb2312", "ignore")
    return 0.1 if not code else 1.0 if code[0] < 0xD8 else 0.4


def _japanese(around: str) -> float:
    code = around[2].encode("shift_jis", "ignore")
    return 0.1 if not code else 0.5 if len(code) == 1 else 1.0 if code[0] < 0x99 else 0.3


def _cyrillic(around: str) -> float:
    if not re.search(r"[\u0401-\u0451]{3}", around):
        return 0.1
    return 0.95 if around[2].islower() else 0.6


_WEIGHTS: dict[str, Callable[[str], float]] = {
    "cp1252": _western,
    "gb18030": _chinese,
    "cp932": _japanese,
    "cp1251": _cyrillic,
}
