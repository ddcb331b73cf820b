"""Integrates a monomial with the tables of `qfiga moments`, and prints the integrals as JSON.

Usage: read_npz.py FILE POWER POWER [POWER]
"""

import json
import math
import sys

import numpy as np
from numpy.lib.npyio import NpzFile
from numpy.typing import NDArray

Array = NDArray[np.float64]


def integrals(data: NpzFile, tables: Array, cells: Array, powers: list[int]) -> Array:
    """The integral of the monomial by each table, given the cell of each."""
    degree = int(data["degree"])
    step = (data["grid_max"] - data["grid_min"]) / data["grid_cells"]
    nodes = (1 - np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))) / 2
    basis = [[math.comb(degree, i) * t**i * (1 - t) ** (degree - i) for i in range(degree + 1)] for t in nodes]
    for axis, power in enumerate(powers):
        points = data["grid_min"][axis] + step[axis] * (cells[:, axis] + nodes[:, None])
        tables = np.einsum("ni...,in->n...", tables, np.linalg.solve(basis, points**power))
    return tables


def main() -> None:
    """Prints the integral over each lump, over each face, and of the monomial times the normal."""
    data, powers = np.load(sys.argv[1]), [int(word) for word in sys.argv[2:]]
    cells, faces = data["cell"][data["surface_lump"]], data["surface_face"]
    normals = data["surface_normal"].swapaxes(0, 1)
    found = {
        "by_lump": integrals(data, data["volume"], data["cell"], powers).tolist(),
        "by_face": np.bincount(faces, integrals(data, data["surface"], cells, powers)).tolist(),
        "flux": [float(integrals(data, tables, cells, powers).sum()) for tables in normals],
    }
    print(json.dumps(found | {key: data[key].tolist() for key in ("format_version", "cell", "full", "contacts")}))


if __name__ == "__main__":
    main()
