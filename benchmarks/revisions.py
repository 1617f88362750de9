"""`diff` beside the load of one of its two models."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from pathlib import Path

from ..api.repository import Repository
from .bench import Bench, row
from .scale import generate


def against_loading(bench: Bench) -> None:
    """The real pairs lie in the folder `pairs`, beside the benchmark's."""
    folders = sorted(each.parent for each in (bench.folder.parent / "pairs").glob("*/old.step"))
    with Repository(bench.server.home) as repository:
        # The server plans its queries, and Java compiles them.
        repository.check(bench.files[::8])
        repository.diff(*bench.files[:2])
        if pairs := [(each / "old.step", each / "new.step") for each in folders]:
            load, diff = _timed(repository, pairs)
            row(f"`diff` of {len(pairs)} real pairs", f"{diff:.1f} s", f"{diff / load:.2f} of loading one of each")
        for work, shape, size in (
            ("a shell of {:,} faces", "prism", 10_000),
            ("a face with {:,} holes", "perforated_plate", 2_000),
            ("{:,} long thin faces", "triangulated_bar", 1_000),
            ("a part placed {:,} times", "board", 10_000),
        ):
            (_, tenth), (load, whole) = (
                _timed(repository, [(_generated(bench, shape, n), _generated(bench, shape, n, is_revised=True))])
                for n in (size // 10, size)
            )
            ratios = f"{whole / load:.2f} of loading one; {whole / tenth:.1f} of a tenth the size"
            row(f"`diff` of {work.format(size)}, moved and edited", f"{whole:.1f} s", ratios)


def _generated(bench: Bench, shape: str, size: int, *, is_revised: bool = False) -> Path:
    call = f"{shape}({size})"
    return generate(bench, "large_shapes", f"revised(large_shapes.{call})" if is_revised else call)


def _timed(repository: Repository, pairs: Sequence[tuple[Path, Path]]) -> tuple[float, float]:
    """Gives the mean of the seconds that each side takes to load, and those of the comparison of the checked models."""
    load = sum(_seconds(lambda file=file: repository.load(file)) for pair in pairs for file in pair) / 2
    repository.check(*pairs)
    return load, sum(_seconds(lambda pair=pair: repository.diff(*pair)) for pair in pairs)


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started
