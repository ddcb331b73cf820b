//! The terms of an element's CAD faces: loads, convection, and supports by Nitsche's method.
//!
//! A support that holds P u = P g, for a projector P, adds
//!
//! ```text
//! − ∫ σ(u) n · P v − ∫ σ(v) n · P (u − g) + γ ∫ P (u − g) · v
//! ```
//!
//! where the penalty γ exceeds the largest ratio of ∫ |σ(v) n|² over the element's supports to its energy.

use faer::Mat;
use nalgebra::Matrix3;

use super::Equation;
use super::gram::{add_product, gram, largest_ratio, product};
use super::operators::{Operators, Site};
use super::samples::cad_faces;
use super::weights::add_tables;
use crate::Result;
use crate::geometry::Vec3;
use crate::moments::Table;
use crate::problem::Condition;
use crate::space::basis_size;

/// The ratio of the penalty to the least that is sure to keep the system positive.
const SAFETY: f64 = 1.5;

// Where each density starts among an entry's tables. Matrices are listed by columns.
/// The law's normal stiffness on a support.
const STIFFNESS: usize = 0;
/// The projector P of a support, or the film coefficient.
const HELD: usize = 1;
/// For each axis, the matrix that takes the derivative of u along it to its part of P σ(u) n.
const TRACTION: usize = HELD + 9;
/// P g.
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
    operators.penalty = penalty(site, &entries, operators)?;
    let (width, mut load) = (site.setting.equation.components, operators.load.to_vec());
    for (entry, tables) in &entries {
        let penalty = if weak.contains(entry) { operators.penalty } else { 1.0 };
        let own = entry_load(site, tables, penalty);
        load.iter_mut().zip(&own).for_each(|(sum, value)| *sum += value);
        let given = Vec3::from_fn(|i, _| if i < width { own[i..].iter().step_by(width).sum() } else { 0.0 });
        let mut response = Vec::new();
        if tables[HELD..TRACTION].iter().any(Option::is_some) {
            let matrix = entry_matrix(site, tables, penalty);
            // The functions add up to one, so the sum of their rows tests the terms with a constant.
            response = vec![0.0; width * own.len()];
            for rows in matrix.chunks_exact(response.len()) {
                response.iter_mut().zip(rows).for_each(|(sum, value)| *sum += value);
            }
            operators.stiffness = operators.stiffness.iter().zip(matrix).map(|(a, b)| a + b).collect();
        }
        operators.exchanges.push(Exchange { entry: *entry, given, response });
    }
    operators.load = load.into();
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
    row[STIFFNESS] = law.normal_stiffness(normal);
    row[HELD..TRACTION].copy_from_slice(data.held.as_slice());
    row[TARGET..TARGET_FLUX].copy_from_slice(data.target.as_slice());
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

fn penalty(site: &Site, entries: &[(usize, Tables)], operators: &Operators) -> Result<f64> {
    let mut supports = entries.iter().filter_map(|(_, tables)| tables[STIFFNESS].as_ref());
    let Some(mut surface) = supports.next().cloned() else { return Ok(0.0) };
    supports.for_each(|table| surface.add(table));
    let size = basis_size(site.frame.degree);
    let whole = Mat::from_fn(size, size, |i, j| if i == j { site.frame.bounds.volume() } else { 0.0 });
    let volume = operators.gram.as_deref().unwrap_or(&whole);
    let ratio = largest_ratio(&gram(&surface, site.frame.degree), volume).ok_or_else(|| site.failure())?;
    Ok(super::tune(6, SAFETY) * ratio * site.contrast()?)
}

fn entry_load(site: &Site, tables: &Tables, penalty: f64) -> Vec<f64> {
    let width = site.setting.equation.components;
    let mut load = vec![0.0; width * basis_size(site.frame.degree)];
    for component in 0..width {
        let slopes = (0..site.setting.equation.dimension).map(|axis| (TARGET_FLUX + 3 * axis, Some(axis), -1.0));
        for (start, axis, factor) in [(LOAD, None, 1.0), (TARGET, None, penalty)].into_iter().chain(slopes) {
            let values = tables[start + component].iter().flat_map(|table| site.against_nodes(table, axis));
            load[component..].iter_mut().step_by(width).zip(values).for_each(|(sum, value)| *sum += factor * value);
        }
    }
    load
}

fn entry_matrix(site: &Site, tables: &Tables, penalty: f64) -> Vec<f64> {
    let (values, slopes, width) = (site.values(), site.slopes(), site.setting.equation.components);
    let (nodes, size) = (values.nrows(), width * values.nrows());
    let mut matrix = vec![0.0; size * size];
    for (i, j) in (0..width).flat_map(|i| (0..width).map(move |j| (i, j))) {
        // Half the penalty and one of the two flux terms: adding the transpose completes both.
        let tractions = slopes.iter().enumerate().map(|(axis, slope)| (TRACTION + 9 * axis, slope, -1.0));
        let mut half: Option<Mat<f64>> = None;
        for (start, right, factor) in [(HELD, &values, 0.5 * penalty)].into_iter().chain(tractions) {
            if let Some(table) = &tables[start + 3 * j + i] {
                let half = half.get_or_insert_with(|| Mat::zeros(nodes, nodes));
                add_product(half, factor, gram(table, site.frame.degree).as_ref(), right.as_ref());
            }
        }
        let Some(half) = half else { continue };
        let block = product(values.transpose(), half.as_ref());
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
