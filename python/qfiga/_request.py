"""From Python's values to a command line and the keys of a problem file."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from ._errors import InputError
from ._shapes import Model, is_model, kernel_shapes

# What messages call a dict and a shape, in place of a file's name.
_DICT = "problem"
_SHAPE = "the shape"


@dataclass
class Request:
    """A command line, with what stands in for its files."""

    words: list[str]
    table: dict[str, Any] | None = None
    """The keys of the problem."""
    model: str | None = None
    """The path that replaces the problem's `model`, or the name of the shape that does."""
    brep: bytes | None = None
    labels: list[list[str]] = field(default_factory=list)


def request(command: str, problem: Any, model: Any, flags: Mapping[str, Any]) -> Request:
    """That of a problem, which may also be just a model, and of another model for it."""
    if isinstance(problem, Mapping):
        model = problem.get("model") if model is None else model
        problem = {key: value for key, value in problem.items() if key != "model"}
    elif problem is None or is_model(problem):
        if (problem is None) == (model is None):
            raise InputError("give a problem, a model, or a problem and its model")
        problem, model = None, model if problem is None else problem
    elif not _is_path(problem):
        raise InputError(f"expected a path, a dict or a shape, but found {_described(problem)}")

    own = Request([command, *(word for key, value in flags.items() for word in _flag(key, value)), "--"])
    shape = None
    if _is_path(model):
        own.model = os.fsdecode(model)
    elif is_model(model):
        shape = Model(model)
        own.model, own.brep, own.labels = _SHAPE, shape.brep(), shape.labels
    elif model is not None:
        raise InputError(f"`model`: expected a path or a shape, but found {_described(model)}")
    if isinstance(problem, dict):
        own.table = _plain(problem, _DICT, shape)
    own.words.append(os.fsdecode(problem) if _is_path(problem) else _DICT)
    return own


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _described(value: Any) -> str:
    return "None" if value is None else f"a value of the type {type(value).__name__}"


def _flag(key: str, value: Any) -> list[str]:
    flag = "--" + key.replace("_", "-")
    if value is None or isinstance(value, bool):
        return [flag] if value else []
    items = value if isinstance(value, Iterable) and not _is_path(value) else [value]
    return [f"{flag}={os.fsdecode(item) if _is_path(item) else item}" for item in items]


def _plain(value: Any, key: str, model: Model | None) -> Any:
    """A value as dicts, lists, texts, flags and numbers."""
    if type(value).__module__ == "numpy":
        value = value.tolist()
    if isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Mapping):
        return {str(name): _plain(own, str(name), model) for name, own in value.items() if own is not None}
    if hasattr(value, "toTuple") or type(value).__name__ in ("Vector", "Vertex"):
        return _plain(value.toTuple() if hasattr(value, "toTuple") else tuple(value), key, model)
    shapes = kernel_shapes(value)
    if shapes is not None:
        if model is None:
            raise InputError(f"`{key}`: a face is a selector only if the model is the shape that has it")
        selectors = [{"name": name} for shape in shapes for name in model.names(shape, key)]
        return selectors[0] if len(selectors) == 1 else selectors
    try:
        items = iter(value)
    except TypeError:
        raise InputError(f"`{key}`: a problem cannot hold {_described(value)}") from None
    return [_plain(item, key, model) for item in items]
