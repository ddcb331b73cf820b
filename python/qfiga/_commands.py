"""The commands, as functions."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from json import loads
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native
from ._errors import QfigaWarning, SolveError
from ._request import request
from ._result import Result

if TYPE_CHECKING:
    from numpy.typing import NDArray

FilePath: TypeAlias = str | os.PathLike[str]
Shape: TypeAlias = Any
Bodies: TypeAlias = str | int | Iterable[str | int]


@dataclass(frozen=True)
class Progress:
    """News from a running solve."""

    stage: str
    """The stage that begins, such as "slice" or "solve", or "step" when a solve on one grid has ended."""
    dofs: int | None = None
    """A step's unknowns."""
    quantity: float | None = None
    """A step's mean, strain energy, lowest frequency or lowest buckling factor."""
    estimate: float | None = None
    """The estimated relative error of that."""


def run(
    problem: FilePath | Mapping[str, Any] | Shape | None = None,
    model: FilePath | Shape | None = None,
    *,
    tolerance: float | str | None = None,
    goal: str | Iterable[str] | None = None,
    degree: int | None = None,
    cells: int | None = None,
    bodies: Bodies | None = None,
    slicer: Literal["trace", "kernel"] | None = None,
    solver: Literal["cholesky", "multigrid"] | None = None,
    memory: float | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
    export_system: FilePath | bool | None = None,
    no_files: bool = False,
    json: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Solves a problem. The keywords are the flags of `qfiga run`, and override the problem.

    Args:
        problem: A problem file, or a dict with its keys, in which faces of the model's shape are selectors.
            A model alone gets the default problem: -Δu = 1, with u = 0 on the largest face.
        model: A CAD file, or a shape or assembly of build123d, CadQuery or OCP, in mm. It replaces the problem's own.
        tolerance: Refine until every result's estimated error is under this, as in 0.01 or "1%". The default is 5%.
        goal: Refine for just these results and the probes, such as "peak_stress".
        degree: That of the splines, 1 to 4.
        cells: Their number along the longest side of the part's box. Without a tolerance, it solves once.
        bodies: The solids to take, by number or name.
        slicer: Who intersects the faces with the grid.
        solver: The linear solver.
        memory: The memory to stay within, in GB.
        threads: The number of worker threads. The default is all cores.
        out: A folder for the report, the VTK files and the summary. Without one, none is written.
        export_system: A folder for the last solve's matrices as Matrix Market files, or True for that of the results.
        no_files: Write no results, even with `out`.
        json: It changes nothing, since `Result.summary` always has what `--json` prints.
        progress: It is called on the caller's thread with each `Progress`. An exception in it stops the solve.

    Raises:
        InputError: The problem, the model or a keyword is at fault.
        SolveError: The computation failed. If it only missed the tolerance, the error's `result` has the last solve.
    """
    flags = {
        "tolerance": tolerance,
        "goal": goal,
        "degree": degree,
        "cells": cells,
        "bodies": bodies,
        "slicer": slicer,
        "solver": solver,
        "memory": memory,
        "threads": threads,
        "out": out,
        "export_system": export_system,
        "no_files": bool(no_files) or out is None,
    }
    tell = None if progress is None else lambda *news: progress(Progress(*news))
    result = Result(_native.run(request("run", problem, model, flags), tell))
    _warn(result.summary["warnings"])
    if shortfall := result.summary.get("shortfall"):
        raise _missed(shortfall, result)
    return result


def info(
    model: FilePath | Mapping[str, Any] | Shape, *, bodies: Bodies | None = None, threads: int | None = None
) -> dict[str, Any]:
    """A part's bodies, faces, contacts and mass properties, as `qfiga info --json` prints them.

    Args:
        model: A CAD file or a shape, or a problem that has one.
        bodies: The solids to take, by number or name.
        threads: The number of worker threads.
    """
    facts: dict[str, Any] = loads(_native.info(request("info", model, None, {"bodies": bodies, "threads": threads})))
    _warn(facts["warnings"])
    return facts


def moments(
    model: FilePath | Mapping[str, Any] | Shape,
    *,
    moment_degree: int | None = None,
    degree: int | None = None,
    cells: int | None = None,
    bodies: Bodies | None = None,
    slicer: Literal["trace", "kernel"] | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
) -> dict[str, NDArray[Any]]:
    """The integrals of each grid cell's Bernstein basis over the material and the faces in it.

    Args:
        model: A CAD file or a shape, or a problem that has one.
        moment_degree: That of the basis along each axis. The default is twice `degree`.
        degree: That of the splines that the moments are for. The default is 2.
        cells: Their number along the longest side of the part's box. The default is 16.
        bodies: The solids to take, by number or name.
        slicer: Who intersects the faces with the grid.
        threads: The number of worker threads.
        out: A folder to write `moments.npz` into.

    Returns:
        The arrays of `moments.npz` by name, such as "cell", "volume" and "surface".
    """
    import numpy as np

    flags = {
        "moment_degree": moment_degree,
        "degree": degree,
        "cells": cells,
        "bodies": bodies,
        "slicer": slicer,
        "threads": threads,
        "out": out,
        "no_files": out is None,
    }
    archive, doubts = _native.moments(request("moments", model, None, flags))
    _warn(doubts)
    with np.load(io.BytesIO(archive)) as arrays:
        return dict(arrays)


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, QfigaWarning, stacklevel=3)


def _missed(shortfall: str, result: Result) -> SolveError:
    """Made apart from `run`, whose frame would otherwise hold the error that holds that frame."""
    error = SolveError(shortfall)
    error.result = result
    return error
