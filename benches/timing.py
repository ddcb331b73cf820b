"""Timed runs of the release build, and tables of them."""

import json
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
QFIGA = ROOT / "target/release/qfiga"
# A process's peak memory starts at that of its parent. So a small one starts each run, and gives its time and its peak.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)[1:]
print("", time.perf_counter() - start, usage.ru_maxrss, file=sys.stderr)
sys.exit(status != 0)
"""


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
        command = [str(word) for word in (QFIGA, *words, "--json")]
        done = subprocess.run([sys.executable, "-S", "-c", LAUNCHER, *command], capture_output=True, check=False)
        if done.returncode != 0:
            sys.exit(f"{' '.join(command)} failed: {done.stdout.decode()[-500:]}")
        wall, peak = done.stderr.split()[-2:]
        runs.append(Run(json.loads(done.stdout), float(wall), int(peak) * (1 if sys.platform == "darwin" else 1024)))
    return sorted(runs, key=lambda run: run.wall)[repeats // 2]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
