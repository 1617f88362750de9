"""Bounds on what a file may ask of the reader. Lengths are in characters."""

UNPACKED_BYTES = 16 * 2**30
# STEP text packs to about a tenth. The ratio counts only past the allowance, as small files may do better.
PACKING_RATIO = 200
PACKING_ALLOWANCE = 64 * 2**20

DEPTH = 64
ID = 2**63 - 1
# Below the 4,300 digits that Python converts to an integer.
TOKEN = 4_000
STRING = 16_000_000
STATEMENT = 256_000_000
STATEMENT_LINES = 16_000_000

DEVIATIONS_OF_ONE_KIND = 100_000
