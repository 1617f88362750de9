"""The schema rules, and the rules about the file itself."""

import gzip

import pytest
import rule_shapes as g
from rule_cases import Cases, Expected, subjects
from rule_shapes import SQUARE, A, B
from step_builder import STAR, Raw, Step, cube

from stepgraph.rules.catalogue import load_rules

REFERENCE, MISSING, VALUE = "schema.wrong-reference", "schema.missing-attribute", "schema.wrong-value"
BOUNDS, REPEAT, ENUMERATION = "schema.aggregate-bounds", "schema.repeat-in-set", "schema.bad-enumeration"
ABSTRACT = "schema.abstract-entity"
AP242 = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF"
FILE_RULES = [rule.id for rule in load_rules() if rule.group == "file" and not rule.needs]


class CasesWithAFace(Cases):
    def put(self, name, build, *arguments):
        super().put(name, lambda s: s.face(SQUARE) and build(s, *arguments))


cases = CasesWithAFace()
results = cases.fixture()


@pytest.mark.parametrize("name", cases)
def test_case(name, results):
    cases.verify(name, results)


@cases.each("AUTOMOTIVE_DESIGN", "CONFIG_CONTROL_DESIGN", AP242)
def sound(s, schema):
    s.schema = schema
    s.representation([s.solid(s.box_faces((5, 0, 0)))])
    g.trimmed(s), g.patch(s), g.rational_spline(s), g.spline(s, flag=g.UNKNOWN)
    return Expected(passes=[REFERENCE, MISSING, VALUE, BOUNDS, REPEAT, ENUMERATION, ABSTRACT, *FILE_RULES])


@cases.add
def harmless_habits(s):
    s.add("circle", "", s.add("axis2_placement_3d", "", s.point(*A), None, None), 1)
    s.add("cartesian_point", "", [0, 1.5, -2e-30])
    s.add("cartesian_point", "", [0, 1, 2])
    s.add("oriented_edge", "", None, None, s.edge(A, B), True)
    s.add("oriented_edge", "", s.vertex(A), s.vertex(B), s.edge(A, B), True)
    s.add("polyline", "", [s.point(*A)] * 2)
    return Expected(passes=[VALUE, MISSING, REPEAT])


@cases.add
def wrong_references(s):
    point = s.point(*A)
    wrong = [
        s.add("vertex_point", "", s.direction(0, 0, 1)),
        s.add("circle", "", point, 1.0),
        s.add("polyline", "", [point, s.vertex(A), point]),
        g.restate(s, g.patch(s), f"#{g.named(s, 'cartesian_point')[-1]}", f"#{s.vertex(A)}"),
        s.add("shell_based_surface_model", "", [s.add("connected_face_set", "", g.named(s, "advanced_face"))]),
    ]
    harmless = s.add("product_context", "", point, "mechanical")
    return Expected({REFERENCE: wrong, f"{REFERENCE} warning": [harmless]}, says="must be axis2_placement,")


@cases.add
def references_to_an_unknown_entity(s):
    unknown = s.add("private_point", "", 1)
    s.add("product_context", "", unknown, "mechanical")
    vertex = s.add("vertex_point", "", unknown)
    return Expected({"file.unknown-entity": [unknown], f"{REFERENCE} undecided": [vertex]})


@cases.add
def missing_attributes(s):
    wrong = [s.add("vertex_point", "", None), s.add("vertex_point", "", STAR), s.add("polyline", "", None)]
    harmless = [s.add("vertex_point", None, s.point(*A)), s.add("application_context", None)]
    return Expected(
        {MISSING: wrong, f"{MISSING} info": harmless, f"{MISSING} warning": [s.add("product", "", "", "", None)]}
    )


@cases.add
def complex_instance_without_a_part(s):
    edge = s.complex(edge_curve=[s.line(A, B), True], representation_item=[""])
    s.complex(edge=[s.vertex(A), s.vertex(B)], edge_curve=[s.line(A, B), True], representation_item=[""])
    return Expected({MISSING: [edge]}, says="lacks the part edge")


@cases.add
def mapped_item_with_a_fault_beside_its_mapping(s):
    s.schema = AP242
    representation = s.representation([s.placement()], "shape_representation")
    source = s.add("representation_map", s.placement(), representation)
    item = s.placement()
    other = s.complex(application_context=[STAR], mapped_item=[source, item], representation_item=[""])
    return Expected({MISSING: [s.add("mapped_item", "", None, item)], f"{MISSING} info": [other]})


@cases.add
def aggregates_out_of_bounds(s):
    wrong = [
        s.add("edge_loop", "", []),
        s.add("closed_shell", "", []),
        s.point(1, 2, 3, 4),
        s.add("cartesian_point", "", [1, 2.0, 3, 4]),
        s.direction(1),
        s.add("polyline", "", [s.point(*A)]),
        g.patch(s, [[A], [B]]),
        g.surface_curve(s, None, [g.cylinder(s) for _ in range(3)]),
    ]
    harmless = s.add("product", "", "", "", [])
    return Expected({BOUNDS: wrong, f"{BOUNDS} warning": [harmless]}, says="has 4 members, outside the bounds [1:3]")


@cases.add
def repeats(s):
    point, parameter = s.point(*A), Raw("PARAMETER_VALUE(0.)")
    wrong = [
        s.add("geometric_set", "", [point, s.point(*B), point]),
        s.add("poly_loop", "", [point, s.point(*B), point]),
        s.add("trimmed_curve", "", s.line(A, B), [parameter] * 2, [point], True, Raw(".PARAMETER.")),
    ]
    s.add("geometric_set", "", [point, s.point(*B)])
    s.add("trimmed_curve", "", s.line(A, B), [parameter, point], [point], True, Raw(".PARAMETER."))
    return Expected({REPEAT: wrong}, says=f"holds #{point} more than once")


@cases.add
def bad_enumerations(s):
    wrong = [
        s.oriented(s.edge(A, B), g.UNKNOWN),
        s.oriented(s.edge(A, B), Raw(".TRUE.")),
        g.restate(s, g.spline(s), ".UNSPECIFIED.", ".WAVY."),
        g.restate(s, g.spline(s), ".UNSPECIFIED.", ".T."),
    ]
    unit = s.complex(length_unit=(), named_unit=[STAR], si_unit=[Raw(".TINY."), Raw(".METRE.")])
    return Expected({ENUMERATION: wrong, f"{ENUMERATION} warning": [unit]}, says="is .WAVY., which is no value")


@cases.add
def abstract_entity(s):
    approval = s.add("approval", s.add("approval_status", "approved"), "")
    return Expected({f"{ABSTRACT} info": [s.add("approval_assignment", approval)]})


@cases.add
def wrong_values(s):
    point = s.point(*A)
    wrong = [s.add("vertex_point", "", value) for value in (1, 1.0, "a", True, [point], [], Raw('"0F"'))]
    wrong += [s.add("polyline", "", value) for value in (point, [point, None, point], [[point, point]] * 2)]
    wrong += [s.add("circle", "", s.placement(), value) for value in ("1", Raw(".R."), [1.0])]
    wrong.append(g.restate(s, g.trimmed(s), "PARAMETER_VALUE", "AREA_MEASURE"))
    bare = g.restate(s, g.trimmed(s), "PARAMETER_VALUE(0.)", "0.")
    return Expected({VALUE: wrong, f"{VALUE} warning": [bare, s.add("application_context", 5)]})


@cases.add
def coordinates_that_are_no_numbers(s):
    members = None, STAR, "1", True, [1.0], Raw("LENGTH_MEASURE(1.)"), [], Raw('"0F"'), Raw("@1")
    *wrong, outside = (s.add("cartesian_point", "", [0.0, member, 0.0]) for member in members)
    s.add("cartesian_point", "", [0, 0.5, 10**30])
    return Expected({VALUE: wrong, f"{VALUE} undecided": [outside]}, says="but holds (LENGTH_MEASURE(real))")


def measure(s, value):
    unit = s.complex(length_unit=(), named_unit=[STAR], si_unit=[None, Raw(".METRE.")])
    return s.add("measure_with_unit", Raw(value), unit)


@cases.add
def typed_values_that_hold_the_wrong_kind(s):
    held = ".X.", "'1'", "$", "*", "(1.)", "()", f"#{s.point(*A)}", "LENGTH_MEASURE(1.)"
    measures = [measure(s, f"LENGTH_MEASURE({each})") for each in held] + [measure(s, "DESCRIPTIVE_MEASURE(1.)")]
    styles = [s.add("presentation_style_assignment", [Raw(each)]) for each in ("NULL_STYLE(.FULL.)", "NULL_STYLE(1)")]
    trims = [g.restate(s, g.trimmed(s), "PARAMETER_VALUE(0.)", each) for each in ("PARAMETER_VALUE('0')", "$")]
    return Expected(
        {VALUE: trims, f"{VALUE} warning": measures + styles, f"{REFERENCE} warning": [measures[6]]},
        says="must be measure_value, but holds LENGTH_MEASURE(.X.)",
    )


@cases.add
def typed_values_that_are_sound(s):
    for value in ("LENGTH_MEASURE(1)", "COUNT_MEASURE(2.)", "DESCRIPTIVE_MEASURE('M6')", "LENGTH_MEASURE(@1)"):
        measure(s, value)
    s.add("presentation_style_assignment", [Raw("NULL_STYLE(.NULL.)")])
    s.add("compound_representation_item", "", Raw(f"SET_REPRESENTATION_ITEM((#{s.point(*A)},#{s.point(*B)}))"))
    return Expected(passes=[VALUE, REFERENCE])


@cases.add
def redeclared_attributes_are_written_as_first_declared(s):
    s.schema = AP242
    for value in (3.0, 3):
        s.add("integer_representation_item", "", value)
    s.add("real_representation_item", "", 3)
    members = f"((#{s.point(*A)},#{s.direction(0, 0, 1)}))"
    s.add("row_representation_item", "", Raw(f"LIST_REPRESENTATION_ITEM{members}"))
    s.add("point_and_vector", "", Raw(f"POINT_AND_VECTOR_MEMBERS{members}"))
    return Expected(passes=[VALUE, REFERENCE, BOUNDS])


@cases.add
def redeclared_attributes_still_narrow_the_values(s):
    s.schema = AP242
    s.add("integer_representation_item", "", 3.0)
    wrong = [s.add("integer_representation_item", "", value) for value in (3.5, "3")]
    wrong.append(s.add("row_representation_item", "", Raw(f"SET_REPRESENTATION_ITEM((#{s.point(*A)}))")))
    finds = {f"{VALUE} warning": wrong, f"{REFERENCE} warning": wrong[-1:]}
    return Expected(finds, says="must be integer, but is written as a real")


@cases.add
def entities_of_the_drafts_of_ap214(s):
    s.schema = "AUTOMOTIVE_DESIGN_CC2 { 1 2 10303 214 -1 1 5 4 }"
    s.product("part", s.representation([s.placement()], "shape_representation"))
    products = g.named(s, "product")
    s.add("product_type", "part", None, products)
    s.add("auto_design_approval_assignment", s.add("approval", s.add("approval_status", ""), ""), products)
    wrong = s.add("product_type", "part", None, [s.point(*A)])
    return Expected({f"{REFERENCE} info": [wrong]}, ["file.unknown-entity"])


@cases.add
def wrong_reference_inside_a_typed_list(s):
    members = f"(#{s.point(*A)},#{s.add('approval_status', '')})"
    item = s.add("compound_representation_item", "", Raw(f"LIST_REPRESENTATION_ITEM({members})"))
    return Expected({f"{REFERENCE} warning": [item]}, says="(approval_status)")


@cases.each(False, True)
def wrong_references_are_named_whatever_their_order(s, reverse):
    strangers = [s.add("approval_status", ""), s.add("application_context", "")]
    return Expected({REFERENCE: [s.add("polyline", "", strangers[:: 1 - 2 * reverse])]}, says="(application_context)")


@cases.add
def constant_for_a_reference(s):
    s.add("application_context", Raw("#DESIGN"))
    return Expected({f"{VALUE} undecided": [s.add("vertex_point", "", Raw("#ORIGIN"))]}, says="#ORIGIN")


@cases.add
def attribute_counts(s):
    wrong = [s.add("vertex_point", ""), s.add("direction", "", [1.0, 0.0], 3), s.add("application_context")]
    return Expected({"file.attribute-count": wrong}, says="vertex_point takes 2 attributes")


@cases.add
def attribute_counts_in_an_unknown_schema(s):
    s.schema = "PRIVATE_SCHEMA"
    counts = {"file.attribute-count": [s.add("vertex_point", "")]}
    counts["file.attribute-count warning"] = [s.add("application_context")]
    return Expected({"file.unknown-schema": [None], **counts})


@cases.add
def missing_instance(s):
    return Expected({"file.missing-instance": [s.add("polyline", "", [s.point(*A), Raw("#9999")])]}, says="#9999")


LEFT_OUT = {
    "comma": "CARTESIAN_POINT('',(0.,0.,0.,))",
    "apostrophe": "CARTESIAN_POINT('it's',(0.,0.,0.))",
    "scope": "&SCOPE #900=VERTEX('')",
}


@cases.each(*LEFT_OUT)
def reference_to_an_instance_that_is_left_out(s, fault):
    point = s.raw(LEFT_OUT[fault])
    s.add("vertex_point", "", point)
    undefined = s.add("polyline", "", [point, Raw("#9999")])
    return Expected({"file.syntax": [point], "file.missing-instance": [undefined]}, content=s.text())


@cases.add
def reference_to_an_instance_after_the_end_marker(s):
    s.raw("VERTEX_POINT('',#900)")
    return Expected({"file.syntax": [None]}, content=s.text() + "#900=CARTESIAN_POINT('',(0.,0.,0.));")


def test_a_model_that_has_lost_an_instance_is_not_whole(check):
    step = cube()
    g.restate(step, g.named(step, "advanced_brep_shape_representation")[0], "),", ",),")
    result = check(step)
    assert ([finding.rule for finding in result.findings], result.manifold) == (["file.syntax"], None)
    assert check(step, ignore=["file.syntax"]).manifold is None


@cases.each("IFC4", "PRIVATE_SCHEMA", "")
def foreign_schema(s, schema):
    s.schema = schema
    s.instances.clear()
    for _ in range(3):
        s.add("ifcwall", "guid", s.add("ifcperson", None))
    # Names that STEP has too need not mean the same.
    s.add("person", 1), s.add("direction", None, "north")
    return Expected({"file.foreign-schema": [None]}, says="6 of the 8 instances are of unknown entities. Give its")


@cases.each("faces", "few")
def unknown_schema_that_can_be_checked(s, reason):
    s.schema = "PRIVATE_SCHEMA"
    if reason == "few":
        s.instances.clear()
        s.loop([(5, 0, 0), (6, 0, 0), (6, 1, 0)])
    unknown = [s.add("private_note", "") for _ in range(99 if reason == "faces" else 2)]
    return Expected({"file.unknown-schema": [None], "file.unknown-entity": unknown}, ["file.foreign-schema"])


def test_a_foreign_file_is_checked_against_the_schema_that_is_given(check, tmp_path):
    (tmp_path / "ifc.exp").write_text("SCHEMA ifc4; ENTITY IfcWall; Name : STRING; END_ENTITY; END_SCHEMA;")
    step = Step("IFC4")
    step.add("ifcwall", "north")
    wrong = step.add("ifcwall", 1)
    (finding,) = check(step).findings
    assert (finding.severity, "--schema" in finding.message) == ("error", True)
    assert subjects(check(step, schemas=[tmp_path / "ifc.exp"])) == {
        f"{VALUE} warning": [wrong],
        "file.nothing-to-check": [None],
    }


INSTANCES = {
    "syntax": "VERTEX_POINT('',,)",
    "bad-escape": r"APPLICATION_CONTEXT('C:\parts')",
    "non-finite-number": "CARTESIAN_POINT('',(-1.#IND,0.,0.))",
    "number-format": "CARTESIAN_POINT('',(.5,0.,0.))",
}


@cases.each(*INSTANCES)
def instance(s, kind):
    return Expected({f"file.{kind}": [s.raw(INSTANCES[kind])]})


@cases.add
def repeated_id(s):
    content = s.text().replace("DATA;\n", "DATA;\n#900=VERTEX('');\n#900=LOOP('');\n")
    return Expected({"file.repeated-id": [900]}, says="on line 8 and again on line 9", content=content)


@cases.add
def external_instance(s):
    vertex = s.raw("VERTEX_POINT('',#900)")
    content = s.text().replace("DATA;", "REFERENCE;\n#900=<other.step#origin>;\nENDSEC;\nDATA;")
    return Expected({"file.external-instance": [vertex]}, content=content)


DAMAGE = {
    "archive": lambda text: gzip.compress(text.encode())[:-40],
    "guessed-encoding": lambda text: text.replace("PLANE(''", "PLANE('Fläche'").encode("cp1252"),
    "header": lambda text: text.replace("FILE_DESCRIPTION((''),'2;1');", ""),
    "merge-conflict": lambda text: text.replace("DATA;\n", "DATA;\n<<<<<<< ours\n=======\n>>>>>>> theirs\n"),
    "nonstandard-syntax": lambda text: text + "the end",
    "not-portable": lambda text: "\ufeff" + text.lower(),
    "not-step": lambda text: "<html></html>",
    "several-schemas": lambda text: text.replace("'AUTOMOTIVE_DESIGN'", "'AUTOMOTIVE_DESIGN','CONFIG_CONTROL_DESIGN'"),
    "truncated": lambda text: text[:600],
}


@cases.each(*DAMAGE)
def whole_file(s, kind):
    return Expected({f"file.{kind}": [None]}, content=DAMAGE[kind](s.text()))


@cases.add
def past_a_limit(s):
    return Expected({"file.limit": [s.raw(f"VERTEX({'(' * 99}{')' * 99})")]})


@cases.each("points", "assembly")
def nothing_to_check(s, holds):
    s.instances.clear()
    shapes = [s.representation([s.placement()], "shape_representation") for _ in range(2)]
    if holds == "assembly":
        s.occurrence(*((s.product(f"part {shape}", shape), shape) for shape in shapes))
    return Expected({"file.nothing-to-check" + " info" * (holds == "assembly"): [None]})


def test_file_that_cannot_be_read(repository, tmp_path):
    (tmp_path / "gone.step").symlink_to(tmp_path / "nowhere")
    (model,) = repository.check(tmp_path).models
    assert (model.status, subjects(model)) == ("unreadable", {"file.read-error": [None]})
