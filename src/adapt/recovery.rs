//! Stress recovery: on each element, one polynomial fitted to the stresses of the elements around it.
//!
//! The solver controls the stress in the mean square only, so on a small cut its values may be anything. Its integrals
//! against polynomials of low degree are sound, and converge faster than its values. So, as in Zienkiewicz and Zhu's
//! patch recovery, a polynomial is fitted to those integrals by least squares. A small cut has a small weight in it. Its
//! total degree is one above the splines', since a lower one flattens the steep stress under a notch.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn, Matrix3};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::fitted::recovery::{BLEND, HOPS, REACH, RIDGE, SHRINKAGE, TOP_DEGREE_WEIGHT};
use crate::geometry::{Aabb, Vec3};
use crate::model::LoadCase;
use crate::physics::{Domain, State, von_mises};
use crate::space::{Frame, Gradient, basis_size};
use crate::system::System;
use crate::{Error, Result};

/// The entries of a symmetric matrix.
const ENTRIES: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)];

/// A function of a frame: its place, and its degree along each axis.
type Function = (usize, [usize; 3]);

/// What is known of one solution's stress on every element.
#[derive(Debug)]
pub struct Recovery {
    /// The functions of a frame up to the splines' total degree: their places, and their degrees.
    functions: Vec<Function>,
    /// The weight of the integral against each.
    weights: Vec<f64>,
    observations: Vec<Observation>,
    /// The degree along each axis of the polynomial that is fitted.
    degree: [usize; 3],
    /// Its functions, likewise.
    terms: Vec<Function>,
    neighbors: Vec<SmallVec<[u32; 6]>>,
}

/// The stress on one element, in a basis that is orthonormal on its material.
#[derive(Debug)]
struct Observation {
    /// The matrix from coefficients in the element's frame to that basis. A full cell's is the root of its volume.
    root: Option<DMatrix<f64>>,
    /// A row for each function, and a column for each of the `ENTRIES`.
    stress: DMatrix<f64>,
    volume: f64,
    centroid: Vec3,
}

/// The recovered stress on one element.
#[derive(Clone, Debug)]
pub struct StressFit {
    frame: Frame,
    /// For each function, its coefficient in the fit, and in what the top degree adds to it.
    terms: Vec<([usize; 3], [Matrix3<f64>; 2])>,
    /// The root mean square of the von Mises stress of what the polynomial misses.
    pub misfit: f64,
    /// The same for the norm of the whole tensor.
    pub whole_misfit: f64,
}

/// The least squares problem of one element.
struct Patch {
    frame: Frame,
    /// The elements, each with its weight.
    members: Vec<(usize, f64)>,
    /// A block of weighted rows for each of them.
    matrix: DMatrix<f64>,
    normal_equations: Cholesky<f64, Dyn>,
}

impl Recovery {
    /// Integrates the stress of the response to a load case.
    pub fn new(system: &System, case: &LoadCase, field: &[f64]) -> Result<Self> {
        let space = &system.domain.space;
        let degree = space.degree[0];
        let functions = Frame::lowest(space.degree, degree + 1);
        let weight = |index: &[usize; 3]| if index.iter().sum::<usize>() < degree { 1.0 } else { TOP_DEGREE_WEIGHT };
        let fitted = space.degree.map(|own| if own == 0 { 0 } else { own + 1 });
        let terms = Frame::lowest(fitted, degree + 2);
        let observe =
            |element| Observation::new(system, &State::new(&system.domain, element, field, case)?, &functions, &terms);
        let observations = (0..system.elements.len()).into_par_iter().map(observe).collect::<Result<_>>()?;
        Ok(Self {
            degree: fitted,
            terms,
            weights: functions.iter().map(|(_, index)| weight(index)).collect(),
            observations,
            neighbors: space.elements.neighbors(),
            functions,
        })
    }

    /// The elements that touch one.
    pub fn neighbors(&self, element: usize) -> impl Iterator<Item = usize> + '_ {
        self.neighbors[element].iter().map(|&other| other as usize)
    }

    /// The root mean square of the von Mises stress on an element and those that touch it.
    pub fn level(&self, element: usize) -> f64 {
        let mut square = 0.0;
        let mut volume = 0.0;
        for own in self.neighbors(element).chain([element]).map(|other| &self.observations[other]) {
            let weight = (self.observations[element].volume / own.volume).min(1.0);
            square += weight * own.square(&self.weights);
            volume += weight * own.volume;
        }
        (square / volume).sqrt()
    }

    /// The stress on an element.
    pub fn fit(&self, domain: &Domain, element: usize) -> Result<StressFit> {
        let patch = self.patch(domain, element)?;
        let count = self.functions.len();
        let mut data = DMatrix::zeros(patch.matrix.nrows(), ENTRIES.len());
        for (block, &(member, weight)) in patch.members.iter().enumerate() {
            let stress = &self.observations[member].stress;
            let mut rows = data.rows_mut(block * count, count);
            for (row, column) in (0..ENTRIES.len()).flat_map(|column| (0..count).map(move |row| (row, column))) {
                rows[(row, column)] = weight * self.weights[row] * stress[(row, column)];
            }
        }
        let lower = patch.normal_equations.l_dirty();
        let mut projections = lower.solve_lower_triangular_unchecked(&patch.matrix.tr_mul(&data));
        projections.rows_range_mut(count..).scale_mut(BLEND);
        let coefficients = lower.tr_solve_lower_triangular_unchecked(&projections);
        projections.rows_mut(0, count).fill(0.0);
        let top = lower.tr_solve_lower_triangular_unchecked(&projections) / BLEND;
        let missed = data - &patch.matrix * &coefficients;
        let mean = |square: fn(&Matrix3<f64>) -> f64| {
            let sum: f64 = (0..missed.nrows()).map(|row| square(&tensor(&missed, row))).sum();
            (sum / patch.matrix.column(0).norm_squared()).sqrt()
        };
        let term = |(row, &(_, index)): (usize, &Function)| (index, [&coefficients, &top].map(|own| tensor(own, row)));
        Ok(StressFit {
            frame: patch.frame,
            terms: self.terms.iter().enumerate().map(term).collect(),
            misfit: mean(|stress| von_mises(stress).powi(2)),
            whole_misfit: mean(Matrix3::norm_squared),
        })
    }

    /// The polynomials σ₀ on some ascending elements for which ∫ σ₀ : ε is `tensor` : ε as recovered at a point.
    pub fn reading(
        &self,
        domain: &Domain,
        element: usize,
        point: &Vec3,
        tensor: &Matrix3<f64>,
    ) -> Result<Vec<(usize, Gradient)>> {
        let patch = self.patch(domain, element)?;
        let count = self.functions.len();
        let values = patch.frame.values(point);
        let at_point = DVector::from_iterator(self.terms.len(), self.terms.iter().map(|&(place, _)| values[place]));
        let lower = patch.normal_equations.l_dirty();
        let mut projections = lower.solve_lower_triangular_unchecked(&at_point);
        projections.rows_range_mut(count..).scale_mut(BLEND);
        let shares = &patch.matrix * lower.tr_solve_lower_triangular_unchecked(&projections);
        let on_member = |(block, &(member, weight)): (usize, &(usize, f64))| {
            let own = &self.observations[member];
            let mut density =
                DVector::from_fn(count, |row, _| weight * self.weights[row] * shares[block * count + row]);
            match &own.root {
                Some(root) => root.columns(0, count).solve_upper_triangular_unchecked_mut(&mut density),
                None => density /= own.volume.sqrt(),
            }
            let mut terms = vec![Matrix3::zeros(); basis_size(domain.space.degree)];
            for (&(place, _), density) in self.functions.iter().zip(&density) {
                terms[place] = *density * tensor;
            }
            (member, Gradient { terms })
        };
        let mut prestress: Vec<_> = patch.members.iter().enumerate().map(on_member).collect();
        prestress.sort_unstable_by_key(|&(member, _)| member);
        Ok(prestress)
    }

    fn patch(&self, domain: &Domain, element: usize) -> Result<Patch> {
        let step = domain.space.grid.step(domain.site(element).element.cell.level);
        let center = self.observations[element].centroid;
        let frame = Frame { bounds: Aabb { min: center - step, max: center + step }, degree: self.degree };
        let weigh = |member: usize| {
            let own = &self.observations[member];
            let distance = (own.centroid - center).component_div(&step).norm_squared();
            // A larger cell counts for no more than one of this size.
            (member, (step.product() / own.volume).min(1.0).sqrt() / (1.0 + distance).powi(2))
        };
        let members: Vec<(usize, f64)> = self.around(domain, element, &step).into_iter().map(weigh).collect();

        let count = self.functions.len();
        let mut matrix = DMatrix::zeros(members.len() * count, self.terms.len());
        let mut column = vec![0.0; self.terms.len()];
        for (block, &(member, weight)) in members.iter().enumerate() {
            let own = &self.observations[member];
            let factors = frame.restriction(&domain.site(member).element.bounds);
            for (from, (_, function)) in self.terms.iter().enumerate() {
                for (entry, (_, index)) in column.iter_mut().zip(&self.terms) {
                    *entry = (0..3).map(|axis| factors[axis].row(index[axis])[function[axis]]).product();
                }
                for row in 0..count {
                    let entry = match &own.root {
                        Some(root) => (row..self.terms.len()).map(|inner| root[(row, inner)] * column[inner]).sum(),
                        None => own.volume.sqrt() * column[row],
                    };
                    matrix[(block * count + row, from)] = weight * self.weights[row] * entry;
                }
            }
        }
        let mut normal = matrix.tr_mul(&matrix);
        normal.set_diagonal(&(normal.diagonal() * (1.0 + RIDGE)));
        let shrinkage = SHRINKAGE * normal[(0, 0)];
        (count..self.terms.len()).for_each(|term| normal[(term, term)] += shrinkage);
        let normal_equations = normal.cholesky().ok_or_else(|| failure(&center))?;
        Ok(Patch { frame, members, matrix, normal_equations })
    }

    /// The elements within reach of one through the material, so that a fit never crosses a slit.
    fn around(&self, domain: &Domain, element: usize, step: &Vec3) -> Vec<usize> {
        let center = self.observations[element].centroid;
        let is_near = |other: usize| {
            let bounds = &domain.site(other).element.bounds;
            (bounds.min - center).sup(&(center - bounds.max)).sup(&Vec3::zeros()).component_div(step).norm() < REACH
        };
        let mut members = vec![element];
        let mut done = 0;
        for _ in 0..HOPS {
            for index in std::mem::replace(&mut done, members.len())..members.len() {
                for other in self.neighbors(members[index]) {
                    if is_near(other) && !members.contains(&other) {
                        members.push(other);
                    }
                }
            }
        }
        members
    }
}

impl Observation {
    fn new(system: &System, state: &State, functions: &[Function], terms: &[Function]) -> Result<Self> {
        let places: Vec<usize> = functions.iter().map(|&(place, _)| place).collect();
        let own = &system.elements[state.element];
        let bounds = &state.value.frame.bounds;
        let entries = |terms: &[Matrix3<f64>]| {
            DMatrix::from_fn(places.len(), ENTRIES.len(), |row, column| terms[places[row]][ENTRIES[column]])
        };
        let Some(gram) = &own.matrices.gram else {
            let stress = entries(&state.flux.terms) * bounds.volume().sqrt();
            return Ok(Self { root: None, stress, volume: bounds.volume(), centroid: bounds.center() });
        };
        let lower = system.gram(state.element, &places).cholesky().ok_or_else(|| failure(&bounds.center()))?.unpack();
        let stress = lower.solve_lower_triangular_unchecked(&entries(&system.integrals(state.element, &state.flux)));
        let volume = lower[(0, 0)].powi(2);
        let centroid = (bounds.center() + own.measures.moment / volume).sup(&bounds.min).inf(&bounds.max);
        let degree = state.value.frame.degree;
        let product = |row: usize, column: usize| integral(gram, degree, functions[row].1, terms[column].1);
        let products =
            DMatrix::from_fn(places.len(), terms.len(), |row, column| product(row, column).unwrap_or(f64::NAN));
        // A product that is out of reach spoils only rows of the top degree, where a full cell has zero.
        let root =
            lower.solve_lower_triangular_unchecked(&products).map(|entry| if entry.is_nan() { 0.0 } else { entry });
        Ok(Self { root: Some(root), stress, volume, centroid })
    }

    /// The integral of the squared von Mises stress, with these weights on the functions.
    fn square(&self, weights: &[f64]) -> f64 {
        weights.iter().enumerate().map(|(row, weight)| (weight * von_mises(&tensor(&self.stress, row))).powi(2)).sum()
    }
}

impl StressFit {
    /// The stress at a point.
    pub fn at(&self, point: &Vec3) -> Matrix3<f64> {
        self.part(0, point)
    }

    /// By how much it differs there from a fit of one degree less.
    pub fn last_correction(&self, point: &Vec3) -> Matrix3<f64> {
        self.part(1, point)
    }

    fn part(&self, part: usize, point: &Vec3) -> Matrix3<f64> {
        let [x, y, z] = self.frame.lines(point);
        self.terms.iter().map(|([i, j, k], term)| x[*i] * y[*j] * z[*k] * term[part]).sum()
    }
}

/// The integral of the product of two functions, from a Gram matrix, if that holds it.
///
/// The second may be one degree too high along an axis. The three-term recurrence then moves that degree to the first.
fn integral(gram: &[f64], degree: [usize; 3], first: [usize; 3], second: [usize; 3]) -> Option<f64> {
    let place = |[i, j, k]: [usize; 3]| (i * (degree[1] + 1) + j) * (degree[2] + 1) + k;
    let known = |a: [usize; 3], b: [usize; 3]| gram[place(a) * basis_size(degree) + place(b)];
    let Some(axis) = (0..3).find(|&axis| second[axis] > degree[axis]) else { return Some(known(first, second)) };
    let with = |index: [usize; 3], order: usize| std::array::from_fn(|k| if k == axis { order } else { index[k] });
    let beta = |order: usize| if order == 0 { 0.0 } else { order as f64 / ((4 * order * order - 1) as f64).sqrt() };
    let own = first[axis];
    let top = degree[axis];
    (own < top).then(|| {
        let up = beta(own + 1) * known(with(first, own + 1), with(second, top));
        let down = beta(own) * known(with(first, own.saturating_sub(1)), with(second, top));
        (up + down - beta(top) * known(first, with(second, top - 1))) / beta(top + 1)
    })
}

/// The symmetric matrix whose `ENTRIES` are a row of a table.
fn tensor(table: &DMatrix<f64>, row: usize) -> Matrix3<f64> {
    let [xx, yy, zz, xy, yz, xz] = std::array::from_fn(|column| table[(row, column)]);
    Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz)
}

fn failure(at: &Vec3) -> Error {
    Error::Failed(format!("the stress at ({:.4}, {:.4}, {:.4}) could not be recovered", at.x, at.y, at.z))
}
