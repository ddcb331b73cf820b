"""A bar whose stress is uniform, so that any grid gives its closed forms."""

from pathlib import Path

from build123d import Align, Axis, Box

ROOT = Path(__file__).parents[2]
CORNER = (Align.MIN, Align.MIN, Align.MIN)
MATERIAL = {"young": "200 GPa", "poisson": 0, "density": "8000 kg/m^3"}
# 100 MPa in a bar of 40 by 10 by 5 mm store 0.025 mJ in each mm³.
ENERGY = 50.0


def bar():
    return Box(40, 10, 5, align=CORNER)


def ends(shape):
    root, *_, tip = shape.faces().sort_by(Axis.X)
    return root, tip


def pulled(root, tip, **more):
    boundary = [{"faces": root, "fixed": True}, {"faces": tip, "pressure": "-100 MPa"}]
    return {"analysis": "elasticity", "material": MATERIAL, "boundary": boundary, **more}
