"""The integral of a polynomial over each cut cell, from the moment tables and with no quadrature.

A polynomial's integral is the sum of its Bernstein coefficients in a cell, each times that cell's moment.
"""

from math import comb, pi

import numpy as np
from build123d import Sphere
from numpy.typing import NDArray

import qfiga

Array = NDArray[np.float64]
RADIUS = 10


def power_in_bernstein(power: int, low: Array, high: Array, degree: int) -> Array:
    """The coefficients of x to some power, in a row for each interval."""
    nodes = np.linspace(0, 1, degree + 1)
    basis = np.array([comb(degree, i) * nodes**i * (1 - nodes) ** (degree - i) for i in range(degree + 1)])
    values = (low[:, None] + nodes * (high - low)[:, None]) ** power
    return np.asarray(values @ np.linalg.inv(basis))


def integrals(tables: dict[str, Array], powers: tuple[int, int, int]) -> Array:
    """Those of x, y and z to some powers, over each lump."""
    size = (tables["grid_max"] - tables["grid_min"]) / tables["grid_cells"]
    low = tables["grid_min"] + size * tables["cell"]
    degree = int(tables["degree"])
    factors = [power_in_bernstein(powers[k], low[:, k], low[:, k] + size[k], degree) for k in range(3)]
    return np.asarray(np.einsum("nijk,ni,nj,nk->n", tables["volume"], *factors))


if __name__ == "__main__":
    tables = qfiga.moments(Sphere(RADIUS), cells=6)
    by_lump = integrals(tables, (2, 2, 0))
    print(f"The integral of x² y² over the ball is {by_lump.sum():.2f}, and should be {4 * pi * RADIUS**7 / 105:.2f}")
    print(f"The {np.count_nonzero(~tables['full'])} cut cells hold {by_lump[~tables['full']].sum():.2f} of it")
