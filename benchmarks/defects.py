"""How many defects of our own making stepgraph finds, and how many Open CASCADE's check does."""

from __future__ import annotations

import json
import sys
from pathlib import Path

from .bench import TESTS, Bench, measure, row


def against_open_cascade(bench: Bench) -> None:
    folder = bench.scratch / "defects"
    measure(
        "env", f"PYTHONPATH={TESTS}", sys.executable, "-c", "import sys, defects; defects.save(sys.argv[1])", folder
    )
    files = set(folder.rglob("*.step"))
    models = json.loads(bench.run("check", folder, "--format", "json").out)["models"]
    lines = measure(sys.executable, "-P", "-m", f"{__package__}.open_cascade", *files).out.splitlines()
    passed = {
        "stepgraph": {Path(model["path"]) for model in models if model["status"] == "passed"},
        "Open CASCADE": {Path(line.split(" ", 2)[2]) for line in lines if line.startswith("valid ")},
    }
    defective = {file for file in files if file.parent.name == "defective"}
    for checker, own in passed.items():
        missed = ", ".join(sorted(file.stem for file in defective & own)) or "none"
        alarms = f"{len(files - defective - own)} false alarms on {len(files - defective)} sound solids"
        row(
            f"Defects that {checker} finds",
            f"{len(defective - own)} of {len(defective)}",
            "",
            f"{alarms}; misses {missed}",
        )
    lost = sum(line.startswith("valid no-solid ") for line in lines)
    row("Files that Open CASCADE calls valid, but reads no solid from", str(lost))
