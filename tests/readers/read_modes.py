"""Prints as JSON the lowest frequencies that SciPy finds from the matrices in a folder."""

import json
import sys

import numpy as np
from scipy.io import mmread
from scipy.sparse.linalg import eigsh

if __name__ == "__main__":
    stiffness, mass = (mmread(f"{sys.argv[1]}/{name}.mtx").tocsc() for name in ("matrix", "mass"))
    eigenvalues = eigsh(stiffness, 4, mass, sigma=0, return_eigenvectors=False)
    print(json.dumps((np.sqrt(np.sort(eigenvalues)) / (2 * np.pi)).tolist()))
