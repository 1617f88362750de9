"""Huge and hostile files, each read in a process that is killed past a cap on memory or CPU time."""

import gzip
import subprocess
import sys

import pytest
from part21_samples import wrap

from stepgraph.part21 import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")

READ = """
import resource, sys
from stepgraph.part21.deviations import UnreadableError
from stepgraph.part21.reader import Reader

resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[2]) * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
reader = Reader(open(sys.argv[1], "rb"))
try:
    count = sum(len(batch.ids) for batch in reader.batches())
    print(count, "instances,", len(reader.deviations), "deviations")
except UnreadableError as error:
    print(error.deviation.kind, error)
"""


def numbered(statement, count):
    return wrap("".join(f"#{id}={statement}" for id in range(1, count + 1)))


# How to make the file, the cap in megabytes, and what the result holds.
PAST_A_LIMIT = {
    "bomb": (lambda: gzip.compress(b" " * 2**24) * 300, 100, "unpacks to more than"),
    "depth": (lambda: wrap(f"#1=A({'(' * 10**6}{')' * 10**6});"), 100, "nested more than 64"),
    "typed depth": (lambda: wrap(f"#1=A({'B(' * 10**5}1{')' * 10**5});"), 100, "nested more than 64"),
    "scopes": (lambda: numbered("&SCOPE ", 10**4), 100, "nested more than 64"),
    "number": (lambda: wrap(f"#1=A({'9' * 10**6});"), 100, "longer than 4,000"),
    "keyword": (lambda: wrap(f"#1={'A' * 10**6}();"), 100, "longer than 4,000"),
    "string": (lambda: wrap(f"#1=A('{'a' * limits.STRING}');"), 300, "longer than 16,000,000"),
    "open string": (lambda: wrap("#1=A('" + "a;" * limits.STRING), 300, "longer than 16,000,000"),
    "rereading": (lambda: numbered("A('/*',');", 10**5), 100, "left open"),
    "statement": (lambda: wrap("#1=A(" + "1," * (limits.STATEMENT // 2 + 2**21)), 600, "256,000,000"),
    "lines": (lambda: wrap("#1=A(" + "\n" * (limits.STATEMENT_LINES + 2**22)), 400, "16,000,000 lines"),
}
BELOW_THE_LIMITS = {
    "a million points": (lambda: wrap(f"#1=A(({'(1.5,2.,3.),' * 10**6}()));"), 500, "1 instances, 0 "),
    "more text than memory": (lambda: numbered(f"A('{'a' * 999}');", 150_000), 100, "150000 instances, 0 "),
    "stray apostrophes": (lambda: numbered("A('a);\n", 7000), 100, "0 instances, 7000 "),
    "no semicolons": (lambda: numbered("A()\n", 50_000), 100, "0 instances, 50000 "),
    "escaped apostrophes": (lambda: numbered("A(\\S\\');", 20_000), 100, "0 instances, 20000 "),
    "comment openers": (lambda: numbered(f"A('{';/* ' * 9999}');", 20), 100, "20 instances, 0 "),
}


def read_capped(tmp_path, make, megabytes):
    content = make()
    path = tmp_path / "large.stp"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    run = subprocess.run([sys.executable, "-c", READ, path, str(megabytes)], capture_output=True, text=True)
    path.unlink()
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit(case, tmp_path):
    make, megabytes, words = PAST_A_LIMIT[case]
    result = read_capped(tmp_path, make, megabytes)
    assert result.startswith("limit ")
    assert words in result


@pytest.mark.parametrize("case", BELOW_THE_LIMITS)
def test_below_the_limits(case, tmp_path):
    make, megabytes, words = BELOW_THE_LIMITS[case]
    assert read_capped(tmp_path, make, megabytes).startswith(words)
