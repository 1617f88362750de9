"""A client fails, or meets another. Every model stays whole, and the next command clears up."""

import json
import signal
import threading

import pytest
from step_builder import cube, tee

from processes import contents, finish, is_half_loaded, padded_cube, start, wait_until
from stepgraph import Progress, Repository, ServerError
from stepgraph.store.connection import Transaction
from stepgraph.store.lifecycle import clear_leftovers, write_pending


@pytest.fixture(scope="module")
def large():
    return padded_cube(40_000)


@pytest.mark.parametrize("replacing", [False, True])
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_client_stopped_in_a_load(repository, store, cli, tmp_path, large, how, replacing):
    path = tmp_path / "part.step"
    if replacing:
        repository.load(tee().save(path))
    before = contents(store)
    client = start("load", large.save(path))
    wait_until(lambda: is_half_loaded(store))
    client.send_signal(signal.SIGSTOP)
    # While that client lives, its work is neither seen nor cleared.
    assert [model.faces for model in repository.models()] == [3] * replacing
    assert clear_leftovers(store) == 1
    client.send_signal(how)
    client.send_signal(signal.SIGCONT)
    stopped = finish(client)
    if how == signal.SIGINT:
        assert (stopped.returncode, stopped.stderr[:11]) == (130, "Interrupted")
    assert cli("models").returncode == 0
    assert contents(store) == before


def test_a_client_killed_while_it_deletes_the_old_model(repository, store, cli, tmp_path, large):
    path = large.save(tmp_path / "part.step")
    repository.load(path)
    client = start("load", cube().save(path))
    wait_until(lambda: store.read("MATCH (model:StepgraphPending {removing: true}) RETURN model.key"))
    client.kill()
    finish(client)
    assert cli("models").returncode == 0
    assert contents(store) == {"part.step": len(cube().instances)}


def test_what_another_machine_left_is_cleared_only_after_a_long_silence(store):
    store.write(
        """CREATE (:StepgraphPending {key: 'k', host: 'elsewhere', pid: 1, heartbeat: timestamp()}),
        (:Instance {_model: 'k', _id: 1})"""
    )
    assert (clear_leftovers(store), None in contents(store)) == (1, True)
    store.write("MATCH (model:StepgraphPending) SET model.heartbeat = timestamp() - 3600000")
    assert (clear_leftovers(store), contents(store)) == (0, {})


def test_a_write_that_is_under_way_when_its_model_is_cleared_leaves_nothing(store, monkeypatch):
    abandon = "CREATE (:StepgraphPending {key: 'k', host: 'elsewhere', pid: 1, heartbeat: 0})"
    create, run = "CREATE (:Instance {_model: 'k', _id: 1})", Transaction.run
    clearing = threading.Thread(target=clear_leftovers, args=[store])

    def clear_first(transaction, query, **parameters):
        rows = run(transaction, query, **parameters)
        if query == create:
            clear_leftovers(store)
        return rows

    def clear_before_the_commit(transaction, query, **parameters):
        rows = run(transaction, query, **parameters)
        if rows == [{"held": 1}]:
            clearing.start()
            blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked'"
            wait_until(lambda: not clearing.is_alive() or store.read(blocked))
        return rows

    store.write(abandon)
    monkeypatch.setattr(Transaction, "run", clear_first)
    with pytest.raises(ServerError, match="stalled and was cleared"):
        write_pending(store, ["k"], create)
    assert contents(store) == {}
    store.write(abandon)
    monkeypatch.setattr(Transaction, "run", clear_before_the_commit)
    write_pending(store, ["k"], create)
    clearing.join()
    assert contents(store) == {}


def test_two_checks_of_one_file_at_once(repository, store, tmp_path):
    step = tee()
    for n in range(20_000):
        step.point(n, 0, 0)
    clients = [
        start("check", step.save(tmp_path / "part.step") if n == 0 else tmp_path / "part.step", "-f", "json")
        for n in range(2)
    ]
    first, second = (json.loads(finish(client).stdout)["models"][0] for client in clients)
    assert len(first["findings"]) == 1
    assert first["findings"] == second["findings"]
    assert len(repository.check().models[0].findings) == 1
    assert contents(store) == {"part.step": len(step.instances)}


def test_a_model_replaced_during_a_check_is_checked_again(repository, tmp_path):
    path = cube().save(tmp_path / "part.step")

    class Replace(Progress):
        def start(self, task, total=None):
            if task == "Checking":
                repository.load(tee().save(path))

    with Repository(progress=Replace()) as other:
        (result,) = other.check(path).models
    assert (result.faces, result.status) == (3, "failed")


def test_checks_during_sweeps_see_whole_models(repository, tmp_path):
    paths = [tmp_path / f"{n}.step" for n in range(4)]
    repository.load(*(cube().save(path) for path in paths))
    seen = set()
    for version in (tee(), cube()):
        for path in paths:
            version.save(path)
        sweep = start("sweep", tmp_path)
        while sweep.poll() is None:
            models = repository.check(afresh=True).models
            assert len(models) == 4
            seen |= {(m.faces, m.examined["511.WR1"], m.examined["511.WR2"], len(m.findings)) for m in models}
        assert finish(sweep).returncode == (len(version.instances) == len(tee().instances))
    assert seen <= {(6, 6, 12, 0), (3, 3, 10, 1)}
    assert seen


@pytest.mark.parametrize(("changes", "status"), [(1, "failed"), (100, "unreadable")])
def test_a_file_that_changes_while_it_is_read(repository, store, tmp_path, changes, status):
    path = cube().save(tmp_path / "part.step")
    budget = threading.Semaphore(changes)

    class Rewrite(Progress):
        loading = False

        def start(self, task, total=None):
            self.loading = task.startswith("Loading")

        def advance(self, amount):
            if self.loading and budget.acquire(blocking=False):
                tee().save(path)

    with Repository(progress=Rewrite()) as other:
        (result,) = other.check(path).models
    assert result.status == status
    assert contents(store) == ({"part.step": len(tee().instances)} if changes == 1 else {})
    assert repository.check(path).models[0].status == "failed"


def test_a_newer_format_is_refused(store):
    store.write("MATCH (s:StepgraphStore) SET s.format = s.format + 1")
    try:
        with pytest.raises(ServerError, match=r"format 2.*Upgrade stepgraph"), Repository() as other:
            other.models()
    finally:
        store.write("MATCH (s:StepgraphStore) SET s.format = s.format - 1")


def test_a_wrong_password_is_named_but_not_shown(repository, cli):
    done = cli("models", env={"NEO4J_URI": repository.connect().uri, "NEO4J_PASSWORD": "not-this-one"})
    assert done.returncode == 2
    assert "NEO4J_PASSWORD" in done.stderr
    assert "not-this-one" not in done.stderr
