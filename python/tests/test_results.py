"""What a result gives."""

import html
import math
import pickle

import numpy as np
import pytest
from build123d import Box, Cylinder, Rot
from scipy.sparse.linalg import eigsh, spsolve

import qfiga
from parts import bar, ends
from problems import ENERGY, MATERIAL, pulled


@pytest.fixture(scope="module")
def result():
    shape = bar()
    return qfiga.run(pulled(*ends(shape)), shape, cells=4, solver="cholesky")


def test_fields_at_points_on_in_and_outside_the_part(result):
    fields = result.at([[0, 0, 0], [20, 5, 2], [40, 10, 5], [41, 5, 2], [math.nan, 0, 0], [1e300, 0, 0]])
    assert fields["displacement"][:3] == pytest.approx(np.outer([0, 0.01, 0.02], [1, 0, 0]), abs=1e-9)
    assert fields["stress"][:3] == pytest.approx(np.tile([100, 0, 0, 0, 0, 0], (3, 1)), abs=1e-4)
    assert all(np.isnan(values[3:]).all() for values in fields.values())


def test_fields_have_the_shape_of_the_points(result):
    assert result.at([20, 5, 2])["von_mises"] == pytest.approx(100)
    assert result.at(np.ones((4, 2, 3), dtype=np.float32))["stress"].shape == (4, 2, 6)
    assert result.at([])["displacement"].shape == (0, 3)
    for points in ([[1, 2]], "here", 3):
        with pytest.raises(qfiga.InputError, match="`points`"):
            result.at(points)


def test_a_hole_in_a_cut_cell_is_outside():
    turn = Rot(20, 35, 50)
    shape = turn * (Box(40, 20, 6) - Cylinder(1, 10))
    boundary = [{"faces": "all", "value": "x + 2*y"}]
    points = np.random.default_rng(1).uniform(-1, 1, (2000, 3)) * [2, 2, 4]
    depth = np.minimum(np.hypot(points[:, 0], points[:, 1]) - 1, 3 - abs(points[:, 2]))
    turned = points @ np.array([tuple(axis.direction) for axis in (turn.x_axis, turn.y_axis, turn.z_axis)])
    values = qfiga.run({"analysis": "poisson", "boundary": boundary}, shape, cells=6).at(turned)["u"]
    assert np.isnan(values[depth < -0.02]).all()
    assert values[depth > 0] == pytest.approx(turned[depth > 0] @ [1, 2, 0], abs=1e-3)


def test_load_cases_by_name():
    shape = bar()
    root, tip = ends(shape)
    loads = {"light": "30 MPa", "heavy": "-100 MPa"}
    cases = [{"name": name, "boundary": [{"faces": tip, "pressure": load}]} for name, load in loads.items()]
    result = qfiga.run(pulled(root, tip, boundary=[{"faces": root, "fixed": True}], case=cases), shape, cells=4)
    stresses = [result.at([20, 5, 2], case=case)["stress"][0] for case in (None, "light", "heavy", "envelope")]
    assert stresses == pytest.approx([100, -30, 100, 100])
    assert result.matrices().loads.shape[1] == 2
    with pytest.raises(qfiga.InputError, match='no load case "none"'):
        result.at([0, 0, 0], case="none")


def test_output_times():
    problem = {
        "analysis": "heat",
        "material": {"conductivity": "50 W/(m*K)", "density": "8000 kg/m^3", "specific_heat": "500 J/(kg*K)"},
        "load": {"source": "4e6 W/m^3"},
        "time": {"end": "10 s", "initial": "20 degC", "outputs": 5},
    }
    # It is insulated, and warms by 1 K in each second.
    result = qfiga.run(problem, bar(), cells=2)
    assert [result.at([9, 5, 2], time=time)["temperature"] for time in (4, None)] == pytest.approx([24, 30], abs=0.01)
    assert result.to_pyvista(time=6)["temperature"] == pytest.approx(26, abs=0.01)
    with pytest.raises(qfiga.InputError, match="only at 2, 4, 6, 8, 10"):
        result.at([0, 0, 0], time=3)
    with pytest.raises(qfiga.InputError, match="no one system"):
        result.matrices()


def test_a_mesh_for_pyvista(result):
    mesh = result.to_pyvista()
    assert mesh.volume == pytest.approx(2000)
    assert mesh["displacement"][:, 0] == pytest.approx(mesh.points[:, 0] / 2000, abs=1e-6)
    assert set(result.to_pyvista(surface=True).cell_data["face"]) == {1, 2, 3, 4, 5, 6}


def test_scipy_solves_the_matrices(result):
    system = result.matrices()
    load = system.loads[:, 0]
    assert load @ spsolve(system.stiffness, load) / 2 == pytest.approx(ENERGY)
    assert system.mass is None


def test_scipy_finds_the_lowest_mode():
    shape = Box(200, 8, 5)
    boundary = [{"faces": ends(shape)[0], "fixed": True}]
    problem = {"analysis": "modal", "modes": 1, "material": MATERIAL, "boundary": boundary}
    result = qfiga.run(problem, shape, tolerance=0.01)
    system = result.matrices()
    (eigenvalue,), _ = eigsh(system.stiffness, 1, system.mass, sigma=0, v0=np.ones(system.mass.shape[0]))
    cantilever = 1.8751**2 / 200**2 * math.sqrt(200e3 * 25 / 12 / 8e-9)
    assert math.sqrt(eigenvalue) == pytest.approx(cantilever, rel=0.01)
    assert math.sqrt(eigenvalue) == pytest.approx(math.tau * result.summary["frequencies"][0], rel=1e-4)
    assert set(result.at([0, 0, 0])) == {"mode_1"}


def test_files_and_text(result, tmp_path):
    paths = result.write(tmp_path / "out")
    assert {path.name for path in paths} == {"report.html", "summary.json", "surface.vtu", "volume.vtu"}
    assert all(path.is_file() for path in paths)
    assert "elasticity" in str(result)
    with pytest.raises(qfiga.InputError, match="cannot write into"):
        result.write(paths[0] / "below")


def test_a_notebook_gets_the_report_in_a_frame(result):
    start, *_, page, end = result._repr_html_().split('"')
    assert (start[:7], end) == ("<iframe", "></iframe>")
    assert "<" not in page
    assert "<canvas" in html.unescape(page)


def test_pickling_keeps_the_summary(result):
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.summary, str(copy)) == (result.summary, str(result))
    with pytest.raises(qfiga.InputError, match="only its summary"):
        copy.at([0, 0, 0])
