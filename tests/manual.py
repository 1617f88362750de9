"""Runs the commands of a Markdown page in a shell, as a reader would."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from processes import run_in_process

ROOT = Path(__file__).parent.parent
CONSOLE = re.compile(r"(?<=^```console\n).*?(?=^```$)", re.MULTILINE | re.DOTALL)
# A command goes on after a backslash, and over the text of a here-document.
COMMAND = re.compile(r"^\$ (.*<<'END'\n(?:.*\n)*?END|(?:.*\\\n)*.*)\n", re.MULTILINE)
# One for which a shell would do no more than split the words.
PLAIN = re.compile(r"stepgraph( +([\w./=:,-]+|'[^']*'))+( +#.*)?")
TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+00:00")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", (ROOT / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    return "".join(blocks(page, "sh")).splitlines()


class Shell:
    """In a folder that holds the examples, at 80 columns. Plain commands of stepgraph need no process."""

    def __init__(self, folder, *, in_process=True):
        self.folder, self.in_process = folder / "work", in_process
        shutil.copytree(ROOT / "examples", self.folder / "examples")
        program = folder / "stepgraph"
        program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -P -m stepgraph "$@"\n')
        program.chmod(0o755)
        path = f"{folder}{os.pathsep}{os.environ['PATH']}"
        self.environment = {**os.environ, "PATH": path, "COLUMNS": "80", "BROWSER": "true"}

    def run(self, command, folder=None):
        if PLAIN.fullmatch(command) and self.in_process:
            arguments = shlex.split(command, comments=True)[1:]
            return run_in_process(arguments, folder or self.folder, env=self.environment, merged=True)
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.run(
            command, shell=True, cwd=folder or self.folder, env=self.environment, encoding="utf-8", **streams
        )

    def session(self, block):
        """The block with what its commands really print."""
        commands = COMMAND.findall(block)
        real = "".join(f"$ {each}\n{TIME.sub('2026-03-02T02:00:04+00:00', self.run(each).stdout)}" for each in commands)
        return re.sub(r"(?<= on )\d{4}-\d\d-\d\d(?=, until)", "2026-03-02", real)


def compare(page, folder):
    """With STEPGRAPH_UPDATE_PAGES set, the page is rewritten instead."""
    shell, written = Shell(folder), page.read_text("utf-8")
    real = CONSOLE.sub(lambda block: shell.session(block[0]), written)
    if os.environ.get("STEPGRAPH_UPDATE_PAGES"):
        page.write_text(written := real, "utf-8")
    assert real == written
    printed = COMMAND.sub("", "".join(CONSOLE.findall(real)))
    assert [line for line in printed.splitlines() if len(line) > 80] == []
    return shell
