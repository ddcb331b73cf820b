"""Measures the release build on the project's own models and writes docs/performance.md. Run it with `make bench`.

performance.py              measures everything, and writes the whole page
performance.py assemblies   measures the sections named, and leaves the rest of the page as it is
"""

import argparse
import json
import math
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from races import MODELS, peak_race, race, turned
from timing import ROOT, Run, qfiga, table

PIPE = ROOT / "tests/cases/thick_pipe.toml"
STAGES = ("read", "slice", "integrate", "assemble", "solve", "estimate", "write")


def stages(folder: Path) -> str:
    """The section on where the time goes."""
    rows = []
    for name in ("bracket", "housing"):
        run = qfiga("run", ROOT / f"models/{name}.toml", "--cells", 40, "--out", folder / name, repeats=3)
        seconds = run.result["seconds"]
        sizes = [f"{run.result['cells']['cut']:,}", f"{run.result['dofs']:,}"]
        rows.append([name, *sizes, *(f"{seconds[stage]:.2f}" for stage in STAGES), f"{run.wall:.2f}"])
    return f"""## Time by stage

Seconds for `qfiga run models/PART.toml --cells 40`.

{table(["Part", "Cut cells", "Unknowns", *STAGES, "Wall"], rows)}"""


def growth() -> str:
    """The section on large problems."""
    rows = []
    for cells in (24, 48, 72, 108):
        run = qfiga("run", PIPE, "--cells", cells, "--no-files")
        dofs = run.result["dofs"]
        figures = [f"{run.wall:.1f}", f"{1e6 * run.wall / dofs:.1f}", f"{run.memory / 1e6:,.0f}"]
        rows.append([cells, f"{dofs:,}", *figures, f"{run.memory / dofs:,.0f}"])
    return f"""## Growth and memory

Elasticity at degree 2 in `tests/cases/thick_pipe.toml`, without writing files. Memory is the peak resident size.

{table(["Cells", "Unknowns", "s", "µs an unknown", "MB", "Bytes an unknown"], rows)}"""


def threads(folder: Path) -> str:
    """The section on using a second core."""
    rows = []
    for problem, cells in ((ROOT / "models/housing.toml", 64), (PIPE, 56)):
        words = ("run", problem, "--cells", cells, "--out", folder / "threads", "--threads")
        pairs = [(qfiga(*words, 1), qfiga(*words, 2)) for _ in range(5)]
        ratios = [
            min(one.result["seconds"][stage] for one, _ in pairs)
            / min(two.result["seconds"][stage] for _, two in pairs)
            for stage in (*STAGES[1:], "total")
        ]
        change = max(abs(one.quantity / two.quantity - 1) for one, two in pairs)
        rows.append([f"{problem.stem}, {cells} cells", *(f"{ratio:.2f}" for ratio in ratios), f"{change:.0e}"])
    return f"""## Threads

Time on one thread over time on two, each the least of five runs. Reading is not parallel.

{table(["Problem", *STAGES[1:], "Total", "Change in the result"], rows)}"""


def load_cases(folder: Path) -> str:
    """The section on what further load cases cost."""
    head = f"model = '{ROOT / 'models/bracket.step'}'\nanalysis = 'elasticity'\nmaterial.name = 'steel'\n"
    head += "boundary = [{ faces = { name = 'bolt hole' }, fixed = true }]\n"

    def case(index: int) -> str:
        force = [f"{1000 * turn(math.tau * index / 10):.0f} N" for turn in (math.sin, math.cos)]
        entry = f"{{ faces = {{ name = 'bore' }}, force = {['-500 N', *force]} }}"
        return f"[[case]]\nname = '{index}'\nboundary = [{entry}]\n"

    def run(indices: range, flags: list[str]) -> Run:
        (folder / "cases.toml").write_text(head + "".join(map(case, indices)))
        return qfiga("run", folder / "cases.toml", "--no-files", *flags)

    rows = []
    for flags in ([], ["--goal", "strain_energy", "--tolerance", "0.002"], ["--cells", "48"]):
        alone = [run(range(index, index + 1), flags) for index in range(10)]
        together = run(range(10), flags)
        times = [own.result["seconds"]["total"] for own in (*alone, together)]
        unknowns = [f"{max(own.result['dofs'] for own in alone):,}", f"{together.result['dofs']:,}"]
        ratios = [f"{times[10] / one:.1f}" for one in (max(times[:10]), statistics.mean(times[:10]))]
        rows.append([f"`{' '.join(flags)}`" if flags else "none", *unknowns, f"{times[10]:.1f}", *ratios])
    headings = ["Flags", "Most unknowns alone", "Together", "s", "Over the slowest alone", "Over the mean"]
    return f"""## Load cases

Ten cases in one run, against each in a run of its own. The bracket is fixed at its bolt holes, and the force on its
bore goes once around. The cases share the slicing and the factorization; each has its own adjoints and estimates, and
the grid must serve the hot spots of all.

{table(headings, rows)}"""


def studies(folder: Path) -> str:
    """The section on what each study costs beside a static solve."""
    head = f"model = '{ROOT / 'models/bracket.step'}'\nmaterial = {{ name = 'steel', stress_free = '20 degC' }}\n"
    held = "[[boundary]]\nfaces = { name = 'bolt hole' }\nfixed = true\n"
    loaded = held + "[[boundary]]\nfaces = { name = 'bore' }\nforce = ['-500 N', '0 N', '-2000 N']\n"
    heated = "[[boundary]]\nfaces = { name = 'bottom' }\ntemperature = '20 degC'\n"
    heated += "[[boundary]]\nfaces = { name = 'bore' }\npower = '20 W'\n"
    timed = "[time]\nend = '200 s'\ninitial = '20 degC'\n"
    moved = "".join(f"[[parameter]]\nname = '{face}'\nfaces = {face}\n" for face in range(1, 6))
    problems = {
        "Static": ("elasticity", loaded),
        "Static, with derivatives by five faces": ("elasticity", loaded + moved),
        "Six modes": ("modal", held),
        "Six modes under load": ("modal", loaded),
        "Three buckling factors": ("buckling", loaded),
        "Steady heat": ("heat", heated),
        "Heat at ten times": ("heat", heated + timed),
        "Thermal stress": ("thermal-stress", held + heated),
        "Thermal stress at ten times": ("thermal-stress", held + heated + timed),
    }
    times = {}
    for name, (analysis, text) in problems.items():
        (folder / "study.toml").write_text(f"analysis = '{analysis}'\n{head}{text}")
        run = qfiga("run", folder / "study.toml", "--no-files", "--cells", 32, repeats=3)
        times[name] = (run.result["dofs"], run.result["seconds"]["total"] - run.result["seconds"]["read"])
    rows = [[name, f"{dofs:,}", f"{own:.2f}", f"{own / times['Static'][1]:.1f}"] for name, (dofs, own) in times.items()]
    return f"""## Studies

Each [study](studies.md) of the bracket at `--cells 32`, with its estimates, but without reading or writing files. The
median of three runs counts. Under a tolerance each study refines in its own way, so these ratios hold for one grid.

{table(["Study", "Unknowns", "s", "Over the static solve"], rows)}"""


def assemblies(folder: Path) -> str:
    """The section on what further bodies cost."""
    counts = (20, 200)
    figures = []
    for count in counts:
        problem = folder / f"frame_{count}.toml"
        generate = [sys.executable, str(ROOT / "models/make_frame.py"), str(count), str(problem)]
        subprocess.run(generate, check=True, stdout=subprocess.DEVNULL)
        info = qfiga("info", problem.with_suffix(".step"), repeats=3)
        run = qfiga("run", problem, "--tolerance", 0.1, "--goal", "strain_energy", "--no-files")
        figures.append((count, info.wall, run.wall, run.result["dofs"], run.memory / 1e6))
    formats = ("d", ".2f", ".1f", ",d", ",.0f")
    rows = [[format(figure, spec) for figure, spec in zip(own, formats, strict=True)] for own in figures]
    rows.append([f"{many / few:.1f} times" for few, many in zip(*figures, strict=True)])
    return f"""## Assemblies

`models/make_frame.py` writes a row of equal bays. Each is an aluminum plate on two steel pins, and carries a steel pad
under pressure. All joints are bonded, on flat and cylindrical faces. The longer frame has ten times the bodies, length
and load. The solve is `qfiga run FRAME.toml --tolerance 0.1 --goal strain_energy --no-files`.

{table(["Bodies", "`info`, s", "`run`, s", "Unknowns", "MB"], rows)}"""


def rust_table(name: str) -> str:
    """The table that one of the Rust benchmarks prints. The filter skips Criterion's own measurements."""
    printed = subprocess.check_output(
        ["cargo", "bench", "--locked", "--bench", name, "--", "table"], cwd=ROOT, text=True
    )
    return "\n".join(line for line in printed.splitlines() if line.startswith("|"))


def kernels() -> str:
    """The sections on the integrator, the linear solvers and their kernels."""
    return f"""## The integrator

Moments of degree 2p on one core, for cut cells of a grid of 24. The rate counts the multiply-adds of the vector kernels
against the whole time, so it is low where faces are flat or parallel to an axis and leave next to nothing to multiply.

{rust_table("integrator")}

## The linear solvers

Elasticity at degree 2 on the bracket, from the cells' stiffnesses to the solution. The time of faer's sparse Cholesky,
with its minimum-degree order, leaves out assembling the matrix that it needs.

{rust_table("solver")}

## The solver's kernels

Elasticity at degree 2 on the housing at 72 cells, on all cores. The bandwidth is that of summing a gigabyte. A kernel's
bytes and multiply-adds are those that its method needs, whatever else it reads or does.

{rust_table("rates")}"""


def slicers() -> str:
    """The section on tracing against the kernel's splitter."""
    rows = []
    for name in MODELS:
        words = ("run", ROOT / f"models/{name}.step", "--cells", 24, "--no-files", "--slicer")
        kernel, trace = (qfiga(*words, slicer).result["seconds"]["slice"] for slicer in ("kernel", "trace"))
        rows.append([name, f"{kernel:.1f}", f"{trace:.3f}", f"{kernel / trace:.0f}"])
    return f"""## Slicers

Seconds to slice at 24 cells, checks included.

{table(["Part", "`kernel`", "`trace`", "Ratio"], rows)}"""


def python(folder: Path) -> str:
    """The section on calls from Python, with the wheel that `make wheel` has built."""
    (wheel,) = (ROOT / "target/dist").glob("*.whl")
    site = folder / "site"
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, wheel], check=True)
    script = [sys.executable, "-W", "ignore", str(ROOT / "benches/calls.py")]
    found = json.loads(subprocess.check_output(script, env={**os.environ, "PYTHONPATH": str(site)}))
    rows = [[name, f"{solve:.1f}", f"{rest:.1f}"] for name, (solve, rest) in found["costs"].items()]
    return f"""## Python

A small cantilever at `cells=8`, solved over and over; the medians count. The rest of a call is all but the solve:
passing the problem, reading the model and returning the summary.

{table(["Model", "Solve, ms", "Rest of the call, ms"], rows)}

Ctrl-C at {len(found["stops"])} moments of a long solve took effect within {max(found["stops"]):.2f} s."""


def processor() -> str:
    """The processor's name."""
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())


SECTIONS: dict[str, Callable[[Path], str]] = {
    "race": race,
    "peak": peak_race,
    "turned": turned,
    "stages": stages,
    "growth": lambda _: growth(),
    "cases": load_cases,
    "studies": studies,
    "assemblies": assemblies,
    "threads": threads,
    "kernels": lambda _: kernels(),
    "slicers": lambda _: slicers(),
    "python": python,
}


def merged(page: str, fresh: str) -> str:
    """A page in which fresh sections take the place of those with their headings. New ones go to its end."""
    sections = (section.strip() for text in (page, fresh) for section in re.split(r"^(?=## )", text, flags=re.M))
    return "\n\n".join({section.splitlines()[0]: section for section in sections if section}.values()) + "\n"


def main() -> None:
    """Measures the sections asked for, and writes the page."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    chosen = parser.parse_args().sections
    if unknown := [name for name in chosen if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    head = f"""# Performance

`make bench` measures all of this page and writes it. These figures are from {os.cpu_count()} logical cores of an
{processor()}. Times depend on the machine; the ratios carry over better."""
    with tempfile.TemporaryDirectory() as folder:
        fresh = "\n\n".join(SECTIONS[name](Path(folder)) for name in chosen or SECTIONS)
    page = ROOT / "docs/performance.md"
    page.write_text(merged(page.read_text() if chosen else head, fresh))


if __name__ == "__main__":
    main()
