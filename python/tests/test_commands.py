"""Problems, keywords and messages are those of the command line."""

import json
import math
import re
import subprocess
import sys
from inspect import signature

import numpy as np
import pytest
from build123d import Box, Cylinder, export_step

import qfiga
from parts import bar, ends
from problems import ENERGY, MATERIAL, pulled

PULLED = """model = "bar.step"
analysis = "elasticity"
material = { young = "200 GPa", poisson = 0 }
boundary = [{ faces = "xmin", fixed = true }, { faces = "xmax", pressure = "-100 MPa" }]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export_step(bar(), "bar.step")
    (tmp_path / "bar.toml").write_text(PULLED)
    return tmp_path


def command(*words):
    return subprocess.run([sys.executable, "-m", "qfiga", *words], capture_output=True, text=True)


def timeless(summary):
    return {key: value for key, value in summary.items() if key not in ("seconds", "steps")}


def test_the_summary_is_what_the_command_prints(folder):
    printed = json.loads(command("run", "bar.toml", "--cells=4", "--degree=3", "--json", "--no-files").stdout)
    assert printed["strain_energy"] == pytest.approx(ENERGY)
    assert timeless(qfiga.run(folder / "bar.toml", cells=4, degree=3).summary) == timeless(printed)
    assert qfiga.info("bar.step") == json.loads(command("info", "bar.step", "--json").stdout)
    assert sorted(path.name for path in folder.iterdir()) == ["bar.step", "bar.toml"]


def test_every_flag_is_a_keyword():
    flags = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", command("run", "--help").stdout, re.MULTILINE)) - {"help"}
    assert len(flags) > 10
    assert {flag.replace("-", "_") for flag in flags} <= set(signature(qfiga.run).parameters)


def test_keywords_reach_the_solver(folder):
    flags = {"tolerance": "1%", "goal": ["strain_energy"], "bodies": 1, "threads": 1, "memory": 2, "slicer": "kernel"}
    summary = qfiga.run("bar.toml", solver="multigrid", out=folder / "a b", export_system=True, **flags).summary
    assert summary["solver"] == "multigrid"
    assert summary["strain_energy"] == pytest.approx(ENERGY, rel=1e-3)
    assert {"report.html", "matrix.mtx"} <= {path.name for path in (folder / "a b").iterdir()}


def test_a_model_replaces_that_of_a_problem_file(folder):
    (folder / "bar.step").unlink()
    assert qfiga.run("bar.toml", Box(80, 10, 5), cells=4).summary["strain_energy"] == pytest.approx(2 * ENERGY)


def test_a_model_alone_gets_the_default_problem():
    # u is zero on a side of the bar, so its mean is a third of the square of the thickness.
    for result in (qfiga.run("bar.step"), qfiga.run(bar()), qfiga.run(model=bar())):
        assert result.summary["mean"] == pytest.approx(25 / 3)


def test_a_dict_may_hold_numpy_values_tuples_paths_and_none(folder):
    boundary = (
        {"faces": {"near": np.array([0, 5, 2.5])}, "fixed": np.True_},
        {"faces": "xmax", "pressure": "-100 MPa"},
    )
    problem = {**pulled(1, 2), "model": folder / "bar.step", "boundary": boundary, "load": None}
    summary = qfiga.run({**problem, "grid": {"cells": np.int64(4)}}).summary
    assert summary["strain_energy"] == pytest.approx(ENERGY)


def test_errors_have_the_words_of_the_command(folder):
    (folder / "bad.toml").write_text(PULLED.replace("young", "yung"))
    for problem, flags in [("bad.toml", {}), ("none.step", {}), ("-x.toml", {}), ("bar.toml", {"degree": 9})]:
        refusal = command("run", *(f"--{key}={value}" for key, value in flags.items()), "--", problem)
        with pytest.raises(qfiga.InputError) as caught:
            qfiga.run(problem, **flags)
        assert refusal.returncode == 2
        assert refusal.stderr.startswith(f"error: {caught.value}\n")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"material": {"yung": 1}}, "unknown key `yung` in `material`; did you mean `young`"),
        ({"material": {**MATERIAL, "poisson": math.nan}}, "`poisson`: expected a finite number"),
        ({"material": {**MATERIAL, "poisson": object()}}, "`poisson`: a problem cannot hold a value of the type"),
        ({"boundary": [{"faces": [None], "fixed": True}]}, "`faces`: a problem cannot hold None"),
        ({"model": None}, "the key `model` is missing"),
        ({"model": "none.step"}, "none.step cannot be read: there is no such file"),
    ],
)
def test_a_dict_is_refused_by_its_key(change, words):
    with pytest.raises(qfiga.InputError, match=re.escape(words)):
        qfiga.run({**pulled("xmin", "xmax"), "model": "bar.step", **change})


def test_a_missed_tolerance_is_an_error_that_has_the_last_solve():
    shape = Box(40, 20, 5) - Cylinder(3, 10)
    with pytest.raises(qfiga.SolveError, match="tolerance") as caught:
        qfiga.run(pulled(*ends(shape)), shape, tolerance=1e-6, memory=0.3)
    assert caught.value.result.summary["strain_energy"] > 0.025 * shape.volume


def test_a_doubt_is_a_warning_at_the_callers_line():
    shape = bar()
    with pytest.warns(qfiga.QfigaWarning, match="Left out 1 face") as caught:
        qfiga.info([shape, ends(bar())[0]])
    assert caught[0].filename == __file__


def test_moments_are_those_of_the_archive(folder):
    tables = qfiga.moments(Cylinder(5, 8), moment_degree=3, cells=4, out="m")
    assert tables["volume"].shape[1:] == (4, 4, 4)
    assert tables["volume"].sum() == pytest.approx(200 * math.pi)
    with np.load(folder / "m/moments.npz") as stored:
        assert set(stored) == set(tables)
        assert all(np.array_equal(stored[name], tables[name]) for name in tables)
