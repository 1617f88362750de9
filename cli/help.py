"""Lists the commands in `--help` by job, each with its whole summary."""

from typing import Any

from typer.core import TyperGroup

_JOBS = {
    "Check files": ("check", "repair", "diff", "interference", "sweep", "audit"),
    "Accept deliveries": ("profiles", "waive"),
    "Explore a model": ("serve", "tree", "show", "view", "export"),
    "Ask in Cypher": ("query", "queries", "shell", "browse"),
    "Work with rules": ("rules", "explain", "test-rule"),
    "Manage the repository": ("load", "models", "remove", "server"),
}


class CommandsByJob(TyperGroup):
    # Where click's types live depends on the version of typer.
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        others = [name for name in self.commands if not any(name in names for names in _JOBS.values())]
        for job, names in {**_JOBS, "Commands": others}.items():
            if rows := [(name.ljust(width), self.commands[name].help or "") for name in names if name in self.commands]:
                with formatter.section(job):
                    formatter.write_dl(rows)
