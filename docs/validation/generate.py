"""Recomputes the tables of docs/validation.md and the plots beside this file. Run it with `make paper`.

The argument is the folder that Cargo built the program and the examples in. Further arguments name the tables to
recompute; by default all are. The exit status is 1 if a result misses its mark.
"""

import csv
import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
CASES = ROOT / "tests" / "cases"
BUILD = Path(sys.argv[1]).resolve()

# Each study's title, degrees and grids. Rates are taken over the last two halvings.
STUDIES = {
    "disc": ("Square with a round hole", "1,2,3,4", "4,8,16,32,64,128"),
    "blob": ("Square with a free-form hole", "1,2,3,4", "4,8,16,32,64,128"),
    "annulus": ("Perforated quarter annulus", "2,3,4", "8,16,32,64,128"),
    "freeform": ("Cube with a free-form cut", "1,2,3,4", "2,4,8,16"),
    "cylinder": ("Cube less a quarter cylinder", "1,2,3,4", "2,4,8,16"),
    "sphere": ("Cube less an eighth of a ball", "1,2,3,4", "2,4,8,16"),
}
RATE_SLACK = 0.3

misses: list[str] = []


@cache
def qfiga(*words: str) -> dict[str, Any]:
    """What the program answers in JSON."""
    print("qfiga", *words, file=sys.stderr)
    return dict(json.loads(subprocess.check_output([BUILD / "qfiga", *words, "--json"], cwd=ROOT)))


def table(headings: list[str], rows: Iterable[list[str]]) -> str:
    """A Markdown table."""
    return "".join(f"| {' | '.join(row)} |\n" for row in [headings, ["---"] * len(headings), *rows])


def judged(text: str, holds: bool, what: str) -> str:
    """A table's cell, marked and remembered if it misses."""
    if not holds:
        misses.append(what)
    return text if holds else f"**{text} (missed)**"


def masses() -> str:
    """The table of masses, which an example prints."""
    return subprocess.check_output([BUILD / "examples" / "masses"], text=True)


def rates() -> str:
    """Runs the six studies, saves their plots, and tabulates the rates."""
    rows = []
    for name, (title, degrees, cells) in STUDIES.items():
        with tempfile.TemporaryDirectory() as out:
            solves = qfiga(
                "study", f"tests/cases/paper_{name}.toml", "--degree", degrees, "--cells", cells, "--out", out
            )
            shutil.copyfile(Path(out) / "study.svg", HERE / f"{name}.svg")
        row = [title]
        for degree in range(1, 5):
            own = [solve for solve in solves["rows"] if solve["degree"] == degree]
            if not own:
                row.append("")
                continue
            coarse, fine = own[-3], own[-1]
            l2, h1 = (
                math.log(coarse["errors"][k] / fine["errors"][k], fine["size"] / coarse["size"]) for k in ("l2", "h1")
            )
            optimal = min(l2 - 1, h1) >= degree - RATE_SLACK
            row.append(judged(f"{l2:.2f}, {h1:.2f}", optimal, f"{name} at degree {degree}"))
        rows.append([*row, f"{fine['errors']['l2']:.1e} at {fine['size']} cells"])
    optimum = ["*The paper's claim*", *(f"*{p + 1}, {p}*" for p in range(1, 5)), ""]
    return table(["Study", *(f"p = {p}" for p in range(1, 5)), "L² error, p = 4"], [optimum, *rows])


def compared(section: str) -> str:
    """The results that expected.tsv lists for a section, beside their references."""
    with (CASES / "expected.tsv").open(encoding="utf-8") as file:
        entries = [entry for entry in csv.DictReader(file, delimiter="\t") if entry["section"] == section]
    rows = []
    for entry in entries:
        result = qfiga("run", entry["problem"], "--no-files", *entry["flags"].split())
        found: Any = result
        for step in entry["key"].split("."):
            found = found[int(step)] if step.isdigit() else found[step]
        error = abs(found / float(entry["value"]) - 1)
        name, key = Path(entry["problem"]).stem, entry["key"]
        difference = judged(f"{error:.1e}", error <= float(entry["tolerance"]), f"{name} {key}")
        posed = [f"[{name}](../{entry['problem']})", f"`{entry['flags']}`", f"{result['dofs']:,}", f"`{key}`"]
        rows.append([*posed, f"{found:.7g}", f"{float(entry['value']):.7g}", entry["source"], difference])
    return table(["Problem", "Flags", "Unknowns", "Result", "qfiga", "Reference", "From", "Difference"], rows)


TABLES: dict[str, Callable[[], str]] = {
    "masses": masses,
    "rates": rates,
    "geometry": lambda: compared("geometry"),
    "industrial": lambda: compared("industrial"),
    "physics": lambda: compared("physics"),
    "assemblies": lambda: compared("assemblies"),
    "studies": lambda: compared("studies"),
    "refinement": lambda: compared("refinement"),
}


def main() -> None:
    """Replaces what stands between each table's two marks."""
    page = HERE.with_suffix(".md")
    for name in sys.argv[2:] or TABLES:
        content = TABLES[name]()
        before, _, after = re.split(f"(<!-- {name} -->.*?<!-- end -->)", page.read_text("utf-8"), flags=re.DOTALL)
        page.write_text(f"{before}<!-- {name} -->\n\n{content}\n<!-- end -->{after}", "utf-8")
    if misses:
        sys.exit("missed: " + "; ".join(misses))


if __name__ == "__main__":
    main()
