"""Large assemblies, many files, large repositories and one large file."""

from __future__ import annotations

import contextlib
import os
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from ..api.checking import EXAMPLES
from ..api.training_run import repeated
from .bench import TESTS, Bench, measure, row
from .express import schemas_of
from .speed import FIRST_RELEASE, first_release, phases


def assembly(bench: Bench) -> None:
    file = generate(bench, "assemblies", "large_assembly()")
    bench.run("check", file)
    for work, command in (
        ("`tree`", ("tree", file)),
        ("Bill of materials", ("query", "bill-of-materials", "--model", file)),
        ("Where used", ("query", "where-used", "--param", "part=part-7")),
    ):
        runs = [bench.run(*command) for _ in range(2)]
        notes = f"{len(runs[0].out.splitlines()):,} lines; the first time {runs[0].seconds:.2f} s"
        row(f"{work}, on 10,000 occurrences", f"{runs[1].seconds:.2f} s", "", notes)


def small_files(bench: Bench) -> None:
    text = (EXAMPLES / "three_faces_on_an_edge.step").read_text()
    for number in range(10_000):
        file = bench.scratch / "small" / str(number // 100) / f"{number}.step"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text.replace("'tee'", f"'tee {number}'"))
    sweep = ("sweep", bench.scratch / "small", "--debug")
    # The release runs before and after, since the machine's speed wanders.
    release = first_release(bench)
    before = bench.run_cold(*sweep, prefix=release)
    first, idle = bench.run(*sweep), bench.median(*sweep)
    bench.server.stop()
    after = bench.run_cold(*sweep, prefix=release)
    for run in (before, after):
        row(f"First `sweep` of 10,000 small files with {FIRST_RELEASE}", f"{run.seconds:.0f} s", "1", phases(run))
    ratio = f"{first.seconds / fmean((before.seconds, after.seconds)):.2f} of {FIRST_RELEASE}"
    row("First `sweep` of them, each with a finding", f"{first.seconds:.0f} s", ratio, phases(first))
    row("Idle `sweep` of them", f"{idle.seconds:.1f} s", f"{idle.seconds / first.seconds:.3f} of the first")


def replacing(bench: Bench) -> None:
    sizes: list[float] = []
    for turn in range(6):
        bench.run("load", bench.copy("files", f"turn {turn}"))
        sizes.append(bench.store_megabytes())
    notes = f"{', '.join(f'{size:.0f}' for size in sizes)} MB, with transaction logs"
    row(
        "Store after replacing every model five times",
        f"{sizes[-1]:.0f} MB",
        f"{sizes[-1] / sizes[0]:.2f} of its first size, and at most {max(sizes) / sizes[0]:.2f}",
        notes,
    )


def ten_times(bench: Bench) -> None:
    small = bench.file_near(5e4)
    # The first turn warms the server up, which would flatter every later one.
    bench.check_new_file(small, "warm")
    alone = bench.check_new_file(small, "alone")
    turns = [bench.run("check", bench.copy(f"copy-{turn}")).seconds for turn in range(10)]
    among = bench.check_new_file(small, "among")
    instances = bench.instances()
    row(
        f"`check` of the tenth copy of the files, to {instances / 1e6:.1f} M instances",
        f"{turns[-1]:.0f} s",
        f"{turns[-1] / turns[1]:.2f} of the second, {turns[-1] / turns[0]:.2f} of the first",
        f"each copy: {', '.join(f'{seconds:.0f}' for seconds in turns)} s",
    )
    row(
        "`check` of one small file in that repository",
        f"{among:.2f} s",
        f"{among / alone:.2f} of that in an empty one",
    )
    share = bench.store_megabytes() / (10 * sum(file.stat().st_size for file in bench.files) / 1e6)
    row("Store for each GB of STEP", f"{share:.1f} GB", "", "with results and transaction logs")


def large_file(bench: Bench) -> None:
    seed = max(bench.files, key=lambda file: file.stat().st_size)
    file = bench.scratch / "large.step"
    with file.open("w", encoding="latin-1") as stream:
        for piece in repeated(seed.read_text("latin-1"), 500_000_000):
            stream.write(piece)
    os.environ["STEPGRAPH_HEAP_MB"] = "4096"
    os.environ["TERM"] = "xterm"
    peer = bench.run_cold("check", file, prefix=first_release(bench))
    work = f"`check` of one {file.stat().st_size / 1e6:.0f} MB file"
    row(f"{work} with {FIRST_RELEASE}", f"{peer.seconds:.0f} s", "1", f"client {peer.peak_megabytes:.0f} MB")
    screen, terminal = os.openpty()
    with ThreadPoolExecutor(1) as pool:
        watching = pool.submit(_bar_moves, screen)
        try:
            run = bench.run("check", file, terminal=terminal)
        finally:
            os.close(terminal)
    moves = watching.result()
    notes = f"{bench.instances() / 1e6:.1f} M instances; client {run.peak_megabytes:.0f} MB; heap 4 GB"
    row(work, f"{run.seconds:.0f} s", f"{run.seconds / peer.seconds:.2f} of {FIRST_RELEASE}", notes)
    pause, shown = max((later[0] - earlier[0], earlier[1]) for earlier, later in pairwise(moves))
    row("Its progress bar", f"{len(moves)} steps", "", f"the longest took {pause:.0f} s, at {shown}")


def _bar_moves(screen: int) -> list[tuple[float, str]]:
    """When the task or its percentage changed on a terminal, and to what."""
    moves: list[tuple[float, str]] = []
    # Linux reports the end of a terminal as an error.
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as stream:
        while data := stream.read(1 << 16):
            for task, share in re.findall(r"([A-Z][a-z]+ing)[^\r]*?(\d+%)", data.decode(errors="replace")):
                if not moves or moves[-1][1] != f"{task} {share}":
                    moves.append((time.perf_counter(), f"{task} {share}"))
    return moves


def extremes(bench: Bench) -> None:
    bench.run("check", EXAMPLES)
    for work, shape, size in (
        ("a shell of {:,} faces", "prism", 200_000),
        ("a face with {:,} holes", "perforated_plate", 10_000),
        ("a vertex with {:,} edges", "pyramid", 50_000),
        ("a list of {:,} points", "long_list", 1_000_000),
        ("a chain {:,} deep", "deep_chain", 10_000),
    ):
        quarter, whole = (
            bench.run("check", generate(bench, "large_shapes", f"{shape}({n})")) for n in (size // 4, size)
        )
        notes = f"client {quarter.peak_megabytes:.0f} and {whole.peak_megabytes:.0f} MB"
        row(
            f"`check` of {work.format(size)}",
            f"{whole.seconds:.0f} s",
            f"{whole.seconds / quarter.seconds:.1f} of a quarter the size",
            notes,
        )


def growth(bench: Bench) -> None:
    """Times the kinds of model that invite quadratic work."""
    schemas = schemas_of(bench)
    glb = ("export", "-o", bench.scratch / "out.glb")
    for work, shape, size, command in (
        ("`check` of {:,} faces that share their points", "shared_points", 5000, ("check",)),
        ("`export` of {:,} such faces", "shared_points", 5000, glb),
        ("`load` of {:,} bodies, each exact and meshed", "pictured_balls", 4000, ("load",)),
        ("`check --express` of a part placed {:,} times", "board", 10_000, ("check", "--express", schemas)),
        ("`check --thorough` of {:,} long thin faces", "triangulated_bar", 10_000, ("check", "--thorough")),
        ("`interference` of {:,} wires", "wire_bundle", 10_000, ("interference",)),
        ("`check` of mapped items nested {:,} deep", "nested_maps", 20, ("check",)),
    ):
        # The first run has the server plan the queries.
        sizes = size // 10 + 1, size // 10, size
        _, tenth, whole = (bench.run(*command, generate(bench, "large_shapes", f"{shape}({n})")) for n in sizes)
        ratio = f"{whole.seconds / tenth.seconds:.1f} of a tenth the size"
        row(work.format(size), f"{whole.seconds:.0f} s", ratio, f"client {whole.peak_megabytes:.0f} MB")


def generate(bench: Bench, module: str, call: str) -> Path:
    """With a generator from the tests."""
    if (file := bench.scratch / f"{call}.step").exists():
        return file
    program = f"import sys, {module}; {module}.{call}.save(sys.argv[1])"
    measure("env", f"PYTHONPATH={TESTS}", sys.executable, "-c", program, file)
    return file
