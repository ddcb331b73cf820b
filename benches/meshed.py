"""Solves a benchmark problem the conventional way, with Netgen's tetrahedra and NGSolve.

Each face is given by a point near it. Prints the quantity of interest, the unknowns and the seconds from reading the
file to the answer as JSON. Starting Python and loading the libraries are not counted.
"""

import argparse
import json
import math
import os
import time
from typing import Any

import ngsolve
from netgen import meshing, occ

YOUNG, POISSON, DENSITY = 210e3, 0.3, 7850e-12
ACCELERATION = (30e3, 50e3, -80e3)
PULL = 100.0
FACES = ("held", "pulled", "hot")


def curved_mesh(given: argparse.Namespace) -> ngsolve.Mesh:
    """One mesh of all the solids, whose boundaries have the names of the faces that are given."""
    shape = occ.OCCGeometry(given.step).shape
    if len(shape.solids) > 1:
        shape = occ.Glue(list(shape.solids))
    for name in filter(vars(given).get, FACES):
        vertex = occ.Vertex(occ.Pnt(*map(float, vars(given)[name].split(","))))
        face = min(shape.faces, key=lambda face: face.Distance(vertex))
        face.name = name
        if name == "hot" and math.isfinite(given.local):
            face.maxh = given.local
    # Refining between close edges would cost the opponent many unknowns for little accuracy.
    mesh = ngsolve.Mesh(occ.OCCGeometry(shape).GenerateMesh(getattr(meshing.meshsize, given.mesh), closeedgefac=None))
    mesh.Curve(given.order)
    return mesh


def stress(displacement: Any) -> Any:  # noqa: ANN401
    """Hooke's law."""
    strain = ngsolve.Sym(ngsolve.Grad(displacement))
    shear, lame = YOUNG / (2 + 2 * POISSON), YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
    return 2 * shear * strain + lame * ngsolve.Trace(strain) * ngsolve.Id(3)


def forms(mesh: ngsolve.Mesh, kind: str, order: int) -> tuple[Any, Any, Any]:
    """The space, the integrand of the stiffness, and the load."""
    if kind == "conduction":
        space = ngsolve.H1(mesh, order=order, dirichlet="held")
        trial, test = space.TnT()
        return space, ngsolve.grad(trial) * ngsolve.grad(test), test * ngsolve.dx
    space = ngsolve.VectorH1(mesh, order=order, dirichlet="held")
    trial, test = space.TnT()
    work = ngsolve.InnerProduct(stress(trial), ngsolve.Sym(ngsolve.Grad(test)))
    if kind == "pull":
        return space, work, PULL * ngsolve.specialcf.normal(3) * test * ngsolve.ds("pulled")
    return space, work, DENSITY * ngsolve.CF(ACCELERATION) * test * ngsolve.dx


def peak(mesh: ngsolve.Mesh, displacement: ngsolve.GridFunction) -> float:
    """The highest von Mises stress on the hot face."""
    von_mises = ngsolve.BoundaryFromVolumeCF(math.sqrt(1.5) * ngsolve.Norm(ngsolve.Deviator(stress(displacement))))
    points = mesh.MapToAllElements(ngsolve.IntegrationRule(ngsolve.TRIG, 6), mesh.Boundaries("hot"))
    return float(von_mises(points).max())


def main() -> None:
    """Solves the problem on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step")
    parser.add_argument("kind", choices=("conduction", "sag", "pull"))
    for name in FACES:
        parser.add_argument(f"--{name}", metavar="X,Y,Z")
    parser.add_argument("--mesh", default="moderate", help="one of Netgen's presets")
    parser.add_argument("--order", type=int, default=2)
    parser.add_argument("--solver", choices=("direct", "bddc"), default="bddc")
    parser.add_argument("--local", type=float, default=math.inf, help="the size of the elements on the hot face")
    given = parser.parse_args()
    ngsolve.SetNumThreads(os.cpu_count())
    start = time.perf_counter()
    with ngsolve.TaskManager():
        mesh = curved_mesh(given)
        space, work, force = forms(mesh, given.kind, given.order)
        stiffness = ngsolve.BilinearForm(work * ngsolve.dx, symmetric=True)
        preconditioner = ngsolve.Preconditioner(stiffness, "bddc") if given.solver == "bddc" else None
        stiffness.Assemble()
        load = ngsolve.LinearForm(force).Assemble()
        if preconditioner is None:
            inverse = stiffness.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        else:
            # The error of an energy is the square of that of a stress.
            residual = 1e-3 if given.kind == "pull" else 1e-2
            inverse = ngsolve.solvers.CGSolver(stiffness.mat, preconditioner.mat, tol=residual, maxiter=3000)
        solution = ngsolve.GridFunction(space)
        solution.vec.data = inverse * load.vec
        if given.kind == "pull":
            quantity = peak(mesh, solution)
        else:
            compliance = ngsolve.InnerProduct(load.vec, solution.vec)
            quantity = compliance / (ngsolve.Integrate(1, mesh) if given.kind == "conduction" else 2)
    print(json.dumps({"quantity": quantity, "dofs": space.ndof, "seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
