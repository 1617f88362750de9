"""References must not depend on the order in which the server happens to create nodes."""

from step_builder import cube

from stepgraph.loader import writer


def test_references_hold_when_nodes_are_created_in_another_order(repository, tmp_path, monkeypatch):
    def references(name):
        repository.load(cube().save(tmp_path / name))
        return sorted(repository.networkx(name).edges(data="attribute"))

    def backwards(fragments):
        given = parameters(fragments)
        turned.update(name for name in ("nodes", "ends") if len(given[name]) > 1)
        return given | {name: given[name][::-1] for name in ("nodes", "ends")}

    expected, parameters, turned = references("forwards.step"), writer._parameters, set()
    monkeypatch.setattr(writer, "_parameters", backwards)
    # Each fragment gets a transaction of its own, and so has to look its ends up.
    monkeypatch.setattr(writer, "MOST_ROWS", 1)
    assert references("backwards.step") == expected
    assert turned == {"nodes", "ends"}
