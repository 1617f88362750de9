"""What `--express` costs. The schemas are in `schemas` beside the corpus, or where STEPGRAPH_SCHEMAS says."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path

from ..rules.compiled.catalogue import library_of, rules_of
from .bench import Bench, row
from .speed import open_cascade, phases

_COPIES = (4, 16)


def schemas_of(bench: Bench) -> Path:
    folder = Path(os.environ.get("STEPGRAPH_SCHEMAS") or bench.folder.parent.parent / "schemas")
    if not folder.is_dir():
        raise SystemExit(f"{folder}: no such folder. Set STEPGRAPH_SCHEMAS to one that holds the EXPRESS schemas.")
    return folder


def compiled_rules(bench: Bench) -> None:
    schemas = schemas_of(bench)
    for schema in sorted(library_of([schemas]).schemas, key=lambda each: each.path):
        own = [rule for rule in rules_of(schema) if rule.file.path == schema.path]
        row(f"Rules of {schema.path.name} that compile", f"{sum(rule.compiles for rule in own):,} of {len(own):,}")
    peer = open_cascade(bench)
    bench.run("check", bench.folder)
    for work in ("`check --express` of the stored files", "The same, nothing changed"):
        run = bench.run("check", "--express", schemas, "--debug")
        row(work, f"{run.seconds:.1f} s", f"{run.seconds / peer.seconds:.2f} of Open CASCADE", phases(run))

    models = json.loads(bench.run("check", "--express", schemas, "--format", "json").out)["models"]
    files = (Path(model["path"]) for model in models if model["express_schema"])
    file = min(files, key=lambda each: abs(each.stat().st_size - 1e6))
    bench.server.stop()
    bench.run("server", "start")
    run = bench.run("check", _repeated(file, 1, bench.scratch), "--express", schemas, "--debug")
    row("`check --express` of one new 1 MB file, server just started", f"{run.seconds:.1f} s", "", phases(run))

    seconds: list[float] = []
    for times in _COPIES:
        large = _repeated(file, times, bench.scratch)
        # This loads the file and makes the plans, so that what is left is the work that grows.
        bench.run("check", large, "--express", schemas, "--select", "express")
        seconds.append(bench.median("check", large, "--express", schemas, "--select", "express", "--afresh").seconds)
        ratio = f"{seconds[-1] / seconds[0]:.1f} times the time for {times // _COPIES[0]} times the size"
        row(f"The compiled rules on that file's data {times} times over", f"{seconds[-1]:.1f} s", ratio)


def _repeated(file: Path, times: int, folder: Path) -> Path:
    """One model that holds the file's instances several times, renumbered."""
    head, data, tail = re.split(r"(?<=\bDATA;)|(?=ENDSEC;\s*END-ISO)", file.read_text("latin-1"))
    step = max(map(int, re.findall(r"#(\d+)", data)))
    copies = (re.sub(r"#(\d+)", lambda id_, n=n: f"#{int(id_[1]) + n * step}", data) for n in range(times))
    target = folder / f"repeated-{times}.step"
    target.write_text(head + "".join(copies) + tail, "latin-1")
    return target
