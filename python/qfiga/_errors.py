"""The exceptions and the warning."""

from typing import Any


class Error(Exception):
    """Either of qfiga's errors."""

    __module__ = "qfiga"


class InputError(Error, ValueError):
    """The input is at fault: a file, a shape, a value or an ill-posed problem."""

    __module__ = "qfiga"


class SolveError(Error, RuntimeError):
    """The input is sound, but the computation failed or missed its tolerance."""

    __module__ = "qfiga"

    result: Any = None
    """The `Result` of the last solve if only the tolerance was missed, and else None."""


class QfigaWarning(UserWarning):
    """A repair of the model, or a doubt about a result."""

    __module__ = "qfiga"
