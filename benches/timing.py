"""Timed runs of the release build, and tables of them."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
QFIGA = ROOT / "target/release/qfiga"


@dataclass
class Run:
    """One run of qfiga: what it printed, its wall time and its peak memory in bytes."""

    result: dict[str, Any]
    wall: float
    memory: int

    @property
    def quantity(self) -> float:
        """The strain energy, or else the mean."""
        return float(self.result.get("strain_energy") or self.result["mean"])


def qfiga(*words: object, repeats: int = 1) -> Run:
    """The run of median wall time."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        command = [str(word) for word in (QFIGA, *words, "--json")]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            printed = child.stdout.read() if child.stdout else b""
            _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"{' '.join(command)} failed: {printed.decode()[-500:]}")
        memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        runs.append(Run(json.loads(printed), time.perf_counter() - start, memory))
    return sorted(runs, key=lambda run: run.wall)[repeats // 2]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
