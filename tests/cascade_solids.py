"""Sound solids that Open CASCADE models and writes, with its own measurements as a second opinion."""

import math
import re

from OCP.Bnd import Bnd_Box
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
    BRepBuilderAPI_Transform,
)
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepGProp import BRepGProp
from OCP.BRepOffsetAPI import BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Elips, gp_Pnt, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideArea, ShapeUpgrade_ShapeDivideClosed
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS


def axes(origin=(0, 0, 0), direction=(0, 0, 1)):
    return gp_Ax2(gp_Pnt(*origin), gp_Dir(*direction))


def box(origin=(0, 0, 0), size=(40, 30, 20)):
    return BRepPrimAPI_MakeBox(gp_Pnt(*origin), *size).Shape()


def rod(radius, length, *place):
    return BRepPrimAPI_MakeCylinder(axes(*place), radius, length).Shape()


def ball(radius, *place):
    return BRepPrimAPI_MakeSphere(axes(*place), radius).Shape()


def ring(major=20, minor=6):
    return BRepPrimAPI_MakeTorus(major, minor).Shape()


def cut(shape, *tools):
    for tool in tools:
        shape = BRepAlgoAPI_Cut(shape, tool).Shape()
    return shape


def fuse(a, b):
    return BRepAlgoAPI_Fuse(a, b).Shape()


def common(a, b):
    return BRepAlgoAPI_Common(a, b).Shape()


def rounded(shape, radius):
    fillet, edges = BRepFilletAPI_MakeFillet(shape), TopExp_Explorer(shape, TopAbs_EDGE)
    while edges.More():
        fillet.Add(radius, TopoDS.Edge(edges.Current()))
        edges.Next()
    return fillet.Shape()


def oval(major, minor, *place):
    return BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(gp_Elips(axes(*place), major, minor)).Edge()).Wire()


def disc(*arguments):
    return BRepBuilderAPI_MakeFace(oval(*arguments)).Face()


def loft():
    sections = BRepOffsetAPI_ThruSections(True)
    for wire in (oval(12, 6), oval(8, 7, (3, 0, 15)), oval(14, 4, (0, 2, 30))):
        sections.AddWire(wire)
    return sections.Shape()


def splines(shape):
    return BRepBuilderAPI_NurbsConvert(shape).Shape()


SOLIDS = {
    "drilled block": lambda: cut(box(), rod(4, 20, (10, 10, 0)), rod(3, 40, (0, 12, 10), (1, 0, 0))),
    "rounded block": lambda: rounded(box(), 4),
    "grooved rod": lambda: cut(rod(19, 30, (0, 0, -15)), ring()),
    "pipe with a side hole": lambda: cut(rod(12, 40), rod(11.5, 40), rod(5, 40, (-20, 0, 20), (1, 0, 0))),
    "pointed cone": lambda: BRepPrimAPI_MakeCone(10, 0, 25).Shape(),
    "sliced cone": lambda: cut(BRepPrimAPI_MakeCone(15, 0, 30).Shape(), box((4, -20, -1), (20, 40, 40))),
    "three quarters of a cone": lambda: BRepPrimAPI_MakeCone(10, 0, 25, 1.5 * math.pi).Shape(),
    "ball": lambda: ball(9),
    "ball on a rod": lambda: fuse(rod(4, 30), ball(9, (0, 0, 30))),
    "ball with a tilted hole": lambda: cut(ball(12), rod(4, 60, (-15, -15, -20), (3, 3, 4))),
    "ball with a bite at its pole": lambda: cut(ball(12), ball(5, (4.5, 0, 11))),
    "three quarters of a ball": lambda: BRepPrimAPI_MakeSphere(10, 1.5 * math.pi).Shape(),
    "half a tilted ball": lambda: common(ball(10, (0, 0, 0), (1, 2, 0)), box((-20, -20, 0), (40, 40, 20))),
    "ring": ring,
    "drilled ring": lambda: cut(ring(), rod(2, 20, (0, 20, -10)), rod(2, 20, (20, 0, -10))),
    "sliced ring": lambda: cut(ring(), box((17, -40, -10), (20, 80, 20))),
    "elbow": lambda: BRepPrimAPI_MakeTorus(20, 6, math.pi / 2).Shape(),
    "hollow block": lambda: cut(box(), ball(6, (12, 15, 10)), rod(3, 8, (30, 15, 6))),
    "extruded oval": lambda: BRepPrimAPI_MakePrism(disc(12, 5), gp_Vec(4, 0, 20)).Shape(),
    "revolved oval": lambda: BRepPrimAPI_MakeRevol(disc(6, 3, (20, 0, 0), (0, 1, 0)), gp_Ax1(), 4.0).Shape(),
    "loft": loft,
    "drilled loft": lambda: cut(loft(), rod(2, 60, (0, -30, 14), (0, 1, 0))),
    "spline ball": lambda: splines(ball(9)),
    "spline ring": lambda: splines(ring()),
    "spline cone": lambda: splines(BRepPrimAPI_MakeCone(10, 0, 25).Shape()),
    "spline rounded block": lambda: splines(rounded(box(), 4)),
}


def written(shape, path):
    """The text of its STEP file, with each instance on one line."""
    writer = STEPControl_Writer()
    writer.Transfer(shape, STEPControl_AsIs)
    writer.Write(str(path))
    return re.sub(r"(?<!;)\n *", "", path.read_text())


def measured(shape):
    mass, skin, bounds = GProp_GProps(), GProp_GProps(), Bnd_Box()
    BRepGProp.VolumeProperties_s(shape, mass, 1e-7)
    BRepGProp.SurfaceProperties_s(shape, skin, 1e-7)
    BRepBndLib.AddOptimal_s(shape, bounds, False, False)
    return {
        "_volume": mass.Mass(),
        "_area": skin.Mass(),
        "_centroid": list(mass.CentreOfMass().Coord()),
        "_inertia": sorted(mass.PrincipalProperties().Moments()),
        "_box": [*bounds.CornerMin().Coord(), *bounds.CornerMax().Coord()],
    }


def in_halves(shape):
    """Each face that goes all round becomes two."""
    divider = ShapeUpgrade_ShapeDivideClosed(shape)
    divider.Perform()
    return divider.Result()


def in_quarters(shape):
    divider = ShapeUpgrade_ShapeDivideArea(shape)
    divider.SetSplittingByNumber(True)
    divider.SetNumbersUVSplits(2, 2)
    divider.Perform()
    return divider.Result()


def transformed(shape, how, *arguments):
    motion = gp_Trsf()
    getattr(motion, how)(*arguments)
    return BRepBuilderAPI_Transform(shape, motion, True).Shape()


def mirrored(shape):
    return transformed(shape, "SetMirror", axes((3, 0, 0), (1, 0, 0)))


def elsewhere(shape):
    return transformed(shape, "SetRotation", gp_Ax1(gp_Pnt(50, -20, 7), gp_Dir(1, 2, 3)), 0.9)


def read(path):
    reader = STEPControl_Reader()
    reader.ReadFile(str(path))
    reader.TransferRoots()
    return reader.OneShape()
