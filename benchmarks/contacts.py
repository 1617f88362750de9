"""`contacts` beside Open CASCADE's distances, and on an assembly of ten times the size."""

from __future__ import annotations

import importlib
import time
from itertools import combinations
from pathlib import Path
from typing import Any

from ..api.repository import Repository
from .bench import Bench, row
from .scale import generate

_ASSEMBLY = "as1-oc-214.stp"
# In millimetres, as for `contacts`.
_TOUCHING = 0.001


def against_open_cascade(bench: Bench) -> None:
    """The times leave out reading and loading."""
    with Repository(bench.server.home) as repository:
        # The server plans its queries, and Java compiles them.
        _ours(repository, generate(bench, "large_shapes", "populated_board(300)"))
        for file in (file for file in bench.files if file.name == _ASSEMBLY):
            (pairs, seconds), (found, peer) = _ours(repository, file), _theirs(file)
            row(f"Open CASCADE's distances on `{_ASSEMBLY}`", f"{found} pairs in {peer:.1f} s", "1")
            row("`contacts` on it", f"{pairs} pairs in {seconds:.1f} s", f"{seconds / peer:.2f} of Open CASCADE")
        files = (generate(bench, "large_shapes", f"populated_board({count})") for count in (1_000, 10_000))
        (_, tenth), (pairs, whole) = (_ours(repository, file) for file in files)
        ratio = f"{whole / tenth:.1f} times that of 1,000"
        row("`contacts` of 10,000 placed parts", f"{pairs:,} pairs in {whole:.1f} s", ratio)


def _ours(repository: Repository, file: Path) -> tuple[int, float]:
    repository.check(file)
    started = time.perf_counter()
    return len(repository.query("contacts", models=file)), time.perf_counter() - started


def _theirs(file: Path) -> tuple[int, float]:
    """Measures each pair of solids whose boxes meet with BRepExtrema_DistShapeShape."""
    ocp = importlib.import_module("OCP")
    reader = ocp.STEPControl.STEPControl_Reader()
    reader.ReadFile(str(file))
    reader.TransferRoots()
    started, solids = time.perf_counter(), list[tuple[Any, Any]]()
    explorer = ocp.TopExp.TopExp_Explorer(reader.OneShape(), ocp.TopAbs.TopAbs_SOLID)
    while explorer.More():
        solids.append((explorer.Current(), box := ocp.Bnd.Bnd_Box()))
        ocp.BRepBndLib.BRepBndLib.Add_s(explorer.Current(), box)
        box.Enlarge(_TOUCHING)
        explorer.Next()
    near = ((a, b) for (a, one), (b, other) in combinations(solids, 2) if not one.IsOut(other))
    found = sum(ocp.BRepExtrema.BRepExtrema_DistShapeShape(*pair).Value() <= _TOUCHING for pair in near)
    return found, time.perf_counter() - started
