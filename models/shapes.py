"""A few modelling verbs on OpenCASCADE, and a STEP writer that names and colors faces. Lengths are in mm."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from OCP.APIHeaderSection import APIHeaderSection_MakeHeader
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
)
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet, BRepFilletAPI_MakeFillet2d
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakeRevol
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Elips, gp_Pnt, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color, Quantity_TypeOfColor
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Shape, TopoDS_Wire
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool

Point = tuple[float, float, float]
X, Y, Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


def parts(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum = TopAbs_ShapeEnum.TopAbs_FACE) -> Iterator[TopoDS_Shape]:
    """The subshapes of one kind."""
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def box(low: Point, high: Point) -> TopoDS_Shape:
    """The box between two corners."""
    return BRepPrimAPI_MakeBox(gp_Pnt(*low), gp_Pnt(*high)).Shape()


def cylinder(base: Point, axis: Point, radius: float, length: float) -> TopoDS_Shape:
    """The cylinder that stands on a point."""
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*base), gp_Dir(*axis)), radius, length).Shape()


def polygon(corners: Sequence[Point]) -> TopoDS_Shape:
    """A planar face."""
    outline = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        outline.Add(gp_Pnt(*corner))
    outline.Close()
    return BRepBuilderAPI_MakeFace(outline.Wire()).Face()


def motion(shift: Point, axis: Point = Z, angle: float = 0) -> gp_Trsf:
    """A turn about an axis through the origin, and then a shift."""
    result = gp_Trsf()
    result.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(*axis)), angle)
    result.SetTranslationPart(gp_Vec(*shift))
    return result


def ellipse(center: Point, along_x: float, along_y: float) -> TopoDS_Wire:
    """A level ellipse, no wider in y than in x."""
    curve = gp_Elips(gp_Ax2(gp_Pnt(*center), gp_Dir(*Z), gp_Dir(*X)), along_x, along_y)
    return BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(curve).Edge()).Wire()


def quarter(outline: Sequence[tuple[float, float]], fillets: Mapping[int, float] | None = None) -> TopoDS_Shape:
    """The solid that a polygon of radii and heights sweeps about the z axis, from the x axis to the y axis.

    `fillets` has the radius for the index of each corner to round. They are drawn flat, to give exact tori.
    """
    section = polygon([(radius, 0, z) for radius, z in outline])
    for corner, size in (fillets or {}).items():
        at = gp_Pnt(outline[corner][0], 0, outline[corner][1])
        vertices = map(TopoDS.Vertex, parts(section, TopAbs_ShapeEnum.TopAbs_VERTEX))
        rounder = BRepFilletAPI_MakeFillet2d(TopoDS.Face(section))
        rounder.AddFillet(min(vertices, key=lambda vertex: BRep_Tool.Pnt_s(vertex).Distance(at)), size)
        section = rounder.Shape()
    return BRepPrimAPI_MakeRevol(section, gp_Ax1(gp_Pnt(), gp_Dir(*Z)), math.pi / 2).Shape()


def quarter_ring(inner: float, outer: float, low: float, high: float) -> TopoDS_Shape:
    """The part of a ring about the z axis where x and y are positive."""
    return quarter([(inner, low), (outer, low), (outer, high), (inner, high)])


def combine(added: Sequence[TopoDS_Shape], removed: Sequence[TopoDS_Shape] = ()) -> TopoDS_Shape:
    """The union of some solids less some others, with coplanar faces merged."""
    shape = added[0]
    for other in added[1:]:
        shape = BRepAlgoAPI_Fuse(shape, other).Shape()
    for other in removed:
        shape = BRepAlgoAPI_Cut(shape, other).Shape()
    merger = ShapeUpgrade_UnifySameDomain(shape)
    merger.Build()
    (solid,) = parts(merger.Shape(), TopAbs_ShapeEnum.TopAbs_SOLID)
    return solid


def filleted(shape: TopoDS_Shape, radius: float, wanted: Callable[[Point], bool]) -> TopoDS_Shape:
    """Rounds the edges whose centroid is wanted."""
    fillet = BRepFilletAPI_MakeFillet(shape)
    for edge in parts(shape, TopAbs_ShapeEnum.TopAbs_EDGE):
        properties = GProp_GProps()
        BRepGProp.LinearProperties_s(edge, properties)
        x, y, z = (round(coordinate, 6) for coordinate in properties.CentreOfMass().Coord())
        if wanted((x, y, z)):
            fillet.Add(radius, TopoDS.Edge(edge))
    return combine([fillet.Shape()])


def level(z: float) -> Callable[[BRepAdaptor_Surface], bool]:
    """Picks the horizontal planar faces at a height."""
    return lambda surface: bool(
        surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Plane
        and abs(surface.Plane().Axis().Direction().Z()) > 0.999
        and abs(surface.Plane().Location().Z() - z) < 1e-6
    )


def round_faces(radius: float) -> Callable[[BRepAdaptor_Surface], bool]:
    """Picks the cylindrical faces of a radius."""
    return lambda surface: bool(
        surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Cylinder and abs(surface.Cylinder().Radius() - radius) < 1e-6
    )


@dataclass
class Mark:
    """A name and a color, as 0xRRGGBB, for the faces that a test picks."""

    name: str
    color: int
    picks: Callable[[BRepAdaptor_Surface], bool]


@dataclass
class Component:
    """A named part of an assembly, and where its copies are."""

    name: str
    shape: TopoDS_Shape
    marks: Sequence[Mark] = ()
    places: Sequence[gp_Trsf] = (gp_Trsf(),)


def new_document() -> TDocStd_Document:
    """An empty document in mm."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    return document


def add_product(document: TDocStd_Document, name: str, shape: TopoDS_Shape, marks: Sequence[Mark]) -> TDF_Label:
    """Adds a named shape with its marked faces."""
    shapes, colors = (
        XCAFDoc_DocumentTool.ShapeTool_s(document.Main()),
        XCAFDoc_DocumentTool.ColorTool_s(document.Main()),
    )
    product = shapes.AddShape(shape, False)
    TDataStd_Name.Set_s(product, TCollection_ExtendedString(name))
    for mark in marks:
        faces = [face for face in parts(shape) if mark.picks(BRepAdaptor_Surface(TopoDS.Face(face)))]
        if not faces:
            raise ValueError(f"{name} has no face to name {mark.name!r}")
        color = Quantity_Color(*(byte / 255 for byte in mark.color.to_bytes(3)), Quantity_TypeOfColor.Quantity_TOC_sRGB)
        for face in faces:
            label = shapes.AddSubShape(product, face)
            TDataStd_Name.Set_s(label, TCollection_ExtendedString(mark.name, True))
            colors.SetColor(label, color, XCAFDoc_ColorType.XCAFDoc_ColorSurf)
    return product


def write_step(path: Path, shape: TopoDS_Shape, marks: Sequence[Mark] = (), unit: str = "MM") -> None:
    """Writes one product, named after the file."""
    document = new_document()
    add_product(document, path.stem.replace("_", " "), shape, marks)
    write_document(path, document, unit)


def write_components(path: Path, components: Sequence[Component]) -> None:
    """Writes an assembly, named after the file. Each placed copy of a component is a body with that name."""
    document = new_document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    assembly = shapes.NewShape()
    TDataStd_Name.Set_s(assembly, TCollection_ExtendedString(f"{path.stem.replace('_', ' ')} assembly"))
    for component in components:
        product = add_product(document, component.name, component.shape, component.marks)
        for place in component.places:
            shapes.AddComponent(assembly, product, TopLoc_Location(place))
    shapes.UpdateAssemblies()
    write_document(path, document)


def write_document(path: Path, document: TDocStd_Document, unit: str = "MM") -> None:
    """Writes STEP without trimming curves, as most CAD systems do, and without a date, for the sake of diffs."""
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", unit)
    Interface_Static.SetIVal_s("write.stepcaf.subshapes.name", 1)
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)
    writer.Transfer(document)
    header = APIHeaderSection_MakeHeader(writer.ChangeWriter().Model())
    header.SetName(TCollection_HAsciiString(path.name))
    header.SetTimeStamp(TCollection_HAsciiString(""))
    writer.Write(str(path))
