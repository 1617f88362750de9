"""A written file is whole, or it is the old one."""

import os
import stat
import subprocess
import sys

import pytest

from stepgraph.atomic import replacing


def write(path, **options):
    with replacing(path, **options) as stream:
        stream.write(b"new")


def test_a_failure_leaves_the_old_file_and_no_draft_and_names_the_file(tmp_path):
    (path := tmp_path / "report").write_text("old")
    with pytest.raises(OSError, match="No space") as failure, replacing(path) as stream:
        stream.write(b"half")
        raise OSError(28, "No space left on device")
    assert (failure.value.filename, path.read_text(), list(tmp_path.iterdir())) == (str(path), "old", [path])
    with pytest.raises(FileNotFoundError, match="absent/report"):
        write(tmp_path / "absent" / "report")


def test_a_link_is_followed_and_permissions_stay(tmp_path):
    (path := tmp_path / "report").write_text("old")
    path.chmod(0o640)
    (link := tmp_path / "latest").symlink_to(path)
    write(link)
    assert (link.is_symlink(), path.read_text(), stat.S_IMODE(path.stat().st_mode)) == (True, "new", 0o640)
    write(path, private=True)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reading = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write(pipe)
    assert (os.read(reading, 9), pipe.is_fifo()) == (b"new", True)
    os.close(reading)


def test_standard_output_that_leads_to_a_file_is_written_in_place(tmp_path):
    with (tmp_path / "log").open("w+") as log:
        subprocess.run([sys.executable, "-m", "stepgraph", "queries", "-o", "/dev/stdout"], stdout=log, check=True)
        assert "where-used" in log.read()


def test_a_query_that_fails_midway_leaves_the_old_output(cli, tmp_path):
    (tmp_path / "rows.csv").write_text("old")
    done = cli("query", "UNWIND range(30000, 0, -1) AS n RETURN 1 / n", "-f", "csv", "-o", "rows.csv")
    assert (done.returncode, (tmp_path / "rows.csv").read_text()) == (2, "old")


def test_a_terminated_command_leaves_no_draft(tmp_path):
    program = """import pathlib, signal, sys
from stepgraph import atomic
atomic.remove_drafts_on_termination()
with atomic.replacing(pathlib.Path(sys.argv[1])):
    signal.raise_signal(signal.SIGTERM)"""
    done = subprocess.run([sys.executable, "-c", program, tmp_path / "report"])
    assert (done.returncode, list(tmp_path.iterdir())) == (-15, [])
