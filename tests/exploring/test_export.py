import json

import networkx as nx
import pytest
from assemblies import assembly
from round_trip import content
from step_builder import Step, cube, tee

from stepgraph import UsageError

EVERY_FORM = r"""ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('it''s \X2\00E9\X0\'),'4;1');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
ANCHOR;
<point>=#1;
<odd>=#3;
ENDSEC;
REFERENCE;
#70=<other.stp#a>;
ENDSEC;
DATA('one',('AUTOMOTIVE_DESIGN'));
#9=CRTPNT('short',(1,2.,-0.));
#1=CARTESIAN_POINT('a\\b ''c'' \X4\0001F600\X0\ \X\00',(0.1,1.E-300,-0.));
#2=ODD($,*,#1,'',12,-1.5,.T.,.F.,.U.,.MILLI.,.UNKNOWN.,"0FF",<uri>,@12,#NAME,(),99999999999999999999999);
#3=ODD((#1,#2,#1),('a',''),(1,2),(1.,2.),(.T.,.F.),(.A.,.B.),(.T.,.U.),(.T.,.A.),("0F","1A"));
#4=ODD(((#1,#2),(#3)),(('a'),('b','c')),((1),(2,3)),((1.),(2.)),((.T.),(.F.)),((.A.),(.B.)));
ENDSEC;
DATA('two',('AUTOMOTIVE_DESIGN'));
#5=ODD(LENGTH_MEASURE(1.E-7),A(B((#1,2))),(1,'a',#1,$,*),((),(1)),(((#1))),(X(1),Y('a')),(()),(9223372036854775808));
#6=ODD(#99,(#1,#98,#70,#2),((#97,#1),(#96)),(#95,1),#6);
#7=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#8=(!MINE(1,#1)REPRESENTATION_ITEM('x'));
#10=(DIRECTION((1.,0.)));
#11=DIRECTION((1.,0.));
#12=CARTESIAN_POINT('too many',(1.),#1,2);
#13=DOCUMENT_FILE('id','one name','d',#1,'another',$);
#14=EMPTY();
#15=ODD(1.E999,(-1.E999,1.));
#16=(APPLICATION_CONTEXT('complex'));
ENDSEC;
END-ISO-10303-21;
"""


def exported(repository, path, name="export.stp", **options):
    """With the source gone."""
    key = repository.load(path)[0].key
    path.unlink()
    repository.export(key, path.with_name(name), **options)
    return path.with_name(name)


def test_every_form_of_value_survives(repository, tmp_path):
    (path := tmp_path / "forms.stp").write_text(EVERY_FORM)
    envelope, instances = content(path)
    assert len(instances) == 16
    export = exported(repository, path)
    assert content(export) == (envelope, instances)
    first, second = export.read_text().split("DATA('two'")
    assert "\n#9=" in first
    assert "\n#5=" in second


@pytest.mark.corpus
def test_unusual_and_damaged_files_survive(repository, corpus, tmp_path):
    loaded = [each for each in repository.load(corpus / "syntax", corpus / "odd") if not each.error]
    assert len(loaded) > 20
    for each in loaded:
        repository.export(each.key, tmp_path / "export.stp")
        assert content(tmp_path / "export.stp") == content(corpus / each.path), each.name


def test_a_root_takes_all_that_it_needs_and_no_more(repository, tmp_path):
    step = Step()
    step.box_faces((5, 5, 5))
    first = step.reserve()
    solid = step.solid(step.box_faces()[1:])
    step.product("holed", step.representation([solid]))
    whole = content(step.save(tmp_path / "big.stp"))[1]
    cut = exported(repository, tmp_path / "big.stp", roots=f"#{solid - 1}")
    instances = content(cut)[1]
    assert {id: whole[id] for id in instances} == instances
    assert (min(instances) > first, max(instances)) == (True, solid - 1)
    assert sum(entity == "advanced_face" for entity, _ in instances.values()) == 5
    assert [row["instance"] for row in repository.query("unused-instances", models=repository.load(cut)[0].key)] == [
        solid - 1
    ]
    assert repository.model("export.stp").complete


def test_roots_keep_only_their_anchors(repository, tmp_path):
    (path := tmp_path / "forms.stp").write_text(EVERY_FORM)
    export = exported(repository, path, roots=[12, "#7"])
    assert sorted(content(export)[1]) == [1, 7, 12]
    assert ("<point>" in export.read_text(), "<odd>" in export.read_text()) == (True, False)


def test_graphml_holds_every_instance_and_reference(repository, tmp_path):
    (path := tmp_path / "forms.stp").write_text(EVERY_FORM)
    graph = nx.read_graphml(exported(repository, path, "export.graphml"), node_type=int)
    model = repository.model("forms.stp")
    assert (len(graph), graph.number_of_edges()) == (16, model.references)
    assert len({id_ for *_, id_ in graph.edges(keys=True)}) == model.references
    assert json.loads(graph.nodes[1]["coordinates"]) == [0.1, 1e-300, 0]
    assert graph.nodes[1]["name"] == "a\\b 'c' \U0001f600 \\x00"
    assert sorted((data["attribute"], data["index"]) for data in graph[3][1].values()) == [
        ("attribute_1", 0),
        ("attribute_1", 2),
    ]


def test_networkx_graphs(repository, tmp_path):
    box, (rig, _) = cube(), assembly({"rig": {"leg": 4, "top": 1}, "leg": {"screw": 2}})
    repository.load(box.save(tmp_path / "cube.stp"), rig.save(tmp_path / "rig.stp"))
    instances = repository.networkx("cube.stp")
    assert set(instances) == set(box.instances)
    assert instances.number_of_edges() == sum(text.count("#") for text in box.instances.values())
    assert nx.is_isomorphic(repository.networkx("cube.stp", "faces"), nx.octahedral_graph())
    graph = repository.networkx("rig.stp", "assembly")
    names = dict(graph.nodes(data="name"))
    assert {(names[a], names[b]): n for a, b, n in graph.edges(data="quantity")} == {
        ("rig", "leg"): 4,
        ("rig", "top"): 1,
        ("leg", "screw"): 2,
    }
    assert repository.export("rig.stp", tmp_path / "rig.graphml", graph="assembly") == 4
    assert dict(nx.read_graphml(tmp_path / "rig.graphml").nodes(data="name")) == names


def test_a_refused_export_leaves_files_as_they_were(repository, tmp_path):
    source, kept = tee().save(tmp_path / "tee.stp"), tmp_path / "kept.stp"
    (tmp_path / "bad.stp").write_text("not STEP")
    repository.load(tmp_path)
    kept.write_text("kept")
    for model, output, options, cause in [
        ("tee.stp", source, {}, "own file"),
        ("tee.stp", tmp_path / "x.txt", {}, "extension"),
        ("tee.stp", tmp_path / "absent" / "x.stp", {}, "No such file"),
        ("tee.stp", kept, {"roots": 9999}, "no instance #9999"),
        ("tee.stp", kept, {"roots": "edge"}, "not an instance"),
        ("tee.stp", kept, {"graph": "faces"}, "graphml"),
        ("bad.stp", kept, {}, "could not be read"),
    ]:
        with pytest.raises(UsageError, match=cause):
            repository.export(model, output, **options)
    key = repository.model("tee.stp").key
    repository.query("MATCH (n:line {_model: $key}) REMOVE n.name", {"key": key}, write=True)
    with pytest.raises(UsageError, match="has been changed"):
        repository.export("tee.stp", kept)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.stp", "kept.stp", "tee.stp"]
    assert (kept.read_text(), source.read_text()) == ("kept", tee().text())


def test_py2neo(repository, tmp_path):
    key = repository.load(cube().save(tmp_path / "cube.stp"))[0].key
    graph = repository.py2neo()
    assert graph.nodes.match("advanced_face", _model=key).count() == 6
    graph.service.connector.close()
