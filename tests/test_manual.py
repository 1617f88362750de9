"""The commands of the README, the manual and the snapshots do what those pages say."""

import tarfile
from pathlib import Path

from manual import ROOT, Shell, commands, compare


def test_the_tutorial(repository, tmp_path):
    shell = compare(ROOT / "docs" / "tutorial.md", tmp_path)
    assert {page.name for page in shell.folder.glob("*.html")} == {"valve_block.view.html", "query.view.html"}
    (set_up,) = commands("docs/tutorial.md")
    assert shell.run(f"{set_up} && command -v stepgraph", ROOT).stdout.endswith(".venv/bin/stepgraph\n")


def test_the_page_on_revisions(repository, tmp_path):
    compare(ROOT / "docs" / "revisions.md", tmp_path)


def test_the_page_on_accepting_a_delivery(repository, tmp_path):
    shell = compare(ROOT / "docs" / "acceptance.md", tmp_path)
    assert (shell.folder / "note.md").read_text("utf-8").startswith("# Delivery not accepted\n")


def test_the_reports_at_80_columns(repository, tmp_path):
    compare(Path(__file__).with_name("snapshots.md"), tmp_path)


def test_the_readme(repository, tmp_path):
    shell = compare(ROOT / "README.md", tmp_path)
    main_job, tests, *others = commands("README.md")
    assert "4 models: 2 passed, 2 failed." in shell.run(main_job, ROOT).stdout
    assert "usage:" in shell.run(tests.partition("#")[0] + "--help", ROOT).stdout
    repository.remove(ROOT / "examples")
    assert len(others) > 8
    for command in others:
        done = shell.run(command)
        # Two of the examples are faulty. `explain` and the rest have nothing to find.
        assert done.returncode == (command.split()[1] in ("check", "diff", "sweep", "audit")), (command, done.stdout)
        assert "(0 rows)" not in done.stdout, command


def test_the_backup_command_needs_no_variable(tmp_path):
    shell = Shell(tmp_path, in_process=False)
    shell.environment = {"PATH": shell.environment["PATH"], "HOME": str(tmp_path)}
    (home := tmp_path / ".local/share/stepgraph").mkdir(parents=True)
    (home / "password").write_text("kept")
    stop, backup = (shell.run(command) for command in commands("docs/operations.md"))
    assert (stop.returncode, backup.returncode, str(home) in stop.stdout.replace("\n  ", "")) == (0, 0, True)
    with tarfile.open(shell.folder / "backup.tgz") as archive:
        assert "./password" in archive.getnames()
