"""Asks Open CASCADE about a file. Each question has a process of its own, since it crashes on some files."""

import json
import subprocess
import sys
from collections import Counter


def ask(question, path):
    """None if it cannot read the file."""
    done = subprocess.run([sys.executable, __file__, question, path], capture_output=True, timeout=900)
    assert b"Traceback" not in done.stderr, done.stderr
    return json.loads(done.stdout.rpartition(b"answer:")[2].splitlines()[0]) if done.returncode == 0 else None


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
    from OCP.XCAFDoc import XCAFDoc_DocumentTool
    from OCP.XCAFDoc import XCAFDoc_ShapeTool as Shapes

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


if __name__ == "__main__":
    print("answer:" + json.dumps({"faces": faces, "structure": structure}[sys.argv[1]](sys.argv[2])))
