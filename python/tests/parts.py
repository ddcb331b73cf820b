"""The bar that most tests pull."""

from build123d import Align, Axis, Box

CORNER = (Align.MIN, Align.MIN, Align.MIN)


def bar():
    return Box(40, 10, 5, align=CORNER)


def ends(shape):
    root, *_, tip = shape.faces().sort_by(Axis.X)
    return root, tip
