import pytest

from stepgraph import UsageError
from stepgraph.express.dictionary import BUILT_IN, Dictionary, built_in, schema_for
from stepgraph.express.parser import parse_schema
from stepgraph.express.schema import Aggregate

OWN = """
(* a remark (* within a remark *) ENTITY ghost; END_ENTITY; *)
SCHEMA workshop;
USE FROM geometry_schema (cartesian_point);
TYPE finish = EXTENSIBLE ENUMERATION OF (raw, painted); END_TYPE;
TYPE fine_finish = ENUMERATION BASED_ON finish WITH (polished); END_TYPE;
TYPE weight = REAL; WHERE WR1: SELF > 0; END_TYPE;
TYPE load = SELECT (weight, tool); END_TYPE;
ENTITY tool ABSTRACT SUPERTYPE OF (ONEOF (drill));
  name, maker : STRING(80) FIXED; -- ENTITY ghost;
  surface : OPTIONAL finish;
END_ENTITY;
ENTITY drill SUBTYPE OF (tool);
  SELF\\tool.surface : finish;
  corners : ARRAY [0 : 2] OF OPTIONAL UNIQUE cartesian_point;
  loads : SET [1 : hi(corners[1])] OF load;
DERIVE
  SELF\\tool.maker : STRING := 'ENTITY; END_ENTITY;';
  count : INTEGER := 1;
END_ENTITY;
ENTITY marked_point SUBTYPE OF (cartesian_point); mark : BOOLEAN; END_ENTITY;
FUNCTION hi(x : GENERIC) : INTEGER; RETURN (1); END_FUNCTION;
END_SCHEMA;
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.exp").write_text(OWN)
    return parse_schema(tmp_path / "own.exp")


def attributes(definition):
    return {attribute.name: attribute for part in definition.parts for _, attribute in part}


def test_a_schema_gives_attributes_in_order_with_their_redeclarations(own):
    dictionary = Dictionary([own])
    drill = dictionary.define(("drill",), (5,), is_complex=False)
    found = attributes(drill)
    assert set(own.entities) == {"tool", "drill", "marked_point"}
    assert list(found) == ["name", "maker", "surface", "corners", "loads"]
    assert (found["maker"].derived, found["surface"].optional) == (True, False)
    assert found["corners"].type == Aggregate("cartesian_point", 3, 3, unique=True, sparse=True)
    assert found["loads"].type == Aggregate("load", 1, None, unique=True)
    loads = dictionary.domain(own, found["loads"].type)
    assert (loads.entities, loads.typed) == ({"tool"}, {"weight"})
    assert dictionary.domain(own, "finish").enumeration == {"raw", "painted", "polished"}
    assert drill.abstract == ()
    assert dictionary.define(("tool",), (3,), is_complex=False).abstract == ("tool",)


@pytest.mark.parametrize(
    ("first", "narrowed", "simple", "typed", "depth"),
    [
        ("NUMBER", "INTEGER", {"number"}, set(), 0),
        ("LIST OF REAL", "LIST OF INTEGER", {"real"}, set(), 1),
        ("LOGICAL", "BOOLEAN", {"boolean"}, set(), 0),
        ("amount", "weight", set(), {"weight", "net"}, 0),
        ("amount", "weights", set(), {"weights"}, 0),
        ("amount", "grade", set(), {"grade"}, 0),
        ("amount", "thing", set(), set(), 0),
        ("SET OF amount", "SET OF weight", set(), {"weight", "net"}, 1),
    ],
)
def test_a_redeclared_attribute_is_written_as_first_declared(tmp_path, first, narrowed, simple, typed, depth):
    (tmp_path / "own.exp").write_text(f"""SCHEMA s;
    TYPE weight = REAL; END_TYPE; TYPE net = weight; END_TYPE; TYPE weights = LIST OF weight; END_TYPE;
    TYPE grade = ENUMERATION OF (a, b); END_TYPE; TYPE amount = SELECT (weight, net, weights, grade, thing); END_TYPE;
    ENTITY thing; x : {first}; END_ENTITY;
    ENTITY middle SUBTYPE OF (thing); SELF\\thing.x : {narrowed}; END_ENTITY;
    ENTITY last SUBTYPE OF (middle); SELF\\middle.x : {narrowed}; END_ENTITY; END_SCHEMA;""")
    schema = parse_schema(tmp_path / "own.exp")
    dictionary = Dictionary([schema])
    domain = dictionary.written_domain(schema, attributes(dictionary.define(("last",), (1,), is_complex=False))["x"])
    assert (domain.simple_types, domain.typed, len(domain.aggregates)) == (simple, typed, depth)


def test_an_own_schema_may_build_on_the_standard_entities(own):
    definition = Dictionary([own]).define(("marked_point",), (3,), is_complex=False)
    assert list(attributes(definition)) == ["name", "coordinates", "mark"]
    assert "point" in definition.supertypes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SCHEMA s;\nENTITY a;\n  b INTEGER;\nEND_ENTITY;", r"bad.exp:3: expected ':', found 'integer'"),
        ("SCHEMA s;\nENTITY a;\n  b : INTEGER;", r"bad.exp:3: expected a name, found the end of the file"),
        ("ISO-10303-21;", r"bad.exp: holds no SCHEMA"),
    ],
)
def test_a_mistake_in_a_schema_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "bad.exp").write_text(text)
    with pytest.raises(UsageError, match=message):
        parse_schema(tmp_path / "bad.exp")


@pytest.mark.parametrize(
    ("identifier", "expected"),
    [
        ("CONFIG_CONTROL_DESIGN", "ap203e1"),
        ("AP203_CONFIGURATION_CONTROLLED_3D_DESIGN_OF_MECHANICAL_PARTS_AND_ASSEMBLIES_MIM_LF", "ap203e2"),
        ("automotive_design_cc2 { 1 2 10303 214 -1 1 5 4 }", "ap214e3"),
        ("AP209_MULTIDISCIPLINARY_ANALYSIS_AND_DESIGN_MIM_LF", "ap209e2"),
        ("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF {1 0 10303 442 1 1 4 }", "ap242e1"),
        ("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 3 1 4 }", "ap242e2"),
        ("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 7 1 4 }", "ap242e4"),
        ("IFC4", None),
    ],
)
def test_file_schema_chooses_the_dictionary(identifier, expected):
    assert schema_for(identifier, []) is (expected and built_in(expected))


def test_an_entity_outside_the_named_schema_comes_from_another():
    definition = Dictionary([built_in("ap203e1")]).define(("colour_rgb",), (4,), is_complex=False)
    assert list(attributes(definition)) == ["name", "red", "green", "blue"]


@pytest.mark.corpus
@pytest.mark.parametrize("name", BUILT_IN)
def test_the_shipped_dictionaries_are_what_the_schemas_give(corpus, name):
    source = corpus.parent / "schemas" / f"{name}.exp"
    assert parse_schema(source) == built_in(name)
    assert len(built_in(name).entities) == source.read_text("latin-1").lower().count("end_entity")
