"""The example programs, and the code in the README and the manual."""

import math
import re
import runpy
import shutil

import pytest
from build123d import Sphere

import qfiga
from problems import ROOT


def example(name):
    return runpy.run_path(ROOT / "python/examples" / f"{name}.py")


def test_the_lightest_bracket_is_nearly_the_beam_that_just_holds():
    program = example("lightest_bracket")
    thickness, radius = program["lightest"]()
    assert 0.95 * 120 < program["stress"](thickness, radius) < 1.01 * 120
    # A beam that ends at the fillet has 6 F L / (b t²). The fillet raises that by a tenth to a half.
    beam = math.sqrt(6 * 500 * (54 - radius) / (20 * 120))
    assert math.sqrt(1.1) * beam < thickness < math.sqrt(1.5) * beam


def test_the_cut_cells_of_a_ball_add_up():
    tables = qfiga.moments(Sphere(10), cells=6)
    by_lump = example("cut_cell_integral")["integrals"](tables, (2, 2, 0))
    # The faces are fitted to 10⁻⁴ of a cell, which is a third of the radius, and the integral goes with its 7th power.
    assert by_lump.sum() == pytest.approx(4 * math.pi * 1e7 / 105, rel=7e-4 / 3)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_pages_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "models", "models")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(block, names)
    # Howland's strip, with a hole of a tenth of its width, has 3.03 times the far stress, and a thick one 1.5% more.
    assert names["result"].summary["peak_stress"]["value"] == pytest.approx(307.7, rel=0.025)
