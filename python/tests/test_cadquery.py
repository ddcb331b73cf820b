"""Shapes of CadQuery. It needs another OCP than build123d, so `make test-wheel` gives it an environment of its own."""

import pytest

import qfiga
from problems import ENERGY, MATERIAL, pulled

cq = pytest.importorskip("cadquery")


def energy(problem, model):
    return qfiga.run(problem, model, cells=4).summary["strain_energy"]


def test_a_workplane_and_the_faces_that_it_selects():
    whole = cq.Workplane().box(40, 10, 5)
    problem = pulled(whole.faces("<X"), whole.faces(">X").val(), probe=[{"name": "p", "at": cq.Vector(0, 0, 0)}])
    assert energy(problem, whole) == pytest.approx(ENERGY)
    assert energy(problem, whole.val()) == pytest.approx(ENERGY)


def test_a_sketch_is_a_sheet():
    assert qfiga.info(cq.Sketch().rect(4, 3))["volume"] == pytest.approx(12)


def test_an_assembly_that_has_one_part_twice():
    half = cq.Workplane().box(20, 10, 5)
    assembly = cq.Assembly(loc=cq.Location((0, 9, 0))).add(half, name="hard")
    assembly.add(half, name="soft", loc=cq.Location((20, 0, 0)))
    placed = assembly.toCompound()
    body = {"bodies": ["soft"], "material": {**MATERIAL, "young": "100 GPa"}}
    problem = pulled(placed.faces("<X"), placed.faces(">X"), body=[body])
    assert energy(problem, assembly) == pytest.approx(1.5 * ENERGY, rel=1e-4)
    with pytest.raises(qfiga.InputError, match="in the model 2 times"):
        qfiga.run(pulled(half.faces("<X"), placed.faces(">X")), assembly)


def test_a_component_keeps_its_own_faces():
    left, right = (cq.Workplane().box(20, 10, 5) for _ in range(2))
    assembly = cq.Assembly().add(left).add(right, loc=cq.Location((20, 0, 0)))
    assert energy(pulled(left.faces("<X"), right.faces(">X")), assembly) == pytest.approx(ENERGY, rel=1e-4)
