"""Meshing every stored model, beside Open CASCADE reading and meshing the same files."""

from __future__ import annotations

import contextlib
import sys
import tempfile
from pathlib import Path

from ..api.repository import Repository
from ..errors import UsageError
from ..geometry.meshing.tolerance import TURN
from ..rules.settings import Settings
from .bench import Bench, measure, row

_CHORD = 0.1


def against_open_cascade(bench: Bench) -> None:
    peer = measure(
        sys.executable, "-P", "-m", f"{__package__}.open_cascade", *bench.files, "--mesh", str(_CHORD), str(TURN)
    )
    row(f"Open CASCADE reads the files and meshes them to {_CHORD} mm", f"{peer.seconds:.0f} s", "1", "on every core")
    bench.run("load", bench.folder)
    run = measure("env", "OPENBLAS_NUM_THREADS=1", sys.executable, "-P", "-m", __name__, home=bench.server.home)
    notes = f"{run.out.strip()}; client {run.cpu_seconds:.0f} CPU s, {run.peak_megabytes:.0f} MB"
    row(
        "Export every stored model as `.glb`, likewise",
        f"{run.seconds:.0f} s",
        f"{run.seconds / peer.seconds:.2f}",
        notes,
    )


def _export_all() -> None:
    triangles = 0
    with Repository(settings=Settings(chord_tolerance=_CHORD)) as repository, tempfile.TemporaryDirectory() as folder:
        for model in repository.models():
            # Some hold no faces.
            with contextlib.suppress(UsageError):
                triangles += repository.export(model.path, Path(folder, "model.glb"))
    print(f"{triangles:,} triangles")


if __name__ == "__main__":
    _export_all()
