//! Two shapes of the kinds in Antolin and Hirschler's table of masses, each measured in two independent ways.
//!
//! The references put Gauss points inside the shapes, and use neither the divergence theorem nor any fitted curve.

use std::array::from_fn;

use nalgebra::{Matrix2, Vector4};
use qfiga::brep::{Aabb, Curve, Patch, Polynomial, Table, TrimmedFace, Vec2, Vec3};
use qfiga::internal::bernstein::gauss;
use qfiga::internal::geometry::exact::{self, Edge, EdgeUse, Face, Knots, Solid, SplineCurve, SplineSurface, Surface};
use qfiga::internal::geometry::{Body, FaceLabel, Grid, Origin, Part};
use qfiga::internal::slice::{Fit, Options, slice};

/// The mass and then each coordinate of its center: the reference, and the integrator's value.
pub type Comparisons = Vec<[f64; 2]>;

/// The integral over the unit square, with 40 by 40 points.
fn quadrature(integrand: impl Fn(f64, f64) -> Vector4<f64>) -> Vector4<f64> {
    let line = |along: &dyn Fn(f64) -> Vector4<f64>| -> Vector4<f64> {
        gauss(40).points.iter().zip(&gauss(40).weights).map(|(&t, &weight)| weight * along(t)).sum()
    };
    line(&|s| line(&|t| integrand(s, t)))
}

/// The reference holds the integrals of x, y, z and 1. The table's frame is the unit cube.
fn compare(reference: Vector4<f64>, table: &Table, dimension: usize) -> Comparisons {
    let center = |k| [reference[k] / reference.w, table.integrate(&Polynomial::variable(k)) / table.total()];
    [[reference.w, table.total()]].into_iter().chain((0..dimension).map(center)).collect()
}

/// A quadratic patch in the plane, with three holes, and with its right side cut off along a curve.
pub fn trimmed_patch() -> qfiga::Result<Comparisons> {
    let net =
        [[0., 0.], [-0.2, 0.8], [0.1, 1.7], [1., -0.2], [1.1, 0.9], [0.9, 1.5], [2., 0.1], [2.3, 0.8], [1.9, 1.8]];
    let patch = Patch::new([2, 2], &net.map(|[x, y]| [x, y, 0.0]))?;
    let cut = Curve::new(&[[0.85, 0.0], [1.0, 0.3], [0.65, 0.7], [0.9, 1.0]])?;
    let mut boundary = vec![cut.clone()];
    for side in [[0.9, 1.0], [0.0, 1.0], [0.0, 0.0], [0.85, 0.0]].windows(2) {
        boundary.push(Curve::new(side)?);
    }

    let density = |at: Vec2| {
        let [point, by_u, by_v] = patch.jet(at);
        by_u.cross(&by_v).z * point.push(1.0)
    };
    let tangent = |curve: &Curve, t: f64| Vec2::from_fn(|k, _| curve.coordinate(k).jet([t, 0.0, 0.0]).1[0]);
    // Horizontal lines from the left side sweep the outer region, and rays from its center sweep each hole.
    let mut reference = quadrature(|s, t| {
        let end = cut.point(t);
        end.x * tangent(&cut, t).y * density(Vec2::new(s * end.x, end.y))
    });
    for (center, radius) in [([0.25, 0.25], 0.14), ([0.3, 0.72], 0.17), ([0.6, 0.45], 0.1)] {
        let center = Vec2::from(center);
        let spokes = [Vec2::x(), -Vec2::y(), -Vec2::x(), Vec2::y()];
        for [from, to] in (0..4).map(|i| [spokes[i], spokes[(i + 1) % 4]]) {
            let arc =
                Curve::new(&[from, from + 0.55 * to, to + 0.55 * from, to].map(|at| (center + radius * at).into()))?;
            reference += quadrature(|s, t| {
                let ray = arc.point(t) - center;
                s * ray.perp(&tangent(&arc, t)) * density(center + s * ray)
            });
            boundary.push(arc);
        }
    }
    let table = TrimmedFace::new(patch, boundary)?.planar_moments(&Aabb::new([0.0; 3], [1.0; 3]), [1, 1])?;
    Ok(compare(reference, &table, 2))
}

/// A control point of a tricubic solid that holds the unit cube but for its wavy side, which runs through the cube.
fn control_point(index: [usize; 3]) -> Vec3 {
    let [i, j, k] = index.map(|i| i as f64);
    let waves = [0.3 * i / 3.0 * (2.0 * j + 1.3 * k).sin(), 0.1 * (1.7 * k + i).cos(), 0.1 * (2.1 * j + i).sin()];
    Vec3::new(-0.7 + 0.4 * i, -0.4 + 0.6 * j, -0.4 + 0.6 * k) + Vec3::from(waves)
}

/// That solid, with a face for each side of its control net.
fn free_form() -> Solid {
    let knots = || Knots { degree: 3, values: [[0.0; 4], [1.0; 4]].concat(), periodic: false };
    let mut solid = Solid::default();
    let mut known = Vec::new();
    for (axis, high) in (0..6).map(|side| (side / 2, side % 2 == 1)) {
        let index = |[u, v]: [usize; 2]| -> [usize; 3] {
            let cyclic = if high { [3, u, v] } else { [0, v, u] };
            from_fn(|k| cyclic[(k + 3 - axis) % 3])
        };
        let corners = [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]];
        let uses = corners.windows(2).map(|pair| {
            let forward = index(pair[0]) < index(pair[1]);
            let [from, to] = if forward { [pair[0], pair[1]] } else { [pair[1], pair[0]] };
            let ends = [from, to].map(index);
            let edge = known.iter().position(|other| *other == ends).unwrap_or_else(|| {
                let point = |step: usize| control_point(from_fn(|k| ends[0][k] + step * (ends[1][k] - ends[0][k]) / 3));
                let curve = SplineCurve { knots: knots(), points: (0..4).map(|step| point(step).push(1.0)).collect() };
                solid.edges.push(Edge {
                    curve: Some(exact::Curve::Spline(curve)),
                    range: [0.0, 1.0],
                    ends: [0, 3].map(point),
                });
                known.push(ends);
                known.len() - 1
            });
            let [start, end] = [from, to].map(|[u, v]| Vec3::new(u as f64, v as f64, 0.0) / 3.0);
            EdgeUse { edge, forward, trim: Some(exact::Curve::Line { origin: start, direction: end - start }) }
        });
        let loops = vec![uses.collect()];
        let origin = Origin::Cad(solid.faces.len() as u32);
        let points = (0..16).map(|i| control_point(index([i / 4, i % 4])).push(1.0)).collect();
        let surface = Surface::Spline(SplineSurface { knots: [knots(), knots()], points });
        solid.faces.push(Face { surface, reversed: false, loops, origin });
    }
    solid
}

/// What the unit cube has in common with the free-form solid. The slicer finds it, as the middle one of 27 cells.
pub fn cut_cube() -> qfiga::Result<Comparisons> {
    let grid = Grid::filling(Aabb::new([-1.0; 3], [2.0; 3]), 3, 3);
    let part = Part {
        dimension: 3,
        unit: "mm".into(),
        bounds: grid.bounds,
        faces: vec![
            FaceLabel { body: 1, kind: "spline".into(), radius: None, name: None, color: None, whole: None };
            6
        ],
        bodies: vec![Body { number: 1, name: None, aliases: Vec::new(), solid: free_form() }],
        reshaped: None,
        is_united: false,
        tolerance: 0.0,
        warnings: Vec::new(),
        native: Vec::new(),
        rough_volumes: Vec::new(),
    };
    let pieces = slice(&part, &grid, &Options { slicer: None, fit: Fit { degree: 6, tolerance: 1e-12 } })?.pieces;
    let mut table = Table::zero(&Aabb::new([0.0; 3], [1.0; 3]), [1; 3]);
    for lump in pieces.iter().filter(|piece| piece.cell.index == [1; 3]).filter_map(|piece| piece.lump.as_ref()) {
        table.add(&lump.moments(&table.frame, table.degree)?);
    }

    // The wavy side is a graph over y and z, whose height Newton's method finds.
    let side = Patch::new([3, 3], &from_fn::<_, 16, _>(|i| control_point([3, i / 4, i % 4]).into()))?;
    let reference = quadrature(|y, z| {
        let newton = |at: Vec2, _| {
            let [point, by_u, by_v] = side.jet(at);
            let inverse = Matrix2::from_columns(&[by_u.yz(), by_v.yz()]).try_inverse().expect("the side is a graph");
            at + inverse * (Vec2::new(y, z) - point.yz())
        };
        let x = side.point((0..8).fold(Vec2::repeat(0.5), newton)).x;
        x * Vector4::new(0.5 * x, y, z, 1.0)
    });
    Ok(compare(reference, &table, 3))
}
