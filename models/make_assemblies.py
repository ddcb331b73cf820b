"""Writes the assemblies of this folder. Run it with `make models`."""

import math
from pathlib import Path

from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Vec
from OCP.TopoDS import TopoDS_Shape

from make_models import RED
from shapes import (
    Component,
    Mark,
    Z,
    box,
    combine,
    cylinder,
    level,
    motion,
    polygon,
    quarter,
    quarter_ring,
    round_faces,
    write_components,
)

BOLT_ANGLES = (math.pi / 8, 3 * math.pi / 8)
BOLT_CENTERS = [(80 * math.cos(angle), 80 * math.sin(angle), 0.0) for angle in BOLT_ANGLES]


def flange() -> TopoDS_Shape:
    """A quarter of a weld-neck flange with a stub of its pipe, about DN 80 and PN 40. Its raised face is at z = 1."""
    outline = [(39, 1), (69, 1), (69, 4), (100, 4), (100, 25), (54, 25), (44.5, 50), (44.5, 85), (39, 85)]
    hub = {outline.index((54, 25)): 8, outline.index((44.5, 50)): 20}
    return combine([quarter(outline, hub)], [cylinder(center, Z, 9, 30) for center in BOLT_CENTERS])


def hexagon(across_flats: float, low: float, high: float) -> TopoDS_Shape:
    """A hexagonal prism about the z axis, with two flats across x."""
    radius = across_flats / math.sqrt(3)
    corners = [(radius * math.sin(k * math.pi / 3), radius * math.cos(k * math.pi / 3), low) for k in range(6)]
    return BRepPrimAPI_MakePrism(polygon(corners), gp_Vec(0, 0, high - low)).Shape()


def flange_joint() -> list[Component]:
    """A quarter of two flanges with a gasket between them, and two of their eight M16 bolts."""
    wetted = [Mark("bore", RED, round_faces(39)), Mark("raised face", RED, level(1))]
    bolt = combine([cylinder((0, 0, -25), Z, 8, 50), hexagon(27, 25, 35), hexagon(27, -38, -25)])
    bolts = [motion(center, Z, angle) for center, angle in zip(BOLT_CENTERS, BOLT_ANGLES, strict=True)]
    return [
        Component("upper flange", flange(), wetted),
        Component("lower flange", flange(), wetted, [motion((0, 0, 0), (1, 1, 0), math.pi)]),
        Component("gasket", quarter_ring(45, 69, -1, 1), [Mark("bore", RED, round_faces(45))]),
        Component("bolt", bolt, places=bolts),
    ]


def cooled_chip() -> list[Component]:
    """A chip on a board, under a heat sink with six fins."""
    fins = [box((-20, y, 4), (20, y + 2, 25)) for y in (-20 + 7.6 * k for k in range(6))]
    return [
        Component("board", box((-35, -30, -1.6), (35, 30, 0))),
        Component("chip", box((-10, -10, 0), (10, 10, 2.5))),
        Component("heat sink", combine([box((-20, -20, 2.5), (20, 20, 6)), *fins])),
    ]


def main() -> None:
    """Writes each assembly with its named bodies and faces."""
    here = Path(__file__).parent
    write_components(here / "flange.step", flange_joint())
    write_components(here / "chip.step", cooled_chip())


if __name__ == "__main__":
    main()
