"""Runs stepgraph from a checkout, after installing it into .venv if that is not done yet.

python3 scripts/run.py check examples    any stepgraph command
python3 scripts/run.py test              the tests; further arguments go to pytest
python3 scripts/run.py lint              ruff, pyright and import-linter
python3 scripts/run.py benchmark FOLDER  the benchmark
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install(extras: str) -> None:
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing stepgraph{extras} into {ENVIRONMENT}", file=sys.stderr)
    if not Path(PYTHON).exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    if subprocess.call([*pip, f"{ROOT}{extras}"], stdout=sys.stderr):
        sys.exit(2)
    stamp.write_text(digest)


def run(*arguments: str, folder: Path | None = None) -> int:
    # Without -P, the working folder's `loader`, `rules` and the rest could be imported by those names.
    process = subprocess.Popen([PYTHON, "-P", *arguments], cwd=folder)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            # The command got the interrupt too, and ends by itself.
            continue


def main(command: str = "--help", *rest: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("stepgraph needs Python 3.11 or later.")
    install("[dev]" if command in ("test", "lint", "benchmark") else "")
    if command == "test":
        return run("-m", "pytest", *rest, folder=ROOT)
    if command == "lint":
        steps = (
            ("-m", "ruff", "check"),
            ("-m", "ruff", "format", "--check"),
            ("-m", "pyright", "--pythonpath", PYTHON),
            ("-c", "from importlinter.cli import lint_imports_command as main; main()"),
        )
        return max(run(*step, folder=ROOT) for step in steps)
    if command == "benchmark":
        return run("-m", "stepgraph.benchmarks", *rest)
    return run("-m", "stepgraph", command, *rest)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
