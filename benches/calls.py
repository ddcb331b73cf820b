"""Prints, as JSON, what a call from Python costs beside the solve, and how soon Ctrl-C stops one."""

import json
import os
import signal
import statistics
import threading
import time
from pathlib import Path

from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox

import qfiga

MODELS = Path(__file__).resolve().parent.parent / "models"
PROBLEM = {
    "analysis": "elasticity",
    "material": {"name": "steel"},
    "boundary": [{"faces": "xmin", "fixed": True}, {"faces": "xmax", "force": ["0 N", "0 N", "-10 N"]}],
}
CALLS = 50
# The seconds after which a long solve is stopped.
MOMENTS = (0.5, 1, 2, 3, 5, 8, 12, 16)


def milliseconds(model: object) -> list[float]:
    """The medians of the solve alone, and of all else in a call."""
    solves, rests = [], []
    for _ in range(CALLS):
        start = time.perf_counter()
        seconds = qfiga.run(PROBLEM, model, cells=8).summary["seconds"]
        solves.append(seconds["total"] - seconds["read"])
        rests.append(time.perf_counter() - start - solves[-1])
    return [1e3 * statistics.median(own) for own in (solves, rests)]


def stopping_time(moment: float) -> float:
    """The seconds from Ctrl-C to the exception."""
    start = time.perf_counter()
    threading.Timer(moment, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        qfiga.run(MODELS / "bracket_stress.toml", tolerance=1e-4)
    except KeyboardInterrupt:
        return time.perf_counter() - start - moment
    raise SystemExit("the solve ended before it was stopped")


if __name__ == "__main__":
    models = {"A shape": BRepPrimAPI_MakeBox(40, 10, 5).Shape(), "`models/beam.step`": MODELS / "beam.step"}
    costs = {name: milliseconds(model) for name, model in models.items()}
    print(json.dumps({"costs": costs, "stops": [stopping_time(moment) for moment in MOMENTS]}))
