"""Binaries. The graph holds one as ISO 10303-21 writes it: in quotes, how many bits are unused, and then hex digits."""

from __future__ import annotations

from ..target import cypher
from ..target.cypher import Code, Const, Form, Var

_NIBBLES = Const(tuple(f"{number:04b}" for number in range(16)))
_HEX = Const(tuple("0123456789ABCDEF"))
# @0 is the text, @1 and @2 are the two tables, and the rest are variables.
_TO_BITS = """substring(reduce(@3 = '', @4 IN range(2, size(@0) - 2) |
  @3 + [@5 IN range(0, 15) WHERE @2[@5] = toUpper(substring(@0, @4, 1)) | @1[@5]][0]
), toInteger(substring(@0, 1, 1)))"""
_FROM_BITS = """reduce(@3 = '"' + (4 - size(@0) % 4) % 4, @4 IN range(size(@0) % 4, size(@0), 4) |
  @3 + coalesce([@5 IN range(0, 15) WHERE @4 > 0 AND @1[@5] = right('000' + left(@0, @4), 4) | @2[@5]][0], '')
) + '"'"""


def to_bits(binary: Code) -> Code:
    """Gives a string of 0 and 1, on which the operators of strings do what those of binaries should."""
    return _converted(_TO_BITS, binary)


def from_bits(bits: Code) -> Code:
    return _converted(_FROM_BITS, bits)


def _converted(template: str, given: Code) -> Code:
    names = [Var("text"), Var("place"), Var("digit")]

    def converted(shared: Code) -> Code:
        return cypher.case(
            [(cypher.exists(shared), Form(template, shared, _NIBBLES, _HEX, *names, bound=names, looped=0))]
        )

    return cypher.sharing(given, "binary", converted)
