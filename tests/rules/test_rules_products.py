"""The rules that ask what an importer gets, which starts from the products."""

import pytest
from assemblies import group, holding, mapped, part, refer, relate
from rule_cases import Cases, Expected
from step_builder import Raw, Step
from tessellations import tessellated, triangulated

from stepgraph.rules.runner import parameters_of, query_of
from stepgraph.store.read_only import operators

EMPTY, UNREACHED, SWAPPED = "product.empty-shape", "product.unreached-shape", "product.placement-swapped"

cases = Cases(disregarded=["file.nothing-to-check"], regarded=["product."])
results = cases.fixture()


@pytest.mark.parametrize("name", cases)
def test_case(name, results):
    cases.verify(name, results)


def solid(s):
    s.unstitch()
    return s.solid(s.box_faces())


def body(s, kind):
    if kind == "surface_model":
        return s.add(
            "shell_based_surface_model", "", [s.add("open_shell", "", [s.face([(5, 0, 0), (6, 0, 0), (6, 1, 0)])])]
        )
    if kind == "csg":
        return s.add("csg_solid", "", s.add("sphere", "", 1.0, s.point(0, 0, 0)))
    return solid(s)


def shape(s, *items):
    return s.representation(items or [s.placement()], "shape_representation")


def tie(s, first, second):
    s.add("shape_representation_relationship", "", "", first, second)


def shape_of(definition):
    """The product_definition_shape that `Step.product` wrote."""
    return Raw(f"#{definition + 1}")


@cases.each("solid", "surface_model", "csg")
def body_in_a_part(s, kind):
    holding(s, "part", body(s, kind))
    return Expected(passes=[EMPTY, UNREACHED])


@cases.each("tied", "tied_back", "tied_twice", "mapped", "mapped_and_tied", "aspect", "second_shape")
def solid_that_is_reached_indirectly(s, way):
    inner = shape(s, body := solid(s))
    if way in ("tied_twice", "mapped_and_tied"):
        tie(s, inner, inner := shape(s))
    definition, main = holding(s, "part", mapped(s, inner) if way.startswith("mapped") else s.placement())
    if way.startswith("tied"):
        tie(s, *((inner, main) if way == "tied_back" else (main, inner)))
    elif way == "aspect":
        aspect = s.add("shape_aspect", "", "", shape_of(definition), False)
        s.add("shape_definition_representation", s.add("property_definition", "", "", aspect), inner)
    elif way == "second_shape":
        s.add("shape_definition_representation", shape_of(definition), inner)
    if way in ("tied_twice", "mapped_and_tied"):
        return Expected({UNREACHED: [body], f"{EMPTY} info": [main]}, says="by one plain tie")
    return Expected(passes=[EMPTY, UNREACHED])


@cases.add
def solid_that_only_a_placement_leads_to(s):
    definition, _ = part(s, "pin")
    s.occurrence(group(s, "top"), (definition, shape(s, solid(s))))
    return Expected(passes=[EMPTY, UNREACHED])


@cases.each(True, False)
def parent_of_a_replica(s, is_reached):
    move = s.add("cartesian_transformation_operator_3d", "", "", "", None, None, s.point(0, 0, 0), None, None)
    replica = s.add("solid_replica", "", solid(s), move)
    if is_reached:
        holding(s, "part", replica)
    return Expected(passes=[UNREACHED]) if is_reached else Expected({UNREACHED: [replica]})


@cases.each("solid", "surface_model", "csg")
def no_product(s, kind):
    item = body(s, kind)
    return Expected({UNREACHED: [item]}, says=f"is in #{shape(s, item)}, which no product reaches")


@cases.each("solid", "surface_model", "csg")
def body_in_no_representation(s, kind):
    item = body(s, kind)
    return Expected({UNREACHED: [item], f"{EMPTY} info": [group(s, "part")[1]]}, says="is in no representation")


@cases.each("loose", "styled", "drawn", "maps_the_part")
def one_solid_of_two_is_not_reached(s, way):
    _, main = part(s, "part")
    lost = solid(s)
    if way == "styled":
        style = s.add("presentation_style_assignment", [Raw("NULL_STYLE(.NULL.)")])
        s.representation([s.add("styled_item", "", [style], lost)], "draughting_model")
    elif way == "drawn":
        drawing = s.representation([mapped(s, shape(s, lost))], "draughting_model")
        s.add("representation_relationship", "", "", drawing, main)
    elif way == "maps_the_part":
        shape(s, lost, mapped(s, main))
    return Expected({f"{UNREACHED} warning": [lost]}, [EMPTY])


@cases.add
def solid_that_only_its_mesh_names(s):
    lost = solid(s)
    tessellated(s, triangulated(s), link=lost)
    return Expected({f"{UNREACHED} warning": [lost]}, [EMPTY])


@cases.each("representation", "definition")
def solid_behind_an_unknown_entity(s, stands_for):
    item = solid(s)
    if stands_for == "representation":
        unknown = s.add("private_representation", "", [item], s.context())
    else:
        unknown = s.add("private_definition", "")
        s.add("shape_definition_representation", s.add("product_definition_shape", "", "", unknown), shape(s, item))
    return Expected({f"{UNREACHED} undecided": [item], "file.unknown-entity": [unknown]})


@cases.add
def definition_that_is_its_own_shape(s):
    """As in AP210."""
    application = s.add("application_context", "")
    product = s.add("product", "", "", "", [s.add("product_context", "", application, "")])
    formation = s.add("product_definition_formation", "", "", product)
    both = s.reserve()
    s.complex(
        both,
        product_definition=["", "", formation, s.add("product_definition_context", "", application, "")],
        product_definition_shape=(),
        property_definition=["", "", both],
    )
    s.add("shape_definition_representation", both, shape(s, solid(s)))
    return Expected(passes=[EMPTY, UNREACHED])


@cases.each("placement", "set_of_placements", "empty_tie", "empty_map", "supplemental", "stated_centroid")
def empty_export(s, holds):
    item = s.placement()
    if holds == "set_of_placements":
        item = s.add("geometric_set", "", [item])
    definition, main = holding(s, "part", mapped(s, shape(s)) if holds == "empty_map" else item)
    if holds == "empty_tie":
        tie(s, main, shape(s))
    elif holds == "supplemental":
        planes = s.representation([s.add("plane", "", item)], "constructive_geometry_representation")
        s.add("constructive_geometry_representation_relationship", "", "", main, planes)
    elif holds == "stated_centroid":
        stated = s.add("property_definition", "", "", shape_of(definition))
        s.add("shape_definition_representation", stated, shape(s, s.point(0, 0, 0)))
    finds = {"schema.wrong-reference warning": [item]} if holds == "set_of_placements" else {}
    return Expected({EMPTY: [main], **finds}, says="importers get nothing")


@cases.add
def wireframe(s):
    holding(s, "wire", s.add("geometric_curve_set", "", [s.add("circle", "", s.placement(), 1.0)]))
    return Expected(passes=[EMPTY])


@cases.each(True, False)
def empty_component(s, beside_a_solid):
    top, paint = group(s, "top"), group(s, "paint")
    s.occurrence(top, paint)
    if beside_a_solid:
        s.occurrence(top, part(s, "pin"))
    return Expected({f"{EMPTY} info": [paint[1]]})


@cases.add
def part_in_another_file(s):
    document = refer(s, group(s, "part")[0], "part.jt")
    return Expected({"file.external-not-step": [document]}, [EMPTY])


@cases.add
def shape_that_was_left_out(s):
    lost = s.raw(f"SHAPE_REPRESENTATION('',(#{solid(s)},),#{s.context()})")
    s.product("part", lost)
    return Expected({"file.syntax": [lost]})


@cases.each(*((order, reverse) for order in ("right", "swapped", "unlisted", "in_both") for reverse in (False, True)))
def placements(s, order, reverse):
    origin, target = s.placement(), s.placement((0, 0, 700))
    child = holding(s, "pin", solid(s), origin, *[target] * (order == "in_both"))
    top = holding(s, "top", origin, *[target] * (order != "unlisted"))
    ends = [origin, target] if (order == "right") != reverse else [target, origin]
    relationship = relate(s, top, child, s.add("item_defined_transformation", "", "", *ends), reverse=reverse)
    return Expected({SWAPPED: [relationship]}) if order == "swapped" else Expected(passes=[SWAPPED])


def test_the_work_is_linear_in_the_size_of_an_assembly(repository, store, tmp_path):
    def hits(size):
        s = Step()
        origin, targets = s.placement(), [s.placement((x, 0, 0)) for x in range(size)]
        top = below = holding(s, "top", origin, *targets)
        for target in targets:
            child = holding(s, "part", origin, body(s, "csg"))
            relate(s, top, child, s.add("item_defined_transformation", "", "", target, origin))
            below = holding(s, "wrapper", mapped(s, below[1]))
            shape(s, body(s, "csg"))
        key = repository.load(s.save(tmp_path / f"{size}.step"))[0].key
        rules = [rule for rule in repository.rules() if rule.group == "product"]
        plans = {r.id: store.profile(query_of(r), parameters_of(r, [key], repository.settings)) for r in rules}
        return {rule: sum(each.get("dbHits", 0) for each in operators(plan)) for rule, plan in plans.items()}

    few, many = hits(100), hits(400)
    assert {rule: (few[rule], many[rule]) for rule in (EMPTY, UNREACHED, SWAPPED) if many[rule] > 4.5 * few[rule]} == {}


def test_a_solid_that_counts_as_reached_is_in_the_size(results):
    names = [name for name in results if name.startswith(("solid_that_is_reached", "solid_that_only_a_placement"))]
    sized = {name for name in names if results[name].size_mm}
    assert sized == {name for name in names if UNREACHED not in {finding.rule for finding in results[name].findings}}
    assert len(sized) == 6
