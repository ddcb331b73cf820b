"""Solves a benchmark problem the conventional way, with Netgen's tetrahedra and NGSolve.

Usage: meshed.py STEP conduction|sag X,Y,Z MESH ORDER direct|bddc

The face nearest the point is held. Prints the quantity of interest, the unknowns and the seconds from reading the file
to the answer as JSON. Starting Python and loading the libraries are not counted.
"""

import json
import os
import sys
import time
from typing import Any

import ngsolve
from netgen import meshing, occ

YOUNG, POISSON, DENSITY = 210e3, 0.3, 7850e-12
ACCELERATION = (30e3, 50e3, -80e3)


def mesh_with_held_face(path: str, point: list[float], fineness: str, order: int) -> ngsolve.Mesh:
    """A curved mesh whose boundary `held` is the face nearest a point."""
    shape = occ.OCCGeometry(path).shape
    vertex = occ.Vertex(occ.Pnt(*point))
    min(shape.faces, key=lambda face: face.Distance(vertex)).name = "held"
    # Refining between close edges would cost the opponent many unknowns for little accuracy.
    mesh = ngsolve.Mesh(occ.OCCGeometry(shape).GenerateMesh(getattr(meshing.meshsize, fineness), closeedgefac=None))
    mesh.Curve(order)
    return mesh


def forms(mesh: ngsolve.Mesh, kind: str, order: int) -> tuple[Any, Any, Any]:
    """The space, and the integrands of the stiffness and the load."""
    if kind == "conduction":
        space = ngsolve.H1(mesh, order=order, dirichlet="held")
        trial, test = space.TnT()
        return space, ngsolve.grad(trial) * ngsolve.grad(test), test
    space = ngsolve.VectorH1(mesh, order=order, dirichlet="held")
    trial, test = space.TnT()
    strain, virtual = (ngsolve.Sym(ngsolve.Grad(field)) for field in (trial, test))
    shear, lame = YOUNG / (2 + 2 * POISSON), YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
    work = 2 * shear * ngsolve.InnerProduct(strain, virtual) + lame * ngsolve.Trace(strain) * ngsolve.Trace(virtual)
    return space, work, DENSITY * ngsolve.CF(ACCELERATION) * test


def main() -> None:
    """Solves the problem on the command line."""
    path, kind, point, fineness, order, solver = sys.argv[1:]
    ngsolve.SetNumThreads(os.cpu_count())
    start = time.perf_counter()
    with ngsolve.TaskManager():
        mesh = mesh_with_held_face(path, [float(x) for x in point.split(",")], fineness, int(order))
        space, work, force = forms(mesh, kind, int(order))
        stiffness = ngsolve.BilinearForm(work * ngsolve.dx, symmetric=True)
        preconditioner = ngsolve.Preconditioner(stiffness, "bddc") if solver == "bddc" else None
        stiffness.Assemble()
        load = ngsolve.LinearForm(force * ngsolve.dx).Assemble()
        if preconditioner is None:
            inverse = stiffness.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        else:
            inverse = ngsolve.solvers.CGSolver(stiffness.mat, preconditioner.mat, tol=1e-2, maxiter=3000)
        compliance = ngsolve.InnerProduct(load.vec, (inverse * load.vec).Evaluate())
        quantity = compliance / (ngsolve.Integrate(1, mesh) if kind == "conduction" else 2)
    print(json.dumps({"quantity": quantity, "dofs": space.ndof, "seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
