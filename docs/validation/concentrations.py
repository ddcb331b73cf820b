"""Holds the peak stress and its estimate against NGSolve on notched parts, and writes the table in validation.md.

Each part comes from a flat profile that is pulled along y, with planes of symmetry at x = 0 and y = 0. It is solved as
a sheet, as a slab between two sliding faces, and as a quarter of the solid of revolution about y. So NGSolve needs only
the profile, in plane stress, in plane strain and with axial symmetry, and can be made exact to five digits.

    concentrations.py QFIGA            writes the table
    concentrations.py QFIGA --seed 1   prints that of the parts on which the estimate was fitted
"""

import argparse
import json
import math
import random
import re
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import build123d as cad
import ngsolve as ng
from netgen.occ import OCCGeometry

WIDTH = 20.0
HEIGHT = 50.0
THICKNESS = 6.0
YOUNG = 210e3
POISSON = 0.3
PULL = 100.0
KINDS = ("sheet", "slab", "revolved")
TOLERANCES = (0.05, 0.02)
SEED = 2026

Draw = Callable[[float, float], float]


@dataclass(frozen=True)
class Case:
    """One part."""

    name: str
    kind: str
    profile: cad.Face


@dataclass(frozen=True)
class Run:
    """One solve of it."""

    error: float
    estimate: float


def blank() -> cad.Sketch:
    """The profile with no notch."""
    return cad.Rectangle(WIDTH, HEIGHT, align=cad.Align.MIN)


def rounded(shape: cad.Sketch, x: float, y: float, radius: float) -> cad.Sketch:
    """A profile with a fillet at its corner nearest to a point."""
    return cad.fillet(shape.vertices().sort_by_distance((x, y, 0))[0], radius)


def hole(draw: Draw) -> tuple[str, cad.Sketch]:
    """A round hole or cavity in the middle."""
    radius = draw(0.3, 10)
    return f"central hole, r {radius:g}", blank() - cad.Circle(radius)


def ellipse(draw: Draw) -> tuple[str, cad.Sketch]:
    """An elliptical one across the load."""
    across = draw(2, 8)
    along = round(across / draw(1.3, 3), 1)
    return f"ellipse, {across:g} by {along:g}", blank() - cad.Ellipse(across, along)


def side_hole(draw: Draw) -> tuple[str, cad.Sketch]:
    """A hole near the free side."""
    radius = draw(1, 3)
    wall = draw(1, 4)
    return f"hole, r {radius:g}, {wall:g} from the side", blank() - cad.Pos(WIDTH - wall - radius, 15) * cad.Circle(
        radius
    )


def u_notch(draw: Draw) -> tuple[str, cad.Sketch]:
    """A notch with parallel flanks."""
    radius = draw(0.6, 3)
    depth = draw(3, 8)
    cutter = cad.Pos(WIDTH, 15) * cad.SlotOverall(2 * depth + 1e-9, 2 * radius)
    return f"U notch, r {radius:g}, {depth:g} deep", blank() - cutter


def v_notch(draw: Draw) -> tuple[str, cad.Sketch]:
    """A notch of 90° with a round root."""
    radius = draw(0.5, 2)
    depth = draw(3, 7)
    cutter = cad.Pos(WIDTH, 15) * cad.Rectangle(depth * math.sqrt(2), depth * math.sqrt(2), rotation=45)
    return f"V notch, r {radius:g}, {depth:g} deep", rounded(blank() - cutter, WIDTH - depth, 15, radius)


def shoulder(draw: Draw) -> tuple[str, cad.Sketch]:
    """A step with a fillet."""
    radius = draw(0.5, 3)
    step = draw(4, 12)
    cutter = cad.Pos(WIDTH - step, 20) * blank()
    return f"shoulder, r {radius:g}, {step:g} high", rounded(blank() - cutter, WIDTH - step, 20, radius)


def cases(seed: int, copies: int) -> Iterator[Case]:
    """Parts of every family and kind, with sizes that are drawn evenly in their logarithm."""
    generator = random.Random(seed)

    def draw(low: float, high: float) -> float:
        return float(round(low * (high / low) ** generator.random(), 1))

    for family in (hole, ellipse, side_hole, u_notch, v_notch, shoulder):
        for kind in KINDS * copies:
            name, sketch = family(draw)
            yield Case(name, kind, sketch.faces()[0])


def reference(case: Case, folder: Path, order: int) -> float:
    """The highest von Mises stress on the curved edges, by finite elements of some order."""
    path = folder / "profile.step"
    cad.export_step(case.profile, path)
    shape = OCCGeometry(str(path)).shape
    for edge in shape.edges:
        is_straight = abs(math.dist(tuple(edge.start), tuple(edge.end)) / edge.mass - 1) < 1e-9
        sides = {"left": edge.center.x, "bottom": edge.center.y, "top": edge.center.y - HEIGHT}
        edge.name = next((side for side, off in sides.items() if abs(off) < 1e-6), "free") if is_straight else "notch"
        edge.maxh = 3 if is_straight else edge.mass / 60
    mesh = ng.Mesh(OCCGeometry(shape, dim=2).GenerateMesh(maxh=3, grading=0.3))
    mesh.Curve(order)

    mu = YOUNG / (2 * (1 + POISSON))
    lame = 2 * mu * POISSON / (1 - POISSON if case.kind == "sheet" else 1 - 2 * POISSON)
    weight = ng.x if case.kind == "revolved" else 1

    def strain(u: ng.CoefficientFunction) -> ng.CoefficientFunction:
        flat = ng.Sym(ng.Grad(u))
        hoop = u[0] / (ng.x + 1e-12) if case.kind == "revolved" else 0
        return ng.CF((flat[0, 0], flat[0, 1], 0, flat[1, 0], flat[1, 1], 0, 0, 0, hoop), dims=(3, 3))

    def stress(u: ng.CoefficientFunction) -> ng.CoefficientFunction:
        normal = ng.CF((1, 0, 0, 0, 1, 0, 0, 0, int(case.kind != "sheet")), dims=(3, 3))
        return 2 * mu * strain(u) + lame * ng.Trace(strain(u)) * normal

    space = ng.VectorH1(mesh, order=order, dirichletx="left", dirichlety="bottom")
    trial, test = space.TnT()
    energy = (ng.InnerProduct(stress(trial), strain(test)) * weight).Compile()
    matrix = ng.BilinearForm(energy * ng.dx(bonus_intorder=3)).Assemble()
    load = ng.LinearForm(PULL * test[1] * weight * ng.ds("top")).Assemble()
    solution = ng.GridFunction(space)
    solution.vec.data = matrix.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * load.vec
    von_mises = ng.BoundaryFromVolumeCF(math.sqrt(1.5) * ng.Norm(ng.Deviator(stress(solution))))
    points = mesh.MapToAllElements(ng.IntegrationRule(ng.SEGM, 40), mesh.Boundaries("notch"))
    return float(von_mises(points).max())


def write_problem(case: Case, stem: Path, is_turned: bool) -> Path:
    """Writes the part and its problem file."""
    if case.kind == "sheet":
        part = case.profile
        sides = part.edges()
    else:
        solid = (
            cad.extrude(case.profile, THICKNESS) if case.kind == "slab" else cad.revolve(case.profile, cad.Axis.Y, 90)
        )
        part = solid.solids()[0]
        sides = part.faces()
    angles = (0, 0, 27) if case.kind == "sheet" else (17, 32, 51)
    place = cad.Location((3.7, -1.9, 0), angles) if is_turned else cad.Location()
    cad.export_step(place * part, stem.with_suffix(".step"))

    text = f'model = "{stem.name}.step"\nanalysis = "elasticity"\n'
    text += f'material = {{ young = "{YOUNG} MPa", poisson = {POISSON} }}\n'
    for side in sides:
        box = side.bounding_box()
        flat = [axis for axis in range(2 if case.kind == "sheet" else 3) if tuple(box.size)[axis] < 1e-5]
        level = tuple(box.min)[flat[0]] if flat else math.nan
        if flat and (abs(level) < 1e-5 or flat[0] == 2 or abs(level - HEIGHT) < 1e-5):
            point = side.center() if case.kind == "sheet" else inner_point(side)
            near = list((place * cad.Pos(point)).position)
            condition = f'pressure = "-{PULL} MPa"' if abs(level - HEIGHT) < 1e-5 else "sliding = true"
            text += f"[[boundary]]\nfaces = {{ near = {near} }}\n{condition}\n"
    stem.with_suffix(".toml").write_text(text)
    return stem.with_suffix(".toml")


def inner_point(face: cad.Face) -> cad.Vector:
    """The centroid of the largest triangle of a flat face."""
    points, triangles = face.tessellate(0.1)
    corners = [[points[index] for index in triangle] for triangle in triangles]
    a, b, c = max(corners, key=lambda own: (own[1] - own[0]).cross(own[2] - own[0]).length)
    return (a + b + c) / 3


def solve(qfiga: Path, problem: Path, tolerance: float, truth: float) -> Run:
    """One run. It has no settings at the default tolerance."""
    flags = [] if tolerance == TOLERANCES[0] else ["--tolerance", str(tolerance)]
    done = subprocess.run([qfiga, "run", problem, "--no-files", "--json", *flags], capture_output=True, check=True)
    peak = json.loads(done.stdout)["peak_stress"]
    return Run(peak["value"] / truth - 1, peak["estimate"])


def digest(runs: list[Run], tolerance: float) -> str:
    """A row on all the runs to one tolerance."""
    ratios = sorted(run.estimate / abs(run.error) for run in runs)
    cells = [
        f"{tolerance:.0%}",
        f"{sum(abs(run.error) <= tolerance for run in runs)} of {len(runs)}",
        f"{max(abs(run.error) for run in runs):.1%}",
        f"{ratios[0]:.1f}",
        f"{statistics.median(ratios):.1f}",
        f"{sum(1 / 3 <= ratio <= 3 for ratio in ratios)}",
    ]
    return f"| {' | '.join(cells)} |"


def tables(qfiga: Path, parts: list[Case], folder: Path) -> str:
    """The digest, and then a row for each part."""
    settings = [(tolerance, is_turned) for tolerance in TOLERANCES for is_turned in (False, True)]
    headings = [f"{tolerance:.0%}{', turned' if is_turned else ''}" for tolerance, is_turned in settings]
    rows = [f"| Part | As | Peak, MPa | {' | '.join(headings)} |", "| --- " * (3 + len(settings)) + "|"]
    by_tolerance: dict[float, list[Run]] = {tolerance: [] for tolerance in TOLERANCES}
    for index, case in enumerate(parts):
        rough, truth = (reference(case, folder, order) for order in (4, 5))
        if abs(rough / truth - 1) > 2e-4:
            raise SystemExit(f"NGSolve has not converged on {case.name}: {rough} and {truth}")
        cells = [case.name, case.kind, f"{truth:.1f}"]
        for tolerance, is_turned in settings:
            run = solve(qfiga, write_problem(case, folder / f"part{index}", is_turned), tolerance, truth)
            by_tolerance[tolerance].append(run)
            cells.append(f"{100 * run.error:+.1f} ({100 * run.estimate:.1f})")
        rows.append(f"| {' | '.join(cells)} |")
        print(rows[-1], flush=True)
    head = "| Tolerance | Within it | Worst error | Least estimate / error | Median | Within a factor of 3 |"
    digests = [digest(runs, tolerance) for tolerance, runs in by_tolerance.items()]
    return "\n".join([head, "| --- " * 6 + "|", *digests, "", *rows])


def main() -> None:
    """Solves all parts."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("qfiga", type=Path)
    parser.add_argument("--seed", type=int, default=SEED)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        text = tables(arguments.qfiga, list(cases(arguments.seed, 2 if arguments.seed == SEED else 1)), Path(folder))
    if arguments.seed != SEED:
        print(text)
        return
    page = Path(__file__).parent.with_suffix(".md")
    marked = r"(<!-- concentrations -->\n).*?(<!-- end -->)"
    page.write_text(
        re.sub(marked, lambda found: f"{found[1]}\n{text}\n\n{found[2]}", page.read_text(), flags=re.DOTALL)
    )


if __name__ == "__main__":
    main()
