"""How many failing files pass after a repair, and whether Open CASCADE and gmsh read them at least as well."""

from __future__ import annotations

import json
import shutil
import sys

from .bench import TESTS, Bench, measure, row

_READ = "import cascade, json, sys; print(json.dumps(cascade.read_worse(json.loads(sys.argv[1]))))"


def failing_files(bench: Bench) -> None:
    models = json.loads(bench.run("check", bench.folder, "--format", "json").out)["models"]
    (folder := bench.scratch / "failing").mkdir()
    for number, model in enumerate(each for each in models if each["status"] == "failed"):
        shutil.copy(model["path"], folder / f"{number}.step")
    check = bench.run("check", folder)
    repair = bench.run("repair", folder, "--output", bench.scratch / "repaired", "--format", "json")
    files = json.loads(repair.out)["files"]
    pairs = [(file["path"], file["output"]) for file in files if file["repairs"]]
    reading = measure("env", f"PYTHONPATH={TESTS / 'exploring'}", sys.executable, "-c", _READ, json.dumps(pairs))
    passed, worse = sum(file["status"] == "passed" for file in files), json.loads(reading.out)
    row("Failing files that pass after a repair", f"{passed} of {len(files)}", "", f"{len(pairs)} are edited")
    row("Repairing them, against their first check", f"{repair.seconds:.0f} s", f"{repair.seconds / check.seconds:.1f}")
    row("Outputs of which Open CASCADE or gmsh reads less", str(len(worse)), "", ", ".join(worse))
