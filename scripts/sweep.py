"""Turns, shifts and scales every CAD file in a folder, and holds qfiga's volume and a linear solution on several grids.

The moved copies are written by OpenCASCADE, whose adaptive quadrature also gives the true volume. The first position of
each part is the file itself. Prints a line for each fault, and exits with 1 if there is any.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.BRepGProp import BRepGProp
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.IGESControl import IGESControl_Reader
from OCP.Message import Message
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopAbs import TopAbs_EDGE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS_Shape

ENDINGS = (".step", ".stp", ".iges", ".igs", ".brep")
VOLUME_TOLERANCE = 1e-4
GRADIENT_TOLERANCE = 1e-2
# How far behind a gap the volume is in doubt, as a share of the diagonal: about a cell of the coarser grids.
CRACK_DEPTH = 0.1
PROBLEM = """model = {model}
bodies = [1]
analysis = "poisson"
exact = "x + 2*y + 3*z"
boundary = [{{ faces = "largest", value = "x + 2*y + 3*z" }}, {{ faces = "rest", flux = "nx + 2*ny + 3*nz" }}]
"""


def first_solid(path: Path) -> TopoDS_Shape | None:
    """The first body of a file."""
    shape = TopoDS_Shape()
    if path.suffix.lower() == ".brep":
        BRepTools.Read_s(shape, str(path), BRep_Builder())
    else:
        reader = IGESControl_Reader() if path.suffix.lower().startswith(".ig") else STEPControl_Reader()
        reader.ReadFile(str(path))
        reader.TransferRoots()
        shape = reader.OneShape()
    solids = TopExp_Explorer(shape, TopAbs_SOLID)
    return solids.Current() if solids.More() else None


def diagonal(shape: TopoDS_Shape) -> float:
    """That of a loose box."""
    box = Bnd_Box()
    BRepBndLib.Add_s(shape, box)
    return math.sqrt(box.SquareExtent())


def volume(solid: TopoDS_Shape) -> tuple[float, float]:
    """The volume, and the share of it that the gaps leave open: their area times a depth."""
    whole, outline = GProp_GProps(), GProp_GProps()
    BRepGProp.VolumeProperties_s(solid, whole, 1e-7)
    cracks = 0.0
    edges = TopExp_Explorer(solid, TopAbs_EDGE)
    while edges.More():
        BRepGProp.LinearProperties_s(edges.Current(), outline)
        cracks += 0.5 * outline.Mass() * BRep_Tool.MaxTolerance_s(edges.Current(), TopAbs_EDGE)
        edges.Next()
    return whole.Mass(), CRACK_DEPTH * cracks * diagonal(solid) / whole.Mass()


def moved(solid: TopoDS_Shape, generator: random.Random, path: Path) -> float:
    """Writes a copy in a random position, and gives its scale."""
    scale = 10 ** generator.uniform(-1, 1)
    turn, resize, shift = gp_Trsf(), gp_Trsf(), gp_Trsf()
    turn.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(*(generator.gauss() for _ in range(3)))), generator.uniform(0, math.pi))
    resize.SetScale(gp_Pnt(), scale)
    shift.SetTranslation(gp_Vec(*(generator.gauss() * scale * diagonal(solid) for _ in range(3))))
    writer = STEPControl_Writer()
    writer.Transfer(BRepBuilderAPI_Transform(solid, shift * resize * turn, True).Shape(), STEPControl_AsIs)
    writer.Write(str(path))
    return scale


def fault(qfiga: Path, problem: Path, cells: int, truth: float, doubt: float) -> str | None:
    """What is wrong with one solve."""
    words = [str(qfiga), "run", str(problem), "--cells", str(cells), "--no-files", "--json"]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        return done.stderr.strip()
    result = json.loads(done.stdout)
    off, gradient = result["volume"] / truth - 1, result["errors"]["h1"]
    if abs(off) > VOLUME_TOLERANCE + doubt or gradient > GRADIENT_TOLERANCE + 10 * doubt:
        return f"the volume is off by {off:+.1e} with a doubt of {doubt:.0e}, and the gradient by {gradient:.1e}"
    return next((warning for warning in result["warnings"] if "splitter" in warning), None)


def sweep(path: Path, arguments: argparse.Namespace, folder: Path) -> Iterator[str | None]:
    """The outcome of each solve of one part."""
    solid = first_solid(path)
    if solid is None:
        return
    truth, doubt = volume(solid)
    generator = random.Random(f"{arguments.seed} {path.name}")
    for position in range(arguments.positions):
        model = folder / f"{path.stem}_{position}.step" if position else path
        scale = moved(solid, generator, model) if position else 1
        problem = folder / f"{path.stem}_{position}.toml"
        problem.write_text(PROBLEM.format(model=json.dumps(str(model.resolve()))))
        for cells in sorted(generator.sample(range(3, 33), arguments.grids)):
            found = fault(arguments.qfiga, problem, cells, truth * scale**3, doubt)
            yield found and f"{problem.name} --cells {cells}: {found}"


def main() -> None:
    """Sweeps a folder."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("qfiga", type=Path)
    parser.add_argument("parts", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--positions", type=int, default=3)
    parser.add_argument("--grids", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="a folder for the moved copies and their problem files")
    arguments = parser.parse_args()
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    held = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        for path in sorted(own for own in arguments.parts.iterdir() if own.suffix.lower() in ENDINGS):
            for found in sweep(path, arguments, folder):
                held.append(found is None)
                if found:
                    print(found, flush=True)
    print(f"{sum(held)} of {len(held)} solves hold")
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
