//! Nitsche's penalty on one element, and the projection of gradients that goes with it.
//!
//! The flux in Nitsche's terms is that of the gradient's projection onto total degree p − 1. The penalty exceeds the
//! largest ratio of such a polynomial's square on the supports to that in the element, which is the constant of the
//! trace inequality, and so keeps the system positive. Without the projection, which costs no order of accuracy, that
//! ratio is many times larger on a cut cell, and a curved support locks.

use faer::Mat;

use super::face_moments::TermMoments;
use super::gram::{gram, largest_ratio, projector, restricted, square};
use super::site::ShapeFunctions;
use super::{Domain, Law, Site};
use crate::Result;
use crate::space::{basis_indices, contract};

/// The ratio of the penalty to the least that is sure to keep the system positive.
const SAFETY: f64 = 1.5;
/// The same for contacts. They get no more than a quarter of the energy, since supports may take two thirds.
const CONTACT_SAFETY: f64 = 4.0;

/// What the weak supports of one element share, or its contacts. It is empty if there are none.
#[derive(Default)]
pub struct Penalty {
    /// γ.
    pub factor: f64,
    /// The functions of the frame onto which gradients are projected.
    pub low: Vec<usize>,
    /// For each axis and each node in turn, their coefficients in the projected derivative of its function.
    pub slopes: Vec<Vec<f64>>,
}

impl Penalty {
    /// The penalty for some terms on an element, given its Gram matrix if it is cut.
    pub(super) fn new(
        domain: &Domain,
        element: usize,
        shapes: &ShapeFunctions,
        terms: &[TermMoments],
        cut_gram: Option<&[f64]>,
    ) -> Result<Self> {
        let mut supports = terms.iter().filter_map(TermMoments::penalized_area);
        let Some(mut surface) = supports.next().cloned() else { return Ok(Self::default()) };
        supports.for_each(|table| surface.add(table));

        let low = low_functions(shapes);
        let on_surface = restricted(square(&gram(&surface, shapes.frame.degree)), &low);
        Self::against(domain.site(element), domain.law(element), shapes, on_surface * SAFETY, cut_gram)
    }

    /// The penalty for all the contacts of an element, likewise.
    pub fn of_contacts(domain: &Domain, element: usize, cut_gram: Option<&[f64]>) -> Result<Self> {
        let shapes = domain.site(element).shape_functions();
        let low = low_functions(&shapes);
        let mut on_surface = Mat::zeros(low.len(), low.len());
        for stitch in domain.seams.stitches(element) {
            let values = shapes.frame.values(&stitch.point());
            let weight = CONTACT_SAFETY * stitch.pairing.area;
            on_surface += Mat::from_fn(low.len(), low.len(), |i, j| weight * values[low[i]] * values[low[j]]);
        }
        let penalty = Self::against(domain.site(element), domain.law(element), &shapes, on_surface, cut_gram)?;
        // A contact on a speck of the element must not leave it without any stiffness.
        Ok(Self { factor: penalty.factor.max(CONTACT_SAFETY / domain.site(element).cell_size()), ..penalty })
    }

    /// Given the Gram matrix of the low functions on the surface.
    fn against(
        site: Site,
        law: &dyn Law,
        shapes: &ShapeFunctions,
        on_surface: Mat<f64>,
        cut_gram: Option<&[f64]>,
    ) -> Result<Self> {
        let low = low_functions(shapes);
        let volume = cut_gram.map_or_else(|| uncut_gram(shapes).into(), std::borrow::Cow::Borrowed);
        let in_volume = restricted(square(&volume), &low);
        let trace_constant = largest_ratio(on_surface.as_ref(), in_volume.as_ref()).ok_or_else(|| site.failure())?;

        let projector = projector(square(&volume), &low).ok_or_else(|| site.failure())?;
        let projector: Vec<f64> = projector.col_iter().flat_map(|column| column.iter().copied()).collect();
        let slope = |axis: usize| contract(shapes.tests(Some(axis)).each_ref(), low.len(), &projector);
        let slopes = (0..site.space.grid.dimension).map(slope).collect();
        Ok(Self { factor: trace_constant * law.contrast(site)?, low, slopes })
    }

    /// The γ of one term.
    pub(super) fn of(&self, term: &TermMoments) -> f64 {
        if term.penalized_area().is_some() { self.factor } else { 1.0 }
    }
}

/// The places of the functions of total degree under the splines'.
fn low_functions(shapes: &ShapeFunctions) -> Vec<usize> {
    let degree = shapes.frame.degree;
    let is_low = |(_, index): &(usize, [usize; 3])| index.iter().sum::<usize>() < degree[0];
    basis_indices(degree).enumerate().filter(is_low).map(|(at, _)| at).collect()
}

/// The basis is orthogonal in a whole frame, and each function has a mean square of one.
fn uncut_gram(shapes: &ShapeFunctions) -> Vec<f64> {
    let size = shapes.count();
    (0..size * size).map(|at| f64::from(at % (size + 1) == 0) * shapes.frame.bounds.volume()).collect()
}
