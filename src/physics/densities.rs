//! Moments of many densities over one face, at the price of the few that are independent.

use super::projection::sample;
use crate::Result;
use crate::bernstein::{Nodes, Polynomial, binomials};
use crate::geometry::{TrimmedFace, Vec2, Vec3};
use crate::model::Model;
use crate::moments::{self, Table};
use crate::space::{Frame, basis_indices};

/// The least degree of a weight along a parameter in which the normal varies, since |N| is no polynomial.
const CURVED_DEGREE: usize = 3;

/// Adds the moments of some densities over a face to their tables, which are made as needed.
///
/// `densities` takes a point and the unit normal there. Each is projected on the patch together with |N|, at
/// `data_degree` or at the normal's degree if that is higher.
pub fn add_tables(
    face: &TrimmedFace,
    frame: Frame,
    data_degree: usize,
    densities: impl Fn(&Vec3, &Vec3, &mut [f64]) -> Result<()>,
    tables: &mut [Option<Table>],
) -> Result<()> {
    let normal = (!face.patch.is_affine()).then(|| moments::normal(&face.patch));
    let [m, n] = [0, 1].map(|k| {
        let own = normal.iter().flatten().map(|n| n.degree()[k]).max().unwrap_or(0);
        data_degree.max(if own > 0 { own.max(CURVED_DEGREE) } else { 0 })
    });
    let line = |&u: &f64| Nodes::Gauss.points(n).iter().map(move |&v| Vec2::new(u, v));
    let nodes: Vec<Vec2> = Nodes::Gauss.points(m).iter().flat_map(line).collect();
    let (points, normals): (Vec<Vec3>, Vec<Vec3>) =
        nodes.iter().map(|&at| face.patch.jet(at)).map(|[point, by_u, by_v]| (point, by_u.cross(&by_v))).unzip();
    let evaluate = |node: usize, row: &mut [f64]| match normals[node].try_normalize(0.0) {
        Some(unit) => densities(&points[node], &unit.map(|c| if c.abs() < 1e-14 { 0.0 } else { c }), row),
        None => Ok(()),
    };
    let width = tables.len();
    let values = sample(&points, width, evaluate, &|node| face.contains(nodes[node]))?;

    let mut basis: Vec<Vec<f64>> = Vec::new();
    let shares: Vec<Vec<f64>> = (0..width)
        .map(|index| normals.iter().zip(values[index..].iter().step_by(width)).map(|(n, value)| n.norm() * value))
        .map(|weight| decompose(weight.collect(), &mut basis))
        .collect();
    if basis.is_empty() {
        return Ok(());
    }
    let weights: Vec<Polynomial> =
        basis.into_iter().map(|values| Polynomial::from_values([m, n, 0], Nodes::Gauss, values)).collect();
    let parts = moments::surface(face, &frame.bounds, frame.degree, &weights);
    for (table, shares) in tables.iter_mut().zip(shares) {
        for (share, part) in shares.iter().zip(&parts) {
            let table = table.get_or_insert_with(|| Table::zero(&frame.bounds, frame.degree));
            table.values.iter_mut().zip(&part.values).for_each(|(sum, value)| *sum += share * value);
        }
    }
    Ok(())
}

/// The same by a quadrature rule in the parameter plane, for data that no polynomial follows.
pub fn add_tables_by_points(
    face: &TrimmedFace,
    frame: Frame,
    rule: &[(Vec2, f64)],
    densities: impl Fn(&Vec3, &Vec3, &mut [f64]) -> Result<()>,
    tables: &mut [Option<Table>],
) -> Result<()> {
    let mut row = vec![0.0; tables.len()];
    for &(at, weight) in rule {
        let [point, by_u, by_v] = face.patch.jet(at);
        let normal = by_u.cross(&by_v);
        let Some(unit) = normal.try_normalize(0.0) else { continue };
        match densities(&point, &unit, &mut row) {
            Ok(()) if row.iter().any(|&density| density != 0.0) => {}
            Err(fault) if face.contains(at) => return Err(fault),
            // The points beside a face cancel each other, and a formula need not hold there.
            _ => continue,
        }
        add_point(frame, &point, weight * normal.norm(), &row, tables);
    }
    Ok(())
}

/// Adds the moments of some densities at one point, which stands for an area.
pub fn add_point(frame: Frame, point: &Vec3, area: f64, densities: &[f64], tables: &mut [Option<Table>]) {
    let basis = bernstein_values(frame, point);
    for (table, density) in tables.iter_mut().zip(densities).filter(|(_, density)| **density != 0.0) {
        let table = table.get_or_insert_with(|| Table::zero(&frame.bounds, frame.degree));
        table.values.iter_mut().zip(&basis).for_each(|(sum, value)| *sum += density * area * value);
    }
}

/// The value of every Bernstein function of a frame at a point.
fn bernstein_values(frame: Frame, point: &Vec3) -> Vec<f64> {
    let unit = frame.bounds.to_unit(point);
    let lines = [0, 1, 2].map(|axis| {
        let degree = frame.degree[axis];
        let value = |(k, binomial): (usize, &f64)| {
            binomial * unit[axis].powi(k as i32) * (1.0 - unit[axis]).powi((degree - k) as i32)
        };
        binomials(degree).iter().enumerate().map(value).collect::<Vec<f64>>()
    });
    basis_indices(frame.degree).map(|[i, j, k]| lines[0][i] * lines[1][j] * lines[2][k]).collect()
}

/// A vector's coefficients in an orthonormal basis, which is extended if it does not hold the vector.
fn decompose(mut vector: Vec<f64>, basis: &mut Vec<Vec<f64>>) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let size = dot(&vector, &vector).sqrt();
    if size == 0.0 {
        return Vec::new();
    }
    let mut shares = vec![0.0; basis.len()];
    // The second pass restores the orthogonality that cancellation cost the first.
    for _ in 0..2 {
        for (share, unit) in shares.iter_mut().zip(basis.iter()) {
            let along = dot(&vector, unit);
            vector.iter_mut().zip(unit).for_each(|(value, unit)| *value -= along * unit);
            *share += along;
        }
    }
    let rest = dot(&vector, &vector).sqrt();
    if rest > 1e-13 * size {
        basis.push(vector.iter().map(|value| value / rest).collect());
        shares.push(rest);
    }
    shares
}

/// The true area of a piece of the face with some index, through the mapping if there is one.
pub fn face_area(model: &Model, index: usize, face: &TrimmedFace) -> Result<f64> {
    if !model.coordinates.is_mapped() {
        return Ok(moments::area(face));
    }
    let stretch = |point: &Vec3, normal: &Vec3, row: &mut [f64]| {
        row[0] = model.face_point(index, point, normal)?.stretch;
        Ok(())
    };
    let frame = Frame { bounds: face.hull().widened(1.0), degree: [0; 3] };
    let mut table = [None];
    add_tables(face, frame, model.data_degree()[0] + 1, stretch, &mut table)?;
    Ok(table[0].as_ref().map_or(0.0, Table::total))
}
