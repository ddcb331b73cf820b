"""Measures jobs of up to 16 ranks, and writes the figures of docs/cluster.md. Run it with `make bench-cluster`."""

import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from timing import QFIGA, ROOT, qfiga, table

PAGE = ROOT / "docs/cluster.md"
HEADING = "## Measured on one machine"
PIPE = ("tests/cases/thick_pipe.toml", "--cells", "80")
SHAFT = ("tests/cases/shoulder.toml", "--tolerance", "0.03")
SMALL = (
    ("models/bracket_stress.toml", "--cells", "48"),
    ("models/housing_hot.toml", "--cells", "40"),
    ("tests/cases/shrink_fit.toml", "--cells", "24"),
    ("tests/cases/thin_arc.toml", "--cells", "128"),
)
LOCAL = "--allow-run-as-root --oversubscribe --mca pml ob1,monitoring --mca btl self,vader --mca oob_tcp_if_include lo"
COUNTING = "--mca pml_monitoring_enable 1 --mca pml_monitoring_enable_output 3 --mca pml_monitoring_filename sent"
# Runs a rank, and notes its peak memory.
WATCHER = """import os, sys
status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[1:]
open("memory." + os.environ["OMPI_COMM_WORLD_RANK"], "w").write(str(1024 * usage.ru_maxrss))
sys.exit(status != 0)"""
BILLION = 1e9


@dataclass
class Job:
    """What a job printed, the peak memory of each rank and the bytes that it sent, and the rows of the finest seams."""

    result: dict[str, Any]
    memory: list[int]
    sent: list[int]
    seams: int

    def shares(self, key: str) -> list[float]:
        """One figure of each rank."""
        return [share[key] for share in self.result["shares"]]


def run(ranks: int, problem: str, *flags: str) -> Job:
    """A job with one thread for each rank."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        launch = ["mpirun", *LOCAL.split(), *COUNTING.split(), "--host", f"localhost:{ranks}", "-n", str(ranks)]
        launch += ["-x", "PETSC_OPTIONS=-seams_mat_mumps_icntl_4 2", sys.executable, "-S", "-c", WATCHER]
        words = [*launch, str(QFIGA), "run", str(ROOT / problem), *flags, "--threads", "1", "--no-files", "--json"]
        printed = subprocess.check_output(words, cwd=folder, text=True, stderr=subprocess.DEVNULL)
        result, _ = json.JSONDecoder().raw_decode(printed, printed.index('{\n  "analysis"'))
        seams = max(map(int, re.findall(r"JOB, N =\s+\d+\s+(\d+)", printed)), default=0)
        memory = [int((folder / f"memory.{rank}").read_text()) for rank in range(ranks)]
        counts = [(folder / f"sent.{rank}.prof").read_text() for rank in range(ranks)]
        sent = [sum(map(int, re.findall(r"^E\s+\d+\s+\d+\s+(\d+) bytes", text, re.MULTILINE))) for text in counts]
        return Job(result, memory, sent, seams)


def spread(values: list[float] | list[int], unit: float = 1, digits: int = 0) -> str:
    """The least and the most."""
    least, most = (f"{value / unit:,.{digits}f}" for value in (min(values), max(values)))
    return most if least == most else f"{least} to {most}"


def by_ranks(jobs: list[Job], alone: int) -> str:
    """A row for each job."""
    header = ["Ranks", "Unknowns", "Iterations", "Own cells", "Halo", "Work, s", "MB", "Of one process", "MB sent"]
    rows = [
        [
            job.result["ranks"],
            f"{job.result['dofs']:,}",
            job.result["iterations"],
            spread(job.shares("cells")),
            spread(job.shares("halo")),
            spread(job.shares("seconds"), digits=1),
            spread(job.memory, 1e6),
            f"{max(job.memory) / alone:.0%}",
            spread(job.sent, 1e6),
        ]
        for job in jobs
    ]
    return table(header, rows)


def cut_cost(jobs: list[Job]) -> float:
    """The work for a cut cell over that for an uncut one, by least squares over all ranks."""
    shares = [share for job in jobs for share in job.result["shares"]]
    counts = [[own["cut"], own["cells"] - own["cut"], own["halo"]] for own in shares]
    cut, uncut, _ = np.linalg.lstsq(np.array(counts, dtype=float), [own["seconds"] for own in shares])[0]
    return float(cut / uncut)


def projection(four: Job, sixteen: Job) -> str:
    """The section on a billion unknowns, at the share of each of four ranks."""
    unknowns = four.result["dofs"]
    ranks = BILLION / (unknowns / 4)
    cells = np.mean(four.shares("cells"))
    side = cells ** (1 / 3)
    halo = (side + 6) ** 3 - cells
    growth = (cells + halo) / (cells + np.mean(four.shares("halo")))
    sent = np.mean(sixteen.sent) * halo / np.mean(sixteen.shares("halo"))
    seams = sixteen.seams * (BILLION / unknowns * ranks / 16) ** (1 / 3)
    rows = [
        ["Ranks", f"{round(ranks, -2):,.0f}", f"Each has the {unknowns // 4:,} unknowns of one of the four above."],
        [
            "Memory of each",
            f"{max(four.memory) * growth / 1e9:.1f} GB",
            f"A cube of {side:.0f} cells a side, with a halo all round, holds {growth:.2f} times the cells.",
        ],
        ["Work of each", f"{max(four.shares('seconds')) * growth:.0f} s", "Likewise, in as many iterations"],
        ["Sent by each", f"{sent / 1e6:.0f} MB", "As much for each cell of its halo as on 16 ranks"],
        [
            "Rows in the seams",
            f"{seams / 1e6:.1f} million",
            f"There are {sixteen.seams:,} on 16 ranks. They grow as the cube root of the unknowns times the ranks.",
        ],
    ]
    return f"""## A billion unknowns: a projection

Nothing here was run. It scales the pipe's figures, and knows nothing of a network.

{table(["", "Projected", "How"], rows)}

**The seams would limit it first.** MUMPS orders their matrix on one rank, and each cycle has two solves with its
factor, in which most ranks wait. All else in a cycle is local, or has a few thousand rows. The options
`-seams_pc_type bjacobi -seams_sub_pc_type cholesky` take that stage apart, at the price of more iterations."""


def main() -> None:
    """Measures, and replaces the end of the page."""
    pipe = [run(ranks, *PIPE) for ranks in (1, 2, 4, 8, 16)]
    shaft = [run(ranks, *SHAFT) for ranks in (1, 4, 8)]
    alone = [qfiga("run", ROOT / own[0], *own[1:], "--threads", 1, "--no-files").memory for own in (PIPE, SHAFT)]
    iterations = []
    for problem in SMALL:
        one, eight = (run(ranks, *problem).result for ranks in (1, 8))
        name = f"`{' '.join(problem)}`"
        iterations.append([name, f"{one['dofs']:,}", one["solver"], one["iterations"], eight["iterations"]])
    text = f"""{HEADING}

`make bench-cluster` measures the rest of this page, on the machine of [Performance](performance.md). Its ranks share
two cores, so no wall time is given. Each figure is the least and the most of any rank. *Work* is processor time outside
PETSc and MPI. Memory is the peak resident size, and the largest is set against a process without MPI. The bytes are
counted by Open MPI, and include those of MUMPS.

`{" ".join(PIPE)}`:

{by_ranks(pipe, alone[0])}

Over these ranks, a cut cell takes {cut_cost(pipe[1:]):.0f} times the work of an uncut one, by least squares.

`{" ".join(SHAFT)}`, which refines:

{by_ranks(shaft, alone[1])}

{table(["Problem", "Unknowns", "Solver", "Iterations on 1 rank", "On 8"], iterations)}

{projection(pipe[2], pipe[4])}
"""
    PAGE.write_text(PAGE.read_text().split(HEADING)[0] + text)


if __name__ == "__main__":
    main()
