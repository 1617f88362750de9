"""The project as a whole: its docs' links, and installing it."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).parent.parent
NOT_INSTALLED = ("benchmarks", "docker", "docs", "examples", "scripts", "tests", ".ci")


def project_files():
    listed = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    names = subprocess.run(listed, cwd=ROOT, capture_output=True, text=True, check=True).stdout.splitlines()
    return [name for name in names if (ROOT / name).exists()]


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([^):#]+)[#)]", page.read_text("utf-8"))]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
    assert {(page.parent / link).resolve() for page, link in links if page == pages[0]} >= set(pages[1:])


# These exceptions answer a question, such as whether a file or a process is there, and are no failures.
ANSWERS = re.compile(r"KeyboardInterrupt|EOFError|SystemExit|Empty|FileNotFoundError|UnicodeEncodeError|psutil|Found")
ANSWERED_IN = {"loader/derive/outline.py", "queries/catalogue.py", "queries/values.py"}
ANSWERED_IN |= {"reports/text/terminal.py"}


def silently_caught(node):
    if isinstance(node, ast.ExceptHandler) and not isinstance(node.body[-1], ast.Raise):
        return [] if re.search(r"log_caught|logger|record_raised", ast.unparse(node)) else [node.type]
    return node.args if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("suppress") else []


def test_whatever_is_caught_and_carried_on_from_is_logged():
    sources = [name for name in project_files() if name.endswith(".py") and not name.startswith(NOT_INSTALLED)]
    assert {
        name
        for name in sources
        for node in ast.walk(ast.parse((ROOT / name).read_text("utf-8")))
        if any(not ANSWERS.search(ast.unparse(kind)) for kind in silently_caught(node))
    } == ANSWERED_IN


def test_an_installed_copy_checks_files(repository, tmp_path):
    """From git, uv builds a wheel of the committed files, and installs that."""
    copy = tmp_path / "source"
    for name in project_files():
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)

    def run(*command):
        return subprocess.run(command, cwd=copy, capture_output=True, text=True, check=True).stdout

    run("git", "init")
    run("git", "add", ".")
    run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Copy")
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(sys.executable, "-m", "uv", "pip", "install", "--python", scripts.parent, f"git+{copy.as_uri()}")
    shutil.copytree(copy / "examples/models", tmp_path / "work")
    shutil.rmtree(copy)
    command = [scripts / "stepgraph", "check", ".", "--format", "json", "--report", "report.html"]
    done = subprocess.run(command, cwd=tmp_path / "work", capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "")
    assert {model["name"]: model["manifold"] for model in json.loads(done.stdout)["models"]} == {
        "face_in_two_sets.step": False,
        "sound_solid.step": True,
        "table_assembly.step": True,
        "three_faces_on_an_edge.step": False,
    }
    (package,) = (tmp_path / "env").glob("**/site-packages/stepgraph")
    installed = {path.relative_to(package).as_posix() for path in package.rglob("*")}
    assert {name for name in project_files() if "/" in name and not name.startswith(NOT_INSTALLED)} <= installed
    assert not (package.parent / "loader").exists()
