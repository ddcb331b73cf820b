"""Shapes of build123d, CadQuery and OCP, as the kernel's bytes and the names of their faces.

None of the three is imported until a shape is at hand, and they are told apart by their attributes.
"""

from __future__ import annotations

import io
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ._errors import InputError

# CadQuery gives one to each component that has no name.
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def kernel_shapes(value: Any) -> list[Any] | None:
    """The TopoDS shapes that a value stands for, or None if it is no shape."""
    if "OCP" not in sys.modules:
        return None
    from OCP.TopAbs import TopAbs_COMPOUND
    from OCP.TopoDS import TopoDS_Shape

    if isinstance(value, TopoDS_Shape):
        is_empty = value.IsNull() or (value.ShapeType() == TopAbs_COMPOUND and value.NbChildren() == 0)
        return [] if is_empty else [value]
    if callable(getattr(value, "vals", None)):  # A Workplane of CadQuery, or a Sketch, which yields its faces
        items = value.vals() if hasattr(value, "plane") else value
        return [shape for item in items for shape in kernel_shapes(item) or []]
    if hasattr(value, "ShapeType") or hasattr(value, "topo_parent"):
        # An empty shape of build123d refuses to give what it wraps.
        return kernel_shapes(value._wrapped if hasattr(value, "_wrapped") else value.wrapped) or []
    for product in ("part", "sketch") if hasattr(value, "builder_parent") else ():  # A builder of build123d
        if hasattr(type(value), product) or product in vars(value):
            return kernel_shapes(getattr(value, product)) or []
    return None


def is_model(value: Any) -> bool:
    """Whether a value is a shape, an assembly or a list of those."""
    if isinstance(value, list | tuple):
        return bool(value) and all(map(is_model, value))
    return _is_cadquery_assembly(value) or kernel_shapes(value) is not None


def _is_cadquery_assembly(value: Any) -> bool:
    return hasattr(value, "toCompound") and hasattr(value, "children")


def _kind(shape: Any) -> str:
    return str(shape.ShapeType().name).removeprefix("TopAbs_").lower()


def _children(shape: Any) -> Iterator[Any]:
    from OCP.TopoDS import TopoDS_Iterator

    children = TopoDS_Iterator(shape)
    while children.More():
        yield children.Value()
        children.Next()


def _hash(shape: Any) -> int:
    # Before OCP 7.8, `hash` goes by the identity of the Python object.
    return int(shape.HashCode(2**31 - 1)) if hasattr(shape, "HashCode") else hash(shape)


class _Numbering:
    """The distinct faces or edges of a shape, in the kernel's order."""

    def __init__(self, shape: Any, kind: str) -> None:
        from OCP import TopAbs
        from OCP.TopExp import TopExp_Explorer

        self.shapes: list[Any] = []
        self._hash_to_indices: dict[int, list[int]] = defaultdict(list)
        explorer = TopExp_Explorer(shape, getattr(TopAbs.TopAbs_ShapeEnum, f"TopAbs_{kind.upper()}"))
        while explorer.More():
            own = explorer.Current()
            if self.index(own) is None:
                self._hash_to_indices[_hash(own)].append(len(self.shapes))
                self.shapes.append(own)
            explorer.Next()

    def index(self, shape: Any) -> int | None:
        alike = self._hash_to_indices.get(_hash(shape), [])
        return next((index for index in alike if self.shapes[index].IsSame(shape)), None)


@dataclass
class _Component:
    """A shape that has no labelled shapes below it."""

    placed: Any
    """The shape, where it lies in the whole."""
    labels: list[str]
    """Its own and those of the assemblies around it, innermost first."""
    views: list[Any]
    """The same shape as the assemblies around it hold it, outermost first, and then by itself."""


def _components(node: Any, place: Any, labels: list[str], views: list[Any]) -> Iterator[_Component]:
    if isinstance(node, list | tuple):
        for item in node:
            yield from _components(item, place, labels, [])
        return
    if _is_cadquery_assembly(node):
        labels = labels if _UUID.fullmatch(node.name) else [node.name, *labels]
        inner = [] if node.obj is None else [node.obj]
        yield from _components([*inner, *node.children], place.Multiplied(node.loc.wrapped), labels, [])
        return
    label = getattr(node, "label", "")
    labels = [label, *labels] if label and isinstance(label, str) else labels
    children = getattr(node, "children", ())
    for shape in kernel_shapes(node) or []:
        if not children:
            yield _Component(shape.Moved(place), labels, [*views, shape])
            continue
        # build123d copies the children of an assembly that it moves, so its faces are not theirs.
        held = [own for own in (list(_children(view)) for view in [*views, shape]) if len(own) == len(children)]
        for index, child in enumerate(children):
            yield from _components(child, place.Multiplied(shape.Location()), labels, [own[index] for own in held])


class Model:
    """A shape or an assembly. The kernel calls its faces "face 1" and so on, and its edges alike."""

    def __init__(self, shape: Any) -> None:
        from OCP.TopLoc import TopLoc_Location

        self._components = list(_components(shape, TopLoc_Location(), [], []))
        if not self._components:
            raise InputError("`model` is an empty shape")
        self._numberings: dict[str, list[list[_Numbering]]] = {}

    @property
    def labels(self) -> list[list[str]]:
        """For each component its label, and that of the assembly that holds it."""
        return [[*own.labels, "", ""][:2] for own in self._components]

    def brep(self) -> bytes:
        """A compound of the components, without their triangles."""
        from OCP.BinTools import BinTools, BinTools_FormatVersion
        from OCP.BRep import BRep_Builder
        from OCP.TopoDS import TopoDS_Compound

        builder = BRep_Builder()
        compound = TopoDS_Compound()
        builder.MakeCompound(compound)
        for own in self._components:
            builder.Add(compound, own.placed)
        stream = io.BytesIO()
        BinTools.Write_s(compound, stream, False, False, BinTools_FormatVersion.BinTools_FormatVersion_VERSION_3)
        return stream.getvalue()

    @cached_property
    def _has_solids(self) -> bool:
        return any(_Numbering(own.placed, "solid").shapes for own in self._components)

    def names(self, shape: Any, key: str) -> list[str]:
        """Those of a face or an edge, or of all in a shell, wire or compound. Errors blame a key."""
        kind = _kind(shape)
        if kind in ("compound", "shell", "wire"):
            return [name for child in _children(shape) for name in self.names(child, key)]
        if kind != "face" and (kind != "edge" or self._has_solids):
            raise InputError(
                f"`{key}`: {'an' if kind == 'edge' else 'a'} {kind} is no selector; "
                "give faces, or the edges of a flat sheet, and name bodies by their labels"
            )
        places = self._places(shape, kind)
        if not places:
            raise InputError(
                f"`{key}`: this {kind} is not one of the model's; take it from the finished shape, "
                "after the last cut, fillet or move"
            )
        # A part that is placed twice has the same faces twice. The assembly's own faces tell the two apart.
        outermost = min(depth for depth, _ in places)
        numbers = {number for depth, number in places if depth == outermost}
        if len(numbers) > 1:
            raise InputError(
                f"`{key}`: this {kind} is in the model {len(numbers)} times; take it from the whole assembly"
            )
        return [f"{kind} {numbers.pop()}"]

    def _places(self, shape: Any, kind: str) -> list[tuple[int, int]]:
        """Wherever a face or edge is found: the depth of the view that has it, and its number."""
        if kind not in self._numberings:
            views = ([own.placed, *own.views] for own in self._components)
            self._numberings[kind] = [[_Numbering(view, kind) for view in own] for own in views]
        places = []
        before = 0
        for numberings in self._numberings[kind]:
            count = len(numberings[0].shapes)
            for depth, own in enumerate(numberings):
                index = own.index(shape) if len(own.shapes) == count else None
                if index is not None:
                    places.append((depth, before + index + 1))
            before += count
        return places
