//! The patches of elements over which stresses are [recovered](super::Recovery). They depend on the geometry alone.

use faer::{MatMut, MatRef};
use nalgebra::{Cholesky, DMatrix, Dyn, Matrix3};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::fitted::recovery::{HOPS, REACH, RIDGE, SHRINKAGE, TOP_DEGREE_WEIGHT};
use crate::geometry::{Aabb, Vec3};
use crate::kernels::dense;
use crate::physics::{Domain, ENTRIES, State};
use crate::space::{Frame, RECURRENCE, basis_size};
use crate::system::System;
use crate::{Error, Result};

/// A function of a frame: its place, and its degree along each axis.
pub(super) type Function = (usize, [usize; 3]);

/// What all the load cases of a system share: the functions, and how the elements lie.
#[derive(Debug)]
pub struct Layout {
    /// The functions of a frame up to the splines' total degree: their places, and their degrees.
    pub(super) functions: Vec<Function>,
    /// The weight of the integral against each.
    pub(super) weights: Vec<f64>,
    pub(super) members: Vec<Member>,
    /// The degree along each axis of the polynomial that is fitted.
    degree: [usize; 3],
    /// Its functions, likewise.
    pub(super) terms: Vec<Function>,
    /// For each, those of which it is made on a smaller box: their indices among the `terms`, and their degrees.
    term_to_parts: Vec<Vec<Function>>,
    pub(super) neighbors: Vec<SmallVec<[u32; 6]>>,
}

/// One element, with a basis that is orthonormal on its material.
#[derive(Debug)]
pub(super) struct Member {
    /// The matrix from coefficients in the element's frame to that basis. A full cell's is the root of its volume.
    pub(super) root: Option<DMatrix<f64>>,
    /// The Cholesky factor of the Gram matrix of the `functions`, likewise.
    lower: Option<DMatrix<f64>>,
    pub(super) volume: f64,
    centroid: Vec3,
}

/// The least squares problem of one element, which serves all load cases.
pub struct Patch {
    pub(super) frame: Frame,
    /// The elements, each with its weight.
    pub(super) members: Vec<(usize, f64)>,
    /// A block of weighted rows for each of them.
    pub(super) matrix: DMatrix<f64>,
    pub(super) normal_equations: Cholesky<f64, Dyn>,
}

impl Layout {
    /// That of a system.
    pub fn new(system: &System) -> Result<Self> {
        let space = &system.domain.space;
        let degree = space.degree[0];
        let functions = Frame::lowest(space.degree, degree + 1);
        let weight = |index: &[usize; 3]| if index.iter().sum::<usize>() < degree { 1.0 } else { TOP_DEGREE_WEIGHT };
        let fitted = space.degree.map(|own| if own == 0 { 0 } else { own + 1 });
        let terms = Frame::lowest(fitted, degree + 2);
        let member = |element| Member::new(system, element, &functions, &terms);
        let members = (0..system.elements.len()).into_par_iter().map(member).collect::<Result<_>>()?;
        let parts = |(_, whole): &Function| {
            let all = terms.iter().map(|&(_, index)| index).enumerate();
            all.filter(|(_, index)| (0..3).all(|axis| index[axis] <= whole[axis])).collect()
        };
        Ok(Self {
            degree: fitted,
            term_to_parts: terms.iter().map(parts).collect(),
            terms,
            weights: functions.iter().map(|(_, index)| weight(index)).collect(),
            members,
            neighbors: space.elements.neighbors(),
            functions,
        })
    }

    /// The stress of a state in its element's orthonormal basis.
    pub(super) fn observe(&self, system: &System, state: &State) -> DMatrix<f64> {
        let entries = |terms: &[Matrix3<f64>]| {
            DMatrix::from_fn(self.functions.len(), ENTRIES.len(), |row, column| {
                terms[self.functions[row].0][ENTRIES[column]]
            })
        };
        let own = &self.members[state.element];
        match &own.lower {
            Some(lower) => {
                lower.solve_lower_triangular_unchecked(&entries(&system.integrals(state.element, &state.flux)))
            }
            None => entries(&state.flux.terms) * own.volume.sqrt(),
        }
    }

    pub(super) fn patch(&self, domain: &Domain, element: usize) -> Result<Patch> {
        let step = domain.space.grid.step(domain.site(element).element.cell.level);
        let center = self.members[element].centroid;
        let frame = Frame { bounds: Aabb { min: center - step, max: center + step }, degree: self.degree };
        let weigh = |member: usize| {
            let own = &self.members[member];
            let distance = (own.centroid - center).component_div(&step).norm_squared();
            // A larger cell counts for no more than one of this size.
            (member, (step.product() / own.volume).min(1.0).sqrt() / (1.0 + distance).powi(2))
        };
        let members: Vec<(usize, f64)> = self.around(domain, element, &step).into_iter().map(weigh).collect();

        let count = self.functions.len();
        let mut matrix = DMatrix::zeros(members.len() * count, self.terms.len());
        let rows = matrix.nrows();
        let entries = matrix.as_mut_slice();
        for (block, &(member, weight)) in members.iter().enumerate() {
            let own = &self.members[member];
            let bounds = &domain.space.elements.list[member].bounds;
            let x = frame.line_restriction(0, bounds);
            let y = frame.line_restriction(1, bounds);
            let z = frame.line_restriction(2, bounds);
            let full = own.volume.sqrt();
            for (term, &(_, [l, m, n])) in self.terms.iter().enumerate() {
                let column = &mut entries[term * rows + block * count..][..count];
                for &(part, [i, j, k]) in &self.term_to_parts[term] {
                    let share = x[l][i] * y[m][j] * z[n][k];
                    match &own.root {
                        Some(root) => {
                            let root = &root.as_slice()[part * count..][..count.min(part + 1)];
                            column.iter_mut().zip(root).for_each(|(sum, entry)| *sum += share * entry);
                        }
                        None if part < count => column[part] = full * share,
                        None => {}
                    }
                }
                column.iter_mut().zip(&self.weights).for_each(|(entry, own)| *entry *= weight * own);
            }
        }
        let mut normal = times(view(&matrix).transpose(), view(&matrix));
        normal.set_diagonal(&(normal.diagonal() * (1.0 + RIDGE)));
        let shrinkage = SHRINKAGE * normal[(0, 0)];
        (count..self.terms.len()).for_each(|term| normal[(term, term)] += shrinkage);
        let normal_equations = normal.cholesky().ok_or_else(|| failure(&center))?;
        Ok(Patch { frame, members, matrix, normal_equations })
    }

    /// The elements within reach of one through the material, so that a fit never crosses a slit.
    fn around(&self, domain: &Domain, element: usize, step: &Vec3) -> Vec<usize> {
        let center = self.members[element].centroid;
        let per_step = step.map(f64::recip);
        let is_near = |other: usize| {
            let bounds = &domain.space.elements.list[other].bounds;
            let gap = (bounds.min - center).sup(&(center - bounds.max)).sup(&Vec3::zeros());
            gap.component_mul(&per_step).norm_squared() < REACH * REACH
        };
        let mut members = vec![element];
        let mut done = 0;
        for _ in 0..HOPS {
            for index in std::mem::replace(&mut done, members.len())..members.len() {
                for other in self.neighbors[members[index]].iter().map(|&other| other as usize) {
                    if is_near(other) && !members.contains(&other) {
                        members.push(other);
                    }
                }
            }
        }
        members
    }
}

impl Member {
    fn new(system: &System, element: usize, functions: &[Function], terms: &[Function]) -> Result<Self> {
        let places: Vec<usize> = functions.iter().map(|&(place, _)| place).collect();
        let own = &system.elements[element];
        let Frame { bounds, degree } = system.domain.space.frame(element);
        let Some(gram) = &own.matrices.gram else {
            return Ok(Self { root: None, lower: None, volume: bounds.volume(), centroid: bounds.center() });
        };
        let lower = system.gram(element, &places).cholesky().ok_or_else(|| failure(&bounds.center()))?.unpack();
        let volume = lower[(0, 0)].powi(2);
        let centroid = (bounds.center() + own.measures.moment / volume).sup(&bounds.min).inf(&bounds.max);
        let product = |row: usize, column: usize| integral(gram, degree, functions[row].1, terms[column].1);
        let products =
            DMatrix::from_fn(places.len(), terms.len(), |row, column| product(row, column).unwrap_or(f64::NAN));
        // A product that is out of reach spoils only rows of the top degree, where a full cell has zero.
        let root =
            lower.solve_lower_triangular_unchecked(&products).map(|entry| if entry.is_nan() { 0.0 } else { entry });
        Ok(Self { root: Some(root), lower: Some(lower), volume, centroid })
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
    let beta = |order: usize| RECURRENCE[order];
    let own = first[axis];
    let top = degree[axis];
    (own < top).then(|| {
        let up = beta(own + 1) * known(with(first, own + 1), with(second, top));
        let down = beta(own) * known(with(first, own.saturating_sub(1)), with(second, top));
        (up + down - beta(top) * known(first, with(second, top - 1))) / beta(top + 1)
    })
}

/// The same matrix for faer, whose products are several times as fast at these sizes.
pub(super) fn view(matrix: &DMatrix<f64>) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

/// The product of two matrices.
pub(super) fn times(left: MatRef<f64>, right: MatRef<f64>) -> DMatrix<f64> {
    let mut product = DMatrix::zeros(left.nrows(), right.ncols());
    dense::multiply(
        MatMut::from_column_major_slice_mut(product.as_mut_slice(), left.nrows(), right.ncols()),
        left,
        right,
    );
    product
}

fn failure(at: &Vec3) -> Error {
    Error::Failed(format!("the stress at ({:.4}, {:.4}, {:.4}) could not be recovered", at.x, at.y, at.z))
}
