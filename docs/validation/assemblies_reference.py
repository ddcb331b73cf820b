"""Prints NGSolve's values for bonded assemblies, each at two resolutions, so that the converged digits show.

    assemblies_reference.py             solves every problem
    assemblies_reference.py lap chip    solves those named

The parts are step.step and lap.step of tests/fixtures/assemblies, before they are turned, and models/chip.step. All are
unions of boxes, so they get conforming meshes of bricks, which shrink geometrically towards the planes that hold
singular edges. Nothing is read from the STEP files. Units are mm, N, MPa, t, W and degrees Celsius.
"""

import argparse
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import ngsolve as ng
import numpy as np
from netgen import meshing
from scipy.sparse.linalg import LinearOperator, eigs

Point = tuple[float, float, float]
Values = dict[str, float]

GRADING = 0.15
# The corners of a brick in Netgen's order, and those of its face for each axis and side, seen from outside.
CORNERS = ((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1))
SIDES = {
    (0, 0): (0, 4, 7, 3),
    (0, 1): (1, 2, 6, 5),
    (1, 0): (0, 1, 5, 4),
    (1, 1): (3, 7, 6, 2),
    (2, 0): (0, 3, 2, 1),
    (2, 1): (4, 5, 6, 7),
}


@dataclass(frozen=True)
class Resolution:
    """The order of the elements, and the number of layers on each side of a singular plane."""

    order: int
    layers: int


@dataclass(frozen=True)
class Box:
    """A piece of a body."""

    body: str
    low: Point
    high: Point

    def holds(self, point: Sequence[float]) -> bool:
        """Whether a point is inside."""
        return all(low < at < high for low, at, high in zip(self.low, point, self.high, strict=True))


@dataclass(frozen=True)
class Material:
    """An isotropic elastic material."""

    young: float
    poisson: float
    density: float = 0


STEEL, ALUMINUM, RUBBER = Material(210e3, 0.3, 7850e-12), Material(70e3, 0.33, 2700e-12), Material(2.1, 0.45)


def ticks(planes: set[float], singular: Sequence[float], size: float, layers: int) -> list[float]:
    """The planes of a mesh along one axis: those given, more to keep within a size, and layers at the singular ones."""
    result = set(planes)
    for low, high in itertools.pairwise(sorted(planes)):
        count = max(math.ceil((high - low) / size), (low in singular) + (high in singular))
        step = (high - low) / count
        result |= {low + k * step for k in range(1, count)}
        for end, inwards in ((low, step), (high, -step)):
            if end in singular:
                result |= {end + inwards * GRADING**layer for layer in range(1, layers + 1)}
    return sorted(result)


def bricks(
    boxes: Sequence[Box],
    singular: Sequence[Sequence[float]],
    size: float,
    layers: int,
    named: dict[tuple[int, float], str],
) -> ng.Mesh:
    """A mesh of the boxes.

    Outer faces are called "exposed", unless `named` has their axis and coordinate. A joint is called after its bodies,
    as in "base/block", with the one at the lower coordinate first.
    """
    planes = [{corner[axis] for box in boxes for corner in (box.low, box.high)} for axis in range(3)]
    axes = [ticks(own, graded, size, layers) for own, graded in zip(planes, singular, strict=True)]
    owners = {}
    for cell in itertools.product(*(range(len(axis) - 1) for axis in axes)):
        middle = [(axis[k] + axis[k + 1]) / 2 for axis, k in zip(axes, cell, strict=True)]
        if body := next((box.body for box in boxes if box.holds(middle)), None):
            owners[cell] = body

    mesh = meshing.Mesh(dim=3)
    domains = {body: mesh.AddRegion(body, dim=3) for body in dict.fromkeys(owners.values())}
    points: dict[tuple[int, ...], meshing.PointId] = {}
    patches: dict[tuple[str, str, str], int] = {}

    def point(node: tuple[int, ...]) -> meshing.PointId:
        if node not in points:
            at = meshing.Pnt(*(axis[k] for axis, k in zip(axes, node, strict=True)))
            points[node] = mesh.Add(meshing.MeshPoint(at))
        return points[node]

    def patch(name: str, body: str, other: str) -> int:
        if (name, body, other) not in patches:
            number = len(patches) + 1
            mesh.Add(
                meshing.FaceDescriptor(surfnr=number, domin=domains[body], domout=domains.get(other, 0), bc=number)
            )
            mesh.SetBCName(number - 1, name)
            patches[name, body, other] = number
        return patches[name, body, other]

    for cell, body in owners.items():
        corners = [point(tuple(k + step for k, step in zip(cell, corner, strict=True))) for corner in CORNERS]
        mesh.Add(meshing.Element3D(domains[body], corners))
        for (axis, side), face in SIDES.items():
            other = owners.get(tuple(k + (2 * side - 1) * (own == axis) for own, k in enumerate(cell)), "")
            if not other or (other != body and side == 1):
                name = f"{body}/{other}" if other else named.get((axis, axes[axis][cell[axis] + side]), "exposed")
                mesh.Add(meshing.Element2D(patch(name, body, other), [corners[k] for k in face]))
    return ng.Mesh(mesh)


class Elastic:
    """Bonded bodies, with their stiffness factorized."""

    def __init__(self, space: ng.FESpace, materials: dict[str, Material]) -> None:
        self.space, self.mesh, self.materials = space, space.mesh, materials
        trial, test = space.TnT()
        work = ng.InnerProduct(self.stress(trial), ng.Sym(ng.Grad(test)))
        self.form = ng.BilinearForm(work.Compile() * ng.dx, symmetric=True, condense=True).Assemble()
        outer = self.form.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky")
        same = ng.IdentityMatrix()
        extend, gather = same + self.form.harmonic_extension, same + self.form.harmonic_extension_trans
        self.inverse = extend @ outer @ gather + self.form.inner_solve

    def stress(self, displacement: ng.CoefficientFunction) -> ng.CoefficientFunction:
        """Hooke's law."""
        young = self.mesh.MaterialCF({body: own.young for body, own in self.materials.items()})
        poisson = self.mesh.MaterialCF({body: own.poisson for body, own in self.materials.items()})
        strain = ng.Sym(ng.Grad(displacement))
        return young / (1 + poisson) * (strain + poisson / (1 - 2 * poisson) * ng.Trace(strain) * ng.Id(3))

    def pulled(self, traction: float) -> tuple[ng.GridFunction, float]:
        """The displacement and the strain energy under a traction along x on the face "loaded"."""
        load = ng.LinearForm(traction * self.space.TestFunction()[0] * ng.ds("loaded")).Assemble().vec
        displacement = ng.GridFunction(self.space)
        displacement.vec.data = self.inverse * load
        return displacement, ng.InnerProduct(load, displacement.vec) / 2

    def von_mises(self, displacement: ng.GridFunction, at: Point) -> float:
        """The equivalent stress at a point."""
        deviator = ng.Deviator(self.stress(displacement))
        return math.sqrt(1.5 * ng.InnerProduct(deviator, deviator)(self.mesh(*at)))

    def frequencies(self, count: int) -> list[float]:
        """The lowest natural frequencies, from the largest eigenvalues of the inverse stiffness times the mass."""
        trial, test = self.space.TnT()
        density = self.mesh.MaterialCF({body: own.density for body, own in self.materials.items()})
        mass = ng.BilinearForm(density * trial * test * ng.dx, symmetric=True).Assemble().mat
        given, result = mass.CreateColVector(), mass.CreateColVector()

        def apply(vector: Sequence[float]) -> object:
            given.FV().NumPy()[:] = vector
            result.data = mass * given
            given.data = self.inverse * result
            return given.FV().NumPy().copy()

        operator = LinearOperator((self.space.ndof, self.space.ndof), apply, dtype=float)
        values = eigs(operator, count, ncv=4 * count, tol=1e-8, return_eigenvectors=False)
        return sorted(1 / (math.tau * math.sqrt(value.real)) for value in values)


def quarter_step(layers: int) -> ng.Mesh:
    """The quarter of the step where x < 30 and y < 15."""
    boxes = [Box("base", (0, 0, -10), (30, 15, 0)), Box("block", (20, 10, 0), (30, 15, 15))]
    # These lie inside the others. They only add planes to the mesh: near the points at which the stress is read, and
    # under the loaded face.
    boxes += [Box("base", (12, 0, -10), (30, 15, 0)), Box("block", (20, 10, 4.5), (30, 15, 13))]
    boxes += [Box("base", (17.5, 7.5, -1.5), (30, 15, 0)), Box("block", (22.5, 12, 0), (30, 15, 1.5))]
    named: dict[tuple[int, float], str] = {(0, 30): "across", (1, 15): "along", (2, -10): "held", (2, 15): "loaded"}
    return bricks(boxes, ([20], [10], [0]), 12, layers, named)


def step(block: Material, force: float, resolution: Resolution) -> Values:
    """The steel base is fixed underneath, and the block's top is pulled along x. That is antisymmetric about x = 30."""
    mesh = quarter_step(resolution.layers)
    held = {"dirichletx": "held", "dirichlety": "held|across|along", "dirichletz": "held|across"}
    space = ng.VectorH1(mesh, order=resolution.order, **held)
    part = Elastic(space, {"base": STEEL, "block": block})
    displacement, energy = part.pulled(force / (20 * 10))
    return {
        "unknowns": space.ndof,
        "strain energy": 4 * energy,
        "ux at (30, 15, 15)": displacement(mesh(30, 15, 15))[0],
        "von Mises at (30, 15, 3)": part.von_mises(displacement, (30, 15, 3)),
        "von Mises at (15, 15, -1)": part.von_mises(displacement, (15, 15, -1)),
    }


def lap(resolution: Resolution) -> Values:
    """The steel strip is fixed at x = 0. The aluminum one is pulled by 2000 N at x = 100, or vibrates with no load."""
    boxes = [Box("lower", (0, 0, -4), (60, 20, 0)), Box("upper", (40, 5, 0), (100, 25, 4))]
    mesh = bricks(boxes, ([0, 40, 60], [5, 20], [0]), 20, resolution.layers, {(0, 0): "held", (0, 100): "loaded"})
    space = ng.VectorH1(mesh, order=resolution.order, dirichlet="held")
    part = Elastic(space, {"lower": STEEL, "upper": ALUMINUM})
    displacement, energy = part.pulled(2000 / (20 * 4))
    tip = {f"u{axis} at (100, 15, 2)": own for axis, own in zip("xyz", displacement(mesh(100, 15, 2)), strict=True)}
    modes = {f"frequency {number}": own for number, own in enumerate(part.frequencies(3), 1)}
    return {"unknowns": space.ndof, "strain energy": energy} | tip | modes


@dataclass(frozen=True)
class Cooling:
    """A body that makes heat, a joint that resists it, and convection. Coefficients are in W/(m K) and W/(m^2 K)."""

    conductivities: dict[str, Point]
    heated: str
    power: float
    joint: str
    conductance: float
    cooled: str
    convection: float
    ambient: float


def cool(mesh: ng.Mesh, order: int, problem: Cooling, axis: Sequence[Point]) -> tuple[Values, ng.CoefficientFunction]:
    """Solves on a quarter of a part. The body above the joint has its own unknowns. The peak is sought along `axis`."""
    above = problem.joint.split("/")[1]
    regions = [mesh.Materials(".*") - mesh.Materials(above), mesh.Materials(above)]
    space = ng.FESpace([ng.Compress(ng.H1(mesh, order=order, definedon=region)) for region in regions])
    trials, tests = space.TnT()
    tensors = {body: tuple(np.diag(own).ravel() / 1e3) for body, own in problem.conductivities.items()}
    conductivity = mesh.MaterialCF(tensors).Reshape((3, 3))
    heated = mesh.MaterialCF({problem.heated: 1}, default=0)
    source = heated * problem.power / (4 * ng.Integrate(heated, mesh))

    form, load = ng.BilinearForm(space, symmetric=True), ng.LinearForm(space)
    form += problem.conductance / 1e6 * (trials[0] - trials[1]) * (tests[0] - tests[1]) * ng.ds(problem.joint)
    for region, trial, test in zip(regions, trials, tests, strict=True):
        form += conductivity * ng.grad(trial) * ng.grad(test) * ng.dx(region)
        form += problem.convection / 1e6 * trial * test * ng.ds(region.Boundaries() * mesh.Boundaries(problem.cooled))
        load += source * test * ng.dx(region)
    rise = ng.GridFunction(space)
    rise.vec.data = form.Assemble().mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * load.Assemble().vec

    lower, upper = rise.components
    temperature = problem.ambient + mesh.MaterialCF({above: upper}, default=lower)
    volume = ng.Integrate(1, mesh)
    jump = ng.Integrate(lower - upper, mesh, definedon=mesh.Boundaries(problem.joint), order=order)
    values = {
        "unknowns": space.ndof,
        "volume": 4 * volume,
        "mean temperature": ng.Integrate(temperature, mesh, order=order) / volume,
        "highest temperature": max(temperature(mesh(*at)) for at in axis),
        "heat up through the joint": 4 * problem.conductance / 1e6 * jump,
    }
    return values, temperature


def step_heat(resolution: Resolution) -> Values:
    """The block makes 5 W, and every exposed face is cooled."""
    conductivities: dict[str, Point] = {"base": (16, 16, 16), "block": (390, 390, 390)}
    problem = Cooling(conductivities, "block", 5, "base/block", 5000, "exposed|held|loaded", 50, 20)
    axis = [(30.0, 15.0, z) for z in np.linspace(0, 15, 1501)]
    return cool(quarter_step(resolution.layers), resolution.order, problem, axis)[0]


def chip(resolution: Resolution) -> Values:
    """The problem of models/chip.toml, on the quarter where x and y are positive."""
    boxes = [Box("board", (0, 0, -1.6), (35, 30, 0)), Box("chip", (0, 0, 0), (10, 10, 2.5))]
    boxes += [Box("sink", (0, 0, 2.5), (20, 20, 6))]
    boxes += [Box("sink", (0, low, 6), (20, high, 25)) for low, high in ((2.8, 4.8), (10.4, 12.4), (18, 20))]
    singular = ([10], [2.8, 4.8, 10, 10.4, 12.4, 18], [0, 2.5, 6])
    mesh = bricks(boxes, singular, 10, resolution.layers, {(0, 0): "mirror", (1, 0): "mirror"})
    conductivities: dict[str, Point] = {"board": (20, 20, 0.5), "chip": (20, 20, 20), "sink": (167, 167, 167)}
    problem = Cooling(conductivities, "chip", 10, "chip/sink", 10000, "exposed", 25, 25)
    values, temperature = cool(mesh, resolution.order, problem, [(0.0, 0.0, z) for z in np.linspace(0, 2.5, 1001)])
    return values | {"temperature at (0, 0, 1)": temperature(mesh(0, 0, 1))}


PROBLEMS: dict[str, tuple[Callable[[Resolution], Values], Resolution, Resolution]] = {
    "step": (partial(step, ALUMINUM, 1000), Resolution(4, 1), Resolution(5, 2)),
    "step_rubber": (partial(step, RUBBER, 1), Resolution(4, 1), Resolution(5, 2)),
    "lap": (lap, Resolution(3, 1), Resolution(4, 2)),
    "step_heat": (step_heat, Resolution(4, 1), Resolution(5, 2)),
    "chip": (chip, Resolution(3, 1), Resolution(4, 2)),
}


def main() -> None:
    """Prints a table for each problem."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("problems", nargs="*", help=f"any of {', '.join(PROBLEMS)}; all by default")
    chosen = parser.parse_args().problems
    if unknown := [name for name in chosen if name not in PROBLEMS]:
        parser.error(f"there is no problem {unknown[0]!r}; choose from {', '.join(PROBLEMS)}")
    ng.SetNumThreads(1)
    for name in chosen or PROBLEMS:
        solve, *resolutions = PROBLEMS[name]
        coarse, fine = map(solve, resolutions)
        print(f"{name:30}" + "".join(f"{f'order {own.order}, {own.layers} layers':>20}" for own in resolutions))
        for key in fine:
            print(f"  {key:28}{coarse[key]:20.8g}{fine[key]:20.8g}", flush=True)


if __name__ == "__main__":
    main()
