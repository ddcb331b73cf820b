"""Writes the parts of tests/fixtures/studies. They are drawn on the axes, and then `turned`."""

from OCP.BRepPrimAPI import BRepPrimAPI_MakeSphere
from OCP.TopoDS import TopoDS_Shape

from make_fixtures import FOLDER, turned
from shapes import Component, Z, box, combine, cylinder, quarter_ring, write_components, write_step


def angle(leg: float = 6, hole: float = 4) -> TopoDS_Shape:
    """A foot with a hole, and an upright leg of some thickness that meets it in a sharp edge."""
    return combine([box((0, 0, 0), (60, 20, 6)), box((0, 0, 0), (leg, 20, 50))], [cylinder((35, 10, -1), Z, hole, 9)])


def solids() -> dict[str, TopoDS_Shape]:
    """Parts with closed forms, and one that is rebuilt with some of its faces moved either way."""
    return {
        "ball": BRepPrimAPI_MakeSphere(25).Shape(),
        "wall": box((0, -5, -5), (100, 5, 5)),
        "column": box((0, -4, -2.5), (200, 4, 2.5)),
        "web": box((0, -0.5, -10), (400, 0.5, 10)),
        "stub": box((0, -10, -10), (30, 10, 10)),
        "ring": quarter_ring(49.5, 50.5, 0, 3),
        "pipe": quarter_ring(10, 20, 0, 5),
        "angle": angle(),
        "angle_leg_less": angle(leg=5.8),
        "angle_leg_more": angle(leg=6.2),
        "angle_hole_less": angle(hole=4.2),
        "angle_hole_more": angle(hole=3.8),
    }


def main() -> None:
    """Writes every fixture. The steps are those of the assemblies, with the end of the block moved either way."""
    folder = FOLDER / "studies"
    folder.mkdir(exist_ok=True)
    for file, shape in solids().items():
        write_step(folder / f"{file}.step", turned(shape))
    for file, end in (("step_less", 39.5), ("step_more", 40.5)):
        bodies = {"base": box((0, 0, -10), (60, 30, 0)), "block": box((20, 10, 0), (end, 20, 15))}
        write_components(folder / f"{file}.step", [Component(name, turned(shape)) for name, shape in bodies.items()])


if __name__ == "__main__":
    main()
