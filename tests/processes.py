"""Runs the command: in this process, which is quick, or in a real one, which can be interrupted."""

import contextlib
import io
import os
import signal
import subprocess
import sys
import time

import pytest
from step_builder import cube

from stepgraph.cli import main


def run_in_process(arguments, folder, *, input="", env=None, merged=False):
    """Returns a CompletedProcess. If `merged`, its `stdout` holds both streams, as a terminal would show them."""
    stdin, stdout, stderr = (io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8") for text in (input, "", ""))
    with pytest.MonkeyPatch.context() as patch, contextlib.chdir(folder):
        for name, stream in {"stdin": stdin, "stdout": stdout, "stderr": stdout if merged else stderr}.items():
            patch.setattr(sys, name, stream)
        for name, value in (env or {}).items():
            patch.setenv(name, value)
        status = main.run(list(map(str, arguments)))
    out, err = ((stream.seek(0), stream.read())[1] for stream in (stdout, stderr))
    return subprocess.CompletedProcess(arguments, status or 0, out, err)


def start(*arguments, env=None):
    command = [sys.executable, "-m", "stepgraph", *map(str, arguments)]
    environment = {name: value for name, value in {**os.environ, **(env or {})}.items() if value is not None}
    return subprocess.Popen(
        command,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A job that a shell started in the background ignores Ctrl-C, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def finish(process):
    out, err = process.communicate(timeout=900)
    assert "Traceback" not in err
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def wait_until(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def padded_cube(points):
    """A sound solid in a file that takes many transactions to load."""
    step = cube()
    for n in range(points):
        step.add("vertex_point", "", step.point(n, 0, 0))
    return step


def is_half_loaded(store):
    query = """MATCH (model:StepgraphPending) WHERE model.removing IS NULL
        MATCH (node:Instance {_model: model.key}) WHERE node._id > 0 RETURN node._id LIMIT 1"""
    return bool(store.read(query))


def contents(store):
    """The number of instance nodes for each model's name; leftovers count under None."""
    rows = store.read(
        """MATCH (node:Instance) WITH node._model AS key, count(*) AS instances
        OPTIONAL MATCH (model:Model {key: key}) RETURN model.name AS name, instances
        UNION ALL MATCH (:StepgraphPending) RETURN null AS name, 0 AS instances"""
    )
    return {row["name"]: row["instances"] for row in rows}
