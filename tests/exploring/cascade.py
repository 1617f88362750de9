"""Asks Open CASCADE about a file. Each question has a process of its own, since it crashes on some files."""

import json
import os
import subprocess
import sys
from collections import Counter


def ask_each(question, paths):
    """The answer for each file, or None. One process imports Open CASCADE, which is slow, and forks for each."""
    done = subprocess.run([sys.executable, __file__, question, *paths], capture_output=True, timeout=900)
    assert b"Traceback" not in done.stderr, done.stderr
    answers = dict(json.loads(text.splitlines()[0]) for text in done.stdout.split(b"answer:")[1:])
    return [answers.get(str(path)) for path in paths]


def each(question, *paths):
    import OCP.STEPControl  # noqa: F401

    for path in paths:
        if not os.fork():
            print("answer:" + json.dumps([path, QUESTIONS[question](path)]), flush=True)
            # Python's own way out takes longer than most files do.
            os._exit(0)
        os.wait()


def moves(path):
    """For each usage and mapped item that it places: how many instances stand before it, and the matrix by rows."""
    from OCP.STEPControl import STEPControl_Reader
    from OCP.StepRepr import StepRepr_MappedItem, StepRepr_NextAssemblyUsageOccurrence

    def move(number):
        if reader.TransferOne(number):
            matrix = reader.Shape(reader.NbShapes()).Location().Transformation()
            return [number - 1, [matrix.Value(row, column) for row in (1, 2, 3) for column in (1, 2, 3, 4)]]
        return None

    reader = STEPControl_Reader()
    reader.ReadFile(path)
    model, kinds = reader.StepModel(), (StepRepr_MappedItem, StepRepr_NextAssemblyUsageOccurrence)
    numbers = [number for number in range(1, model.NbEntities() + 1) if isinstance(model.Value(number), kinds)]
    found = []
    # A crash costs only the instance that caused it.
    while len(found) < len(numbers):
        reading, writing = os.pipe()
        if not os.fork():
            for number in numbers[len(found) :]:
                os.write(writing, f"{json.dumps(move(number))}\n".encode())
            os._exit(0)
        os.close(writing)
        with os.fdopen(reading) as lines:
            found += map(json.loads, lines)
        if os.wait()[1]:
            found.append(None)
    return list(filter(None, found))


def faces(path):
    from OCP.IFSelect import IFSelect_RetDone
    from OCP.STEPControl import STEPControl_Reader
    from OCP.TopAbs import TopAbs_FACE
    from OCP.TopExp import TopExp_Explorer

    reader = STEPControl_Reader()
    try:
        if reader.ReadFile(path) != IFSelect_RetDone:
            return None
        reader.TransferRoots()
    except Exception:
        # Its own failures share no base class.
        return None
    count = 0
    for number in range(reader.NbShapes()):
        explorer = TopExp_Explorer(reader.Shape(number + 1), TopAbs_FACE)
        while explorer.More():
            count += 1
            explorer.Next()
    return count


def structure(path):
    """How often each product occurs in the whole tree, and each placement as its parent, child and matrix."""
    from OCP.STEPCAFControl import STEPCAFControl_Reader
    from OCP.TCollection import TCollection_ExtendedString
    from OCP.TDataStd import TDataStd_Name
    from OCP.TDF import TDF_ChildIterator, TDF_Label
    from OCP.TDocStd import TDocStd_Document
    from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool as Shapes

    def children(label):
        iterator = TDF_ChildIterator(label)
        while iterator.More():
            yield iterator.Value()
            iterator.Next()

    def name(label):
        attribute = TDataStd_Name()
        label.FindAttribute(TDataStd_Name.GetID_s(), attribute)
        return attribute.Get().ToExtString()

    def walk(label):
        quantities[name(label)] += 1
        for component in filter(Shapes.IsComponent_s, children(label)):
            referred = TDF_Label()
            Shapes.GetReferredShape_s(component, referred)
            move = Shapes.GetLocation_s(component).Transformation()
            matrix = tuple(move.Value(row, column) for row in (1, 2, 3) for column in (1, 2, 3, 4))
            placements.add((name(label), name(referred), matrix))
            walk(referred)

    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    assert STEPCAFControl_Reader().Perform(path, document)
    quantities, placements = Counter(), set()
    for label in filter(Shapes.IsFree_s, children(XCAFDoc_DocumentTool.ShapesLabel_s(document.Main()))):
        walk(label)
    return {"quantities": quantities, "placements": sorted(placements)}


def soundness(path):
    """How many faces it gets, and how many of them are valid."""
    from OCP.BRepCheck import BRepCheck_Analyzer
    from OCP.STEPControl import STEPControl_Reader
    from OCP.TopAbs import TopAbs_FACE
    from OCP.TopExp import TopExp_Explorer

    if not faces(path):
        return [0, 0]
    reader = STEPControl_Reader()
    reader.ReadFile(path)
    reader.TransferRoots()
    explorer, valid = TopExp_Explorer(reader.OneShape(), TopAbs_FACE), []
    while explorer.More():
        valid.append(BRepCheck_Analyzer(explorer.Current()).IsValid())
        explorer.Next()
    return [len(valid), sum(valid)]


def by_gmsh(path):
    """How many surfaces and volumes gmsh gets, which has its own build of the kernel."""
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        gmsh.open(path)
    except Exception:
        return [0, 0]
    return [len(gmsh.model.getEntities(dimension)) for dimension in (2, 3)]


def read_worse(pairs):
    """Of these pairs of an input and an output, those of which one of the two readers gets less from the output."""
    paths = [str(path) for pair in pairs for path in pair]
    answers = zip(*(ask_each(question, paths) for question in ("soundness", "gmsh")), strict=True)
    counts = [[*(kernel or [0, 0]), *(mesher or [0, 0])] for kernel, mesher in answers]
    assert any(map(all, counts))
    both = zip(pairs, counts[::2], counts[1::2], strict=True)
    return {str(pair[1]): (old, new) for pair, old, new in both if any(map(int.__gt__, old, new))}


QUESTIONS = {"soundness": soundness, "gmsh": by_gmsh, "faces": faces, "moves": moves, "structure": structure}

if __name__ == "__main__":
    each(*sys.argv[1:])
