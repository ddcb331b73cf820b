"""A solved problem. NumPy and the optional packages are imported on first use, so the command starts without them."""

from __future__ import annotations

import html
import importlib
import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from ._native import Solved


@dataclass(frozen=True)
class Matrices:
    """The system of the last solve, in mm, N, s, t and mW. A fixed row has a 1 on the stiffness's diagonal."""

    stiffness: Any
    """K, a symmetric `scipy.sparse.csr_array`."""
    loads: NDArray[np.float64] | None
    """The right-hand sides of K u = f, with a column for each load case. A modal analysis has none."""
    mass: Any
    """M, likewise sparse, in a modal analysis; else None."""
    point_masses: NDArray[np.float64] | None
    """B, if there are point masses: the whole mass is M + B Bᵀ."""


class Result:
    """What `qfiga.run` gives. Printing it shows the summary, and a notebook shows the report.

    Pickling keeps the summary and leaves out the fields.
    """

    summary: dict[str, Any]
    """The numbers, as `qfiga run --json` prints them."""

    def __init__(self, solved: Solved) -> None:
        self.summary = json.loads(solved.json)
        self._text = solved.text
        self._solved: Solved | None = solved

    def at(
        self, points: ArrayLike, *, case: str | None = None, time: float | None = None
    ) -> dict[str, NDArray[np.float64]]:
        """The fields at some points, by their names in the VTK files. They are NaN outside the part.

        These values have no error estimate. A `probe` in the problem has one, and is refined for.

        Args:
            points: In mm, with x, y and z along the last axis. On a flat sheet z may be left out.
            case: The name of a load case, or "envelope". The default is the worst case.
            time: One of the output times, in s. The default is the end.

        Returns:
            For n points, arrays of the shape (n,) for a scalar, (n, 3) for a vector, and (n, 6) for the stress,
            in the order xx, yy, zz, xy, yz, xz.
        """
        import numpy as np

        try:
            given = np.asarray(points, dtype=np.float64)
        except (TypeError, ValueError) as cause:
            raise InputError(f"`points`: {cause}") from None
        given = given.reshape(0, 3) if given.shape == (0,) else given
        if given.shape[-1:] not in ((3,), (self._fields.dimension,)):
            raise InputError(f"`points`: expected x, y and z along the last axis, but the shape is {given.shape}")
        padded = np.zeros((*given.shape[:-1], 3))
        padded[..., : given.shape[-1]] = given
        return {
            name: np.frombuffer(values).reshape(given.shape[:-1] + ((width,) if width > 1 else ())).copy()
            for name, width, values in self._fields.at(padded.tobytes(), case, time)
        }

    def to_pyvista(self, *, surface: bool = False, time: float | None = None) -> Any:
        """A `pyvista.UnstructuredGrid` with the arrays of `volume.vtu`.

        Args:
            surface: Give those of `surface.vtu`, which is finer and has the faces' ids.
            time: One of the output times, in s. The default is the end.
        """
        pyvista = _optional("pyvista", "to_pyvista")
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "mesh.vtu")
            path.write_bytes(self._fields.mesh(surface, time))
            return pyvista.read(path)

    def matrices(self) -> Matrices:
        """The system of the last solve for SciPy, as `--export-system` writes it. It is assembled again."""
        read = _optional("scipy.io", "matrices").mmread
        sparse = _optional("scipy.sparse", "matrices").csr_array
        with tempfile.TemporaryDirectory() as folder:
            found = {Path(path).stem: read(path) for path in self._fields.export_system(folder)}
        mass = sparse(found["mass"]) if "mass" in found else None
        return Matrices(sparse(found["matrix"]), found.get("right_side"), mass, found.get("point_masses"))

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Writes the report, the VTK files and the summary into a folder, all or none, and returns their paths."""
        return [Path(path) for path in self._fields.write(os.fsdecode(folder))]

    def _repr_html_(self) -> str | None:
        if self._solved is None:
            return None
        page = html.escape(self._solved.report().decode())
        return f'<iframe title="qfiga report" style="width: 100%; height: 720px; border: 0" srcdoc="{page}"></iframe>'

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<qfiga.Result: {self.summary['analysis']}, {self.summary['dofs']} unknowns>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_solved": None}

    @property
    def _fields(self) -> Solved:
        if self._solved is None:
            raise InputError("this result was pickled or copied, which keeps only its summary; read the fields first")
        return self._solved


def _optional(module: str, method: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as cause:
        package = module.partition(".")[0]
        raise ModuleNotFoundError(f"`{method}` needs {package}: pip install {package}", name=package) from cause
