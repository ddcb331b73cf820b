"""Writes a frame of any number of bodies, and its problem file, to measure what further bodies cost.

The frame is a row of equal bays. Each has four bodies: a plate, the two shouldered pins that it stands on, and a loaded
pad. The plates meet end to end, so the frame is one piece, and each bay has much the same stress.
"""

import argparse
import json
from pathlib import Path

from shapes import Component, Z, box, combine, cylinder, motion, write_components

BAY = 60
PINS = (10, 50)
BODIES_IN_A_BAY = 2 + len(PINS)

PROBLEM = """analysis = "elasticity"

[material]
name = "steel"

[[body]]
bodies = ["plate"]
material = { name = "aluminum" }

[[boundary]]
name = "feet"
faces = "zmin"
fixed = true

[[boundary]]
name = "pads"
faces = "zmax"
pressure = "10 MPa"

# The default grows with the frame's length, and would hide more of the stress in a long one.
[results]
margin = 2
"""


def frame(bays: int) -> list[Component]:
    """The bays, in a row along x."""
    plate = combine([box((0, -12, 0), (BAY, 12, 6))], [cylinder((x, 0, -1), Z, 4, 8) for x in PINS])
    pin = combine([cylinder((0, 0, -15), Z, 7, 15), cylinder((0, 0, 0), Z, 4, 6)])
    starts = range(0, bays * BAY, BAY)
    each_bay = [motion((start, 0, 0)) for start in starts]
    return [
        Component("plate", plate, places=each_bay),
        Component("pin", pin, places=[motion((start + x, 0, 0)) for start in starts for x in PINS]),
        Component("pad", box((22, -8, 6), (38, 8, 11)), places=each_bay),
    ]


def main() -> None:
    """Writes the two files."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bodies", type=int, help=f"a multiple of {BODIES_IN_A_BAY}")
    parser.add_argument("problem", type=Path, help="the problem file to write; the STEP file goes beside it")
    arguments = parser.parse_args()
    bays, rest = divmod(arguments.bodies, BODIES_IN_A_BAY)
    if bays < 1 or rest:
        parser.error(f"the number of bodies must be a positive multiple of {BODIES_IN_A_BAY}")
    model = arguments.problem.with_suffix(".step")
    write_components(model, frame(bays))
    head = f"# A frame of {arguments.bodies} bonded bodies.\nmodel = {json.dumps(model.name, ensure_ascii=False)}\n"
    arguments.problem.write_text(head + PROBLEM, encoding="utf-8")


if __name__ == "__main__":
    main()
