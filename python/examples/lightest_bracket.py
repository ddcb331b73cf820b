"""SciPy finds the lightest bracket whose peak stress stays under a limit.

The bracket is an angle with a fillet. Its back is fixed to a wall, and its tip carries 500 N.
"""

from functools import cache

from build123d import Align, Axis, Box, Part, fillet
from scipy.optimize import minimize

import qfiga

LIMIT = 120  # MPa
REACH, WIDTH, HEIGHT, BACK = 60, 20, 30, 6  # mm
DENSITY = 2.7e-3  # g/mm³


def bracket(thickness: float, radius: float) -> Part:
    corner = (Align.MIN, Align.MIN, Align.MIN)
    angle = Box(BACK, WIDTH, HEIGHT, align=corner) + Box(REACH, WIDTH, thickness, align=corner)
    inner_edge = angle.edges().filter_by(Axis.Y).sort_by_distance((BACK, WIDTH / 2, thickness))[0]
    return fillet(inner_edge, radius)


@cache
def stress(thickness: float, radius: float) -> float:
    """The peak, with its estimated error added."""
    part = bracket(thickness, radius)
    back, *_, tip = part.faces().sort_by(Axis.X)
    problem = {
        "analysis": "elasticity",
        "material": {"young": "70 GPa", "poisson": 0.33},
        "boundary": [{"faces": back, "fixed": True}, {"faces": tip, "force": ["0 N", "0 N", "-500 N"]}],
    }
    summary = qfiga.run(problem, part, tolerance=0.03, goal="peak_stress").summary
    return float(summary["peak_stress"]["value"] * (1 + summary["estimates"]["peak_stress"]))


def mass(sizes: tuple[float, float]) -> float:
    return float(DENSITY * bracket(*sizes).volume)


def lightest() -> tuple[float, float]:
    """The thickness of the arm and the radius of the fillet."""
    # Each shape gets its own grid, so the stress is not smooth in the sizes. COBYLA needs no derivatives.
    found = minimize(
        mass,
        x0=[11, 4],
        method="COBYLA",
        bounds=[(5, 14), (2, 10)],
        constraints={"type": "ineq", "fun": lambda sizes: 1 - stress(*sizes) / LIMIT},
        options={"rhobeg": 1.5, "tol": 0.1, "catol": 0.005, "maxiter": 25},
    )
    return float(found.x[0]), float(found.x[1])


if __name__ == "__main__":
    best = lightest()
    print(f"An arm of {best[0]:.1f} mm and a fillet of {best[1]:.1f} mm: {mass(best):.1f} g at {stress(*best):.0f} MPa")
