"""The `check`, `waive` and `profiles` commands."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ..reports.text.terminal import Terminal
from . import common, reporting

app = typer.Typer()


@app.command()
@common.with_options()
def check(
    paths: Annotated[list[Path] | None, typer.Argument(help="Files and folders. Default: every stored model.")] = None,
    format_: reporting.Format = None,
    output: common.Output = None,
    report: reporting.Reports = None,
    baseline: common.Baseline = None,
    update_baseline: common.UpdateBaseline = False,
    afresh: Annotated[bool, typer.Option("--afresh", help="Run the rules again although results are stored.")] = False,
    verbose: common.Verbose = False,
    **options: Any,
) -> None:
    """Load what is new or changed, run the rules, and report."""
    targets = reporting.plan(format_, output, report)
    with common.open_repository(**options) as repository:
        result = repository.check(*paths or (), afresh=afresh, baseline=baseline, update_baseline=update_baseline)
        reporting.write(repository, result, targets, verbose=verbose)
    raise typer.Exit(int(result.failed))


def _instance(text: str) -> int:
    return int(text.removeprefix("#"))


@app.command()
@common.with_options("profile", "rules", "express", "all_faces", "config")
def waive(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A STEP file, or a stored model.")],
    rule: Annotated[str, typer.Argument(metavar="RULE", help="The id of the finding's rule.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why the finding is acceptable.")],
    instance: Annotated[
        list[int] | None,
        typer.Option(metavar="N", parser=_instance, help="The instance that the finding is about. Repeatable."),
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="The last day, such as 2027-03-31.")] = None,
    author: Annotated[str | None, typer.Option(metavar="NAME", help="Default: git's user.name, or your login.")] = None,
    **options: Any,
) -> None:
    """Accept one finding, until a date or until the fault grows."""
    with common.open_repository(**options) as repository:
        waivers = repository.waive(file, rule, *instance or (), reason=reason, until=until, author=author)
    for waiver in waivers:
        Terminal(sys.stdout).line("Waived ", (waiver.rule, "bold"), f" in {waiver.file}: {waiver.message}")


@app.command()
def profiles(
    name: Annotated[str | None, typer.Argument(help="Print this profile, to read or to copy.")] = None,
) -> None:
    """List the shipped profiles, or print one."""
    from ..reports.text.listings import write_profile, write_profiles
    from ..rules.profiles import find_profile, shipped_profiles

    if name:
        write_profile(sys.stdout, find_profile(name))
    else:
        write_profiles(Terminal(sys.stdout), shipped_profiles())
