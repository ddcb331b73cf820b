//! Stress recovery: on each element, one polynomial fitted to the stresses of the elements around it.
//!
//! The solver controls the stress in the mean square only, so on a small cut its values may be anything. Its integrals
//! against polynomials of low degree are sound, and converge faster than its values. So, as in Zienkiewicz and Zhu's
//! patch recovery, a polynomial is fitted to those integrals by least squares. A small cut has a small weight in it. Its
//! total degree is one above the splines', since a lower one flattens the steep stress under a notch.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector, Matrix3};
use rayon::prelude::*;

use super::fitted::recovery::BLEND;
use super::patches::{Function, Layout, Patch, times, view};
use crate::Result;
use crate::geometry::Vec3;
use crate::model::LoadCase;
use crate::physics::{Domain, ENTRIES, State, symmetric};
use crate::space::{Frame, Gradient, basis_size};
use crate::system::System;

/// What is known of the stress of one load case on every element.
#[derive(Debug)]
pub struct Recovery {
    layout: Arc<Layout>,
    /// For each element, a row for each function of its orthonormal basis, and a column for each of the `ENTRIES`.
    stresses: Vec<DMatrix<f64>>,
    /// For each element, the integral of the square of the von Mises stress.
    squares: Vec<f64>,
    /// The traction on the first body at each point of the contacts.
    pub tractions: Vec<Vec3>,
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

impl Recovery {
    /// Integrates the stress of the response to a load case.
    pub fn new(system: &System, layout: Arc<Layout>, case: &LoadCase, field: &[f64]) -> Result<Self> {
        let observe = |element| Ok(layout.observe(system, &State::new(&system.domain, element, field, case)?));
        let stresses: Vec<_> = (0..system.elements.len()).into_par_iter().map(observe).collect::<Result<_>>()?;
        let squares = stresses.par_iter().map(|own| squares(own, |row| layout.weights[row].powi(2))[0]).collect();
        Ok(Self { layout, stresses, squares, tractions: system.tractions(case, field)? })
    }

    /// The least squares problem of an element.
    pub fn patch(&self, domain: &Domain, element: usize) -> Result<Patch> {
        self.layout.patch(domain, element)
    }

    /// The elements that touch one.
    pub fn neighbors(&self, element: usize) -> impl Iterator<Item = usize> + '_ {
        self.layout.neighbors[element].iter().map(|&other| other as usize)
    }

    /// The root mean square of the von Mises stress on an element and those that touch it.
    pub fn level(&self, element: usize) -> f64 {
        let mut square = 0.0;
        let mut volume = 0.0;
        for other in self.neighbors(element).chain([element]) {
            let own = &self.layout.members[other];
            let weight = (self.layout.members[element].volume / own.volume).min(1.0);
            square += weight * self.squares[other];
            volume += weight * own.volume;
        }
        (square / volume).sqrt()
    }

    /// The stress on the element of a patch.
    pub fn fit(&self, patch: &Patch) -> StressFit {
        let count = self.layout.functions.len();
        let mut data = DMatrix::zeros(patch.matrix.nrows(), ENTRIES.len());
        for (entry, column) in data.as_mut_slice().chunks_exact_mut(patch.matrix.nrows()).enumerate() {
            for (rows, &(member, weight)) in column.chunks_exact_mut(count).zip(&patch.members) {
                let stress = self.stresses[member].as_slice()[entry * count..].iter().zip(&self.layout.weights);
                rows.iter_mut().zip(stress).for_each(|(row, (stress, own))| *row = weight * own * stress);
            }
        }
        let lower = patch.normal_equations.l_dirty();
        let mut projections =
            lower.solve_lower_triangular_unchecked(&times(view(&patch.matrix).transpose(), view(&data)));
        projections.rows_range_mut(count..).scale_mut(BLEND);
        let coefficients = lower.tr_solve_lower_triangular_unchecked(&projections);
        projections.rows_mut(0, count).fill(0.0);
        let top = lower.tr_solve_lower_triangular_unchecked(&projections) / BLEND;
        let missed = data - times(view(&patch.matrix), view(&coefficients));
        let [of_von_mises, of_norm] = squares(&missed, |_| 1.0);
        let total_weight = patch.matrix.column(0).norm_squared();
        let term = |(row, &(_, index)): (usize, &Function)| (index, [&coefficients, &top].map(|own| tensor(own, row)));
        StressFit {
            frame: patch.frame,
            terms: self.layout.terms.iter().enumerate().map(term).collect(),
            misfit: (of_von_mises / total_weight).sqrt(),
            whole_misfit: (of_norm / total_weight).sqrt(),
        }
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
        let count = self.layout.functions.len();
        let values = patch.frame.values(point);
        let at_point =
            DVector::from_iterator(self.layout.terms.len(), self.layout.terms.iter().map(|&(place, _)| values[place]));
        let lower = patch.normal_equations.l_dirty();
        let mut projections = lower.solve_lower_triangular_unchecked(&at_point);
        projections.rows_range_mut(count..).scale_mut(BLEND);
        let shares = &patch.matrix * lower.tr_solve_lower_triangular_unchecked(&projections);
        let on_member = |(block, &(member, weight)): (usize, &(usize, f64))| {
            let own = &self.layout.members[member];
            let mut density =
                DVector::from_fn(count, |row, _| weight * self.layout.weights[row] * shares[block * count + row]);
            match &own.root {
                Some(root) => root.columns(0, count).solve_upper_triangular_unchecked_mut(&mut density),
                None => density /= own.volume.sqrt(),
            }
            let mut terms = vec![Matrix3::zeros(); basis_size(domain.space.degree)];
            for (&(place, _), density) in self.layout.functions.iter().zip(&density) {
                terms[place] = *density * tensor;
            }
            (member, Gradient { terms })
        };
        let mut prestress: Vec<_> = patch.members.iter().enumerate().map(on_member).collect();
        prestress.sort_unstable_by_key(|&(member, _)| member);
        Ok(prestress)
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

/// The weighted sums over a table's rows of the squares of the von Mises stress and of the tensor's norm.
fn squares(table: &DMatrix<f64>, weight: impl Fn(usize) -> f64) -> [f64; 2] {
    let columns: [&[f64]; 6] = std::array::from_fn(|entry| &table.as_slice()[entry * table.nrows()..][..table.nrows()]);
    (0..table.nrows()).fold([0.0; 2], |[of_von_mises, of_norm], row| {
        let [xx, yy, zz, xy, yz, zx] = std::array::from_fn(|entry| columns[entry][row]);
        let shear = xy * xy + yz * yz + zx * zx;
        let own = 0.5 * ((xx - yy).powi(2) + (yy - zz).powi(2) + (zz - xx).powi(2)) + 3.0 * shear;
        [of_von_mises + weight(row) * own, of_norm + weight(row) * (xx * xx + yy * yy + zz * zz + 2.0 * shear)]
    })
}

/// The symmetric matrix whose `ENTRIES` are a row of a table.
fn tensor(table: &DMatrix<f64>, row: usize) -> Matrix3<f64> {
    symmetric(std::array::from_fn(|column| table[(row, column)]))
}
