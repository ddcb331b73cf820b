//! Seeded checks of the tables against closed forms, the literal method, and their own symmetries.

use std::array::from_fn;

use fastrand::Rng;
use nalgebra::Rotation3;

use super::volume::volume_along;
use super::*;
use crate::bernstein::tests::random_polynomial;
use crate::bernstein::{Polynomial, basis, gauss};
use crate::geometry::{Aabb, Curve, Lump, Origin, Patch, TrimmedFace, Vec2, Vec3, split_bezier};

fn unit_cube() -> Aabb {
    Aabb::new([0.0; 3], [1.0; 3])
}

fn lump_of(faces: Vec<TrimmedFace>) -> Lump {
    Lump { bounds: faces.iter().fold(Aabb::EMPTY, |all, face| all.union(&face.hull())), faces }
}

fn polygon(corners: &[[f64; 2]]) -> Vec<Curve> {
    let side = |i: usize| Curve { points: vec![corners[i].into(), corners[(i + 1) % corners.len()].into()] };
    (0..corners.len()).map(side).collect()
}

/// The image of the unit cube under a map with a positive Jacobian.
fn image(map: &[Polynomial; 3]) -> Lump {
    let side = |axis: usize, high: bool| {
        let mut arguments: [Polynomial; 3] = from_fn(|_| Polynomial::constant(f64::from(u8::from(high))));
        arguments[(axis + 1) % 3] = Polynomial::variable(usize::from(!high));
        arguments[(axis + 2) % 3] = Polynomial::variable(usize::from(high));
        let patch = Patch { coordinates: from_fn(|k| map[k].compose(&arguments)) };
        TrimmedFace { patch, boundary: Vec::new(), origin: Origin::Cad(0) }
    };
    lump_of((0..6).map(|i| side(i / 2, i % 2 == 1)).collect())
}

/// A map that bends the unit cube within itself.
fn bend(rng: &mut Rng, degree: usize) -> [Polynomial; 3] {
    from_fn(|k| &Polynomial::variable(k).scaled(0.85) + &random_polynomial(rng, [degree; 3]).scaled(0.15))
}

/// The same solid with each face cut in two along a random curve.
fn with_cut_faces(lump: &Lump, rng: &mut Rng, degree: usize) -> Lump {
    let mut faces = Vec::new();
    for face in &lump.faces {
        let points: Vec<Vec2> = (0..=degree).map(|i| Vec2::new(i as f64 / degree as f64, rng.f64())).collect();
        let start = points[0].into();
        let end = points[degree].into();
        let mut above = polygon(&[start, end, [1.0, 1.0], [0.0, 1.0]]);
        let mut below = polygon(&[end, start, [0.0, 0.0], [1.0, 0.0]]);
        below[0].points = points.iter().rev().copied().collect();
        above.splice(..1, split_bezier(&points, 0.3).map(|part| Curve { points: part.to_vec() }));
        faces.extend([above, below].map(|boundary| TrimmedFace { boundary, ..face.clone() }));
    }
    lump_of(faces)
}

/// The tetrahedron between a corner and the points a step from it along each axis.
fn tetrahedron(corner: Vec3, step: Vec3) -> Lump {
    let [o, x, y, z] = [Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::z()].map(|p| corner + p.component_mul(&step));
    let triangle = |[a, b, c]: [Vec3; 3]| TrimmedFace {
        patch: Patch {
            coordinates: from_fn(|k| Polynomial::new([1, 1, 0], vec![a[k], c[k], b[k], b[k] + c[k] - a[k]])),
        },
        boundary: polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]),
        origin: Origin::Cad(0),
    };
    lump_of([[o, y, x], [o, x, z], [o, z, y], [x, y, z]].map(triangle).into())
}

/// The moments of the image of the unit cube, by Gauss points inside it.
fn by_quadrature(map: &[Polynomial; 3], degree: [usize; 3], points: usize) -> Table {
    let rule = gauss(points);
    let mut table = Table::zero(&unit_cube(), degree);
    for index in (0..points.pow(3)).map(|i| [i / points / points, i / points % points, i % points]) {
        let jets = map.each_ref().map(|x| x.jet(index.map(|i| rule.points[i])));
        let jacobian = nalgebra::Matrix3::from(jets.map(|jet| jet.1)).determinant();
        let weight = jacobian * index.iter().map(|&i| rule.weights[i]).product::<f64>();
        let [xs, ys, zs] = from_fn(|k| basis(degree[k], jets[k].0));
        for (line, factor) in
            table.values.chunks_mut(zs.len()).zip(xs.iter().flat_map(|x| ys.iter().map(move |y| x * y)))
        {
            line.iter_mut().zip(&zs).for_each(|(sum, z)| *sum += weight * factor * z);
        }
    }
    table
}

/// Compares entry by entry, as a share of the total.
#[track_caller]
fn assert_same(found: &Table, expected: &Table, tolerance: f64) {
    let worst = found.values.iter().zip(&expected.values).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    let error = worst / expected.total().abs();
    assert!(found.total().is_finite() && error <= tolerance, "off by {error:e} at degree {:?}", found.degree);
}

#[test]
fn a_box_has_equal_moments() {
    let frame = Aabb::new([1.0, -2.0, 30.0], [1.5, 2.0, 31.0]);
    let lump = image(&from_fn(|k| Polynomial::variable(k).scaled(frame.size()[k]).shifted(frame.min[k])));
    for degree in [[0; 3], [1, 2, 3], [4, 4, 0], [12; 3]] {
        assert_same(&volume(&lump, &frame, degree), &Table::of_box(&frame, degree), 1e-14);
    }
}

#[test]
fn tables_agree_with_the_literal_method() {
    let mut rng = Rng::with_seed(3);
    for (geometry, degree) in [(1, [4, 3, 2]), (2, [2, 2, 2]), (3, [1, 2, 0]), (2, [0, 1, 4])] {
        let lump = with_cut_faces(&image(&bend(&mut rng, geometry)), &mut rng, geometry);
        let frame = Aabb::new([-0.1, 0.0, -1.0], [1.0, 2.0, 1.0]);
        let integrand = random_polynomial(&mut rng, degree);
        let found = volume(&lump, &frame, degree).integrate(&integrand);
        assert!((found - literal::volume(&lump, &frame, &integrand)).abs() < 1e-14);
        let weights = [[0; 3], [3, 1, 0]].map(|degree| random_polynomial(&mut rng, degree));
        for (table, weight) in surface(&lump.faces[3], &frame, degree, &weights).iter().zip(&weights) {
            let expected = literal::surface(&lump.faces[3], &frame, &integrand, weight);
            assert!((table.integrate(&integrand) - expected).abs() < 1e-14);
        }
    }
}

#[test]
fn high_degrees_agree_with_quadrature_along_every_axis() {
    let mut rng = Rng::with_seed(4);
    for (geometry, degree, tolerance) in [(2, 4, 1e-14), (4, 4, 1e-14), (4, 8, 1e-13), (6, 12, 1e-12)] {
        let map = bend(&mut rng, geometry);
        let lump = with_cut_faces(&image(&map), &mut rng, geometry);
        let expected = by_quadrature(&map, [degree; 3], 40);
        for axis in 0..3 {
            assert_same(&volume_along(&lump, &unit_cube(), [degree; 3], axis), &expected, tolerance);
        }
    }
}

#[test]
fn the_parts_of_a_split_solid_add_up() {
    let mut rng = Rng::with_seed(5);
    for axis in 0..3 {
        let map = bend(&mut rng, 3);
        let cut = rng.f64();
        let mut sum = Table::zero(&unit_cube(), [4; 3]);
        for range in [[0.0, cut], [cut, 1.0]] {
            let [start, end] = [0, 1].map(|end| from_fn(|k| if k == axis { range[end] } else { end as f64 }));
            let part = image(&map.each_ref().map(|x| x.restricted(start, end)));
            sum.add(&volume(&part, &part.bounds, [5; 3]));
        }
        assert_same(&sum, &volume(&image(&map), &unit_cube(), [4; 3]), 1e-14);
    }
}

#[test]
fn rigid_motions_carry_the_integrals_along() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..5 {
        let map = bend(&mut rng, 2);
        let integrand = random_polynomial(&mut rng, [1, 2, 1]);
        let turn = Rotation3::new(Vec3::from_fn(|_, _| 3.0 * rng.f64()));
        let shift = Vec3::from_fn(|_, _| 10.0 * rng.f64());
        let apply = |turn: Rotation3<f64>, shift: Vec3, to: &[Polynomial; 3]| -> [Polynomial; 3] {
            from_fn(|i| (0..3).fold(Polynomial::constant(shift[i]), |sum, j| &sum + &to[j].scaled(turn[(i, j)])))
        };
        let moved = with_cut_faces(&image(&apply(turn, shift, &map)), &mut rng, 2);
        let frame = moved.bounds;
        let from_corner = from_fn(|k| Polynomial::variable(k).scaled(frame.size()[k]));
        let carried = integrand.compose(&apply(turn.inverse(), turn.inverse() * (frame.min - shift), &from_corner));
        let expected = volume(&image(&map), &unit_cube(), [2; 3]).integrate(&integrand);
        assert!((volume(&moved, &frame, [4; 3]).integrate(&carried) - expected).abs() < 1e-13);
    }
}

#[test]
fn tiny_cuts_keep_their_digits() {
    let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    for step in [[1e-3; 3], [1e-12; 3], [1.0, 0.5, 1e-10], [1e-7, 1.0, 1e-7]].map(Vec3::from) {
        for axis in 0..3 {
            let table = volume_along(&tetrahedron(Vec3::zeros(), step), &unit_cube(), [2; 3], axis);
            // The last function is x²y²z², far smaller here than the rounding of the first.
            let expected = step.product().powi(3) * factorial(2).powi(3) / factorial(9);
            assert!((table.values[26] / expected - 1.0).abs() < 1e-11, "{step:?} along {axis}");
            assert!((6.0 * table.total() / step.product() - 1.0).abs() < 1e-14);
        }
    }
}

#[test]
fn weighted_tables_integrate_products() {
    let mut rng = Rng::with_seed(7);
    let table = volume(&image(&bend(&mut rng, 2)), &unit_cube(), [5, 4, 3]);
    let [a, b] = [[2, 0, 1], [2, 4, 1]].map(|degree| random_polynomial(&mut rng, degree));
    assert!((table.times(&a).integrate(&b) - table.integrate(&(&a * &b))).abs() < 1e-15);
}

#[test]
fn areas_match_closed_forms() {
    let slanted = &tetrahedron(Vec3::repeat(5.0), Vec3::repeat(2.0)).faces[3];
    assert!((area(slanted) - 12f64.sqrt()).abs() < 1e-14);
    let u = Polynomial::variable(0);
    let v = Polynomial::variable(1);
    let patch = Patch { coordinates: [(&u * &u).scaled(0.5), u, v] };
    let parabolic = TrimmedFace { patch, boundary: Vec::new(), origin: Origin::Cad(0) };
    assert!((area(&parabolic) - 0.5 * (2f64.sqrt() + 1f64.asinh())).abs() < 1e-10);
}

#[test]
fn queries_agree_with_the_map_that_made_the_solid() {
    let mut rng = Rng::with_seed(8);
    let map = bend(&mut rng, 2);
    let lump = with_cut_faces(&image(&map), &mut rng, 3);
    for _ in 0..40 {
        let at: [f64; 3] = from_fn(|_| 1.2 * rng.f64() - 0.1);
        let point = Vec3::from_fn(|k, _| map[k].evaluate(at));
        assert_eq!(lump.contains(&point), at.iter().all(|t| (0.0..=1.0).contains(t)));
    }
    for face in &lump.faces {
        let at = face.inner_point();
        let [point, by_u, by_v] = face.patch.jet(at);
        assert!(face.contains(at) && face.hull().distance(&point) == 0.0);
        assert!((lump.distance(&(point + 0.01 * by_u.cross(&by_v).normalize())) - 0.01).abs() < 1e-9);
    }
    let corner = tetrahedron(Vec3::zeros(), Vec3::repeat(1.0));
    assert!((corner.distance(&Vec3::new(-3.0, 0.3, -4.0)) - 5.0).abs() < 1e-12);
}

#[test]
fn boundaries_built_in_code_are_checked() {
    let complaint = |error: Option<crate::Error>| error.expect("it was accepted").to_string();
    let faces = tetrahedron(Vec3::new(1.0, 0.0, 0.0), Vec3::repeat(1.0)).faces;
    let lump = Lump::new(faces.clone()).unwrap();
    assert!((lump.integrate(&Polynomial::variable(0)).unwrap() - 1.25 / 6.0).abs() < 1e-15);
    assert!(complaint(lump.moments(&unit_cube(), [13, 0, 0]).err()).contains("beyond 12"));
    assert!(complaint(lump.moments(&Aabb::new([0.0; 3], [1.0, 0.0, 1.0]), [1; 3]).err()).contains("frame"));
    assert!(complaint(Lump::new(faces[1..].to_vec()).err()).contains("opening"));
    assert!(complaint(Lump::new(Vec::new()).err()).contains("no volume"));
    assert!(complaint(Lump::new(tetrahedron(Vec3::zeros(), -Vec3::repeat(1.0)).faces).err()).contains("inward"));

    let trimmed = |curves: Vec<Curve>| complaint(TrimmedFace::new(faces[0].patch.clone(), curves).err());
    let curves = &faces[0].boundary;
    assert!(trimmed(curves[..2].to_vec()).contains("not closed"));
    assert!(trimmed(vec![curves[0].clone(), curves[2].clone()]).contains("curve 1"));
    assert!(trimmed(polygon(&[[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]])).contains("clockwise"));
    assert!(complaint(Patch::new([1, 2], &[[0.0; 3]; 4]).err()).contains("6 points"));
    assert!(complaint(Curve::new(&[[0.0, 0.0], [f64::NAN, 1.0]]).err()).contains("finite"));
}

#[test]
fn areas_follow_their_tolerance() {
    let mut rng = Rng::with_seed(9);
    for face in &image(&bend(&mut rng, 3)).faces {
        let rule = gauss(30);
        let nodes = || rule.points.iter().zip(&rule.weights);
        let element = |((&u, a), (&v, b)): ((&f64, &f64), (&f64, &f64))| {
            let [_, by_u, by_v] = face.patch.jet(Vec2::new(u, v));
            a * b * by_u.cross(&by_v).norm()
        };
        let expected: f64 = nodes().flat_map(|u| nodes().map(move |v| (u, v))).map(element).sum();
        for tolerance in [1e-3, 1e-5, 1e-8] {
            let found: f64 = split::halves(face, 0).iter().map(|half| area_within(half, tolerance)).sum();
            assert!((found / expected - 1.0).abs() < tolerance);
        }
    }
}
