"""The colours, names and visibility of occurrences and bodies, as a scene, a tree and a glTF file have them."""

import numpy as np
import pytest
import trimesh
from assemblies import group, holding, mapped, refer, relate
from rule_cases import checked
from step_builder import Step, cube
from test_mesh_export import document_of
from view_samples import named_box, paint, shape_of_usage

from stepgraph import Progress, TreeBody
from stepgraph.geometry.meshing.tolerance import Tolerance
from stepgraph.scene.reading import read_scene
from stepgraph.scene.styles import PLAIN

COLOURS = {(1, 0, 0, 1): "red", (0, 1, 0, 1): "green", (0, 0, 1, 1): "blue", PLAIN: "plain"}


class Racks:
    """Two racks that each hold two red bricks. Each method gives some bricks another style."""

    def __init__(self):
        self.step = step = Step()
        self.faces = step.box_faces()
        self.solid = step.solid(self.faces)
        self.red = paint(step, self.solid, "red")
        self.top, self.rack, self.brick = group(step, "top"), group(step, "rack"), holding(step, "brick", self.solid)
        # Each is a relationship. Its usage follows it.
        self.bricks = [self._place(self.rack, self.brick, x) for x in (0, 2)]
        self.racks = [self._place(self.top, self.rack, x) for x in (0, 10)]

    def _place(self, parent, child, x):
        step = self.step
        move = step.add("item_defined_transformation", "", "", step.placement(), step.placement((x, 0, 0)))
        return relate(step, parent, child, move)

    def _shape_of(self, relationship):
        return shape_of_usage(self.step, type(relationship)(relationship + 1))

    def by_context(self):
        paint(self.step, self.solid, "blue", self.red, by_context=self._shape_of(self.bricks[1]))

    def by_higher_usage(self):
        step, usages = self.step, [type(each)(each + 1) for each in (self.racks[1], self.bricks[0])]
        usage = step.add("specified_higher_usage_occurrence", "", "", "", self.top[0], self.brick[0], None, *usages)
        paint(step, self.solid, "blue", self.red, by_context=shape_of_usage(step, usage))

    def by_a_context_that_is_no_place(self):
        context = self.step.representation([self.red], "mechanical_design_geometric_presentation_representation")
        paint(self.step, self.solid, "blue", self.red, by_context=context)

    def in_context(self):
        paint(self.step, self.solid, "blue", self.red, in_context=[self.racks[0]])

    def the_longer_path_wins(self):
        paint(self.step, self.brick[1], "green", self.red, in_context=[self.racks[1], self.bricks[1]])
        paint(self.step, self.brick[1], "blue", self.red, in_context=[self.bricks[1]])

    def a_whole_subassembly(self):
        paint(self.step, self.rack[1], "blue", self.red, in_context=[self.racks[1]])

    def an_assembly_leaves_a_part_its_own(self):
        paint(self.step, self.top[1], "blue")

    def one_face(self):
        paint(self.step, self.faces[0], "green", self.red, in_context=[self.racks[0], self.bricks[0]])

    def a_chain_against_the_order_of_ids(self):
        step, blue = self.step, self.step.reserve()
        green = paint(step, self.solid, "green", self.red)
        step.instances[blue] = step.instances.pop(paint(step, self.solid, "blue", green))

    def an_invisible_occurrence(self):
        self.step.add("invisibility", [paint(self.step, self.solid, "red", self.red, in_context=[self.bricks[0]])])

    def an_invisible_layer(self):
        self.step.add("invisibility", [self.step.add("presentation_layer_assignment", "", "", [self.solid])])


RACKS = {
    "by_context": ["red", "blue", "red", "blue"],
    "by_higher_usage": ["red", "red", "blue", "red"],
    "by_a_context_that_is_no_place": ["blue"] * 4,
    "in_context": ["blue", "blue", "red", "red"],
    "the_longer_path_wins": ["red", "blue", "red", "green"],
    "a_whole_subassembly": ["red", "red", "blue", "blue"],
    "an_assembly_leaves_a_part_its_own": ["red"] * 4,
    "one_face": ["green red", "red", "red", "red"],
    "a_chain_against_the_order_of_ids": ["blue"] * 4,
    "an_invisible_occurrence": ["invisible red", "red", "invisible red", "red"],
    "an_invisible_layer": ["invisible red"] * 4,
}


def racks(way):
    getattr(built := Racks(), way)()
    return built.step


def mapped_items():
    step = Step()
    brick = holding(step, "brick", step.solid(step.box_faces()))
    items = [mapped(step, brick[1], (x, 0, 0)) for x in (0, 2)]
    paint(step, holding(step, "row", *items)[1], "green")
    paint(step, items[1], "blue")
    return step


def in_another_file():
    step = Step()
    top, brick = group(step, "top"), group(step, "brick")
    refer(step, brick[0], "cube.step")
    usages = [step.occurrence(top, brick, (x, 0, 0)) for x in (0, 2)]
    paint(step, brick[1], "blue", by_context=shape_of_usage(step, usages[1]))
    return step


def housing():
    step = Step()
    bodies = [named_box(step, name, (x, 0, 0)) for x, name in ((0, "Lid"), (2, "Base"), (4, "NONE"))]
    top, nut = holding(step, "housing", *bodies), holding(step, "nut", named_box(step, "Body1"))
    for x, name in ((6, "nut_1"), (8, "left"), (10, "NAUO3")):
        step.occurrence(top, nut, (x, 0, 0), name)
    step.add("invisibility", [paint(step, bodies[1], "red")])
    return step


@pytest.fixture(scope="module")
def models(shared_repository, tmp_path_factory):
    files = {way: racks(way) for way in RACKS}
    files |= {"mapped": mapped_items(), "linked": in_another_file(), "cube": cube(), "housing": housing()}
    with checked(shared_repository, tmp_path_factory.mktemp("looks"), files, select=["file.syntax"]) as found:
        yield found


def looks(repository, path):
    """Of each body, in the order of its place along x."""
    scene = read_scene(repository._store, repository.model(path), Tolerance(), Progress(), with_unreached=False)
    placed = [(matrix[0, 3], body) for part, matrix in scene.placed() for body in part.bodies]
    return [
        " ".join(["invisible"] * body.is_invisible + sorted({COLOURS[tuple(each)] for each in body.colours.tolist()}))
        for _, body in sorted(placed, key=lambda each: each[0])
    ]


@pytest.mark.parametrize(
    ("name", "expected"), [*RACKS.items(), ("mapped", ["green", "blue"]), ("linked", ["plain", "blue"])]
)
def test_each_occurrence_has_its_own_style(models, repository, name, expected):
    assert looks(repository, models[name].path) == expected


def test_occurrences_in_two_colours_share_their_triangles(models, repository, tmp_path):
    assert repository.export(models["by_context"].path, tmp_path / "racks.glb") == 12
    red, blue = (mesh["primitives"][0] for mesh in document_of(tmp_path / "racks.glb")["meshes"])
    assert (red["indices"], red["material"] != blue["material"]) == (blue["indices"], True)


def test_bodies_and_occurrences_are_named(models, repository, cli, tmp_path):
    path = models["housing"].path
    lid, base, third = (bodies := repository.tree(path)[0].bodies)
    assert bodies == [TreeBody(lid.instance, "Lid"), TreeBody(base.instance, "Base"), TreeBody(third.instance, "")]
    assert cli("tree", path).stdout.splitlines()[1:] == [
        f"├─ Lid  (body #{lid.instance})",
        f"├─ Base  (body #{base.instance})",
        "├─ 1 more body",
        "└─ 3 \u00d7 nut  (nut_1, left)",
    ]
    assert [row["solid_name"] for row in repository.query("mass-properties", models=path)][:2] == ["Lid", "Base"]
    done = cli("export", path, "-o", "housing.glb")
    assert f"what the file makes invisible is written like the rest: #{base.instance} Base." in done.stderr
    names = [node["name"] for node in document_of(tmp_path / "housing.glb")["nodes"]]
    assert names == ["housing", "Lid", "Base", f"#{third.instance}", "nut_1", "nut (left)", "nut"]


@pytest.mark.corpus
def test_the_known_faults_of_pictures(repository, corpus, tmp_path):
    two = ["col_instance_occt", "col_instance_by_context", "col_instance_cdorsi"]
    expected = {
        **{name: ["blue", "red"] for name in two},
        "override_chain": ["red"],
        "hidden_style": ["invisible blue", "red"],
    }
    meshed = ["bounded_surface_plane", "void_twice_box", "tess_shared"]
    files = {name: corpus / "faults" / f"{name}.step" for name in [*expected, *meshed]}
    repository.load(*files.values())
    assert {name: sorted(looks(repository, files[name])) for name in expected} == expected
    for name in meshed:
        repository.export(files[name], tmp_path / f"{name}.stl")
    sheet, hollow, twice = (trimesh.load(tmp_path / f"{name}.stl") for name in meshed)
    assert (sheet.area, hollow.volume, len(twice.faces), np.ptp(twice.vertices[:, 0])) == pytest.approx(
        (200, 3904, 8, 60)
    )
