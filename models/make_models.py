"""Writes the STEP files of this folder. Run it with `make models`."""

from pathlib import Path

from OCP.BRepOffsetAPI import BRepOffsetAPI_ThruSections
from OCP.TopoDS import TopoDS_Shape

from shapes import Mark, X, Y, Z, box, combine, cylinder, ellipse, filleted, level, round_faces, write_step

RED, BLUE, GREEN = 0xFF0000, 0x0000FF, 0x00AA00


def bracket() -> TopoDS_Shape:
    """An angle bracket, 8 mm thick: four bolt holes in its base, and a bore for a pin in its rounded upright."""
    angle = combine([box((0, -25, 0), (70, 25, 8)), box((0, -25, 0), (8, 25, 45))])
    angle = filleted(angle, 10, lambda at: at == (8, 0, 8))
    angle = filleted(angle, 8, lambda at: at[0] == 70 and at[2] == 4)
    bolt_holes = [cylinder((x, y, -1), Z, 4.5, 10) for x in (30, 58) for y in (-14, 14)]
    return combine([angle, cylinder((0, 0, 45), X, 25, 8)], [*bolt_holes, cylinder((-1, 0, 45), X, 11, 10)])


def housing() -> TopoDS_Shape:
    """A lofted shell on a bolted flange, with an upright bore and a cross bore."""
    loft = BRepOffsetAPI_ThruSections(True)
    for x, z, along_x, along_y in ((0, 8, 40, 30), (1, 22, 37, 31), (4, 40, 27, 24), (6, 58, 24, 22)):
        loft.AddWire(ellipse((x, 0, z), along_x, along_y))
    flange = filleted(box((-55, -38, 0), (55, 38, 8)), 12, lambda at: at[2] == 4)
    bolt_holes = [cylinder((x, y, -1), Z, 4, 10) for x in (-44, 44) for y in (-27, 27)]
    bores = [cylinder((5, 0, -1), Z, 15, 60), cylinder((5, -40, 28), Y, 9, 80)]
    return combine([flange, loft.Shape()], bolt_holes + bores)


def heat_sink() -> TopoDS_Shape:
    """Six fins on a plate, with a pad underneath for the chip."""
    fins = [box((-25, y, 4), (25, y + 2.5, 26)) for y in (-25 + 9.5 * k for k in range(6))]
    return combine([box((-25, -25, 1), (25, 25, 5)), box((-9, -9, 0), (9, 9, 1)), *fins])


def tuning_fork() -> TopoDS_Shape:
    """Two square prongs joined by a bend, on a round stem."""
    outside = [box((-9, -2.5, 40), (9, 2.5, 125)), cylinder((0, -2.5, 40), Y, 9, 5), cylinder((0, 0, 0), Z, 2, 34)]
    return combine(outside, [box((-4.5, -3, 40), (4.5, 3, 126)), cylinder((0, -3, 40), Y, 4.5, 6)])


def beam() -> TopoDS_Shape:
    """An I-beam along x, 60 deep, with a thin web that three holes lighten."""
    flanges = [box((0, -12, z), (400, 12, z + 3)) for z in (-30, 27)]
    holes = [cylinder((x, -2, 0), Y, 15, 4) for x in (100, 200, 300)]
    return combine([*flanges, box((0, -1, -30), (400, 1, 30))], holes)


def main() -> None:
    """Writes each model with its named faces."""
    here, bottom = Path(__file__).parent, Mark("bottom", BLUE, level(0))
    pin = [Mark("bore", RED, round_faces(11)), Mark("bolt hole", GREEN, round_faces(4.5))]
    write_step(here / "bracket.step", bracket(), [bottom, *pin])
    bores = [Mark("bore", RED, round_faces(15)), Mark("cross bore", RED, round_faces(9))]
    write_step(here / "housing.step", housing(), [bottom, *bores, Mark("bolt hole", GREEN, round_faces(4))])
    write_step(here / "heat_sink.step", heat_sink(), [Mark("chip", RED, level(0))])
    write_step(here / "tuning_fork.step", tuning_fork(), [Mark("stem", BLUE, round_faces(2))])
    faces = [Mark("top", RED, level(30)), Mark("hole", GREEN, round_faces(15))]
    write_step(here / "beam.step", beam(), faces)


if __name__ == "__main__":
    main()
