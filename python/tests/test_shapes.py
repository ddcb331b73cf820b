"""Shapes as models, and their faces as selectors."""

import math

import pytest
from build123d import (
    Axis,
    Box,
    BuildPart,
    Compound,
    Cylinder,
    Part,
    Plane,
    Pos,
    Rectangle,
    Rot,
    Solid,
    Sphere,
    Vector,
    mirror,
)

import qfiga
from parts import CORNER, bar, ends
from problems import ENERGY, MATERIAL, ROOT, pulled

TURN = Pos(300, -20, 7) * Rot(20, 35, 50)


def energy(problem, model, **flags):
    return qfiga.run(problem, model, cells=4, **flags).summary["strain_energy"]


def labelled(shape, label):
    shape.label = label
    return shape


def nearest(shape, point):
    return min(shape.faces(), key=lambda face: (face.center() - point).length)


@pytest.mark.parametrize("moved", [lambda shape: shape, lambda shape: TURN * shape, lambda s: mirror(s, Plane.XZ)])
def test_faces_of_a_shape_are_selectors(moved):
    shape = moved(bar())
    root, tip = sorted(shape.faces(), key=lambda face: face.area)[:2]
    assert energy(pulled(root, [tip]), shape) == pytest.approx(ENERGY)


def test_bare_kernel_shapes_builders_and_a_shape_in_the_dict():
    with BuildPart() as builder:
        Box(40, 10, 5)
    root, tip = ends(builder.part)
    assert energy(pulled(root.wrapped, tip.wrapped), builder.part.wrapped) == pytest.approx(ENERGY)
    assert energy(pulled(root, tip, model=builder), None) == pytest.approx(ENERGY)


def test_ids_follow_the_order_of_the_faces_and_triangles_are_left_out():
    shape = Box(30, 20, 10) - Pos(5, 0, 0) * Cylinder(3, 20)
    shape.tessellate(0.5)
    facts = qfiga.info(shape)
    assert facts["volume"] == pytest.approx(6000 - 90 * math.pi)
    assert [face["area"] for face in facts["faces"]] == pytest.approx([face.area for face in shape.faces()])


def test_a_face_does_not_select_another_on_the_same_surface():
    fork = Box(40, 30, 5, align=CORNER) - Pos(20, 5, 0) * Box(30, 15, 5, align=CORNER)
    root, *_, tip, other = fork.faces().sort_by(Axis.X)
    assert tip.center().X == other.center().X
    summary = qfiga.run(pulled(root, tip), fork, goal="strain_energy").summary
    assert summary["boundaries"][1]["area"] == pytest.approx(25)


def test_the_faces_of_a_void_are_selectors():
    hollow = Sphere(10) - Sphere(5)
    inner, outer = sorted(hollow.faces(), key=lambda face: face.area)
    problem = {
        "analysis": "poisson",
        "boundary": [{"faces": inner, "value": 1}, {"faces": outer, "value": 0}],
        "probe": [{"name": "p", "at": Vector(0, 0, 7.5)}],
    }
    # u = 10 / r - 1
    assert qfiga.run(problem, hollow, tolerance=0.01).summary["probes"]["p"]["value"] == pytest.approx(1 / 3, rel=0.01)


def test_the_edges_of_a_sheet_are_selectors():
    sheet = Rectangle(40, 10, align=CORNER[:2])
    left, *_, right = sheet.edges().sort_by(Axis.X)
    problem = {"analysis": "poisson", "boundary": [{"faces": left, "value": 0}, {"faces": right, "value": 8}]}
    assert qfiga.run(problem, sheet, cells=4).at([[10, 5]])["u"] == pytest.approx([2])


@pytest.mark.parametrize("place", [Pos(0, 0, 0), TURN])
def test_labels_name_the_bodies_of_a_nested_assembly(place):
    half = Solid.make_box(20, 10, 5)
    soft = Compound(label="outer", children=[labelled(Pos(5, 0, 0) * half, "soft")])
    whole = place * Compound(label="bar", children=[labelled(Pos(0, 0, 0) * half, "hard"), Pos(15, 0, 0) * soft])
    assert [body["name"] for body in qfiga.info(whole)["bodies"]] == ["hard", "soft"]
    tip = nearest(whole, (place * Pos(40, 5, 2.5)).position)
    root = nearest(whole.children[0], Vector(0, 5, 2.5))
    for name in ("soft", "outer"):
        body = {"bodies": [name], "material": {**MATERIAL, "young": "100 GPa"}}
        assert energy(pulled(root, tip, body=[body]), whole) == pytest.approx(1.5 * ENERGY, rel=1e-4)
    assert qfiga.info(whole, bodies="soft")["volume"] == pytest.approx(1000)


def test_instances_of_one_part_keep_their_own_labels():
    block = Solid.make_box(1, 1, 1)
    parts = [labelled(Solid(block.wrapped.Moved(Pos(2 * k, 0, 0).wrapped)), f"<b>{k}") for k in range(3)]
    assert [body["name"] for body in qfiga.info(parts)["bodies"]] == ["<b>0", "<b>1", "<b>2"]


def test_shapes_that_cannot_serve_are_refused():
    shape = bar()
    root, tip = ends(shape)
    for problem, model, words in [
        (pulled(root, ends(bar())[1]), shape, "`faces`: this face is not one of the model's"),
        (pulled(root, tip.edges()[0]), shape, "an edge is no selector"),
        (pulled(root, shape), shape, "a solid is no selector"),
        (pulled(root, tip), ROOT / "models/bracket.step", "only if the model is the shape"),
        (pulled(1, 2), Part(), "empty shape|holds no solid"),
        (pulled(1, 2), [Solid()], "empty shape"),
        (pulled(1, 2), root.edges()[0], "the shape cannot be read: it holds no solid"),
        (pulled(1, 2), 3, "`model`: expected a path or a shape"),
    ]:
        with pytest.raises(qfiga.InputError, match=words):
            qfiga.run(problem, model)
