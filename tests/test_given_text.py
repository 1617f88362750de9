"""Settings and queries as users really write them."""

import subprocess
import sys
from pathlib import Path

import pytest

from stepgraph import Settings, UsageError
from stepgraph.rules.settings import Limits

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_files_in_unicode_are_read(repository, tmp_path, encoding):
    (settings := tmp_path / "stepgraph.toml").write_bytes('# a\r\nignore = ["\u00e9"]\r\n'.encode(encoding))
    assert Settings.load(settings).ignore == ["\u00e9"]
    for header in ("", "// param: n (integer, optional) unused\r\n"):
        (query := tmp_path / "mine.cypher").write_bytes(f"{header}RETURN '\u00e9' AS a".encode(encoding))
        assert repository.query(query) == [{"a": "\u00e9"}]


def test_files_in_a_code_page_are_named(repository, tmp_path):
    for name, read in (("stepgraph.toml", Settings.load), ("mine.cypher", repository.query)):
        (tmp_path / name).write_bytes("\n# caf\u00e9\n".encode("cp1252"))
        with pytest.raises(UsageError, match=rf"{name}:2: .* Save it as UTF-8"):
            read(tmp_path / name)


@pytest.mark.parametrize("command", ["query", "shell"])
def test_piped_queries(repository, command):
    def pipe(encoding):
        text = "RETURN\r\n'\u00e9' AS a;\r\n".encode(encoding)
        return subprocess.run([sys.executable, "-m", "stepgraph", command], input=text, capture_output=True)

    assert pipe("utf-16").stdout.decode().splitlines()[:2] == ["a", "\u00e9"]
    refused = pipe("cp1252")
    assert (refused.returncode, b"standard input:2: the text is not UTF-8" in refused.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "given", "read"),
    [
        ("ignore", "509.IP5", ["509.IP5"]),
        ("select", ("509", "511"), ["509", "511"]),
        ("select", None, []),
        ("rules", ["dir"], [Path("dir")]),
        ("rules", "dir", [Path("dir")]),
        ("schemas", Path("a.exp"), [Path("a.exp")]),
        ("root", "dir", Path("dir")),
        ("per_path_ignores", {"old_parts/": "511"}, {"old_parts/": ["511"]}),
        ("limits", {"gap_error": 1, "short-edge": 0.5}, Limits(gap_error=1.0, short_edge=0.5)),
    ],
)
def test_a_plain_way_to_write_a_setting_is_read(name, given, read):
    assert getattr(Settings(**{name: given}), name) == getattr(Settings().replace(**{name: given}), name) == read


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("fail_on", "warn", "Choose from info, warning, error, never"),
        ("severities", {"509": "fatal"}, "Choose from info, warning, error"),
        ("ignore", [509], "Expected `str`"),
        ("rules", [1], "not int"),
        ("keep_sweeps", 0, ">= 1"),
        ("limits", {"gap": 1}, "unknown field `gap`"),
        ("limits", {"gap_error": -1}, ">= 0"),
        ("limits", 0.1, "Expected `object`"),
    ],
)
def test_a_wrong_setting_is_named(name, given, cause):
    for make in (Settings, Settings().replace):
        with pytest.raises(UsageError, match=f"the setting {name} cannot be .*{cause}"):
            make(**{name: given})


@pytest.mark.parametrize("given", [-1, "wide", float("nan"), float("inf")])
def test_a_wrong_limit_is_named(given):
    with pytest.raises(UsageError, match="the setting gap_error cannot be"):
        Limits(gap_error=given)
