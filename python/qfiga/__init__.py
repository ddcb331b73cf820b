"""Stress, heat, vibration and buckling straight from a CAD shape or file, with no mesh.

`run` solves a problem, `info` describes a part, and `moments` integrates over its cut cells. Lengths are in mm.
"""

import atexit
from pathlib import Path

from . import _native
from ._commands import Progress, info, moments, run
from ._errors import Error, InputError, QfigaWarning, SolveError
from ._result import Matrices, Result

__all__ = [
    "Error",
    "InputError",
    "Matrices",
    "Progress",
    "QfigaWarning",
    "Result",
    "SolveError",
    "info",
    "moments",
    "run",
]
__version__: str = _native.VERSION

# A wheel carries OpenCASCADE, which only the kernel's own process loads.
_libraries = Path(__file__).absolute().parent / "kernel"
if _libraries.is_dir():
    _native.find_libraries_in(_libraries)
_native.keep_kernels(True)
atexit.register(_native.keep_kernels, False)
