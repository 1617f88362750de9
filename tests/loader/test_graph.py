"""The graph that docs/graph.md describes."""

import math

import pytest
from step_builder import STAR, Raw, Step, cube


@pytest.fixture
def load(repository, store, tmp_path):
    """Loads a Step, and returns a function from an id to its labels, properties and references."""

    def run(step):
        key = repository.load(step.save(tmp_path / "model.step"))[0].key

        def node(id):
            (row,) = store.read(
                """MATCH (n:Instance {_model: $key, _id: $id})
                RETURN labels(n) AS labels, properties(n) AS properties,
                  [(n)-[r]->(t) WHERE type(r) = toLower(type(r)) | [type(r), r.index, r.position, t._id]] AS links""",
                key=key,
                id=int(id),
            )
            common = {"_id": id, "_line": step.line_of(id), "_model": key}
            assert common.items() <= row["properties"].items()
            own = {name: value for name, value in row["properties"].items() if name not in common}
            return set(row["labels"]), own, sorted(map(tuple, row["links"]), key=lambda r: (r[0], r[1]))

        return node

    return run


def test_an_instance_has_all_its_supertypes_and_named_attributes(load):
    step = Step()
    edge = step.edge((0, 0, 0), (1, 0, 0))
    oriented = step.oriented(edge, False)
    loop = step.add("edge_loop", None, [oriented, oriented])
    node = load(step)
    assert node(oriented) == (
        {"Instance", "representation_item", "topological_representation_item", "edge", "oriented_edge"},
        {"_entity": "oriented_edge", "_form": "s**rb", "name": "", "orientation": False},
        [("edge_element", None, None, edge)],
    )
    assert node(loop)[1:] == (
        {"_entity": "edge_loop", "_form": "$R"},
        [("edge_list", 0, None, oriented), ("edge_list", 1, None, oriented)],
    )


@pytest.mark.parametrize("order", [sorted, lambda parts: sorted(parts, reverse=True)])
def test_a_complex_instance_in_any_order_with_nested_lists(load, order):
    step = Step()
    net = [[step.point(u, v, 0) for v in range(2)] for u in range(2)]
    parts = {
        "b_spline_surface": [1, 1, net, Raw(".PLANE_SURF."), False, False, Raw(".U.")],
        "bezier_surface": [],
        "rational_b_spline_surface": [[[1.0, 2.0], [3.0, 4.0]]],
        "representation_item": ["patch"],
    }
    surface = step.complex(**{name: parts[name] for name in order(parts)})
    labels, properties, links = load(step)(surface)
    assert {"surface", "bounded_surface", *parts} <= labels
    assert properties.pop("_entity") == "+".join(order(parts))
    assert sorted(properties.pop("_form").split("+")) == ["", "F", "iiRebbb", "s"]
    assert properties == {
        **{"name": "patch", "u_degree": 1, "v_degree": 1, "surface_form": "plane_surf"},
        **{"u_closed": False, "v_closed": False, "self_intersect": "unknown"},
        **{"weights_data": [1, 2, 3, 4], "_weights_data_rows": [2, 2], "_control_points_list_rows": [2, 2]},
    }
    assert links == [("control_points_list", 2 * u + v, [u, v], net[u][v]) for u in (0, 1) for v in (0, 1)]


@pytest.mark.parametrize(
    ("written", "form", "stored"),
    [
        ("$", "$", {}),
        ("*", "*", {}),
        ("()", "0", {"": []}),
        ("'it''s \\X2\\03A9\\X0\\'", "s", {"": "it's \u03a9"}),
        ('"0FF"', "l", {"": '"0FF"'}),
        (str(2**63 - 1), "i", {"": 2**63 - 1}),
        (str(2**63), "l", {"": str(2**63)}),
        ("(.A.,.B.)", "E", {"": ["a", "b"]}),
        ("(.T.,.F.)", "B", {"": [True, False]}),
        (
            "LENGTH_MEASURE(0.5)",
            "t",
            {"": 0.5, "type": "length_measure", "text": "LENGTH_MEASURE(0.5)", "kinds": ["LENGTH_MEASURE(real)"]},
        ),
        ("(1,2.5)", "M", {"": [1.0, 2.5], "size": 2, "text": "(1,2.5)", "kinds": ["(integer)", "(real)"]}),
        ("(1,$,3)", "M", {"": [1, 3], "size": 3, "text": "(1,$,3)", "kinds": ["($)", "(integer)"]}),
        ("('a',1)", "M", {"": ["a", "1"], "size": 2, "text": "('a',1)", "kinds": ["(integer)", "(string)"]}),
        ("(((1)),())", "M", {"": [1], "size": 2, "text": "(((1)),())", "kinds": ["(((integer)))", "(())"]}),
    ],
)
def test_each_form_of_value(load, written, form, stored):
    step = Step()
    # Neighbours of the same entity and other forms, since instances are converted in groups.
    for other in ("(1,2)", "(.T.,.U.)", "7", ".X.", "()"):
        step.add("gadget", Raw(other))
    gadget = step.add("gadget", Raw(written))
    labels, properties, _ = load(step)(gadget)
    names = {f"_attribute_1_{suffix}" if suffix else "attribute_1": value for suffix, value in stored.items()}
    assert (labels, properties) == ({"Instance", "gadget"}, {"_entity": "gadget", "_form": form, **names})


def test_a_mixed_list_keeps_its_references_and_a_missing_one_is_recorded(load):
    step = Step()
    point, line = step.point(0, 0, 0), step.line((0, 0, 0), (1, 0, 0))
    trims = [Raw("PARAMETER_VALUE(2.)"), point], [Raw("#999")]
    curve = step.add("trimmed_curve", "", line, *trims, True, Raw(".PARAMETER."))
    _, properties, links = load(step)(curve)
    assert (properties["trim_1"], properties["_unresolved"]) == ([2.0], ["trim_2 0 999"])
    assert links == [("basis_curve", None, None, line), ("trim_1", 1, None, point)]


def test_two_attributes_of_one_name_and_surplus_attributes(load):
    step = Step()
    file = step.add("document_file", "a.stp", "first", None, step.add("document_type", ""), "second", None, 5)
    properties = load(step)(file)[1]
    assert (properties["name"], properties["characterized_object__name"]) == ("first", "second")
    assert properties["attribute_7"] == 5


def test_short_names_are_expanded(load):
    step = Step()
    point = step.add("crtpnt", "", [1.0, 2.0, 3.0])
    unit = step.complex(lngunt=(), nmdunt=[STAR], sunt=[Raw(".MILLI."), Raw(".METRE.")])
    node = load(step)
    assert node(point)[1]["_entity"] == "cartesian_point"
    assert node(unit)[1]["_entity"] == "length_unit+named_unit+si_unit"


def test_large_ids_and_numbers_that_are_not_finite(load):
    step = Step(first_id=2**63 - 3)
    point = step.add("cartesian_point", "", [Raw("-1.#IND"), 0.0, 0.0])
    vertex = step.add("vertex_point", "", point)
    node = load(step)
    assert node(vertex)[2] == [("vertex_geometry", None, None, 2**63 - 3)]
    assert math.isnan(node(point)[1]["coordinates"][0])


def test_names_and_strings_from_a_file_are_never_cypher(load, store):
    step = Step()
    text = "'}) DETACH DELETE n // \\u0060 $key `"
    thing = step.add("!create", text)
    labels, properties, _ = load(step)(thing)
    assert (labels, properties["attribute_1"]) == ({"Instance", "!create"}, text)


def test_the_model_node_holds_the_header_counts_and_units(repository, store, tmp_path):
    step = cube(system="Kiln 4")
    path = step.save(tmp_path / "cube.step")
    key = repository.load(path)[0].key
    model = store.read("MATCH (m:Model {key: $key}) RETURN properties(m) AS m", key=key)[0]["m"]
    expected = {
        **{"name": "cube.step", "path": str(path), "size": path.stat().st_size, "faces": 6},
        **{"instances": len(step.instances), "references": step.text().count("#") - len(step.instances)},
        **{
            "schemas": ["AUTOMOTIVE_DESIGN"],
            "originating_system": "Kiln 4",
            "time_stamp": "2026-01-01T00:00:00",
        },
        **{"length_unit": "millimetre", "millimetres": 1.0, "tolerance": 1e-6},
    }
    assert {name: model[name] for name in expected} == expected
