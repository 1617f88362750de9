"""Tessellated shapes: small ones written by hand, and those that Open CASCADE writes."""

from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.Interface import Interface_Static
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from step_builder import Step

AP242 = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF"
CORNERS = [(0, 0, 0), (10, 0, 0), (0, 10, 0), (0, 0, 10)]
# They face outwards.
TETRAHEDRON = [(1, 3, 2), (1, 2, 4), (1, 4, 3), (2, 3, 4)]


def coordinates(step, points=CORNERS):
    step.schema = AP242
    return step.add("coordinates_list", "", len(points), [list(map(float, point)) for point in points])


def triangulated(step, triangles=TETRAHEDRON, points=CORNERS, pnindex=(), link=None):
    count = len(pnindex or points)
    return step.add(
        "triangulated_face", "", coordinates(step, points), count, [], link, list(pnindex), list(map(list, triangles))
    )


def stripped(step, strips=(), fans=(), points=CORNERS):
    lists = [list(map(list, each)) for each in (strips, fans)]
    return step.add("complex_triangulated_face", "", coordinates(step, points), len(points), [], None, [], *lists)


def tessellated(step, *items, entity="tessellated_solid", link=None):
    """In a product of its own."""
    mesh = step.add(entity, "", list(items), link)
    step.product("mesh", step.representation([mesh], "tessellated_shape_representation"))
    return mesh


def tetrahedron(triangles=TETRAHEDRON):
    step = Step()
    tessellated(step, triangulated(step, triangles))
    return step


def written_with_mesh(shape, path, *, keep_exact):
    """Open CASCADE meshes the shape, and writes that beside the exact faces or instead of them."""
    BRepMesh_IncrementalMesh(shape, 0.05)
    faces = TopExp_Explorer(shape, TopAbs_FACE)
    while faces.More() and not keep_exact:
        faces.Current().TShape().Surface(None)
        faces.Next()
    # The first writer declares the settings.
    STEPControl_Writer()
    before = Interface_Static.CVal_s("write.step.schema")
    Interface_Static.SetCVal_s("write.step.schema", "AP242DIS")
    Interface_Static.SetIVal_s("write.step.tessellated", 1)
    try:
        writer = STEPControl_Writer()
        writer.Model(True)
        writer.Transfer(shape, STEPControl_AsIs)
        writer.Write(str(path))
    finally:
        Interface_Static.SetCVal_s("write.step.schema", before)
        Interface_Static.SetIVal_s("write.step.tessellated", 2)
    return path
