"""Text for `interference`."""

from __future__ import annotations

from ...measurements.interference import InterferenceResult, PlacedSolid
from ...wording import counted
from .terminal import Terminal


def write_interferences(out: Terminal, result: InterferenceResult) -> None:
    for each in result.interferences:
        out.line((_name(each.first), "bold"), " and ", (_name(each.second), "bold"))
        shared = f", sharing about {float(f'{each.volume:.3g}'):,.12g} mm³" if each.volume else ""
        place = ", ".join(f"{round(x, 6) + 0.0:.6g}" for x in each.point)
        out.line(f"  overlap by at least {each.depth:.3g} mm{shared}, at ({place}) mm")
    for note in result.not_checked:
        out.line((f"Not checked: {note}.", "dim"))
    count = len(result.interferences)
    found = counted(count, "interference") if count else "no interference"
    doubt = "" if result.complete else ", but the search is incomplete"
    out.line((f"{result.model}: {found} among {counted(result.solids, 'placed solid')}{doubt}.", "bold"))


def _name(solid: PlacedSolid) -> str:
    """Such as `trestle #560 / leg #530, solid #345`. The numbers before the comma are those of the occurrences."""
    steps = [f"{name} #{id_}" for name, id_ in zip(solid.path[1:], solid.occurrences, strict=True)]
    return f"{' / '.join(steps) or solid.path[0]}, solid #{solid.instance}"
