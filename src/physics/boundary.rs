//! The terms of an element's CAD faces: loads, convection, and supports by Nitsche's method.
//!
//! A support that holds P u = P g, for a projector P, adds
//!
//! ```text
//! − ∫ σ̄(u) n · P v − ∫ σ̄(v) n · P (u − g) + γ ∫ A P (u − g) · P v
//! ```
//!
//! where A is the law's acoustic tensor, and σ̄ the flux of the gradient's projection onto total degree p − 1 on the
//! element. The penalty γ exceeds the largest ratio of such a polynomial's square on the supports to that in the
//! element, which keeps the system positive. Without the projection, which costs no order of accuracy, that ratio is
//! many times larger on a cut cell, and a curved support locks.

use faer::{Mat, MatRef};
use nalgebra::Matrix3;

use super::Equation;
use super::gram::{add_product, gram, largest_ratio, moments, products, projector, restricted, square};
use super::operators::{Operators, Site};
use super::samples::cad_faces;
use super::weights::add_tables;
use crate::Result;
use crate::geometry::Vec3;
use crate::kernels::{pack, unpack};
use crate::moments::Table;
use crate::problem::Condition;
use crate::space::{Factor, Legendre, basis_indices, basis_size, contract};

/// The ratio of the penalty to the least that is sure to keep the system positive.
const SAFETY: f64 = 1.5;

// Where each density starts among an entry's tables. Matrices are listed by columns.
/// One on a support.
const SUPPORT: usize = 0;
/// P A P on a support, or the film coefficient.
const HELD: usize = 1;
/// For each axis, the matrix that takes the derivative of u along it to its part of P σ(u) n.
const TRACTION: usize = HELD + 9;
/// P A P g.
const TARGET: usize = TRACTION + 27;
/// The matrix whose product with ∇v is σ(v) n · P g.
const TARGET_FLUX: usize = TARGET + 3;
/// The load.
const LOAD: usize = TARGET_FLUX + 9;
const DENSITIES: usize = LOAD + 3;

/// The heat or force that one boundary entry passes to one element: `given` less `response` times the solution.
#[derive(Clone, Debug)]
pub struct Exchange {
    /// The index of the entry.
    pub entry: usize,
    given: Vec3,
    /// A row for each component; empty for a plain load.
    response: Vec<f64>,
}

impl Exchange {
    /// The total, given the coefficients of the element's nodes.
    pub fn total(&self, solution: &[f64]) -> Vec3 {
        let mut total = self.given;
        for (total, row) in total.iter_mut().zip(self.response.chunks_exact(solution.len())) {
            *total -= row.iter().zip(solution).map(|(a, b)| a * b).sum::<f64>();
        }
        total
    }
}

type Tables = Vec<Option<Table>>;

/// Adds the terms of the loads, and of the `weak` supports, on an element's faces.
pub(super) fn add_boundary(site: &Site, weak: &[usize], operators: &mut Operators) -> Result<()> {
    let entries = integrate(site, weak)?;
    if entries.is_empty() {
        return Ok(());
    }
    let nitsche = Nitsche::new(site, &entries, operators)?;
    operators.penalty = nitsche.penalty;
    let (width, mut load) = (site.setting.equation.components, operators.load.to_vec());
    let mut sum: Option<Vec<f64>> = None;
    for (entry, tables) in &entries {
        let penalty = if weak.contains(entry) { operators.penalty } else { 1.0 };
        let own = entry_load(site, tables, penalty, &nitsche);
        load.iter_mut().zip(&own).for_each(|(sum, value)| *sum += value);
        let given = Vec3::from_fn(|i, _| if i < width { own[i..].iter().step_by(width).sum() } else { 0.0 });
        let mut response = Vec::new();
        if tables[HELD..TRACTION].iter().any(Option::is_some) {
            let mut matrix = entry_matrix(site, tables, penalty, &nitsche);
            // The functions add up to one, so the sum of their rows tests the terms with a constant.
            response = vec![0.0; width * own.len()];
            for rows in matrix.chunks_exact(response.len()) {
                response.iter_mut().zip(rows).for_each(|(sum, value)| *sum += value);
            }
            let mut room = Vec::new();
            let own_terms = operators.stiffness.entries.as_ref().map(|own| unpack(own, load.len(), &mut room));
            let before = sum.as_deref().or(own_terms).unwrap_or_default();
            matrix.iter_mut().zip(before).for_each(|(entry, before)| *entry += before);
            sum = Some(matrix);
        }
        operators.exchanges.push(Exchange { entry: *entry, given, response });
    }
    operators.load = load.into();
    if let Some(sum) = sum {
        operators.stiffness.entries = Some(pack(&sum));
    }
    Ok(())
}

/// The tables of each entry that has terms on the element.
fn integrate(site: &Site, weak: &[usize]) -> Result<Vec<(usize, Tables)>> {
    let equation = site.setting.equation;
    let mut entries: Vec<(usize, Tables)> = Vec::new();
    for (face, trimmed) in cad_faces(site.setting.slice, site.element) {
        for &entry in equation.entries(face) {
            let condition = equation.condition(entry);
            if condition.is_support() && !weak.contains(&entry) {
                continue;
            }
            let slot = entries.iter().position(|known| known.0 == entry).unwrap_or_else(|| {
                entries.push((entry, vec![None; DENSITIES]));
                entries.len() - 1
            });
            let has_matrix = condition.is_support() || matches!(condition, Condition::Convection { .. });
            let frame = site.frame.with_degree(site.frame.degree.map(|p| if has_matrix { 2 * p } else { p }));
            let varies = match condition.is_support() {
                true => {
                    equation.entries(face).iter().any(|&entry| equation.varies(entry))
                        || equation.uniform_law.is_none()
                        || equation.problem.load.temperature.is_some()
                }
                false => equation.varies(entry),
            };
            let degree = if varies { equation.data_degree[0] + 1 } else { 0 };
            let densities =
                |point: &Vec3, normal: &Vec3, row: &mut [f64]| densities(equation, face, entry, point, normal, row);
            add_tables(trimmed, frame, degree, densities, &mut entries[slot].1)?;
        }
    }
    Ok(entries)
}

fn densities(
    equation: &Equation,
    face: usize,
    entry: usize,
    point: &Vec3,
    normal: &Vec3,
    row: &mut [f64],
) -> Result<()> {
    let data = equation.entry_data(face, entry, point, normal)?;
    if !equation.condition(entry).is_support() {
        row[HELD] = data.film;
        row[LOAD..].copy_from_slice(data.load.as_slice());
        return Ok(());
    }
    let law = equation.law(point)?;
    let spring = data.held * law.acoustic(normal) * data.held;
    row[SUPPORT] = 1.0;
    row[HELD..TRACTION].copy_from_slice(spring.as_slice());
    row[TARGET..TARGET_FLUX].copy_from_slice((spring * data.target).as_slice());
    for (axis, component) in (0..equation.dimension).flat_map(|a| (0..equation.components).map(move |c| (a, c))) {
        let unit = Matrix3::from_fn(|i, j| f64::from(i == component && j == axis));
        let traction = data.held * (law.flux(&unit) * normal);
        row[TRACTION + 9 * axis + 3 * component..][..3].copy_from_slice(traction.as_slice());
        row[TARGET_FLUX + 3 * axis + component] = traction.dot(&data.target);
    }
    // The support bears the thermal stress, and whatever load acts on the face along the held directions.
    let thermal = equation.swelling(point)? * equation.swelling_stress() * normal;
    let borne = data.held * (thermal + equation.face_data(face, point, normal)?.load);
    row[LOAD..].copy_from_slice((-borne).as_slice());
    Ok(())
}

/// What the supports of one element share.
#[derive(Default)]
struct Nitsche {
    penalty: f64,
    /// The functions of the frame onto which gradients are projected.
    low: Vec<usize>,
    /// For each axis and each node in turn, their coefficients in the projected derivative of its function.
    slopes: Vec<Vec<f64>>,
}

impl Nitsche {
    fn new(site: &Site, entries: &[(usize, Tables)], operators: &Operators) -> Result<Self> {
        let mut supports = entries.iter().filter_map(|(_, tables)| tables[SUPPORT].as_ref());
        let Some(mut surface) = supports.next().cloned() else { return Ok(Self::default()) };
        supports.for_each(|table| surface.add(table));
        let (degree, size) = (site.frame.degree, basis_size(site.frame.degree));
        let is_low = |index: [usize; 3]| index.iter().sum::<usize>() < degree[0];
        let low: Vec<usize> =
            (0..).zip(basis_indices(degree)).filter(|(_, index)| is_low(*index)).map(|(at, _)| at).collect();
        let whole =
            || (0..size * size).map(|at| f64::from(at % (size + 1) == 0) * site.frame.bounds.volume()).collect();
        let volume = operators.gram.clone().unwrap_or_else(whole);
        let [on_surface, in_volume] = [&gram(&surface, degree)[..], &volume].map(|gram| restricted(square(gram), &low));
        let ratio = largest_ratio(on_surface.as_ref(), in_volume.as_ref());
        let (ratio, projector) = ratio.zip(projector(square(&volume), &low)).ok_or_else(|| site.failure())?;
        let projector: Vec<f64> = projector.col_iter().flat_map(|column| column.iter().copied()).collect();
        let slope = |axis: usize| contract(site.tests(Some(axis)).each_ref(), low.len(), &projector);
        let slopes = (0..site.setting.equation.dimension).map(slope).collect();
        Ok(Self { penalty: SAFETY * ratio * site.contrast()?, low, slopes })
    }
}

fn entry_load(site: &Site, tables: &Tables, penalty: f64, nitsche: &Nitsche) -> Vec<f64> {
    let width = site.setting.equation.components;
    let mut load = vec![0.0; width * basis_size(site.frame.degree)];
    for component in 0..width {
        for (start, factor) in [(LOAD, 1.0), (TARGET, penalty)] {
            let values = tables[start + component].iter().flat_map(|table| site.against_nodes(table, None));
            load[component..].iter_mut().step_by(width).zip(values).for_each(|(sum, value)| *sum += factor * value);
        }
        for (axis, slope) in nitsche.slopes.iter().enumerate() {
            let Some(table) = &tables[TARGET_FLUX + 3 * axis + component] else { continue };
            let moments = moments(table, site.frame.degree);
            for (sum, slope) in load[component..].iter_mut().step_by(width).zip(slope.chunks_exact(nitsche.low.len())) {
                *sum -= nitsche.low.iter().zip(slope).map(|(&at, c)| c * moments[at]).sum::<f64>();
            }
        }
    }
    load
}

fn entry_matrix(site: &Site, tables: &Tables, penalty: f64, nitsche: &Nitsche) -> Vec<f64> {
    let (width, degree, lows) = (site.setting.equation.components, site.frame.degree, nitsche.low.len());
    let (nodes, size) = (basis_size(degree), width * basis_size(degree));
    // Along each axis, from moments to the integrals of a node's function times another's, or times a low one.
    let (tests, low_degree) = (site.tests(None), degree.map(|p| p.saturating_sub(1)));
    let with_nodes = [0, 1, 2].map(|k| pairs(&tests[k], &tests[k]));
    let with_low =
        [0, 1, 2].map(|k| pairs(&tests[k], &Factor::new(low_degree[k] + 1, degree[k] + 1, |i, j| f64::from(i == j))));
    let is_low = |(_, index): &(usize, [usize; 3])| index.iter().sum::<usize>() < degree[0];
    let columns: Vec<usize> = basis_indices(low_degree).enumerate().filter(is_low).map(|(at, _)| at).collect();

    let (mut matrix, mut block) = (vec![0.0; size * size], Mat::zeros(nodes, nodes));
    for (i, j) in (0..width).flat_map(|i| (0..width).map(move |j| (i, j))) {
        // Half the penalty and one of the two flux terms: adding the transpose completes both.
        block.fill(0.0);
        if let Some(table) = tables[HELD + 3 * j + i].as_ref().filter(|_| j <= i) {
            let (factor, held) =
                (if i == j { 0.5 } else { 1.0 }, products(table, with_nodes.each_ref(), degree, degree));
            for (b, column) in held.chunks_exact(nodes).enumerate() {
                block.col_as_slice_mut(b).iter_mut().zip(column).for_each(|(to, from)| *to = factor * penalty * from);
            }
        }
        for (axis, slope) in nitsche.slopes.iter().enumerate() {
            if let Some(table) = &tables[TRACTION + 9 * axis + 3 * j + i] {
                let all = products(table, with_low.each_ref(), degree, low_degree);
                let left = Mat::from_fn(nodes, lows, |a, low| all[a * basis_size(low_degree) + columns[low]]);
                add_product(&mut block, -1.0, left.as_ref(), MatRef::from_column_major_slice(slope, lows, nodes));
            }
        }
        for b in 0..nodes {
            for (a, value) in block.col_as_slice(b).iter().enumerate() {
                let (row, column) = (a * width + i, b * width + j);
                matrix[row * size + column] += value;
                matrix[column * size + row] += value;
            }
        }
    }
    matrix
}

/// The matrix from moments to the integrals of the products of two sets of functions, each a row of Legendre coefficients.
fn pairs(left: &Factor, right: &Factor) -> Factor {
    let (size, plain) = (left.rows(), &Legendre::of(left.rows() - 1).pairs_from_moments);
    let moments = 2 * size - 1;
    let entries = left.along(moments * right.rows(), &right.along(moments, plain.entries()));
    Factor::new(size * right.rows(), moments, |pair, moment| entries[pair * moments + moment])
}
