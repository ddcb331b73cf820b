"""A problem whose stress is uniform, so that any grid gives its closed forms."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
MATERIAL = {"young": "200 GPa", "poisson": 0, "density": "8000 kg/m^3"}
# 100 MPa in a bar of 40 by 10 by 5 mm store 0.025 mJ in each mm³.
ENERGY = 50.0


def pulled(root, tip, **more):
    boundary = [{"faces": root, "fixed": True}, {"faces": tip, "pressure": "-100 MPa"}]
    return {"analysis": "elasticity", "material": MATERIAL, "boundary": boundary, **more}
