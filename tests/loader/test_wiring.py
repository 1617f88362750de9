"""References must not depend on the order in which the server happens to create nodes."""

from step_builder import cube

from stepgraph.loader.writer import Writer


def test_references_hold_when_nodes_are_created_in_another_order(repository, tmp_path, monkeypatch):
    def references(name):
        repository.load(cube().save(tmp_path / name))
        return sorted(repository.networkx(name).edges(data="attribute"))

    def backwards(self, query, *keys, **parameters):
        turned.extend(name for name in ("nodes", "ends") if name in parameters)
        parameters |= {name: parameters[name][::-1] for name in turned if name in parameters}
        write(self, query, *keys, **parameters)

    expected, write, turned = references("forwards.step"), Writer._heavy, []
    monkeypatch.setattr(Writer, "_heavy", backwards)
    assert references("backwards.step") == expected
    assert "nodes" in turned
