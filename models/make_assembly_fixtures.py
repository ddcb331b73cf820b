"""Writes the small assemblies of tests/fixtures/assemblies. The solids are drawn on the axes, and then `turned`."""

from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.gp import gp_Ax2, gp_Circ
from OCP.TopoDS import TopoDS_Shape

from make_fixtures import FOLDER, turned
from shapes import Component, Z, box, combine, cylinder, parts, polygon, quarter_ring, write_components

Bodies = dict[str, TopoDS_Shape]


def bar(start: float, end: float) -> TopoDS_Shape:
    """A piece of a bar along x, 10 by 10."""
    return box((start, 0, 0), (end, 10, 10))


def sleeve(low: float, bore: float = 5.5) -> TopoDS_Shape:
    """A tube, 20 long, that is as wide as the bolt's head, and by default clear of its shank."""
    return combine([cylinder((0, 0, low), Z, 9, 20)], [cylinder((0, 0, low), Z, bore, 20)])


def rectangle(left: float, bottom: float, right: float, top: float) -> TopoDS_Shape:
    """A face in the plane z = 0."""
    return polygon([(left, bottom, 0), (right, bottom, 0), (right, top, 0), (left, top, 0)])


def solids() -> dict[str, Bodies]:
    """Bodies that meet on flat and round faces: exactly, across a gap, with an overlap, or along a line."""
    bolt = combine([cylinder((0, 0, 0), Z, 5, 40), cylinder((0, 0, 40), Z, 9, 7), cylinder((0, 0, -7), Z, 9, 7)])
    roller = combine([BRepAlgoAPI_Common(cylinder((0, 30, 0), Z, 30, 3), box((0, -1, -1), (31, 30, 4))).Shape()])
    frame = combine([box((-100, -100, -10), (100, 100, 0))], [cylinder((30, 20, -11), Z, 1, 12)])
    return {
        "bars": {"left": bar(0, 40), "right": bar(40, 80)},
        "bars_gap": {"left": bar(0, 40), "right": bar(40.05, 80.05)},
        "bars_overlap": {"left": bar(0, 40), "right": bar(39.98, 79.98)},
        "bars_deep": {"left": bar(0, 40), "right": box((34, 2, 2), (80, 8, 8))},
        "leaves": {"lower": box((0, 0, -3), (150, 20, 0)), "upper": box((0, 0, 0), (150, 20, 3))},
        "step": {"base": box((0, 0, -10), (60, 30, 0)), "block": box((20, 10, 0), (40, 20, 15))},
        "lap": {"lower": box((0, 0, -4), (60, 20, 0)), "upper": box((40, 5, 0), (100, 25, 4))},
        "rings": {"liner": quarter_ring(10, 20, 0, 8), "jacket": quarter_ring(20, 30, 0, 8)},
        "rings_tight": {"liner": quarter_ring(10, 20.02, 0, 8), "jacket": quarter_ring(20, 30, 0, 8)},
        "bolted": {"bolt": bolt, "upper": sleeve(20), "lower": sleeve(0)},
        "bolted_snug": {"bolt": bolt, "upper": sleeve(20, 5), "lower": sleeve(0, 5)},
        "roller": {"roller": roller, "block": box((0, -30, 0), (40, 0, 3))},
        "shim": {"left": bar(0, 20), "shim": bar(20, 20.05), "right": bar(20.05, 40)},
        "screw": {"frame": frame, "screw": cylinder((30, 20, -10), Z, 1, 18)},
    }


def sheets() -> dict[str, Bodies]:
    """Faces in the plane z = 0 that meet along a line or a circle."""
    rim = BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(gp_Circ(gp_Ax2(), 2)).Edge()).Wire()
    disc = BRepBuilderAPI_MakeFace(rim).Face()
    (plate,) = parts(BRepAlgoAPI_Cut(rectangle(-50, -50, 50, 50), disc).Shape())
    return {
        "sheets": {"left": rectangle(0, 0, 40, 10), "right": rectangle(40, 0, 80, 10)},
        "disc_in_sheet": {"plate": plate, "disc": disc},
    }


def main() -> None:
    """Writes every fixture."""
    folder = FOLDER / "assemblies"
    folder.mkdir(exist_ok=True)
    for file, bodies in solids().items():
        write_components(folder / f"{file}.step", [Component(name, turned(shape)) for name, shape in bodies.items()])
    for file, bodies in sheets().items():
        write_components(folder / f"{file}.step", [Component(name, shape) for name, shape in bodies.items()])


if __name__ == "__main__":
    main()
