"""The derived product structure, the bill of materials, where-used and the tree."""

import random
from collections import Counter, defaultdict

import pytest
from assemblies import assembly, group, holding, large_assembly, mapped, part, relate
from cascade import ask_each
from step_builder import STAR, Raw, Ref, Step

from stepgraph import Settings
from stepgraph.part21.reader import Reader
from stepgraph.queries.catalogue import find_query
from stepgraph.store.read_only import operators

IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1]
QUARTER_TURN = [0, -1, 0, 1, 0, 0, 0, 0, 1]


@pytest.fixture
def load(repository, tmp_path):
    return lambda step, name="model.stp": repository.load(step.save(tmp_path / name))[0].key


def bill(repository, key):
    return {row["name"]: row["quantity"] for row in repository.query("bill-of-materials", models=key)}


def placements(repository, key):
    rows = repository.query("occurrences", models=key)
    return [(row["component"], row["location"], row["rotation"]) for row in rows]


def usage(step, parent, child):
    return step.add("next_assembly_usage_occurrence", "", "", "", parent, child, None)


def place(step, parent, child, source, target, *, reverse=False):
    ends = [target, source] if reverse else [source, target]
    relate(step, parent, child, step.add("item_defined_transformation", "", "", *ends), reverse=reverse)


def operator(step, origin=(0, 0, 0), x=None, y=None, z=None, scale=None):
    x, y, z = (axis and step.direction(*axis) for axis in (x, y, z))
    return step.add("cartesian_transformation_operator_3d", "", "", "", x, y, step.point(*origin), scale, z)


@pytest.mark.corpus
@pytest.mark.parametrize("name", ["as1-oc-214.stp", "s1-c5-214/s1-c5-214.stp"])
def test_the_structure_is_that_of_open_cascade(repository, corpus, name):
    path = corpus / "models" / "stepcode+stepcode" / name
    [expected] = ask_each("structure", [path])
    keys = [each.key for each in repository.load(path)]
    assert len(expected["quantities"]) > 8
    assert bill(repository, keys[0]) == expected["quantities"]
    totals = Counter()
    for line in repository.tree(keys[0]):
        totals[line.name] += line.total
    assert totals == expected["quantities"]

    def rounded(parent, child, matrix):
        return parent, child, [round(number, 4) for number in matrix]

    ours = [
        (
            r["assembly"],
            r["component"],
            [n for i in (0, 1, 2) for n in (*r["rotation"][3 * i : 3 * i + 3], r["location"][i])],
        )
        for r in repository.query("occurrences", models=keys)
    ]
    assert sorted(rounded(*each) for each in ours) == sorted(rounded(*each) for each in expected["placements"])


@pytest.mark.corpus
def test_every_corpus_assembly_is_placed_as_by_open_cascade(shared_repository, corpus, corpus_result):
    ours = defaultdict(dict)
    for row in shared_repository.query("occurrences", models=[model.key for model in corpus_result.models]):
        ours[row["model"]][row["instance"]] = row["rotation"] and [
            number for i in (0, 1, 2) for number in (*row["rotation"][3 * i : 3 * i + 3], row["location"][i])
        ]
    answers = ask_each("moves", [corpus / "models" / name for name in ours])
    compared, different = Counter(), []
    for (name, own), theirs in zip(ours.items(), answers, strict=True):
        with (corpus / "models" / name).open("rb") as stream:
            ids = [id for batch in Reader(stream).batches() for id in batch.ids]
        for position, matrix in theirs or ():
            instance = ids[position]
            # A mapped item within one part is no occurrence.
            if instance in own:
                compared[name] += 1
                if own[instance] != pytest.approx(matrix, abs=1e-6):
                    different.append((name, instance, own[instance], matrix))
    assert different == []
    left = {name.partition("/")[2]: len(own) - compared[name] for name, own in ours.items()}
    # It crashes on one usage of each of the first two, and does not transfer the third's mapped items on their own.
    assert +Counter(left) == {"core_design_product.step": 1, "test_4_203.stp": 1, "Inductor_7.3x6.6mm.stp": 2}


def test_a_product_leads_to_its_shapes_solids_and_shells(repository, load):
    step = Step()
    solids = [step.solid(step.box_faces((x, 0, 0))) for x in (0, 2)]
    tied, inner = (step.representation([solid]) for solid in solids)
    main = step.representation([mapped(step, inner, (0, 0, 0))], "shape_representation")
    step.add("shape_representation_relationship", "", "", main, tied)
    step.product("pair", main)
    rows = repository.query(
        "MATCH (p:product)-[link:HAS_SHAPE|HAS_SOLID|HAS_SHELL|HAS_COMPONENT]->(n) WHERE p._model IN $models "
        "WITH link, n ORDER BY n._id RETURN type(link) AS type, collect(n._id) AS ids",
        models=load(step),
    )
    assert {row["type"]: row["ids"] for row in rows} == {
        "HAS_SHAPE": [tied, inner, main],
        "HAS_SOLID": solids,
        "HAS_SHELL": [solid - 1 for solid in solids],
    }


def test_a_placement_is_the_move_between_two_frames_in_millimetres(repository, load):
    step = Step()
    top, child = group(step, "top"), group(step, "child")
    metre = step.complex(length_unit=(), named_unit=[STAR], si_unit=[None, Raw(".METRE.")])
    context = step.complex(
        geometric_representation_context=[3],
        global_unit_assigned_context=[[metre]],
        representation_context=["", ""],
    )
    shape = step.add("shape_representation", "", [step.placement()], context)
    in_metres = step.product("in metres", shape), shape
    turned = step.placement((10, 0, 0), (0, 0, 2), (0, 3, 1))
    place(step, top, child, step.placement((1, 0, 0)), turned)
    place(step, top, child, step.placement((1, 0, 0)), turned, reverse=True)
    place(step, top, child, turned, step.placement())
    place(step, top, in_metres, step.placement((1, 0, 0)), step.placement())
    place(
        step,
        top,
        child,
        step.placement(),
        step.add("axis2_placement_3d", "", step.point(1, 2, 3), None, None),
    )
    assert placements(repository, load(step)) == [
        ("child", [10, -1, 0], QUARTER_TURN),
        ("child", [10, -1, 0], QUARTER_TURN),
        ("child", [0, 10, 0], [0, 1, 0, -1, 0, 0, 0, 0, 1]),
        ("in metres", [-1000, 0, 0], IDENTITY),
        ("child", [1, 2, 3], IDENTITY),
    ]


@pytest.mark.parametrize("reverse", [False, True])
def test_each_placement_goes_with_the_representation_that_holds_it(repository, load, reverse):
    step = Step()
    shared, own = step.placement(), step.placement((1, 0, 0))
    high, turned = step.placement((0, 0, 700)), step.placement((10, 0, 0), reference=(0, 1, 0))
    top, child = holding(step, "top", shared, high, turned), holding(step, "child", shared, own)
    for ends in ((own, high), (high, own), (shared, high), (high, shared), (turned, own), (step.placement(), high)):
        place(step, top, child, *ends, reverse=reverse)
    assert [each[1:] for each in placements(repository, load(step))] == [
        *[([-1, 0, 700], IDENTITY)] * 2,
        *[([0, 0, 700], IDENTITY)] * 2,
        ([10, -1, 0], QUARTER_TURN),
        ([0, 0, 700], IDENTITY),
    ]


def test_a_placement_is_in_the_unit_of_its_own_representation(repository, load):
    step = Step()
    top, child = group(step, "top"), group(step, "child")
    metre = step.complex(length_unit=(), named_unit=[STAR], si_unit=[None, Raw(".METRE.")])
    context = step.complex(
        geometric_representation_context=[3], global_unit_assigned_context=[[metre]], representation_context=["", ""]
    )
    in_metres = step.add("shape_representation", "", [step.placement()], context)
    step.add("shape_representation_relationship", "", "", top[1], in_metres)
    for shape in (top[1], in_metres):
        place(step, (top[0], shape), child, step.placement(), step.placement((2, 0, 0)))
    relate(step, (top[0], in_metres), child, operator(step, (3, 0, 0)))
    assert [location[0] for _, location, _ in placements(repository, load(step))] == [2, 2000, 3000]


def test_an_operator_gives_its_matrix_with_scale_and_mirroring(repository, load):
    step = Step()
    top, child = group(step, "top"), group(step, "child")
    moves = [
        (operator(step, (100, 0, 0), scale=2.0), [100, 0, 0], [2, 0, 0, 0, 2, 0, 0, 0, 2]),
        (operator(step, x=(0, 3, 1), y=(-1, 0, 0), z=(0, 0, 2)), [0, 0, 0], QUARTER_TURN),
        (operator(step, x=(0, 1, 0)), [0, 0, 0], QUARTER_TURN),
        (operator(step, y=(0, -1, 0), scale=3), [0, 0, 0], [3, 0, 0, 0, -3, 0, 0, 0, 3]),
        # The second axis is (0, 1, 0) unless it is given, so this mirrors too.
        (operator(step, x=(-1, 0, 0)), [0, 0, 0], [-1, 0, 0, 0, 1, 0, 0, 0, 1]),
        (
            step.add(
                "cartesian_transformation_operator_2d", "", "", "", None, step.direction(-1, 0), step.point(1, 2), None
            ),
            [1, 2, 0],
            QUARTER_TURN,
        ),
        *((operator(step, scale=scale), None, None) for scale in (0.0, -1.0, "2", [2.0])),
        (operator(step, x=(0, 0, 1)), None, None),
    ]
    for move, _, _ in moves:
        relate(step, top, child, move)
    # With the assembly first, the operator leads from the assembly to the component.
    relate(step, top, child, operator(step, (100, 0, 0), (0, 1, 0), (-1, 0, 0), scale=2.0), reverse=True)
    assert [each[1:] for each in placements(repository, load(step))] == [
        *(each[1:] for each in moves),
        ([0, 50, 0], [0, 0.5, 0, -0.5, 0, 0, 0, 0, 0.5]),
    ]


def test_an_operator_may_be_the_target_of_a_mapped_item(repository, load):
    step = Step()
    source = step.add("representation_map", step.placement((1, 0, 0)), part(step, "pin")[1])
    holding(step, "top", step.add("mapped_item", "", source, operator(step, (100, 0, 0), y=(0, -1, 0), scale=2.0)))
    key = load(step)
    assert placements(repository, key) == [("pin", [98, 0, 0], [2, 0, 0, 0, -2, 0, 0, 0, 2])]
    assert repository.check(repository.model(key).path).models[0].size_mm == [2, 2, 2]


def test_damaged_structure_loads_and_has_no_placement(repository, load):
    step = Step()
    top, child = group(step, "top"), group(step, "child")
    targets = [
        step.placement(axis=(0, 0, 0)),
        step.placement(reference=(0, 0, 1)),
        *(
            step.add("axis2_placement_3d", "", step.add("cartesian_point", "", value), None, None)
            for value in ("text", 1.0, ["a", "b", "c"], [], None, [True])
        ),
        top[0],
    ]
    for target in targets:
        place(step, top, child, step.placement(), target)
    step.add("next_assembly_usage_occurrence", [1], 2, [], top[0], child[0], ["a"])
    step.add("next_assembly_usage_occurrence", "", "", "", top[0], targets[0], None)
    step.add("document_file", [1], 2, None, top[0], None, None)
    key = load(step)
    assert placements(repository, key) == [("child", None, None)] * 10
    assert bill(repository, key) == {"top": 1, "child": 10}


@pytest.mark.parametrize("style", ["alone", "beside usages", "named by usages"])
def test_mapped_items_place_components(repository, load, style):
    step = Step()
    definition, shape = part(step, "pin")
    items = [mapped(step, shape, (x, 0, 0)) for x in (5, 7)]
    top = step.product("top", step.representation(items, "shape_representation"))
    for item in items if style != "alone" else ():
        used = usage(step, top, definition)
        if style == "named by usages":
            holder = step.representation([item], "shape_representation")
            step.add("shape_definition_representation", step.add("product_definition_shape", "", "", used), holder)
    # A drawing of the part is no assembly.
    step.add("draughting_model", "", [mapped(step, shape, (0, 0, 0))], step.context())
    key = load(step)
    assert bill(repository, key) == {"top": 1, "pin": 2}
    assert placements(repository, key) == [("pin", [5, 0, 0], IDENTITY), ("pin", [7, 0, 0], IDENTITY)]
    assert [row["part"] for row in repository.query("shell-topology", models=key)] == ["pin"]


def test_stated_quantities_count_and_higher_usages_and_raw_materials_do_not(repository, load):
    step, products = assembly({"top": {"sub": 2}, "sub": {"nut": 1}, "glue": {}})
    top, sub, nut, glue = (products[name][0] for name in ("top", "sub", "nut", "glue"))
    for child, amount in ((nut, "COUNT_MEASURE(10.)"), (glue, "VOLUME_MEASURE(0.25)")):
        measure = step.add("measure_with_unit", Raw(amount), None)
        step.add("quantified_assembly_component_usage", "", "", "", sub, child, None, measure)
    step.add("specified_higher_usage_occurrence", "", "", "", top, nut, None, None, None)
    steel = step.add("product_definition_formation", "", "", step.add("product", "steel", "steel", "", []))
    stock = step.add("product_definition", "", "", steel, None)
    step.add("make_from_usage_option", "", "", "", nut, stock, 1, "", None)
    key, expected = load(step), {"top": 1, "sub": 2, "nut": 22, "glue": 0.5}
    assert bill(repository, key) == {line.name: line.total for line in repository.tree(key)} == expected


def test_quantities_are_those_of_walking_every_path(repository, load):
    chance = random.Random(5)
    structure = {
        f"p{i}": {f"p{j}": chance.randint(1, 3) for j in range(i + 1, 12) if j == i + 1 or chance.random() < 0.3}
        for i in range(11)
    }

    def contents(name):
        return sum((contents(c) for c, n in structure.get(name, {}).items() for _ in range(n)), Counter([name]))

    structure["p5"].pop("p6")
    structure["p0"]["p6"] = 1
    key = load(assembly(structure)[0])
    assert bill(repository, key) == contents("p0")
    rows = repository.query("where-used", {"part": "P9"}, models=key)
    assert {row["name"]: (row["direct"], row["quantity"], row["top"]) for row in rows} == {
        name: (components.get("p9", 0), contents(name)["p9"], name == "p0")
        for name, components in structure.items()
        if name != "p9" and contents(name)["p9"]
    }


def test_exponentially_many_paths_are_not_walked(repository, load):
    structure = {f"{side}{i}": {f"a{i + 1}": 1, f"b{i + 1}": 1} for i in range(70) for side in "ab"}
    del structure["b0"]
    key = load(assembly(structure)[0])
    quantities = bill(repository, key)
    assert (quantities["a50"], type(quantities["a50"]), quantities["b70"]) == (2**49, int, 2.0**69)
    assert repository.query("where-used", {"part": "a70"}, models=key)[0]["quantity"] == 2.0**69
    assert len(repository.tree(key)) == 1 + 2 * len(structure)
    repository.settings = Settings(select=["assembly-cycle"])
    assert repository.check(repository.model(key).path).models[0].findings == []


def test_a_cycle_is_a_finding_and_ends_every_walk(repository, check):
    structure = {"top": {"a": 1, "free": 3}, "a": {"b": 1}, "b": {"a": 1, "nut": 1}, "self": {"self": 1}}
    step, products = assembly(structure)
    result = check(step, select=["assembly-cycle"])
    a, b, itself = (products[name][0] for name in ("a", "b", "self"))
    assert [(f.instance, f.related, f.severity) for f in result.findings] == [
        (a, [b], "error"),
        (b, [a], "error"),
        (itself, [], "error"),
    ]
    assert bill(repository, result.key) == {
        "top": 1,
        "free": 3,
        "a": None,
        "b": None,
        "nut": None,
        "self": None,
    }
    used = repository.query("where-used", {"part": "nut"}, models=result.key)
    assert {row["name"]: row["quantity"] for row in used} == {"top": None, "a": None, "b": None}
    assert [(line.depth, line.name, line.cycle) for line in repository.tree(result.key)] == [
        (0, "top", False),
        (1, "a", False),
        (2, "b", False),
        (3, "a", True),
        (3, "nut", False),
        (1, "free", False),
        (0, "self", False),
        (1, "self", True),
    ]


def test_one_version_of_a_product_may_contain_another(repository, check):
    step, products = assembly({"kit": {}})
    definition = products["kit"][0]
    earlier = step.add("product_definition", "earlier", "", Ref(definition - 1), None)
    usage(step, definition, earlier)
    assert check(step, select=["assembly-cycle"]).findings == []


def test_the_tree_counts_the_findings_of_each_product(repository, load):
    step, products = assembly({"top": {"sub": 2}, "sub": {}})
    shape = step.representation([step.solid(step.box_faces()[1:])])
    holed = step.product("holed", shape), shape
    step.occurrence(products["sub"], holed)
    step.occurrence(products["top"], part(step, "sound"))
    key = load(step)
    repository.settings = Settings(select=["closed-shell-with-free-edges"])
    assert [line.findings for line in repository.tree(key)] == [None] * 4
    lines = repository.tree(key, check=True)
    assert [(line.name, line.total, line.findings, line.findings_below) for line in lines] == [
        ("top", 1, {}, {"error": 1}),
        ("sound", 1, {}, {}),
        ("sub", 2, {}, {"error": 1}),
        ("holed", 2, {"error": 1}, {}),
    ]
    assert repository.tree(key, depth=1) == lines[:3]


def test_the_work_of_rolling_up_is_linear(repository, store, load):
    def hits(name, key, **parameters):
        plan = store.profile(find_query(name).cypher, {"models": [key], **parameters})
        return sum(operator.get("dbHits", 0) for operator in operators(plan))

    small, large = (load(large_assembly(size, parts=3), f"{size}.stp") for size in (200, 800))
    modules = {f"module-{number}": 1 for number in range(8)}
    assert bill(repository, large) == {"plant": 1, **modules, "part-0": 264, "part-1": 264, "part-2": 264}
    assert hits("bom", large) < 4.5 * hits("bom", small)
    assert hits("where-used", large, part="part-0") < 4.5 * hits("where-used", small, part="part-0")
