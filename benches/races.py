"""The time to an accuracy: against meshing, and on a turned part against the upright one."""

import json
import math
import statistics
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer

from timing import ROOT, Run, qfiga, table

TARGET = 0.02
# Each model, with the name of the face that is held.
MODELS = {"bracket": "bottom", "housing": "bottom", "heat_sink": "chip"}
GOALS = {"conduction": "mean", "sag": "strain_energy"}
GRAVITY = '["30 m/s^2", "50 m/s^2", "-80 m/s^2"]'
PROBLEMS = {
    "conduction": 'analysis = "poisson"\n[load]\nsource = 1\n[[boundary]]\nvalue = 0\n',
    "sag": 'analysis = "elasticity"\n[material]\nyoung = "210 GPa"\npoisson = 0.3\ndensity = "7850 kg/m^3"\n'
    f"[load]\ngravity = {GRAVITY}\n[[boundary]]\nfixed = true\n",
}
# With more unknowns, the opponent's direct solver is far behind its other one.
MOST_DIRECT = 60_000

Point = Sequence[float]


@dataclass(frozen=True)
class Notch:
    """A problem in tests/cases that pulls a notched part."""

    name: str
    peak: float
    """In MPa, by NGSolve on a fine mesh."""
    radius: float
    held: Point
    pulled: Point
    hot: Point


NOTCHES = (
    Notch("hole_small", 292.0, 1, (-100, 0, 1), (100, 0, 1), (0, 1, 1)),
    Notch("shoulder", 242.47, 1, (0, 0, 0), (0, 0, 100), (10.293, 0, 50.293)),
)


@dataclass(frozen=True)
class Setting:
    """How the opponent solves."""

    mesh: str
    order: int
    solver: str
    local: float = math.inf
    """The size of the elements on the hot face."""

    def __str__(self) -> str:
        local = f", {self.local:g} mm in the notch" if math.isfinite(self.local) else ""
        return f"{self.mesh.replace('_', ' ')} mesh{local}, order {self.order}, {self.solver}"


def spelled(point: Point) -> str:
    """A point for a command line or a problem file."""
    return ",".join(map(str, point))


def meshed(problem: Sequence[object], setting: Setting) -> dict[str, float]:
    """One run of the opponent."""
    flags = [f"--{name}={value}" for name, value in vars(setting).items()]
    command = [str(word) for word in (sys.executable, ROOT / "benches/meshed.py", *problem, *flags)]
    answer: dict[str, float] = json.loads(subprocess.check_output(command).splitlines()[-1])
    return answer


def best_setting(problem: Sequence[object], reference: float, sizes: Sequence[float]) -> Setting:
    """The opponent's fastest setting that comes within the target. Orders rise until they hit it or are too slow."""
    setting_to_seconds: dict[Setting, float] = {}
    meshes = [(mesh, local) for mesh in ("very_coarse", "coarse", "moderate") for local in sizes]
    for order in range(2, 7):
        mesh_to_seconds = {}
        for mesh, local in meshes:
            iterative, direct = (Setting(mesh, order, solver, local) for solver in ("bddc", "direct"))
            run = meshed(problem, iterative)
            if abs(run["quantity"] / reference - 1) > TARGET:
                mesh_to_seconds[mesh, local] = run["seconds"]
                continue
            setting_to_seconds[iterative] = run["seconds"]
            if run["dofs"] <= MOST_DIRECT:
                setting_to_seconds[direct] = meshed(problem, direct)["seconds"]
        # The next order takes longer still.
        best = min(setting_to_seconds.values(), default=math.inf)
        meshes = [own for own, seconds in mesh_to_seconds.items() if seconds < best]
    if not setting_to_seconds:
        sys.exit(f"NGSolve never comes within {TARGET:.0%} of {reference} on {problem}")
    return min(setting_to_seconds, key=setting_to_seconds.__getitem__)


def opposed(problem: Sequence[object], reference: float, sizes: Sequence[float]) -> tuple[list[str], float]:
    """The opponent's columns of a table, and its median time at its best setting."""
    best = best_setting(problem, reference, sizes)
    run = sorted((meshed(problem, best) for _ in range(3)), key=lambda run: run["seconds"])[1]
    return [str(best), f"{run['dofs']:,}", f"{run['seconds']:.2f}"], run["seconds"]


def held_point(name: str) -> Point:
    """A point of the face of a model that is held. An assembly is held at its lowest one."""
    faces = qfiga("info", ROOT / f"models/{name}.step").result["faces"]
    named = [face for face in faces if name not in MODELS or face.get("name") == MODELS[name]]
    point: Point = min((face["point"] for face in named), key=lambda point: point[2])
    return point


def posed(model: Path, kind: str, held: Point, folder: Path) -> Path:
    """Writes the problem file of a race."""
    problem = folder / "race.toml"
    problem.write_text(f"model = {json.dumps(str(model))}\n{PROBLEMS[kind]}faces = {{ near = [{spelled(held)}] }}\n")
    return problem


def race_row(name: str, kind: str, folder: Path) -> tuple[list[str], float]:
    """Both programs at their fastest setting that comes within the target, and the ratio of their times."""
    model = ROOT / f"models/{name}.step"
    held = held_point(name)
    theirs = (model, kind, f"--held={spelled(held)}")
    third, fourth = (meshed(theirs, Setting("moderate", order, "bddc"))["quantity"] for order in (3, 4))
    reference = 2 * fourth - third
    columns, seconds = opposed(theirs, reference, [math.inf])
    problem = posed(model, kind, held, folder)
    for tolerance in (0.2, 0.1, 0.05, 0.02, 0.01, 0.005):
        ours = qfiga("run", problem, "--no-files", "--tolerance", tolerance, "--goal", GOALS[kind], repeats=3)
        if abs(ours.quantity / reference - 1) <= TARGET:
            ratio = seconds / ours.wall
            return [name, kind, *columns, f"{tolerance}", *size_and_time(ours), f"{ratio:.1f}"], ratio
    sys.exit(f"{name} {kind} never comes within {TARGET:.0%} of {reference}")


def size_and_time(run: Run) -> list[str]:
    """The columns of one of our runs."""
    return [f"{run.result['dofs']:,}", f"{run.wall:.2f}"]


def race(folder: Path) -> str:
    """The section on the mean and the energy."""
    rows, ratios = zip(*(race_row(name, kind, folder) for name in MODELS for kind in PROBLEMS), strict=True)
    assembly = [race_row("chip", kind, folder)[0] for kind in PROBLEMS]
    header = ["Part", "Problem", "NGSolve's setting", "Unknowns", "s", "`--tolerance`", "Unknowns", "s", "Ratio"]
    return f"""## Against meshing

Time from the STEP file to an answer within {TARGET:.0%}, against Netgen with NGSolve. The underside is held.
*Conduction* has a unit source and asks for the mean; *sag* accelerates steel aslant and asks for the strain energy. The
reference is NGSolve's value at order 4 plus its step from order 3. Each program runs at its fastest setting that
reaches the target, and the median of three runs counts. qfiga's time is that of the whole process; NGSolve's leaves
out starting Python.

{table(header, rows)}

qfiga is {statistics.geometric_mean(ratios):.1f} times as fast in the geometric mean. The same race on an assembly
of three bonded bodies, which Netgen glues into one mesh:

{table(["Assembly", *header[1:]], assembly)}"""


def peak_race(_: Path) -> str:
    """The section on the peak stress."""
    rows = []
    for notch in NOTCHES:
        problem = ROOT / f"tests/cases/{notch.name}.toml"
        points = [f"--{name}={spelled(getattr(notch, name))}" for name in ("held", "pulled", "hot")]
        columns, seconds = opposed(
            (problem.with_suffix(".step"), "pull", *points), notch.peak, [math.inf, notch.radius]
        )
        ours = qfiga("run", problem, "--no-files", "--tolerance", TARGET, repeats=3)
        peak = ours.result["peak_stress"]
        errors = [f"{peak['value'] / notch.peak - 1:+.1%}", f"{peak['estimate']:.1%}"]
        rows.append([notch.name, *columns, *size_and_time(ours), *errors, f"{seconds / ours.wall:.1f}"])
    header = ["Part", "NGSolve's setting", "Unknowns", "s", "Unknowns", "s", "Error", "Estimate", "Ratio"]
    return f"""## The peak stress, against meshing

The same for the peak stress within {TARGET:.0%}, on two problems in `tests/cases`. NGSolve is told which face holds
the peak, and its setting is picked with the true value at hand. qfiga gets `--tolerance {TARGET}` alone: it finds the
notch, and also brings the energy and the displacement within that.

{table(header, rows)}"""


def turned(folder: Path) -> str:
    """The section on parts that lie off the axes."""
    turn = gp_Trsf()
    turn.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(1, 2, 3)), 0.7)
    rows = []
    for name in MODELS:
        model = ROOT / f"models/{name}.step"
        reader, writer = STEPControl_Reader(), STEPControl_Writer()
        reader.ReadFile(str(model))
        reader.TransferRoots()
        runs = []
        for motion in (gp_Trsf(), turn):
            writer.Model(True)
            writer.Transfer(BRepBuilderAPI_Transform(reader.OneShape(), motion, True).Shape(), STEPControl_AsIs)
            writer.Write(str(folder / "moved.step"))
            problem = posed(folder / "moved.step", "sag", gp_Pnt(*held_point(name)).Transformed(motion).Coord(), folder)
            gravity = [f"{part} m/s^2" for part in gp_Vec(30, 50, -80).Transformed(motion).Coord()]
            problem.write_text(problem.read_text().replace(GRAVITY, json.dumps(gravity)))
            runs.append(qfiga("run", problem, "--no-files", "--tolerance", TARGET, "--goal", GOALS["sag"], repeats=3))
        rows.append([name, *size_and_time(runs[0]), *size_and_time(runs[1]), f"{runs[1].wall / runs[0].wall:.2f}"])
    return f"""## Turned parts

*Sag* at `--tolerance {TARGET}`, with the part and its load upright, and turned by 40° about (1, 2, 3).

{table(["Part", "Unknowns, upright", "s", "Unknowns, turned", "s", "Turned over upright"], rows)}"""
