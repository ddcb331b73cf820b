"""Writes the small solids and flawed files of tests/fixtures. The tests hold their closed forms."""

import math
from collections.abc import Iterable
from pathlib import Path

from OCP.BinTools import BinTools
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeSolid,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
    BRepBuilderAPI_Transform,
)
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeOffsetShape
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Elips, gp_Pnt, gp_Trsf, gp_Vec
from OCP.IGESControl import IGESControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Compound, TopoDS_Shape, TopoDS_Shell
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from shapes import (
    Mark,
    X,
    Y,
    Z,
    box,
    combine,
    cylinder,
    ellipse,
    level,
    motion,
    new_document,
    parts,
    polygon,
    write_document,
    write_step,
)

FOLDER = Path(__file__).parent.parent / "tests" / "fixtures"
ORIGIN = (0.0, 0.0, 0.0)


def brick() -> TopoDS_Shape:
    """The box that most of the flawed files are made from."""
    return box(ORIGIN, (10, 20, 30))


def group(shapes: Iterable[TopoDS_Shape]) -> TopoDS_Shape:
    """A compound."""
    builder, compound = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(compound)
    for shape in shapes:
        builder.Add(compound, shape)
    return compound


def shell(faces: Iterable[TopoDS_Shape]) -> TopoDS_Shell:
    """A shell of these faces just as they are."""
    builder, result = BRep_Builder(), TopoDS_Shell()
    builder.MakeShell(result)
    for face in faces:
        builder.Add(result, face)
    result.Closed(True)
    return result


def solid(faces: Iterable[TopoDS_Shape]) -> TopoDS_Shape:
    """A solid of these faces, whether or not they are closed and oriented."""
    return BRepBuilderAPI_MakeSolid(shell(faces)).Solid()


def unsewn(gap: float) -> TopoDS_Shape:
    """The brick's faces, each on its own, with the top one lifted."""
    faces = list(parts(brick()))
    lifts = [0.0] * 5 + [gap]
    return group(
        BRepBuilderAPI_Transform(f, motion((0, 0, z)), True).Shape() for f, z in zip(faces, lifts, strict=True)
    )


def surfaces() -> dict[str, TopoDS_Shape]:
    """A solid for each kind of surface, with the axes askew where that makes the box harder to find."""
    askew = gp_Ax2(gp_Pnt(), gp_Dir(2, 3, 6))
    oval = BRepBuilderAPI_MakeFace(ellipse(ORIGIN, 5, 3)).Face()
    meridian = gp_Elips(gp_Ax2(gp_Pnt(10, 0, 0), gp_Dir(*Y), gp_Dir(*X)), 4, 2)
    section = BRepBuilderAPI_MakeFace(BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(meridian).Edge()).Wire()).Face()
    ring = BRepPrimAPI_MakeRevol(section, gp_Ax1(gp_Pnt(), gp_Dir(*Z))).Shape()
    thicker = BRepOffsetAPI_MakeOffsetShape()
    thicker.PerformBySimple(ring, 1)
    return {
        "cone": BRepPrimAPI_MakeCone(5, 0, 12).Shape(),
        "torus": BRepPrimAPI_MakeTorus(askew, 10, 3).Shape(),
        "nurbs_ball": BRepBuilderAPI_NurbsConvert(BRepPrimAPI_MakeSphere(askew, 5).Shape()).Shape(),
        "extrusion": BRepPrimAPI_MakePrism(oval, gp_Vec(2, 0, 10)).Shape(),
        "revolution": ring,
        "offset": solid(parts(thicker.Shape())),
        "void": combine([brick()], [box((2, 2, 2), (4, 6, 8))]),
    }


def flaws() -> dict[str, TopoDS_Shape]:
    """The brick, spoilt in several ways."""
    faces = list(parts(brick()))
    sheet = polygon([(20, 0, 0), (30, 0, 0), (30, 5, 5), (20, 5, 5)])
    return {
        "shell": shell(faces),
        "unsewn": unsewn(0.002),
        "gap": unsewn(0.5),
        "flipped": solid([faces[0].Reversed(), *faces[1:]]),
        "inside_out": solid(face.Reversed() for face in faces),
        "stray": group([brick(), sheet, BRepBuilderAPI_MakeEdge(gp_Pnt(), gp_Pnt(-50, 0, 0)).Edge()]),
        "one_body_open": group([box((20, 0, 0), (30, 10, 10)), solid(faces[:5])]),
    }


def write_assembly(path: Path) -> None:
    """A plate with three placed pegs: one stands on it, one is sunk into it, and one lies apart."""
    document = new_document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    assembly = shapes.NewShape()
    plate, peg = shapes.AddShape(box(ORIGIN, (40, 20, 5)), False), shapes.AddShape(cylinder(ORIGIN, Z, 3, 10), False)
    for label, name in ((assembly, "pegboard"), (plate, "plate"), (peg, "peg")):
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(name))
    shapes.AddComponent(assembly, plate, TopLoc_Location())
    for placement in (motion((10, 10, 5)), motion((30, 10, 3)), motion((50, 10, 3), Y, math.pi / 2)):
        shapes.AddComponent(assembly, peg, TopLoc_Location(placement))
    shapes.UpdateAssemblies()
    write_document(path, document)


def turned(shape: TopoDS_Shape) -> TopoDS_Shape:
    """A shape whose axes x, y and z are turned along (2, 2, -1), (-1, 2, 2) and (2, -1, 2), at (100, 200, 300)."""
    move = gp_Trsf()
    move.SetValues(2 / 3, -1 / 3, 2 / 3, 100, 2 / 3, 2 / 3, -1 / 3, 200, -1 / 3, 2 / 3, 2 / 3, 300)
    return BRepBuilderAPI_Transform(shape, move, True).Shape()


def loaded() -> dict[str, TopoDS_Shape]:
    """Parts off all axes, for loads and supports. The holes of the link are splines, as some programs write them."""
    link = combine([box((-10, -10, 0), (90, 10, 6))], [cylinder((x, 0, -1), Z, 4, 8) for x in (0, 80)])
    return {
        "turned_bar": turned(box((0, -6, -4), (60, 6, 4))),
        "turned_link": BRepBuilderAPI_NurbsConvert(turned(link)).Shape(),
    }


def bush() -> TopoDS_Shape:
    """A thick ring about the z axis, whose bore is chamfered at both ends."""
    outline = [(12, -10), (20, -10), (20, 10), (12, 10), (10, 8), (10, -8)]
    return BRepPrimAPI_MakeRevol(
        polygon([(radius, 0, z) for radius, z in outline]), gp_Ax1(gp_Pnt(), gp_Dir(*Z))
    ).Shape()


def bored() -> dict[str, TopoDS_Shape]:
    """Parts whose round sizes make grid planes touch their bores."""
    bores = [cylinder((0, 0, -21), Z, 6, 42), cylinder((0, 0, 0), X, 4, 31)]
    return {"bush": bush(), "manifold": combine([box((-30, -20, -20), (30, 20, 20))], bores)}


def main() -> None:
    """Writes every fixture."""
    FOLDER.mkdir(exist_ok=True)
    halves = [polygon([(x, 0, 0), (x + 4, 0, 0), (x + 4, 3, 0), (x, 3, 0)]) for x in (0, 4)]
    sheets = {"two_sheets": group([halves[0], halves[1].Reversed()])}
    for name, shape in (surfaces() | flaws() | sheets | loaded() | bored()).items():
        write_step(FOLDER / f"{name}.step", shape)
    write_step(FOLDER / "inches.step", brick(), [Mark("Träger 底面", 0x336699, level(0))], unit="INCH")
    write_assembly(FOLDER / "assembly.step")

    BRepTools.Write_s(flaws()["flipped"], str(FOLDER / "flipped.brep"))
    mirror = gp_Trsf()
    mirror.SetScale(gp_Pnt(), -2)
    BinTools.Write_s(surfaces()["cone"].Located(TopLoc_Location(mirror), False), str(FOLDER / "mirrored.brep"))
    writer = IGESControl_Writer("CM", 0)
    writer.AddShape(cylinder(ORIGIN, Z, 3, 10))
    writer.Write(str(FOLDER / "peg.igs"))


if __name__ == "__main__":
    main()
